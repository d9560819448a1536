"""R's named lists of arrays, as dicts whose entries are attributes too."""

from pathlib import Path
from typing import TypeVar

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.inputs.wording import ShownAsText
from btsinflrm.mirror import rds
from btsinflrm.mirror.printing import RArray, as_r_prints

Entry = TypeVar("Entry")


class _NamedList(ShownAsText, dict[str, Entry]):
    """A dict in which ``entries.Y`` is ``entries["Y"]``, like R's ``entries$Y``."""

    def __getattr__(self, name: str) -> Entry:
        if name not in self:
            raise AttributeError(f"There is no field {name!r}; the fields are {', '.join(self)}.")
        return self[name]

    def __setattr__(self, name: str, value: Entry) -> None:
        self[name] = value  # as R's sim$Y <- ... does

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class ResultAtLevels(_NamedList[RArray]):
    """The fields of an `RResult` at one choice of levels, as `RResult.at` returns them.

    It is a dict whose entries are attributes too. Each is an `xarray.DataArray` that prints as the
    same array does in R.

    Attributes
    ----------
    est : xarray.DataArray
        The estimated slope at each point of the grid.
    CLT : xarray.DataArray
        The intervals from the normal approximation.
    RBintervals, PBintervals, WBintervals : xarray.DataArray
        The bootstrap intervals. Only the one named after the result's bootstrap exists.
    PBpvalues, WBpvalues : xarray.DataArray
        The p-values, likewise. The residual bootstrap has none.
    """

    def __repr__(self) -> str:
        return "\n\n".join(f"${name}\n{field!r}" for name, field in self.items())


class SimulatedResponses(_NamedList[Floats]):
    """What `Ysim` returns: a dict whose entries are attributes too.

    Attributes
    ----------
    Xbeta : ndarray of shape (n, 1)
        The responses without their errors.
    Y : ndarray of shape (n, 1)
        The responses.
    """

    def to_rds(self, path: str | Path) -> None:
        """Write the list that R's ``Ysim`` returns, for R's ``readRDS``.

        Parameters
        ----------
        path : str or Path
            The file to write. One that exists is replaced.
        """
        arrays = {name: rds.LabelledArray(np.atleast_1d(self[name]), labels=[]) for name in self}
        rds.write_list(path, arrays)

    def __str__(self) -> str:
        return "\n\n".join(f"${name}\n{_printed(value)}" for name, value in self.items())


def _printed(value: object) -> str:
    """Numbers as R prints them, and anything else that a user has added as Python does."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.size:
        return as_r_prints(value, [None] * value.ndim)
    return str(value)
