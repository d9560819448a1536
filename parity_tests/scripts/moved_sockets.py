"""Brownian curves with noise. The cluster's workers are played one after the other."""

import numpy as np

import btsinflrm as bts

tGrid = np.arange(1, 13) / 12
covariance = np.minimum.outer(tGrid, tGrid)


def width_at(h):
    curves = bts.rmvnorm(32, sigma=covariance)
    X = curves[:30]
    Y = X @ tGrid / 12 + bts.rnorm(30, sd=0.2)
    res = bts.RBinFLRM(X, Y, curves[30:32], tGrid, 2, h, 2, M_bts=130)
    return np.diff(res.at().RBintervals.loc[:, :, "ICI_sym"]).mean()


bts.set_seed(1)
widths = [width_at(2)]

bts.set_seed(99, kind="L'Ecuyer-CMRG")
stream = bts.get_random_seed()
for jobs in bts.split_indices(5, 2):
    bts.set_seed(stream)
    widths += [width_at(job + 2) for job in jobs]
    stream = bts.next_rng_stream(stream)
print(np.array(widths))
