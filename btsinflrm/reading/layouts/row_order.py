"""Which row of an array beside the curves belongs to which curve.

Two labelled objects are matched by label, or refused. Otherwise rows go by position. An array is
labelled by its own names, or by the ids or row names of the data frame that it is a column of.
"""

from collections.abc import Iterator
from typing import NamedTuple

from btsinflrm.errors import ReadError
from btsinflrm.reading.layouts.addresses import last_name
from btsinflrm.reading.layouts.ids import is_subject_name
from btsinflrm.reading.layouts.inventory import items_with_addresses, walk
from btsinflrm.reading.tree import Node, as_labels


class RowLabels(NamedTuple):
    """The labels of an array's rows, and what the messages call them."""

    origin: str
    labels: list[str]
    #: Whether they may agree with the curves' names only because both number rows.
    may_be_row_numbers: bool = False
    column: Node | None = None  # if they are a column of the data frame


def labels_in_frame(
    root: Node, column: Node, curve_objects: list[Node], curve_names: list[str]
) -> RowLabels | None:
    """The curves' names as the column's data frame has them, unless the curves are in it too."""
    for address, frame in walk(root):
        if not frame.is_frame or not any(item is column for _, item in frame.items()):
            continue
        if any(part is curves for _, part in walk(frame) for curves in curve_objects):
            return None
        candidates = list(_id_columns(frame, address, _only_count(curve_names)))
        if row_names := frame.names[1]:
            origin = f"the row names of {address}"
            are_numbers = all(name.isdecimal() and name[0] != "0" for name in row_names)
            candidates.append(RowLabels(origin, row_names, may_be_row_numbers=are_numbers))
        fitting = [entry for entry in candidates if _name_most_curves(entry.labels, curve_names)]
        in_order = [entry for entry in fitting if entry.labels == curve_names]
        complete = [entry for entry in fitting if set(entry.labels) == set(curve_names)]
        return next(iter(in_order + complete + fitting), None)
    return None


def rows_of_curves(rows: RowLabels, curve_names: list[str], address: str) -> list[int] | None:
    """The row of each curve in the array at this address, or None if they stay as they are."""
    labels = rows.labels
    if labels == curve_names or not _name_most_curves(labels, curve_names):
        return None

    known_names = set(curve_names)
    are_same_names = set(labels) == known_names
    if not are_same_names and (_only_count(labels) or _only_count(curve_names)):
        return None
    if are_same_names and len(known_names) == len(labels) and not rows.may_be_row_numbers:
        row_of_label = {label: row for row, label in enumerate(labels)}
        return [row_of_label[name] for name in curve_names]

    for row, (label, name) in enumerate(zip(labels, curve_names, strict=True), start=1):
        if label != name and label in known_names:
            raise ReadError(
                f"Curve {row} is {name!r}, but by {rows.origin}, row {row} is {label!r}. Put both "
                f"in the same order, or write {address}[] to pair the rows as they stand."
            )
    return None  # a few labels are spelled differently, and none is out of place


def _id_columns(frame: Node, address: str, curves_are_numbered: bool) -> Iterator[RowLabels]:
    """The columns that could name the curves: those of text, and those named like an id."""
    for column_address, column in items_with_addresses(frame, address):
        is_vector = column.is_array and column.data.ndim == 1
        name = last_name(column_address)
        if is_vector and (not column.is_numeric or is_subject_name(name)):
            yield RowLabels(column_address, as_labels(column.data), curves_are_numbered, column)


def _name_most_curves(labels: list[str], curve_names: list[str]) -> bool:
    """Whether the labels have more than half of the different names of the curves."""
    names = set(curve_names) - {""}
    return 2 * len(names.intersection(labels)) > len(names)


def _only_count(labels: list[str]) -> bool:
    """Whether the labels are 1, 2, 3, ..., which R gives to rows that have no names."""
    return all(label == str(number) for number, label in enumerate(labels, start=1))
