"""Small rules of the paper's method, each pinned at its boundary."""

import numpy as np
import pandas as pd
import pytest

import btsinflrm as bts
from btsinflrm.engine.truncation.significance import joint_test
from btsinflrm.engine.truncation.stability import StabilityRule
from r_reference.cases import random_walks


def test_a_resample_that_ties_with_the_statistic_does_not_count():
    _, pvalue = joint_test("max", observed=np.array([2.0]), roots=np.array([[1.0, 2, -2, 3]]))
    assert pvalue == 0.25


def test_cross_validation_tries_up_to_a_quarter_of_the_curves():
    data = random_walks(0, 43, 30, 0)
    assert bts.FLRM(data["X"], data["Y"]).cross_validate().index.tolist() == list(range(1, 11))


@pytest.mark.filterwarnings("ignore::btsinflrm.TruncationWarning")
def test_the_stable_level_is_chosen_on_the_95_percent_intervals():
    data = random_walks(0, 60, 30, 40)
    boot = bts.FLRM(data["X"], data["Y"]).bootstrap(data["X0"], k=2, rng=0)
    rule = StabilityRule(r=1, rho_relative=0.1, rho_width=None, rho_center=None)

    def chosen_at(level):
        ends = boot.intervals_by_h(level)[["lower", "upper"]].to_numpy().reshape(40, -1, 2)
        positions, _ = rule.choose(ends.swapaxes(0, 1))
        return (boot.g + positions).tolist()

    assert boot.h.tolist() == chosen_at(0.95) != chosen_at(0.8)


def test_too_few_resamples_for_the_level(data):
    boot = bts.FLRM(*data[:2]).bootstrap(data[2], k=3, h=3, n_resamples=60, rng=0)
    with pytest.warns(bts.ReliabilityWarning, match="n_resamples = 60 is too few"):
        boot.intervals(0.99)


def test_results_show_in_notebooks_with_labels_as_text(data):
    new = pd.DataFrame(data[2], ["<b>", "b", "c"])
    boot = bts.FLRM(*data[:2]).bootstrap(new, k=3, h=3, rng=0)
    assert "&lt;b&gt;" in boot._repr_html_()
    assert "<b>" not in boot._repr_html_()
    assert "pvalue" in boot.test()._repr_html_()


@pytest.mark.parametrize(("share", "near"), [(0.3, True), (0.99, True), (1.01, False)])
def test_the_paired_bootstrap_counts_the_mean_in_its_scale_within_two_standard_errors(
    share, near, data
):
    """A curve at distance t = share * 4 h / n. Near the mean, the scale is the full se."""
    X, y, *_ = data
    centred = X - X.mean(axis=0)
    _, values, axes = np.linalg.svd(centred, full_matrices=False)
    curve = X.mean(axis=0) + axes[0] * values[0] * np.sqrt(share * 4 * 3) / len(X)
    boot = bts.FLRM(X, y).bootstrap(curve, "paired", k=3, h=3, n_resamples=60, rng=0)
    roots = boot._roots_by_h
    assert np.allclose(roots.se, roots.full_se) == near
