"""Small rules of the paper's method and of the mirror, each pinned at its boundary."""

import inspect
import pickle
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import btsinflrm as bts
from btsinflrm import _options
from btsinflrm.engine.truncation.roots import KINDS
from btsinflrm.engine.truncation.schemes import METHODS
from btsinflrm.engine.truncation.significance import STATISTICS, joint_test
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.engine.truncation.targets import TARGETS
from btsinflrm.mirror import bootstraps
from btsinflrm.paper.options import MULTIPLIERS
from btsinflrm.study import PRESETS
from r_reference.cases import random_walks
from tests import FIXTURES


def test_a_resample_that_ties_with_the_statistic_does_not_count():
    assert joint_test("max", np.array([2.0]), np.array([[1.0, 2, -2, 3]]))[1] == 0.25


def test_cross_validation_tries_up_to_a_quarter_of_the_curves():
    data = random_walks(0, 43, 30, 0)
    assert bts.FLRM(data["X"], data["Y"]).cross_validate().index.tolist() == list(range(1, 11))


@pytest.mark.filterwarnings("ignore::btsinflrm.TruncationWarning")
def test_the_stable_level_is_chosen_on_the_95_percent_intervals():
    data = random_walks(0, 60, 30, 40)
    boot = bts.FLRM(data["X"], data["Y"]).bootstrap(data["X0"], k=2, rng=0)

    def chosen_at(level):
        ends = boot.intervals_by_h(level)[["lower", "upper"]].to_numpy().reshape(40, -1, 2)
        return (2 + StabilityRule(1, 0.1, None, None).choose(ends.swapaxes(0, 1))[0]).tolist()

    assert boot.h.tolist() == chosen_at(0.95) != chosen_at(0.8)


def test_the_slope_is_selected_by_its_own_level_and_point(call):
    est = bts.RBinFLRM(**call).est
    np.testing.assert_array_equal(est.sel(h=1), est[0])
    np.testing.assert_array_equal(est.sel(t=call["tGrid"][3]), est[:, 3])
    with pytest.raises(KeyError):
        est.sel(h=0)


def test_tilde_pvalues_that_cannot_be_rs_are_marked(call):
    call["X0"] = call["X"].reshape(4, 10, -1).mean(axis=1)
    with pytest.warns(bts.RDepartureWarning, match="linearly dependent"):
        result = pickle.loads(pickle.dumps(bts.PBinFLRM(**call)))
    table = result.to_pandas("PBpvalues")
    assert table.departures.str.contains("not-R").equals(table.world == "tilde")
    assert "R's numbers, but for the tilde p-values" in repr(result)
    assert "not-R" not in repr(bts.PBinFLRM(**call, corrected=True))


@pytest.mark.parametrize(("version", "marked"), [(1, False), (2, True)])
def test_pickles_of_each_version_open(version, marked):
    result = pickle.loads((FIXTURES / f"result_v{version}.pickle").read_bytes())
    assert ("not-R" in repr(result)) == marked


def test_too_few_resamples_for_the_level(call, data):
    with pytest.warns(bts.ReliabilityWarning, match="M_bts = 5 is too few.*99%.*5000"):
        bts.RBinFLRM(**call | {"M_bts": 5, "ap": 0.01})
    boot = bts.FLRM(*data[:2]).bootstrap(data[2], k=3, h=3, n_resamples=60, rng=0)
    with pytest.warns(bts.ReliabilityWarning, match="n_resamples = 60 is too few"):
        boot.intervals(0.99)


@pytest.mark.parametrize(
    ("literal", "known"),
    [
        (_options.Method, METHODS),
        (_options.PaperTarget, TARGETS),
        (_options.Multiplier, MULTIPLIERS),
        (_options.RMultiplier, bootstraps.MULTIPLIERS),
        (_options.Kind, KINDS),
        (_options.Statistic, STATISTICS),
        (_options.Preset, PRESETS),
    ],
)
def test_the_types_of_options_list_what_is_accepted(literal, known):
    assert set(get_args(literal)) == set(known)


def test_signatures_can_be_read():
    public = [getattr(bts, name) for name in bts.__all__]
    functions = [own for own in public if inspect.isfunction(own)]
    functions += [
        f
        for own in public
        if inspect.isclass(own)
        for f in vars(own).values()
        if inspect.isfunction(f)
    ]
    assert len(functions) > 50
    assert [f.__qualname__ for f in functions if "numpy._typing" in str(inspect.signature(f))] == []
    assert len(str(inspect.signature(bts.WBinFLRM))) < 450


def test_results_show_in_notebooks_with_labels_as_text(call, data):
    new = pd.DataFrame(data[2], ["<b>", "b", "c"])
    boot = bts.FLRM(*data[:2]).bootstrap(new, k=3, h=3, rng=0)
    assert "&lt;b&gt;" in boot._repr_html_()
    assert "<b>" not in boot._repr_html_()
    assert "RBinFLRM" in bts.RBinFLRM(**call)._repr_html_()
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
    path = bts.FLRM(X, y).bootstrap(curve, "paired", k=3, h=3, n_resamples=60, rng=0)._path
    assert np.allclose(path.se, path.full_se) == near
