"""The harness must be able to fail, and must say what is missing. Needs no R."""

import builtins
import os
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from btsinflrm import ParityUnavailableError, parity
from btsinflrm.datasets import load_tecator
from btsinflrm.parity import Field, bridge, installation
from btsinflrm.parity.replay import judge, run_port
from r_reference import archive


def report_after(change, field, case="defaults"):
    """The report on the wild bootstrap once `change` has been made to one of our fields."""
    seed, (function, arguments), theirs = list(archive.load(case))[2]
    ours = run_port(function, arguments, seed)
    assert judge(function, arguments, ours, theirs)
    changed = {**ours.fields, field: change(ours.fields[field])}
    fields = {name: value for name, value in changed.items() if value is not None}
    return judge(function, arguments, replace(ours, fields=fields), theirs)


def nudge(share, position=0):
    def change(field):
        values = field.values.copy()
        values.flat[position] += share * (abs(values.flat[position]) or 1)
        return Field(values, field.labels)

    return change


@pytest.mark.parametrize("field", ["est", "CLT", "WBintervals"])
def test_one_perturbed_entry_fails_just_beyond_the_tolerance(field):
    largest = np.abs(list(archive.load("defaults"))[2][2].fields[field].values).argmax()
    assert report_after(nudge(5e-10, largest), field).agrees
    report = report_after(nudge(2e-9, largest), field)
    assert [row.name for row in report.fields if row.status == "differ"] == [field]
    assert report[field].relative == pytest.approx(2e-9, rel=1e-3)
    assert "Verdict: differ" in str(report)


def test_pvalues_get_no_tolerance():
    assert not report_after(nudge(1e-10), "WBpvalues")


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_non_finite_entry_fails(value):
    assert not report_after(nudge(value), "WBintervals")


def test_transposing_two_axes_of_equal_length_fails():
    report = report_after(lambda f: Field(f.values.swapaxes(4, 5), f.labels), "WBintervals")
    assert "at [kn=3, hn=4, gn=3, X0_" in report["WBintervals"].note
    assert not report


def test_a_transposed_matrix_fails():
    assert "shape" in report_after(lambda f: Field(f.values.T, f.labels), "est")["est"].note


def test_mislabelling_fails_though_the_numbers_are_the_same():
    def swap_ends(field):
        return Field(field.values, (field.labels[0], ("upper", "lower"), *field.labels[2:]))

    report = report_after(swap_ends, "CLT")
    assert "axis 2 is labelled" in report["CLT"].note
    assert not report


def test_a_missing_field_fails():
    assert report_after(lambda field: None, "CLT")["CLT"].status == "differ"


def test_a_stream_left_elsewhere_fails():
    seed, (function, arguments), theirs = next(archive.load("one_resample"))
    ours = run_port(function, arguments, seed)
    ours.random_seed[1] += 1
    assert judge(function, arguments, ours, theirs)["stream afterwards"].status == "differ"


def test_only_tilde_is_set_aside_for_dependent_new_curves():
    report = report_after(nudge(0.5, position=1), "WBpvalues", "group_means")
    assert report["WBpvalues tilde"].status == "not comparable"
    assert report.agrees
    assert not report_after(nudge(0.5, position=0), "WBpvalues", "group_means")
    assert not report_after(nudge(0.5, position=1), "WBpvalues", "defaults")


def on_tecator(function, k, h, g, **options):
    """A call whose R side is played by the port, so that any levels can be tried without R."""
    meat = load_tecator()
    arguments = {"X": meat.spectra[3:], "Y": meat.fat[3:], "X0": meat.spectra[:3], "M_bts": 50}
    arguments |= {"tGrid": meat.wavelengths, "kn_vec": k, "hn_vec": h, "gn_vec": g, **options}
    ours = run_port(function, arguments, 1)

    def report_with(field=None, cell=None, change=0.0):
        fields = deepcopy(ours.fields)
        if field:
            fields[field].values[cell] += change
        return judge(function, arguments, ours, replace(ours, fields=fields), 1)

    return ours, report_with


@given(
    st.sampled_from(["RBinFLRM", "WBinFLRM"]),
    st.lists(st.lists(st.integers(1, 95), max_size=2), min_size=3, max_size=3),
    st.sampled_from([0, 1, 2]),
    st.randoms(),
)
def test_a_small_change_in_a_sound_cell_is_caught_whatever_the_other_levels(
    function, other_levels, field_number, rng
):
    ours, report_with = on_tecator(function, *([3, *levels] for levels in other_levels))
    name, field = list(ours.fields.items())[field_number]
    cell = []
    for labels, length in zip(field.labels, field.values.shape, strict=True):
        runs_over_levels = bool(labels) and "n=" in labels[0]
        cell.append(0 if runs_over_levels else rng.randrange(length))  # the first level is 3
    if name == "est":
        cell[0] = rng.randrange(3)
    assert report_with().agrees
    assert report_with(name, tuple(cell), 1e-6)[name].status == "differ"


def test_each_level_has_the_tolerance_of_its_own_conditioning():
    ours, report_with = on_tecator("RBinFLRM", 3, [5, 20], 3)
    curves = load_tecator().spectra[3:]
    spectrum = np.linalg.svd(curves - curves.mean(axis=0), compute_uv=False) ** 2
    cell = 19, np.abs(ours.fields["est"].values[19]).argmax()
    tolerance = 100 * np.finfo(float).eps * spectrum[0] / spectrum[19]
    allowed = tolerance * abs(ours.fields["est"].values[cell])
    assert report_with("est", cell, 0.9 * allowed).agrees
    assert not report_with("est", cell, 1.1 * allowed)


def test_levels_lost_in_rounding_are_set_aside_and_counted():
    report = on_tecator("WBinFLRM", 3, [5, 90], 3)[1]()
    assert report["WBintervals at 90"].status == "not comparable"
    assert report["WBintervals at 90"].count == report["WBintervals"].count == 84
    assert str(report).endswith(
        f"agree on the {report.compared:,} of {report.total:,} values that could be compared"
    )
    with pytest.raises(AssertionError, match="not fully agree"):
        parity.assert_agrees(report, complete=True)


def test_a_call_with_no_comparable_interval_does_not_agree():
    report = on_tecator("WBinFLRM", 90, 90, 90)[1]()
    assert (report.verdict, bool(report)) == ("not comparable", False)
    assert parity.Reports((("a", report),)).verdict == "incomplete"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"M_bts": 20}, "M_bts * ap is 1"),
        ({"M_bts": 10}, "M_bts * ap is 0.5"),
        ({"ap": 1 / 6}, "nrow(X0)"),
    ],
)
def test_nan_in_r_is_explained_only_where_armadillo_overreads(options, cause):
    report = on_tecator("WBinFLRM", 3, 4, 3, **options)[1]("WBintervals", (0,) * 7, np.nan)
    assert cause in report["WBintervals NaN"].note
    assert report.total - report.compared == 1
    assert not on_tecator("WBinFLRM", 3, 4, 3, M_bts=21)[1]("WBintervals", (0,) * 7, np.nan)


@pytest.mark.parametrize(("version", "pin"), [((4, 2), "==3.5.17"), ((4, 6), ">=3.6.7")])
def test_advice_on_rpy2_suits_the_version_of_r(version, pin):
    assert installation.rpy2_advice(version).endswith(f'"rpy2{pin}".')


def test_a_wrong_r_home_is_an_error_and_not_the_end_of_python(tmp_path):
    script = "from btsinflrm import parity; parity.check('Xsim', 3, [1], [[1, 2]])"
    wrong = os.environ | {"R_HOME": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=wrong, capture_output=True, text=True)
    assert "ParityUnavailableError: R_HOME is" in run.stderr.splitlines()[-1]


def test_options_that_r_lacks_are_refused():
    with pytest.raises(TypeError, match="corrected"):
        parity.check("Xsim", 3, [1], [[1, 2]], corrected=True)


def test_missing_r_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    with pytest.raises(ParityUnavailableError, match="R was not found"):
        bridge.interface()


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (ModuleNotFoundError(name="rpy2"), "rpy2 is not installed.*3.5.17"),
        (AttributeError("symbol 'R_getVar' not found"), "cannot start this R.*R_getVar.*3.5.17"),
    ],
)
def test_missing_or_broken_rpy2_names_the_cure(monkeypatch, tmp_path, failure, message):
    real_import = builtins.__import__

    def failing_import(name, *args, **kwargs):
        if name.startswith("rpy2"):
            raise failure
        return real_import(name, *args, **kwargs)

    monkeypatch.setenv("R_HOME", str(tmp_path))
    monkeypatch.setattr(builtins, "__import__", failing_import)
    with pytest.raises(ParityUnavailableError, match=message):
        bridge.interface()


@pytest.mark.parametrize(("flag", "outcome"), [("", "1 skipped"), ("--require-live=r", "1 error")])
def test_the_flag_turns_a_skip_into_a_failure(flag, outcome, tmp_path, pytestconfig):
    test = "parity_tests/test_live_r.py::test_arrays_and_labels_cross_the_bridge"
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", test, *flag.split()]
    without_r = {"PATH": str(tmp_path)}
    run = subprocess.run(
        command, cwd=pytestconfig.rootpath, env=without_r, capture_output=True, text=True
    )
    assert outcome in run.stdout
    assert "R was not found" in run.stdout
