"""The numbers and strings of an R file, which R writes in binary or as lines of text."""

import codecs
import io
import re
import struct
from abc import ABC, abstractmethod

import numpy as np

from btsinflrm._types import Floats

_INTEGER_NA = -(2**31)
# A workspace is an .rds file behind one more line. X is R's usual big-endian binary, B is the
# binary of the computer that wrote it, and A is text. Each starts with the version, 2 or 3.
_HEADER = re.compile(
    rb"(?P<workspace>RD[XBA][23]\r?\n)?"
    rb"(?:(?P<big>[XB])\n(?=\0\0\0)|(?P<little>B)\n(?=[\x02\x03]\0\0\0)|A\r?\n(?=[23]\r?\n))"
)


def has_r_header(content: bytes) -> bool:
    """Whether the bytes start as R's ``save`` and ``saveRDS`` start them."""
    return _HEADER.match(content) is not None


def is_workspace(content: bytes) -> bool:
    """Whether an R file is from ``save``, and so holds several named objects."""
    return content.startswith(b"RD")


def open_stream(content: bytes) -> "Stream":
    """The stream of an R file, placed at the number of its version."""
    header = _HEADER.match(content)
    if header is None:
        raise ValueError("it has no header")
    file = io.BytesIO(content)
    file.seek(header.end())
    if header["big"] or header["little"]:
        return _BinaryStream(file, len(content), byte_order=">" if header["big"] else "<")
    return _TextStream(file, len(content))


class Stream(ABC):
    """Reads one value after another. A length that the file cannot hold is an error."""

    def __init__(self, file: io.BytesIO, n_bytes: int) -> None:
        self.file = file
        self._n_bytes = n_bytes

    @property
    def n_bytes_left(self) -> int:
        return self._n_bytes - self.file.tell()

    def require_room(self, n_bytes: int) -> None:
        """Refuse a length that is negative, or that goes beyond the end of the file."""
        if not 0 <= n_bytes <= self.n_bytes_left:
            raise EOFError("it is cut short")

    @abstractmethod
    def integer(self) -> int:
        """One integer, such as a length."""

    @abstractmethod
    def integers(self, count: int) -> Floats:
        """A vector of integers, as floats with NaN for NA."""

    @abstractmethod
    def doubles(self, count: int) -> Floats:
        """A vector of doubles."""

    @abstractmethod
    def string(self, length: int) -> bytes:
        """The bytes of one string."""

    @abstractmethod
    def skip(self, count: int, bytes_each: int) -> None:
        """Pass over values that would each take so many bytes in binary."""


class _BinaryStream(Stream):
    def __init__(self, file: io.BytesIO, n_bytes: int, byte_order: str) -> None:
        super().__init__(file, n_bytes)
        self._byte_order = byte_order
        self._unpack_integer = struct.Struct(f"{byte_order}i").unpack

    def integer(self) -> int:
        return self._unpack_integer(self.file.read(4))[0]

    def integers(self, count: int) -> Floats:
        integers = np.frombuffer(self.string(4 * count), f"{self._byte_order}i4")
        return np.where(integers == _INTEGER_NA, np.nan, integers)

    def doubles(self, count: int) -> Floats:
        return np.frombuffer(self.string(8 * count), f"{self._byte_order}f8").astype(float)

    def string(self, length: int) -> bytes:
        text = self.file.read(max(length, 0))
        if len(text) != length:
            raise EOFError("it is cut short")
        return text

    def skip(self, count: int, bytes_each: int) -> None:
        self.require_room(count * bytes_each)
        self.file.seek(count * bytes_each, io.SEEK_CUR)


class _TextStream(Stream):
    """For files saved with ``ascii = TRUE`` or ``NA``, which have a line for each value."""

    def integer(self) -> int:
        return int(self._line())

    def integers(self, count: int) -> Floats:
        return self.doubles(count)

    def doubles(self, count: int) -> Floats:
        self.require_room(count)
        return np.fromiter((_as_float(self._line()) for _ in range(count)), float, count)

    def string(self, length: int) -> bytes:
        # R escapes as C does. Python knows all of those escapes but the question mark's.
        escaped = self._line().replace(rb"\?", b"?")
        text = codecs.decode(escaped, "unicode_escape").encode("latin-1")
        if len(text) != length:
            raise ValueError("a string has the wrong length")
        return text

    def skip(self, count: int, bytes_each: int) -> None:
        self.require_room(count)
        for _ in range(count):
            self._line()

    def _line(self) -> bytes:
        line = self.file.readline()
        if not line:
            raise EOFError("it is cut short")
        return line.rstrip(b"\r\n")


def _as_float(text: bytes) -> float:
    if text == b"NA":
        return np.nan
    if b"x" in text:  # ascii = NA writes hexadecimal, which loses no digits
        return float.fromhex(text.decode())
    return float(text)
