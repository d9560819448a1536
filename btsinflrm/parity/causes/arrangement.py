"""Causes by which the same numbers stand in other places."""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.parity.causes.wording import positions, shape_of
from btsinflrm.parity.findings import Cause
from btsinflrm.parity.pairs import close_cells, same_numbers

FILL_BY_COLUMN = 'R\'s matrix() fills by column: write reshape(..., order="F").'
FILL_BY_ROW = 'R fills it by row, as reshape does without order="F".'
_OFF_BY_ONE = " That is off by one: Python counts from 0, so R's x[a:b] is x[a - 1:b]."


def transposed_or_refilled(name: str, r: Floats, python: Floats) -> Cause | None:
    """The same numbers, read along the other axis."""
    if r.ndim != 2 or python.ndim != 2 or r.size != python.size:
        return None
    if same_numbers(r, python.T):
        if r.shape == python.shape:
            text = f"{name} in Python is the transpose of R's, or was filled in the other order."
            return Cause("transposed", f"{text} {FILL_BY_COLUMN}")
        shapes = f"{shape_of(python)} in Python, {shape_of(r)} in R"
        return Cause("transposed", f"{name} is transposed: {shapes}. Pass {name}.T.")
    if r.shape != python.shape:
        return None
    if same_numbers(r.ravel(order="F"), python.ravel(order="C")):
        text = f"{name} has the same numbers, but Python filled it by row."
        return Cause("fill order", f"{text} {FILL_BY_COLUMN}")
    if same_numbers(r.ravel(order="C"), python.ravel(order="F")):
        text = f"{name} has the same numbers, but Python filled it by column."
        return Cause("fill order", f"{text} {FILL_BY_ROW}")
    return None


def other_rows_of_curves(r_new: Floats, python_new: Floats, curves: Floats) -> Cause | None:
    """New curves that were picked from X, at other rows."""
    if not r_new.shape[1:] == python_new.shape[1:] == curves.shape[1:]:
        return None
    r_rows, python_rows = _find_rows(r_new, curves), _find_rows(python_new, curves)
    if (python_rows < 0).any():
        return None
    text = f"X0 is {positions('row', python_rows)} of X in Python, but "
    if (r_rows < 0).any():
        return Cause("rows", text + "in R it holds curves from outside X.")
    text += f"{positions('row', r_rows)} in R (both counted from 1)."
    shifted = np.array_equal(python_rows, r_rows + 1) or np.array_equal(python_rows, r_rows[1:])
    return Cause("rows", text + (_OFF_BY_ONE if shifted else ""))


def other_split(
    r_curves: Floats, r_new: Floats, python_curves: Floats, python_new: Floats
) -> Cause | None:
    """One set of curves, from which the two scripts hold out different ones."""
    if len({array.shape[1] for array in (r_curves, r_new, python_curves, python_new)}) > 1:
        return None
    found = _find_rows(np.vstack([python_curves, python_new]), np.vstack([r_curves, r_new]))
    if (found < 0).any() or (found[: len(python_curves)] < len(r_curves)).all():
        return None
    return Cause(
        "rows",
        "The scripts have the same curves, but split them differently between X and X0. Compare "
        "the rows that are held out: R's row numbers, as from sample(), need - 1 in Python.",
    )


def other_rows_or_columns(name: str, r: Floats, python: Floats) -> Cause | None:
    """Rows or columns that are shifted, reordered, left out or added."""
    if r.ndim == python.ndim == 1:
        return _other_lines(name, "value", r[:, None], python[:, None])
    if r.ndim == python.ndim == 2:
        return _other_lines(name, "row", r, python) or _other_lines(name, "column", r.T, python.T)
    return None


def same_numbers_elsewhere(name: str, r: Floats, python: Floats) -> Cause | None:
    """Any other arrangement of the same numbers."""
    if not same_numbers(np.sort(r, axis=None), np.sort(python, axis=None)):
        return None
    shapes = "" if r.shape == python.shape else f": {shape_of(python)}, against {shape_of(r)} in R"
    return Cause("arrangement", f"{name} has the same numbers, arranged otherwise{shapes}.")


def _other_lines(name: str, noun: str, r: Floats, python: Floats) -> Cause | None:
    """`r` and `python` have the lines in question as their rows."""
    has_distinct_lines = len(np.unique(r, axis=0)) > len(r) / 2  # or any line would match some
    if r.shape[1] != python.shape[1] or not has_distinct_lines:
        return None
    r_lines = _find_rows(python, r)
    python_lines = np.flatnonzero(r_lines >= 0)
    r_lines = r_lines[python_lines]
    in_place = len(r) == len(python) and np.array_equal(r_lines, python_lines)
    if in_place or 2 * len(python_lines) < min(len(r), len(python)):
        return None
    shared = f"{positions(noun, r_lines)} of R's {len(r)}"
    if len(python_lines) == len(python):
        text = f"{name} in Python holds {shared}, counted from 1."
    else:
        text = f"Of the {len(python)} {noun}s of {name} in Python, "
        text += f"{positions(noun, python_lines)} match {shared}, counted from 1."
    if np.array_equal(r_lines, python_lines + 1):
        text += _OFF_BY_ONE
    return Cause("columns" if noun == "column" else "rows", text)


def _find_rows(wanted: Floats, source: Floats) -> Ints:
    """For each row of `wanted`, its position in `source`, or -1."""
    # Rows are looked up by a weighted sum, so that long matrices need no table of distances.
    weights = np.random.default_rng(0).uniform(1, 2, source.shape[1])
    source_sums, wanted_sums = source @ weights, wanted @ weights
    order = np.argsort(source_sums)
    midpoints = (source_sums[order][1:] + source_sums[order][:-1]) / 2
    found = order[np.searchsorted(midpoints, wanted_sums)]
    found = np.where(close_cells(wanted, source[found]).all(axis=1), found, -1)
    # Among equal rows, take the one that continues the row before it.
    for row in range(len(wanted)):
        following = found[row - 1] + 1 if row else 0
        can_continue = found[row] >= 0 and following < len(source)
        if can_continue and np.array_equal(source[following], source[found[row]]):
            found[row] = following
    return found
