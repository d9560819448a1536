"""How often the multivariate samplers match the installed R: python -m r_reference.covariances"""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import btsinflrm as bts
from btsinflrm._types import Floats
from btsinflrm.parity import bridge

SIZES = (2, 3, 4, 5, 8, 10, 15, 20, 30, 50, 100)
DRAWS = 20
SAMPLER_NAMES = ("mvrnorm", "eigen", "svd", "chol")  # the last three are methods of rmvnorm


def covariances() -> Iterator[tuple[str, Floats]]:
    """Matrices of the kinds that simulation studies use, each with the name of its family."""
    rng = np.random.default_rng(0)
    for size in SIZES:
        lags = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
        grid = np.arange(1, size + 1) / size
        for correlation in (0.2, 0.5, 0.9):
            sds = rng.uniform(0.5, 3, size)
            sample = rng.normal(size=(2 * size + 3, size))
            few_rows = rng.normal(size=(size // 2, size))
            yield "sample covariance", np.cov(sample, rowvar=False)
            yield "diagonal", np.diag(sds.round())
            yield "AR(1)", correlation**lags
            yield "AR(1), unequal variances", correlation**lags * np.outer(sds, sds)
            yield "equal correlations", np.where(lags == 0, 1, correlation)
            yield "banded", (lags == 0) + (lags == 1) * correlation / 2
            yield "Brownian motion", correlation * np.minimum.outer(grid, grid)
            yield "Gaussian kernel", np.exp(-((lags / size / correlation) ** 2))
            yield "low rank", few_rows.T @ few_rows


def draws_on_both_sides(sampler: str, covariance: Floats, blas: str) -> tuple[Floats, Floats]:
    """The port's draws and R's, after ``set.seed(1)``."""
    bts.set_seed(1, kind="default")
    if sampler == "mvrnorm":
        ours = bts.mvrnorm(DRAWS, np.zeros(len(covariance)), covariance, blas=blas)
        call = f"MASS::mvrnorm({DRAWS}, numeric(nrow(S)), S)"
    else:
        ours = bts.rmvnorm(DRAWS, sigma=covariance, method=sampler, blas=blas)
        call = f"suppressWarnings(mvtnorm::rmvnorm({DRAWS}, sigma = S, method = '{sampler}'))"
    with bridge.seeded(1):
        theirs = bridge.evaluate(f"function(S) {call}")(bridge.to_r(covariance))
    return ours, bridge.to_field(theirs).values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blas", choices=["reference", "scipy"], default="reference")
    blas = parser.parse_args().blas
    warnings.simplefilter("ignore", bts.ReliabilityWarning)
    print("R's BLAS:", bridge.evaluate('extSoftVersion()[["BLAS"]]')[0])
    for sampler in SAMPLER_NAMES:
        differences = defaultdict(list)
        for family, covariance in covariances():
            ours, theirs = draws_on_both_sides(sampler, covariance, blas)
            differences[family].append(np.abs(ours - theirs).max() / np.abs(theirs).max())
        print(f"\n{sampler}: matrices that agree to 1e-6 of the largest draw; worst difference")
        for family, values in differences.items():
            matches = sum(value < 1e-6 for value in values)
            print(f"  {family:<26}{matches:>3} of {len(values)}  {max(values):.0e}")


if __name__ == "__main__":
    main()
