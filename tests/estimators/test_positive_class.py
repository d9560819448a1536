"""Which class's probability gets the intervals."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit
from sklearn.metrics import get_scorer

from btsinflrm import CurveClassifier, load_model
from btsinflrm.inputs.responses import DECLARED_ORDER
from tests.fitted.small_data import NEW, STATE, X


def classifier(**options):
    return CurveClassifier(n_resamples=99, **options)


def test_the_positive_class_turns_the_intervals_but_not_scikit_learns_columns():
    usual = classifier().fit(X, STATE)
    turned = classifier(positive_class="green").fit(X, STATE)
    assert (usual.positive_class_, turned.positive_class_) == ("ripe", "green")
    assert turned.classes_.tolist() == ["green", "ripe"]
    np.testing.assert_allclose(turned.predict_proba(NEW), usual.predict_proba(NEW), atol=1e-9)
    np.testing.assert_allclose(turned.intervals(NEW).estimate, usual.predict_proba(NEW)[:, 0])
    assert turned.predict(X).tolist() == usual.predict(X).tolist()
    assert get_scorer("roc_auc")(turned, X, STATE) > 0.7
    assert "the probability of 'green'" in turned.summary()
    assert turned.held_out().measured.tolist() == (STATE == "green").tolist()


def test_only_an_order_that_a_file_declared_changes_the_default():
    y = STATE.astype(pd.CategoricalDtype(["ripe", "green", "rotten"], ordered=True))
    assert classifier().fit(X, y).positive_class_ == "ripe"
    y.attrs[DECLARED_ORDER] = True
    assert classifier().fit(X, y).positive_class_ == "green"
    assert classifier(positive_class="ripe").fit(X, y).positive_class_ == "ripe"


def test_an_unknown_class_is_refused():
    with pytest.raises(ValueError, match="positive_class= must be one of 'green', 'ripe'"):
        classifier(positive_class="red").fit(X, STATE)


def test_a_saved_model_keeps_its_positive_class(tmp_path):
    model = classifier(positive_class="green").fit(X, STATE)
    model.save(tmp_path / "a")
    loaded = load_model(tmp_path / "a")
    assert loaded.get_params() == model.get_params()
    assert loaded.classes_.tolist() == ["green", "ripe"]
    np.testing.assert_array_equal(loaded.predict_proba(NEW), model.predict_proba(NEW))


@pytest.mark.parametrize("positive_class", ["ripe", "green"])
def test_the_regression_vector_gives_the_second_column_of_the_probabilities(positive_class):
    age = np.arange(len(X)) % 7
    model = classifier(positive_class=positive_class).fit(X, STATE, {"age": age})
    expected = logit(model.predict_proba(X, {"age": age})[:, 1])
    of_age = model.covariate_coef_["age"] * age
    table = model.regression_vector()

    for vector, intercept in [
        (model.coef_[0], model.intercept_),
        (model.preprocessed_coef_[0], model.preprocessed_intercept_),
        (table["raw_coefficient"].to_numpy(), table.attrs["intercept"]["raw_coefficient"]),
    ]:
        np.testing.assert_allclose(np.asarray(X) @ vector + intercept + of_age, expected, atol=1e-6)
    assert ("log odds of 'ripe'" in table.attrs["reason"]) == (positive_class == "green")
