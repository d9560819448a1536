"""R's .rds, .rda and .RData files, as a tree.

rdata parses the bytes. Its own converter drops attributes that are needed here, so this module
walks the parsed objects, and `r_attributes` applies their attributes.
"""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from btsinflrm.reading import limits, source
from btsinflrm.reading.formats.r_attributes import s4_object, with_attributes
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import WORKSPACE, Node, as_labels

if TYPE_CHECKING:
    from rdata.parser import RObject

# Each is binary (X) or text (A), in version 2 or 3 of R's format.
_WORKSPACE_SIGNATURES = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")
_RDS_SIGNATURES = (b"X\n\0\0\0", b"A\n2\n", b"A\n3\n")
_MAX_SEQUENCE_VALUES = 10_000_000  # or one for each byte of the file, if that is more


def matches(content: bytes) -> bool:
    """Whether the bytes, once decompressed, are from R's ``save`` or ``saveRDS``."""
    return content.startswith(_WORKSPACE_SIGNATURES + _RDS_SIGNATURES)


def read(content: bytes, options: ReadOptions | None = None) -> Node:
    """The object of an .rds file, or the objects of an .rda file as a named list."""
    from btsinflrm.reading.formats import r_parser  # rdata is slow to import: it loads xarray

    string_budget = limits.Budget(r_parser.MAX_STRINGS, "strings")
    converter = _Converter(len(content), string_budget)
    with source.library_errors("R", "Save only the data, with saveRDS."), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        root = r_parser.parse(content, string_budget)
        if content.startswith(_WORKSPACE_SIGNATURES):
            return Node.from_items(converter.convert_pairlist(root), classes=(WORKSPACE,))
        return converter.convert(root)


class _Converter:
    """Turns the parsed objects of one file into nodes, within the limits on their size."""

    def __init__(self, n_bytes: int, string_budget: limits.Budget) -> None:
        self._string_budget = string_budget
        self._cell_budget = limits.cell_budget()
        self._sequence_budget = limits.Budget(
            max(_MAX_SEQUENCE_VALUES, n_bytes), "values in sequences like 1:n"
        )

    def convert_pairlist(self, link: "RObject | None") -> dict[str, Node]:
        """R's linked list of named objects, which holds a workspace or an object's attributes."""
        items = {}
        while link is not None and link.info.type.name == "LIST" and link.tag is not None:
            name = _symbol_name(link.tag)
            item, link = link.value
            items[name] = self.convert(item)
        return items

    def convert(self, r_object: "RObject") -> Node:
        """Any object. Functions, environments and the like are left unread."""
        r_type = r_object.info.type.name
        attributes = r_object.attributes
        if r_type == "S4":
            return s4_object(slots=self.convert_pairlist(attributes))

        if r_type == "ALTREP":
            description, state, attributes = r_object.value
            bare = self._expand_altrep(_symbol_name(description.value[0]), state)
        elif r_type == "VEC":  # a list
            bare = Node([self.convert(item) for item in r_object.value])
        elif r_type == "STR":
            bare = Node(np.array(r_object.value, dtype=object))
        elif r_type in ("REAL", "INT", "LGL"):
            self._cell_budget.spend(len(r_object.value))
            masked_at_na = np.ma.asarray(r_object.value).astype(float, copy=False)
            bare = Node(np.ma.filled(masked_at_na, np.nan))
        else:
            return Node.unread()
        return with_attributes(bare, self.convert_pairlist(attributes))

    def _expand_altrep(self, altrep_class: str, state: "RObject") -> Node:
        """The values of a vector that R stores as a recipe (an "alternative representation")."""
        if altrep_class.startswith("compact_"):
            return self._expand_sequence(state)
        is_deferred_string = altrep_class == "deferred_string"  # from as.character(numbers)
        if not (is_deferred_string or altrep_class.startswith("wrap_")):
            return Node.unread(f"is stored in a package's own way ({altrep_class})")

        wrapped = self.convert(state.value[0])
        values = wrapped.data.ravel(order="F") if wrapped.is_array else wrapped.data
        if is_deferred_string and wrapped.is_numeric:
            self._string_budget.spend(values.size)
            return Node(np.array(as_labels(values), dtype=object))
        return Node(values, remark=wrapped.remark)

    def _expand_sequence(self, state: "RObject") -> Node:
        """A sequence such as 1:n. It costs the file nothing, so one too long is passed over."""
        length, start, step = state.value
        budget = self._sequence_budget
        if not 0 <= length <= budget.remaining:
            return Node.unread(
                f"has {length:,.0f} values, beyond the limit of {budget.limit:,} {budget.unit}"
            )
        budget.spend(int(length))
        return Node(start + step * np.arange(length))


def _symbol_name(symbol: "RObject") -> str:
    """The text of a name. After its first use in a file, a name is only referred to."""
    from btsinflrm.reading.formats.r_parser import decode

    characters = (symbol.referenced_object or symbol).value
    return decode(characters.value, characters.info.gp)
