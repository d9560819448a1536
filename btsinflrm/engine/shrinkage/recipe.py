"""The constants of the method. They are the same for every data set."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    """The tuning constants. Users always get the defaults; tests switch parts of the method off."""

    # Each pair of a strength c and a decay a is a candidate prior for the slope. The strengths run
    # from 0.1 to 1e16 in half powers of ten. A decay of 1 is ridge regression.
    strengths: tuple[float, ...] = tuple(10 ** (half_power / 2) for half_power in range(-2, 33))
    decays: tuple[float, ...] = (1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 1)

    # A candidate's prior weight is its strength to this power. A yes-or-no response carries so
    # little information that a weak signal is easily taken for none, so its power is higher.
    prior_power: float = 0.5
    binary_prior_power: float = 1.5

    # The largest share of the degrees of freedom that a candidate may use.
    largest_share: float = 0.75

    # How much signal to allow for beyond what the candidates expect, in noise variances.
    extra_signal: float = 5.0

    # An estimated noise variance is never below this.
    least_noise: float = 0.0

    # Rows are divided by the estimated size of their error, raised to this power.
    weight_power: float = 0.5

    # Classes and counts are mixed with this many rows' worth of the average response, which keeps
    # the fit finite when the classes are separated.
    pseudo_rows: float = 1.0

    # The working correlations within a subject to choose from.
    correlations: tuple[float, ...] = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95)


RECIPE = Recipe()
