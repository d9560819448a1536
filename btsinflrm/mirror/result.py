"""What RBinFLRM, PBinFLRM and WBinFLRM return."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from btsinflrm._types import Floats
from btsinflrm.inputs.scalars import choice, whole_number
from btsinflrm.inputs.wording import ShownAsText
from btsinflrm.mirror import labels, rds, tidy
from btsinflrm.mirror.departures import NOT_R
from btsinflrm.mirror.labelling import Axes, labelled
from btsinflrm.mirror.lists import ResultAtLevels
from btsinflrm.mirror.printing import RArray, text_labels

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, eq=False, repr=False)
class RResult(ShownAsText, Mapping[str, xr.DataArray]):
    """The result of `RBinFLRM`, `PBinFLRM` or `WBinFLRM`: the list that R returns.

    The entries of that list are called fields. Get one as an attribute (``res.CLT``) or by its key
    (``res["CLT"]``). Each is an `xarray.DataArray` with R's order of axes and R's labels.

    At the prompt a result shows a summary. ``print`` shows the numbers at its first truncation
    levels, as R lays them out.

    Results come from the three bootstraps and from `read_result`, so there is no need to call the
    constructor. Its parameters are attributes too.

    Parameters
    ----------
    scheme : {"RB", "PB", "WB"}
        The bootstrap: residual, paired or wild.
    kn : tuple of int
        The truncation levels of the fit that gives the residuals, in the order given.
    hn : tuple of int
        The truncation levels of the estimate.
    gn : tuple of int
        The truncation levels of the slope that plays the truth in the bootstrap.
    n : int or None
        The number of training curves. R's list does not hold it, so it is None after `read_result`.
    M_bts : int or None
        The number of resamples; None after `read_result`.
    ap : float or None
        One minus the confidence level; None after `read_result`.
    multiplier : str or None
        The distribution of the wild bootstrap's multipliers.
    corrected : bool
        Whether R's departures from the method were left out.
    tGrid : ndarray of shape (p,)
        The points at which the curves are observed.
    _estimates : ndarray of shape (len(hn), m)
        For internal use: the estimated projection of each new curve.
    _arrays : tuple of ndarray
        For internal use: the numbers of each field, in R's order.
    dependent_new_curves : bool, default=False
        Whether the centred new curves are linearly dependent, so that the ``tilde`` p-values
        cannot be R's.

    Attributes
    ----------
    est : xarray.DataArray
        The estimated slope at every truncation level from 1 to the largest, with axes ``h`` and
        ``t``.
    CLT : xarray.DataArray
        The intervals from the normal approximation, with axes ``hn``, ``end``, ``X0`` and ``kn``.
        The residual bootstrap has ``interval`` before ``kn``, for confidence or prediction.
    RBintervals : xarray.DataArray
        The residual bootstrap's confidence and prediction intervals, with axes ``kn``, ``hn``,
        ``gn``, ``X0``, ``end`` and ``interval``.
    PBintervals, WBintervals : xarray.DataArray
        The paired or the wild bootstrap's confidence intervals, with axes ``kn``, ``hn``, ``gn``,
        ``X0``, ``end``, ``root`` and ``interval``.
    PBpvalues, WBpvalues : xarray.DataArray
        Their p-values for the hypothesis that every new curve's centred projection is zero, with
        axes ``kn``, ``hn``, ``gn``, ``scaling``, ``statistic`` and ``world``.

    See Also
    --------
    read_result : Read a result that R or `to_rds` has saved.

    Examples
    --------
    >>> from btsinflrm import WBinFLRM, datasets
    >>> meat = datasets.load_tecator()
    >>> X, fat, grid = meat.spectra, meat.fat, meat.wavelengths
    >>> res = WBinFLRM(X[2:], fat[2:], X[:2], grid, 4, 5, 4, seed=1, corrected=True)
    >>> list(res)
    ['est', 'CLT', 'WBintervals', 'WBpvalues']
    >>> res.WBintervals.sel(root="untrunc", interval="II_sym/std").squeeze().dims
    ('X0', 'end')
    """

    scheme: str
    kn: tuple[int, ...]
    hn: tuple[int, ...]
    gn: tuple[int, ...]
    n: int | None
    M_bts: int | None
    ap: float | None
    multiplier: str | None
    corrected: bool
    tGrid: Floats
    _estimates: Floats
    _arrays: tuple[Floats, ...]
    dependent_new_curves: bool = False  # older pickles lack it, and take this default

    @cached_property
    def _axes(self) -> dict[str, Axes]:
        """Each field's axes, in R's order of the fields."""
        slopes = self._arrays[0]
        slope_levels = tuple(range(1, len(slopes) + 1))
        axes: dict[str, Axes] = {"est": (("h", slope_levels), ("t", tuple(self.tGrid.tolist())))}

        n_new = self._estimates.shape[1]
        other_fields = labels.field_axes(self.scheme, self.kn, self.hn, self.gn, n_new)
        for name, labels_by_axis in other_fields.items():
            axes[name] = tuple(labels_by_axis.items())
        return axes

    @cached_property
    def _labelled_fields(self) -> dict[str, xr.DataArray]:
        """The fields asked for so far. Labelling waits until then, as a loop often uses one."""
        return {}

    def __getitem__(self, name: str) -> xr.DataArray:
        if name not in self._axes:
            raise KeyError(f"{self.scheme}inFLRM has no field {name!r}; it has {', '.join(self)}.")
        if name not in self._labelled_fields:
            values = self._arrays[list(self._axes).index(name)]
            self._labelled_fields[name] = labelled(name, values, self._axes[name])
        return self._labelled_fields[name]

    def __getattr__(self, name: str) -> xr.DataArray:
        if name.startswith("_") or name in self.__dataclass_fields__:
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._axes)

    def __len__(self) -> int:
        return len(self._arrays)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RResult) or list(self) != list(other):
            return False
        # Slopes are compared without their grid, which a result read from R's file lacks.
        if not np.array_equal(self._arrays[0], other._arrays[0]):
            return False
        return all(self[name].equals(other[name]) for name in self if name != "est")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __getstate__(self) -> dict[str, object]:
        # Plain arrays only, so that a pickle does not depend on the version of xarray or pandas.
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def at(
        self, kn: int | None = None, hn: int | None = None, gn: int | None = None
    ) -> ResultAtLevels:
        """Select every field at one choice of truncation levels.

        ``res.at(kn=3, hn=5, gn=4).WBintervals`` is R's ``res$WBintervals[["kn=3", "hn=5",
        "gn=4"]]``, and prints as it does.

        Parameters
        ----------
        kn, hn, gn : int, default=None
            The levels themselves, not their positions. One may be left out if the call had only
            one such level.

        Returns
        -------
        ResultAtLevels
            The fields without their level axes. ``est`` is the slope at level `hn`.

        Raises
        ------
        ValueError
            If a level is not among the result's, or is left out where there are several.

        Examples
        --------
        >>> from btsinflrm import WBinFLRM, datasets
        >>> meat = datasets.load_tecator()
        >>> X, fat, grid = meat.spectra, meat.fat, meat.wavelengths
        >>> res = WBinFLRM(X[2:], fat[2:], X[:2], grid, 4, [5, 6], 4, corrected=True)
        >>> res.at(hn=5).WBintervals.dims
        ('X0', 'end', 'root', 'interval')
        """
        k_level = self._checked_level("kn", kn)
        h_level = self._checked_level("hn", hn)
        g_level = self._checked_level("gn", gn)
        positions = {
            "kn": self.kn.index(k_level),
            "hn": self.hn.index(h_level),
            "gn": self.gn.index(g_level),
            "h": h_level - 1,  # est has a row for every level, from 1 up
        }
        fields = ResultAtLevels()
        for name, field in self.items():
            fields[name] = RArray(field.isel(positions, drop=True, missing_dims="ignore"))
        return fields

    def _checked_level(self, name: str, level: int | None) -> int:
        """The level asked for along the axis `name`; for None, the only one that there is."""
        available: tuple[int, ...] = getattr(self, name)
        if level is None and len(set(available)) == 1:
            return available[0]
        if level is not None and whole_number(level, name) in available:
            return int(level)

        listed = ", ".join(map(str, available))
        if level is None:
            raise ValueError(f"Give {name}, since this result has several such levels ({listed}).")
        raise ValueError(f"{name} must be one of this result's levels ({listed}), not {level}.")

    def to_rds(self, path: str | Path) -> None:
        """Write the list that the R function returns, for R's ``readRDS``.

        Parameters
        ----------
        path : str or Path
            The file to write. One that exists is replaced.

        See Also
        --------
        read_result : Read such a file, whether R or Python wrote it.
        """
        fields = {}
        for name, field in self.items():
            fields[name] = rds.LabelledArray(
                values=field.to_numpy(), labels=text_labels(field), is_list_array="gn" in field.dims
            )
        rds.write_list(path, fields)

    def to_pandas(self, field: str | None = None) -> pd.DataFrame:
        """Convert one field to a tidy pandas table.

        Parameters
        ----------
        field : str, default=None
            The field's name, such as ``"CLT"``. By default, the bootstrap intervals.

        Returns
        -------
        pandas.DataFrame
            A row for each interval, p-value or point of the slope. The ``departures`` column
            names R's departures from the method that affect the row. It has ``not-R`` for
            p-values that cannot be R's.
        """
        name = choice(field or f"{self.scheme}intervals", "field", self)
        if name == "est":
            table = tidy.slope_table(self.est.to_numpy(), self.tGrid)
        else:
            table = tidy.field_table(self[name], self._estimates)
        marks = "" if self.corrected else tidy.departure_marks(table, name, self.multiplier)
        table = table.assign(departures=marks)
        if self.dependent_new_curves and "world" in table:
            table.loc[table.world == "tilde", "departures"] += f" {NOT_R}"
        return table

    def to_polars(self, field: str | None = None) -> pl.DataFrame:
        """Convert one field to a tidy polars table.

        Parameters
        ----------
        field : str, default=None
            The field's name. By default, the bootstrap intervals.

        Returns
        -------
        polars.DataFrame
            The rows and columns that `to_pandas` gives.
        """
        import polars as pl

        return pl.DataFrame(self.to_pandas(field).to_dict("list"))

    def __repr__(self) -> str:
        shapes = ", ".join(f"{name} {field.shape}" for name, field in self.items())
        at_first_levels = self[f"{self.scheme}intervals"].isel(kn=[0], hn=[0], gn=[0])
        title = "Intervals" if self.ap is None else f"{100 * (1 - self.ap):g}% intervals"
        lines = [
            self._heading(),
            f"Fields: {shapes}",
            f"{title} for centred projections at {self._first_levels()}; to_pandas() has them all:",
            tidy.preview(at_first_levels, self._estimates[:1], self.multiplier, self.corrected),
        ]
        return "\n".join([*lines, *self._cautions()])

    def __str__(self) -> str:
        levels = f"At {self._first_levels()}"
        if len(self.kn) * len(self.hn) * len(self.gn) > 1:
            levels += "; at(kn=, hn=, gn=) gives the other levels"
        fields = self.at(kn=self.kn[0], hn=self.hn[0], gn=self.gn[0])
        return "\n".join([self._heading(), f"{levels}.", "", f"{fields}\n", *self._cautions()])

    def _first_levels(self) -> str:
        return f"kn={self.kn[0]}, hn={self.hn[0]}, gn={self.gn[0]}"

    def _heading(self) -> str:
        """The first line of a printed result: which bootstrap it is, and of what."""
        numbers = "corrected" if self.corrected else "R's numbers"
        if self.dependent_new_curves:
            numbers += ", but for the tilde p-values"
        origin = "read from a file"
        if self.n is not None:
            origin = f"{self.n} curves on {len(self.tGrid)} points, {self.M_bts} resamples"
        multiplier = f", {self.multiplier} multipliers" if self.multiplier else ""
        return f"{self.scheme}inFLRM ({numbers}): {origin}{multiplier}"

    def _cautions(self) -> Iterator[str]:
        """The last lines of a printed result, which explain the marks in its tables."""
        if not self.corrected:
            yield tidy.legend(self.scheme, self.multiplier)
        if self.dependent_new_curves:
            yield f"  {NOT_R}  X0 is linearly dependent, so R's tilde p-values are rounding noise"
