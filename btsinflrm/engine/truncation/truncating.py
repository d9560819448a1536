"""Sums over the first h components, for several truncation levels h in one matrix product."""

import numpy as np

from btsinflrm._types import Floats, Ints


def running_sums(terms: Floats, h_levels: Ints) -> Floats:
    """Add (resample, component, new curve) terms up to each h, giving (resample, h, new curve)."""
    # A product with zeros and ones is faster here than cumsum.
    is_included = np.arange(terms.shape[1]) < h_levels[:, None]
    return is_included.astype(float) @ terms


def truncated_rows(values: Floats, h_levels: Ints) -> Floats:
    """From (component, new curve) values, a row for each h and new curve that is zero beyond h.

    The rows of one h are together. Multiplying by the result sums over the first h components.
    """
    n_components = len(values)
    is_included = np.arange(n_components) < h_levels[:, None, None]
    return (is_included * values.T).reshape(-1, n_components)
