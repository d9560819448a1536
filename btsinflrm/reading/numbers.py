"""How numbers and missing values are spelled in the cells of a table."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import polars as pl

from btsinflrm.errors import ReadError

_SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!")
#: The spellings of a missing value, in lower case.
MISSING = ("", "na", "n/a", "nan", "<na>", "null", "none", ".", *_SPREADSHEET_ERRORS)
#: Stands in the cell of a formula that was saved without its result.
UNCALCULATED = "=(uncalculated)"
CALCULATE_IT = "Open the workbook in a spreadsheet program and save it, which stores the results."

_TYPESET_MINUS = "\u2212"
_SIGN = f"[-+{_TYPESET_MINUS}]?"
_EXPONENT = r"([eE][-+]?\d+)?"
# Digits with any dots and commas among or before them, but not after.
_NUMBER = re.compile(rf"{_SIGN}(\d[\d.,]*|[.,]\d+)(?<![.,]){_EXPONENT}")
# Three kinds of space, and the Swiss apostrophe, separate thousands under either decimal mark.
_OTHER_THOUSANDS_SEPARATORS = " \u00a0\u202f'"
_SAMPLED_CELLS = 200_000
_ROWS_SEARCHED_FOR_FRACTIONS = 10

# What laboratories write for a value that they could not measure, in lower case.
_BOUND = r"=?\s*([-+]?[.,]?\d.*|l?lo[dq]|ulo[dq]|[mq]?dl|ql|rl|limit)"
_BELOW_LIMIT = re.compile(
    rf"[<\u2264]{_BOUND}|n\.? ?d\.?|n/d|b\.?[dq]\.?l\.?|bl[dq]|l?lo[dq]|traces?"
    r"|(not|non)[- ]?detect(ed)?|(below|less than) .+"
)
_ABOVE_LIMIT = re.compile(rf"[>\u2265]{_BOUND}|uloq|alq|over(flow| ?range)?|(above|more than) .+")


def looks_numeric(cell: str) -> bool:
    """Whether a cell could be a number under either decimal mark.

    This is for finding the layout of a file. Values are read by the stricter `parse`.
    """
    return _NUMBER.fullmatch(cell.strip()) is not None


def looks_like_text(cell: str) -> bool:
    """Whether a cell is neither a number nor a missing value."""
    return cell.strip().lower() not in MISSING and not looks_numeric(cell)


def limit_side(cell: str) -> Literal["below", "above"] | None:
    """Whether a cell such as <16, n.d. or >ULOQ stands for a value below or above a limit."""
    text = cell.strip().lower()
    if _BELOW_LIMIT.fullmatch(text):
        return "below"
    return "above" if _ABOVE_LIMIT.fullmatch(text) else None


def missing_spellings(na: Sequence[str]) -> list[str]:
    """The usual spellings of a missing value and the user's, in lower case."""
    return [*MISSING, *(code.lower() for code in na)]


def numeric_missing_codes(na: Sequence[str]) -> list[float]:
    """Those of the user's spellings of a missing value that are numbers, such as -999."""
    codes = pl.Series(list(na), dtype=pl.String).str.replace(",", ".")
    return codes.cast(pl.Float64, strict=False).drop_nulls().to_list()


def decimal_mark(cells: pl.DataFrame, delimiter: str | None) -> str:
    """The decimal mark that most cells use.

    It is refused if it is the unusual mark for such a file and always stands as in 1,234, since
    it could then as well separate thousands.
    """
    sample = _sample_of_cells(cells)
    with_dot = _fractions(sample, ".")
    with_comma = _fractions(sample, ",")
    if len(with_comma) > len(with_dot):
        mark, fractions = ",", with_comma
    else:
        mark, fractions = ".", with_dot

    customary_mark = "," if delimiter == ";" else "."
    could_be_thousands = fractions.str.contains(rf"^{_SIGN}[1-9]\d{{0,2}}[{mark}]\d{{3}}$")
    if mark != customary_mark and len(fractions) and could_be_thousands.all():
        raise ReadError(
            f'In {fractions[0]!r}, "{mark}" could mark decimals or thousands. Give the decimal '
            'mark: decimal="." or decimal=",".'
        )
    return mark


def has_fractions(cells: pl.DataFrame, mark: str) -> bool:
    """Whether the first rows have numbers with decimals after this mark."""
    return len(_fractions(_sample_of_cells(cells.head(_ROWS_SEARCHED_FOR_FRACTIONS)), mark)) > 0


def parse(
    cells: pl.Series, mark: str, mark_is_explicit: bool, na: Sequence[str]
) -> tuple[pl.Series, pl.Series]:
    """The cells as floats, and a mask of those that are neither numbers nor missing."""
    # Most cells need only a cast, which is fast. The rest are tidied and cast again.
    if mark == ".":
        values = cells.cast(pl.Float64, strict=False)
    else:
        values = cells.clear(len(cells)).cast(pl.Float64)  # all null: the cast knows only dots
    unparsed_positions = (values.is_null() & cells.is_not_null()).arg_true()
    is_invalid = pl.repeat(False, len(cells), eager=True)

    if len(unparsed_positions):
        text = cells.gather(unparsed_positions).str.strip_chars()
        retried = _plain_spelling(text, mark, mark_is_explicit).cast(pl.Float64, strict=False)
        is_missing = text.str.to_lowercase().is_in(missing_spellings(na))
        values = values.scatter(unparsed_positions, retried)
        is_invalid = is_invalid.scatter(unparsed_positions, retried.is_null() & ~is_missing)
    return values, is_invalid


def _sample_of_cells(cells: pl.DataFrame) -> pl.Series:
    """The trimmed cells of evenly spaced rows, as one series."""
    row_step = cells.height * cells.width // _SAMPLED_CELLS + 1
    rows = np.arange(0, cells.height, row_step)

    # Whole-frame operations of polars take time that grows as the square of the width, so the
    # columns are laid end to end instead.
    end_to_end = pl.concat(cells.get_columns(), rechunk=False)
    column_starts = np.arange(cells.width) * cells.height
    positions = np.add.outer(column_starts, rows).ravel()
    return end_to_end.gather(positions).drop_nulls().str.strip_chars()


def _fractions(cells: pl.Series, mark: str) -> pl.Series:
    """The cells that are numbers with decimals after this mark."""
    return cells.filter(cells.str.contains(rf"^{_SIGN}\d*[{mark}]\d+{_EXPONENT}$"))


def _plain_spelling(text: pl.Series, mark: str, mark_is_explicit: bool) -> pl.Series:
    """Numbers respelled with a decimal point, a plain minus and no thousands separators.

    Thousands separators are accepted only in a number that also has decimals, or when the user
    named the decimal mark. Any other cell that holds the other mark becomes null.
    """
    other_mark = "," if mark == "." else "."
    separator = f"[{other_mark}{_OTHER_THOUSANDS_SEPARATORS}]"
    decimals = rf"([{mark}]\d+)"
    if mark_is_explicit:
        decimals += "?"
    grouped_number = rf"^[-+]?[1-9]\d{{0,2}}({separator}\d{{3}})+{decimals}$"

    cell = pl.col("cell").str.replace(_TYPESET_MINUS, "-", literal=True)
    ungrouped = (
        pl.when(cell.str.contains(grouped_number))
        .then(cell.str.replace_all(separator, ""))
        .when(~cell.str.contains(other_mark, literal=True))
        .then(cell)
    )
    with_decimal_point = ungrouped.str.replace(mark, ".", literal=True)
    return text.to_frame("cell").select(with_decimal_point).to_series()
