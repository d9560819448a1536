"""Sample weights, checked."""

import numbers

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.arrays import finite_floats
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.rows import RowMatcher


def matched_weights(sample_weight: object, matcher: RowMatcher, rows: pd.Index) -> Floats:
    """Return the weight of each curve. As in scikit-learn, a single number serves for all."""
    if isinstance(sample_weight, numbers.Real):
        sample_weight = np.full(len(rows), sample_weight)
    weights = finite_floats(matcher.match(sample_weight, "sample_weight"), "sample_weight")
    if weights.shape != (len(rows),):
        raise ValueError(
            f"sample_weight has shape {weights.shape}; give {len(rows)} weights, one a curve."
        )
    if (weights < 0).any():
        raise ValueError(
            f"sample_weight is negative for curve(s) {listing(rows[weights < 0])}. Give weights of "
            "0 or more."
        )
    if not weights.any():
        raise ValueError("Every sample_weight is zero; give some curves a weight above zero.")
    return weights
