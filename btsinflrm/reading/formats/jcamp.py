"""JCAMP-DX, the text format in which spectrometers exchange spectra.

A file is a series of records, each starting with a line ``##LABEL=value``. The records from
``##TITLE`` to ``##END`` are a block, which holds one spectrum. A file may have several blocks.
"""

import codecs
import re
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.reading import limits
from btsinflrm.reading.formats.asdf import NumberedLine, ordinates
from btsinflrm.reading.formats.decoding import END_OF_FILE_MARK, to_utf8
from btsinflrm.reading.formats.spectra import Spectrum, stack_spectra
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import JCAMP_DX, Node

#: The lines of each record by its label. The first is the value on the label's own line.
Block: TypeAlias = dict[str, list[NumberedLine]]

_LABEL_START = "##"
_COMMENT_START = "$$"
_TELLING_LABEL = re.compile(rb"##\s*(JCAMP|XY ?DATA|XY ?POINTS)", re.IGNORECASE)
_BYTES_TO_FIRST_LINE = 2000
_BYTES_TO_TELLING_LABEL = 20_000


def matches(content: bytes) -> bool:
    """Whether the bytes are JCAMP-DX. A CSV file may start with ## too, so that is not enough."""
    start = content[:_BYTES_TO_FIRST_LINE].removeprefix(codecs.BOM_UTF8).lstrip()
    if not start.startswith((_LABEL_START.encode(), _COMMENT_START.encode())):
        return False
    return _TELLING_LABEL.search(content[:_BYTES_TO_TELLING_LABEL]) is not None


def read(content: bytes, options: ReadOptions) -> Node:
    """The file's spectra as the rows of a matrix."""
    return stack_spectra(read_spectra(content, options), origin=JCAMP_DX)


def read_spectra(content: bytes, options: ReadOptions) -> list[Spectrum]:
    """The spectrum of each block that has one, named by its title."""
    content, _ = to_utf8(content.partition(END_OF_FILE_MARK)[0], options.encoding)
    cell_budget = limits.cell_budget()
    spectra = []
    for block in _blocks(content.decode()):
        if "NTUPLES" in block:
            raise ReadError("It holds NTUPLES, which are not read. Export it as XYDATA or CSV.")
        if "XYDATA" in block or "XYPOINTS" in block:
            spectrum = _spectrum(block)
            cell_budget.spend(len(spectrum.grid))
            spectra.append(spectrum)
    if not spectra:
        raise ReadError("It has no XYDATA or XYPOINTS; a table of peaks is not a curve.")
    return spectra


def _blocks(text: str) -> Iterator[Block]:
    """Split the text into blocks of records, without comments and empty lines."""
    block: Block = {}
    record: list[NumberedLine] = []
    for line_number, whole_line in enumerate(text.split("\n"), start=1):
        line = whole_line.partition(_COMMENT_START)[0].strip()
        if not line.startswith(_LABEL_START):
            if line:
                record.append((line_number, line))
            continue

        label, _, value = line.removeprefix(_LABEL_START).partition("=")
        label = re.sub(r"[\s/_-]", "", label).upper()  # the standard ignores these in labels
        if label == "END" or (label == "TITLE" and "TITLE" in block):
            yield block
            block = {}
        record = [(line_number, value.strip())]
        block[label] = record
    yield block


def _spectrum(block: Block) -> Spectrum:
    (_, table_form), *lines = block.get("XYDATA") or block["XYPOINTS"]
    x_factor = _number(block, "XFACTOR", default=1)
    y_factor = _number(block, "YFACTOR", default=1)

    if "++" in table_form:  # (X++(Y..Y)), as against (XY..XY)
        grid, values = _evenly_spaced_points(block, lines, x_factor)
    else:
        grid, values = _paired_points(block, lines, x_factor)

    units = f"{_text(block, 'YUNITS')} against {_text(block, 'XUNITS')}".lower()
    return Spectrum(name=_text(block, "TITLE"), grid=grid, values=values * y_factor, units=units)


def _evenly_spaced_points(
    block: Block, lines: list[NumberedLine], x_factor: float
) -> tuple[Floats, Floats]:
    """The grid and the values of a table that gives only the first point of each line."""
    n_points = int(_number(block, "NPOINTS"))
    limits.require_shape(1, n_points)
    values, abscissas = ordinates(lines, n_points)
    grid = np.linspace(_number(block, "FIRSTX"), _number(block, "LASTX"), n_points)

    if n_points:
        span_of_lines = (abscissas[-1] - abscissas[0]) * x_factor
        span_of_grid = grid[-1] - grid[0]
        if span_of_lines * span_of_grid < 0:
            raise ReadError(
                "FIRSTX and LASTX run one way, and its lines the other way; export it again."
            )
    return grid, np.array(values)


def _paired_points(
    block: Block, lines: list[NumberedLine], x_factor: float
) -> tuple[Floats, Floats]:
    """The grid and the values of a table that gives each point before its value."""
    text = " ".join(line for _, line in lines).replace("?", "nan")
    words = re.findall(r"[^\s,;]+", text)
    try:
        pairs = np.array(words, dtype=float).reshape(-1, 2)
    except ValueError:
        raise ReadError("Its points are not pairs of numbers; export it again.") from None
    n_points = _number(block, "NPOINTS", default=len(pairs))
    if len(pairs) != n_points:
        raise ReadError(
            f"It holds {len(pairs)} points, but NPOINTS is {n_points:.15g}; export it again."
        )
    return pairs[:, 0] * x_factor, pairs[:, 1]


def _text(block: Block, label: str) -> str:
    """The value on a label's own line, or "" if the block lacks the label."""
    if label not in block:
        return ""
    _, value = block[label][0]
    return value


def _number(block: Block, label: str, default: float = np.nan) -> float:
    """A label's value as a number. Without a default, the label is required."""
    text = _text(block, label).replace(",", ".").replace(" ", "")
    try:
        number = float(text or default)
    except ValueError:
        number = np.nan
    if not np.isfinite(number):
        raise ReadError(f"Its ##{label} is missing or not a number; export it again.")
    return number
