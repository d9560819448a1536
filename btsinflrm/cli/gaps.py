"""Missing values in a file, dealt with before any model sees it, so that messages name the file."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from btsinflrm._options import SeveralResponses
from btsinflrm._types import Bools
from btsinflrm.errors import MissingDataWarning, warn
from btsinflrm.inputs import missing
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.responses import CURE_FOR_PARTLY_MISSING
from btsinflrm.inputs.several_responses import are_separate
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.reading import CurveData, CurveSet
from btsinflrm.reading.curve_set import UNNAMED

#: Either kind of data that the reader returns.
Data = TypeVar("Data", bound=CurveData | CurveSet)


def without_gaps(
    data: Data,
    path: Path,
    policy: str | None,
    several_responses: SeveralResponses | None = None,
) -> tuple[Data, Bools]:
    """Refuse, drop or interpolate as ``--missing`` says. Return the data, and the rows retained."""
    policy = policy or "raise"
    curves = curves_of(data)
    for name, curve in curves.items():
        place = str(path) if name == UNNAMED else f"In the curve {name!r}"
        if isinstance(curve, CurveData):
            _require_allowed_cells(curve.X, place, policy)
        elif policy != "drop":
            _require_observations(curve, place)
    lacks_some_responses = _lacks_part_of_a_curve(data, several_responses or "auto")
    if lacks_some_responses.any() and policy != "drop":
        raise ValueError(
            f"{path}: The curves {listing(ids_of(data)[lacks_some_responses])} have some of the "
            'responses but not all. Complete them, or use missing="drop". '
            f"{CURE_FOR_PARTLY_MISSING}"
        )

    filled: dict[str, CurveData | SparseCurves] = {}
    retained = ~lacks_some_responses
    n_interpolated = 0
    with warnings.catch_warnings():
        warnings.simplefilter("always", MissingDataWarning)
        for name, curve in curves.items():
            whose = path.name if name == UNNAMED else repr(name)
            if isinstance(curve, SparseCurves):
                filled[name] = curve
                retained &= _are_observed(curve, whose, lacks_some_responses)
                continue
            cleaned = missing.clean(
                curve.X.to_numpy(),
                rows=curve.X.index,
                grid=curve.grid,
                name=whose,
                policy=policy,
                lacks_response=lacks_some_responses,
            )
            X = pd.DataFrame(cleaned.curves, curve.X.index, curve.X.columns, copy=False)
            X.attrs.update(curve.X.attrs)
            filled[name] = replace(curve, X=X)
            retained &= cleaned.retained
            n_interpolated += cleaned.n_interpolated
    if not retained.any():
        raise ValueError(f"Every unit has a gap in one of its curves{cure_for_gaps(data)}")

    notes = list(data.notes)
    if n_interpolated:
        notes.insert(-1, f"  gaps:     {n_interpolated} values interpolated")
    elif not retained.all():
        notes.insert(-1, f"  gaps:     {(~retained).sum()} curves dropped")
    return select_rows(replace(_with_curves(data, filled), notes=tuple(notes)), retained), retained


def cure_for_gaps(data: CurveData | CurveSet) -> str:
    """Return the end of a sentence that says that dropping leaves no curve."""
    tables = [curve.X for curve in curves_of(data).values() if isinstance(curve, CurveData)]
    if not tables:
        return "; give each unit an observation of every curve."
    advice = max(missing.cure_for(table.to_numpy(), usual="") for table in tables)
    return f". {advice}" if advice else '; try missing="interpolate".'


def curves_of(data: CurveData | CurveSet) -> Mapping[str, CurveData | SparseCurves]:
    """Return each curve by its name, also if there is only one."""
    return data.curves if isinstance(data, CurveSet) else {UNNAMED: data}


def ids_of(data: CurveData | CurveSet) -> pd.Index:
    """Return the labels of the rows."""
    return data.ids if isinstance(data, CurveSet) else data.X.index


def has_no_response(data: CurveData | CurveSet) -> Bools:
    """Mark the rows whose every response is empty."""
    return pd.DataFrame(data.y).isna().all(axis=1).to_numpy()


def select_rows(data: Data, rows: Bools) -> Data:
    """Return the data of some rows."""
    if rows.all():
        return data
    curves: dict[str, CurveData | SparseCurves] = {
        name: replace(curve, X=curve.X[rows]) if isinstance(curve, CurveData) else curve[rows]
        for name, curve in curves_of(data).items()
    }
    return replace(
        _with_curves(data, curves),
        y=None if data.y is None else data.y[rows],
        groups=None if data.groups is None else data.groups[rows],
        covariates=None if data.covariates is None else data.covariates[rows],
        subjects=None if data.subjects is None else data.subjects[rows],
    )


def _with_curves(data: Data, curves: Mapping[str, CurveData | SparseCurves]) -> Data:
    if isinstance(data, CurveSet):
        return cast("Data", replace(data, curves=curves))
    return cast("Data", curves[UNNAMED])


def _require_observations(curve: SparseCurves, place: str) -> None:
    unseen = curve.ids[curve.counts.to_numpy() == 0]
    if len(unseen):
        raise ValueError(
            f"{place}: {len(unseen)} unit(s) have no observation: {listing(unseen)}. Use "
            'missing="drop" to leave them out.'
        )


def _are_observed(curve: SparseCurves, whose: str, lacks_response: Bools) -> Bools:
    """Mark the units that have an observation, and tell of those that are dropped."""
    is_unseen = curve.counts.to_numpy() == 0
    for is_dropped, reason in ((is_unseen, "no observation"), (lacks_response, "missing values")):
        if is_dropped.any():
            warn(
                f"Dropped {is_dropped.sum()} of the {len(curve)} units of {whose}, which have "
                f"{reason}: {listing(curve.ids[is_dropped])}.",
                MissingDataWarning,
            )
    return ~is_unseen


def _require_allowed_cells(table: pd.DataFrame, place: str, policy: str) -> None:
    curves = table.to_numpy()
    is_refused = ~np.isfinite(curves) if policy == "raise" else np.isinf(curves)
    if not is_refused.any():
        return
    row, column = np.argwhere(is_refused)[0]
    cell = f"{place}: Curve {str(table.index[row])!r} at {table.columns[column]!r}"
    if np.isinf(curves[row, column]):
        raise ValueError(f"{cell} is infinite; correct it, or write NA.")
    cure = missing.cure_for(curves)
    raise ValueError(f"{cell} is missing ({is_refused.sum()} such values in all). {cure}")


def _lacks_part_of_a_curve(
    data: CurveData | CurveSet, several_responses: SeveralResponses
) -> Bools:
    """Mark the rows whose response curve is incomplete. Separate responses may be."""
    if isinstance(data.y, pd.DataFrame) and are_separate(list(data.y), several_responses):
        return np.zeros(len(ids_of(data)), dtype=bool)
    is_empty = pd.DataFrame(data.y, ids_of(data)).isna()
    return (is_empty.any(axis=1) & ~is_empty.all(axis=1)).to_numpy()
