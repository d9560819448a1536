"""Reading a result of the R package's functions from an .rds file."""

from __future__ import annotations

from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._options import RMultiplier
from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.arrays import as_vector, finite_floats
from btsinflrm.inputs.scalars import choice, flag
from btsinflrm.mirror import labels
from btsinflrm.mirror.bootstraps import MULTIPLIERS
from btsinflrm.mirror.lists import SimulatedResponses
from btsinflrm.mirror.result import RResult
from btsinflrm.reading.tree import Node

Labels: TypeAlias = tuple[tuple[str, ...] | None, ...]
Arrays: TypeAlias = dict[str, tuple[Floats, Labels]]

_NOT_A_RESULT = (
    "It is not a whole result of RBinFLRM, PBinFLRM, WBinFLRM, Xsim or Ysim. In R, give saveRDS "
    "just what the function returned."
)


def read_result(
    path: str | Path,
    *,
    tGrid: ArrayLike | None = None,
    multiplier: RMultiplier | None = None,
    corrected: bool = False,
) -> RResult | SimulatedResponses | Floats:
    """Read a result that R's ``saveRDS`` or `RResult.to_rds` wrote.

    R's list holds the numbers and their labels, but not the arguments of the call. The optional
    parameters restore those that label tables; they change no number.

    Parameters
    ----------
    path : str or Path
        The .rds file.
    tGrid : array_like, optional
        The points of the curves, which label ``est``. By default they are numbered from 1.
    multiplier : {"normal", "bin", "HM"}, optional
        The wild bootstrap's multiplier, so that tables can mark the departures that come with it.
    corrected : bool, default False
        Whether the result was made with ``corrected=True``, so that tables mark no departures.

    Returns
    -------
    RResult, SimulatedResponses or ndarray
        What the function of the same name returns in Python.

    Raises
    ------
    ReadError
        If the file holds anything else.

    Examples
    --------
    >>> import tempfile
    >>> from btsinflrm import RBinFLRM, datasets
    >>> meat = datasets.load_tecator()
    >>> res = RBinFLRM(meat.spectra[2:], meat.fat[2:], meat.spectra[:2], meat.wavelengths, 4, 5, 4)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     res.to_rds(f"{folder}/res.rds")
    ...     read_result(f"{folder}/res.rds") == res
    True
    """
    from btsinflrm.reading import source
    from btsinflrm.reading.formats import r  # polars loads only when needed

    if multiplier is not None:
        choice(multiplier, "multiplier", MULTIPLIERS)
    corrected = flag(corrected, "corrected")
    with source.errors_naming(path):
        content = source.load(Path(path))
        if not r.matches(content):
            raise ReadError(_NOT_A_RESULT)
        arrays = field_arrays(r.read(content))
        if list(arrays) == ["X"] and arrays["X"][0].ndim == 2:
            return arrays["X"][0]
        if list(arrays) == ["Xbeta", "Y"]:
            return SimulatedResponses({name: values for name, (values, _) in arrays.items()})
        return _bootstrap_result(arrays, tGrid, multiplier, corrected)


def field_arrays(result: Node) -> Arrays:
    """Each field's numbers and dimnames. `Xsim`'s bare matrix is named X."""
    fields = dict(result.items()) or {"X": result}
    return {name: _array(field) for name, field in fields.items()}


def _array(field: Node) -> tuple[Floats, Labels]:
    """The axes of a list array go before those of its cells."""
    axes = tuple(None if axis is None else tuple(axis) for axis in field.names)
    if field.is_numeric:
        return field.data, axes
    if "list array" not in field.classes or not field.data.size:
        raise ReadError(_NOT_A_RESULT)
    cells = [_array(cell) for cell in field.data.ravel()]
    if len({(values.shape, cell_axes) for values, cell_axes in cells}) > 1:
        raise ReadError(_NOT_A_RESULT)
    first_values, cell_axes = cells[0]
    stacked = np.stack([values for values, _ in cells])
    return stacked.reshape(field.data.shape + first_values.shape), axes + cell_axes


def _bootstrap_result(
    arrays: Arrays, tGrid: ArrayLike | None, multiplier: str | None, corrected: bool
) -> RResult:
    scheme, (kn, hn, gn) = _scheme_and_levels(arrays)
    slopes, normal_intervals = arrays["est"][0], arrays["CLT"][0]
    point_count = slopes.shape[1]
    grid = np.arange(1.0, point_count + 1)
    if tGrid is not None:
        grid = as_vector(finite_floats(tGrid, "tGrid"), "tGrid").copy()
    if len(grid) != point_count:
        raise ValueError(f"tGrid has {len(grid)} points, but the result has {point_count}.")
    if multiplier and scheme != "WB":
        raise ValueError(f"multiplier is for WBinFLRM, but this is a result of {scheme}inFLRM.")
    # R's list has no estimates, but its first normal confidence interval is centred on them.
    ends = normal_intervals.reshape(*normal_intervals.shape[:3], -1)[..., 0]
    return RResult(
        scheme=scheme,
        kn=kn,
        hn=hn,
        gn=gn,
        n=None,
        M_bts=None,
        ap=None,
        multiplier=multiplier,
        corrected=corrected,
        tGrid=grid,
        _estimates=ends.mean(axis=1),
        _arrays=tuple(values for values, _ in arrays.values()),
    )


def _scheme_and_levels(arrays: Arrays) -> tuple[str, list[tuple[int, ...]]]:
    """Refuses a list whose fields and labels are not exactly those of one of the bootstraps."""
    try:
        scheme = next(name for name in ("RB", "PB", "WB") if f"{name}intervals" in arrays)
        intervals, axes = arrays[f"{scheme}intervals"]
        kn, hn, gn = (tuple(int(label[3:]) for label in axis or ()) for axis in axes[:3])
        expected = labels.field_axes(scheme, kn, hn, gn, intervals.shape[3])
    except (StopIteration, ValueError, IndexError):
        raise ReadError(_NOT_A_RESULT) from None
    has_the_fields = list(arrays) == ["est", *expected] and arrays["est"][0].ndim == 2
    if not has_the_fields or any(arrays[n][1] != tuple(expected[n].values()) for n in expected):
        raise ReadError(_NOT_A_RESULT)
    return scheme, [kn, hn, gn]
