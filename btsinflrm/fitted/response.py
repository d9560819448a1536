"""The response of a training set, as the numbers that are fitted."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.errors import PerfectFitError
from btsinflrm.features.covariates import as_text
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.responses import ClassLabels, ObservedResponses


@dataclass(frozen=True)
class Response:
    """What is predicted."""

    values: Floats  # (row, response); for classes, 1 marks the second one
    family: Family
    name: str
    points: pd.Index | None  # the labels of several responses, or None for a single one
    classes: ClassLabels | None  # the two labels; the probability of the second is modelled

    @classmethod
    def checked(cls, responses: ObservedResponses, family: Family, row_labels: pd.Index) -> Self:
        """Code classes as 0 and 1, and refuse a response that `family` cannot fit."""
        if family.name == "binomial":
            classes = _ending_with(responses.positive_class, np.unique(responses.values))
            values: Floats = np.where(responses.values == classes[-1:], 1.0, 0.0)
        else:
            classes = None
            values = responses.as_numbers()
        values = values.reshape(len(values), -1)
        _require_suitable(values, family, row_labels)
        return cls(values, family, responses.name, responses.points, classes)

    @property
    def fitted_values(self) -> Floats:
        """The `values`, or their logarithms where those are fitted."""
        return self.family.as_fitted(self.values)

    @property
    def is_several(self) -> bool:
        """Whether each curve has several responses, or a response curve."""
        return self.points is not None

    @property
    def class_names(self) -> tuple[str, ...]:
        """The classes as text."""
        return ("0", "1") if self.classes is None else tuple(as_text(self.classes.tolist()))


def _ending_with(positive_class: object, classes: ClassLabels) -> ClassLabels:
    """Put the class whose probability is wanted last."""
    if positive_class is None or len(classes) < 2 or positive_class == classes[1]:
        return classes
    if positive_class == classes[0]:
        return classes[::-1].copy()
    raise ValueError(f"positive_class= must be one of {listing(classes)}, not {positive_class!r}.")


def require_positive(values: Floats, row_labels: pd.Index, cure: str) -> None:
    """Refuse measurements that have no logarithm."""
    has_none = np.asarray((values.reshape(len(values), -1) <= 0).any(axis=1))
    if has_none.any():
        raise ValueError(
            'response_scale="log" needs measurements above 0, but y is as low as '
            f"{values.min():g} in row(s) {listing(row_labels[has_none])}. For values below a limit "
            f"of detection, put in a positive one, such as half of that limit. {cure}"
        )


def _require_suitable(values: Floats, family: Family, row_labels: pd.Index) -> None:
    n_responses = values.shape[1]
    if n_responses > 1 and not family.is_linear:
        raise ValueError(
            f"y has {n_responses} columns, and several responses are not supported for the "
            f"{family.name} family. Fit each column apart."
        )
    is_negative = values[:, 0] < 0
    if family.name == "poisson" and is_negative.any():
        raise ValueError(
            f"Counts cannot be negative, but y is {values[is_negative][0, 0]:g} in row(s) "
            f'{listing(row_labels[is_negative])}. Correct them, or use family="gaussian".'
        )
    if family.is_log_scale:
        require_positive(values, row_labels, "Or fit on the original scale.")
    if not np.ptp(values, axis=0).any():
        problem = "has one class only" if family.name == "binomial" else "is constant"
        raise PerfectFitError(f"y {problem}, so there is nothing to fit. Check y.")
