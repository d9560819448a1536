"""Which numeric covariates of new rows are far outside their training range.

A value is far outside if it is beyond the range by more than a margin. On each side, the margin is
the distance from the training mean to that end of the range, and at least half the range. So the
long tail of a skewed covariate, where new values often pass the most extreme so far, gets more
room. Categories need no limit, since a new one is refused.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from btsinflrm._types import Bools, Floats
from btsinflrm.features.covariates import term_names
from btsinflrm.fitted.training import TrainingSet

_FEWEST_DIGITS = 4
_MOST_DIGITS = 15


@dataclass(frozen=True)
class CovariateCheck:
    """The new values of one numeric covariate, beside its training range, in the user's units."""

    name: str
    values: Floats
    lowest: float
    mean: float
    highest: float

    @property
    def is_far(self) -> Bools:
        """Mark the values that are far outside the range."""
        half_range = (self.highest - self.lowest) / 2
        lower_limit = self.lowest - max(self.mean - self.lowest, half_range)
        upper_limit = self.highest + max(self.highest - self.mean, half_range)
        return (self.values < lower_limit) | (self.values > upper_limit)

    def reason(self, row: int) -> str:
        """Say in words that the value of this row is far outside the range."""
        # A narrow range of large numbers, such as times in seconds, needs more digits.
        size = max(abs(self.lowest), abs(self.highest))
        shared_digits = int(np.log10(size / (self.highest - self.lowest)).clip(min=0))
        digits = min(_FEWEST_DIGITS + shared_digits, _MOST_DIGITS)
        value, lowest, highest = (
            _rounded(number, digits) for number in (self.values[row], self.lowest, self.highest)
        )
        return f"{self.name} is {value}, far outside the training range of {lowest} to {highest}"


def covariate_checks(training: TrainingSet, fixed: Floats) -> Iterator[CovariateCheck]:
    """Yield a check for each numeric covariate. `fixed` holds the fixed columns of the new rows."""
    if fixed.shape[1] != 1 + len(term_names(training.covariates)):
        return  # a fold of cross-validation has dropped some columns
    column = 1  # after the column of ones
    for covariate in training.covariates:
        if covariate.categories is None:
            trained_on = training.fixed[:, column] + covariate.centre
            yield CovariateCheck(
                name=covariate.name,
                values=fixed[:, column] + covariate.centre,
                lowest=float(trained_on.min()),
                mean=float(trained_on.mean()),
                highest=float(trained_on.max()),
            )
        column += len(covariate.terms)


def _rounded(number: float, digits: int) -> str:
    """Round to significant digits, and write 21000 rather than 2.1e+04."""
    return f"{float(f'{number:.{digits}g}'):.{_MOST_DIGITS}g}"
