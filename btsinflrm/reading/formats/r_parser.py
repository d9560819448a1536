"""rdata's parser of R's files, with three changes.

It counts objects and strings against a limit, it passes over raw vectors instead of failing, and
it reads a character vector without building an object for each string.

This leans on rdata's private classes, which is why pyproject.toml caps its version.
"""

import struct

from rdata.parser import CharFlags, RObject, RObjectType
from rdata.parser._ascii import ParserASCII
from rdata.parser._parser import Parser, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from btsinflrm.reading.limits import Budget

MAX_STRINGS = 10_000_000
MAX_OBJECTS = 500_000

_WORKSPACE_PREFIX_BYTES = len(b"RDX3\n")
_FORMAT_PREFIX_BYTES = len(b"X\n")
# Each object starts with an integer of flags. Its lowest byte is the type, and from bit 12 on
# those of a string give its encoding.
_TYPE_BITS = 0xFF
_ENCODING_SHIFT = 12
_TYPES_PARSED_HERE = (RObjectType.STR.value, RObjectType.RAW.value)
_BIG_ENDIAN_INT = struct.Struct(">i")


def parse(content: bytes, string_budget: Budget) -> RObject:
    """The root object of a file. Sequences and other ALTREP objects are left unexpanded."""
    stream = memoryview(content)
    if content.startswith(b"RD"):  # a workspace is an .rds file behind one more line
        stream = stream[_WORKSPACE_PREFIX_BYTES:]
    parser_class = _BinaryParser if stream[0] == ord("X") else _TextParser

    parser = parser_class(stream[_FORMAT_PREFIX_BYTES:], string_budget)
    root = parser.parse_all().object
    parser.check_complete()
    return root


def decode(text: bytes | None, encoding_flags: int) -> str:
    """One of R's strings. Bytes that do not fit its encoding are taken as Latin-1."""
    text = text or b""
    encoding = "cp1252" if encoding_flags & CharFlags.LATIN1 else "utf-8"
    try:
        return text.decode(encoding)
    except UnicodeDecodeError:
        return text.decode("latin-1")


class _LimitedParser(Parser):
    """The changes, which are the same for binary files and for text."""

    def __init__(self, data: memoryview, string_budget: Budget) -> None:
        super().__init__(data, expand_altrep=False, altrep_constructor_dict={})  # type: ignore[misc, arg-type]
        self._string_budget = string_budget
        self._object_budget = Budget(MAX_OBJECTS, "objects")
        self._int_put_back: int | None = None

    def parse_int(self) -> int:
        """The next integer, which may be one that was looked at and put back."""
        if self._int_put_back is None:
            return self._read_int()
        value = self._int_put_back
        self._int_put_back = None
        return value

    def parse_R_object(
        self,
        reference_list: list[RObject] | None = None,
        bytecode_rep_list: list[RObject | None] | None = None,
        info_int: int | None = None,
    ) -> RObject:
        """The next object. All but character and raw vectors are left to rdata."""
        self._object_budget.spend(1)
        if reference_list is None:
            reference_list = []
        if info_int is not None:  # within byte code, where rdata has read the flags already
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)

        flags = self.parse_int()
        if flags & _TYPE_BITS not in _TYPES_PARSED_HERE:
            self._int_put_back = flags
            return super().parse_R_object(reference_list, bytecode_rep_list)

        info = parse_r_object_info(flags)
        length = self.parse_int()
        strings = None
        if info.type is RObjectType.STR:
            self._string_budget.spend(length)
            strings = [self._read_string() for _ in range(length)]
        else:
            self._skip_bytes(length)

        attributes = None
        if info.attributes:
            attributes = self.parse_R_object(reference_list, bytecode_rep_list)
        return RObject(info, strings, attributes)

    def _read_string(self) -> str:
        flags = self._read_int()
        length = self._read_int()
        if length < 0:  # NA
            return ""
        return decode(self.parse_string(length), flags >> _ENCODING_SHIFT)

    def _read_int(self) -> int:
        return super().parse_int()

    def _skip_bytes(self, count: int) -> None:
        self.parse_string(count)


class _BinaryParser(_LimitedParser, ParserXDR):
    """For R's usual format."""

    def _read_int(self) -> int:
        # rdata builds an array for each integer, which is slow for millions of strings.
        return _BIG_ENDIAN_INT.unpack(self.file.read(_BIG_ENDIAN_INT.size))[0]


class _TextParser(_LimitedParser, ParserASCII):
    """For files saved with ``ascii = TRUE``, where each raw byte is a line in hexadecimal."""

    def _skip_bytes(self, count: int) -> None:
        for _ in range(count):
            int(self._readline(), 16)  # fails at the end of a file that is cut short
