"""From a saved model to an estimator."""

from os import PathLike
from pathlib import Path

import numpy as np

from btsinflrm.estimators.classifier import CurveClassifier
from btsinflrm.estimators.regressor import CurveRegressor
from btsinflrm.fitted.storage import read_model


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
    model, training = saved.model, saved.model.training

    estimator: CurveRegressor | CurveClassifier
    if training.response.classes is None:
        estimator = CurveRegressor().set_params(family=model.family.name)
    else:
        estimator = CurveClassifier()
        estimator.classes_ = training.response.classes
    estimator.set_params(
        grid=training.curves.grid.copy() if saved.grid_was_given else None,
        preprocess=",".join(step.name for step in model.features.preprocessing) or None,
        missing=training.origin.policy,
        n_resamples=model.n_resamples,
        random_state=model.seed,
        covariate_columns=saved.covariate_columns,
    )

    estimator.calibration_ = model
    estimator.notes_ = saved.notes
    estimator.n_features_in_ = saved.n_input_columns
    if saved.input_names is not None:
        estimator.feature_names_in_ = np.array(saved.input_names, dtype=object)
    return estimator
