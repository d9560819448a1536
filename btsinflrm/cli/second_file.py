"""Reading a file for a saved model."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from btsinflrm.cli import data
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.inputs.names import point_names
from btsinflrm.reading import CurveData

# With a saved model there is no other file, so these flags describe this one.
_FLAGS_OF_THE_FILE = ("curves", "id", "table", "grid")
_FLAGS_OF_THE_RESPONSE = ("response_file", "join", "unmatched", "aggregate")


def read_for_model(
    arguments: argparse.Namespace,
    estimator: CurveEstimator,
    path: Path | None = None,
    response: str | Sequence[str] | None = None,
) -> CurveData:
    """Read a file with the model's points and covariates: `path`, or else that of ``--new``.

    With `response`, the measured responses are read too. Rows where they are empty are kept.
    """
    training = estimator.fits()[0].training
    arguments.missing = arguments.missing or training.origin.policy
    template = _template_of_points(estimator)
    new = data.read_new(
        arguments,
        like=template,
        covariates=[covariate.name for covariate in training.covariates],
        subject=(training.origin.groups_name or None) if template else None,
        also_from_flags=_FLAGS_OF_THE_FILE + (_FLAGS_OF_THE_RESPONSE if response else ()),
        path=path,
        response=response,
    )
    if template is None:
        remark = "The model's points have no names, so they are matched by position."
        return replace(new, notes=(*new.notes, remark))
    return new


def _template_of_points(estimator: CurveEstimator) -> CurveData | None:
    """Return data with the model's points and no rows, for the reader to match a file to."""
    training = estimator.fits()[0].training
    grid = training.curves.grid
    if training.column_labels is not None:
        names = [str(label) for label in training.column_labels]
    elif estimator.grid is not None:
        names = point_names(grid)
    else:
        return None
    return CurveData(X=pd.DataFrame(columns=names), y=None, grid=grid, groups=None, notes=())
