"""How often do the residual and wild intervals cover? One seed for each replicate."""

import sys

import numpy as np

from btsinflrm import RBinFLRM, WBinFLRM, Xsim, Ysim, fourier, set_seed

replicates = int(sys.argv[1])
n, n_new, J = 30, 2, 7
tGrid = np.linspace(0, 1, 16)
ef = fourier(tGrid, J).T
ev = np.arange(1, J + 1) ** -2.0
beta = (3 * np.arange(1, J + 1) ** -2.5) @ ef


def covers(ends, truth):
    return (ends[:, 0] <= truth) & (truth <= ends[:, 1])


def one_replicate(r):
    set_seed(100 + r)
    X = Xsim(n, ev, ef, xi_type=2, nu_xi=5)
    X0 = Xsim(n_new, ev, ef)
    Y = Ysim(X, beta, ev, ef, tGrid, distn_type=1, var_type=1, dep_type=2).Y
    truth = (X0 - X.mean(axis=0)) @ beta / len(tGrid)
    residual = RBinFLRM(X, Y, X0, tGrid, kn_vec=2, hn_vec=range(3, 6), gn_vec=3, M_bts=150)
    wild = WBinFLRM(X, Y, X0, tGrid, 2, [3, 4, 5], 3, M_bts=150, ap=1 - 0.9, multiplier="HM")
    residual_ends = residual.at(hn=4).RBintervals.loc[:, :, "ICI_sym"].values
    wild_ends = wild.at(hn=4).WBintervals.loc[:, :, "untrunc", "II_sym/std"].values
    return covers(residual_ends, truth).mean(), covers(wild_ends, truth).mean()


print(np.mean([one_replicate(r) for r in range(1, replicates + 1)], axis=0))
