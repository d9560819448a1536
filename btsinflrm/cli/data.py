"""Reading the files that a command names, and choosing its new curves."""

import argparse
import sys
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from btsinflrm._types import Bools
from btsinflrm.errors import MissingDataWarning, RepeatedCurvesWarning, warn
from btsinflrm.inputs import missing
from btsinflrm.inputs.doubts import TAKEN_AS_INDEPENDENT
from btsinflrm.inputs.groups import group_means
from btsinflrm.inputs.names import listing
from btsinflrm.reading import CurveData, read_curves

_OF_TEXT = ("header", "delimiter", "decimal", "encoding", "date_format", "na")
_FOR_BOTH_FILES = ("layout", "time", "value", *_OF_TEXT)
_FOR_THE_DATA = ("curves", "id", "response_file", "unmatched", "join", "aggregate", "grid", "table")


@dataclass(frozen=True)
class Inputs:
    fitted: CurveData  # the rows that have a response
    new: CurveData | None  # with `groups`, their means are wanted
    source: str  # of the new curves
    n_unanswered: int
    n_interpolated: int
    notes: str  # said once the data have proved usable, so that an error stands alone

    def understood(self, n_new: int | None = None) -> str:
        unused = f" ({self.n_unanswered} have no response)" if self.n_unanswered else ""
        new = "" if n_new is None else f" New curves: {n_new}, {self.source}."
        return f"{self.notes}\nFitting {len(self.fitted.X)} curves{unused}.{new}"


def input_files(arguments: argparse.Namespace) -> list[Path]:
    named = [getattr(arguments, name, None) for name in ("data", "new", "response_file")]
    return [path for own in named for path in (own if isinstance(own, list) else [own]) if path]


def load(arguments: argparse.Namespace) -> Inputs:
    option = vars(arguments).get
    if (option("new_curves") or option("new_table")) and not option("new"):
        raise ValueError("--new-curves and --new-table need --new FILE, which may be DATA again.")
    own = {name: option(name) for name in (*_FOR_BOTH_FILES, *_FOR_THE_DATA, "group", "subject")}
    own |= {"rename_id": dict(arguments.rename_id), "progress": sys.stderr.isatty()}
    covariates = ",".join(option("covariates") or ())
    whole = read_curves(arguments.data, arguments.response, covariates=covariates, **own)
    data, filled = _complete(whole, arguments.data, arguments.missing)
    answered = ~pd.DataFrame(data.y).isna().all(axis=1).to_numpy()
    if not answered.any():
        raise ValueError(f"The response {arguments.response!r} is empty for every curve.")
    notes, new, source = str(data), None, "the observed curves"
    if option("new"):
        names = [] if data.covariates is None else list(map(str, data.covariates))
        subject = None if data.subjects is None else str(data.subjects.name)
        new, source = read_new(arguments, data, names, subject), f"from {arguments.new.name}"
        notes += f"\n{new}"
    elif data.groups is not None:
        new, source = data, f"means by {arguments.group}"
    elif option("held_out") or "new" not in arguments:
        pass
    elif not answered.all():
        new, source = _rows(data, ~answered), "the rows whose response is empty"
    elif pd.DataFrame(whole.y).isna().all(axis=1).any():
        raise ValueError('Every row with an empty response has gaps; try missing="interpolate".')
    counts = int((~answered).sum()), int(filled[answered].sum())
    return Inputs(_rows(data, answered), new, source, *counts, notes)


def load_for_flrm(arguments: argparse.Namespace) -> tuple[CurveData, pd.DataFrame, str]:
    """The data, the new curves, and how they were understood."""
    inputs = load(arguments)
    data, new = inputs.fitted, inputs.new or inputs.fitted
    if not isinstance(data.y, pd.Series) or data.y.dtype.kind != "f":
        raise ValueError(
            f"The response {arguments.response!r} is not numeric, or not one column. For classes "
            "or several responses, use btsinflrm predict."
        )
    if data.subjects is not None and data.subjects.duplicated().any() and data.X.index.is_unique:
        warn(
            f"The ids in {data.subjects.name!r} repeat. {TAKEN_AS_INDEPENDENT} Use btsinflrm "
            "predict, which allows for that.",
            RepeatedCurvesWarning,
        )
    curves = new.X if new.groups is None else group_means(new.X, new.groups)
    return data, curves, inputs.understood(len(curves))


def read_new(
    arguments: argparse.Namespace,
    like: CurveData | None,
    covariates: list[str],
    subject: str | None,
    **given: Any,
) -> CurveData:
    options = {name: getattr(arguments, name) for name in _FOR_BOTH_FILES}
    options |= {"like": like, "curves": arguments.new_curves, "table": arguments.new_table}
    options["grid"] = "even" if arguments.grid == "even" else None
    options["id"] = arguments.id if arguments.value else None
    options |= {"covariates": covariates, "progress": sys.stderr.isatty()}
    options |= {name: value for name, value in given.items() if value is not None}
    if not arguments.header and not options["curves"]:
        raise ValueError("Without headers, say which columns of --new are curves: --new-curves.")
    options["subject"] = getattr(arguments, "subject", None) or subject
    new = read_curves(arguments.new, **options)
    return _complete(new, arguments.new, arguments.missing)[0]


def _rows(data: CurveData, rows: Bools) -> CurveData:
    if rows.all():
        return data
    parts = {name: getattr(data, name) for name in ("X", "y", "groups", "covariates", "subjects")}
    return replace(data, **{name: own[rows] for name, own in parts.items() if own is not None})


def _complete(data: CurveData, path: Path, policy: str | None) -> tuple[CurveData, np.ndarray]:
    """The data under the policy for gaps, and how many values of each row were filled in."""
    curves, policy = data.X.to_numpy(), policy or "raise"
    refused = ~np.isfinite(curves) if policy == "raise" else np.isinf(curves)
    if refused.any():
        row, column = np.argwhere(refused)[0]
        cell = f"{path}: Curve {str(data.X.index[row])!r} at {data.X.columns[column]!r}"
        if np.isinf(curves[row, column]):
            raise ValueError(f"{cell} is infinite; correct it, or write NA.")
        raise ValueError(f"{cell} is missing ({refused.sum()} such values in all). {missing.CURE}")
    gaps = pd.DataFrame(data.y, data.X.index).isna()
    partial = (gaps.any(axis=1) & ~gaps.all(axis=1)).to_numpy()
    if partial.any() and policy != "drop":
        raise ValueError(
            f"{path}: The curves {listing(data.X.index[partial])} have some of the responses but "
            'not all. Complete them, or use missing="drop".'
        )
    with warnings.catch_warnings():
        warnings.simplefilter("always", MissingDataWarning)
        cleaned = missing.clean(curves, data.X.index, data.grid, path.name, policy, partial)
    kept, notes = _rows(data, cleaned.kept), list(data.notes)
    if cleaned.n_interpolated or not cleaned.kept.all():
        dropped = f"{(~cleaned.kept).sum()} curves dropped"
        done = (
            f"{cleaned.n_interpolated} values interpolated" if cleaned.n_interpolated else dropped
        )
        notes.insert(-1, f"  gaps:     {done}")
    X = pd.DataFrame(cleaned.curves, kept.X.index, data.X.columns, copy=False)
    return replace(kept, X=X, notes=tuple(notes)), np.isnan(curves[cleaned.kept]).sum(axis=1)
