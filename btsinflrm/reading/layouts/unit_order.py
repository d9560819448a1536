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
    has_ids = bool(first.ids and parts.ids)
    if has_ids and first.ids == parts.ids:
        matched = parts
    elif not has_ids or (options.join == "order" and not is_same_file):
        _require_pairs(first, first_name, parts, is_same_file or options.join == "order")
        note = [] if is_same_file else ["rows paired in their order"]
        matched = replace(parts, notes=parts.notes + note)
    else:
        matched = _by_id(first, first_name, parts, options)
    return replace(
        matched,
        ids=first.ids,
        id_name=parts.id_name or first.id_name,
        variables=first.variables,
        repeated_ids=first.repeated_ids,
    )


def _require_pairs(first: Parts, first_name: str, parts: Parts, is_allowed: bool) -> None:
    if not is_allowed:
        whose = f"The curve {first_name!r} has" if parts.ids else "It has"
        raise ReadError(
            f"{whose} no ids by which to match the rows; name their column with id=. {_OFFER_ORDER}"
        )
    if parts.n_curves != first.n_curves:
        raise ReadError(
            f"It has {parts.n_curves} rows, but the curve {first_name!r} has {first.n_curves}, so "
            "they cannot be paired in their order. Give both the same units."
        )
    if first.ids and parts.ids and sorted(first.ids) == sorted(parts.ids):
        raise ReadError('It lists the same ids in another order. Leave out join="order".')


def _by_id(first: Parts, first_name: str, parts: Parts, options: ReadOptions) -> Parts:
    ids, first_ids = pd.Index(parts.ids or []), pd.Index(first.ids or [])
    keys, first_keys = ids, first_ids
    if not first_ids.isin(ids).all():  # only then are letter case and spacing ignored
        keys, first_keys = ids.map(normalised), first_ids.map(normalised)
    for labels, own_keys, whose in ((ids, keys, "it"), (first_ids, first_keys, repr(first_name))):
        if own_keys.has_duplicates:
            raise ReadError(
                f"The ids {listing(labels[own_keys.duplicated()].unique())} repeat in {whose}, so "
                f"its rows cannot be matched to those of the curve {first_name!r}. Give each row "
                "an id of its own, or list both in the same order."
            )

    rows = keys.get_indexer(first_keys)
    lacking, spare = first_ids[rows == _NO_ROW], ids[~keys.isin(first_keys)]
    problems = []
    if len(lacking):
        problems.append(f"has no row for {listing(lacking)}")
    if len(spare):
        problems.append(f"has {listing(spare)}, which the curve {first_name!r} lacks")
    problem = ", and ".join(problems)
    if len(lacking) == len(first_ids):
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
