"""The layout of a table of new curves, told by where the model's points are found in it.

They are its headers, or fill a column once (curves in columns), or many times (a long table).
"""

from collections import Counter
from dataclasses import replace

import pandas as pd
import polars as pl

from btsinflrm.errors import ReadError
from btsinflrm.inputs.axis import Axis, axis_of_labels, model_axis, on_scale_of, share_in_common
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.points import family, respelled
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.addresses import last_name
from btsinflrm.reading.layouts.selection import LEAST_OVERLAP
from btsinflrm.reading.layouts.wide import is_named_like_grid
from btsinflrm.reading.numbers import looks_numeric
from btsinflrm.reading.options import NO_HEADER_ABOVE_COLUMNS, ReadOptions
from btsinflrm.reading.table import Table

_FEWEST_POINTS = 3
_LEADING_COLUMNS = 2  # with curves in columns, an index may stand in front of the grid
_MOST_COLUMNS_OF_LONG_TABLE = 30


def with_layout_found(table: Table, options: ReadOptions) -> ReadOptions:
    """The options with those added that describe the table, unless the user has given any."""
    like = options.like
    if like is not None and options.layout == "columns":
        _require_header(table, 0)
    if like is None or options.layout or options.value or options.curves:
        return options
    model = model_axis(like.X.columns, like.grid, options.date_format)
    if _share_of_points(table.names, like, model, options) >= LEAST_OVERLAP:
        return options

    is_narrow = table.n_columns <= _MOST_COLUMNS_OF_LONG_TABLE
    positions = range(table.n_columns if is_narrow else _LEADING_COLUMNS)
    for position in _columns_of_points(table, positions, like, model, options):
        if table.labels(position).is_duplicated().any() or (is_narrow and _has_one_id(table)):
            long_options = _as_long_table(table, position, like, options)
            if long_options is not None:
                return long_options
        elif position < _LEADING_COLUMNS:
            _require_header(table, position)
            return replace(options, layout="columns", time=table.names[position] or None)
    return options


def _require_header(table: Table, position: int) -> None:
    """Refuse curves in columns whose first point was taken for their names."""
    numbering = [str(number) for number in range(table.n_columns)]  # as pandas writes it
    if table.names == numbering or not all(map(looks_numeric, table.names)):
        return
    if table.n_rows < 2 or not table.is_numeric(position):
        return
    first, second = table.column_numbers(position)[:2]
    header = float(pd.to_numeric(table.names[position].replace(",", "."), errors="coerce"))
    step = second - first
    if abs(header - (first - step)) < abs(step) / 2:  # the header is one step before the first row
        raise ReadError(NO_HEADER_ABOVE_COLUMNS)


def _has_one_id(table: Table) -> bool:
    """Whether a column repeats one text, as the ids do in a long table of a single curve."""
    return any(
        table.labels(position).n_unique() == 1 and not table.is_numeric(position)
        for position in range(table.n_columns)
    )


def _columns_of_points(
    table: Table, positions: range, like: CurveData, model: Axis, options: ReadOptions
) -> list[int]:
    """The columns that may hold the points: first those with the model's, then those named so.

    A name alone comes last, since a "date" or an "age" may also describe each whole curve.
    """
    # Rows may be dated too, in front of headers that are meant as points but do not fit.
    headers = _point_like(table.names) if options.header else []
    has_models_headers = bool(headers) and family(headers[0]) == family(like.X.columns[0])

    shares = {}
    for position in positions:
        labels = _point_like(table.labels(position).unique(maintain_order=True).to_list())
        if len(labels) < _FEWEST_POINTS or _has_other_role(table, position, options):
            continue
        is_named = is_named_like_grid(table.names[position]) or _are_dates(labels, model, options)
        is_named = is_named and not has_models_headers
        if not is_named and not _could_be_points(table, position):
            continue
        share = _share_of_points(labels, like, model, options)
        if share >= LEAST_OVERLAP or (is_named and len(headers) < len(like.grid)):
            # A rising curve may lie in the model's range by chance, so it gets no precedence.
            is_repeated = table.labels(position).is_duplicated().any()
            shares[position] = share if is_named or is_repeated else 0
    return sorted(shares, key=lambda position: -shares[position])


def _are_dates(labels: list[str], model: Axis, options: ReadOptions) -> bool:
    """Whether these are dates as the model's points are, though perhaps of another period."""
    axis = axis_of_labels(pd.Index(labels), options.date_format) if model.kind == "dates" else None
    return axis is not None and axis.kind == "dates"


def _has_other_role(table: Table, position: int, options: ReadOptions) -> bool:
    """Whether a column is the response, a covariate or the like."""
    names = {normalised(last_name(variable.name)) for variable in options.variables}
    return normalised(table.names[position]) in names


def _could_be_points(table: Table, position: int) -> bool:
    """Any column of numbers may happen to lie in the model's range, and an index counts rows."""
    if not table.is_numeric(position):
        return True
    values = pd.Series(table.column_numbers(position)).drop_duplicates()
    is_ordered = values.is_monotonic_increasing or values.is_monotonic_decreasing
    is_repeated = len(values) <= table.n_rows / 2
    return not table.counts_rows(position) and (is_ordered or is_repeated)


def _share_of_points(names: list[str], like: CurveData, model: Axis, options: ReadOptions) -> float:
    """1 if the names include those of the model's points, or else the overlap of their ranges."""
    if {normalised(name) for name in like.X.columns} <= {normalised(name) for name in names}:
        return 1
    new = axis_of_labels(pd.Index(_point_like(names)), options.date_format)
    new = None if new is None else on_scale_of(model, new)
    return 0 if new is None else share_in_common(new, model)


def _point_like(names: list[str]) -> list[str]:
    """The largest set of names that differ only in their numbers."""
    families = [family(name) for name in respelled(names)]
    sizes = Counter(filter(None, families))
    if not sizes:
        return []
    [(largest, _)] = sizes.most_common(1)
    return [name for name, its_family in zip(names, families, strict=True) if its_family == largest]


def _as_long_table(
    table: Table, time_column: int, like: CurveData, options: ReadOptions
) -> ReadOptions | None:
    """The options for a long table with these points, or None if no column can be its ids."""
    times = table.labels(time_column)
    others = table.positions_except([time_column])
    if options.id:
        others = [table.require_column(options.id, "id")]
    id_columns = [i for i in others if _tells_curves_apart(table.labels(i), times)]
    if not id_columns:
        return None

    # A date or a response that differs from curve to curve tells them apart too, but is no label.
    id_column = min(id_columns, key=lambda position: _unlike_an_id(table, position, options))
    value_columns = [
        position
        for position in table.positions_except([time_column, *id_columns])
        if _varies_within_curves(table, position, id_column)
    ]
    trained_on = normalised(like.units.values or "")
    named_alike = [i for i in value_columns if normalised(table.names[i]) == trained_on]
    value_columns = named_alike or value_columns
    time, id_name = table.names[time_column], table.names[id_column]
    if len(value_columns) != 1:
        choices = table.names_at(value_columns or table.positions_except([time_column, id_column]))
        raise ReadError(
            f"It looks like a long table, with points in {time!r} and ids in {id_name!r}, but it "
            f"is unclear which of {brief(choices)} holds the values. Keep only that one, or give "
            "id=, time= and value=."
        )

    value = table.names[value_columns[0]]
    table.notes.append(f"points from {time!r} and values from {value!r}")
    return replace(options, id=id_name, time=time, value=value)


def _unlike_an_id(table: Table, position: int, options: ReadOptions) -> tuple[bool, ...]:
    """A sort key: what speaks against a column as the ids, with the strongest reason first."""
    name = table.names[position]
    is_subject = normalised(name) == normalised(options.subject or "")
    is_variable = _has_other_role(table, position, options) and not is_subject
    return is_variable, is_named_like_grid(name), table.is_numeric(position)


def _tells_curves_apart(ids: pl.Series, times: pl.Series) -> bool:
    """Whether each id has each point at most once, and most of the points."""
    is_full = 2 * len(ids) > ids.n_unique() * times.n_unique()
    return is_full and not pl.DataFrame({"id": ids, "time": times}).is_duplicated().any()


def _varies_within_curves(table: Table, position: int, id_column: int) -> bool:
    if not table.names[position] or not table.is_numeric(position) or table.counts_rows(position):
        return False
    by_curve = pd.Series(table.column_numbers(position)).groupby(table.labels(id_column).to_numpy())
    return bool((by_curve.nunique() > 1).any())
