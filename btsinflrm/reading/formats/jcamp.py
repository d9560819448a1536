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
from btsinflrm.inputs.units import Units
from btsinflrm.reading import limits
from btsinflrm.reading.formats.asdf import LineStart, NumberedLine, ordinates
from btsinflrm.reading.formats.decoding import END_OF_FILE_MARK, to_utf8
from btsinflrm.reading.formats.spectra import SpectraOfFile, Spectrum
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.tree import JCAMP_DX

#: The lines of each record by its label. The first is the value on the label's own line.
Block: TypeAlias = dict[str, list[NumberedLine]]

_LABEL_START = "##"
_COMMENT_START = "$$"
_TELLING_LABEL = re.compile(rb"##\s*(JCAMP|XY ?DATA|XY ?POINTS)", re.IGNORECASE)
_PEAK_LABELS = frozenset({"PEAKTABLE", "PEAKASSIGNMENTS"})
_BYTES_TO_FIRST_LINE = 2000
_BYTES_TO_TELLING_LABEL = 20_000


def matches(content: bytes) -> bool:
    """Whether the bytes are JCAMP-DX. A CSV file may start with ## too, so that is not enough."""
    start = content[:_BYTES_TO_FIRST_LINE].removeprefix(codecs.BOM_UTF8).lstrip()
    if not start.startswith((_LABEL_START.encode(), _COMMENT_START.encode())):
        return False
    return _TELLING_LABEL.search(content[:_BYTES_TO_TELLING_LABEL]) is not None


def read_spectra(content: bytes, options: ReadOptions) -> SpectraOfFile:
    """The spectrum of each block that has one, named by its title."""
    content, _ = to_utf8(content.partition(END_OF_FILE_MARK)[0], options.encoding)
    cell_budget = limits.cell_budget()
    spectra = []
    left_out = []
    for block in _blocks(content.decode()):
        if "NTUPLES" in block:
            raise ReadError("It holds NTUPLES, which are not read. Export it as XYDATA or CSV.")
        if "XYDATA" in block or "XYPOINTS" in block:
            spectrum = _spectrum(block)
            cell_budget.spend(len(spectrum.grid))
            spectra.append(spectrum)
        if not _PEAK_LABELS.isdisjoint(block):
            left_out.append(f"peak table {_text(block, 'TITLE')}".strip())
    if not spectra:
        raise ReadError("It has no XYDATA or XYPOINTS; a table of peaks is not a curve.")
    return SpectraOfFile(spectra, JCAMP_DX, left_out)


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

    units = Units(points=_text(block, "XUNITS") or None, values=_text(block, "YUNITS") or None)
    return Spectrum(name=_text(block, "TITLE"), grid=grid, values=values * y_factor, units=units)


def _evenly_spaced_points(
    block: Block, lines: list[NumberedLine], x_factor: float
) -> tuple[Floats, Floats]:
    """The grid and the values of a table that gives only the first point of each line."""
    n_points = int(_number(block, "NPOINTS"))
    limits.require_shape(1, n_points)
    values, line_starts = ordinates(lines, n_points)
    grid = np.linspace(_number(block, "FIRSTX"), _number(block, "LASTX"), n_points)
    if n_points > 1:
        _require_lines_on_grid(line_starts, grid, x_factor)
    return grid, np.array(values)


def _require_lines_on_grid(line_starts: list[LineStart], grid: Floats, x_factor: float) -> None:
    """Refuse lines that are not where an even grid puts them: uneven, lost or out of order."""
    span_of_lines = (line_starts[-1].abscissa - line_starts[0].abscissa) * x_factor
    if span_of_lines * (grid[-1] - grid[0]) < 0:
        raise ReadError(
            "FIRSTX and LASTX run one way, and its lines the other way; export it again."
        )

    stray = _first_line_off_grid(line_starts, grid, x_factor)
    # Lines that fit as they stand confirm the grid too: their writer did not apply XFACTOR.
    if stray is not None and _first_line_off_grid(line_starts, grid, 1) is not None:
        raise ReadError(
            f"Line {stray.line_number} starts at {stray.abscissa * x_factor:.8g}, but FIRSTX, "
            f"LASTX and NPOINTS put it at {grid[stray.point]:.8g}. Export it again, as XYPOINTS "
            "if its points are uneven."
        )


def _first_line_off_grid(
    line_starts: list[LineStart], grid: Floats, x_factor: float
) -> LineStart | None:
    step = abs(grid[1] - grid[0])
    # Where lines hold several values, many writers give the point next to the first one instead.
    # The files of NIST's quantitative infrared database do.
    slip = step if len(line_starts) < len(grid) else 0
    for start in line_starts:
        rounding = max(step / 2, start.last_digit * abs(x_factor))
        if abs(start.abscissa * x_factor - grid[start.point]) >= slip + rounding:
            return start
    return None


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
