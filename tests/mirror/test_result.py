"""Printing, pickling and tidy tables."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import btsinflrm as bts
from r_reference import archive
from tests import FIXTURES


@pytest.mark.parametrize("function", [bts.RBinFLRM, bts.PBinFLRM, bts.WBinFLRM])
def test_pickle_and_tables_hold_every_number(function, call):
    result = function(**call | {"hn_vec": [5, 2, 5]})
    assert pickle.loads(pickle.dumps(result)) == result
    for name, field in result.items():
        table = result.to_pandas(name)
        numbers = table.filter(["lower", "upper", "pvalue", "est"]).to_numpy()
        np.testing.assert_array_equal(np.sort(numbers, axis=None), np.sort(field, axis=None))
        assert result.to_polars(name).to_dict(as_series=False) == table.to_dict("list")
    assert len(repr(result).splitlines()) < 20


def test_a_tidy_row_matches_the_labelled_entry(call):
    result = bts.PBinFLRM(**call)
    table = result.to_pandas().set_index(["kn", "hn", "gn", "X0", "root", "interval"])
    row = table.loc[2, 2, 3, "X0_2", "trunc", "II_sym/std"]
    ends = result.PBintervals.loc["kn=2", "hn=2", "gn=3", "X0_2", :, "trunc", "II_sym/std"]
    assert [row.lower, row.upper] == ends.values.tolist()
    assert row.estimate == pytest.approx(float(ends.mean()))


def test_departures_are_marked_unless_corrected(call):
    residual, wild = bts.RBinFLRM(**call), bts.WBinFLRM(**call, multiplier="HM")

    def marks(table, by):
        return table.groupby(by).departures.first()

    assert marks(residual.to_pandas("CLT"), "interval").to_dict() == {"CI": "D8", "PI": "D1 D8"}
    assert marks(residual.to_pandas(), "interval")["SPI_std"] == "D2 D6 D8"
    assert marks(wild.to_pandas("WBpvalues"), "world").tolist() == ["D3 D5 D8", "D3 D5 D7 D8"]
    assert "D1  the CLT" in repr(residual)
    assert "D3" not in repr(residual)
    corrected = bts.WBinFLRM(**call, multiplier="HM", corrected=True)
    assert set(corrected.to_pandas().departures) == {""}
    assert "D8" not in repr(corrected)
    assert [f.shape for f in corrected.values()] == [f.shape for f in wild.values()]


def test_an_unknown_field_lists_the_real_ones(call):
    result = bts.RBinFLRM(**call)
    with pytest.raises(AttributeError, match="est, CLT, RBintervals"):
        _ = result.WBintervals
    with pytest.raises(ValueError, match="field must be one of"):
        result.to_pandas("pvalues")


def test_a_pickle_of_version_1_opens_whole():
    stored = pickle.loads((FIXTURES / "result_v1.pickle").read_bytes())
    _, _, recorded = next(archive.load("one_new_curve"))
    assert bts.parity.compare(stored, recorded).agrees
    assert "150 resamples" in repr(stored)
    assert len(stored.to_pandas()) == 12


def test_at_picks_levels_by_their_value(call):
    result = bts.WBinFLRM(**call)
    cell = result.at(kn=2, hn=5)
    np.testing.assert_array_equal(cell.WBintervals, result.WBintervals[1, 1, 0])
    np.testing.assert_array_equal(cell["WBpvalues"], result.WBpvalues[1, 1, 0])
    np.testing.assert_array_equal(cell.CLT, result.CLT[1, :, :, 1])
    np.testing.assert_array_equal(cell.est, result.est[4])
    assert cell.WBintervals.dims == ("X0", "end", "root", "interval")


@pytest.mark.parametrize(
    ("levels", "message"),
    [({"kn": 2}, r"Give hn, .*\(2, 5\)"), ({"kn": 0, "hn": 2}, "kn must be")],
)
def test_at_never_guesses_a_level(levels, message, call):
    with pytest.raises(ValueError, match=message):
        bts.RBinFLRM(**call).at(**levels)


def test_printing_shows_rs_layout_and_the_departures(call):
    result = bts.WBinFLRM(**call)
    lines = str(result).splitlines()
    start = lines.index(", , untrunc, II_sym/std")
    assert lines[start + 2].split() == ["lower", "upper"]
    name, *ends = lines[start + 3].split()
    expected = result.WBintervals.loc["kn=3", "hn=2", "gn=3", name, :, "untrunc", "II_sym/std"]
    np.testing.assert_allclose(np.array(ends, dtype=float), expected, rtol=1e-6)
    assert lines[-1].startswith("  D8")


@pytest.mark.parametrize("function", [bts.RBinFLRM, bts.PBinFLRM, bts.WBinFLRM])
def test_a_result_comes_back_whole_from_its_file(function, call, tmp_path):
    result = function(**call | {"hn_vec": [5, 2, 5]})
    result.to_rds(tmp_path / "res.rds")
    again = bts.read_result(tmp_path / "res.rds", tGrid=call["tGrid"])
    assert again == result == pickle.loads(pickle.dumps(again))
    for name in result:
        pd.testing.assert_frame_equal(again.to_pandas(name), result.to_pandas(name), atol=1e-12)
    assert "read from a file" in repr(again)


@pytest.mark.parametrize("name", ["frame.rds", "call_v1_RB.rds", "workspace.rda", "write_csv.csv"])
def test_a_file_that_is_no_result_is_refused(name):
    with pytest.raises(bts.ReadError, match="not a whole result"):
        bts.read_result(FIXTURES / name)


def test_simulated_responses_are_a_dict_with_attributes():
    simulated = bts.Ysim(np.eye(3), [1, 2, 3], [1], [[1, 1, 1]], [0, 1, 2], seed=1)
    assert isinstance(simulated, dict)
    assert simulated.Y is simulated["Y"]
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(simulated)).Xbeta, [[1], [2], [3]])
    with pytest.raises(AttributeError, match="Xbeta, Y"):
        _ = simulated.y
    simulated.Y, simulated["n"] = simulated.Xbeta * 2, 3
    assert str(simulated).endswith("$Y\n     [,1]\n[1,]    2\n[2,]    4\n[3,]    6\n\n$n\n3")


def test_results_share_nothing_that_a_user_can_change(call):
    first = bts.RBinFLRM(**call, seed=1)
    first.est.t.attrs["units"] = "nm"
    first.est.attrs["note"] = "mine"
    del first.CLT.coords["end"]
    second = bts.RBinFLRM(**call, seed=1)
    assert (second.est.t.attrs, second.est.attrs) == ({}, {})
    assert second.CLT.sel(end="lower").dims == ("hn", "X0", "interval", "kn")
    ordinary = xr.DataArray(second.CLT.values, dict(second.CLT.indexes), second.CLT.dims, "CLT")
    xr.testing.assert_identical(second.CLT, ordinary)
