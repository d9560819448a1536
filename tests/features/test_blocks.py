"""Many curves go through the steps in blocks of rows, with the results of all at once."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.preprocessing import FunctionTransformer

from btsinflrm import FLRM, CurveClassifier, CurveRegressor
from btsinflrm.features import chain
from btsinflrm.inputs import arrays

RNG = np.random.default_rng(0)
X = np.exp(RNG.normal(size=(45, 12)).cumsum(axis=1) / 5)
Y = X[:, 3] + RNG.normal(size=45) / 5
AGES = pd.DataFrame({"age": RNG.normal(size=45)})
CENTRING = FunctionTransformer(lambda curves: curves - curves.mean(axis=0))


def results(preprocess):
    regressor = CurveRegressor(preprocess=preprocess).fit(X, Y)
    classifier = CurveClassifier(preprocess=preprocess).fit(X, Y > 1, covariates=AGES)
    tables = [
        regressor.intervals(X, "response"),
        classifier.intervals(X, covariates=AGES),
        regressor.held_out(),
    ]
    return np.vstack([table[["lower", "upper", "unusual"]].astype(float) for table in tables])


@pytest.mark.parametrize("preprocess", [None, ["absorbance", "msc", "crop:2:9"], [CENTRING]])
def test_blocks_change_no_interval(preprocess, monkeypatch):
    expected = results(preprocess)
    monkeypatch.setattr(chain, "_BLOCK_CELLS", 100)
    assert_allclose(results(preprocess), expected, atol=1e-9)


@pytest.mark.parametrize("preprocess", [None, "snv"])
def test_a_large_table_is_not_reordered_and_gives_the_same_intervals(preprocess, monkeypatch):
    table = pd.DataFrame(np.asfortranarray(X))

    def intervals():
        model = CurveRegressor(preprocess=preprocess).fit(table, Y)
        assert not np.shares_memory(model.fitted().training.curves.values, table.to_numpy())
        tables = [model.intervals(X[:3]), FLRM(table, Y).bootstrap(X[:3], rng=0).intervals()]
        return np.vstack([each[["lower", "upper"]] for each in tables])

    expected = intervals()
    monkeypatch.setattr(chain, "_BLOCK_CELLS", 100)
    monkeypatch.setattr(arrays, "_MOST_CELLS_TO_REORDER", 100)
    assert np.shares_memory(arrays.as_float_curves(table, "X"), table.to_numpy())
    assert arrays.as_float_curves(table.astype("Float64"), "X").dtype == float
    assert_allclose(intervals(), expected)


def test_a_refusal_counts_the_values_of_every_block(monkeypatch):
    monkeypatch.setattr(chain, "_BLOCK_CELLS", 100)
    curves = X.copy()
    curves[[10, 40], 2] = 0
    with pytest.raises(ValueError, match=r"the curve '10' is 0 .*\(2 value\(s\)"):
        CurveRegressor(preprocess="absorbance").fit(curves, Y)
