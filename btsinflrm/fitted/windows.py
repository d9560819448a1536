"""Dividing the grid into windows."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Floats, Ints
from btsinflrm.inputs import scalars
from btsinflrm.inputs.arrays import finite_floats
from btsinflrm.inputs.grid import segments
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.parts import require_known_curves

#: A number of windows, or the start and end of each; or a dict of either, by curve.
WindowsLike: TypeAlias = int | ArrayLike | Mapping[str, int | ArrayLike]


def windows_by_curve(
    windows: WindowsLike, names: Sequence[str | None]
) -> dict[str | None, int | ArrayLike]:
    """Return the windows of each curve that is to have any."""
    if isinstance(windows, Mapping):
        require_known_curves(list(windows), names, "windows")
        if not windows:
            raise ValueError(f"windows is empty; give some for any of {listing(names)}.")
        return {name: windows[name] for name in names if name is not None and name in windows}
    if len(names) > 1 and not _is_number(windows):
        raise ValueError(
            "Each curve has a grid of its own, so give the ends of windows by curve, as in "
            f"{{{names[0]!r}: [(start, end)]}}."
        )
    return dict.fromkeys(names, windows)


def points_of_windows(grid: Floats, windows: int | ArrayLike) -> list[Ints]:
    """Return the positions of the grid points in each window."""
    if _is_number(windows):
        count = min(scalars.whole_number(windows, "windows"), len(grid))
        return _equal_windows(grid, count)
    return _windows_between(grid, np.atleast_2d(finite_floats(windows, "windows")))


def _is_number(windows: int | ArrayLike) -> bool:
    return not isinstance(windows, list | tuple) and np.ndim(windows) == 0


def _equal_windows(grid: Floats, count: int) -> list[Ints]:
    """Share the points out evenly. No window spans a gap, if there are windows enough."""
    stretches = segments(grid)
    if len(stretches) > count:
        stretches = [slice(0, len(grid))]

    # Each further window goes to the stretch whose windows are now the widest.
    sizes = np.array([stretch.stop - stretch.start for stretch in stretches])
    windows_per_stretch = np.ones(len(stretches), dtype=int)
    for _ in range(count - len(stretches)):
        windows_per_stretch[(sizes / windows_per_stretch).argmax()] += 1

    positions = np.arange(len(grid))
    members: list[Ints] = []
    for stretch, n_windows in zip(stretches, windows_per_stretch, strict=True):
        members.extend(np.array_split(positions[stretch], n_windows))
    return members


def _windows_between(grid: Floats, ends: Floats) -> list[Ints]:
    if ends.ndim != 2 or ends.shape[1] != 2 or not len(ends):
        raise ValueError(
            "windows must be a number, or pairs of ends like [(900, 950), (950, 990)]."
        )
    members: list[Ints] = []
    for pair in ends:
        points = np.flatnonzero((grid >= pair.min()) & (grid <= pair.max()))
        if not len(points):
            raise ValueError(
                f"The window from {pair[0]:g} to {pair[1]:g} has no point of the grid, which runs "
                f"from {grid[0]:g} to {grid[-1]:g}."
            )
        members.append(points)
    return members
