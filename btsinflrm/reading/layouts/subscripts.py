"""Taking part of an array as R does: x[1:25, ], x[-1, ], x[, , "name"]."""

import re

import numpy as np

from btsinflrm._types import Ints
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief
from btsinflrm.reading.layouts.inventory import walk
from btsinflrm.reading.tree import AxisNames, Node

QUOTES = "\"'"

# One subscript and the comma after it. A quoted name may hold commas itself.
_SUBSCRIPT = re.compile(r"""\s*("[^"]*"|'[^']*'|[^,]*?)\s*,""")
# 3 or 3:5, or to leave those out, -3 or -(3:5). Brackets are allowed only after a minus.
_RANGE = re.compile(
    r"(?P<minus>-)?(?(minus)\(?)(?P<first>\d+)(?:\s*:\s*(?P<last>\d+))?(?(minus)\)?)"
)


def unwrap_matrix(node: Node) -> Node:
    """The matrix of curves within an fdata, fds or hyperSpec object; anything else as it is."""
    if "fdata" in node.classes:
        return node.get("data") or node
    matrices = [inner for _, inner in walk(node) if inner.has_known_layout]
    if node.classes and len(matrices) == 1:
        return matrices[0]
    return node


def apply_subscripts(node: Node, text: str) -> Node:
    """The part of an array that the text between its square brackets selects."""
    node = unwrap_matrix(node)
    subscripts = _SUBSCRIPT.findall(text + ",")
    if not node.is_array:
        raise ReadError(f"[{text}] works on vectors and matrices; in a list or data frame, use $.")
    if len(subscripts) != node.data.ndim:
        raise ReadError(f"[{text}] needs {node.data.ndim} subscripts, for {node.data.shape}.")

    array = node.data
    names: list[AxisNames] = []
    for axis, (subscript, axis_names) in enumerate(zip(subscripts, node.names, strict=True)):
        positions = _selected_positions(subscript, axis_names, array.shape[axis])
        array = array.take(positions, axis)
        names.append([axis_names[i] for i in positions] if axis_names else None)

    # As in R, axes of length 1 are dropped. A single value remains a vector.
    remaining_axes = [axis for axis, size in enumerate(array.shape) if size != 1] or [0]
    shape = [array.shape[axis] for axis in remaining_axes]
    return node.with_values(array.reshape(shape), tuple(names[axis] for axis in remaining_axes))


def _selected_positions(subscript: str, names: AxisNames, size: int) -> Ints:
    """The positions, from 0, that one subscript selects along an axis."""
    all_positions = np.arange(size)
    if not subscript:
        return all_positions

    match = _RANGE.fullmatch(subscript)
    name = subscript.strip(QUOTES)
    if match and not _runs_from_negative(match):
        first = int(match["first"])
        last = int(match["last"] or first)
        if 1 <= first <= last <= size:
            positions = np.arange(first - 1, last)
            return np.delete(all_positions, positions) if match["minus"] else positions
    elif names and name in names:
        return np.array([names.index(name)])

    or_a_name = f", or one of {brief(names, limit=6)}" if names else ""
    raise ReadError(
        f"Subscript {subscript} must be a position or range from 1 to {size}{or_a_name}."
    )


def _runs_from_negative(match: re.Match[str]) -> bool:
    """R reads -1:3 as the range from -1 to 3, which is no subscript, and not as -(1:3)."""
    return bool(match["minus"] and match["last"]) and "(" not in match.group()
