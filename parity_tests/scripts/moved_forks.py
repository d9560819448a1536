"""The size of the wild test, with the replicates shared between two worker processes."""

import numpy as np
from joblib import Parallel, delayed

from btsinflrm import WBinFLRM, get_random_seed, next_rng_stream, rnorm, rt, set_seed


def one_replicate():
    X = rnorm(24 * 10).reshape(24, 10, order="F").cumsum(axis=1)
    Y = X[:, 2] + rt(24, df=4)
    res = WBinFLRM(X, Y, X[:2], range(1, 11), 2, 3, 2, M_bts=110)
    return float(res.at().WBpvalues.loc["std2", "L2", "tilde"])


def one_worker(stream, replicates):
    set_seed(stream)
    return [one_replicate() for _ in range(replicates)]


set_seed(7, kind="L'Ecuyer-CMRG")
first = next_rng_stream(get_random_seed())
second = next_rng_stream(first)
shares = Parallel(2)([delayed(one_worker)(first, 3), delayed(one_worker)(second, 2)])
print(np.mean(np.concatenate(shares) < 0.05))
