"""What RBinFLRM, PBinFLRM and WBinFLRM return."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
    """R's list of fields, as attributes (``res.CLT``) or keys (``res["CLT"]``).

    Each field is an `xarray.DataArray` with R's axis order and labels. At the prompt the result
    shows a summary; ``print`` shows the numbers at its first levels, as R lays them out.

    Attributes
    ----------
    scheme : {"RB", "PB", "WB"}
        The bootstrap: residual, paired or wild.
    kn, hn, gn : tuple of int
        The truncation levels, in the order given.
    n, M_bts : int or None
        The numbers of curves and of resamples. R's list does not hold them, so they are None
        after `read_result`.
    ap : float or None
        One minus the confidence level; None after `read_result`.
    multiplier : str or None
        The wild bootstrap's multiplier.
    corrected : bool
        Whether R's departures from the method were left out.
    tGrid : ndarray
        The points of the curves.
    dependent_new_curves : bool
        Whether the centred new curves are linearly dependent, so that the ``tilde`` p-values
        cannot be R's.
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
    _estimates: Floats  # (h, new curve)
    _arrays: tuple[Floats, ...]
    dependent_new_curves: bool = False  # older pickles lack it, and take this default

    @cached_property
    def _axes(self) -> dict[str, Axes]:
        """Each field's axes, in R's order of the fields."""
        levels = tuple(range(1, len(self._arrays[0]) + 1))
        slope_axes = (("h", levels), ("t", tuple(self.tGrid.tolist())))
        others = labels.field_axes(self.scheme, self.kn, self.hn, self.gn, self._estimates.shape[1])
        return {"est": slope_axes} | {name: tuple(axes.items()) for name, axes in others.items()}

    @cached_property
    def _labelled_fields(self) -> dict[str, xr.DataArray]:
        """Those asked for so far, since a loop commonly uses just one."""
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
        same_slopes = np.array_equal(self._arrays[0], other._arrays[0])  # R's have no labels
        return same_slopes and all(self[name].equals(other[name]) for name in list(self)[1:])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __getstate__(self) -> dict[str, Any]:
        # Plain arrays only, so that a pickle does not depend on the version of xarray or pandas.
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def at(
        self, kn: int | None = None, hn: int | None = None, gn: int | None = None
    ) -> ResultAtLevels:
        """Every field at one choice of truncation levels.

        ``res.at(kn=3, hn=5, gn=4).WBintervals`` is R's ``res$WBintervals[["kn=3", "hn=5",
        "gn=4"]]``, and prints as it does.

        Parameters
        ----------
        kn, hn, gn : int, optional
            The levels themselves, not their positions. One may be left out if the call had only
            one such level.

        Returns
        -------
        ResultAtLevels
            The fields without their level axes. ``est`` is the slope at level `hn`.

        Examples
        --------
        >>> from btsinflrm import WBinFLRM, datasets
        >>> meat = datasets.load_tecator()
        >>> X, fat, grid = meat.spectra, meat.fat, meat.wavelengths
        >>> res = WBinFLRM(X[2:], fat[2:], X[:2], grid, 4, [5, 6], 4, corrected=True)
        >>> res.at(hn=5).WBintervals.dims
        ('X0', 'end', 'root', 'interval')
        """
        asked = {"kn": kn, "hn": hn, "gn": gn}
        levels = {name: self._level(name, level) for name, level in asked.items()}
        positions = {name: getattr(self, name).index(level) for name, level in levels.items()}
        positions["h"] = levels["hn"] - 1
        fields = {
            name: RArray(field.isel(positions, drop=True, missing_dims="ignore"))
            for name, field in self.items()
        }
        return ResultAtLevels(fields)

    def _level(self, name: str, asked: int | None) -> int:
        available: tuple[int, ...] = getattr(self, name)
        if asked is None and len(set(available)) == 1:
            return available[0]
        if asked is not None and whole_number(asked, name) in available:
            return int(asked)
        listed = ", ".join(map(str, available))
        if asked is None:
            raise ValueError(f"Give {name}, since this result has several such levels ({listed}).")
        raise ValueError(f"{name} must be one of this result's levels ({listed}), not {asked}.")

    def to_rds(self, path: str | Path) -> None:
        """Write the very list that the R function returns, for R's ``readRDS``.

        Parameters
        ----------
        path : str or Path
            The file to write. One that exists is replaced.

        See Also
        --------
        read_result : Reads such a file, whichever side wrote it.
        """
        fields = {
            name: rds.LabelledArray(field.to_numpy(), text_labels(field), "gn" in field.dims)
            for name, field in self.items()
        }
        rds.write_list(path, fields)

    def to_pandas(self, field: str | None = None) -> pd.DataFrame:
        """One field as a tidy table.

        Parameters
        ----------
        field : str, optional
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
        """The table of `to_pandas`, in polars.

        Parameters
        ----------
        field : str, optional
            The field's name. By default, the bootstrap intervals.

        Returns
        -------
        polars.DataFrame
            The same rows and columns.
        """
        import polars as pl

        return pl.DataFrame(self.to_pandas(field).to_dict("list"))

    def __repr__(self) -> str:
        shapes = ", ".join(f"{name} {field.shape}" for name, field in self.items())
        first = {"kn": [0], "hn": [0], "gn": [0]}
        shown = self[f"{self.scheme}intervals"].isel(first)
        intervals = "Intervals" if self.ap is None else f"{100 * (1 - self.ap):g}% intervals"
        lines = [
            self._heading(),
            f"Fields: {shapes}",
            f"{intervals} for centred projections at {self._first_levels()}; "
            "to_pandas() has them all:",
            tidy.preview(shown, self._estimates[:1], self.multiplier, self.corrected),
        ]
        return "\n".join([*lines, *self._cautions()])

    def __str__(self) -> str:
        levels = f"At {self._first_levels()}"
        if len(self.kn) * len(self.hn) * len(self.gn) > 1:
            levels += "; at(kn=, hn=, gn=) gives the other levels"
        numbers = self.at(self.kn[0], self.hn[0], self.gn[0])
        return "\n".join([self._heading(), f"{levels}.", "", f"{numbers}\n", *self._cautions()])

    def _first_levels(self) -> str:
        return f"kn={self.kn[0]}, hn={self.hn[0]}, gn={self.gn[0]}"

    def _heading(self) -> str:
        numbers = "corrected" if self.corrected else "R's numbers"
        if self.dependent_new_curves:
            numbers += ", but for the tilde p-values"
        origin = "read from a file"
        if self.n is not None:
            origin = f"{self.n} curves on {len(self.tGrid)} points, {self.M_bts} resamples"
        multiplier = f", {self.multiplier} multipliers" if self.multiplier else ""
        return f"{self.scheme}inFLRM ({numbers}): {origin}{multiplier}"

    def _cautions(self) -> Iterator[str]:
        if not self.corrected:
            yield tidy.legend(self.scheme, self.multiplier)
        if self.dependent_new_curves:
            yield f"  {NOT_R}  X0 is linearly dependent, so R's tilde p-values are rounding noise"
