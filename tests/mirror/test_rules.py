"""Small rules of the mirror's results and warnings."""

import pickle

import numpy as np
import pytest

import btsinflrm as bts
from tests import FIXTURES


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


def test_too_few_resamples_for_the_level(call):
    with pytest.warns(bts.ReliabilityWarning, match="M_bts = 5 is too few.*99%.*5000"):
        bts.RBinFLRM(**call | {"M_bts": 5, "ap": 0.01})


def test_results_show_in_notebooks(call):
    assert "RBinFLRM" in bts.RBinFLRM(**call)._repr_html_()
