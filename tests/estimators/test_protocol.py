"""The form of X, the names of its columns, the seed and the tags, as scikit-learn expects them."""

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import DataConversionWarning, NotFittedError
from sklearn.utils import get_tags

from btsinflrm import CurveClassifier, CurveRegressor, MissingDataWarning
from btsinflrm.estimators.protocol import checked_X, record_features, seed_from


def test_a_bare_matrix_becomes_floats_and_may_have_gaps():
    assert checked_X([[1, 2], [3, 4]], CurveRegressor(), fitting=True).dtype == float
    with_gap = np.array([[1, np.nan], [3, 4]])
    np.testing.assert_array_equal(checked_X(with_gap, CurveRegressor(), fitting=True), with_gap)


def test_text_among_the_columns_does_not_turn_the_numbers_into_text():
    rows = [[1.5, "a"], [2.5, "b"]]
    assert checked_X(rows, CurveRegressor(covariate_columns=1), fitting=True).tolist() == rows


@pytest.mark.parametrize(
    "X", [pd.DataFrame([[1, 2]]), pd.Series([1, 2]), np.ma.masked_equal([[1, 2]], 2)]
)
def test_labels_and_masks_are_kept_for_the_later_checks(X):
    assert checked_X(X, CurveRegressor(), fitting=True) is X


def test_one_curve_is_too_few_to_fit_to_and_the_message_names_the_estimator():
    with pytest.raises(ValueError, match="1 sample.*minimum of 2 is required by CurveRegressor"):
        CurveRegressor().fit([[1, 2]], [3])


@pytest.mark.parametrize("method", ["predict", "score"])
def test_new_curves_need_the_width_of_the_training_curves(method, data):
    X, y, *_ = data
    model = CurveRegressor().fit(X, y)
    arguments = {"X": X[:, 1:], "y": y} if method == "score" else {"X": X[:, 1:]}
    with pytest.raises(ValueError, match="X has 9 features, but CurveRegressor is expecting 10"):
        getattr(model, method)(**arguments)


@pytest.mark.parametrize("estimator", [CurveRegressor, CurveClassifier])
def test_fit_and_score_need_a_response(estimator, data):
    X, y, *_ = data
    model = estimator().fit(X, 1 * (y > np.median(y)))
    for method in (model.score, model.fit):
        with pytest.raises(ValueError, match=f"{estimator.__name__} requires y to be passed"):
            method(X, None)


def test_an_unfitted_estimator_says_so():
    with pytest.raises(NotFittedError):
        CurveRegressor().describe()


@pytest.mark.parametrize("later_X", [np.ones((1, 3)), pd.DataFrame(columns=["a", 2, "c"])])
def test_names_are_recorded_only_if_all_are_text_and_do_not_outlast_a_refit(later_X):
    model = CurveRegressor()
    record_features(model, pd.DataFrame(columns=["a", "b"]))
    assert model.feature_names_in_.tolist() == ["a", "b"]
    assert model.feature_names_in_.dtype == object

    record_features(model, later_X)
    assert model.n_features_in_ == 3
    assert not hasattr(model, "feature_names_in_")


def test_a_generator_gives_its_next_31_bit_number_as_the_seed():
    assert seed_from(np.random.RandomState(1)) == np.random.RandomState(1).randint(2**31)
    assert seed_from(np.random.default_rng(1)) == np.random.default_rng(1).integers(2**31)


def test_none_gives_a_fresh_seed_each_time():
    assert len({seed_from(None) for _ in range(3)}) > 1


def test_a_seed_is_a_whole_number_from_zero():
    assert [seed_from(0), seed_from(np.int8(7))] == [0, 7]
    with pytest.raises(ValueError, match="random_state must be .*0"):
        seed_from(-1)


@pytest.mark.parametrize("estimator", [CurveRegressor, CurveClassifier])
@pytest.mark.parametrize(
    ("missing", "allows_gaps"), [("raise", False), ("drop", True), ("interpolate", True)]
)
def test_the_tags_say_whether_gaps_are_allowed(estimator, missing, allows_gaps):
    assert get_tags(estimator(missing=missing)).input_tags.allow_nan is allows_gaps


def test_the_tags_say_which_responses_can_be_fitted():
    numbers = get_tags(CurveRegressor()).target_tags
    counts = get_tags(CurveRegressor(family="poisson")).target_tags
    assert (numbers.multi_output, numbers.positive_only) == (True, False)
    assert (counts.multi_output, counts.positive_only) == (False, True)
    assert get_tags(CurveClassifier()).classifier_tags.multi_class


@pytest.mark.parametrize("estimator", [CurveRegressor, CurveClassifier])
def test_groups_are_not_routed_to_score_unless_asked_for(estimator):
    assert estimator().get_metadata_routing().score.requests["groups"] is False


@pytest.mark.parametrize("model", [CurveRegressor(family="poisson"), CurveClassifier()])
def test_a_column_of_counts_or_classes_is_taken_as_a_vector_with_a_warning(model, data):
    X, y, *_ = data
    with pytest.warns(DataConversionWarning, match="column-vector y"):
        model.fit(X, 1 * (y > np.median(y))[:, None])
    assert model.predict(X).shape == (45,)


def test_a_masked_value_counts_as_missing(data):
    X, y, *_ = data
    masked = np.ma.masked_equal(X, X[3, 2])
    with pytest.warns(MissingDataWarning, match="Dropped 1 of the 45"):
        CurveRegressor(missing="drop").fit(masked, y)
