"""From a saved model to an estimator."""

from collections.abc import Hashable, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from btsinflrm._options import SeveralResponses
from btsinflrm._types import Floats
from btsinflrm.estimators.classifier import CurveClassifier
from btsinflrm.estimators.regressor import CurveRegressor
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.separate.each import response_names
from btsinflrm.fitted.storage import read_model
from btsinflrm.inputs.responses import ClassLabels
from btsinflrm.inputs.several_responses import are_separate


def load_model(path: str | PathLike[str]) -> CurveRegressor | CurveClassifier:
    """Load a model that ``save`` or ``btsinflrm fit`` wrote, in this release or an earlier one.

    The file holds arrays and JSON, and loading it runs no code.

    Parameters
    ----------
    path : str or path-like
        The model's file.

    Returns
    -------
    CurveRegressor or CurveClassifier
        The fitted estimator, which gives the results that it gave before it was saved.

    Raises
    ------
    ModelFileError
        If the file is damaged, is not a model, or needs a newer release.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> model = CurveRegressor().fit(meat.spectra, meat.fat, groups=meat.sample)
    >>> with TemporaryDirectory() as folder:
    ...     model.save(f"{folder}/fat.model")
    ...     loaded = load_model(f"{folder}/fat.model")
    >>> loaded.intervals(meat.spectra[:2]).equals(model.intervals(meat.spectra[:2]))
    True
    """
    saved = read_model(Path(path))
    model = (saved.fits if saved.classes is None else saved.classes.fits)[0]
    training = model.training  # all fits have the same options

    estimator: CurveRegressor | CurveClassifier
    if training.response.classes is None:
        estimator = CurveRegressor().set_params(
            family=model.family.name,
            several_responses=_several_responses(saved.fits),
            response_scale="log" if model.family.is_log_scale else "identity",
        )
    elif saved.classes is not None:
        estimator = CurveClassifier()
    else:
        estimator = CurveClassifier(positive_class=_positive_class(training.response.classes))
    estimator.set_params(
        grid=_grid(model) if saved.grid_was_given else None,
        preprocess=_preprocess(model),
        nonlinear=model.request.nonlinear,
        missing=training.origin.policy,
        n_resamples=model.n_resamples,
        random_state=model.seed,
        covariate_columns=saved.covariate_columns,
        find_scans=saved.find_scans,
    )

    estimator._keep(saved.classes or saved.fits, saved.notes)
    estimator._covariate_positions = saved.covariate_positions
    estimator.n_features_in_ = saved.n_input_columns
    if saved.input_names is not None:
        estimator.feature_names_in_ = np.array(saved.input_names, dtype=object)
    return estimator


def _grid(model: FittedModel) -> Floats | dict[str | None, Floats]:
    grids = {branch.part.name: branch.part.grid.copy() for branch in model.branches}
    return grids.get(None, grids)


def _preprocess(model: FittedModel) -> str | dict[str | None, str | None] | None:
    request = model.request
    by_curve = {
        branch.part.name: ",".join(step.name for step in request.steps_of(branch.part.name)) or None
        for branch in model.branches
    }
    distinct = set(by_curve.values())
    return by_curve if len(distinct) > 1 else distinct.pop()


def _several_responses(fits: Sequence[FittedModel]) -> SeveralResponses:
    """Return the option with which a new fit would treat the responses as these do."""
    if len(fits) > 1:
        return "auto" if are_separate(response_names(fits), "auto") else "separate"
    points = fits[0].training.response.points
    return "curve" if points is not None and are_separate(list(points), "auto") else "auto"


def _positive_class(classes: ClassLabels) -> Hashable | None:
    """Return the option that gives this order of the classes."""
    is_sorted = np.sort(classes)[1] == classes[1]
    return None if is_sorted else classes.tolist()[1]
