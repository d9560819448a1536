"""Printing, pickling and tidy tables."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import btsinflrm as bts
from r_reference import archive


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
    stored = pickle.loads((Path(__file__).parent / "fixtures" / "result_v1.pickle").read_bytes())
    _, _, recorded = next(archive.load("one_new_curve"))
    assert bts.parity.compare(stored, recorded).agrees
    assert "150 resamples" in repr(stored)
    assert len(stored.to_pandas()) == 12
