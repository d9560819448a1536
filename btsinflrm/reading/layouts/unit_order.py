"""Putting the rows of a further curve into the order of the first curve's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm._types import Ints
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import listing, normalised
from btsinflrm.reading.layouts.parts import Observed, Parts
from btsinflrm.reading.options import ReadOptions

_NO_ROW = -1
_OFFER_ORDER = 'If both list the same units in the same order, give join="order".'


def in_order_of(
    first: Parts, first_name: str, parts: Parts, is_same_file: bool, options: ReadOptions
) -> Parts:
    """The curves of `parts` with the first curve's ids and variables, and a row for each of those.

    Rows are matched by id. They go by position on request, or within one file where ids lack.
    """
    ids, first_ids = parts.ids, first.ids
    if not is_same_file:
        ids, first_ids = _ids_or_subjects(parts), _ids_or_subjects(first)
    if ids and ids == first_ids:
        is_by_order = not is_same_file and len(set(ids)) < len(ids)
        note = ["rows of one id paired in their order"] if is_by_order else []
        matched = replace(parts, notes=parts.notes + note)
    elif not ids or not first_ids or (options.join == "order" and not is_same_file):
        if not is_same_file and options.join != "order":
            whose = f"The curve {first_name!r} has" if ids else "It has"
            raise ReadError(
                f"{whose} no ids by which to match the rows; give it a column of them, for id=. "
                f"{_OFFER_ORDER}"
            )
        _require_pairs(first, first_name, parts)
        note = [] if is_same_file else ["rows paired in their order"]
        matched = replace(parts, notes=parts.notes + note)
    else:
        matched = _by_id(pd.Index(first_ids), first_name, pd.Index(ids), parts, options)
    return replace(
        matched,
        ids=first.ids,
        id_name=parts.id_name or first.id_name,
        variables=first.variables,
        repeated_ids=first.repeated_ids,
    )


def _ids_or_subjects(parts: Parts) -> list[str] | None:
    """The rows' own ids, or else ids that repeat, as those of replicate scans do."""
    return parts.ids or (parts.repeated_ids.labels if parts.repeated_ids else None)


def _require_pairs(first: Parts, first_name: str, parts: Parts) -> None:
    if parts.n_curves != first.n_curves:
        raise ReadError(
            f"It has {parts.n_curves} rows, but the curve {first_name!r} has {first.n_curves}, so "
            "they cannot be paired in their order. Give both the same units."
        )
    if first.ids and parts.ids and sorted(first.ids) == sorted(parts.ids):
        raise ReadError('It lists the same ids in another order. Leave out join="order".')


def _by_id(
    first_ids: pd.Index, first_name: str, ids: pd.Index, parts: Parts, options: ReadOptions
) -> Parts:
    """A row for each of `first_ids`. Several scans may share one curve that is on a grid."""
    keys, first_keys = ids, first_ids
    if not first_ids.isin(ids).all():  # only then are letter case and spacing ignored
        keys, first_keys = ids.map(normalised), first_ids.map(normalised)
    if first_keys.nunique() < first_ids.nunique():
        raise ReadError(
            f"Some ids of {first_name!r} differ only in case or spaces; spell them alike."
        )
    if keys.has_duplicates:
        raise ReadError(
            f"The ids {listing(ids[keys.duplicated()].unique())} repeat in it, so its rows cannot "
            f"be matched to those of the curve {first_name!r}. Give each row an id of its own, or "
            "list both in the same order."
        )
    if first_keys.has_duplicates and options.is_sparse:
        raise ReadError(
            f"The ids {listing(first_ids[first_keys.duplicated()].unique())} repeat in the curve "
            f"{first_name!r}. Beside a sparse curve, give each unit one row."
        )

    rows = keys.get_indexer(first_keys)
    lacking, spare = first_ids[rows == _NO_ROW].unique(), ids[~keys.isin(first_keys)]
    problems = []
    if len(lacking):
        problems.append(f"has no row for {listing(lacking)}")
    if len(spare):
        problems.append(f"has {listing(spare)}, which the curve {first_name!r} lacks")
    problem = ", and ".join(problems)
    if (rows == _NO_ROW).all():
        raise ReadError(f"It {problem}. Name the column of ids with id=. {_OFFER_ORDER}")
    if problems and options.unmatched == "raise":
        raise ReadError(
            f"It {problem}. Give every unit all its curves, or to leave such units out, give "
            'unmatched="empty" with missing="drop".'
        )

    values = parts.values[rows]
    values[rows == _NO_ROW] = np.nan
    observed = parts.observed and _renumbered(parts.observed, rows, parts.n_curves)
    note = f"rows matched by id (it {problem})" if problems else "rows matched by id"
    return replace(parts, values=values, observed=observed, notes=[*parts.notes, note])


def _renumbered(observed: Observed, rows: Ints, n_curves: int) -> Observed:
    """The cells of the curves at `rows`, whose positions become those within `rows`."""
    new_position = np.full(n_curves, _NO_ROW)
    new_position[rows[rows != _NO_ROW]] = np.flatnonzero(rows != _NO_ROW)
    curves = new_position[observed.curves]
    is_used = curves != _NO_ROW
    return Observed(
        curves[is_used], observed.times[is_used], observed.values[is_used], observed.time_name
    )
