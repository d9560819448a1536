"""Reading several curves for each unit, or sparse ones: each curve in turn, and then all together.

The variables come with the first curve in the file that `read_curves` was given.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from btsinflrm._options import Aggregate
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.inputs.units import units_of_columns
from btsinflrm.reading import dispatch, lookup
from btsinflrm.reading.curve_names import errors_naming_curve, option_for, with_options_for
from btsinflrm.reading.curve_set import UNNAMED, CurveSet
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.addresses import has_address
from btsinflrm.reading.layouts.assembly import assemble
from btsinflrm.reading.layouts.inventory import walk_data
from btsinflrm.reading.layouts.notes import describe_left_out
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.layouts.sparse_assembly import assemble_sparse
from btsinflrm.reading.layouts.sparse_times import POINT_NUMBER, TIME_IN_HEADERS
from btsinflrm.reading.layouts.unit_order import in_order_of
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.requests import Request
from btsinflrm.reading.source import errors_naming
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import Node

_LINES_ON_A_CURVE = 3  # the notes start with one each on the file, the curves and their points


@dataclass(frozen=True)
class _Found:
    """One curve as it stands in its file."""

    request: Request  # with the curve's place, if that was looked up
    file_name: str
    parts: Parts
    options: ReadOptions
    place: str
    is_guessed: bool  # whether only its likeness to the model's curve says that it is this one

    @property
    def source(self) -> tuple[object, ...]:
        """What is equal for two curves that were read from the same cells."""
        request, parts = self.request, self.parts
        return request.path, request.table, parts.matrix_name, parts.value_name, parts.point_names


def read_set(
    path: Path,
    requests: list[Request],
    shared: ReadOptions,
    aggregate: Aggregate | None,
    like: CurveSet | None,
) -> CurveSet:
    """Read the curves, with the options that they have `shared`, and match their rows."""
    if like is not None:
        variables = CurveData(pd.DataFrame(), like.y, np.empty(0), None, (), like.covariates)
        shared = replace(shared, variables_like=variables)
    for file, n_curves in Counter(request.path for request in requests).items():
        if n_curves > 1 and file.is_fifo():
            raise ReadError(f"{file}: A pipe cannot be read for several curves; save it as a file.")
    first_request = next(request for request in requests if request.path == path)
    n_in_table = Counter((request.path, request.table) for request in requests)

    found: list[_Found] = []
    for request in [first_request, *(other for other in requests if other is not first_request)]:
        is_shared = n_in_table[request.path, request.table] > 1
        cure = _cure_if_not_found(request, is_shared, is_first=not found)
        with errors_naming_curve(request.name, cure):
            found.append(_find(request, shared, aggregate, is_shared, found))

    first = found[0]
    curves: dict[str, CurveData | SparseCurves] = {}
    records = []
    for curve in found:
        request = curve.request
        is_shared = n_in_table[request.path, request.table] > 1
        cure = _other_file_cure(request, is_shared and curve.is_guessed)
        with errors_naming_curve(request.name, cure), errors_naming(request.path):
            curves[request.name], record = _assembled(curve, first)
        records.append(record)
    return CurveSet(
        curves={request.name: curves[request.name] for request in requests},
        y=records[0].y,
        groups=records[0].groups,
        notes=_notes(found, records),
        covariates=records[0].covariates,
        subjects=records[0].subjects,
    )


def _cure_if_not_found(request: Request, is_shared: bool, is_first: bool) -> str:
    like = request.like
    if is_shared or request.curves or request.value:
        return _other_file_cure(request, is_shared)
    if like is None and is_first and request.name != UNNAMED:
        return "If it has no curves, give a file of curves in its place, and it as response_file=."
    if isinstance(like, SparseCurves) and like.names.time not in (TIME_IN_HEADERS, POINT_NUMBER):
        return f"In training, the ids, times and values were called {listing(like.names)}."
    return ""


def _other_file_cure(request: Request, is_shared: bool) -> str:
    if request.like is None or not is_shared:
        return ""
    return f"If it is in another file, give {option_for(request.name, 'files', 'FILE')}."


def _find(
    request: Request,
    shared: ReadOptions,
    aggregate: Aggregate | None,
    is_shared: bool,
    earlier: list[_Found],
) -> _Found:
    first = earlier[0] if earlier else None
    if first is not None and not _needs_variables(request, first):
        shared = _without_variables(shared)
    # The columns of ids and times may still be taken from the first curve, or from the model.
    is_complete = first is None and request.like is None
    provisional = request if is_complete else replace(request, value=None)
    loaded, table = _load(request, _options(provisional, shared))
    if table != request.table:
        request, is_shared = replace(request, table=table), False
    data = loaded.contents.data

    with errors_naming(request.path):
        if first is not None and request.path != first.request.path:
            request = _with_id_of(first, request, data)
        if request.like is not None:
            request = lookup.located(request, data, is_shared)
    options = loaded.with_response_file(_options(request, shared))
    if first is None and aggregate:
        options = replace(options, aggregate=aggregate)
    n_units = None if first is None else _count_in(data, first.parts.n_curves)
    parts = dispatch.parts_of(loaded, options, n_units)

    is_guessed = request.like is not None and not request.curves and not request.value
    place = lookup.place_of(parts, request, data)
    curve = _Found(request, loaded.file_name, parts, options, place, is_guessed)
    with errors_naming(request.path):
        if is_guessed and is_shared:
            lookup.require_own_values(parts, request)
        for other in earlier:
            _require_other_cells(curve, other)
    return curve


def _load(request: Request, options: ReadOptions) -> tuple[dispatch.Loaded, str | None]:
    """The contents, and their sheet. Among several, a model's curve is on the one of its name."""
    try:
        return dispatch.load(request.path, options), request.table
    except ReadError as error:
        if request.like is not None and request.name and not request.table:
            with suppress(ReadError):
                on_own_sheet = replace(options, table=request.name)
                return dispatch.load(request.path, on_own_sheet), request.name
        raise error from None


def _options(request: Request, shared: ReadOptions) -> ReadOptions:
    """The options of one curve, without those that only another layout takes."""
    like, training = request.like, shared.variables_like
    if isinstance(like, CurveData) and training is not None:
        like = replace(like, y=training.y, covariates=training.covariates)
    takes_time = request.value or request.layout == "columns"
    is_alone = request.name == UNNAMED and like is None  # then every option must be meant for it
    return replace(
        shared,
        curves=request.curves,
        value=request.value,
        id=request.id,
        time=request.time if takes_time or is_alone else None,
        grid=request.grid,
        table=request.table,
        layout=request.layout if is_alone or not request.value else None,
        is_sparse=request.is_sparse,
        like=like if isinstance(like, CurveData) else None,
    )


def _needs_variables(request: Request, first: _Found) -> bool:
    """Whether the variables lie beside this curve too, and so help to tell where it is."""
    is_wide = not request.value and not first.parts.value_name
    is_same_table = request.table == first.request.table or not request.table
    return is_wide and request.path == first.request.path and is_same_table


def _without_variables(options: ReadOptions) -> ReadOptions:
    return replace(
        options,
        response=None,
        group=None,
        covariates=(),
        categories=(),
        subject=None,
        response_file=None,
        response_table=None,
        response_is_in_same_file=False,
    )


def _with_id_of(first: _Found, request: Request, data: Table | Node) -> Request:
    """Another file has its ids under the first file's header if it has that, or else its own."""
    name = first.parts.id_name
    if not name or request.id not in (None, first.request.id):
        return request
    tables = lookup.tables_in(data, request.table).values()
    if any(table.position(name) is not None for table in tables):
        return replace(request, id=name)
    is_vector = isinstance(data, Node) and has_address(data, name)
    return request if request.value or is_vector else replace(request, id=None)


def _count_in(data: Table | Node, n_units: int) -> int | None:
    """The number of units, if it can tell which matrix holds the curves and which way they lie."""
    matrices = [] if isinstance(data, Table) else [n for _, n in walk_data(data) if n.is_matrix]
    return n_units if any(n_units in matrix.data.shape for matrix in matrices) else None


def _require_other_cells(curve: _Found, other: _Found) -> None:
    """Refuse to take the same cells for two curves of a model, unless they can be both."""
    if curve.source != other.source or not (curve.is_guessed or other.is_guessed):
        return
    like, other_like = curve.request.like, other.request.like
    if isinstance(like, CurveData) and isinstance(other_like, CurveData):
        are_two_ranges = like.grid.max() < other_like.grid.min() or (
            other_like.grid.max() < like.grid.min()
        )
        if are_two_ranges or np.array_equal(like.X, other_like.X, equal_nan=True):
            return
    raise ReadError(
        f"It has only one set of columns for both this curve and {other.request.name!r}, so one "
        "of the two is missing. Say where each is with curves=."
    )


def _assembled(curve: _Found, first: _Found) -> tuple[CurveData | SparseCurves, CurveData]:
    """A finished curve in the order of the first, and the record of its variables and notes."""
    request, parts, options = curve.request, curve.parts, curve.options
    if curve is not first:
        is_same_file = request.path == first.request.path
        parts = in_order_of(first.parts, first.request.name, parts, is_same_file, options)
        # The response is kept, to check that it is not among this curve's points either.
        options = replace(_without_variables(options), response=first.options.response)

    if request.is_sparse:
        if request.grid and parts.observed and request.name == UNNAMED:
            raise ReadError("The times of a sparse long table are its own; leave out grid=.")
        names = request.like.names if isinstance(request.like, SparseCurves) else None
        value_name = curve.place or request.name or "value"
        return assemble_sparse(curve.file_name, parts, value_name, options, names)

    if request.like is None and not parts.value_name:
        named = parts.units_of_columns.completed_by(units_of_columns("", curve.place))
        parts = replace(parts, units_of_columns=named)
    data = assemble(curve.file_name, parts, options)
    return data, data


def _notes(found: list[_Found], records: list[CurveData]) -> tuple[str, ...]:
    """The lines on each curve, then those on the variables, and what no curve has used."""
    if found[0].request.name == UNNAMED:
        return records[0].notes
    lines = []
    for curve, record in zip(found, records, strict=True):
        name = curve.request.name
        heading, *details = record.notes[:_LINES_ON_A_CURVE]
        if curve.parts.value_name not in ("", name) and not curve.request.is_sparse:
            details[0] += f"; from the column {curve.parts.value_name!r}"
        lines += [f"Curve {name!r} in {heading}", *(with_options_for(name, x) for x in details)]
    on_variables = records[0].notes[_LINES_ON_A_CURVE:-1]
    return (*lines, "For all curves:", *on_variables, describe_left_out(_unused(found, records[0])))


def _unused(found: list[_Found], first_record: CurveData) -> list[str]:
    """The columns and objects that every curve of their file has left out."""
    used = {variable.name for variable in found[0].options.variables}
    if first_record.subjects is not None:
        used.add(str(first_record.subjects.name))
    by_table: dict[tuple[Path, str | None], list[str]] = {}
    for curve in found:
        left_out = set(curve.parts.left_out) - used
        key = curve.request.path, curve.request.table
        by_table[key] = [
            name for name in by_table.get(key, curve.parts.left_out) if name in left_out
        ]
    return list(dict.fromkeys(name for names in by_table.values() for name in names))
