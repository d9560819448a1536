"""The objects in R's serialisation format, which the manual "R Internals" describes.

The format has no index, so the only way to reach the data in a workspace is to go through all
that comes before them. Vectors, lists and S4 objects are read. Functions, environments and byte
code are passed over without recursion, since they can nest thousands deep. rdata's parser is not
used because it stops at several of these, such as the byte code within a ``glm``.
"""

import codecs
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from btsinflrm.errors import ReadError
from btsinflrm.reading import limits
from btsinflrm.reading.formats.r_streams import is_workspace, open_stream

MAX_STRINGS = 10_000_000
MAX_OBJECTS = 500_000
MAX_SKIPPED_OBJECTS = 10_000_000  # these take time, but no memory
_MAX_DEPTH = 40  # of lists within lists; what lies deeper is passed over


class RType(IntEnum):
    """The types that R writes. Those from 238 up exist only in files."""

    SYMBOL = 1
    PAIRLIST = 2
    FUNCTION = 3
    ENVIRONMENT = 4
    PROMISE = 5
    CALL = 6
    SPECIAL_FUNCTION = 7
    BUILTIN_FUNCTION = 8
    STRING = 9
    LOGICAL = 10
    INTEGER = 13
    DOUBLE = 14
    COMPLEX = 15
    CHARACTER = 16
    DOTS = 17
    LIST = 19
    EXPRESSION = 20
    BYTE_CODE = 21
    EXTERNAL_POINTER = 22
    WEAK_REFERENCE = 23
    RAW = 24
    S4 = 25
    ALTREP = 238  # a vector that is stored as a recipe, such as 1:n
    PAIRLIST_WITH_ATTRIBUTES = 239
    CALL_WITH_ATTRIBUTES = 240
    BASE_ENVIRONMENT = 241
    EMPTY_ENVIRONMENT = 242
    SHARED_CALL_REFERENCE = 243
    SHARED_CALL = 244
    PERSISTENT = 247
    PACKAGE = 248
    NAMESPACE = 249
    BASE_NAMESPACE = 250
    MISSING_ARGUMENT = 251
    UNBOUND_VALUE = 252
    GLOBAL_ENVIRONMENT = 253
    NULL = 254
    REFERENCE = 255  # to a symbol, environment or pointer that came earlier


# Each object starts with an integer of flags, whose lowest byte is the type.
_TYPE_BITS = 0xFF
_HAS_ATTRIBUTES = 1 << 9
_HAS_TAG = 1 << 10
_IS_LATIN1 = 1 << 14
_IS_UTF8 = 1 << 15
_REFERENCE_SHIFT = 8

_LINKS = {RType.PAIRLIST, RType.CALL, RType.FUNCTION, RType.PROMISE, RType.DOTS}
_NAMED_ENVIRONMENTS = {RType.PERSISTENT, RType.PACKAGE, RType.NAMESPACE}
_LINKS_WITH_ATTRIBUTES = {RType.PAIRLIST_WITH_ATTRIBUTES, RType.CALL_WITH_ATTRIBUTES}
_BYTES_PER_VALUE = {RType.LOGICAL: 4, RType.INTEGER: 4, RType.DOUBLE: 8, RType.RAW: 1}


@dataclass(frozen=True)
class RObject:
    """One object as R stores it.

    Its value is an array of floats, a list of strings with None for NA, a list of objects, or the
    name of a symbol. Pairlists and calls have a list of (name, object). What was passed over has
    None.
    """

    type: RType
    value: Any = None
    attributes: dict[str, "RObject"] = field(default_factory=dict)


def parse(content: bytes, string_budget: limits.Budget) -> RObject:
    """The object of an .rds file, or the pairlist of a workspace."""
    return _Parser(content, string_budget).parse_file()


class _Parser:
    def __init__(self, content: bytes, string_budget: limits.Budget) -> None:
        self._stream = open_stream(content)
        self._is_workspace = is_workspace(content)
        self._native_encoding = "utf-8"
        self._references: list[RObject] = []
        self._string_budget = string_budget
        self._cell_budget = limits.cell_budget()
        self._object_budget = limits.Budget(MAX_OBJECTS, "objects")
        self._skipping_budget = limits.Budget(MAX_SKIPPED_OBJECTS, "objects")
        # While passing over an object: the steps still to take, each with how often, last first.
        self._steps: list[tuple[Callable[[], None], int]] = []

    def parse_file(self) -> RObject:
        version = self._stream.integer()
        if version not in (2, 3):
            raise ValueError(f"it is in version {version} of R's format")
        self._stream.skip(2, bytes_each=4)  # the versions of R that wrote it and that can read it
        if version == 3:
            encoding = self._stream.string(self._stream.integer()).decode("ascii")
            with suppress(LookupError):
                self._native_encoding = codecs.lookup(encoding).name

        root = self._read(depth=0)
        if self._stream.n_bytes_left:
            raise ValueError("it goes on after its last object")
        return root

    # Reading

    def _read(self, depth: int) -> RObject:
        return self._read_after_flags(self._stream.integer(), depth)

    def _read_after_flags(self, flags: int, depth: int) -> RObject:
        self._object_budget.spend(1)
        r_type = RType(flags & _TYPE_BITS)
        if r_type == RType.REFERENCE:
            return self._references[self._reference_number(flags) - 1]
        if r_type == RType.SYMBOL:
            return self._read_symbol()
        if depth > _MAX_DEPTH:
            return self._skip_whole(flags)
        if r_type in (RType.PAIRLIST, RType.CALL):
            return self._read_links(flags, depth)
        if r_type == RType.ALTREP:
            description, state = self._read(depth + 1), self._read(depth + 1)
            return RObject(r_type, [description, state], self._read_attributes(depth))

        value: object = None
        if r_type in (RType.LOGICAL, RType.INTEGER, RType.DOUBLE):
            length = self._length()
            self._cell_budget.spend(length)
            is_double = r_type == RType.DOUBLE
            value = self._stream.doubles(length) if is_double else self._stream.integers(length)
        elif r_type == RType.CHARACTER:
            length = self._length()
            self._string_budget.spend(length)
            value = [self._read_string() for _ in range(length)]
        elif r_type in (RType.LIST, RType.EXPRESSION):
            value = [self._read(depth + 1) for _ in range(self._length())]
        elif r_type != RType.S4:  # whose slots are its attributes
            return self._skip_whole(flags)
        attributes = self._read_attributes(depth) if flags & _HAS_ATTRIBUTES else {}
        return RObject(r_type, value, attributes)

    def _read_attributes(self, depth: int) -> dict[str, RObject]:
        return dict(self._read(depth + 1).value or ())

    def _read_links(self, flags: int, depth: int) -> RObject:
        """A pairlist or call: a chain of links, each with a name, an object and the next link."""
        r_type = RType(flags & _TYPE_BITS)
        are_variables = self._is_workspace and depth == 0
        items = []
        while flags & _TYPE_BITS in (RType.PAIRLIST, RType.CALL):
            if flags & _HAS_ATTRIBUTES:
                self._skip_whole(self._stream.integer())
            name = self._read(depth + 1).value if flags & _HAS_TAG else ""
            items.append((name, self._read_variable() if are_variables else self._read(depth + 1)))
            flags = self._stream.integer()
        self._skip_whole(flags)  # the NULL that ends the chain
        return RObject(r_type, items)

    def _read_variable(self) -> RObject:
        """One object of a workspace. One with too many parts, such as a forest, is skipped."""
        position = self._stream.file.tell()
        n_references = len(self._references)
        budgets = (self._object_budget, self._string_budget, self._cell_budget)
        amounts_left = [budget.remaining for budget in budgets]
        self._skipping_budget.spend(1)
        try:
            return self._read(depth=1)
        except ReadError:
            if self._object_budget.remaining >= 0:  # then it was another limit
                raise
        self._stream.file.seek(position)
        del self._references[n_references:]
        for budget, amount in zip(budgets, amounts_left, strict=True):
            budget.remaining = amount
        return self._skip_whole(self._stream.integer())

    def _read_symbol(self) -> RObject:
        self._string_budget.spend(1)
        symbol = RObject(RType.SYMBOL, self._read_string() or "")
        self._references.append(symbol)
        return symbol

    def _read_string(self) -> str | None:
        """One string, or None for NA. Bytes that do not fit its encoding are taken as Latin-1."""
        flags = self._stream.integer()
        length = self._stream.integer()
        if length == -1:
            return None
        text = self._stream.string(length)
        encoding = self._native_encoding
        if flags & _IS_LATIN1:
            encoding = "cp1252"
        elif flags & _IS_UTF8 or encoding == "ascii":
            encoding = "utf-8"
        try:
            return text.decode(encoding)
        except UnicodeDecodeError:
            return text.decode("latin-1")

    def _length(self) -> int:
        length = self._stream.integer()
        if length == -1:  # a long vector, whose length follows in two halves
            length = (self._stream.integer() << 32) + self._stream.integer() % 2**32
        self._stream.require_room(length)
        return length

    def _reference_number(self, flags: int) -> int:
        return flags >> _REFERENCE_SHIFT or self._stream.integer()

    # Passing over

    def _skip_whole(self, flags: int) -> RObject:
        """Pass over an object with all its parts, and keep only its type."""
        self._skip_after_flags(flags)
        while self._steps:
            step, count = self._steps.pop()
            self._then(step, count - 1)
            self._skipping_budget.spend(1)
            step()
        return RObject(RType(flags & _TYPE_BITS))

    def _then(self, step: Callable[[], None], count: int = 1) -> None:
        """Plan a step. It is taken before any that were planned earlier."""
        if count <= 0:
            return
        if self._steps and self._steps[-1][0] == step:
            count += self._steps.pop()[1]
        self._steps.append((step, count))

    def _skip_object(self) -> None:
        self._skip_after_flags(self._stream.integer())

    def _skip_after_flags(self, flags: int) -> None:
        """Pass over an object's own values, and plan the steps for the objects within it."""
        r_type = RType(flags & _TYPE_BITS)
        if r_type == RType.REFERENCE:
            self._reference_number(flags)
            return
        if r_type == RType.SYMBOL:  # data may refer to it later
            self._read_symbol()
            return

        n_parts = self._skip_values(r_type)
        if r_type in _LINKS and flags & _HAS_TAG:
            n_parts += 1
        if flags & _HAS_ATTRIBUTES and r_type not in (RType.ENVIRONMENT, RType.ALTREP):
            n_parts += 1
        self._then(self._skip_object, n_parts)
        if r_type == RType.BYTE_CODE:
            self._then(self._skip_byte_code)

    def _skip_values(self, r_type: RType) -> int:
        """Pass over what follows the flags. Return how many objects follow that."""
        stream = self._stream
        if r_type in _LINKS:
            return 2  # this link's object, and the rest of the chain
        if r_type in (RType.CHARACTER, RType.LIST, RType.EXPRESSION):
            return self._length()
        if r_type == RType.ALTREP:
            return 3  # its class, state and attributes
        if r_type == RType.ENVIRONMENT:
            self._references.append(RObject(r_type))
            stream.integer()  # whether it is locked
            return 4  # its parent, two stores of variables, and attributes
        if r_type in _NAMED_ENVIRONMENTS:
            self._references.append(RObject(r_type))
            stream.integer()  # always 0
            return self._length()  # the strings of its name
        if r_type in (RType.EXTERNAL_POINTER, RType.WEAK_REFERENCE):
            self._references.append(RObject(r_type))
            return 2 if r_type == RType.EXTERNAL_POINTER else 0

        if r_type in _BYTES_PER_VALUE:
            stream.skip(self._length(), _BYTES_PER_VALUE[r_type])
        elif r_type == RType.COMPLEX:
            stream.skip(2 * self._length(), _BYTES_PER_VALUE[RType.DOUBLE])
        elif r_type in (RType.STRING, RType.SPECIAL_FUNCTION, RType.BUILTIN_FUNCTION):
            length = stream.integer()
            if length != -1:
                stream.string(length)
        elif r_type == RType.BYTE_CODE:
            stream.integer()  # how many calls its constants share
        return 0

    def _skip_byte_code(self) -> None:
        """Byte code is a vector of instructions, and then its constants."""
        self._then(self._skip_constants)
        self._then(self._skip_object)

    def _skip_constants(self) -> None:
        self._then(self._skip_constant, self._length())

    def _skip_constant(self) -> None:
        """A constant has its type in front. So has each link of a call, in place of flags."""
        r_type = self._stream.integer()
        if r_type == RType.SHARED_CALL:
            self._stream.integer()  # its number among the shared calls
            r_type = self._stream.integer()

        if r_type == RType.BYTE_CODE:
            self._skip_byte_code()
        elif r_type == RType.SHARED_CALL_REFERENCE:
            self._stream.integer()
        elif r_type in (RType.PAIRLIST, RType.CALL) or r_type in _LINKS_WITH_ATTRIBUTES:
            self._then(self._skip_constant, 2)  # this link's object, and the rest of the chain
            # Before those come any attributes, and the link's name.
            self._then(self._skip_object, 2 if r_type in _LINKS_WITH_ATTRIBUTES else 1)
        else:
            self._skip_object()
