"""How far apart two curves are, as far as the response is concerned.

Plain distances between spectra are mostly their baselines. So each principal component is stretched
by as much as the linear fit's prior expects the slope to be large along it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.evidence import Spectrum, likeliest_decay
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.recipe import RECIPE


@dataclass(frozen=True)
class Metric:
    """A stretch along each principal component. All other directions get that of the last."""

    mean_curve: Floats
    axes: Floats  # V', as (component, point)
    stretches: Floats  # k s_j^(a - 1), for each component

    @classmethod
    def of_fit(cls, fit: Fit) -> Self:
        """The metric of a linear fit's likeliest decay."""
        spectrum = Spectrum.of(fit.design, fit.weighted_responses)
        return cls.of(fit.design, likeliest_decay(spectrum, fit.known_scale, RECIPE))

    @classmethod
    def of(cls, design: Design, decay: float) -> Self:
        """The metric of this decay, scaled so that |t|^2 averages 1 over the weighted rows."""
        values = design.singular_values
        stretches = (values / values[0]) ** (decay - 1)
        stretches *= np.linalg.norm(design.root_weights) / np.linalg.norm(stretches * values)
        return cls(design.mean_curve, design.axes, stretches)

    def scores(self, curves: Floats, count: int) -> Floats:
        """The first `count` scores t of each curve."""
        axes = self.axes[:count]
        return (curves @ axes.T - self.mean_curve @ axes.T) * self.stretches[:count]

    def stretched(self, curves: Floats) -> Floats:
        """The centred curves, stretched. Plain distances between these are the metric's."""
        return self._scaled(curves - self.mean_curve, self.stretches)

    def unstretched(self, stretched: Floats) -> Floats:
        """The inverse of `stretched`."""
        return self._scaled(stretched, 1 / self.stretches) + self.mean_curve

    def _scaled(self, centred: Floats, factors: Floats) -> Floats:
        scores = centred @ self.axes.T
        scaled = (scores * factors) @ self.axes
        if len(self.axes) < len(self.mean_curve):
            scaled += factors[-1] * (centred - scores @ self.axes)
        return scaled
