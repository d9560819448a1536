"""What a training set keeps of the single scans that were averaged into its curves."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.fitted.scans import Scans, distinct_scans, scan_counts

# This many scans give the size of their noise to within a few per cent.
_MOST_SCANS_KEPT = 1500
_MOST_KEPT_OF_ONE_CURVE = 30


@dataclass(frozen=True)
class KeptScans:
    """How many scans each training curve averages, and enough of them to show their noise."""

    counts: Floats  # for each training curve; unequal weights make a count fractional
    curves: Floats  # (scan, point), before any preprocessing
    rows: Ints  # the training curve of each scan, ascending; each has two scans or more

    @classmethod
    def of(cls, scans: Scans, curves: Floats, weights: Floats | None) -> Self | None:
        """Keep scans of curves from all over the training set. None if no two scans differ."""
        if len(scans.first_rows) == len(curves):
            return None
        distinct = distinct_scans(curves, scans.curve_of_row)
        positions = np.flatnonzero(distinct == np.arange(len(curves)))
        positions = positions[np.argsort(scans.curve_of_row[positions], kind="stable")]
        rows = scans.curve_of_row[positions]

        n_distinct = np.minimum(np.bincount(rows), _MOST_KEPT_OF_ONE_CURVE)
        rescanned = np.flatnonzero(n_distinct > 1)
        if not len(rescanned):
            return None
        stride = -(-n_distinct[rescanned].sum() // _MOST_SCANS_KEPT)  # rounded up
        place_in_curve = np.arange(len(rows)) - np.searchsorted(rows, rows)
        is_kept = np.isin(rows, rescanned[::stride]) & (place_in_curve < _MOST_KEPT_OF_ONE_CURVE)
        return cls(
            counts=scan_counts(curves, scans.curve_of_row, weights),
            curves=curves[positions[is_kept]],
            rows=rows[is_kept],
        )

    def subset(self, is_in_subset: Bools) -> Self | None:
        """Return the scans of some training curves, or None if none of theirs was kept."""
        is_kept = is_in_subset[self.rows]
        if not is_kept.any():
            return None
        new_positions = np.cumsum(is_in_subset) - 1
        return type(self)(
            self.counts[is_in_subset], self.curves[is_kept], new_positions[self.rows[is_kept]]
        )
