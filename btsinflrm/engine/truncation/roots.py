"""A target's estimates and bootstrap roots, and the intervals that they give."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.truncation import intervals
from btsinflrm.engine.truncation.conventions import CORRECTED

KINDS = ("symmetric", "equal_tailed", "clt")


@dataclass(frozen=True)
class Roots:
    """The outcome of one bootstrap, at every truncation level h. `at` removes the axis of h.

    Attributes
    ----------
    estimates : ndarray of shape (h, new curve)
        The estimates of the target from the data.
    se : ndarray of shape (h, new curve)
        The standard errors that match the studentised roots.
    full_se : ndarray of shape (h, new curve)
        The standard errors of the estimates. Unlike `se`, they always count the error of mean(y) or
        mean(x) if the target has it.
    plain : ndarray of shape (h, new curve, resample)
        The roots: each resample's estimate, minus the truth in the bootstrap's world.
    studentized : ndarray of shape (h, new curve, resample)
        The roots, each divided by its own resample's standard error.
    """

    estimates: Floats
    se: Floats
    full_se: Floats
    plain: Floats
    studentized: Floats

    def at(self, positions: Ints) -> Self:
        """Take each new curve at its own position on the axis of h."""
        new_curves = np.arange(len(positions))
        return self._indexed((positions, new_curves))

    def first(self, count: int) -> Self:
        """Keep only the first `count` truncation levels."""
        return self._indexed(slice(count))

    def intervals(self, alpha: float, kind: str = "symmetric", studentize: bool = True) -> Floats:
        """Intervals of one of `KINDS`, for each new curve on its own, with the two ends last."""
        if kind == "clt":
            return intervals.normal(self.estimates, self.full_se, alpha)

        roots = self.studentized if studentize else self.plain
        scale = self.se if studentize else 1
        tails = intervals.Tails.of(roots, alpha)
        if kind == "symmetric":
            return tails.symmetric(self.estimates, scale)
        return tails.equal_tailed(self.estimates, scale)

    def simultaneous(self, alpha: float, studentize: bool = True) -> Floats:
        """Intervals that cover all the new curves at once, with the two ends last."""
        if not studentize:
            return intervals.simultaneous(self.estimates, self.plain, 1, alpha, CORRECTED)

        # Near the mean curve se is tiny and the studentised root huge. Unless all are put on
        # the scale of full_se, one such curve sets the width for every other.
        rescaled = self.studentized * (self.se / self.full_se)[..., None]
        return intervals.simultaneous(self.estimates, rescaled, self.full_se, alpha, CORRECTED)

    def _indexed(self, index: slice | tuple[Ints, Ints]) -> Self:
        return type(self)(
            estimates=self.estimates[index],
            se=self.se[index],
            full_se=self.full_se[index],
            plain=self.plain[index],
            studentized=self.studentized[index],
        )
