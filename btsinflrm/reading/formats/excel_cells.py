"""A sheet's cells as the text that its user sees: exact numbers, times, and merged values."""

from collections.abc import Mapping, Sequence

import fastexcel
import numpy as np
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.reading.formats.cells import empty_rows
from btsinflrm.reading.formats.excel_markup import Cell, Merge
from btsinflrm.reading.point_spelling import clock

#: How fastexcel spells the day of a time without a date, in Excel's two calendars.
DAY_ZERO = ("1899-12-31 ", "1904-01-01 ")
_SECONDS_IN_DAY = 86400
_LONGEST_DURATION = 366 * _SECONDS_IN_DAY  # a longer one is a date


class SheetCells:
    """The text of each cell. Columns are laid end to end, as one long series is far faster."""

    def __init__(self, as_text: fastexcel.ExcelSheet) -> None:
        self.height = as_text.height
        self.width = as_text.width
        # fastexcel keeps the empty rows above a table, but not the empty columns to its left.
        self._first_column = as_text.available_columns()[0].absolute_index
        self._text = _end_to_end(as_text)

    def frame(self) -> pl.DataFrame:
        """The cells in their rows and columns."""
        starts = range(0, len(self._text), self.height)
        return pl.DataFrame({str(start): self._text.slice(start, self.height) for start in starts})

    def restore_digits(self, as_floats: fastexcel.ExcelSheet) -> None:
        """Spell in full the numbers that fastexcel, as text, rounded to nine decimals.

        A cell of text, such as the id 1.10, is never rounded, and so stays as it was typed.
        """
        floats = _end_to_end(as_floats)
        was_rounded = self._text.cast(pl.Float64, strict=False) != floats
        self._text = floats.cast(pl.String).zip_with(was_rounded.fill_null(False), self._text)

    def may_hold_times(self) -> bool:
        """Whether any cell is spelled as a time without a date is."""
        return any(self._text.str.starts_with(day).any() for day in DAY_ZERO)

    def restore_times(self, as_durations: fastexcel.ExcelSheet) -> None:
        """Spell times as 20:00, and durations as 27:00, and not as dates near the year 1900."""
        seconds = _end_to_end(as_durations).dt.total_milliseconds() / 1000
        if (seconds < _SECONDS_IN_DAY).any():
            positions = seconds.is_between(0, _LONGEST_DURATION).arg_true()
            clocks = [clock(value) for value in seconds.gather(positions)]
            self._text = self._text.scatter(positions, clocks)

    def write(self, texts: Mapping[Cell, str]) -> None:
        """Put text into cells. Those beyond the sheet's values are passed over."""
        by_position = {}
        for (row, sheet_column), text in texts.items():
            column = sheet_column - self._first_column
            if 0 <= row < self.height and 0 <= column < self.width:
                by_position[column * self.height + row] = text
        positions = sorted(by_position)
        if positions:
            self._text = self._text.scatter(positions, [by_position[i] for i in positions])

    def fill_merges(self, merges: Sequence[Merge], across: bool) -> int:
        """Repeat each merged value down its rows, or also across. Return how many were repeated.

        A row that holds nothing else stays empty, since it only makes the row above it taller.
        """
        if not merges:
            return 0
        own_positions = np.arange(len(self._text)).reshape(self.width, self.height)
        sources = own_positions.copy()
        n_covered = 0
        for first, last in merges:
            left = first.column - self._first_column
            right = last.column - self._first_column if across else left
            if 0 <= left < self.width and 0 <= first.row < self.height:
                covered = sources[left : right + 1, first.row : last.row + 1]
                covered[:] = own_positions[left, first.row]
                n_covered += covered.size
            if n_covered > sources.size:
                raise ReadError("It is damaged: its merged cells overlap. Save it again.")

        spacer_rows = empty_rows(self.frame())
        sources[:, spacer_rows] = own_positions[:, spacer_rows]
        repeated = np.unique(sources[sources != own_positions])
        self._text = self._text.gather(sources.ravel())
        return self._text.gather(repeated).count()


def _end_to_end(sheet: fastexcel.ExcelSheet) -> pl.Series:
    return pl.concat(sheet.to_polars().get_columns(), rechunk=True)
