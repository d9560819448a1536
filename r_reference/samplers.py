"""Calls of R's samplers, each with its translation."""

import numpy as np

import btsinflrm as bts
from btsinflrm._types import Floats
from btsinflrm.parity import bridge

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
}


def in_r(code: str) -> Floats:
    return bridge.to_field(bridge.evaluate(f"with(asNamespace('stats'), {code})")).values
