"""What changes the log odds of each pair: contrasts, coefficients, effects and the vector."""

from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm._types import Bools
from btsinflrm.features.covariates import term_names
from btsinflrm.fitted.comparisons import contrast_table
from btsinflrm.fitted.model import Coefficients, FittedModel
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.separate import questions
from btsinflrm.fitted.tables import linear_table
from btsinflrm.fitted.windows import WindowsLike


def contrasts(
    model: MulticlassModel, first: NewCurves, second: NewCurves, level: float, simultaneous: bool
) -> pd.DataFrame:
    """Return the log odds ratio of each pair of classes, for each curve and its partner."""

    def make(position: int, level: float, simultaneous: bool) -> pd.DataFrame:
        pair = model.pairs[position]
        sides = pair.prepared(first), pair.prepared(second)
        table = contrast_table(pair.model, *sides, level, simultaneous)
        return _unbounded_unless(pair.columns.are_known(first.fixed - second.fixed), table)

    return _by_pair(questions.confidence_table(model.fits, make, level, simultaneous))


def coefficients(model: MulticlassModel, level: float, simultaneous: bool) -> pd.DataFrame:
    """Return each covariate's coefficient in each pair."""
    terms = pd.Index(term_names(model.training.covariates), name="covariate")
    if terms.empty:
        raise ValueError("The model has no covariates; give covariates= to fit. See effects().")
    one_term_each = np.eye(len(terms) + 1)[1:]

    def make(position: int, level: float, simultaneous: bool) -> pd.DataFrame:
        pair = model.pairs[position]
        table = linear_table(
            pair.model,
            matrix=np.zeros((len(terms), len(pair.model.fit.design.mean_curve))),
            fixed=one_term_each[:, pair.columns.is_estimable],
            labels=terms,
            level=level,
            simultaneous=simultaneous,
        )
        return _unbounded_unless(pair.columns.are_known(one_term_each), table)

    return _by_pair(questions.confidence_table(model.fits, make, level, simultaneous))


def effects(
    model: MulticlassModel, windows: WindowsLike, level: float, simultaneous: bool
) -> pd.DataFrame:
    """Return each pair's mean slope over each window."""
    return _by_pair(questions.effects(model.fits, windows, level, simultaneous))


def fits_for_vectors(model: MulticlassModel) -> list[FittedModel]:
    """Return each pair's model with all the covariates, for `regression_vector` and nothing else.

    A term that the pair's rows cannot estimate is 0, as it is in the probabilities.
    """
    fits = []
    for pair in model.pairs:
        predictor = pair.model.fit_to_repeats or Coefficients.of(pair.model.fit)
        of_all_columns = np.zeros((model.training.fixed.shape[1], 1))
        of_all_columns[pair.columns.is_estimable] = predictor.fixed
        # Without classes the sign is left alone, and so stays that of the pair's name.
        response = replace(pair.model.training.response, classes=None)
        training = replace(
            pair.model.training, covariates=model.training.covariates, response=response
        )
        predictor = replace(predictor, fixed=of_all_columns)
        fits.append(replace(pair.model, training=training, fit_to_repeats=predictor))
    return fits


def _unbounded_unless(is_known: Bools, table: pd.DataFrame) -> pd.DataFrame:
    table.loc[~is_known, ["estimate", "lower", "upper", "se"]] = np.nan, -np.inf, np.inf, np.inf
    return table


def _by_pair(table: pd.DataFrame) -> pd.DataFrame:
    table.index = table.index.set_names("pair", level=1)
    return table
