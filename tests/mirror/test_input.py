"""What the R-named bootstraps accept and refuse."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import btsinflrm as bts

BOOTSTRAPS = [bts.RBinFLRM, bts.PBinFLRM, bts.WBinFLRM]


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize("function", BOOTSTRAPS)
@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        read_only,
        lambda a: np.repeat(a, 2, axis=0)[::2],
        lambda a: a.astype(np.int16),
        lambda a: a.astype(np.float32),
        np.ndarray.tolist,
        np.ma.masked_invalid,
        pd.DataFrame,
        lambda a: pd.DataFrame(a).astype("Int64"),
        pl.DataFrame,
    ],
)
def test_containers_and_dtypes_change_nothing(function, convert, call):
    call.update({name: (100 * call[name]).round() for name in ("X", "Y", "X0")})
    converted = {name: convert(call[name]) for name in ("X", "Y", "X0")}
    assert function(**call | converted, seed=1) == function(**call, seed=1)


def test_scalars_whole_floats_and_a_vector_curve(call):
    plain = {"kn_vec": [3], "hn_vec": [4], "gn_vec": [3], "X0": call["X0"][:1]}
    loose = {"kn_vec": 3, "hn_vec": 4.0, "gn_vec": range(3, 4), "X0": call["X0"][0], "M_bts": 60.0}
    assert bts.WBinFLRM(**call | loose, seed=1) == bts.WBinFLRM(**call | plain, seed=1)


def test_more_new_curves_than_curves(call):
    many = np.random.default_rng(0).normal(size=(55, 12))
    result = bts.WBinFLRM(**call | {"X0": many}, seed=1)
    alone = bts.WBinFLRM(**call | {"X0": many[54]}, seed=1)
    np.testing.assert_allclose(
        result.WBintervals[:, :, :, 54, ..., :4], alone.WBintervals[:, :, :, 0, ..., :4]
    )


@pytest.mark.parametrize("function", BOOTSTRAPS)
def test_callers_arrays_are_not_altered_or_kept(function, call):
    before = {name: np.copy(value) for name, value in call.items()}
    result = function(**call)
    for name, value in call.items():
        np.testing.assert_array_equal(value, before[name])
    assert not np.shares_memory(result.tGrid, call["tGrid"])


def with_cell(array, index, value):
    array = array.astype(type(value) if isinstance(value, float | complex) else object)
    array[index] = value
    return array


REFUSED = [
    ("X", lambda x: with_cell(x, (4, 7), np.nan), r"X has 1 missing.*X\[4, 7\]"),
    ("X", lambda x: pl.DataFrame(with_cell(x, (4, 7), np.nan), nan_to_null=True), "column_7"),
    ("X", lambda x: np.ma.masked_equal(x, x[2, 3]), r"masked.*X\[2, 3\]"),
    ("X", lambda x: list(np.ma.masked_equal(x, x[2, 3])), r"X\[2, 3\]"),
    ("X", lambda x: with_cell(x, (1, 2), 1j), r"complex.*X\[1, 2\]"),
    ("X", lambda x: with_cell(x, (1, 2), "1,5"), r"X\[1, 2\] is '1,5'"),
    ("X", lambda x: x.T, r"\(12, 40\).*\(40,\).*transpose X"),
    ("X", lambda x: [[1, 2], [3]], "X has rows of different lengths"),
    ("X", lambda x: x[:, 0], "X must be a matrix"),
    ("X", lambda x: None, "X must be numbers"),
    ("X", lambda x: np.tile(x[0] + 0.1, (40, 1)), "X is constant"),
    ("Y", lambda y: with_cell(y, 5, np.inf), r"infinite.*Y\[5\]"),
    ("Y", lambda y: pd.Series(with_cell(y, 5, None), index=range(10, 50)), "row '15'"),
    ("Y", lambda y: y[1:], r"\(40, 12\).*\(39,\)"),
    ("Y", lambda y: np.column_stack([y, y]), "Y must be a vector"),
    ("X0", lambda x: x.T, r"\(12, 3\).*\(40, 12\).*transpose X0"),
    ("X0", lambda x: x[:0], "X0 must be a matrix"),
    ("tGrid", lambda t: t[1:], r"tGrid has shape \(11,\)"),
    ("tGrid", lambda t: 0 * t, "tGrid must span"),
    ("kn_vec", lambda _: 2.5, "kn_vec must be whole"),
    ("hn_vec", lambda _: [3, 0], "hn_vec must be whole"),
    ("hn_vec", lambda _: [], "hn_vec is empty"),
    ("hn_vec", lambda _: True, "hn_vec must be whole"),
    ("gn_vec", lambda _: 13, "gn_vec.*rank 12"),
    ("M_bts", lambda _: 0, "M_bts must be a whole number"),
    ("M_bts", lambda _: 1e13, r"M_bts.*limit is [\d.]+ GiB"),
    ("ap", lambda _: 1, "ap must lie strictly between"),
    ("ap", lambda _: np.nan, "ap must be a finite"),
    ("corrected", lambda _: "no", "corrected must be True or False"),
    ("seed", lambda _: 1.5, "seed must be a whole number"),
    ("n_jobs", lambda _: 0, "n_jobs"),
    ("batch_size", lambda _: 0, "batch_size"),
]


@pytest.mark.parametrize("function", BOOTSTRAPS)
@pytest.mark.parametrize(("name", "spoil", "message"), REFUSED)
def test_bad_input_is_refused_before_any_draw(function, name, spoil, message, call):
    before = bts.get_random_seed()
    with pytest.raises((ValueError, TypeError), match=message):
        function(**call | {name: spoil(call.get(name))})
    np.testing.assert_array_equal(bts.get_random_seed(), before)


def test_unknown_multiplier(call):
    with pytest.raises(ValueError, match="multiplier must be one of 'normal', 'bin', 'HM'"):
        bts.WBinFLRM(**call, multiplier="hm")


@pytest.mark.parametrize("offset", [0, 1e6])
def test_rank_ignores_rounding_noise(offset, call):
    low_rank = call["X"][:, :4] @ np.random.default_rng(0).normal(size=(4, 12)) + offset
    with pytest.raises(ValueError, match="hn_vec.*rank 4"):
        bts.RBinFLRM(**call | {"X": low_rank})


def test_paired_resample_of_low_rank(call):
    few = {"X": call["X"][:10], "Y": call["Y"][:10], "hn_vec": 8}
    with pytest.raises(bts.DegenerateResampleError, match="below the truncation level 8"):
        bts.PBinFLRM(**call | few, seed=1)


@pytest.mark.parametrize("function", BOOTSTRAPS)
@pytest.mark.parametrize("corrected", [False, True])
def test_perfect_fit_and_mean_curve(function, corrected, call):
    call["corrected"] = corrected
    with pytest.raises(bts.PerfectFitError, match="lower kn_vec"):
        function(**call | {"Y": call["X"][:, 3] + 5, "kn_vec": 12})
    with pytest.raises(bts.PerfectFitError, match="Y is constant"):
        function(**call | {"Y": np.full(40, 0.1)})
    shifted = call["X"] + 300
    with pytest.raises(bts.MeanCurveError, match=r"X0\[1\]"):
        function(**call | {"X": shifted, "X0": [shifted[0], shifted.mean(axis=0)]})
