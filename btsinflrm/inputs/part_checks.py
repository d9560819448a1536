"""Looking for scans and copies among wide rows, whose parts are in units of their own."""

from collections.abc import Sequence

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.sparse.sums import observation_counts
from btsinflrm.inputs.doubts import first_copies
from btsinflrm.inputs.parts import Part
from btsinflrm.inputs.scan_search import ScanEvidence, search_for_scans

_FEWEST_TELLING_OBSERVATIONS = 3  # two units with fewer are often equal by chance


def columns_for_scans(
    values: Floats, parts: Sequence[Part], responses: Floats, covariates: Floats
) -> slice | None:
    """Return the columns of the curve that best shows replicate scans, or None if all are sparse.

    One curve is enough to show them, and the noise of another could hide them.
    """
    if not parts:
        return slice(None)
    dense = [part.columns for part in parts if not part.is_sparse]
    if len(dense) < 2:
        return dense[0] if dense else None

    def strength(columns: slice) -> tuple[bool, bool]:
        finding = search_for_scans(values[:, columns], responses, covariates)
        return finding.sample_of_row is not None, bool(finding.evidence)

    return max(dense, key=strength)


def search_in_any_part(
    values: Floats, parts: Sequence[Part], responses: Floats, covariates: Floats
) -> ScanEvidence:
    """Search for scans in the `columns_for_scans`."""
    columns = columns_for_scans(values, parts, responses, covariates)
    if columns is None:
        return ScanEvidence()
    return search_for_scans(values[:, columns], responses, covariates)


def are_telling(values: Floats, parts: Sequence[Part], responses: Floats) -> Bools:
    """Mark the rows that hold enough for a copy of them to be no chance."""
    if not parts or not all(part.is_sparse for part in parts):
        return np.ones(len(values), dtype=bool)
    counts = np.sum([observation_counts(values[:, part.columns]) for part in parts], axis=0)
    has_enough = np.asarray(counts.round() >= _FEWEST_TELLING_OBSERVATIONS)
    # Scores at scheduled visits are equal by chance however many there are.
    return has_enough & tells_samples_apart(values[has_enough], responses[has_enough])


def tells_samples_apart(curves: Floats, responses: Floats) -> bool:
    """Say whether no two samples share a curve, as dry days share one of rain."""
    return bool((responses[first_copies(curves)] == responses).all())
