"""The kinds of response, as in a generalised linear model with its canonical link."""

import numpy as np
from scipy.special import expit, logit

from btsinflrm._types import Floats


class Family:
    """A numeric response, with errors of any distribution. Subclasses override what differs."""

    name = "gaussian"
    mean_name = "mean response"  # what messages call the mean
    scale_name = "the response's units"  # the scale of contrasts, coefficients and effects
    is_log_scale = False  # whether the logarithm of a measurement is fitted
    is_linear = True  # whether least squares fits it, with no steps of reweighting
    known_scale = False  # whether the mean fixes the variance, so that sigma2 is 1

    def as_fitted(self, y: Floats) -> Floats:
        """The values that the engine is given for this response."""
        return y

    def least_noise(self, y: Floats) -> float:
        """The smallest sigma2 that a response with these values can have."""
        return 0.0

    def link(self, mean: Floats) -> Floats:
        """The linear predictor eta that gives this mean."""
        return mean

    def mean(self, eta: Floats) -> Floats:
        """The mean response at the linear predictor `eta`: the inverse of `link`."""
        return eta

    def weight(self, mean: Floats) -> Floats:
        """The derivative of the mean in eta. For classes and counts, it is also the variance."""
        return np.ones_like(mean)


class Binomial(Family):
    """Two classes, coded 0 and 1, with the logit link."""

    name = "binomial"
    mean_name = "probability"
    scale_name = "log odds"
    is_linear = False
    known_scale = True

    def link(self, mean: Floats) -> Floats:
        return logit(mean)

    def mean(self, eta: Floats) -> Floats:
        return expit(eta)

    def weight(self, mean: Floats) -> Floats:
        return mean * (1 - mean)


class _WithLogLink(Family):
    def link(self, mean: Floats) -> Floats:
        return np.log(mean)

    def mean(self, eta: Floats) -> Floats:
        # Far outside the data, infinity is the right upper end for an interval.
        with np.errstate(over="ignore"):
            return np.exp(eta)

    def weight(self, mean: Floats) -> Floats:
        return mean


class Poisson(_WithLogLink):
    """Counts, with the log link. Their scale is estimated, which allows for overdispersion."""

    name = "poisson"
    mean_name = "expected count"
    scale_name = "log of the expected count"
    is_linear = False

    def least_noise(self, y: Floats) -> float:
        # A whole number with a small mean has a variance of nearly that mean, or more. The share
        # of zeros stands for the share of such rows.
        return 0.0 if (y % 1).any() else float(np.mean(y == 0))


class LogScale(_WithLogLink):
    """A positive measurement, whose logarithm is fitted. Its "mean" is the geometric mean."""

    mean_name = "geometric mean"
    scale_name = "log of the response"
    is_log_scale = True

    def as_fitted(self, y: Floats) -> Floats:
        return np.log(y)


LOG_SCALE = LogScale()
FAMILIES = {family.name: family for family in (Family(), Binomial(), Poisson())}
