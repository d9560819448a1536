"""From a file's bytes to a table, or to a tree of named arrays.

A format is a module of this package with two functions: ``matches(content)`` says whether the
bytes are of that format, and ``read(content, options)`` reads them. To add a format, write such a
module and list its name in `_FORMATS`. An instrument's format has ``read_spectra`` in place of
``read``, and is listed in `_FORMATS_OF_SPECTRA`.
"""

from importlib import import_module
from types import ModuleType

from btsinflrm.reading.formats.spectra import SpectraOfFile, stack_spectra
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import Node

_FORMATS_OF_SPECTRA = ("jcamp", "opus", "spc")
# They are tried in this order. Text is last, because it accepts anything.
_FORMATS = (
    "r",
    "matlab",
    "numpy_arrays",
    "unread",
    "excel",
    "parquet",
    *_FORMATS_OF_SPECTRA,
    "text",
)


def format_of(content: bytes) -> str:
    """The name of the first format that recognises these bytes."""
    return next(name for name in _FORMATS if _module(name).matches(content))


def read(content: bytes, options: ReadOptions) -> Table | Node:
    """Read the bytes in whatever format they have."""
    if holds_spectra(content):
        file = read_spectra(content, options)
        return stack_spectra(file.spectra, file.origin)
    return _module(format_of(content)).read(content, options)


def holds_spectra(content: bytes) -> bool:
    """Whether the bytes are of an instrument's format, in which each spectrum has its own grid."""
    return format_of(content) in _FORMATS_OF_SPECTRA


def read_spectra(content: bytes, options: ReadOptions) -> SpectraOfFile:
    """Read the bytes of an instrument's format."""
    return _module(format_of(content)).read_spectra(content, options)


def _module(format_name: str) -> ModuleType:
    return import_module(f"{__name__}.{format_name}")
