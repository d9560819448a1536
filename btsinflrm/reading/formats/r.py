"""R's .rds, .rda and .RData files, as a tree.

`r_parser` reads the objects as R stores them, this module turns them into nodes, `r_attributes`
applies their attributes, and `r_classes` tells the data from fitted models and the like.
"""

from dataclasses import replace

import numpy as np

from btsinflrm.errors import ReadError
from btsinflrm.reading import limits, source
from btsinflrm.reading.formats import r_classes, r_parser
from btsinflrm.reading.formats.r_attributes import ATTRIBUTES_IN_USE, s4_object, with_attributes
from btsinflrm.reading.formats.r_parser import RObject, RType
from btsinflrm.reading.formats.r_streams import has_r_header, is_workspace
from btsinflrm.reading.formats.r_units import label_text
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import WORKSPACE, Node, as_labels

_VERSION_1_SIGNATURES = (b"RDX1\n", b"RDA1\n", b"RDB1\n")
_MAX_SEQUENCE_VALUES = 10_000_000  # or one for each byte of the file, if that is more
_NA_LEVEL = "<NA>"  # as R prints the level that addNA makes


def matches(content: bytes) -> bool:
    """Whether the bytes, once decompressed, are from R's ``save`` or ``saveRDS``."""
    return has_r_header(content) or content.startswith(_VERSION_1_SIGNATURES)


def read(content: bytes, options: ReadOptions | None = None) -> Node:
    """The object of an .rds file, or the objects of an .rda file as a named list."""
    if content.startswith(_VERSION_1_SIGNATURES):
        raise ReadError(
            "It is in version 1 of R's format, which is not read. Load it in R, and save it again."
        )
    string_budget = limits.Budget(r_parser.MAX_STRINGS, "strings")
    converter = _Converter(len(content), string_budget)
    with source.library_errors("R", "Save only the data, with saveRDS."):
        root = r_parser.parse(content, string_budget)
        if not is_workspace(content):
            return r_classes.as_only_object(converter.convert(root))
        variables = {name: converter.convert(item) for name, item in root.value or ()}
        return Node.from_items(r_classes.as_workspace(variables), classes=(WORKSPACE,))


class _Converter:
    """Turns the parsed objects of one file into nodes, within the limits on their size."""

    def __init__(self, n_bytes: int, string_budget: limits.Budget) -> None:
        self._string_budget = string_budget
        self._sequence_budget = limits.Budget(
            max(_MAX_SEQUENCE_VALUES, n_bytes), "values in sequences like 1:n"
        )

    def convert(self, r_object: RObject) -> Node:
        """Any object. One that cannot be read does not keep the others from being read."""
        try:
            if r_object.type == RType.S4:
                return r_classes.judged(s4_object(self._slots(r_object)))
            bare = self._bare_values(r_object)
            if bare.data is None:
                return bare
            return r_classes.judged(with_attributes(bare, self._attributes(r_object)))
        except ReadError:
            raise
        except (ValueError, TypeError, LookupError, OverflowError) as error:
            return Node.unread(f"has attributes that do not fit it ({source.first_line(error)})")

    def _bare_values(self, r_object: RObject) -> Node:
        """A vector or list without its attributes."""
        r_type, value = r_object.type, r_object.value
        if value is None:
            return r_classes.unread_object(r_type)
        if r_type == RType.ALTREP:
            description, state = value
            return self._expand_altrep(_first_item(description).value, state)
        if r_type == RType.LIST:
            return Node([self.convert(item) for item in value])
        if r_type == RType.CHARACTER:
            return Node(np.array([text or "" for text in value], dtype=object))
        if r_type in (RType.DOUBLE, RType.INTEGER, RType.LOGICAL):
            return Node(value)
        return r_classes.unread_object(r_type)

    def _attributes(self, r_object: RObject) -> dict[str, Node]:
        attributes = {}
        for name, attribute in r_object.attributes.items():
            if name == "levels" and attribute.type == RType.CHARACTER:
                levels = [_NA_LEVEL if level is None else level for level in attribute.value]
                attributes[name] = Node(np.array(levels, dtype=object))
            elif name in ATTRIBUTES_IN_USE:
                attributes[name] = self.convert(attribute)
        return attributes

    def _slots(self, r_object: RObject) -> dict[str, Node]:
        slots = {name: self.convert(slot) for name, slot in r_object.attributes.items()}
        labels = r_object.attributes.get("label")
        if labels is not None and labels.type == RType.LIST and labels.value:
            # hyperSpec's axis labels are often expressions, such as lambda/nm.
            texts = [Node(np.array([label_text(label)], dtype=object)) for label in labels.value]
            slots["label"] = replace(slots["label"], data=texts)
        return slots

    def _expand_altrep(self, altrep_class: str, state: RObject) -> Node:
        """The values of a vector that R stores as a recipe (an "alternative representation")."""
        if altrep_class.startswith("compact_"):
            return self._expand_sequence(state)
        is_deferred_string = altrep_class == "deferred_string"  # from as.character(numbers)
        if not (is_deferred_string or altrep_class.startswith("wrap_")):
            return Node.unread(f"is stored in a package's own way ({altrep_class})")

        wrapped = self._bare_values(_first_item(state))
        if is_deferred_string and wrapped.is_numeric:
            self._string_budget.spend(wrapped.data.size)
            return Node(np.array(as_labels(wrapped.data), dtype=object))
        return wrapped

    def _expand_sequence(self, state: RObject) -> Node:
        """A sequence such as 1:n. It costs the file nothing, so one too long is passed over."""
        length, start, step = state.value
        budget = self._sequence_budget
        if not 0 <= length <= budget.remaining:
            return Node.unread(
                f"has {length:,.0f} values, beyond the limit of {budget.limit:,} {budget.unit}"
            )
        budget.spend(int(length))
        return Node(start + step * np.arange(length))


def _first_item(container: RObject) -> RObject:
    """The first object in a list or a pairlist."""
    first = container.value[0]
    return first if container.type == RType.LIST else first[1]
