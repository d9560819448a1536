"""Finding part of a tree by its address, written as in R: a$b, a[["b"]], a[[2]], x[1:25, ]."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.reading.layouts.inventory import describe_contents, walk_data
from btsinflrm.reading.layouts.subscripts import QUOTES, apply_subscripts
from btsinflrm.reading.tree import EIGENVECTOR_DATASET, MATLAB, WORKSPACE, Node

#: One step of an address. Exactly one of the groups of `_STEP` is set.
Step: TypeAlias = re.Match[str]

_STEP = re.compile(
    r"\$?`(?P<quoted_name>[^`]+)`"  # $`a b`
    r"|\$?(?P<name>[^$\[\]`]+)"  # $a
    r"|\[\[(?P<key>[^\]]+)\]\]"  # [["a"]] or [[2]]
    r"|\[(?P<subscripts>[^\]]*)\]"  # [1:5, ]
)
_DOT_OUTSIDE_BRACKETS = re.compile(r"\.(?![^\[]*\])")


def resolve(root: Node, address: str, option: str) -> Node:
    """The node at an address, which the user gave as this option.

    Leading names may be left out if the rest is unique, so Fat will do for tecator$y$Fat. Letter
    case counts only where it tells two names apart.
    """
    if MATLAB in root.classes:  # MATLAB writes a.b for a$b
        address = _DOT_OUTSIDE_BRACKETS.sub("$", address)
    steps = _split_into_steps(address, option)

    node = _search(root, steps, address, option, ignore_case=False)
    if node is None:
        node = _search(root, steps, address, option, ignore_case=True)
    # The object in an .rds file has no name, so the user may call it anything.
    is_unnamed_object = WORKSPACE not in root.classes
    if node is None and is_unnamed_object and len(steps) > 1 and not _is_subscript(steps[0]):
        node = _follow(root, steps[1:], ignore_case=True)

    if node is None:
        raise ReadError(
            f"Nothing is called {address!r}, for {option}= (in a shell, put an address with $ in "
            f"single quotes). {describe_contents(root)}"
        )
    if node.data is None and node.remark:
        raise ReadError(f"{address} {node.remark}.")
    return node


def has_address(root: Node, address: str) -> bool:
    """Whether an address leads to something that was read."""
    try:
        resolve(root, address, "")
    except ReadError:
        return matrix_with_column(root, address) is not None
    return True


def matrix_with_column(root: Node, name: str) -> Node | None:
    """The one matrix that has a column of this name, unless an object has the name too."""
    name = normalised(name)
    matrices = []
    for address, node in walk_data(root):
        if normalised(last_name(address)) == name:
            return None
        if node.is_numeric_2d:
            matrices += [node for column in node.names[1] or [] if normalised(column) == name]
    return matrices[0] if len(matrices) == 1 else None


def last_name(address: str) -> str:
    """What follows the last $ of an address: Fat for tecator$y$Fat."""
    return address.rpartition("$")[2]


def column_name(address: str) -> str:
    """The column of a data frame that is written as d$column or d$`a column`."""
    return last_name(address).strip("`")


def _split_into_steps(address: str, option: str) -> list[Step]:
    text = address.strip()
    steps = list(_STEP.finditer(text))
    if not steps or "".join(step.group() for step in steps) != text:
        raise ReadError(f"{address!r} of {option}= is not an R address like a$b or x[1:5, ].")
    return steps


def _is_subscript(step: Step) -> bool:
    return step["subscripts"] is not None


def _search(
    root: Node, steps: Sequence[Step], address: str, option: str, ignore_case: bool
) -> Node | None:
    """Follow the steps from the root, or else from the one node below it where that works."""
    node = _follow(root, steps, ignore_case)
    if node is not None or _is_subscript(steps[0]):
        return node

    matches = {}
    for start_address, start in walk_data(root):
        if start is not root and (node := _follow(start, steps, ignore_case)) is not None:
            matches[f"{start_address}${address}"] = node
    if len(matches) > 1:
        raise ReadError(f"{address!r} of {option}= could be {brief(list(matches))}; choose one.")
    return next(iter(matches.values()), None)


def _follow(node: Node, steps: Sequence[Step], ignore_case: bool) -> Node | None:
    """Where the steps lead from this node, or None if a name is absent or not unique."""
    for step in steps:
        if _is_subscript(step):
            node = apply_subscripts(node, step["subscripts"])
            continue

        key = (step["quoted_name"] or step["name"] or step["key"]).strip()
        # Users write x.data for a DataSet's matrix, but the node is that matrix already.
        if key == "data" and EIGENVECTOR_DATASET in node.classes and step is not steps[0]:
            continue
        if step["key"] and key.isdecimal():
            matches = _items_at(node, position=int(key))
        else:
            matches = _items_named(node, key.strip(QUOTES), ignore_case)
        if len(matches) != 1:
            return None
        node = matches[0]
    return node


def _items_at(node: Node, position: int) -> list[Node]:
    """The element of a list at this position from 1, if there is one."""
    return [item for i, (_, item) in enumerate(node.items(), start=1) if i == position]


def _items_named(node: Node, wanted_name: str, ignore_case: bool) -> list[Node]:
    """The elements of a list that have this name. An exact match comes before any other."""
    matches = [item for name, item in node.items() if name == wanted_name]
    if ignore_case and not matches:
        matches = [item for name, item in node.items() if name.lower() == wanted_name.lower()]
    return matches
