"""Spectra that were scanned several times, for the tests of replicate scans."""

from typing import NamedTuple

import numpy as np

from benchmarks.scans import draw_samples, scanned


class Scanned(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    samples: np.ndarray


def scans_of(n_samples=40, n_scans=3, noise=0.03, seed=0, scatter=False):
    """Each sample's scans are adjacent. `n_scans` may be a pattern of counts, which is repeated."""
    rng = np.random.default_rng(seed)
    spectra, y = draw_samples(rng, n_samples)
    samples = np.repeat(np.arange(n_samples), np.resize(n_scans, n_samples))
    return Scanned(scanned(rng, spectra[samples], noise, scatter), y[samples], samples)
