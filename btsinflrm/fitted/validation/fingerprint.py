"""Telling which model a validation is of."""

from dataclasses import dataclass
from math import ceil
from typing import Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.fitted.model import FittedModel

_MOST_ROWS = 100
# Two estimates are the same within these shares of the estimates' range and of their size.
_SHARE_OF_RANGE = 1e-6
_SHARE_OF_SIZE = 1e-10


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """What a fit predicts, and its estimates for some of its own training curves.

    It is no hash, since a saved model's estimates may differ by rounding on another machine.
    """

    names: tuple[str, ...]  # of the response and its classes
    sizes: tuple[int, ...]  # the numbers of training rows, subjects and responses
    estimates: Floats  # (row, response)

    @classmethod
    def of(cls, model: FittedModel) -> Self:
        """Take the fingerprint of a fit."""
        training, response = model.training, model.training.response
        rows = slice(None, None, ceil(training.n_rows / _MOST_ROWS))
        matrix = model.features.matrix(training.curves_at(rows))
        return cls(
            names=(response.name, *response.class_names),
            sizes=(training.n_rows, training.n_subjects, response.values.shape[1]),
            estimates=model.linear_predictor(matrix, training.fixed[rows]),
        )

    def matches(self, other: Self) -> bool:
        """Whether both are of the same fit."""
        if (self.names, self.sizes) != (other.names, other.sizes):
            return False
        rounding = _SHARE_OF_RANGE * np.ptp(self.estimates, axis=0)
        rounding += _SHARE_OF_SIZE * np.abs(self.estimates).max(axis=0)
        return bool((np.abs(self.estimates - other.estimates) <= rounding).all())
