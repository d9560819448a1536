"""From a table of covariates to the fixed columns, which are fitted without shrinkage.

The fixed columns (F in the formulas) are a column of ones, then each numeric covariate less its
training mean, and an indicator for every category but the first of each categorical one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.inputs.frames import is_default_index
from btsinflrm.inputs.names import listing

_ROUNDING = 1e-14  # as a share of the largest value
_MOST_NUMBERS_AS_CATEGORIES = 10  # a column of text with more is taken for mistyped numbers
# R's logical values are read as numbers from its own files, and as words from a table of text.
_LOGICAL_VALUES = {"false": "0", "true": "1"}


@dataclass(frozen=True)
class Covariate:
    """How one column of the user's table becomes fixed columns."""

    name: str
    categories: tuple[str, ...] | None  # the first is the reference; None for numbers
    centre: float = 0.0  # the training mean of numbers

    @classmethod
    def learned_from(cls, name: str, values: pd.Series) -> Self:
        """Tell numbers from categories by the type of the training values."""
        _require_complete(name, values)
        if values.dtype.kind in "iuf":
            _refuse_rounding_error(name, values.to_numpy(float))
            return cls(name, categories=None, centre=float(values.mean()))
        if values.dtype.kind in "mMc":
            raise TypeError(
                f"The covariate {name!r} is not real numbers or categories; convert it."
            )
        if isinstance(values.dtype, pd.CategoricalDtype):
            in_declared_order = values.cat.remove_unused_categories().cat.categories
            return cls(name, tuple(as_text(in_declared_order)))
        categories = sorted(set(as_text(values)))
        _refuse_mistyped_numbers(name, categories)
        return cls(name, tuple(categories))

    @property
    def terms(self) -> list[str]:
        """The names of its fixed columns."""
        if self.categories is None:
            return [self.name]
        return [f"{self.name}[{category}]" for category in self.categories[1:]]

    def codes(self, values: pd.Series) -> Floats:
        """Return each value as a number or as its category's position; NaN where it is neither."""
        if self.categories is None:
            could_be_logical = 0 < self.centre < 1 and values.dtype.kind not in "iufb"
            if could_be_logical and _are_logical(pd.Index(as_text(values.dropna()))):
                values = pd.Series(_logical_as_digits(pd.Index(as_text(values))))
            return pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)
        categories = pd.Index(self.categories)
        texts = pd.Index(as_text(values), dtype=categories.dtype)
        # R and spreadsheets write TRUE for True, and pandas writes 1.0 for 1.
        for respelled in (_without_case, _without_zero_decimals):
            if respelled(categories).is_unique:
                categories, texts = respelled(categories), respelled(texts)
        if _are_logical(categories) and _logical_as_digits(categories).is_unique:
            categories, texts = _logical_as_digits(categories), _logical_as_digits(texts)
        positions = categories.get_indexer(texts)
        return np.where(positions >= 0, positions, np.nan)

    def columns(self, values: pd.Series) -> Floats:
        """Return its fixed columns."""
        _require_complete(self.name, values)
        codes = self.codes(values)
        is_valid = np.isfinite(codes)
        if not is_valid.all():
            raise self._error_for(values, row=int(is_valid.argmin()))
        if self.categories is None:
            return codes[:, None] - self.centre
        return (codes[:, None] == np.arange(1, len(self.categories))).astype(float)

    def _error_for(self, values: pd.Series, row: int) -> ValueError:
        if self.categories is None:
            rule = "it must be a finite number"
        else:
            rule = f"the model knows only {listing(self.categories)}"
        return ValueError(
            f"The covariate {self.name!r} is {str(values.iloc[row])!r} for curve "
            f"{str(values.index[row])!r}, but {rule}."
        )


def learn_covariates(table: pd.DataFrame | None) -> tuple[Covariate, ...]:
    """Return a `Covariate` for each column of the training table."""
    if table is None:
        return ()
    table = _with_text_names(table)
    if table.columns.has_duplicates:
        raise ValueError(f"covariates repeats a name among {listing(table.columns)}; keep one.")
    return tuple(Covariate.learned_from(name, table[name]) for name in table.columns)


def fixed_columns(
    covariates: Sequence[Covariate], table: pd.DataFrame | None, n_rows: int
) -> Floats:
    """Return the column of ones, and the columns of every covariate."""
    blocks: list[Floats] = [np.ones((n_rows, 1))]
    for covariate, values in paired_with_values(covariates, table):
        blocks.append(covariate.columns(values))
    return np.hstack(blocks)


def paired_with_values(
    covariates: Sequence[Covariate], table: pd.DataFrame | None
) -> list[tuple[Covariate, pd.Series]]:
    """Find each covariate's column: by name, or by position if the table has no names."""
    names = [covariate.name for covariate in covariates]
    if table is None:
        if covariates:
            raise ValueError(
                f"The model has the covariates {listing(names)}; give covariates= too."
            )
        return []
    if not covariates:
        raise ValueError("The model was fitted without covariates; leave out covariates=.")

    if is_default_index(table.columns) and table.shape[1] == len(names):
        table = table.set_axis(names, axis=1)
    else:
        table = _with_text_names(table)
    absent = [name for name in names if name not in table]
    if absent:
        raise ValueError(f"covariates lacks {listing(absent)}; it has {listing(table.columns)}.")
    return [(covariate, table[covariate.name]) for covariate in covariates]


def term_names(covariates: Sequence[Covariate]) -> list[str]:
    """Return the names of the fixed columns after the first."""
    return [term for covariate in covariates for term in covariate.terms]


def as_text(labels: Iterable[object]) -> list[str]:
    """Return labels as text, so that 2 is the same in a column of integers, floats or text."""
    return [f"{label:.15g}" if isinstance(label, float) else str(label) for label in labels]


def _without_case(texts: pd.Index) -> pd.Index:
    return texts.str.casefold()


def _without_zero_decimals(texts: pd.Index) -> pd.Index:
    return texts.str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True)


def _are_logical(texts: pd.Index) -> bool:
    return all(text.casefold() in _LOGICAL_VALUES for text in texts.unique())


def _logical_as_digits(texts: pd.Index) -> pd.Index:
    return pd.Index([_LOGICAL_VALUES.get(text.casefold(), text) for text in texts], dtype=object)


def _with_text_names(table: pd.DataFrame) -> pd.DataFrame:
    prefix = "x" if is_default_index(table.columns) else ""
    return table.set_axis([f"{prefix}{name}" for name in table.columns], axis=1)


def _refuse_rounding_error(name: str, numbers: Floats) -> None:
    """Once centred, the last digits of a constant would pass for a covariate."""
    if np.isfinite(numbers).all() and 0 < np.ptp(numbers) <= _ROUNDING * np.abs(numbers).max():
        raise ValueError(f"The covariate {name!r} is constant; leave it out.")


def _refuse_mistyped_numbers(name: str, categories: list[str]) -> None:
    texts = pd.Series(categories)
    is_number = pd.to_numeric(texts, errors="coerce").notna()
    if is_number.sum() <= _MOST_NUMBERS_AS_CATEGORIES:
        return
    example = "" if is_number.all() else f", such as {listing(texts[~is_number].tolist())}"
    raise ValueError(
        f"The covariate {name!r} looks like numbers but holds text{example}. Convert it to "
        'numbers, or to dtype "category".'
    )


def _require_complete(name: str, values: pd.Series) -> None:
    is_missing = values.isna().to_numpy()
    if is_missing.any():
        raise ValueError(
            f"The covariate {name!r} is missing for {is_missing.sum()} curve(s): "
            f"{listing(values.index[is_missing])}. Fill it in, or leave those curves out."
        )
