"""A fit to scans that nobody named is the fit that naming them gives."""

import warnings

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, CurveRegressor, RepeatedCurvesWarning, load_model
from btsinflrm.datasets import load_tecator
from btsinflrm.inputs.groups import as_guess
from btsinflrm.study import Estimator, RealCurves, run_study
from tests.scanned import scans_of

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.RepeatedCurvesWarning")

X, Y, SAMPLES = scans_of()
NEW = scans_of(n_samples=4, n_scans=1, seed=1).X
ROWS = np.arange(120)
DRAWS = np.random.default_rng(2).normal(size=120)
TWO = pd.DataFrame({"fat": Y, "water": np.where(SAMPLES < 10, np.nan, DRAWS[SAMPLES])})


def regressor(**options):
    return CurveRegressor(n_resamples=99, **options)


def fit_and_doubts(*arguments, estimator=None, **options):
    """The fit's training set, and its warnings of repeated curves in one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = (estimator or regressor()).fit(*arguments, **options)
    doubts = [str(each.message) for each in caught if each.category is RepeatedCurvesWarning]
    return model.fitted().training, " ".join(doubts)


def guessed(ids):
    return as_guess(pd.Series(ids, name="batch"))


CASES = {
    "number": (regressor, Y, {}),
    "preprocessed": (lambda: regressor(preprocess="snv,d1"), Y, {}),
    "class": (lambda: CurveClassifier(n_resamples=99), Y + 2 * DRAWS[SAMPLES] > 0, {}),
    "count": (lambda: regressor(family="poisson"), np.exp(Y / 2).round(), {}),
    "curve": (lambda: regressor(several_responses="curve"), np.column_stack([Y, Y**2]), {}),
    "separate": (regressor, TWO, {}),
    "missing": (lambda: regressor(missing="drop"), np.where(ROWS % 7, Y, np.nan), {}),
    "weights": (regressor, Y, {"sample_weight": np.exp(DRAWS)}),
    "whole weights": (regressor, Y, {"sample_weight": ROWS % 4}),
    "covariate of samples": (regressor, Y, {"covariates": DRAWS[SAMPLES]}),
    "covariate of scans": (regressor, Y, {"covariates": DRAWS}),
    "covariate of some scans": (regressor, Y, {"covariates": 1.0 * (DRAWS > 1.5)}),
}


@pytest.mark.filterwarnings("ignore::btsinflrm.MissingDataWarning")
@pytest.mark.parametrize("case", CASES)
def test_found_scans_give_the_numbers_of_named_ones_also_after_saving(case, tmp_path):
    estimator, y, arguments = CASES[case]
    found = estimator().fit(X, y, **arguments)
    named = estimator().fit(X, y, groups=SAMPLES, **arguments)
    found.save(tmp_path / "found.model")
    loaded = load_model(tmp_path / "found.model")

    covariates = DRAWS[:4] if "covariates" in arguments else None
    expected = named.intervals(NEW, covariates=covariates).to_numpy()
    for model in (found, loaded):
        np.testing.assert_array_equal(model.intervals(NEW, covariates=covariates), expected)
        assert "are taken as replicate scans" in model.summary()


def test_the_guess_is_stated_with_an_example_and_the_ways_out(tmp_path):
    labelled = pd.DataFrame(X, index=[f"<s{row}>" for row in ROWS])
    training, doubts = fit_and_doubts(labelled, Y)
    assert doubts.startswith("120 rows are taken as replicate scans of 40 samples")
    for phrase in ("the rows '<s0>', '<s1>', '<s2>'.", "groups=", "find_scans=False"):
        assert phrase in doubts
    assert training.curves.labels.equals(labelled.index[::3])

    regressor().fit(labelled, Y).report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "replicate scans of 40 samples" in page
    assert "<s0>" not in page


def test_scans_no_longer_predict_a_response_of_pure_noise():
    rng = np.random.default_rng(0)
    curves = rng.normal(size=(40, 60)).cumsum(axis=1)[SAMPLES] + 0.01 * rng.normal(size=(120, 60))

    def r_squared(find_scans):
        table = regressor(find_scans=find_scans).fit(curves, DRAWS[SAMPLES]).held_out()
        return 1 - np.mean((table.estimate - table.measured) ** 2) / table.measured.var()

    assert r_squared(find_scans=False) > 0.7
    assert r_squared(find_scans=True) < 0.1


def test_the_search_can_be_turned_off():
    training, doubts = fit_and_doubts(X, Y, estimator=regressor(find_scans=False))
    assert (training.n_subjects, doubts) == (120, "")


def test_the_copies_in_tecator_change_no_number():
    meat = load_tecator()
    tables = [
        regressor(find_scans=find_scans).fit(meat.spectra, meat.fat).intervals(meat.spectra[:3])
        for find_scans in (True, False)
    ]
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_scans_whose_covariates_differ_are_rows_of_one_subject():
    training, doubts = fit_and_doubts(X, Y, covariates=DRAWS)
    assert training.subjects.tolist() == SAMPLES.tolist()
    assert "not averaged, but are taken as correlated" in doubts


def test_scans_are_found_within_groups_that_hold_several_samples():
    classifier = CurveClassifier(n_resamples=99)
    training, doubts = fit_and_doubts(X, SAMPLES % 2, groups=SAMPLES // 2, estimator=classifier)
    assert training.subjects.tolist() == (np.arange(40) // 2).tolist()
    assert "replicate scans of 40 samples" in doubts


@pytest.mark.parametrize("groups", [ROWS % 30, ROWS // 4])
def test_named_groups_that_part_scans_are_used_with_a_caution(groups):
    training, doubts = fit_and_doubts(X, Y, groups=groups)
    assert training.n_subjects == 30
    assert "Rows of different groups may be scans of one sample" in doubts


@pytest.mark.parametrize("ids", [ROWS % 30, ROWS // 4])
def test_a_guessed_id_that_parts_scans_gives_way(ids):
    training, doubts = fit_and_doubts(X, Y, groups=guessed(ids))
    assert (training.n_rows, training.n_subjects, training.origin.groups_name) == (40, 40, None)
    assert "The column 'batch' splits those samples" in doubts


def test_a_guessed_id_does_not_hide_a_doubt():
    noisy = scans_of(noise=3)
    training, doubts = fit_and_doubts(noisy.X, noisy.y, groups=guessed(ROWS % 30))
    assert training.n_rows == 120
    assert "Rows of different groups may be scans of one sample" in doubts


def test_a_guessed_id_does_not_average_different_samples_of_one_class():
    curves = scans_of(n_samples=120, n_scans=1).X
    classifier = CurveClassifier(n_resamples=99)
    training, doubts = fit_and_doubts(
        curves, SAMPLES % 2, groups=guessed(SAMPLES), estimator=classifier
    )
    assert (training.n_rows, training.n_subjects, doubts) == (120, 40, "")


def test_new_rows_are_averaged_only_when_groups_are_given():
    model, new = regressor().fit(X, Y), scans_of(n_samples=12, seed=1)
    assert len(model.predict(new.X)) == 36
    for groups, n_estimates in ((None, 36), (new.samples, 12)):
        estimates = model.predict(new.X, groups=groups)
        measured = new.y[:: 36 // n_estimates]
        r_squared = 1 - np.mean((estimates - measured) ** 2) / measured.var()
        assert model.score(new.X, new.y, groups=groups) == pytest.approx(r_squared)


@pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning")
@pytest.mark.parametrize("has_covariate", [False, True])
def test_validation_counts_the_scans_of_a_sample_once(has_covariate):
    model = regressor().fit(X, Y, DRAWS if has_covariate else None)
    new = scans_of(n_samples=20, seed=1)
    result = model.validate(new.X, new.y, covariates=DRAWS[:60] if has_covariate else None)
    assert "60 test curve(s) of 20 subject(s)" in str(result)


def test_a_study_that_ignores_subjects_does_not_search_for_them_either():
    meat = load_tecator()
    design = RealCurves(meat.spectra, meat.fat, truth="smooth", n=30, scans=3, scan_noise=0.001)
    methods = [Estimator("told"), Estimator("not told", use_groups=False)]
    table = run_study([design], methods, [0.9], n_replicates=2, n_resamples=99, n_jobs=1)
    told, not_told = table.width
    assert not_told < 0.8 * told
