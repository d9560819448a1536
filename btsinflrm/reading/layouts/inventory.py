"""Going through all that a tree holds, and listing it for the user."""

from collections.abc import Iterator

from btsinflrm.errors import ReadError
from btsinflrm.reading.tree import MATLAB, NUMPY, Node

_MOST_ARRAYS_LISTED = 14
_MOST_UNREAD_LISTED = 2


def walk(node: Node, address: str = "", everything: bool = False) -> Iterator[tuple[str, Node]]:
    """This node and every node below it, parents first, each with its address as in R.

    The parts of what is not data, such as a fitted model, are passed over unless `everything`.
    """
    yield address, node
    if node.is_data or everything:
        for item_address, item in items_with_addresses(node, address):
            yield from walk(item, item_address, everything)


def items_with_addresses(node: Node, address: str) -> Iterator[tuple[str, Node]]:
    """The elements of the list at this address, each with its own."""
    for position, (name, item) in enumerate(node.items(), start=1):
        if not name:
            yield f"{address}[[{position}]]", item
        elif address:
            yield f"{address}${name}", item
        else:
            yield name, item


def walk_data(root: Node) -> Iterator[tuple[str, Node]]:
    """The nodes that may be chosen without being named."""
    return ((address, node) for address, node in walk(root) if node.is_data)


def describe_contents(root: Node) -> str:
    """What the file holds and what in it was not read, as the end of an error message."""
    arrays = [(address, node.data.shape) for address, node in walk_data(root) if node.is_array]
    vectors = [(address, shape) for address, shape in arrays if len(shape) == 1]
    matrices = [(address, shape) for address, shape in arrays if len(shape) != 1]

    entries = []
    for address, shape in (matrices + vectors)[:_MOST_ARRAYS_LISTED]:  # likeliest curves first
        size = " x ".join(map(str, shape))
        entries.append(f"{address or 'one array'} ({size})")
    listed = ", ".join(entries) or "no vectors or matrices"
    if len(arrays) > len(entries):
        listed += f" and {len(arrays) - len(entries)} more"

    # Data that could not be read come first, and functions and the like last.
    unread = [(address, node) for address, node in walk(root) if node.remark]
    unread = [(address, node) for address, node in unread if node.data is None or not node.is_data]
    unread.sort(key=lambda entry: (not entry[1].is_data, entry[1].data is None, entry[1].is_array))
    reasons = [f"{address or 'It'} {node.remark}." for address, node in unread]
    return " ".join([f"The file holds: {listed}.", *reasons[:_MOST_UNREAD_LISTED]])


def require_arrays(root: Node) -> None:
    """Refuse a file that holds no vector or matrix at all."""
    if not any(node.is_array for _, node in walk(root, everything=True)):
        raise ReadError(describe_contents(root))


def format_name(root: Node) -> str:
    """What the notes call the format that a tree came from."""
    for name in (MATLAB, NUMPY):
        if name in root.classes:
            return name
    return "R"
