"""Parquet files, through pyarrow.

Parquet stores a repeated text once, so a small file can be huge when its cells are written out.
pyarrow tells the size first, which polars does not, and it keeps the order of categories.
"""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from btsinflrm.errors import ReadError
from btsinflrm.reading import source
from btsinflrm.reading.limits import require_shape, require_size
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import NOT_A_VALUE, Table

_SAMPLED_BYTES = 256
_BYTES_PER_TEXT = 16  # what polars takes for a cell of text, however short
_BYTES_PER_BATCH = 2**24
_TEXT_TYPES = (pl.String, pl.Categorical, pl.Enum)
# These store how each text differs from the last. pyarrow cannot read them as a dictionary.
_DELTA_ENCODINGS = {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"}
_SIGNS_OF_DAMAGE = (
    pa.ArrowException,
    pl.exceptions.PolarsError,
    pl.exceptions.PanicException,
    OSError,
    LookupError,
    ValueError,
)


def matches(content: bytes) -> bool:
    """Whether the bytes are Parquet. Text may start with PAR1 too, but has no zero bytes."""
    return content.startswith(b"PAR1") and b"\0" in content[:_SAMPLED_BYTES]


def read(content: bytes, options: ReadOptions) -> Table:
    """The file's table. Its size is checked before the memory for it is taken."""
    try:
        columns = _read_columns(content)
    except (ReadError, MemoryError):
        raise
    except _SIGNS_OF_DAMAGE as error:
        cause = source.first_line(error)
        raise ReadError(f"It is not a readable Parquet file ({cause}).") from None

    table = Table.from_typed_columns(list(columns), list(columns.values()), options.na)
    table = replace(table, notes=["Parquet"], known_point_names=options.known_point_names)
    return replace(table, names=table.as_point_names(table.names))


def _read_columns(content: bytes) -> dict[str, pl.Series]:
    """Each column by its name, with declared categories as an Enum."""
    file = pq.ParquetFile(pa.BufferReader(content))
    groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
    n_rows = sum(abs(group.num_rows) for group in groups)
    require_shape(n_rows, n_columns=len(file.schema_arrow))

    # Lists and bytes have no use here, and could be of any size, so they are never loaded.
    schema = _stored_types(content)
    unused = {name for name, dtype in schema.items() if dtype.is_nested() or dtype == pl.Binary}
    names = [name for name in schema if name not in unused]
    text_names = [name for name in names if schema[name] in _TEXT_TYPES]
    chunks = _chunks_by_column(groups)
    require_size(sum(abs(part.total_uncompressed_size) for name in names for part in chunks[name]))
    require_size(n_rows * len(text_names) * _BYTES_PER_TEXT)

    stored = _read_within_limit(content, names, text_names, chunks)
    pandas_types = _types_in_pandas(file)
    keeps_order = not (file.metadata.created_by or "").lower().startswith("polars")
    columns = {}
    for name, dtype in schema.items():
        if name in unused:
            columns[name] = pl.repeat(NOT_A_VALUE, n_rows, eager=True)
            continue
        column = _as_series(stored[name])
        if len(column) != n_rows:
            raise ValueError(f"column {name!r} has {len(column)} of its {n_rows} rows")
        pandas_type = pandas_types.get(name, "")
        if isinstance(dtype, pl.Enum):
            column = column.cast(dtype)
        elif dtype == pl.Categorical or pandas_type == "categorical":
            column = _as_categories(column, _dictionary(stored[name]) if keeps_order else [])
        elif pandas_type.startswith("period["):
            column = _as_periods(column, pandas_type)
        columns[name] = column
    return columns


def _stored_types(content: bytes) -> dict[str, pl.DataType]:
    """Each column's type. An extension, such as JSON, counts as the type that it is stored in."""
    schema = pl.scan_parquet(io.BytesIO(content)).collect_schema()
    return {
        name: dtype.ext_storage() if hasattr(dtype, "ext_storage") else dtype
        for name, dtype in schema.items()
    }


def _chunks_by_column(
    groups: Sequence[pq.RowGroupMetaData],
) -> dict[str, list[pq.ColumnChunkMetaData]]:
    """The description of each column's part in each group of rows."""
    chunks = defaultdict(list)
    for group in groups:
        for position in range(group.num_columns):
            chunk = group.column(position)
            chunks[chunk.path_in_schema].append(chunk)
    return chunks


def _read_within_limit(
    content: bytes,
    names: Sequence[str],
    text_names: Sequence[str],
    chunks: Mapping[str, Sequence[pq.ColumnChunkMetaData]],
) -> dict[str, pa.ChunkedArray]:
    """The named columns, with each repeated text held once, unless they are too large in full."""
    delta_names = {
        name
        for name in text_names
        if any(_DELTA_ENCODINGS.intersection(chunk.encodings) for chunk in chunks[name])
    }
    dictionary_names = [name for name in text_names if name not in delta_names]
    file = pq.ParquetFile(
        pa.BufferReader(content), read_dictionary=dictionary_names, pre_buffer=False
    )

    text_bytes = 0
    for name in delta_names:
        # No text is longer than its chunk, so that a batch of this many rows is small.
        longest = max(chunk.total_uncompressed_size for chunk in chunks[name])
        batch_size = max(_BYTES_PER_BATCH // max(longest, 1), 1)
        for batch in file.iter_batches(batch_size, columns=[name], use_threads=False):
            text_bytes += _bytes_in_full(batch.column(0))
            require_size(text_bytes)

    table = file.read(list(names), use_threads=False)
    table.validate(full=True)  # polars would panic at text that is not UTF-8
    columns = dict(zip(table.column_names, map(_as_stored, table.columns), strict=True))
    text_bytes += sum(_bytes_in_full(part) for n in dictionary_names for part in columns[n].chunks)
    require_size(text_bytes)
    return columns


def _as_stored(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A column without any extension type."""
    if not isinstance(column.type, pa.BaseExtensionType):
        return column
    return pa.chunked_array([part.storage for part in column.chunks], column.type.storage_type)


def _bytes_in_full(texts: pa.Array) -> int:
    """The length of all the texts, counting each repeat."""
    if not pa.types.is_dictionary(texts.type):
        return int(texts.nbytes)
    lengths = pc.binary_length(texts.dictionary.cast(pa.large_string()))
    return int(pc.sum(lengths.take(texts.indices), min_count=0).as_py())


def _as_series(column: pa.ChunkedArray) -> pl.Series:
    """A column for polars, with any dictionary written out."""
    if not pa.types.is_dictionary(column.type):
        return pl.Series(column)
    parts = [pl.Series(part.dictionary).gather(pl.Series(part.indices)) for part in column.chunks]
    return pl.concat(parts) if parts else pl.Series(dtype=pl.String)


def _dictionary(column: pa.ChunkedArray) -> list[str]:
    """The distinct texts as stored, which is how pandas and R keep the order of categories."""
    if not pa.types.is_dictionary(column.type):
        return []
    return [text for part in column.chunks for text in part.dictionary.to_pylist()]


def _as_categories(column: pl.Series, declared_levels: Sequence[str]) -> pl.Series:
    """A column as an Enum: the declared levels, and then any others in ascending order."""
    present = column.drop_nulls().unique().sort().cast(pl.String)
    levels = dict.fromkeys([*declared_levels, *present])
    return column.cast(pl.String).cast(pl.Enum(list(levels)))


def _as_periods(counts: pl.Series, pandas_type: str) -> pl.Series:
    """Periods as text, such as 2020-01. pandas stores their count since 1970."""
    frequency = pandas_type.removeprefix("period[").removesuffix("]")
    distinct = counts.drop_nulls().unique()
    texts = [str(pd.Period(ordinal=count, freq=frequency)) for count in distinct]
    return counts.replace_strict(distinct, texts, default=None, return_dtype=pl.String)


def _types_in_pandas(file: pq.ParquetFile) -> dict[str, str]:
    """What each column was in pandas, such as "categorical" or "period[M]", if pandas wrote it."""
    description = file.schema_arrow.pandas_metadata or {}
    types = {}
    for column in description.get("columns", []):
        is_categorical = column.get("pandas_type") == "categorical"
        name = str(column.get("field_name", column.get("name")))
        types[name] = "categorical" if is_categorical else str(column.get("numpy_type"))
    return types
