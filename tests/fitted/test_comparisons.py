"""Contrasts, coefficients and effects, against a known truth and differences of predictions."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit
from sklearn.decomposition import PCA

from tests.fitted.small_data import (
    COVARIATES,
    ENDS,
    FAT,
    FAT_AND_WATER,
    NEW,
    X,
    fitted_to,
    regressor,
    widths,
)

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.MissingDataWarning")
SIDE_A = pd.DataFrame({"age": [30, 45, 60], "site": ["a", "b", "c"]})
SIDE_B = pd.DataFrame({"age": [50, 45, 25], "site": ["c", "a", "b"]})


def on_link_scale(kind, model, curves, covariates):
    if kind == "class":
        return logit(model.predict_proba(curves, covariates)[:, 1])
    means = model.predict(curves, covariates)
    return np.log(means) if kind == "count" else means


@pytest.mark.parametrize("kind", ["number", "several", "count", "class"])
def test_a_contrast_with_covariates_on_both_sides_is_a_difference_of_predictions(kind):
    model = fitted_to(kind, covariates=COVARIATES)
    table = model.contrast(NEW, X[:3], covariates_a=SIDE_A, covariates_b=SIDE_B)
    expected = on_link_scale(kind, model, NEW, SIDE_A) - on_link_scale(kind, model, X[:3], SIDE_B)
    np.testing.assert_allclose(table.estimate, expected.ravel())


def test_with_little_noise_a_contrast_is_the_true_difference():
    def true_mean(curves, covariates):
        by_site = covariates.site.map({"a": 0, "b": 2, "c": -3})
        return curves[:, 2] - curves[:, 6] + 0.1 * covariates.age + by_site

    noise = np.random.default_rng(1).normal(0, 1e-4, 40)
    model = regressor().fit(X, true_mean(X, COVARIATES) + noise, COVARIATES)
    table = model.contrast(NEW, X[:3], covariates_a=SIDE_A, covariates_b=SIDE_B)
    expected = true_mean(NEW, SIDE_A) - true_mean(X[:3], SIDE_B)
    for end in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(table[end], expected, atol=0.01)


def test_a_contrast_of_covariates_alone_has_the_interval_of_their_coefficient():
    model = fitted_to("number", covariates=COVARIATES)
    table = model.contrast(
        NEW[:2],
        NEW[:2],
        covariates_a={"age": [50, 30], "site": ["b", "c"]},
        covariates_b={"age": [40, 30], "site": ["b", "a"]},
    )
    coefficients = model.coefficients()[ENDS]
    np.testing.assert_allclose(table[ENDS], [10 * coefficients.loc["age"], coefficients.iloc[2]])


def test_covariates_that_are_left_out_are_held_equal():
    model = fitted_to("number", covariates=COVARIATES)
    expected = model.contrast(NEW, X[:3], covariates_a=SIDE_A, covariates_b=SIDE_A)
    pd.testing.assert_frame_equal(model.contrast(NEW, X[:3]), expected)


def test_a_single_curve_may_be_on_either_side():
    model = fitted_to("number")
    batches, control = pd.DataFrame(NEW, list("abc")), pd.DataFrame(X[:1], ["control"])
    forward, backward = model.contrast(batches, control), model.contrast(control, batches)
    assert forward.index.tolist() == ["a - control", "b - control", "c - control"]
    assert backward.index.tolist() == ["control - a", "control - b", "control - c"]
    np.testing.assert_allclose(forward.estimate, model.predict(NEW) - model.predict(X[:1]))
    np.testing.assert_allclose(backward[["estimate", "se"]], forward[["estimate", "se"]] * [-1, 1])


@pytest.mark.parametrize(("n_first", "n_second"), [(2, 3), (3, 2)])
def test_sides_of_unequal_length_are_refused(n_first, n_second):
    with pytest.raises(ValueError, match=f"X_a has {n_first} usable curves and X_b {n_second}"):
        fitted_to("number").contrast(X[:n_first], NEW[:n_second])


def test_dropped_curves_never_shift_the_pairs():
    model = regressor(missing="drop").fit(X, FAT)
    first, second = NEW.copy(), X[:3].copy()
    first[0] = second[0] = np.nan
    assert model.contrast(first, second).index.tolist() == ["1 - 1", "2 - 2"]
    with pytest.raises(ValueError, match="complete pairs"):
        model.contrast(first, second[::-1])


def test_coefficients_are_what_a_change_in_one_covariate_adds_to_the_prediction():
    model = fitted_to("number", covariates=COVARIATES)
    means = model.predict(NEW[[0, 0, 0, 0]], {"age": [30, 31, 30, 30], "site": list("aabc")})
    table = model.coefficients()
    np.testing.assert_allclose(table.estimate, means[1:] - means[0])
    assert table.index.name == "covariate"


def test_coefficients_need_covariates():
    with pytest.raises(ValueError, match="no covariates; give covariates="):
        fitted_to("number").coefficients()


def test_effects_have_a_row_for_each_window_and_response():
    model = regressor(grid=3 * np.arange(8)).fit(X, FAT_AND_WATER, COVARIATES)
    table = model.effects([(2, 10), (11, 13)])
    assert table.index.names == ["window", "point"]
    assert table.start.tolist() == [3, 3, 12, 12]
    assert table.end.tolist() == [9, 9, 12, 12]

    raised = np.array([[0, 1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0, 0, 0]])
    lengths = [[9], [3]]
    rises = model.predict(raised, SIDE_A[:1]) - model.predict(0 * raised, SIDE_A[:1])
    np.testing.assert_allclose(table.estimate, (rises / lengths).ravel())


def test_windows_are_named_from_low_to_high_on_a_descending_grid():
    table = regressor(grid=np.arange(80, 0, -10)).fit(X, FAT).effects(2)
    assert table.index.tolist() == ["50 to 80", "10 to 40"]


def test_effects_need_the_points_of_the_grid():
    with pytest.raises(ValueError, match="effects needs the grid"):
        regressor(preprocess=PCA(3)).fit(X, FAT).effects()


@pytest.mark.parametrize("question", ["contrast", "coefficients", "effects"])
def test_level_and_scope_reach_every_comparison(question):
    ask = getattr(fitted_to("number", covariates=COVARIATES), question)
    curves = [NEW, X[:3]] if question == "contrast" else []
    plain = widths(ask(*curves, level=0.8))
    assert (plain < widths(ask(*curves, level=0.95))).all()
    assert (plain < widths(ask(*curves, level=0.8, simultaneous=True))).all()
