"""Scalar covariates: from a user's table to the columns of F."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.inputs.frames import is_positional
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.rows import aligned

_MOST_NUMBERS_AS_TEXT = 10


@dataclass(frozen=True)
class Covariate:
    name: str
    categories: tuple[str, ...] | None  # the first is the reference; None for numbers
    centre: float = 0.0

    @classmethod
    def of(cls, name: str, values: "pd.Series[Any]") -> Self:
        _require_complete(name, values)
        if values.dtype.kind in "iuf":
            return cls(name, None, float(values.mean()))
        if values.dtype.kind in "mMc":
            raise TypeError(
                f"The covariate {name!r} is not real numbers or categories; convert it."
            )
        if isinstance(values.dtype, pd.CategoricalDtype):
            return cls(name, tuple(as_text(values.cat.remove_unused_categories().cat.categories)))
        categories = pd.Series(sorted(set(as_text(values))))
        numeric = pd.to_numeric(categories, errors="coerce").notna()
        if numeric.sum() > _MOST_NUMBERS_AS_TEXT:
            stray = (
                f", such as {listing(categories[~numeric].tolist())}" if not numeric.all() else ""
            )
            raise ValueError(
                f"The covariate {name!r} looks like numbers but holds text{stray}. Convert it to "
                'numbers, or to dtype "category".'
            )
        return cls(name, tuple(categories))

    @property
    def terms(self) -> list[str]:
        if self.categories is None:
            return [self.name]
        return [f"{self.name}[{category}]" for category in self.categories[1:]]

    def columns(self, values: "pd.Series[Any]") -> Floats:
        _require_complete(self.name, values)
        if self.categories is None:
            numbers = pd.to_numeric(values, errors="coerce").to_numpy(float)
            self._require(np.isfinite(numbers), values, "it must be a finite number")
            return numbers[:, None] - self.centre
        known, given = pd.Index(self.categories), pd.Index(as_text(values))
        if (folded := known.str.casefold()).is_unique:  # R and spreadsheets write TRUE for True
            known, given = folded, given.str.casefold()
        codes = known.get_indexer(given)
        self._require(codes >= 0, values, f"the model knows only {listing(self.categories)}")
        return np.eye(len(self.categories))[codes, 1:]

    def _require(self, valid: Bools, values: "pd.Series[Any]", rule: str) -> None:
        if not valid.all():
            row = int(valid.argmin())
            raise ValueError(
                f"The covariate {self.name!r} is {str(values.iloc[row])!r} for curve "
                f"{str(values.index[row])!r}, but {rule}."
            )


def learn(table: pd.DataFrame | None) -> tuple[Covariate, ...]:
    if table is None:
        return ()
    if table.columns.has_duplicates:
        raise ValueError(f"covariates repeats a name among {listing(table.columns)}; keep one.")
    return tuple(Covariate.of(str(name), values) for name, values in _named(table).items())


def encode(covariates: tuple[Covariate, ...], table: pd.DataFrame | None, count: int) -> Floats:
    """F. Columns are matched by name, or by position if the table has no names."""
    names = [covariate.name for covariate in covariates]
    if table is None and not covariates:
        return np.ones((count, 1))
    if table is None:
        raise ValueError(f"The model has the covariates {listing(names)}; give covariates= too.")
    if not covariates:
        raise ValueError("The model was fitted without covariates; leave out covariates=.")
    by_position = is_positional(table.columns) and table.shape[1] == len(names)
    table = table.set_axis(names, axis=1) if by_position else _named(table)
    if absent := [name for name in names if name not in table]:
        raise ValueError(f"covariates lacks {listing(absent)}; it has {listing(table.columns)}.")
    return np.hstack([np.ones((count, 1)), *(c.columns(table[c.name]) for c in covariates)])


def require_distinct(covariates: tuple[Covariate, ...], fixed: Floats) -> None:
    for covariate in covariates:
        if not covariate.terms:
            raise ValueError(f"The covariate {covariate.name!r} is constant; leave it out.")
    terms = ["the intercept", *(term for covariate in covariates for term in covariate.terms)]
    independent = independent_columns(fixed)
    if not independent.all():
        column = int(independent.argmin())
        parts = np.linalg.lstsq(fixed[:, :column], fixed[:, column])[0]
        sizes = np.abs(parts) * np.linalg.norm(fixed[:, :column], axis=0)
        others = [terms[i] for i in np.flatnonzero(sizes > 1e-6 * sizes.max()) if i]
        cause = f"is collinear with {listing(others)}" if others else "is constant"
        raise ValueError(f"The covariate {terms[column]!r} {cause}; leave it out.")


def independent_columns(fixed: Floats) -> Bools:
    """Those that the columns before them do not determine."""
    basis, found = np.empty((len(fixed), 0)), []
    for column in fixed.T:
        rest = column - basis @ (column @ basis)
        rest -= basis @ (rest @ basis)
        found.append(np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column))
        if found[-1]:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return np.array(found)


def as_table(covariates: Any, rows: pd.Index, labelled: bool) -> pd.DataFrame | None:
    """A row for each of `rows`: by label if both have labels. A single row serves for all."""
    if covariates is None:
        return None
    if isinstance(covariates, Mapping) and not any(map(np.ndim, covariates.values())):
        covariates = [covariates]
    elif isinstance(covariates, pd.Series) and len(rows) == 1 and covariates.name == rows[0]:
        covariates = covariates.to_frame().T  # one row of a table
    elif hasattr(covariates, "get_columns"):  # polars
        covariates = covariates.to_dict(as_series=False)
    try:
        table = pd.DataFrame(covariates).infer_objects()
    except (ValueError, TypeError) as error:
        raise ValueError(
            f"covariates must be a table with a row for each curve ({error})."
        ) from None
    if len(rows) == 1 and table.shape[1] == 1 and np.ndim(covariates) == 1 and len(table) > 1:
        table = table.T.infer_objects() if is_positional(table.index) else table
    has_labels = labelled and table.index.is_unique and not is_positional(table.index)
    if has_labels and len(table) != len(rows) and rows.isin(table.index).all():
        table = table.loc[rows]
    elif len(table) == 1 and not has_labels:
        table = table.iloc[np.zeros(len(rows), dtype=int)]
    elif len(table) != len(rows):
        raise ValueError(f"covariates has {len(table)} rows for {len(rows)} curves; give one each.")
    elif labelled and not isinstance(covariates, list | np.ndarray):
        table = aligned(table, rows, "covariates")
    return table.set_axis(rows)


def split_off(X: Any, columns: Any) -> tuple[Any, pd.DataFrame]:
    """X without the covariates among its columns, and those. Integers are positions."""
    if hasattr(X, "get_columns"):  # polars
        X = X.to_dict(as_series=False)
    table = X.to_frame().T if isinstance(X, pd.Series) else pd.DataFrame(X)
    positions = []
    wanted: list[Any] = [columns] if isinstance(columns, str | int) else columns
    for column in wanted:
        if not isinstance(column, str) and -table.shape[1] <= column < table.shape[1]:
            positions.append(column % table.shape[1])
        elif column in table.columns:
            positions.append(table.columns.tolist().index(column))
        else:
            raise ValueError(f"X has no column {column!r}, which covariate_columns names.")
    curves = table.iloc[:, np.delete(np.arange(table.shape[1]), positions)].infer_objects()
    covariates = table.iloc[:, positions].infer_objects()
    if is_positional(table.columns):
        curves = curves.set_axis(range(curves.shape[1]), axis=1)
        return curves, covariates.set_axis([f"x{i}" for i in positions], axis=1)
    return curves.set_axis(pd.Index(list(curves.columns)), axis=1), covariates


def _named(table: pd.DataFrame) -> pd.DataFrame:
    prefix = "x" if is_positional(table.columns) else ""
    return table.set_axis([f"{prefix}{name}" for name in table.columns], axis=1)


def as_text(values: Any) -> list[str]:
    """So that a category 2 is the same in a column of integers, floats or text."""
    return [f"{v:.15g}" if isinstance(v, float) else str(v) for v in values]


def _require_complete(name: str, values: "pd.Series[Any]") -> None:
    absent = values.isna().to_numpy()
    if absent.any():
        raise ValueError(
            f"The covariate {name!r} is missing for {absent.sum()} curve(s): "
            f"{listing(values.index[absent])}. Fill it in, or leave those curves out."
        )
