"""Whether a response would be fitted better on the log scale."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.curvature.kernel import CURVED_RECIPE
from btsinflrm.engine.shrinkage.evidence import Spectrum, evidence
from btsinflrm.engine.shrinkage.fit import Fit, Responses
from btsinflrm.engine.shrinkage.recipe import RECIPE
from btsinflrm.fitted.findings import Finding
from btsinflrm.fitted.model import FittedModel

# The logarithm must win beyond chance, and with many rows also by enough to matter.
_LEAST_GAIN = 5.0
_LEAST_GAIN_PER_ROW = 0.05
_LARGEST_ERROR_RATIO = 1.1


def finding_on_log_scale(model: FittedModel) -> Finding | None:
    """Suggest the log scale for a single, positive measurement whose residuals call for it."""
    response, family = model.training.response, model.family
    is_plain = family.is_linear and not family.is_log_scale and not response.is_several
    if not is_plain or response.values.min() <= 0:
        return None
    gain = _gain_from_logarithm(model)
    if gain < max(_LEAST_GAIN, _LEAST_GAIN_PER_ROW * model.training.n_rows):
        return None
    # Even so, turning logarithms back can blow up the errors of a few extreme curves.
    if _error_ratio(model) > _LARGEST_ERROR_RATIO:
        return None
    return Finding(
        "note",
        f"The log scale may suit {response.name} better.",
        f"Its residuals are more like even, normal errors on that scale, by {gain:,.1f} in log "
        'evidence. Try response_scale="log" with nonlinear="auto" (on the command, '
        "--response-scale log --auto), and compare the prediction intervals. The estimate is then "
        "a geometric mean.",
    )


def _gain_from_logarithm(model: FittedModel) -> float:
    """Compare the evidence of log y and of y, as Box and Cox compare transformations."""
    design, y = model.fit.design, model.training.response.values

    def evidence_of(values: Floats) -> float:
        return evidence(Spectrum.of(design, design.weigh(values).T), False, RECIPE)

    # In units of the geometric mean, the logarithm has a Jacobian of 1.
    relative = y / np.exp(np.log(y).mean())
    with single_threaded_blas():
        return evidence_of(np.log(relative)) - evidence_of(relative)


def _error_ratio(model: FittedModel) -> float:
    """Return the left-out RMSE on the log scale over the model's own, in the original units."""
    y, recipe = model.training.response.values, CURVED_RECIPE if model.is_curved else RECIPE
    with single_threaded_blas(), np.errstate(over="ignore"):
        of_logarithm = Fit.of(model.fit.design, Responses.of(np.log(y)), False, recipe)
        errors = y * np.expm1(-of_logarithm.left_out.residuals)
        return float(np.linalg.norm(errors) / np.linalg.norm(model.fit.left_out.residuals))
