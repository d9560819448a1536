"""Replicate scans: rows of one subject that share their response and covariates.

Scans are averaged into one curve. The other rows of a subject are visits, and stay apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.inputs.doubts import first_copies
from btsinflrm.inputs.parts import Part

# Two visits can have the same response by chance. Where a subject has several responses, rows
# that tie are therefore taken for scans only if at least this share of all rows ties with another.
_LEAST_TIED_SHARE = 0.8


@dataclass(frozen=True)
class Scans:
    """Which averaged curve each row goes into. Those are numbered by first appearance."""

    curve_of_row: Ints
    first_rows: Ints  # of each averaged curve
    subjects: Ints  # of each averaged curve, numbered by first appearance
    labels: pd.Index  # of each averaged curve

    @classmethod
    def among(
        cls, subjects: pd.Series, shared: Floats, row_labels: pd.Index, least_tied_share: float = 0
    ) -> Self:
        """Find the rows that have one subject, and the same values in the columns of `shared`."""
        subject_codes, subject_names = pd.factorize(subjects)
        keys = np.column_stack([subject_codes, shared])
        key_of_row = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        curve_of_row = pd.factorize(key_of_row)[0]

        rows_per_curve = np.bincount(curve_of_row)
        has_one_curve_each = len(rows_per_curve) == len(subject_names)
        tied_share = np.mean(rows_per_curve[curve_of_row] > 1)
        if not has_one_curve_each and tied_share < least_tied_share:
            curve_of_row = np.arange(len(row_labels))

        first_rows = np.unique(curve_of_row, return_index=True)[1]
        if has_one_curve_each and len(first_rows) < len(row_labels):
            labels = pd.Index(subject_names)
        else:
            labels = row_labels[first_rows]
        return cls(curve_of_row, first_rows, subject_codes[first_rows], labels)

    @classmethod
    def of_samples(cls, samples: Ints, subjects: Ints, row_labels: pd.Index) -> Self:
        """Average the rows of each sample, under the label of its first row."""
        curve_of_row = pd.factorize(samples)[0]
        first_rows = np.unique(curve_of_row, return_index=True)[1]
        subject_codes = pd.factorize(subjects[first_rows])[0]
        return cls(curve_of_row, first_rows, subject_codes, row_labels[first_rows])

    def average(
        self, curves: Floats, weights: Floats | None = None, parts: Sequence[Part] = ()
    ) -> Floats:
        """Return the averaged curves."""
        return average_scans(curves, self.curve_of_row, parts, weights)

    def average_weights(self, weights: Floats) -> Floats:
        """Return the mean weight of each curve's scans, which together are one observation."""
        return average_rows(weights[:, None], self.curve_of_row)[:, 0]


def least_tied_share(family: Family) -> float:
    """Return the share of tied rows that shows scans. Classes and counts tie too often for any."""
    return _LEAST_TIED_SHARE if family.is_linear else np.inf


def average_rows(rows: Floats, codes: Ints, weights: Floats | None = None) -> Floats:
    """Return the mean of the rows that share a code, for each code that occurs, in their order."""
    if (np.diff(codes) > 0).all():
        return rows
    positions = np.unique(codes, return_inverse=True)[1]
    total_weights = np.bincount(positions, weights)
    sums = np.zeros((len(total_weights), rows.shape[1]))
    np.add.at(sums, positions, rows if weights is None else rows * weights[:, None])
    return sums / total_weights[:, None]


def average_scans(
    curves: Floats, codes: Ints, parts: Sequence[Part], weights: Floats | None = None
) -> Floats:
    """Return `average_rows`, but pool the observations of a sparse curve. A copy counts once."""
    averages = average_rows(curves, codes, weights)
    if len(averages) == len(curves):
        return averages
    positions = np.unique(codes, return_inverse=True)[1]
    for columns in (part.columns for part in parts if part.is_sparse):
        is_distinct = distinct_scans(curves[:, columns], positions) == np.arange(len(curves))
        averages[:, columns] = 0
        np.add.at(averages[:, columns], positions[is_distinct], curves[is_distinct, columns])
    return averages


def distinct_scans(curves: Floats, codes: Ints) -> Ints:
    """Return, for each row, the position of the first row with its code and its very curve."""
    pairs = codes * len(curves) + first_copies(curves)
    _, first_rows, pair_of_row = np.unique(pairs, return_index=True, return_inverse=True)
    return first_rows[pair_of_row]


def scan_counts(curves: Floats, codes: Ints, weights: Floats | None = None) -> Floats:
    """Return the number of scans that each mean of `average_rows` is worth.

    A copy of a scan averages no noise away, and unequal weights average away less than equal ones.
    """
    positions = np.unique(codes, return_inverse=True)[1]
    # With the weight of each copy moved to its original, the count is (sum w)^2 / sum w^2.
    merged = np.bincount(distinct_scans(curves, positions), weights, minlength=len(curves))
    return np.bincount(positions, merged) ** 2 / np.bincount(positions, merged**2)
