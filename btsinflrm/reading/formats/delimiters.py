"""Splitting the first lines of a text file into cells, and finding what separates them."""

import csv
import io
from itertools import islice
from statistics import median_high

from btsinflrm.errors import ReadError
from btsinflrm.reading import numbers
from btsinflrm.reading.formats.cells import SAMPLED_ROWS, data_rows
from btsinflrm.reading.limits import MAX_COLUMNS, require_shape

# In order of precedence: commas and spaces also occur inside the cells of the earlier ones.
_DELIMITER_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_DELIMITERS_BY_NAME = {name: delimiter for delimiter, name in _DELIMITER_NAMES.items()}
_DELIMITERS_BY_NAME["\\t"] = "\t"  # as typed in a shell

_SAMPLED_BYTES = 2**20
_FEWEST_SAMPLED_LINES = 12
_LONG_LINE_BYTES = 10 * MAX_COLUMNS
_ROWS_TO_COUNT_NUMBERS_IN = 8


def choose_delimiter(content: bytes, requested: str | None) -> str:
    """The delimiter that the user gave, as a character or by name, or else the file's own."""
    if requested is None:
        return _detect_delimiter(first_lines(content))
    delimiter = _DELIMITERS_BY_NAME.get(requested, requested)
    if len(delimiter.encode()) != 1 or delimiter in '"\r\n':
        raise ReadError(f'delimiter= must be one character, "tab" or "space", not {delimiter!r}.')
    return delimiter


def delimiter_name(delimiter: str) -> str:
    """What the notes call a delimiter."""
    return _DELIMITER_NAMES.get(delimiter, repr(delimiter))


def first_lines(content: bytes) -> list[str]:
    """Enough lines to find the header in, but fewer if they are long."""
    lines = []
    n_bytes = 0
    for line in islice(io.BytesIO(content), SAMPLED_ROWS):
        if len(line) > _LONG_LINE_BYTES:  # refuse too many columns before they are split
            most_delimiters = max(line.count(delimiter) for delimiter in b",;\t|")
            require_shape(n_rows=1, n_columns=most_delimiters)
        lines.append(line.decode())
        n_bytes += len(line)
        if n_bytes > _SAMPLED_BYTES and len(lines) >= _FEWEST_SAMPLED_LINES:
            break
    return lines


def split_rows(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The rows of cells, and how many lines lie above each row and above the end.

    Rows and lines differ where a quoted cell runs over several lines.
    """
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = []
    lines_above = [0]
    try:
        for row in reader:
            rows.append(row)
            lines_above.append(reader.line_num)
    except csv.Error:
        raise ReadError(f"A quote opened in line {lines_above[-1] + 1} is never closed.") from None
    return rows, lines_above


def _detect_delimiter(lines: list[str]) -> str:
    """The first delimiter that yields at least half as many numbers as the best one.

    The best may owe its count to cutting numbers in two, as a comma does at decimal commas.
    """
    counts = {delimiter: _count_numbers(lines, delimiter) for delimiter in _DELIMITER_NAMES}
    best_count = max(counts.values())
    if best_count == 0:
        raise ReadError(
            "No rows of delimited numbers were found; check the file, or give delimiter=."
        )
    return next(delimiter for delimiter, count in counts.items() if 2 * count >= best_count)


def _count_numbers(lines: list[str], delimiter: str) -> int:
    """How many cells of a few rows of data are numbers, if they are split at this delimiter."""
    try:
        all_rows, _ = split_rows(lines, delimiter)
    except ReadError:
        return 0
    rows = data_rows(all_rows)[:_ROWS_TO_COUNT_NUMBERS_IN]
    if not rows or median_high(map(len, rows)) < 2:
        return 0
    return sum(numbers.looks_numeric(cell) for row in rows for cell in row)
