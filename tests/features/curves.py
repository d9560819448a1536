"""Small sets of curves for the tests of steps."""

import numpy as np
import pandas as pd

from btsinflrm.features.step import Curves


def curves_of(values, grid=None):
    """Curves labelled a, b, c, ..., on the grid 0, 1, 2, ... unless another is given."""
    values = np.array(values, dtype=float)
    if grid is None:
        grid = np.arange(values.shape[1])
    labels = pd.Index(list("abcdefgh")[: len(values)])
    return Curves(values, np.array(grid, dtype=float), labels)


def random_curves(grid, n_curves=3):
    """Curves of white noise."""
    return curves_of(np.random.default_rng(0).normal(size=(n_curves, len(grid))), grid)
