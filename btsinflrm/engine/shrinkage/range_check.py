"""Whether a curve is like those of the training set.

Two statistics are used. Hotelling's T2 measures how far out a curve lies along the leading
principal components, and Q is its squared distance from them. Their limits are cross-validated,
since a training curve lies closer to components that it helped to find than a new curve does.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.scale import distances
from btsinflrm.engine.shrinkage.subjects import Subjects

_MOST_COMPONENTS = 10
_SUBJECTS_PER_COMPONENT = 4
_QUANTILE = 0.99
_MARGIN = 1.5  # in a small sample the 99% quantile is only the largest value, which is too low
_ROUNDING = 1e-10  # variances below this share of the curves' total are taken for rounding error


class Components(Protocol):
    """The principal components of the training curves, such as a linear fit's `Design` has."""

    @property
    def mean_curve(self) -> Floats: ...

    @property
    def axes(self) -> Floats: ...

    @property
    def subjects(self) -> Subjects: ...


class Projection(NamedTuple):
    """All that the limits need of the training curves.

    The leading components of every fold lie nearly within twice as many of the design's. So the
    curves are reduced to their scores on those, and no fold needs an SVD of its own.
    """

    basis: Floats  # (component, point)
    scores: Floats  # (row, component)
    squared_distances: Floats  # from the mean curve

    @classmethod
    def of(cls, blocks: Iterable[Floats], design: Components) -> Self:
        """Reduce the training curves, which come in blocks of rows."""
        basis = design.axes[: 2 * _component_count(design)]
        scores, squared_distances = [], []
        for curves in blocks:
            scores.append(curves @ basis.T - design.mean_curve @ basis.T)
            squared_distances.append(distances(curves, design.mean_curve) ** 2)
        return cls(basis, np.vstack(scores), np.concatenate(squared_distances))


@dataclass(frozen=True)
class RangeCheck:
    """The leading principal components of the training curves, and the limits of T2 and Q."""

    mean: Floats  # the mean curve
    axes: Floats  # (component, point)
    variances: Floats  # of the training curves along each axis
    limits: Floats  # of T2 and of Q
    held_out: Floats  # T2 and Q of each training curve with its fold left out, as (row, 2)

    @classmethod
    def of(cls, curves: Floats, design: Components, folds: Ints) -> Self:
        """Learn the limits. `folds` holds each row's fold number, and needs two folds or more."""
        return cls.of_projection(Projection.of([curves], design), design, folds)

    @classmethod
    def of_projection(cls, projection: Projection, design: Components, folds: Ints) -> Self:
        """Learn the limits from curves that are already reduced."""
        n_components = _component_count(design)
        basis, scores, squared_distances = projection
        outside_basis = np.maximum(squared_distances - (scores**2).sum(axis=1), 0)
        smallest_variance = _ROUNDING * squared_distances.mean()

        held_out = np.empty((len(scores), 2))
        for fold in np.unique(folds):
            in_fold = folds == fold
            centre, axes, variances = _principal_components(
                scores[~in_fold], n_components, smallest_variance
            )
            held_out[in_fold] = _t2_and_q(scores[in_fold], centre, axes, variances)
        held_out[:, 1] += outside_basis

        limits = _MARGIN * np.quantile(held_out, _QUANTILE, axis=0, method="higher")
        # Where the components cover the curves entirely, Q is nothing but rounding error.
        limits[1] = max(limits[1], smallest_variance)

        _, axes, variances = _principal_components(scores, n_components, smallest_variance)
        return cls(
            mean=design.mean_curve,
            axes=axes @ basis,
            variances=variances,
            limits=limits,
            held_out=held_out,
        )

    def __call__(self, curves: Floats) -> Floats:
        """T2 and Q over their limits, as (curve, 2). A value above 1 marks an unusual curve."""
        return _t2_and_q(curves, self.mean, self.axes, self.variances) / self.limits


def _component_count(design: Components) -> int:
    """How many components T2 uses. It takes at most half, and leaves the rest for Q."""
    supported = design.subjects.count // _SUBJECTS_PER_COMPONENT
    return max(min(_MOST_COMPONENTS, supported, len(design.axes) // 2), 1)


def _principal_components(
    scores: Floats, count: int, smallest_variance: float
) -> tuple[Floats, Floats, Floats]:
    """The centre of the rows, their `count` leading axes as rows, and the variances along those."""
    centre = scores.mean(axis=0)
    covariance = (scores - centre).T @ (scores - centre) / len(scores)
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)  # in ascending order
    return centre, eigenvectors[:, -count:].T, np.maximum(eigenvalues[-count:], smallest_variance)


def _t2_and_q(curves: Floats, centre: Floats, axes: Floats, variances: Floats) -> Floats:
    """The two statistics of each curve, as (curve, 2)."""
    centred = curves - centre
    scores = centred @ axes.T
    t2 = scores**2 @ (1 / variances)
    q = ((centred - scores @ axes) ** 2).sum(axis=1)
    return np.column_stack([t2, q])
