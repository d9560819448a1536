"""Units whose own observations no curve of the population would give, as after a typing error.

A reconstruction smooths such values over, so T² and Q may find nothing strange in it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri

from btsinflrm._types import Floats
from btsinflrm.engine.sparse.population import Population
from btsinflrm.engine.sparse.sums import observation_counts
from btsinflrm.features.step import Curves
from btsinflrm.fitted.model import FittedModel
from btsinflrm.inputs.names import listing

_QUANTILE = 0.99
_MARGIN = 2  # the training units are not held out, and real values have longer tails than normal
_MARGIN_IN_TRAINING = 4  # times as far from the mean curve as 95% of the units
_MOST_TRAINING_UNITS = 2000


def odd_observations(model: FittedModel, rows: Curves) -> Iterator[tuple[int, str]]:
    """Yield the position of each such row, with the reason in words."""
    training = model.training
    some_rows = training.curves.values[:: training.n_rows // _MOST_TRAINING_UNITS + 1]
    for branch in model.branches:
        if branch.reconstruction is None:
            continue
        population, part = branch.reconstruction.population, branch.part
        usual = np.quantile(_relative_misfits(population, some_rows[:, part.columns]), _QUANTILE)
        ratios = _relative_misfits(population, rows.values[:, part.columns])
        ratios /= _MARGIN * max(float(usual), 1)
        whose = "its observations" if part.name is None else f"its observations of {part.name!r}"
        for row in np.flatnonzero(ratios > 1).tolist():
            yield (
                row,
                f"{whose} fit no likely curve (the misfit is {ratios[row]:,.2f} times its limit)",
            )


def doubt_about_observations(model: FittedModel) -> str | None:
    """Return a caution if some training units are far odder than the rest."""
    curves = model.training.curves
    for branch in model.branches:
        if branch.reconstruction is None:
            continue
        # The fitted covariance has made room for such units, so they are judged without it.
        mean = branch.reconstruction.population.mean
        around_mean = Population(mean, np.zeros((len(mean), len(mean))), noise_variance=1)
        misfits = _relative_misfits(around_mean, curves.values[:, branch.part.columns])
        is_odd = misfits > _MARGIN_IN_TRAINING**2 * np.quantile(misfits, 0.95)
        if is_odd.any():
            return (
                f"In {branch.part.within('X')}, the unit(s) {listing(curves.labels[is_odd])} have "
                "values far from all others, which blurs every reconstruction. Check them for "
                "errors, or take logarithms of skewed values."
            )
    return None


def _relative_misfits(population: Population, sums: Floats) -> Floats:
    """Return each unit's misfit over what is high for its number of observations."""
    return population.misfits(sums) / chdtri(observation_counts(sums), 1 - _QUANTILE)
