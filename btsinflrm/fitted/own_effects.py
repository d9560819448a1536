"""The effects of one of several curves, from a fit in which its weight plays no part.

A curve that has wrongly got a small weight is shrunk to nothing, and its intervals with it. So it
is also fitted alone, to what the other curves leave of the response.
"""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.shrinkage import bootstrap
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.fit import Fit, Responses
from btsinflrm.engine.shrinkage.functionals import Functionals
from btsinflrm.engine.shrinkage.recipe import RECIPE
from btsinflrm.fitted.model import FittedModel


def own_ends(
    model: FittedModel, columns: slice, windows: Floats, level: float, simultaneous: bool
) -> tuple[Floats, Floats] | None:
    """Return the lower and upper ends for rows of a curve's `columns`, as (window, response).

    It is None if the covariates explain the curve entirely.
    """
    fit, matrix, fixed = model.fit, model.training_matrix(), model.training.fixed
    y = fit.responses.centre + fit.responses.components @ fit.responses.rotation
    from_others = matrix @ fit.slope - matrix[:, columns] @ fit.slope[columns]
    with single_threaded_blas():
        try:
            design = Design.of(
                matrix[:, columns], fixed, fit.design.subjects, fit.design.root_weights
            )
        except ValueError:
            return None
        own_fit = Fit.of(design, Responses.of(y - from_others), fit.known_scale, RECIPE)
        effects = Functionals(own_fit, windows, np.zeros((len(windows), fixed.shape[1])))
        half_widths, _ = bootstrap.half_widths(
            effects, level, simultaneous, model.n_resamples, model.seed
        )
    return effects.estimates - half_widths, effects.estimates + half_widths
