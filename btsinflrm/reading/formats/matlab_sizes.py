"""Checking the sizes that a .mat file of version 4 to 7 claims, before SciPy loads it.

SciPy allocates an array as soon as it has read its dimensions, so a file of a few bytes could take
all the memory. Here the headers alone are read, as MathWorks' "MAT-File Format" describes them.
"""

import re
import struct
import zlib
from enum import Enum, auto
from math import prod
from typing import NamedTuple

from btsinflrm.reading import limits

MAX_OBJECTS = 2_000_000  # cells of cell arrays, and fields of structs
MAX_STRINGS = 10_000_000
_MAX_DEPTH = 100
CUT_SHORT = "an array is larger than the data that it has"

# Version 4 has no signature. Each variable starts with five integers, and then its name.
_VERSION_4_HEADER_BYTES = 20
_VERSION_4_NAME = re.compile(rb"[A-Za-z_][\w.]*\0+")
_VERSION_4_VALUE_BYTES = (8, 4, 4, 2, 2, 1)
_VERSION_4_TEXT, _VERSION_4_SPARSE = 1, 2

# From version 5, a file is made of elements. Each starts with a tag: its type and its length.
HEADER_BYTES = 128
_TAG_BYTES = 8
_ARRAY_TYPE, _COMPRESSED_TYPE = 14, 15
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17  # classes
_LONGEST_HEADER_ELEMENT = 4096
_MOST_OTHER_ELEMENTS = 8  # beside the arrays within an array; a complex sparse matrix has four
_MOST_BLANKS = 4096  # some programs write no data for text that is all spaces
MOST_COMPRESSION = 1040  # zlib cannot do better
_CHUNK_BYTES = 2**16


class Kind(Enum):
    """Whether a variable is one to load."""

    LOADABLE = auto()
    SPARSE = auto()
    OBJECT = auto()


class _Version4Header(NamedTuple):
    name: str
    shape: tuple[int, int]
    matrix_class: int
    end: int  # the position after the variable's values


def is_version_4(content: bytes) -> bool:
    """Whether the bytes start as a variable of version 4 does."""
    return _version_4_header(content, 0) is not None


def checked_variables(content: bytes) -> dict[str, Kind]:
    """The kind of each variable, by name. Those to load are within the limits on size."""
    checker = _Checker()
    if is_version_4(content):
        return checker.version_4_variables(content)
    return checker.version_5_variables(content)


def count_cells(shape: tuple[int, ...]) -> int:
    """The size of an array. An empty axis counts as 1, since it leaves the others as long."""
    if min(shape, default=0) < 0:
        raise ValueError("an array has a negative size")
    return prod(max(size, 1) for size in shape)


def _version_4_header(content: bytes, start: int) -> _Version4Header | None:
    name_start = start + _VERSION_4_HEADER_BYTES
    if name_start > len(content):
        return None
    for byte_order, first_digit in (("<", 0), (">", 1)):
        fields = struct.unpack_from(f"{byte_order}5i", content, start)
        type_code, n_rows, n_columns, is_complex, name_length = fields
        # The decimal digits of the code give the byte order, the precision and the class.
        precision, matrix_class = divmod(type_code - 1000 * first_digit, 10)
        if precision not in range(len(_VERSION_4_VALUE_BYTES)) or matrix_class > _VERSION_4_SPARSE:
            continue
        if is_complex not in (0, 1) or not 0 < name_length <= _LONGEST_HEADER_ELEMENT:
            continue
        name = content[name_start : name_start + name_length]
        if _VERSION_4_NAME.fullmatch(name):
            n_bytes = n_rows * n_columns * _VERSION_4_VALUE_BYTES[precision] * (1 + is_complex)
            end = name_start + name_length + n_bytes
            shape = (n_rows, n_columns)
            return _Version4Header(name.rstrip(b"\0").decode(), shape, matrix_class, end)
    return None


class _Elements:
    """The elements of one variable. Compressed ones are unpacked only as far as they are read."""

    def __init__(self, data: memoryview, byte_order: str, is_compressed: bool) -> None:
        self.position = 0  # may be moved forward, to pass over values
        self.byte_order = byte_order
        self._packed = data if is_compressed else data[:0]
        self._unpacked = data[:0] if is_compressed else data
        self._unpacked_start = 0
        self._decompressor = zlib.decompressobj()

    def tag(self) -> tuple[int, int]:
        """The type and length of the next element."""
        (first,) = struct.unpack(f"{self.byte_order}I", self._read(4))
        length, data_type = divmod(first, 2**16)
        if length:  # an element of up to four bytes has a tag of only four
            return data_type, length
        return first, struct.unpack(f"{self.byte_order}I", self._read(4))[0]

    def skip(self, length: int) -> None:
        """Pass over the data of an element, which are padded to a multiple of eight bytes."""
        self.position += length
        self.position += -self.position % _TAG_BYTES

    def header_element(self) -> bytes:
        """The data of a short element, such as a name."""
        _, length = self.tag()
        if length > _LONGEST_HEADER_ELEMENT:
            raise ValueError("the header of an array is too long")
        data = self._read(length)
        self.skip(0)
        return data

    def integers(self) -> tuple[int, ...]:
        """A short element of integers, such as the dimensions."""
        data = self.header_element()
        return struct.unpack(f"{self.byte_order}{len(data) // 4}i", data)

    def _read(self, count: int) -> bytes:
        while self.position + count > self._unpacked_start + len(self._unpacked):
            n_passed = min(self.position - self._unpacked_start, len(self._unpacked))
            self._unpacked = memoryview(bytes(self._unpacked[n_passed:]) + self._unpack_more())
            self._unpacked_start += n_passed
        start = self.position - self._unpacked_start
        self.position += count
        return bytes(self._unpacked[start : start + count])

    def _unpack_more(self) -> bytes:
        packed: bytes | memoryview = self._decompressor.unconsumed_tail
        if not packed:
            packed, self._packed = self._packed[:_CHUNK_BYTES], self._packed[_CHUNK_BYTES:]
        unpacked = self._decompressor.decompress(packed, _CHUNK_BYTES)
        if not unpacked and (not packed or self._decompressor.eof):
            raise EOFError("it is cut short")
        return unpacked


class _Checker:
    """Adds up the sizes in one file."""

    def __init__(self) -> None:
        self._cell_budget = limits.cell_budget()
        self._object_budget = limits.Budget(MAX_OBJECTS, "objects")
        self._string_budget = limits.Budget(MAX_STRINGS, "strings")

    def version_4_variables(self, content: bytes) -> dict[str, Kind]:
        kinds = {}
        position = 0
        while position < len(content):
            header = _version_4_header(content, position)
            if header is None:
                raise ValueError("a variable has no header")
            self._object_budget.spend(1)
            self._count_values(header.shape, is_text=header.matrix_class == _VERSION_4_TEXT)
            if header.end > len(content):
                raise EOFError(CUT_SHORT)
            is_sparse = header.matrix_class == _VERSION_4_SPARSE
            kinds[header.name] = Kind.SPARSE if is_sparse else Kind.LOADABLE
            position = header.end
        return kinds

    def version_5_variables(self, content: bytes) -> dict[str, Kind]:
        byte_order = "<" if content[:HEADER_BYTES].endswith(b"IM") else ">"
        kinds: dict[str, Kind] = {}
        total_bytes = 0
        position = HEADER_BYTES
        while position + _TAG_BYTES <= len(content):
            data_type, n_stored = struct.unpack_from(f"{byte_order}II", content, position)
            is_compressed = data_type == _COMPRESSED_TYPE
            start = position + _TAG_BYTES if is_compressed else position
            position += _TAG_BYTES + n_stored
            stored = memoryview(content)[start:position]
            elements = _Elements(stored, byte_order, is_compressed)

            _, length = elements.tag()
            total_bytes += length
            limits.require_size(total_bytes)
            if length > len(stored) * (MOST_COMPRESSION if is_compressed else 1):
                raise EOFError("it is cut short")
            self._object_budget.spend(1)
            name, kind = self._check_array(elements, length, depth=0)
            if kinds.setdefault(name, kind) != kind:  # SciPy would load the one left unchecked
                raise ValueError("two variables have one name")
        kinds.pop("", None)  # where MATLAB keeps the contents of its objects
        return kinds

    def _check_array(self, elements: _Elements, length: int, depth: int) -> tuple[str, Kind]:
        """Check the array whose tag has just been read, with all that is within it."""
        if depth > _MAX_DEPTH:
            raise ValueError(f"it has cells or structs more than {_MAX_DEPTH} deep")
        end = elements.position + length
        array_class = elements.integers()[0] & 0xFF
        shape = () if array_class == _OPAQUE else elements.integers()
        name = elements.header_element().decode("latin-1")

        # Within a cell or struct, SciPy loads these whether they are wanted or not.
        if depth == 0 and array_class == _SPARSE:
            return name, Kind.SPARSE
        if depth == 0 and array_class in (_FUNCTION, _OPAQUE):
            return name, Kind.OBJECT

        n_arrays = 0
        n_values = 0
        if array_class in (_CELL, _STRUCT, _OBJECT):
            n_fields = 1 if array_class == _CELL else self._count_fields(elements, array_class)
            self._object_budget.spend(count_cells(shape) * max(n_fields, 1))
            n_arrays = prod(shape) * n_fields
        elif array_class not in (_SPARSE, _FUNCTION, _OPAQUE):
            self._count_values(shape, is_text=array_class == _TEXT)
            n_values = prod(shape) - (_MOST_BLANKS if array_class == _TEXT else 0)
        if n_values + n_arrays * _TAG_BYTES > end - elements.position:
            raise EOFError(CUT_SHORT)

        self._check_contents(elements, end, n_arrays, depth)
        return name, Kind.LOADABLE

    def _check_contents(self, elements: _Elements, end: int, n_arrays: int, depth: int) -> None:
        """Go through the values of an array, and the `n_arrays` that are within it."""
        for _ in range(n_arrays + _MOST_OTHER_ELEMENTS):
            if elements.position + _TAG_BYTES > end:
                return
            data_type, length = elements.tag()
            if elements.position + length > end:
                raise EOFError(CUT_SHORT)
            if data_type == _ARRAY_TYPE and length:
                self._check_array(elements, length, depth + 1)
            else:
                elements.skip(length)
        raise ValueError("an array has more parts than it declares")

    def _count_fields(self, elements: _Elements, array_class: int) -> int:
        if array_class == _OBJECT:
            elements.header_element()  # the name of its class
        (bytes_per_name,) = elements.integers()
        _, length = elements.tag()
        elements.skip(length)
        return length // max(bytes_per_name, 1)

    def _count_values(self, shape: tuple[int, ...], is_text: bool) -> None:
        self._cell_budget.spend(count_cells(shape))
        if is_text:  # each row becomes a string
            self._string_budget.spend(count_cells(shape[:-1]))
