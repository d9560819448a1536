"""Small Parquet files whose repeated text is huge when written out."""

from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

TEXT = "x" * 1_000_000
ROWS_PER_GROUP = 20
N_GROUPS = 60
N_ROWS = ROWS_PER_GROUP * N_GROUPS

#: Each way to store text, with the options that make pyarrow use it.
ENCODINGS = {
    "dictionary": {},
    "plain": {"use_dictionary": False},
    "delta": {"use_dictionary": False, "column_encoding": {"id": "DELTA_BYTE_ARRAY"}},
}
KINDS = (*ENCODINGS, "polars_category")


def write_repeated_text(folder: Path, kind: str) -> Path:
    """Write a file of 1.2 GB of text, stored in one of the `KINDS` of way."""
    path = folder / f"repeated_{kind}.parquet"
    points = ("900", "910", "920")
    if kind not in ENCODINGS:
        text = pl.Series([TEXT], dtype=pl.Categorical).gather([0] * N_ROWS)
        frame = pl.DataFrame({"id": text} | dict.fromkeys(points, [0.5] * N_ROWS))
        frame.write_parquet(path, statistics=False)
        return path

    group = pa.table(
        {"id": [TEXT] * ROWS_PER_GROUP} | dict.fromkeys(points, [0.5] * ROWS_PER_GROUP)
    )
    options = {"compression": "zstd", "write_statistics": False, **ENCODINGS[kind]}
    with pq.ParquetWriter(path, group.schema, **options) as writer:
        for _ in range(N_GROUPS):
            writer.write_table(group)
    return path


def write_huge_parquet(folder: Path) -> list[Path]:
    """Write a file of each kind, and return their paths."""
    return [write_repeated_text(folder, kind) for kind in KINDS]
