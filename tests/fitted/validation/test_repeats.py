"""Test curves that the model has seen."""

import numpy as np
import pytest

from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm.errors import RepeatedCurvesWarning
from btsinflrm.fitted.validation.repeats import repeated_curves
from tests.fitted.validation.populations import as_classes, classifier, draw, regressor

SEEN_X, SEEN_Y = draw(80, 0)
NEW_X, NEW_Y = draw(40, 1)


def marked(model, X, y):
    measured = np.asarray(y, dtype=float).reshape(len(X), -1)
    return np.flatnonzero(repeated_curves(model.fitted().training, X, measured)).tolist()


@pytest.mark.parametrize(
    "altered",
    [
        np.copy,
        lambda X: X.round(4),
        lambda X: X.round(1),
        lambda X: X.astype(np.float32).astype(float),
        np.vectorize(lambda value: float(f"{value:.3g}")),
    ],
)
def test_copies_are_found_however_they_are_rounded_and_whatever_their_response(altered):
    X = altered(np.vstack([NEW_X, SEEN_X[:2]]))
    assert marked(regressor(), X, [*NEW_Y, 7, 8]) == [40, 41]


def test_a_few_repeats_are_named_and_still_counted():
    with pytest.warns(RepeatedCurvesWarning, match="2 of 42 test curves repeat.*'40', '41'"):
        result = regressor().validate(np.vstack([NEW_X, SEEN_X[:2]]), [*NEW_Y, *SEEN_Y[:2]])
    assert result.predictions["repeated"].sum() == result.responses[0].n_repeated == 2
    assert (result.responses[0].n_curves, result.holds) == (42, True)


def test_the_training_set_cannot_speak_for_its_model():
    with pytest.warns(RepeatedCurvesWarning, match="80 of 80"):
        result = regressor().validate(SEEN_X, SEEN_Y)
    assert result.holds is None
    assert "cannot show" in result.verdict

    X, y = draw(150, 0)
    with pytest.warns(RepeatedCurvesWarning, match="150 of 150"):
        assert classifier().validate(X.round(2), as_classes(y)).holds is None


def test_scans_that_were_averaged_into_the_training_set_are_found():
    rng = np.random.default_rng(2)
    scans = SEEN_X.repeat(3, axis=0) + 3 * rng.normal(size=(240, 12))
    y = SEEN_Y.to_numpy().repeat(3)
    model = CurveRegressor().fit(scans, y, groups=np.arange(240) // 3)
    assert marked(model, scans[::3], y[::3]) == list(range(80))


def test_new_scans_of_training_samples_are_found():
    rescans = SEEN_X + 0.2 * np.random.default_rng(2).normal(size=SEEN_X.shape)
    assert marked(regressor(), np.vstack([NEW_X, rescans[:1]]), [*NEW_Y, SEEN_Y[0]]) == [40]
    coarse = CurveRegressor().fit(SEEN_X, SEEN_Y.round(1))
    assert len(marked(coarse, rescans, SEEN_Y.round(1))) > 60


@pytest.mark.parametrize("decimals", [0, 1, 2, 8])
def test_responses_that_tie_by_chance_are_no_repeats(decimals):
    X, y = draw(2000, 1)
    model = CurveRegressor().fit(SEEN_X, SEEN_Y.round(decimals))
    assert marked(model, X, y.round(decimals)) == []


@pytest.mark.filterwarnings("ignore::btsinflrm.errors.RepeatedCurvesWarning")
def test_scores_repeat_by_chance_but_not_a_whole_file_of_them():
    rng = np.random.default_rng(0)
    X = rng.integers(0, 4, size=(400, 5)).astype(float)
    y = X.sum(axis=1) + rng.normal(size=400) > 7.5
    model = CurveClassifier().fit(X[:200], y[:200])
    assert marked(model, X[200:], y[200:]) == []
    assert len(marked(model, X[:200], y[:200])) == 200
