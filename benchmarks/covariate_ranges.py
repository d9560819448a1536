"""How often ordinary covariates count as far outside: python -m benchmarks.covariate_ranges"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.fitted.covariate_ranges import CovariateCheck

N_TRAINING_SETS = 3000
N_NEW_VALUES = 300
TRAINING_SIZES = (20, 40, 100, 400)


def percent_marked(draw: Callable[[int], Floats], n_rows: int) -> float:
    """The share of new values that are marked, though they are drawn as the training values are."""
    shares = []
    for _ in range(N_TRAINING_SETS):
        training = draw(n_rows)
        if np.ptp(training) > 0:  # a fit refuses a constant covariate
            check = CovariateCheck(
                name="covariate",
                values=draw(N_NEW_VALUES),
                lowest=training.min(),
                mean=training.mean(),
                highest=training.max(),
            )
            shares.append(check.is_far.mean())
    return 100 * float(np.mean(shares))


def main() -> None:
    """Print the percentage for each distribution and each number of training rows."""
    rng = np.random.default_rng(0)
    draws: dict[str, Callable[[int], Floats]] = {
        "normal": lambda n: rng.normal(size=n),
        "exponential": lambda n: rng.exponential(size=n),
        "lognormal": lambda n: rng.lognormal(size=n),
        "t with 3 degrees of freedom": lambda n: rng.standard_t(3, size=n),
        "80% zeros, else exponential": lambda n: rng.exponential(size=n) * (rng.random(n) < 0.2),
    }
    rows = [[percent_marked(draw, n_rows) for n_rows in TRAINING_SIZES] for draw in draws.values()]
    print(pd.DataFrame(rows, index=list(draws), columns=TRAINING_SIZES).round(2))


if __name__ == "__main__":
    main()
