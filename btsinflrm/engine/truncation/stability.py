"""The stabilized volatility method, which takes the first h from which an interval stops moving."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from btsinflrm._types import Bools, Floats, Ints


@dataclass(frozen=True)
class StabilityRule:
    """When a truncation level counts as stable.

    A step from h to h + 1 is small if neither the width nor the centre of the interval moves by
    more than its threshold. A level is stable if it starts r + 1 small steps in a row.

    Attributes
    ----------
    r : int
        How many more small steps must follow the first.
    rho_relative : float
        The threshold as a share of the interval's width at h. It stands in for any that is None.
    rho_width, rho_center : float or None
        The thresholds for the width and for the centre, in the units of the response.
    """

    r: int
    rho_relative: float
    rho_width: float | None
    rho_center: float | None

    def choose(self, ends: Floats) -> tuple[Ints, Bools]:
        """Choose a level for each new curve, from intervals of shape (consecutive h, new curve, 2).

        Returns
        -------
        positions : ndarray of int, of shape (new curve,)
            The position of the first stable level or, if there is none, of the least volatile one.
        is_stable : ndarray of bool, of shape (new curve,)
            Whether that level is stable.
        """
        n_levels, n_new, _ = ends.shape
        if n_levels == 1:  # there is no step to judge
            return np.zeros(n_new, dtype=np.intp), np.zeros(n_new, dtype=bool)

        volatility = self._volatility(ends)
        # With fewer than r + 1 steps in all, no level is stable, but one is still least volatile.
        run_length = min(self.r + 1, len(volatility))
        worst_in_run = sliding_window_view(volatility, run_length, axis=0).max(axis=-1)
        starts_stable_run = (worst_in_run <= 1) & (run_length > self.r)

        is_stable = starts_stable_run.any(axis=0)
        first_stable = starts_stable_run.argmax(axis=0)
        least_volatile = worst_in_run.argmin(axis=0)
        return np.where(is_stable, first_stable, least_volatile), is_stable

    def _volatility(self, ends: Floats) -> Floats:
        """How far each step moves the interval, in thresholds, as (step, new curve)."""
        widths = ends[..., 1] - ends[..., 0]
        centres = ends.mean(axis=-1)

        relative_threshold = self.rho_relative * widths[:-1]
        width_threshold = relative_threshold if self.rho_width is None else self.rho_width
        centre_threshold = relative_threshold if self.rho_center is None else self.rho_center
        return np.maximum(
            np.abs(np.diff(widths, axis=0)) / width_threshold,
            np.abs(np.diff(centres, axis=0)) / centre_threshold,
        )
