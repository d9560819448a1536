"""One form for a function's output, whether it came from R, from a file or from the port."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeAlias

import numpy as np
import xarray as xr

from btsinflrm._types import Floats, Ints
from btsinflrm.mirror.printing import text_labels

Labels: TypeAlias = tuple[tuple[str, ...] | None, ...]


@dataclass(frozen=True)
class Field:
    """An array with R's dimnames; None for an axis that has none."""

    values: Floats
    labels: Labels

    @classmethod
    def from_r(cls, data: Any, dim: Sequence[int], labels: Labels | None) -> Self:
        """From column-major numbers."""
        values = np.array(data, dtype=float).reshape(dim, order="F")
        return cls(values, labels or (None,) * len(dim))

    @classmethod
    def from_r_cells(
        cls, cells: Sequence["Field"], dim: Sequence[int], labels: Labels | None
    ) -> Self:
        """From R's list array, whose axes go before those of its cells."""
        first = cells[0]
        if any(c.labels != first.labels or c.values.shape != first.values.shape for c in cells):
            raise ValueError("The cells of R's list array differ in shape or labels.")
        order = np.arange(len(cells)).reshape(dim, order="F")
        values = np.stack([cell.values for cell in cells])[order]
        return cls(values, (labels or (None,) * len(dim)) + first.labels)

    @classmethod
    def from_python(cls, array: Any) -> Self:
        if not isinstance(array, xr.DataArray):
            return cls(np.asarray(array), (None,) * np.ndim(array))
        return cls(array.values, tuple(text_labels(array)))


@dataclass(frozen=True)
class Output:
    """A call's fields and, where known, ``.Random.seed`` straight after it."""

    fields: Mapping[str, Field]
    random_seed: Ints | None = None
    versions: Mapping[str, str] = field(default_factory=dict)  # of R, BTSinFLRM and BLAS

    @classmethod
    def from_python(cls, result: Any, random_seed: Ints | None = None) -> Self:
        """From what an R-named function returns. `Xsim`'s bare matrix is named X."""
        arrays = result if isinstance(result, Mapping) else {"X": result}
        return cls({name: Field.from_python(array) for name, array in arrays.items()}, random_seed)
