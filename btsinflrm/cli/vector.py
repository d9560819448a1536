"""The regression vector, as ``btsinflrm predict --show vector`` gives it."""

import pandas as pd

from btsinflrm.fitted.separate.questions import Fits
from btsinflrm.fitted.vector import reason_for_all, regression_vector, vector_table


def vector_with_intercepts(fits: Fits) -> pd.DataFrame:
    """Return the vectors by point. Each row repeats the intercepts, so that a file has them too."""
    table = vector_table(*fits)
    for column, intercept in table.attrs["intercept"].items():
        _, bracket, response = column.partition("[")
        table[f"intercept{bracket}{response}"] = intercept
    return table


def how_to_apply(fits: Fits) -> list[str]:
    """Say which curve the vector is for, what its sum gives, and what the covariates add."""
    vectors = [regression_vector(fit) for fit in fits]
    lines = [
        reason_for_all(vectors),
        f"Multiply each point by its coefficient, sum, and add the intercept once: that gives "
        f"{_quantity(fits)}.",
    ]
    terms = pd.concat([vector.covariate_terms for vector in vectors], axis=1, sort=False)
    if len(terms):
        lines.append("Add too each numeric covariate times its term, and each category's term:")
        lines.append(terms.to_string(float_format="{:.17g}".format, index_names=False))
    return lines


def _quantity(fits: Fits) -> str:
    classes = fits[0].training.response.classes
    if classes is not None:
        return f"the log odds of {str(classes[1])!r}"
    family = fits[0].family
    if family.name == "binomial":  # the pairs of three or more classes
        return "the log odds of each pair"
    is_plain = family.is_linear and not family.is_log_scale
    return "the estimate" if is_plain else "the logarithm of the estimate"
