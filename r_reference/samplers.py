"""Calls of R's samplers, each with its translation."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import btsinflrm as bts
from btsinflrm._types import Floats
from btsinflrm.parity import bridge

# Each generator, and the file that holds R's recorded draws from it.
KINDS = {"Mersenne-Twister": "samplers.json", "L'Ecuyer-CMRG": "samplers_lecuyer.json"}

# Eigenvector signs do not depend on the LAPACK build for a diagonal or a 2 x 2 matrix. The means
# are far from zero, so that a relative tolerance suits every draw.
_R_PAIR, _PAIR = "c(20, 30), matrix(c(2, -1, -1, 3), 2)", ([20, 30], [[2, -1], [-1, 3]])
_R_TRIPLE = "c(20, 30, 40), matrix(c(2, 1, 0.5, 1, 5, -1, 0.5, -1, 3), 3)"
_TRIPLE = ([20, 30, 40], [[2, 1, 0.5], [1, 5, -1], [0.5, -1, 3]])

SAMPLERS = {
    "runif(1500)": lambda: bts.runif(1500),
    "runif(9, c(-1, 2, 3), c(5, 3))": lambda: bts.runif(9, [-1, 2, 3], [5, 3]),
    "rnorm(20000)": lambda: bts.rnorm(20000),
    "rnorm(7, 1:3, c(2, 0))": lambda: bts.rnorm(7, [1, 2, 3], [2, 0]),
    "rnorm(c(5, 5, 5))": lambda: bts.rnorm([5, 5, 5]),
    "rnorm(0)": lambda: bts.rnorm(0),
    "rbinom(2000, 1, 0.5)": lambda: bts.rbinom(2000, 1, 0.5),
    "rbinom(3000, c(0, 7, 59), c(0, 0.2, 0.5, 0.93, 1))": lambda: bts.rbinom(
        3000, [0, 7, 59], [0, 0.2, 0.5, 0.93, 1]
    ),
    "rbinom(500, 1e6, 2.9e-5)": lambda: bts.rbinom(500, 1e6, 2.9e-5),
    "rchisq(9000, c(0, 1e-3, 0.3, 1, 1.99))": lambda: bts.rchisq(9000, [0, 1e-3, 0.3, 1, 1.99]),
    "rchisq(100000, 2)": lambda: bts.rchisq(100000, 2),
    "rchisq(40000, c(3, 7.3, 7.4, 26, 27, 900))": lambda: bts.rchisq(
        40000, [3, 7.3, 7.4, 26, 27, 900]
    ),
    "rt(8000, c(0.7, 1, 4, 30, Inf))": lambda: bts.rt(8000, [0.7, 1, 4, 30, np.inf]),
    "sample(50)": lambda: bts.sample(50),
    "sample(1)": lambda: bts.sample(1),
    "sample(64, 9)": lambda: bts.sample(64, 9),
    "sample(65536, 300)": lambda: bts.sample(65536, 300),
    "sample(2e9, 300, TRUE)": lambda: bts.sample(2e9, 300, True),
    "sample(c(2.5, 7, -1), 40, TRUE)": lambda: bts.sample([2.5, 7, -1], 40, True),
    "sample(2e7, 9000)": lambda: bts.sample(2e7, 9000),
    "sample(7.9, 3.9)": lambda: bts.sample(7.9, 3.9),
    "rnorm(2.9)": lambda: bts.rnorm(2.9),
    "sample(37, 500, TRUE, 1:37 %% 4)": lambda: bts.sample(37, 500, True, _ties(37)),
    "sample(37, 25, FALSE, 1:37 %% 4)": lambda: bts.sample(37, 25, False, _ties(37)),
    "sample(900, 5000, TRUE, 1:900 %% 4)": lambda: bts.sample(900, 5000, True, _ties(900)),
    "sample(900, 1, FALSE, 1:900 %% 4)": lambda: bts.sample(900, 1, False, _ties(900)),
    "sample(900, 600, FALSE, sqrt(1:900))": lambda: bts.sample(900, 600, False, _roots(900)),
    "sample(201, 3000, TRUE, sqrt(1:201))": lambda: bts.sample(201, 3000, True, _roots(201)),
    "sample(300, 3000, TRUE, rep(1, 300))": lambda: bts.sample(300, 3000, True, np.ones(300)),
    "rexp(5000, c(1, 0.3))": lambda: bts.rexp(5000, [1, 0.3]),
    "rlnorm(900, 1:3, c(2, 0))": lambda: bts.rlnorm(900, [1, 2, 3], [2, 0]),
    "rgamma(9000, c(0, 0.4, 1, 7, 40), 3)": lambda: bts.rgamma(9000, [0, 0.4, 1, 7, 40], 3),
    "rgamma(90, 2, scale = c(0, 5))": lambda: bts.rgamma(90, 2, scale=[0, 5]),
    "rpois(20000, c(0, 0.01, 1, 9.99))": lambda: bts.rpois(20000, [0, 0.01, 1, 9.99]),
    "rpois(9000, 6.5)": lambda: bts.rpois(9000, 6.5),
    "rpois(90000, c(10, 17.3, 400, 3e9))": lambda: bts.rpois(90000, [10, 17.3, 400, 3e9]),
    "rbinom(150000, c(60, 333, 9999, 2e6, 2e9), c(0.5, 0.13, 0.81))": lambda: bts.rbinom(
        150000, [60, 333, 9999, 2e6, 2e9], [0.5, 0.13, 0.81]
    ),
    "rbinom(50, 5e9, c(0.3, 1e-9))": lambda: bts.rbinom(50, 5e9, [0.3, 1e-9]),
    "rbeta(30000, c(1.001, 2, 7.5, 900), c(1.5, 2, 40))": lambda: bts.rbeta(
        30000, [1.001, 2, 7.5, 900], [1.5, 2, 40]
    ),
    "rbeta(30000, c(0.05, 0.5, 1, 6), c(0.5, 1, 30))": lambda: bts.rbeta(
        30000, [0.05, 0.5, 1, 6], [0.5, 1, 30]
    ),
    "rbeta(3000, c(1e-20, 1e-3, 1e9, 2), c(1e-20, 2e-3, 1e12))": lambda: bts.rbeta(
        3000, [1e-20, 1e-3, 1e9, 2], [1e-20, 2e-3, 1e12]
    ),
    "rbeta(120, c(0, 2, Inf), c(0, 0, 3, Inf))": lambda: bts.rbeta(
        120, [0, 2, np.inf], [0, 0, 3, np.inf]
    ),
    "rweibull(3000, c(0.3, 1, 8))": lambda: bts.rweibull(3000, [0.3, 1, 8]),
    "rweibull(40, c(2, 0), c(5, 0))": lambda: bts.rweibull(40, [2, 0], [5, 0]),
    "rlogis(3000)": lambda: bts.rlogis(3000),
    "rlogis(30, c(Inf, 9, 20), c(2, 0, -1, 3))": lambda: bts.rlogis(
        30, [np.inf, 9, 20], [2, 0, -1, 3]
    ),
    "rcauchy(3000)": lambda: bts.rcauchy(3000),
    "rcauchy(30, c(-Inf, 9, 20), c(2, 0))": lambda: bts.rcauchy(30, [-np.inf, 9, 20], [2, 0]),
    "rgeom(20000, c(1, 0.9, 0.3, 0.01, 1e-11))": lambda: bts.rgeom(
        20000, [1, 0.9, 0.3, 0.01, 1e-11]
    ),
    "rnbinom(20000, c(0.2, 1, 7.5, 400), c(1, 0.6, 0.02))": lambda: bts.rnbinom(
        20000, [0.2, 1, 7.5, 400], [1, 0.6, 0.02]
    ),
    "rnbinom(20000, c(0.2, 3, 50, Inf), mu = c(0, 2, 80))": lambda: bts.rnbinom(
        20000, [0.2, 3, 50, np.inf], mu=[0, 2, 80]
    ),
    "rmultinom(500, 12, c(0, 3, 1, 0, 2.5, 0))": lambda: bts.rmultinom(
        500, 12, [0, 3, 1, 0, 2.5, 0]
    ),
    "rmultinom(500, 5000, sqrt(1:9))": lambda: bts.rmultinom(500, 5000, _roots(9)),
    "rmultinom(50, 100, rep(0.01, 100))": lambda: bts.rmultinom(50, 100, np.full(100, 0.01)),
    "rmultinom(2.9, 3.9, c(1, 1, 1))": lambda: bts.rmultinom(2.9, 3.9, [1, 1, 1]),
    "rmultinom(3, 2^31 - 1, c(1, 2, 4))": lambda: bts.rmultinom(3, 2**31 - 1, [1, 2, 4]),
    "rmultinom(3, 0, c(1, 2))": lambda: bts.rmultinom(3, 0, [1, 2]),
    "rmultinom(3, 5, 1)": lambda: bts.rmultinom(3, 5, 1),
    "rmultinom(0, 5, c(1, 2))": lambda: bts.rmultinom(0, 5, [1, 2]),
    f"MASS::mvrnorm(1, {_R_PAIR})": lambda: bts.mvrnorm(1, *_PAIR),
    f"MASS::mvrnorm(50, {_R_PAIR})": lambda: bts.mvrnorm(50, *_PAIR),
    f"MASS::mvrnorm(50, {_R_PAIR}, empirical = TRUE)": lambda: bts.mvrnorm(
        50, *_PAIR, empirical=True
    ),
    "MASS::mvrnorm(9, 21:24, diag(c(2, 0, 5, 1)))": lambda: bts.mvrnorm(
        9, [21, 22, 23, 24], np.diag([2, 0, 5, 1])
    ),
    "MASS::mvrnorm(9, 20, 4)": lambda: bts.mvrnorm(9, 20, 4),
    "mvtnorm::rmvnorm(1, c(20, 30))": lambda: bts.rmvnorm(1, [20, 30]),
    "mvtnorm::rmvnorm(9, sigma = diag(1:3))": lambda: bts.rmvnorm(9, sigma=np.diag([1, 2, 3])),
    f"mvtnorm::rmvnorm(50, {_R_TRIPLE})": lambda: bts.rmvnorm(50, *_TRIPLE),
    f"mvtnorm::rmvnorm(50, {_R_TRIPLE}, 'svd')": lambda: bts.rmvnorm(50, *_TRIPLE, "svd"),
    f"mvtnorm::rmvnorm(50, {_R_TRIPLE}, 'chol')": lambda: bts.rmvnorm(50, *_TRIPLE, "chol"),
    f"mvtnorm::rmvnorm(50, {_R_TRIPLE}, pre0.9_9994 = TRUE)": lambda: bts.rmvnorm(
        50, *_TRIPLE, pre0_9_9994=True
    ),
    "splines::bs(runif(30), df = 5)": lambda: bts.bs(bts.runif(30), df=5),
    "splines::bs(runif(30), NULL, c(0.6, 0.2), 2, TRUE, c(-1, 2))": lambda: bts.bs(
        bts.runif(30), None, [0.6, 0.2], 2, True, [-1, 2]
    ),
}


def _ties(count: int) -> Floats:
    return np.arange(1.0, count + 1) % 4


def _roots(count: int) -> Floats:
    return np.sqrt(np.arange(1, count + 1))


@contextmanager
def seeded_in_r(seed: int, kind: str) -> Iterator[None]:
    """R after ``set.seed(seed, kind)``. The session's own generator is put back afterwards."""
    with bridge.seeded(seed):
        bridge.evaluate(f'set.seed({seed}, kind = "{kind}")')
        yield


def in_r(code: str) -> Floats:
    """The value of R `code`, which may call the package stats."""
    return bridge.to_field(bridge.evaluate(f"with(asNamespace('stats'), {code})")).values
