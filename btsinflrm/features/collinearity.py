"""Fixed columns that the others determine, and whose coefficients cannot be estimated."""

from collections.abc import Sequence

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.features.covariates import Covariate, term_names
from btsinflrm.inputs.names import listing

_LEAST_NEW_SHARE = 1e-7  # of a column's length, which the columns before it must leave
_LEAST_PART_NAMED = 1e-6  # of the largest part that another column has in a collinear one


def independent_columns(fixed: Floats) -> Bools:
    """Mark the columns that the columns before them do not determine."""
    # Filled in place, since growing it would copy all earlier columns for each new one.
    directions = np.empty(fixed.shape, order="F")
    is_independent = np.zeros(fixed.shape[1], dtype=bool)
    for position, column in enumerate(fixed.T):
        rank = int(is_independent.sum())
        basis = directions[:, :rank]
        remainder = column - basis @ (column @ basis)
        remainder -= basis @ (remainder @ basis)  # a second pass removes the first one's rounding
        length = np.linalg.norm(remainder)
        if length > _LEAST_NEW_SHARE * np.linalg.norm(column):
            is_independent[position] = True
            directions[:, rank] = remainder / length
    return is_independent


def require_independent(covariates: Sequence[Covariate], fixed: Floats) -> None:
    """Refuse a covariate that is constant or collinear, and name what it is collinear with."""
    for covariate in covariates:
        if not covariate.terms:
            raise ValueError(f"The covariate {covariate.name!r} is constant; leave it out.")
    is_independent = independent_columns(fixed)
    if is_independent.all():
        return

    terms = ["the intercept", *term_names(covariates)]
    culprit = int(is_independent.argmin())
    earlier_columns = fixed[:, :culprit]
    coefficients = np.linalg.lstsq(earlier_columns, fixed[:, culprit])[0]
    parts = np.abs(coefficients) * np.linalg.norm(earlier_columns, axis=0)
    is_involved = parts > _LEAST_PART_NAMED * parts.max()
    others = [terms[position] for position in range(1, culprit) if is_involved[position]]
    cause = f"is collinear with {listing(others)}" if others else "is constant"
    raise ValueError(f"The covariate {terms[culprit]!r} {cause}; leave it out.")
