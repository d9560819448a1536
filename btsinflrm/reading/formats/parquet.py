"""Parquet files, through polars."""

import io

import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.reading import source
from btsinflrm.reading.limits import require_shape
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import Table

_SAMPLED_BYTES = 256


def matches(content: bytes) -> bool:
    """Whether the bytes are Parquet. Text may start with PAR1 too, but has no zero bytes."""
    return content.startswith(b"PAR1") and b"\0" in content[:_SAMPLED_BYTES]


def read(content: bytes, options: ReadOptions) -> Table:
    """The file's table. Its size is checked from the metadata, before it is loaded."""
    try:
        scan = pl.scan_parquet(io.BytesIO(content))
        n_rows = scan.select(pl.len()).collect().item()
        require_shape(n_rows, n_columns=len(scan.collect_schema()))
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = source.first_line(error)
        raise ReadError(f"It is not a readable Parquet file ({cause}).") from None

    table = Table.from_typed_columns(frame.columns, frame.get_columns(), options.na)
    table.notes.append("Parquet")
    return table
