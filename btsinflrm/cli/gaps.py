"""Missing values in a file, dealt with before any model sees it, so that messages name the file."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from btsinflrm._options import SeveralResponses
from btsinflrm._types import Bools
from btsinflrm.errors import MissingDataWarning
from btsinflrm.inputs import missing
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.responses import CURE_FOR_PARTLY_MISSING
from btsinflrm.inputs.several_responses import are_separate
from btsinflrm.reading import CurveData


def without_gaps(
    data: CurveData,
    path: Path,
    policy: str | None,
    several_responses: SeveralResponses | None = None,
) -> tuple[CurveData, Bools]:
    """Refuse, drop or interpolate as ``--missing`` says. Return the data, and the rows retained."""
    policy = policy or "raise"
    _require_allowed_cells(data.X, path, policy)
    lacks_some_responses = _lacks_part_of_a_curve(data, several_responses or "auto")
    if lacks_some_responses.any() and policy != "drop":
        raise ValueError(
            f"{path}: The curves {listing(data.X.index[lacks_some_responses])} have some of the "
            'responses but not all. Complete them, or use missing="drop". '
            f"{CURE_FOR_PARTLY_MISSING}"
        )

    with warnings.catch_warnings():
        warnings.simplefilter("always", MissingDataWarning)
        cleaned = missing.clean(
            data.X.to_numpy(),
            rows=data.X.index,
            grid=data.grid,
            name=path.name,
            policy=policy,
            lacks_response=lacks_some_responses,
        )

    notes = list(data.notes)
    if cleaned.n_interpolated:
        notes.insert(-1, f"  gaps:     {cleaned.n_interpolated} values interpolated")
    elif not cleaned.retained.all():
        notes.insert(-1, f"  gaps:     {(~cleaned.retained).sum()} curves dropped")
    curves = pd.DataFrame(cleaned.curves, data.X.index, data.X.columns, copy=False)
    curves.attrs.update(data.X.attrs)
    filled = replace(data, X=curves, notes=tuple(notes))
    return select_rows(filled, cleaned.retained), cleaned.retained


def has_no_response(data: CurveData) -> Bools:
    """Mark the rows whose every response is empty."""
    return pd.DataFrame(data.y).isna().all(axis=1).to_numpy()


def select_rows(data: CurveData, rows: Bools) -> CurveData:
    """Return the data of some rows."""
    if rows.all():
        return data
    return replace(
        data,
        X=data.X[rows],
        y=None if data.y is None else data.y[rows],
        groups=None if data.groups is None else data.groups[rows],
        covariates=None if data.covariates is None else data.covariates[rows],
        subjects=None if data.subjects is None else data.subjects[rows],
    )


def _require_allowed_cells(table: pd.DataFrame, path: Path, policy: str) -> None:
    curves = table.to_numpy()
    is_refused = ~np.isfinite(curves) if policy == "raise" else np.isinf(curves)
    if not is_refused.any():
        return
    row, column = np.argwhere(is_refused)[0]
    cell = f"{path}: Curve {str(table.index[row])!r} at {table.columns[column]!r}"
    if np.isinf(curves[row, column]):
        raise ValueError(f"{cell} is infinite; correct it, or write NA.")
    raise ValueError(f"{cell} is missing ({is_refused.sum()} such values in all). {missing.CURE}")


def _lacks_part_of_a_curve(data: CurveData, several_responses: SeveralResponses) -> Bools:
    """Mark the rows whose response curve is incomplete. Separate responses may be."""
    if isinstance(data.y, pd.DataFrame) and are_separate(list(data.y), several_responses):
        return np.zeros(len(data.X), dtype=bool)
    is_empty = pd.DataFrame(data.y, data.X.index).isna()
    return (is_empty.any(axis=1) & ~is_empty.all(axis=1)).to_numpy()
