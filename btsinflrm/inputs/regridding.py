"""Bringing new curves onto a model's grid. The reader and the estimators both do it here."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.errors import ReadError
from btsinflrm.inputs.axis import Axis, share_in_common
from btsinflrm.inputs.grid import gaps, segments
from btsinflrm.inputs.interpolation import errors_of_thinning, interpolate, runs_of, some_rows
from btsinflrm.inputs.same_points import ABSENT_POINT_RATIO, differ_by_rounding, nearest_points

# Of a new step to the model's step there. At 1.25, the coverage of 95% prediction intervals on
# the Tecator spectra can already fall to about 80%.
_LARGEST_STEP_RATIO = 1.1
# Of the errors of interpolating every second point, to the spread of the training curves.
_LARGEST_RELIABLE_ROUGHNESS = 0.2

_CURE = (
    "New curves need the same grid, or a wider or finer one: export them so, or fit the model on "
    "points that they have."
)


@dataclass(frozen=True)
class Regridding:
    """How the values at a model's points are taken from the columns of new curves."""

    new: Axis
    model: Axis
    # For each of the model's points: the nearest new column, and whether that is another point.
    columns: Ints
    is_interpolated: Bools
    is_rounded: bool
    stretches: tuple[Ints, ...]  # for each spline, its columns by ascending point

    @classmethod
    def between(cls, new: Axis, model: Axis) -> Self:
        """Plan it for two axes on one scale, or raise `ReadError` if it would be a guess."""
        new_order = np.argsort(new.values)
        points, wanted = new.values[new_order], np.sort(model.values)
        nearest, is_measured = nearest_points(points, wanted)
        is_rounded = not is_measured.all() and differ_by_rounding(points, nearest, wanted)

        is_interpolated = ~is_measured & (not is_rounded)
        stretches: list[slice] = []
        if is_interpolated.any():
            _require_within_range(new, model, wanted[is_interpolated])
            _require_close_neighbours(points, wanted, is_interpolated, model)
            stretches = _stretches(points, wanted, nearest, is_interpolated)

        ranks = np.argsort(np.argsort(model.values))
        return cls(
            new=new,
            model=model,
            columns=new_order[nearest][ranks],
            is_interpolated=is_interpolated[ranks],
            is_rounded=is_rounded,
            stretches=tuple(new_order[stretch] for stretch in stretches),
        )

    def apply(self, curves: Floats) -> Floats:
        """Return the curves at the model's points, in the model's order."""
        values = curves.take(self.columns, axis=1)  # in C order, as curves that need no change are
        wanted = self.model.values
        for columns in self.stretches:
            points = self.new.values[columns]
            is_within = self.is_interpolated & (wanted > points[0]) & (wanted < points[-1])
            values[:, is_within] = interpolate(curves[:, columns], points, wanted[is_within])
        return values

    def describe(self) -> str:
        """What is done to the curves, or "" if at most their columns are put in order."""
        n_new, n_wanted = len(self.new.values), len(self.model.values)
        source = f"{n_new} points from {self.new.span()}"
        if self.is_interpolated.any():
            return (
                f"{self.is_interpolated.sum()} of the model's {n_wanted} points interpolated by a "
                f"cubic spline through {source}"
            )

        remarks = []
        if n_new > n_wanted:
            remarks.append(f"the model's {n_wanted} points taken from {source}")
        if self.is_rounded:
            largest = np.abs(self.new.values[self.columns] - self.model.values).max()
            remarks.append(f"taken as the same points but for rounding, by up to {largest:.2g}")
        return "; ".join(remarks)

    def doubt(self, curves: Floats, training_curves: Floats | None) -> str | None:
        """Return a caution if the curves are too rough for their values to be interpolated."""
        if not self.stretches or training_curves is None or len(training_curves) < 2:
            return None
        errors = np.concatenate(
            [
                errors_of_thinning(some_rows(curves)[:, columns], self.new.values[columns])
                for columns in self.stretches
            ]
        )
        spread = _spread(some_rows(training_curves))
        if not len(errors) or not spread > 0:
            return None
        roughness = np.sqrt(np.mean(errors**2)) / spread
        if roughness <= _LARGEST_RELIABLE_ROUGHNESS:
            return None
        return (
            "The new curves are too rough to interpolate safely: a value worked out from its "
            f"neighbours is off by {roughness:.0%} of the spread of the training curves. Their "
            "intervals may be far too narrow. Measure them at the model's points, or validate the "
            "model on such curves."
        )


def _require_within_range(new: Axis, model: Axis, needed: Floats) -> None:
    if new.values.min() < needed[0] and needed[-1] < new.values.max():
        return
    cure = _CURE
    if share_in_common(new, model) == 0 and model.kind == "numbers":
        cure = "New curves need the same grid; if these are in other units, convert them."
    raise ReadError(
        f"The points of the new curves run from {new.span()}, which does not cover the model's, "
        f"{model.span()}. Curves are never extrapolated. {cure}"
    )


def _require_close_neighbours(
    points: Floats, wanted: Floats, is_interpolated: Bools, model: Axis
) -> None:
    """Refuse to interpolate in a gap of the new grid, or where it is coarser than the model's."""
    needed = wanted[is_interpolated]
    below = np.searchsorted(points, needed) - 1
    new_steps = np.diff(points)[below]
    model_steps = _longer_step_beside(wanted)[is_interpolated]

    # A few absent points of a much finer grid leave nothing out that the model would have seen.
    lacks_points = gaps(points, ABSENT_POINT_RATIO)[below] & (new_steps > model_steps / 2)
    is_in_gap = gaps(points)[below] | lacks_points
    if is_in_gap.any():
        first = is_in_gap.argmax()
        start, stop = points[below[first] : below[first] + 2]
        raise ReadError(
            f"The new curves have no point between {model.spelled(start)} and "
            f"{model.spelled(stop)}, where the model needs {model.spelled(needed[first])}. A gap "
            f"in the grid is never bridged. {_CURE}"
        )

    ratios = new_steps / model_steps
    if ratios.max() > _LARGEST_STEP_RATIO:
        worst = ratios.argmax()
        raise ReadError(
            f"The new curves are on a coarser grid than the model: near "
            f"{model.spelled(needed[worst])} their step is {new_steps[worst]:.4g}, and the model's "
            f"{model_steps[worst]:.4g}. They lack detail that the model may depend on, so its "
            f"intervals would not hold. {_CURE}"
        )


def _longer_step_beside(wanted: Floats) -> Floats:
    """For each point, the longer of the steps to its neighbours. A gap counts as a usual step."""
    steps = np.diff(wanted)
    steps[gaps(wanted)] = np.median(steps)
    return np.maximum(np.append(steps, 0), np.append(0, steps))


def _stretches(
    points: Floats, wanted: Floats, nearest: Ints, is_interpolated: Bools
) -> list[slice]:
    """The runs of new points that each get a spline.

    They reach no further than the model's points need, and stop at the gaps of either grid, so
    that values in a band which the model leaves out have no effect.
    """
    above = np.searchsorted(points, wanted)
    lower_neighbour = np.where(is_interpolated, above - 1, nearest)
    upper_neighbour = np.where(is_interpolated, above, nearest)

    is_step_used = np.zeros(len(points) - 1, dtype=bool)
    for segment in segments(wanted):
        is_step_used[lower_neighbour[segment][0] : upper_neighbour[segment][-1]] = True
    is_step_used &= ~gaps(points)
    return [slice(run.start, run.stop + 1) for run in runs_of(is_step_used)]


def _spread(curves: Floats) -> float:
    """The root mean square of the curves' deviations from their mean curve."""
    known = np.ma.masked_invalid(curves)
    return float(np.sqrt(np.ma.filled(known.var(axis=0).mean(), 0)))
