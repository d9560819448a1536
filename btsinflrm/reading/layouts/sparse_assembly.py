"""The last step for a sparse curve, as `assembly` is for a curve on a grid."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm.errors import MissingDataWarning, ReadError
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.inputs.sparse_tables import ColumnNames
from btsinflrm.inputs.times import TimeScale
from btsinflrm.inputs.units import difference_in_units, units_of_columns
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.assembly import labels_of_rows, refuse_summary_row, with_variables
from btsinflrm.reading.layouts.notes import with_other_topics
from btsinflrm.reading.layouts.parts import Observed, Parts
from btsinflrm.reading.layouts.sparse_times import POINT_NUMBER, observed_in_matrix
from btsinflrm.reading.options import ReadOptions
from btsinflrm.reading.table import counts_up


def assemble_sparse(
    file_name: str, parts: Parts, value_name: str, options: ReadOptions, like: ColumnNames | None
) -> tuple[SparseCurves, CurveData]:
    """The sparse curves, and the record of their variables and notes.

    `like` has the names in the training table, if these are new curves.
    """
    refuse_summary_row(parts)
    labels = labels_of_rows(parts)
    if labels.has_duplicates:
        raise ReadError(
            f"The ids {listing(labels[labels.duplicated()].unique())} have several rows. Give each "
            "unit one row, or read a long table with id=, time= and value=."
        )
    observed = parts.observed or observed_in_matrix(parts, options)
    if np.isnan(observed.values).all():
        raise ReadError(f"There is no value in {value_name!r}, so the curves have no observations.")
    names = _distinct(ColumnNames(parts.id_name or "id", observed.time_name, value_name))
    if like is not None:
        _require_same_axes(parts, observed, like)

    curves = _as_sparse_curves(observed, labels, names)
    cells = pd.DataFrame(parts.values, labels, parts.point_names, copy=False)
    data = with_variables(cells, np.empty(0), parts, options)
    topics = {"curves": _describe_counts(curves, observed), "times": _describe_times(observed)}
    if observed.time_name == POINT_NUMBER and parts.numbering_note:
        topics["times"] += f", {parts.numbering_note}"
    return curves, replace(data, notes=with_other_topics(file_name, topics, data, parts, options))


def _distinct(names: ColumnNames) -> ColumnNames:
    """A wide table may call its ids or its matrix "time", which is our name for its headers."""
    id_name = f"{names.id} (id)" if names.id in names[1:] else names.id
    value_name = f"{names.value} (value)" if names.value == names.time else names.value
    return ColumnNames(id_name, names.time, value_name)


def _as_sparse_curves(observed: Observed, labels: pd.Index, names: ColumnNames) -> SparseCurves:
    # An empty row for each unit comes first: it fixes their order, and keeps those never observed.
    n_units = len(labels)
    units = np.concatenate([np.arange(n_units), observed.curves])
    cells = np.concatenate([np.zeros(n_units, dtype=int), np.arange(len(observed.curves))])
    table = pd.DataFrame(
        {
            names.id: labels[units],
            names.time: observed.times[cells],
            names.value: np.concatenate([np.full(n_units, np.nan), observed.values]),
        }
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MissingDataWarning)  # the notes count the file's empty rows
        return SparseCurves(table, id=names.id, time=names.time, value=names.value)


def _require_same_axes(parts: Parts, observed: Observed, like: ColumnNames) -> None:
    """Refuse other units, and mere positions where the model has times, or the reverse."""
    difference = difference_in_units(
        units_of_columns(observed.time_name, parts.value_name),
        units_of_columns(str(like.time), str(like.value)),
    )
    if difference:
        raise ReadError(difference)

    is_numbered = observed.time_name == POINT_NUMBER
    if is_numbered and like.time != POINT_NUMBER:
        raise ReadError(
            "Its points are only numbered, but those of the training curves were times. Put the "
            "times in the headers, or name a vector of them with grid=."
        )
    if like.time == POINT_NUMBER and not is_numbered and parts.observed is None:
        points = np.unique(observed.times)
        if not (points[0] == 1 and counts_up(points)):
            raise ReadError(
                "Its points have times, but those of the training curves were only numbered. If "
                'its columns are the same ones, in the same order, give grid="even".'
            )


def _describe_counts(curves: SparseCurves, observed: Observed) -> str:
    counts = curves.counts
    text = (
        f"{len(curves)} sparse, with {counts.sum()} observations of {curves.names.value!r}, "
        f"{counts.min()} to {counts.max()} each"
    )
    n_empty = np.isnan(observed.values).sum()
    return f"{text}; {n_empty} rows without a value left out" if n_empty else text


def _describe_times(observed: Observed) -> str:
    times = observed.times[~np.isnan(observed.values)]
    scale = TimeScale.of(times)
    span = scale.span(scale.positions(times, "the file"))
    return f"{span} ({observed.time_name!r}), {times.nunique()} different"
