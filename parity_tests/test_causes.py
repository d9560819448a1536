"""Comparing a pair of calls and explaining it, on calls that are made up here. Needs no R."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import btsinflrm as bts
from btsinflrm.mirror.recording import Draws
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.causes.diagnosis import causes_in_data, causes_in_options
from btsinflrm.parity.causes.streams import explain_stream
from btsinflrm.parity.pairs import compare_pair
from btsinflrm.parity.replay import run_port
from btsinflrm.streams.r_stream import RStream
from r_reference.cases import random_walks

ARGUMENTS = random_walks(3, 30, 8, 2) | {"kn_vec": 2, "hn_vec": 3, "gn_vec": 2, "M_bts": 60}
X, Y = ARGUMENTS["X"], ARGUMENTS["Y"]


def call_with(**changes):
    arguments = ARGUMENTS | changes
    try:
        return RecordedCall(
            "WBinFLRM", arguments, np.array([1]), run_port("WBinFLRM", arguments, 1)
        )
    except (ValueError, TypeError) as error:
        return RecordedCall("WBinFLRM", arguments, np.array([1]), None, str(error))


def state_after(draws, seed=1, kind="Mersenne-Twister"):
    stream = RStream.from_seed(seed, kind)
    stream.reserve_uniform((draws,))
    return stream.random_seed


def changed(array, position, value):
    copy = array.copy()
    copy[position] = value
    return copy


def test_rounding_and_the_shape_of_a_vector_make_no_difference():
    rounded = call_with(X=X * (1 + 3e-16) + 1e-15, Y=Y[:, None], ap=1 - 0.95, hn_vec=[3])
    assert compare_pair(call_with(), rounded).agrees


@pytest.mark.parametrize("name", ["X", "Y", "X0", "tGrid"])
def test_a_change_in_the_seventh_digit_of_one_value_is_a_difference(name):
    values = np.array(ARGUMENTS[name], dtype=float)
    values.flat[1] += 1e-7 * np.abs(values).max()
    report = compare_pair(call_with(), call_with(**{name: values}))
    assert (report.verdict, report[f"argument {name}"].status) == ("differ", "differ")


def test_results_are_compared_although_all_before_them_agrees():
    other = replace(call_with(), output=call_with(ap=0.06).output)
    assert compare_pair(call_with(), other)["WBintervals"].status == "differ"


def test_one_side_stopping_is_a_difference_and_both_stopping_is_none():
    stopped = replace(call_with(), output=None, error="no")
    assert compare_pair(stopped, stopped).both_stopped
    for pair in ((stopped, call_with()), (call_with(), stopped)):
        report = compare_pair(*pair)
        assert (report.verdict, "returned numbers" in report["outcome"].note) == ("differ", True)


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        ({"X": X.ravel(order="F").reshape(X.shape)}, "fill order", "filled it by row"),
        ({"X": X.ravel().reshape(X.shape, order="F")}, "fill order", "filled it by column"),
        ({"X": X[1:]}, "rows", "rows 2 to 30 of R's 30, counted from 1. That is off by one"),
        ({"X": np.vstack([X, X[:1] + 1])}, "rows", "Of the 31 rows of X in Python, rows 1 to 30"),
        ({"X": X[::-1]}, "rows", "rows 30, 29, 28"),
        ({"X": X.reshape(8, 30)}, "arrangement", "8 x 30, against 30 x 8"),
        ({"X": changed(X, (4, 2), 9.5)}, "cells", "X[5, 3] is 9.5 in Python"),
        ({"X": changed(X, (4, 2), np.nan)}, "unknown", "X[5, 3] is nan in Python"),
        ({"X": X * np.arange(1, 31)[:, None]}, "scaled", "Rows 2 to 30 of X"),
        ({"X": X.astype(np.float32)}, "precision", "about 7 digits"),
        ({"Y": Y + 3}, "shifted", "R's plus 3"),
        ({"Y": np.exp(Y)}, "transformed", "exponential"),
        ({"Y": Y[:, None] + Y}, "shape", "30 x 30 in Python, but of length 30 in R"),
        ({"Y": "a DataFrame that is not all numbers"}, "type", "not all numbers"),
        ({"Y": np.sin(Y)}, "unknown", "differs in 30 of its 30 values, by up to"),
    ],
)
def test_a_change_of_the_data_is_named(changes, kind, words):
    (cause,) = causes_in_data(call_with(), call_with(**changes), [])
    assert (cause.kind, words in cause.text) == (kind, True), cause


@pytest.mark.parametrize("scores", [5, 40], ids=["fewer scores than curves", "more"])
@pytest.mark.parametrize(
    ("r_order", "python_order", "word"), [("F", "C", "row"), ("C", "F", "col")]
)
def test_the_side_that_filled_its_draws_by_row_is_told(scores, r_order, python_order, word):
    rng = np.random.default_rng(0)
    draws, basis = rng.normal(size=30 * scores), rng.normal(size=(scores, 8))
    r, python = (
        call_with(X=5 + draws.reshape(30, -1, order=order) @ basis)
        for order in (r_order, python_order)
    )
    (cause,) = causes_in_data(r, python, [Draws("rnorm", "a.py", [draws], draws.size)])
    assert f"Python filled their matrix by {word}" in cause.text


@pytest.mark.parametrize(("scale", "kind"), [(1, "eigenvector signs"), (1.5, "unknown")])
def test_signs_are_blamed_only_if_the_covariance_is_the_same(scale, kind):
    rng = np.random.default_rng(0)
    vectors, roots = np.linalg.qr(rng.normal(size=(8, 8)))[0], np.arange(8.0, 0, -1)
    normals, covariance = rng.normal(size=(30, 8)), (vectors * roots**2) @ vectors.T
    in_python = (normals * roots) @ vectors.T
    in_r = (normals * roots * [1, -scale, 1, 1, -1, 1, 1, 1]) @ vectors.T
    drawn = [Draws("mvrnorm", "a.py", [in_python], in_python.size, covariance)]
    (cause,) = causes_in_data(call_with(X=in_r), call_with(X=in_python), drawn)
    assert (cause.kind, "mvrnorm (a.py)" in cause.text) == (kind, True)


@pytest.mark.parametrize("kind", ["Mersenne-Twister", "L'Ecuyer-CMRG"])
@pytest.mark.parametrize("lead", [1, 99_997, 100_000, 1_234_567])
def test_a_lead_is_counted_exactly(lead, kind):
    early, late = state_after(10, kind=kind), state_after(10 + lead, kind=kind)
    ahead, behind = explain_stream(early, late), explain_stream(late, early)
    assert (ahead.kind, behind.kind) == ("stream ahead", "stream behind")
    assert f"is {lead:,} uniform" in ahead.text
    assert f"is {lead:,} uniform" in behind.text


def test_a_seed_that_r_chose_itself_is_pointed_out():
    cause = explain_stream(state_after(5000, seed=-1_834_729_382), state_after(5000))
    assert "set.seed(-1834729382). If the R script does not have that number" in cause.text


def test_a_generator_that_is_not_reproduced_is_named():
    knuth = np.array([10404, *range(1, 102)])
    assert "Knuth-TAOCP" in explain_stream(knuth, state_after(0)).text


SHAPES = st.lists(st.sampled_from([0, 1, 2, 3, 8, 30]), max_size=3)


@settings(max_examples=300)
@given(
    st.sampled_from(list(ARGUMENTS)),
    SHAPES,
    SHAPES | st.none(),
    st.sampled_from([0.0, 1.0, 1e300, np.nan, None]),
)
def test_any_two_values_are_judged_and_explained_without_an_error(name, shape, r_shape, constant):
    rng = np.random.default_rng(0)
    value = rng.normal(size=shape) if constant is None else np.full(shape, constant)
    r_value = rng.normal(size=shape if r_shape is None else r_shape)
    r, python = (
        RecordedCall("WBinFLRM", ARGUMENTS | {name: argument}, np.array([1]), None, "no")
        for argument in (r_value, value)
    )
    drawn = [
        Draws("rnorm", "", [bts.rnorm(0), bts.rnorm(240)], 240),
        Draws("mvrnorm", "", [X], 240, np.eye(8)),
    ]
    causes = causes_in_options(r, python) + causes_in_data(r, python, drawn)
    assert len(causes) == (compare_pair(r, python).verdict == "differ")
