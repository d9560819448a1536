"""New scans: which are averaged, in predicting and in scoring."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import r2_score

from tests.fitted.small_data import COVARIATES, FAT, FAT_AND_WATER, ROWS, X, fitted_to, regressor


def test_scans_of_a_group_are_averaged_only_where_their_covariates_agree():
    model = fitted_to("number", covariates=COVARIATES)
    covariates = pd.DataFrame({"age": [30, 30, 31, 30, 30], "site": list("aaaba")})
    each = model.predict(X[:5], covariates)
    expected = [each[:2].mean(), *each[2:]]
    np.testing.assert_allclose(model.predict(X[:5], covariates, groups=list("ppppq")), expected)


def test_score_averages_scans_by_weight_and_gives_them_their_mean_weight():
    model, weights = fitted_to("number"), 1.0 + ROWS % 3
    score = model.score(
        np.vstack([X + weights[:, None], X - 1]),  # whose weighted mean is X
        np.tile(FAT, 2),
        sample_weight=np.r_[np.ones(40), weights],
        groups=np.tile(ROWS, 2),
    )
    assert score == pytest.approx(r2_score(FAT, model.predict(X), sample_weight=1 + weights))


@pytest.mark.parametrize("question", ["predict", "intervals", "score"])
def test_a_model_with_covariates_needs_them_for_new_curves(question):
    ask = getattr(fitted_to("number", covariates=COVARIATES), question)
    arguments = [X, FAT] if question == "score" else [X]
    with pytest.raises(ValueError, match="has the covariates 'age', 'site'; give covariates="):
        ask(*arguments)


def test_score_leaves_visits_apart_that_tie_by_chance():
    model, y = fitted_to("number"), np.r_[FAT[0], FAT[:39]]
    assert model.score(X, y, groups=ROWS // 4) == pytest.approx(r2_score(y, model.predict(X)))


def test_score_leaves_out_a_group_whose_weights_are_zero():
    model, weights = fitted_to("number"), np.where(ROWS < 2, 0, 0.5)
    y = FAT.values[ROWS // 2]
    score = model.score(X, y, sample_weight=weights, groups=ROWS // 2)
    assert score == pytest.approx(r2_score(y[2::2], model.predict(X[2:], groups=ROWS[2:] // 2)))


def test_score_matches_responses_by_position_if_either_side_has_no_names():
    model = fitted_to("several")
    expected = r2_score(FAT_AND_WATER, model.predict(X))
    assert model.score(X, pd.DataFrame(FAT_AND_WATER.values)) == pytest.approx(expected)
    unnamed_model = regressor().fit(X, FAT_AND_WATER.values)
    assert unnamed_model.score(X, FAT_AND_WATER) == pytest.approx(expected)


@pytest.mark.parametrize("names", [["fat", "salt"], ["fat", "fat"]])
def test_score_refuses_responses_whose_names_only_partly_agree(names):
    with pytest.raises(ValueError, match="y has the columns .* fitted to 'fat', 'water'"):
        fitted_to("several").score(X, FAT_AND_WATER.set_axis(names, axis=1))


def test_responses_of_one_name_can_be_scored_only_as_they_were_fitted():
    y = FAT_AND_WATER.set_axis(["fat", "fat"], axis=1)
    model = regressor().fit(X, y)
    assert model.score(X, y) == pytest.approx(r2_score(y.values, model.predict(X)))
    with pytest.raises(ValueError, match="y has the columns 'fat', 'water'"):
        model.score(X, FAT_AND_WATER)
