"""A calibration on a file of (simulated) spectra, with four samples held out at random."""

import numpy as np
import pandas as pd

import btsinflrm as bts

data = pd.read_csv("spectra.csv")
raw = data.iloc[:, 2:20].to_numpy()
spectra = (raw - raw.mean(axis=0)) / raw.std(axis=0, ddof=1)
fat = np.log(data["fat"].to_numpy())
wavelengths = np.arange(900, 1071, 10)

bts.set_seed(8)
held_out = bts.sample(len(data), 4) - 1
X = np.delete(spectra, held_out, axis=0)
Y = np.delete(fat, held_out)
X0 = spectra[held_out]

paired = bts.PBinFLRM(X, Y, X0, wavelengths, kn_vec=4, hn_vec=5, gn_vec=4, M_bts=90)
residual = bts.RBinFLRM(X, Y, X0, wavelengths, kn_vec=4, hn_vec=5, gn_vec=4)
print(paired.at()["CLT"])
