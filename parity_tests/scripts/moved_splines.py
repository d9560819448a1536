"""Spline curves with skewed errors: the three multipliers on one stream, for two sample sizes."""

import math

import numpy as np

from btsinflrm import WBinFLRM, bs, rnorm, rweibull, set_seed

set_seed(2024)
tGrid = np.linspace(0, 2, 20)
basis = bs(tGrid, df=8).T
spread = 1 / np.arange(1, 9)
beta = np.sin(np.pi * tGrid)

for n in (25, 35):
    scores = rnorm(n * 8).reshape(n, 8, order="F")
    X = scores @ (basis * spread[:, None])
    errors = 0.5 * (rweibull(n, shape=1.5) - math.gamma(1 + 1 / 1.5))
    Y = X @ beta / 10 + errors
    X0 = X[[1, 4, 5]]
    for multiplier in ("normal", "bin", "HM"):
        res = WBinFLRM(X, Y, X0, tGrid, 3, 4, 3, M_bts=120, multiplier=multiplier)
        print(n, multiplier, float(res.at().WBpvalues.loc["std2", "max", "tilde"]))
