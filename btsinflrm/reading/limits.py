"""Limits on the size of a file.

A small file can unpack to a huge one, or claim to hold a huge array, so sizes are checked before
memory is allocated.
"""

from btsinflrm.errors import ReadError

_GIB = 2**30
MAX_BYTES = _GIB
MAX_CELLS = 200_000_000
MAX_COLUMNS = 100_000
MAX_SPECTRA = 1_000_000  # with a grid or a header each, as in an instrument's files

_LOAD_IT_YOURSELF = "Load it in Python and pass the array."


def require_shape(n_rows: int, n_columns: int) -> None:
    """Refuse a table with too many columns or cells."""
    if n_columns > MAX_COLUMNS or n_rows * n_columns > MAX_CELLS:
        raise ReadError(
            f"{n_rows:,} rows by {n_columns:,} columns is beyond the limit of {MAX_COLUMNS:,} "
            f"columns and {MAX_CELLS:,} cells. {_LOAD_IT_YOURSELF}"
        )


def require_size(n_bytes: int) -> None:
    """Refuse a file of too many bytes."""
    if n_bytes > MAX_BYTES:
        raise ReadError(
            f"It holds more than the limit of {MAX_BYTES / _GIB:g} GiB. {_LOAD_IT_YOURSELF}"
        )


class Budget:
    """A limit on a running total over one file, such as the cells of all its arrays."""

    def __init__(self, limit: int, unit: str) -> None:
        self.limit = limit
        self.unit = unit
        self.remaining = limit

    def spend(self, count: int) -> None:
        """Add to the total, and refuse the file if that passes the limit."""
        self.remaining -= max(count, 0)  # a damaged file may claim a negative length
        if self.remaining < 0:
            raise ReadError(
                f"It holds more than the limit of {self.limit:,} {self.unit}. Save only the curves "
                "and what goes with them."
            )


def cell_budget() -> Budget:
    """A new budget for the cells of one file."""
    return Budget(MAX_CELLS, "cells")


def spectrum_budget() -> Budget:
    """A new budget for the spectra of one file or folder."""
    return Budget(MAX_SPECTRA, "spectra")
