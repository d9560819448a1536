"""Causes by which the same numbers stand in other places.

Each function looks for one cause in an argument's values on both sides. It returns None if that
cause does not fit.
"""

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.parity.closeness import close_cells, same_numbers
from btsinflrm.parity.findings import Cause
from btsinflrm.parity.wording import positions, shape_of

FILL_BY_COLUMN = 'R\'s matrix() fills by column: write reshape(..., order="F").'
FILL_BY_ROW = 'R fills it by row, as reshape does without order="F".'
_OFF_BY_ONE = " That is off by one: Python counts from 0, so R's x[a:b] is x[a - 1:b]."
_NOT_FOUND = -1


def transposed_or_refilled(name: str, in_r: Floats, in_python: Floats) -> Cause | None:
    """The same numbers, read along the other axis."""
    if in_r.ndim != 2 or in_python.ndim != 2 or in_r.size != in_python.size:
        return None
    if same_numbers(in_r, in_python.T):
        if in_r.shape == in_python.shape:
            text = f"{name} in Python is the transpose of R's, or was filled in the other order."
            return Cause("transposed", f"{text} {FILL_BY_COLUMN}")
        shapes = f"{shape_of(in_python)} in Python, {shape_of(in_r)} in R"
        return Cause("transposed", f"{name} is transposed: {shapes}. Pass {name}.T.")

    if in_r.shape != in_python.shape:
        return None
    if same_numbers(in_r.ravel(order="F"), in_python.ravel(order="C")):
        text = f"{name} has the same numbers, but Python filled it by row."
        return Cause("fill order", f"{text} {FILL_BY_COLUMN}")
    if same_numbers(in_r.ravel(order="C"), in_python.ravel(order="F")):
        text = f"{name} has the same numbers, but Python filled it by column."
        return Cause("fill order", f"{text} {FILL_BY_ROW}")
    return None


def other_rows_of_curves(r_new: Floats, python_new: Floats, curves: Floats) -> Cause | None:
    """New curves that were picked from X, at other rows."""
    if not r_new.shape[1:] == python_new.shape[1:] == curves.shape[1:]:
        return None
    python_rows = _find_rows(python_new, curves)
    if _NOT_FOUND in python_rows:
        return None

    text = f"X0 is {positions('row', python_rows)} of X in Python, but "
    r_rows = _find_rows(r_new, curves)
    if _NOT_FOUND in r_rows:
        return Cause("rows", text + "in R it holds curves from outside X.")
    text += f"{positions('row', r_rows)} in R (both counted from 1)."
    if np.array_equal(python_rows, r_rows + 1) or np.array_equal(python_rows, r_rows[1:]):
        text += _OFF_BY_ONE
    return Cause("rows", text)


def other_split(
    r_curves: Floats, r_new: Floats, python_curves: Floats, python_new: Floats
) -> Cause | None:
    """One set of curves, from which the two scripts hold out different ones."""
    point_counts = {array.shape[1] for array in (r_curves, r_new, python_curves, python_new)}
    if len(point_counts) > 1:
        return None
    rows_in_r = _find_rows(np.vstack([python_curves, python_new]), np.vstack([r_curves, r_new]))
    if _NOT_FOUND in rows_in_r:
        return None
    is_held_out_in_r = rows_in_r >= len(r_curves)
    if not is_held_out_in_r[: len(python_curves)].any():
        return None
    return Cause(
        "rows",
        "The scripts have the same curves, but split them differently between X and X0. Compare "
        "the rows that are held out: R's row numbers, as from sample(), need - 1 in Python.",
    )


def other_rows_or_columns(name: str, in_r: Floats, in_python: Floats) -> Cause | None:
    """Rows or columns that are shifted, reordered, left out or added."""
    if in_r.ndim == in_python.ndim == 1:
        return _other_rows(name, in_r[:, None], in_python[:, None], noun="value")
    if in_r.ndim == in_python.ndim == 2:
        in_rows = _other_rows(name, in_r, in_python, noun="row")
        return in_rows or _other_rows(name, in_r.T, in_python.T, noun="column")
    return None


def same_numbers_elsewhere(name: str, in_r: Floats, in_python: Floats) -> Cause | None:
    """Any other arrangement of the same numbers."""
    if not same_numbers(np.sort(in_r, axis=None), np.sort(in_python, axis=None)):
        return None
    text = f"{name} has the same numbers, arranged otherwise"
    if in_r.shape != in_python.shape:
        text += f": {shape_of(in_python)}, against {shape_of(in_r)} in R"
    return Cause("arrangement", f"{text}.")


def _other_rows(name: str, in_r: Floats, in_python: Floats, noun: str) -> Cause | None:
    """Rows of Python's that R has at other positions. `noun` says what the rows stand for."""
    has_distinct_rows = len(np.unique(in_r, axis=0)) > len(in_r) / 2  # or any row would match some
    if in_r.shape[1] != in_python.shape[1] or not has_distinct_rows:
        return None

    # The positions, on each side, of the rows that both have.
    matches = _find_rows(in_python, in_r)
    python_rows = np.flatnonzero(matches != _NOT_FOUND)
    r_rows = matches[python_rows]
    are_in_place = len(in_r) == len(in_python) and np.array_equal(r_rows, python_rows)
    are_few = len(python_rows) < min(len(in_r), len(in_python)) / 2
    if are_in_place or are_few:
        return None

    which_of_rs = f"{positions(noun, r_rows)} of R's {len(in_r)}"
    if len(python_rows) == len(in_python):
        text = f"{name} in Python holds {which_of_rs}, counted from 1."
    else:
        text = (
            f"Of the {len(in_python)} {noun}s of {name} in Python, "
            f"{positions(noun, python_rows)} match {which_of_rs}, counted from 1."
        )
    if np.array_equal(r_rows, python_rows + 1):
        text += _OFF_BY_ONE
    return Cause("columns" if noun == "column" else "rows", text)


def _find_rows(wanted: Floats, source: Floats) -> Ints:
    """For each row of `wanted`, its position in `source`, or `_NOT_FOUND`."""
    nearest = _nearest_by_weighted_sum(wanted, source)
    is_same = close_cells(wanted, source[nearest]).all(axis=1)
    matches = np.where(is_same, nearest, _NOT_FOUND)

    # Among equal rows, take the one that continues the row before it.
    for row in range(len(wanted)):
        following = matches[row - 1] + 1 if row else 0
        can_continue = matches[row] != _NOT_FOUND and following < len(source)
        if can_continue and np.array_equal(source[following], source[matches[row]]):
            matches[row] = following
    return matches


def _nearest_by_weighted_sum(wanted: Floats, source: Floats) -> Ints:
    """One candidate in `source` for each wanted row, found without a table of all distances."""
    weights = np.random.default_rng(0).uniform(1, 2, source.shape[1])
    source_sums = source @ weights
    order = np.argsort(source_sums)
    sorted_sums = source_sums[order]
    midpoints = (sorted_sums[1:] + sorted_sums[:-1]) / 2
    return order[np.searchsorted(midpoints, wanted @ weights)]
