"""From a file's bytes to a table, or to a tree of named arrays.

A format is a module of this package with two functions: ``matches(content)`` says whether the
bytes are of that format, and ``read(content, options)`` reads them. To add a format, write such a
module and list its name in `_FORMATS`.
"""

from importlib import import_module
from types import ModuleType

from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import Node

# They are tried in this order. Text is last, because it accepts anything.
_FORMATS = ("r", "matlab", "numpy_arrays", "excel", "parquet", "jcamp", "unread", "text")


def format_of(content: bytes) -> str:
    """The name of the first format that recognises these bytes."""
    return next(name for name in _FORMATS if _module(name).matches(content))


def read(content: bytes, options: ReadOptions) -> Table | Node:
    """Read the bytes in whatever format they have."""
    return _module(format_of(content)).read(content, options)


def _module(format_name: str) -> ModuleType:
    return import_module(f"{__name__}.{format_name}")
