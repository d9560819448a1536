"""Allowing for new curves that average fewer scans than the training curves did.

The mean of m scans has 1/m of the noise variance of one. A model's errors and limits already hold
the noise of its training curves, so only the excess of a new curve's 1/m over theirs is added. Its
size comes from the single scans that the training set kept. Their differences from their own means
took no part in the fit, so they need no cross-validation.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.features.step import Curves
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.scans import average_scans

# As for the limits themselves: a high quantile, and a margin since a small sample has no tail.
_QUANTILE = 0.99
_MARGIN = 1.5
_ROUNDING = 1e-9
_CURVES_FOR_A_VARIANCE = 1000

DOUBT_ABOUT_SCAN_NOISE = (
    "This model was fitted to averages of replicate scans, and saved by an earlier version that "
    "did not keep their noise. Its intervals may be too narrow for curves that average fewer "
    "scans. Fit it again, or average as many scans as in training."
)


@dataclass(frozen=True)
class _ScansAndMeans:
    """The kept scans, and beside each the mean of its sample's scans, as the engine's rows."""

    scans: Floats
    means: Floats
    excess: Floats  # for each scan, its share of one scan's noise variance beyond its mean's
    degrees_of_freedom: int

    @classmethod
    def of(cls, model: FittedModel) -> Self:
        kept, training_curves = model.training.scans, model.training.curves
        assert kept is not None
        samples = pd.factorize(kept.rows)[0]
        labels = training_curves.labels[kept.rows]
        means = average_scans(kept.curves, samples, model.training.parts)[samples]
        return cls(
            scans=model.features.matrix(Curves(kept.curves, training_curves.grid, labels)),
            means=model.features.matrix(Curves(means, training_curves.grid, labels)),
            excess=1 - 1 / np.bincount(samples)[samples],
            degrees_of_freedom=len(samples) - int(samples.max()) - 1,
        )


@dataclass(frozen=True)
class AddedNoise:
    """The noise in the estimates of new curves that the training curves did not have."""

    sd: Floats  # (curve, response), on the scale of the link
    degrees_of_freedom: int

    def half_widths(self, level: float) -> Floats:
        """Return how far this noise alone reaches, with chance `level`."""
        from scipy.special import stdtrit

        return np.asarray(stdtrit(self.degrees_of_freedom, (1 + level) / 2) * self.sd)


def added_noise(model: FittedModel, n_scans: Floats | None) -> AddedNoise | None:
    """Return the noise that having only `n_scans` adds, or None if it adds none to any curve."""
    _warn_if_noise_is_unknown(model, n_scans)
    excess = _excess_noise(model, n_scans)
    if excess is None:
        return None
    pairs = _ScansAndMeans.of(model)
    # Each scan has been through the steps by itself, so this holds for nonlinear steps too.
    shifts = (pairs.scans - pairs.means) @ model.fit.slope
    one_scan_variance = (shifts**2).sum(axis=0) / pairs.degrees_of_freedom
    return AddedNoise(np.sqrt(excess[:, None] * one_scan_variance), pairs.degrees_of_freedom)


def added_bias(model: FittedModel, noise: AddedNoise) -> AddedNoise:
    """Return how far noisy estimates are from the mean response of samples that give their curve.

    Noise spreads the estimates out, and the best estimate would shrink them back. If the training
    estimates have the variance V and the noise adds N, it would take the share N / (V + N) off each
    one's distance from the centre, which makes a variance of N^2 / (V + N).
    """
    stride = model.training.n_rows // _CURVES_FOR_A_VARIANCE + 1
    matrix = model.features.matrix(model.training.curves_at(slice(None, None, stride)))
    total_sd = np.hypot((matrix @ model.fit.slope).std(axis=0), noise.sd)
    return replace(noise, sd=noise.sd**2 / np.where(total_sd > 0, total_sd, 1))


def limit_factors(model: FittedModel, n_scans: Floats | None) -> Floats:
    """Return what the limits of T² and Q are multiplied by, in a shape that suits (curve, 2)."""
    excess = _excess_noise(model, n_scans)
    if excess is None:
        return np.ones((1, 2))
    pairs, check = _ScansAndMeans.of(model), model.limits.check
    scans, means = map(model.features.curve_rows, (pairs.scans, pairs.means))
    rises = (check(scans) - check(means)) / pairs.excess[:, None]
    high_rise = _MARGIN * np.quantile(rises, _QUANTILE, axis=0, method="higher")
    return 1 + excess[:, None] * np.maximum(high_rise, 0)


def _warn_if_noise_is_unknown(model: FittedModel, n_scans: Floats | None) -> None:
    training = model.training
    if training.origin.scan_noise_is_unknown and n_scans is not None:
        usual_scans = training.origin.n_rows / training.n_rows
        # A few rescanned samples leave a training set of single scans, near enough.
        if (n_scans < round(usual_scans)).any():
            warn(DOUBT_ABOUT_SCAN_NOISE, ReliabilityWarning)


def _excess_noise(model: FittedModel, n_scans: Floats | None) -> Floats | None:
    """Return each new curve's share of one scan's noise variance beyond the training curves'.

    None stands for no excess in any. A curve with less noise gets no credit for that.
    """
    kept = model.training.scans
    if kept is None or n_scans is None:
        return None
    excess = 1 / n_scans - np.mean(1 / kept.counts)
    excess[excess < _ROUNDING] = 0
    return excess if excess.any() else None
