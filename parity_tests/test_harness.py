"""The harness must be able to fail, and must say what is missing. Needs no R."""

import builtins
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from btsinflrm import ParityUnavailableError, parity
from btsinflrm.parity import Field, bridge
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
        values.flat[position] += share * np.abs(values).max()
        return Field(values, field.labels)

    return change


@pytest.mark.parametrize("field", ["est", "CLT", "WBintervals"])
def test_one_perturbed_entry_fails_just_beyond_the_tolerance(field):
    assert report_after(nudge(5e-10), field).agrees
    report = report_after(nudge(2e-9), field)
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


def test_conditioning_widens_the_tolerance_by_the_stated_rule():
    seed, (function, arguments), theirs = next(archive.load("tecator"))
    report = judge(function, arguments, run_port(function, arguments, seed), theirs)
    spectrum = np.linalg.svd(arguments["X"] - arguments["X"].mean(axis=0), compute_uv=False) ** 2
    expected = 100 * np.finfo(float).eps * spectrum[0] / spectrum[19]
    size = np.abs(theirs.fields["est"].values).max()
    assert report["est"].allowed == pytest.approx(expected * size)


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
