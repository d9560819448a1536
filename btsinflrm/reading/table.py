"""A file's cells under their headers, whatever the format."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.resources import progress_of
from btsinflrm.reading import numbers
from btsinflrm.reading.point_spelling import clock, without_thousands_separators

#: Stands in each cell of a column of lists or bytes, which can only be left out.
NOT_A_VALUE = "<list or bytes>"

_CELLS_PER_BLOCK = 4_000_000
_FEWEST_ROWS_OF_AN_INDEX = 4
_LONGEST_QUOTED_CELL = 40
# What pandas, readr and Parquet call an index that had no name.
_PLACEHOLDER_NAME = re.compile(r"unnamed: \d+|\.\.\.\d+|__index_level_\d+__", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Columns of cells, which are read as numbers or as labels once their role is known.

    Columns are known by position, since headers may be empty or repeat.
    """

    names: list[str]
    columns: list[pl.Series]  # text; or numbers and Enum categories, where the format has types
    row_numbers: Ints  # as the user would count them in the file
    row_word: str = "row"  # what the user would call a row: "row", "line" or "column"
    decimal: str = "."
    decimal_is_explicit: bool = False  # named by the user, rather than detected
    decimal_is_certain: bool = False  # named by the user, or seen in the numbers of a text file
    na: Sequence[str] = ()
    has_types: bool = False  # if so, a column of text is one that the file declares to be text
    time_zones: Mapping[str, str] = field(default_factory=dict)  # by header, where times hide them
    other_sheets: Sequence[str] = ()  # of the same workbook
    known_point_names: Sequence[str] = ()  # of the training set, if these are new curves
    notes: list[str] = field(default_factory=list)  # how the file was understood so far

    @classmethod
    def from_typed_columns(
        cls, names: Sequence[str], columns: Sequence[pl.Series], na: Sequence[str]
    ) -> Self:
        """A table from a format whose columns have types, such as Parquet or an R data frame.

        An Enum column, such as an R factor, keeps its levels and their order.
        """
        if not len(columns) or not len(columns[0]):
            raise ReadError("The table has no rows.")
        return cls(
            names=clean_names(names),
            columns=[_as_numbers_or_text(column) for column in columns],
            row_numbers=np.arange(1, len(columns[0]) + 1),
            na=na,
            has_types=True,
        )

    @property
    def n_rows(self) -> int:
        return len(self.row_numbers)

    @property
    def n_columns(self) -> int:
        return len(self.names)

    def position(self, name: str) -> int | None:
        """The column of this name; failing that, of this name in another letter case."""
        loose_matches = self._positions_by_name.get(normalised(name), [])
        exact_matches = [i for i in loose_matches if self.names[i] == name]
        matches = exact_matches or loose_matches
        if len(matches) > 1:
            raise ReadError(f"{len(matches)} columns are named {name!r}; rename all but one.")
        return matches[0] if matches else None

    def require_column(self, name: str, option: str) -> int:
        """The position of the column that an option names, which must be there."""
        position = self.position(name)
        if position is None:
            raise self.no_such_column(name, option)
        return position

    def no_such_column(self, name: str, option: str) -> ReadError:
        """The error for a name that is not among the headers, with a hint at the cause."""
        similar_names = difflib.get_close_matches(name, self.names, n=1)
        n_numeric_names = sum(map(numbers.looks_numeric, self.names))
        hint = ""
        if similar_names:
            hint = f" Did you mean {similar_names[0]!r}?"
        elif option == "response" and self.other_sheets:
            hint = (
                f" To take it from another sheet, give response_table=: {brief(self.other_sheets)}."
            )
        elif n_numeric_names >= self.n_columns - 1:
            hint = " If the file has no header, give header=False and name columns V1, V2, ..."
        return ReadError(f"No column {name!r} for {option}= among {brief(self.names)}.{hint}")

    def names_at(self, positions: Sequence[int]) -> list[str]:
        """The headers of these columns."""
        return [self.names[position] for position in positions]

    def positions_except(self, excluded: Collection[int]) -> list[int]:
        """The positions of all the other columns, in order."""
        excluded = set(excluded)
        return [position for position in range(self.n_columns) if position not in excluded]

    def numbers(self, positions: Sequence[int], progress: bool = False) -> Floats:
        """These columns as a matrix of floats, with NaN where missing. Other text is an error."""
        by_column = np.empty((len(positions), self.n_rows))
        text_indices = []
        for index, position in enumerate(positions):
            column = self.columns[position]
            if column.dtype.is_numeric():
                by_column[index] = column.cast(pl.Float64).to_numpy()
            else:
                text_indices.append(index)

        # Text is parsed many columns at a time, for speed, but not all at once, to save memory.
        columns_per_block = max(_CELLS_PER_BLOCK // self.n_rows, 1)
        block_starts = range(0, len(text_indices), columns_per_block)
        for start in progress_of(block_starts, len(block_starts), "blocks", progress):
            block = text_indices[start : start + columns_per_block]
            by_column[block] = self._parse_columns([positions[index] for index in block])

        for code in numbers.numeric_missing_codes(self.na):
            by_column[by_column == code] = np.nan
        return by_column.T

    def column_numbers(self, position: int) -> Floats:
        """One column as a vector of floats."""
        return self.numbers([position])[:, 0]

    def labels(self, position: int) -> pl.Series:
        """A column as text, with "" where it is empty and whole numbers without ".0"."""
        column = self.columns[position]
        text = _trimmed(column.cast(pl.String).fill_null("")).replace(numbers.UNCALCULATED, "")
        if column.dtype.is_float():
            text = text.str.strip_suffix(".0").replace("NaN", "")
        return text

    def levels(self, position: int) -> list[str] | None:
        """The categories that the file declares for a column, in order and spelled as `labels`."""
        dtype = self.columns[position].dtype
        if not isinstance(dtype, pl.Enum):
            return None
        return _trimmed(dtype.categories).unique(maintain_order=True).to_list()

    def require_calculated(self, position: int) -> None:
        """Refuse a column of a workbook that has a formula without a result."""
        column = self.columns[position]
        if column.dtype == pl.String and (column == numbers.UNCALCULATED).any():
            row = int((column == numbers.UNCALCULATED).arg_true()[0])
            raise self._not_a_number(numbers.UNCALCULATED, row, position)

    def as_point_names(self, names: Sequence[str]) -> list[str]:
        """Headers or labels that may be grid points, without any thousands separators."""
        plain_names = without_thousands_separators(
            names, self.decimal if self.decimal_is_certain else None
        )
        changes = {old: new for old, new in zip(names, plain_names, strict=True) if old != new}
        if not changes or not changes.keys().isdisjoint(self.known_point_names):
            return list(names)  # new curves keep a spelling that the training set kept
        old, new = next(iter(changes.items()))
        self.notes.append(f"points such as {old!r} read as {new!r}")
        return plain_names

    def is_text(self, position: int) -> bool:
        """Whether a column's cells are held as text, whatever they spell."""
        return not self.columns[position].dtype.is_numeric()

    def has_percent_signs(self, position: int) -> bool:
        """Whether any cell of a column ends in %."""
        return self.is_text(position) and bool(self.labels(position).str.ends_with("%").any())

    def is_numeric(self, position: int) -> bool:
        """Whether every cell of a column is a number or missing."""
        try:
            self.numbers([position])
        except ReadError:
            return False
        return True

    def counts_rows(self, position: int) -> bool:
        """Whether a column runs 0, 1, 2, ... or 1, 2, 3, ..., as an index does."""
        if self.n_rows < _FEWEST_ROWS_OF_AN_INDEX or not self.is_numeric(position):
            return False
        return counts_up(self.column_numbers(position))

    def describe_row(self, row: int) -> str:
        """Where the user finds this row in the file, such as "line 12"."""
        return f"{self.row_word} {self.row_numbers[row]}"

    def transposed(self, header_column: int, dropped_columns: Sequence[int]) -> Self:
        """The table with its rows as columns.

        The cells of `header_column` become the headers, and the old headers the first column.
        """
        body_columns = self.positions_except([header_column, *dropped_columns])
        n_new_rows = len(body_columns)

        # One long series is reordered and then sliced, which is fast however wide the table.
        as_text = [self.columns[position].cast(pl.String) for position in body_columns]
        column_major = pl.concat(as_text, rechunk=True)
        row_major_order = np.arange(len(column_major)).reshape(-1, self.n_rows).T.ravel()
        row_major = column_major.gather(row_major_order)
        new_columns = [row_major.slice(row * n_new_rows, n_new_rows) for row in range(self.n_rows)]

        old_headers = pl.Series(self.names_at(body_columns), dtype=pl.String)
        return replace(
            self,
            names=["", *self.as_point_names(self.labels(header_column).to_list())],
            columns=[old_headers, *new_columns],
            row_numbers=np.array(body_columns) + 1,
            row_word="column",
        )

    @cached_property
    def _positions_by_name(self) -> dict[str, list[int]]:
        """The columns that have each name, ignoring letter case and spacing."""
        positions: dict[str, list[int]] = {}
        for position, name in enumerate(self.names):
            positions.setdefault(normalised(name), []).append(position)
        return positions

    def _parse_columns(self, positions: Sequence[int]) -> Floats:
        """Columns of text as floats, with a row of the result for each column."""
        as_text = [self.columns[position].cast(pl.String) for position in positions]
        cells = pl.concat(as_text, rechunk=True)
        values, is_invalid = numbers.parse(cells, self.decimal, self.decimal_is_explicit, self.na)
        if is_invalid.any():
            cells = self._without_percent_signs(cells, values)
            values, is_invalid = numbers.parse(
                cells, self.decimal, self.decimal_is_explicit, self.na
            )
        if is_invalid.any():
            first_invalid = int(is_invalid.arg_true()[0])
            index, row = divmod(first_invalid, self.n_rows)
            raise self._not_a_number(as_text[index][row], row, positions[index])
        return values.to_numpy().reshape(len(positions), -1)

    def _without_percent_signs(self, cells: pl.Series, plain_numbers: pl.Series) -> pl.Series:
        """Columns laid end to end, without the % signs of those in which every number has one.

        Beside 12%, a bare 0.5 could be 0.5% or 50%. Only a bare 0 is the same either way.
        """
        is_bare = plain_numbers.fill_nan(0).fill_null(0).to_numpy() != 0
        has_bare_number = is_bare.reshape(-1, self.n_rows).any(axis=1)
        stays = pl.Series(np.repeat(has_bare_number, self.n_rows))
        return cells.zip_with(stays, cells.str.replace(r"(\d)\s*%\s*$", "${1}"))

    def _not_a_number(self, cell: str, row: int, position: int) -> ReadError:
        """The error for a cell, with its likely cause."""
        location = f"in {self.describe_row(row)} under {brief([self.names[position]])}"
        if cell == numbers.UNCALCULATED:
            return ReadError(f"The formula {location} was never calculated. {numbers.CALCULATE_IT}")

        shown = cell.strip()[:_LONGEST_QUOTED_CELL]
        place = f"{shown!r} {location}"
        side = numbers.limit_side(cell)
        if side is not None:
            limit, substitute = "a detection limit", "half the limit"
            if side == "above":
                limit, substitute = "a limit of measurement", "the limit"
            return ReadError(
                f"{place} is {side} {limit}, so its value is not known. Measure it again, write a "
                f'number in its place (such as {substitute}), or give na="{shown}" to take it as '
                "missing. The last two can bias the model near the limit."
            )

        if numbers.looks_numeric(cell):
            cure = f'The decimal mark was taken as "{self.decimal}"; correct it, or give decimal=.'
        elif numbers.looks_numeric(shown.removesuffix("%")):
            cure = "Write all of the column with % or all without, and with one decimal mark."
        else:
            cure = "Correct it, or name it with na= if it means a missing value."
        return ReadError(f"{place} is not a number. {cure}")


def clean_names(names: Sequence[str]) -> list[str]:
    """Headers without padding, and with "" for those that other software made up."""
    trimmed = [name.strip() for name in names]
    return ["" if _PLACEHOLDER_NAME.fullmatch(name) else name for name in trimmed]


def counts_up(values: Floats) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _trimmed(text: pl.Series) -> pl.Series:
    """Text without padding, and with plain spaces for no-break ones."""
    return text.str.strip_chars().str.replace_all("\u00a0", " ", literal=True)


def _as_numbers_or_text(column: pl.Series) -> pl.Series:
    """Dates and the like become text. Lists and bytes become `NOT_A_VALUE`."""
    if column.dtype.is_numeric() or column.dtype == pl.Enum:
        return column
    if column.dtype == pl.Categorical:  # categories, but in no declared order
        text = column.cast(pl.String)
        return text.cast(pl.Enum(text.drop_nulls().unique().sort()))
    if column.dtype == pl.Time:  # a plain cast would drop fractions of a second
        return column.dt.to_string("%H:%M:%S%.f")
    if column.dtype == pl.Duration:
        return _as_clocks(column.dt.total_microseconds() / 1e6)
    if column.dtype.is_nested() or column.dtype == pl.Binary:
        return pl.repeat(NOT_A_VALUE, len(column), eager=True)
    return column.cast(pl.String)


def _as_clocks(seconds: pl.Series) -> pl.Series:
    distinct = seconds.drop_nulls().unique()
    clocks = pl.Series([clock(value) for value in distinct], dtype=pl.String)
    return seconds.replace_strict(distinct, clocks, default=None, return_dtype=pl.String)
