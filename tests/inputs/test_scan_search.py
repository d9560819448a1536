"""The data show which rows are scans of one sample, and independent rows are left alone."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import without_scans
from btsinflrm import FLRM, RepeatedCurvesWarning, read_curves
from btsinflrm.inputs.scan_search import ScanEvidence, search_for_scans
from tests.scanned import scans_of

RESPONSES = {
    "exact": lambda y: y,
    "rounded": lambda y: y.round(1),
    "count": lambda y: np.exp(y / 2).round(),
    "class": lambda y: 1.0 * (y > 0),
}


def samples_found(X, y, covariates=None):
    samples = search_for_scans(X, y[:, None], covariates).sample_of_row
    return None if samples is None else samples.tolist()


@pytest.mark.parametrize("response", RESPONSES)
@pytest.mark.parametrize("n_scans", [2, 3, 10, [1, 2, 3, 4, 5]])
def test_shuffled_scans_are_put_with_their_own_sample(n_scans, response):
    X, y, samples = scans_of(n_scans=n_scans)
    order = np.random.default_rng(0).permutation(len(y))
    expected = pd.factorize(samples[order])[0].tolist()
    assert samples_found(X[order], RESPONSES[response](y[order])) == expected


@pytest.mark.parametrize(
    "design",
    [{"scatter": True}, {"noise": 0.3}, {"n_scans": [3, 1, 1, 1, 1]}, {"n_samples": 10}],
    ids=str,
)
def test_scans_are_found_under_scatter_or_noise_and_where_they_are_few(design):
    X, y, samples = scans_of(**design)
    assert samples_found(X, y) == samples.tolist()


@pytest.mark.parametrize("response", ["exact", "class"])
def test_every_sample_is_found_where_only_some_rows_can_be_probed(response):
    X, y, samples = scans_of(n_samples=2000, noise=0.005)
    assert samples_found(X, RESPONSES[response](y)) == samples.tolist()


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_the_units_do_not_matter_and_the_curves_are_not_altered(unit):
    X, y, samples = scans_of()
    X = X * unit
    X.flags.writeable = False
    assert samples_found(X, y / unit) == samples.tolist()


def test_a_copy_joins_the_sample_of_its_original():
    X, y, samples = scans_of()
    rows = np.r_[np.arange(120), 4, 50]
    assert samples_found(X[rows], y[rows]) == samples[rows].tolist()


def test_samples_at_a_limit_of_detection_stay_apart():
    X, y, samples = scans_of()
    assert samples_found(X, np.maximum(y, np.quantile(y, 0.3))) == samples.tolist()


@pytest.mark.parametrize("varies_by", ["sample", "scan", "few scans"])
def test_covariates_do_not_hide_scans(varies_by):
    X, y, samples = scans_of()
    draws = np.random.default_rng(1).normal(size=120)
    covariate = {"sample": draws[samples], "scan": draws, "few scans": 1.0 * (draws > 1)}[varies_by]
    assert samples_found(X, y, covariate[:, None]) == samples.tolist()


def test_a_covariate_tells_apart_two_samples_that_are_otherwise_alike():
    X, y, samples = scans_of(n_scans=[4, *[3] * 39])
    site = np.zeros((len(y), 1))
    site[:2] = 1
    assert samples_found(X, y, site) == [0, 0, *(samples[2:] + 1)]


def test_close_curves_with_responses_of_their_own_are_not_scans():
    X, y, _ = scans_of()
    y = y + np.random.default_rng(1).normal(size=120)
    assert search_for_scans(X, y.round(1)[:, None]) == ScanEvidence()


def test_regular_ties_of_unlike_curves_raise_a_doubt_and_no_more():
    X, y, _ = scans_of(noise=3)
    finding = search_for_scans(X, y[:, None])
    assert finding.sample_of_row is None
    assert finding.doubt.startswith("Some rows may be scans of one sample: 120 rows share")
    first, second = finding.example
    assert y[first] == y[second]


def test_a_few_large_clusters_may_be_kinds_of_sample():
    X, y, _ = scans_of(n_samples=6, n_scans=10)
    finding = search_for_scans(X, y[:, None])
    assert finding.sample_of_row is None
    assert "that would leave 6 samples" in finding.doubt


@pytest.mark.parametrize("kind", without_scans.ORDINARY)
def test_independent_rows_raise_no_doubt(kind):
    rng = np.random.default_rng(0)
    for n_rows in (10, 20, 40, 100, 300):
        X, y = kind(rng, n_rows)
        assert search_for_scans(X, y[:, None]) == ScanEvidence()


def test_standards_that_cluster_by_concentration_are_not_averaged():
    assert samples_found(*without_scans.standards(np.random.default_rng(0), 40)) is None


@pytest.mark.parametrize("X", [np.ones((30, 5)), np.arange(30.0)[:, None], np.eye(30)])
def test_degenerate_curves_show_no_scans(X):
    assert samples_found(X, np.arange(30.0) % 2) is None


def test_the_papers_method_warns_and_keeps_every_row():
    X, y, _ = scans_of()
    with pytest.warns(RepeatedCurvesWarning, match="seem to be scans of one sample"):
        FLRM(X, y)


@pytest.mark.filterwarnings("ignore")
def test_public_data_without_scans_are_left_alone(data_dir):
    doubted = set()
    for name, X, y in without_scans.real_data(data_dir):
        is_complete = np.isfinite(X).all(axis=1) & np.isfinite(y)
        finding = search_for_scans(X[is_complete], y[is_complete, None])
        assert finding.sample_of_row is None, name
        if finding.evidence:
            doubted.add(name)
    assert doubted == {"NIRsoil"}  # some of its soils do appear twice


def test_the_triplicates_of_fish_oil_are_found(data_dir):
    oils = read_curves(data_dir / "fishoil.rda", "Iodine")
    assert samples_found(oils.X.to_numpy(), np.asarray(oils.y)) == np.arange(42).repeat(3).tolist()
