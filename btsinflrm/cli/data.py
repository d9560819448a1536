"""Reading the files that a command names, and choosing its new curves."""

import argparse
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, cast

import pandas as pd

from btsinflrm.cli.curve_flags import LAYOUT_FLAGS, TEXT_FLAGS, uses_of, values_of
from btsinflrm.cli.curve_options import settle_curves
from btsinflrm.cli.gaps import (
    Data,
    cure_for_gaps,
    has_no_response,
    ids_of,
    select_rows,
    without_gaps,
)
from btsinflrm.cli.named_values import named_path
from btsinflrm.cli.second_file import read_beside_data
from btsinflrm.errors import RepeatedCurvesWarning, warn
from btsinflrm.inputs.doubts import TAKEN_AS_INDEPENDENT
from btsinflrm.inputs.groups import group_means
from btsinflrm.reading import CurveData, CurveSet, read_curves

# Flags that are passed to `read_curves` under their own names.
_FLAGS_FOR_THE_DATA = (
    *LAYOUT_FLAGS,
    *TEXT_FLAGS,
    "na",
    "curves",
    "id",
    "response_file",
    "response_table",
    "unmatched",
    "join",
    "aggregate",
    "grid",
    "table",
    "group",
    "subject",
    "files",
    "sparse",
)


@dataclass(frozen=True)
class Inputs(Generic[Data]):
    """What a command has read."""

    fitted: Data  # the rows that have a response, with any gaps filled
    as_read: Data  # those rows, with their gaps
    new: Data | None  # if it has `groups`, their mean curves are wanted
    source_of_new: str
    n_without_response: int
    notes: str  # printed once the data have proved usable, so that an error stands alone

    def understood(self, n_new: int | None = None) -> str:
        """Say how the files were read, and which curves are used for what."""
        rows = "units" if isinstance(self.fitted, CurveSet) else "curves"
        text = f"{self.notes}\nFitting {len(ids_of(self.fitted))} {rows}"
        if self.n_without_response:
            text += f" ({self.n_without_response} have no response)"
        text += "."
        if self.new is None and self.fitted.y is not None and self.fitted.y.isna().to_numpy().any():
            text += " To predict the empty cells of one response, ask for that response alone."
        if n_new is not None:
            text += f" New curves: {n_new}, {self.source_of_new}."
        return text


def input_files(arguments: argparse.Namespace) -> list[Path]:
    """Return every file that the command reads, so that none is overwritten."""
    paths: list[Path] = []
    for flag in ("data", "new", "response_file"):
        value = getattr(arguments, flag, None)
        if isinstance(value, list):
            paths.extend(value)
        elif value:
            paths.append(value)
    for use in uses_of(arguments, "new", "files"):
        paths.append(named_path(use)[1])
    return paths


def load(arguments: argparse.Namespace) -> Inputs[CurveData | CurveSet]:
    """Read the data, and find the new curves. Not every command has every flag."""
    flags = vars(arguments)
    if (flags.get("new_curves") or flags.get("new_table")) and not flags.get("new"):
        raise ValueError("--new-curves and --new-table need --new FILE, which may be DATA again.")
    settle_curves(arguments)
    as_read = read_curves(
        arguments.data,
        arguments.response,
        covariates=",".join(flags.get("covariates") or ()),
        categories=",".join(flags.get("categories") or ()),
        rename_id=dict(arguments.rename_id),
        progress=sys.stderr.isatty(),
        **values_of(arguments, _FLAGS_FOR_THE_DATA),
    )
    return _inputs(arguments, as_read)


def load_one_curve(arguments: argparse.Namespace) -> Inputs[CurveData]:
    """Read the data for a command that takes one curve for each unit, on a grid."""
    return cast("Inputs[CurveData]", load(arguments))  # `settle_curves` refuses any other


def _inputs(arguments: argparse.Namespace, as_read: Data) -> Inputs[Data]:
    flags = vars(arguments)
    data, retained = without_gaps(
        as_read, arguments.data, arguments.missing, flags.get("several_responses")
    )
    has_response = ~has_no_response(data)
    if not has_response.any():
        raise ValueError(f"The response {arguments.response!r} is empty for every curve.")

    new, source_of_new = _new_curves(arguments, data, as_read)
    fitted = select_rows(data, has_response)
    was_interpolated = arguments.missing == "interpolate"
    return Inputs(
        fitted=fitted,
        as_read=select_rows(select_rows(as_read, retained), has_response)
        if was_interpolated
        else fitted,
        new=new,
        source_of_new=source_of_new,
        n_without_response=int((~has_response).sum()),
        notes=f"{data}\n{new}" if flags.get("new") else str(data),
    )


def load_for_flrm(arguments: argparse.Namespace) -> tuple[CurveData, pd.DataFrame, str]:
    """Return the data for the paper's method, its new curves, and how they were understood."""
    inputs = load_one_curve(arguments)
    data = inputs.fitted
    if not isinstance(data.y, pd.Series) or data.y.dtype.kind != "f":
        raise ValueError(
            f"The response {arguments.response!r} is not numeric, or not one column. For classes "
            "or several responses, use btsinflrm predict."
        )
    # FLRM itself warns of row labels that repeat, but does not see a column of subjects.
    if data.subjects is not None and data.subjects.duplicated().any() and data.X.index.is_unique:
        warn(
            f"The ids in {data.subjects.name!r} repeat. {TAKEN_AS_INDEPENDENT} Use btsinflrm "
            "predict, which allows for that.",
            RepeatedCurvesWarning,
        )
    new = inputs.new or data
    new_curves = new.X if new.groups is None else group_means(new.X, new.groups)
    return data, new_curves, inputs.understood(len(new_curves))


def _new_curves(
    arguments: argparse.Namespace, data: Data, as_read: Data
) -> tuple[Data | None, str]:
    """Return the new curves and their source. None stands for the training curves themselves."""
    flags = vars(arguments)
    if flags.get("new"):
        new = read_beside_data(arguments, data)
        return new, f"from {arguments.new.name}"
    if data.groups is not None:
        return data, f"means by {arguments.group}"

    predicts_empty_rows = "new" in flags and not flags.get("held_out")
    if predicts_empty_rows and has_no_response(data).any():
        return select_rows(data, has_no_response(data)), "the rows whose response is empty"
    if predicts_empty_rows and has_no_response(as_read).any():
        raise ValueError(f"Every row with an empty response has gaps{cure_for_gaps(as_read)}")
    return None, "the observed curves"
