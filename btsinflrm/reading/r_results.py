"""Reading a result of the R package's functions from an .rds file."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple, TypeAlias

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
from btsinflrm.reading.tree import LIST_ARRAY, Node

#: The names along each axis of an array, as R's ``dimnames`` gives them.
Dimnames: TypeAlias = tuple[tuple[str, ...] | None, ...]

_SCHEMES = ("RB", "PB", "WB")
_LEVEL_PREFIX_LENGTH = len("kn=")

_NOT_A_RESULT = (
    "It is not a whole result of RBinFLRM, PBinFLRM, WBinFLRM, Xsim or Ysim. In R, give saveRDS "
    "just what the function returned."
)


class LabelledArray(NamedTuple):
    """One field of R's list."""

    values: Floats
    dimnames: Dimnames


class _Levels(NamedTuple):
    """The three sets of truncation levels that a bootstrap was called with."""

    kn: tuple[int, ...]
    hn: tuple[int, ...]
    gn: tuple[int, ...]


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
    tGrid : array_like, default=None
        The points of the curves, which label ``est``. By default they are numbered from 1.
    multiplier : {"normal", "bin", "HM"}, default=None
        The wild bootstrap's multiplier, so that tables can mark the departures that come with it.
    corrected : bool, default=False
        Whether the result was made with ``corrected=True``, so that tables mark no departures.

    Returns
    -------
    RResult, SimulatedResponses or ndarray
        What the function of the same name returns in Python.

    Raises
    ------
    ReadError
        If the file holds anything else.

    See Also
    --------
    RResult.to_rds : Write such a file.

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
        fields = field_arrays(r.read(content))

        if list(fields) == ["X"] and fields["X"].values.ndim == 2:  # from Xsim
            return fields["X"].values
        if list(fields) == ["Xbeta", "Y"]:  # from Ysim
            return SimulatedResponses({name: field.values for name, field in fields.items()})
        return _bootstrap_result(fields, tGrid, multiplier, corrected)


def field_arrays(result: Node) -> dict[str, LabelledArray]:
    """The numbers and dimnames of each field of a result. `Xsim`'s bare matrix is named X."""
    fields = dict(result.items()) or {"X": result}
    return {name: _labelled_array(field) for name, field in fields.items()}


def _labelled_array(field: Node) -> LabelledArray:
    """A field as one array. The axes of a list array go before those of its cells."""
    dimnames = tuple(None if names is None else tuple(names) for names in field.names)
    if field.is_numeric:
        return LabelledArray(field.data, dimnames)
    if LIST_ARRAY not in field.classes or not field.data.size:
        raise ReadError(_NOT_A_RESULT)

    cells = [_labelled_array(cell) for cell in field.data.ravel()]
    cell_forms = {(cell.values.shape, cell.dimnames) for cell in cells}
    if len(cell_forms) > 1:
        raise ReadError(_NOT_A_RESULT)
    values = np.stack([cell.values for cell in cells])
    shape = field.data.shape + cells[0].values.shape
    return LabelledArray(values.reshape(shape), dimnames + cells[0].dimnames)


def _bootstrap_result(
    fields: dict[str, LabelledArray],
    tGrid: ArrayLike | None,
    multiplier: str | None,
    corrected: bool,
) -> RResult:
    """The fields of one of the three bootstraps, as the object that Python returns for it."""
    scheme, levels = _scheme_and_levels(fields)
    grid = _grid(tGrid, n_points=fields["est"].values.shape[1])
    if multiplier and scheme != "WB":
        raise ValueError(f"multiplier is for WBinFLRM, but this is a result of {scheme}inFLRM.")

    # R's list has no estimates, but its first normal confidence interval is centred on them.
    normal_intervals = fields["CLT"].values
    first_interval = normal_intervals.reshape(*normal_intervals.shape[:3], -1)[..., 0]
    estimates = first_interval.mean(axis=1)  # over the lower and the upper end

    return RResult(
        scheme=scheme,
        kn=levels.kn,
        hn=levels.hn,
        gn=levels.gn,
        n=None,
        M_bts=None,
        ap=None,
        multiplier=multiplier,
        corrected=corrected,
        tGrid=grid,
        _estimates=estimates,
        _arrays=tuple(field.values for field in fields.values()),
    )


def _grid(tGrid: ArrayLike | None, n_points: int) -> Floats:
    """The user's grid, checked against the result, or else 1, 2, 3, ..."""
    if tGrid is None:
        return np.arange(1.0, n_points + 1)
    grid = as_vector(finite_floats(tGrid, "tGrid"), "tGrid").copy()
    if len(grid) != n_points:
        raise ValueError(f"tGrid has {len(grid)} points, but the result has {n_points}.")
    return grid


def _scheme_and_levels(fields: dict[str, LabelledArray]) -> tuple[str, _Levels]:
    """Which bootstrap made these fields, and at which truncation levels.

    A list is refused unless its fields and their labels are exactly those of that bootstrap.
    """
    try:
        scheme = next(scheme for scheme in _SCHEMES if f"{scheme}intervals" in fields)
        intervals = fields[f"{scheme}intervals"]
        kn, hn, gn = (_levels_in(names) for names in intervals.dimnames[:3])
        n_new_curves = intervals.values.shape[3]
        expected_axes = labels.field_axes(scheme, kn, hn, gn, n_new_curves)
    except (StopIteration, ValueError, IndexError):
        raise ReadError(_NOT_A_RESULT) from None

    if list(fields) != ["est", *expected_axes] or fields["est"].values.ndim != 2:
        raise ReadError(_NOT_A_RESULT)
    for name, axes in expected_axes.items():
        if fields[name].dimnames != tuple(axes.values()):
            raise ReadError(_NOT_A_RESULT)
    return scheme, _Levels(kn, hn, gn)


def _levels_in(names: tuple[str, ...] | None) -> tuple[int, ...]:
    """The numbers in labels such as "kn=4"."""
    return tuple(int(name[_LEVEL_PREFIX_LENGTH:]) for name in names or ())
