"""The lines that tell the user how a file was understood."""

import numpy as np
import pandas as pd

from btsinflrm.inputs.missing import advice_if_sparse
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.regression import is_even
from btsinflrm.inputs.wording import describe_gaps
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.layouts.categories import describe_classes, describe_covariate
from btsinflrm.reading.layouts.grid_points import Grid
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.options import ReadOptions, Variable

_TOPIC_WIDTH = len("response: ")
_MOST_RESPONSES_LISTED = 8


def describe_reading(
    file_name: str, data: CurveData, parts: Parts, grid: Grid, options: ReadOptions
) -> tuple[str, ...]:
    """A line on the file, and then one on each thing that was taken from it."""
    topics = {"curves": _describe_curves(data.X), "grid": _describe_grid(grid)}
    return with_other_topics(file_name, topics, data, parts, options)


def with_other_topics(
    file_name: str, on_curves: dict[str, str], data: CurveData, parts: Parts, options: ReadOptions
) -> tuple[str, ...]:
    """All the lines, given the topics that describe the curves themselves."""
    topics = dict(on_curves)
    if data.y is not None:
        topics["response"] = _describe_response(options.response_name, pd.DataFrame(data.y))
    if data.covariates is not None:
        topics["with"] = _describe_covariates(data.covariates, is_new=options.training is not None)
    topics["id"] = _describe_ids(parts)
    if data.groups is not None:
        topics["group"] = f"{options.group}; {data.groups.nunique()} groups"

    left_out = parts.left_out
    if data.subjects is not None:
        name = str(data.subjects.name)
        was_named = Variable("subject", options.subject or "") in parts.variables
        reason = "" if was_named else ", found because its values repeat"
        topics["subject"] = f"{name}{reason}; {data.subjects.nunique()} subjects"
        left_out = [column for column in left_out if column != name]

    lines = [_line(topic, text) for topic, text in topics.items()]
    return (f"{file_name}: {', '.join(parts.notes)}", *lines, describe_left_out(left_out))


def describe_left_out(names: list[str]) -> str:
    """The last line, on the columns and objects that were not used."""
    return _line("left out", brief(names, limit=20) or "nothing")


def _line(topic: str, text: str) -> str:
    heading = f"{topic}:".ljust(_TOPIC_WIDTH)
    return f"  {heading}{text}"


def _describe_curves(X: pd.DataFrame) -> str:
    n_curves, n_points = X.shape
    text = f"{n_curves} on {n_points} points, {brief(list(X.columns), limit=4)}"
    n_missing = int(np.isnan(X.to_numpy()).sum())
    if n_missing:
        text += f"; {n_missing} missing values"
    if advice_if_sparse(n_missing, X.size):
        text += "; to take them as sparse curves, give sparse=True"
    return text


def _describe_grid(grid: Grid) -> str:
    values = grid.values
    spacing = "even" if is_even(values) else "uneven"
    return f"{values[0]:g} to {values[-1]:g}, {spacing}, {grid.origin}{describe_gaps(values)}"


def _describe_response(name: str, responses: pd.DataFrame) -> str:
    text = name
    if responses.shape[1] > 1:
        text += f" ({responses.shape[1]} values for each curve)"
    else:
        text += describe_classes(responses.iloc[:, 0])
    n_incomplete = responses.isna().any(axis=1).sum()
    if n_incomplete and 1 < responses.shape[1] <= _MOST_RESPONSES_LISTED:
        counts = responses.isna().sum().items()
        text += "; " + ", ".join(f"{column} empty for {n} curves" for column, n in counts if n)
    elif n_incomplete and responses.shape[1] > 1:
        text += f"; one or more empty for {n_incomplete} curves"
    elif n_incomplete:
        text += f"; empty for {n_incomplete} curves"
    return text


def _describe_covariates(covariates: pd.DataFrame, is_new: bool) -> str:
    return ", ".join(
        describe_covariate(str(name), column, is_new=is_new) for name, column in covariates.items()
    )


def _describe_ids(parts: Parts) -> str:
    if not parts.ids:
        return "none; numbered from 1"
    return parts.id_name or "row names"
