"""What an R, MATLAB or NumPy file holds beside the objects that were read."""

import re
from collections.abc import Collection, Iterator

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised
from btsinflrm.reading.layouts.addresses import matrix_with_column, resolve
from btsinflrm.reading.layouts.inventory import items_with_addresses, walk
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.options import ReadOptions, split_list
from btsinflrm.reading.tree import WORKSPACE, Node

_FINAL_SUBSCRIPTS = re.compile(r"(?<!\[)(\[[^\[\]]*\])+$")
# In the classes for curves, these only describe the matrix that stands beside them.
_DESCRIPTIONS_OF_CURVES = {
    *("argvals", "rangeval", "names"),  # fdata
    *("x", "xname", "yname", "time"),  # fds
    *("wavelength", "label", "log", ".__classVersion__"),  # hyperSpec
}


def add_objects_left_out(parts: Parts, root: Node, used: list[Node], options: ReadOptions) -> None:
    """List all but the `used` objects, and those that the options name."""
    addresses = _addresses_in_options(options)
    used = list(used)
    point_names = set(parts.point_names)
    other_columns: list[str] = []
    for address in addresses:
        matrix = matrix_with_column(root, address)
        if matrix is None:
            used += named_object(root, address)
        else:
            used.append(matrix)
            other_columns += [name for name in matrix.names[1] or [] if name not in point_names]

    names_in_use = {normalised(address) for address in addresses}
    columns = dict.fromkeys(parts.left_out + other_columns)
    parts.left_out = [name for name in columns if normalised(name) not in names_in_use]
    # The ids that repeat keep their full address, by which the notes know them as the subjects.
    subject_address = parts.repeated_ids.name if parts.repeated_ids else None
    for address in unused_addresses(root, used):
        parts.left_out.append(address if address == subject_address else _shortened(root, address))


def named_object(root: Node, address: str) -> list[Node]:
    """The object that an address takes all or a part of, as a list of one or of none."""
    name = _FINAL_SUBSCRIPTS.sub("", address.strip())
    if not name:
        return [root]
    try:
        return [resolve(root, name, "")]
    except ReadError:
        # A lone array answers to any name. Otherwise it is in a second file, or is not needed.
        return [root] if root.is_array else []


def unused_addresses(root: Node, used: Collection[Node]) -> list[str]:
    """The addresses of the largest objects of which no part is used."""
    return list(_unused_within(root, "", {id(node) for node in used}))


def _unused_within(node: Node, address: str, used_ids: set[int]) -> Iterator[str]:
    if id(node) in used_ids:
        return
    holds_curves = bool(node.classes) and WORKSPACE not in node.classes and not node.is_frame
    holds_curves = holds_curves and any(inner.has_known_layout for _, inner in walk(node))
    for (name, _), (item_address, item) in zip(
        node.items(), items_with_addresses(node, address), strict=True
    ):
        if any(id(inner) in used_ids for _, inner in walk(item, everything=True)):
            yield from _unused_within(item, item_address, used_ids)
        elif WORKSPACE in node.classes and name.startswith(".") and not item.is_data:
            continue  # such as .Random.seed, which R does not list either
        elif not (holds_curves and name in _DESCRIPTIONS_OF_CURVES):
            yield item_address


def _addresses_in_options(options: ReadOptions) -> list[str]:
    addresses = []
    for variable in options.variables_beside_curves:
        addresses += split_list(variable.name) if variable.option == "response" else [variable.name]
    if options.id:
        addresses.append(options.id)
    if options.grid and options.grid != "even":
        addresses.append(options.grid)
    return addresses


def _shortened(root: Node, address: str) -> str:
    """An address without the name of the file's only object, which tells the user nothing."""
    names = [name for name, _ in root.items()]
    return address.removeprefix(f"{names[0]}$") if len(names) == 1 else address
