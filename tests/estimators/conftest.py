import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def labelled():
    """Forty curves with ids and wavelengths, and their response, covariates and weights."""
    rng = np.random.default_rng(0)
    ids = pd.Index([f"s{number}" for number in range(40)], name="sample")
    X = pd.DataFrame(rng.normal(size=(40, 8)).cumsum(axis=1), ids, 900 + 4 * np.arange(8))
    covariates = pd.DataFrame({"age": rng.uniform(20, 70, 40), "site": list("ab") * 20}, ids)
    y = (X[920] + 0.05 * covariates.age + 0.3 * rng.normal(size=40)).rename("fat")
    return X, y, covariates, pd.Series(rng.uniform(0.5, 2, 40), ids)
