"""The one rule for matching the rows of several inputs.

Two labelled inputs are matched by label, or refused. An input without labels goes by position.

pandas' default index, 0, 1, 2, ..., needs care, since it may be true labels or none at all.
Whatever is done with it is a guess, and so is stated in a warning.

- Where the curves have it, and another input has the same numbers in another order, that input is
  taken to have been sorted, and is matched by label.
- Otherwise it is taken as no labels, unless the other side shows that its rows were reordered.
"""

from typing import Any

import pandas as pd

from btsinflrm._types import Ints
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs.frames import as_labelled, is_default_index
from btsinflrm.inputs.names import listing

_CURVES = "the curves"
# Row numbers with no more than this share beyond the default index are that index, shifted or with
# a few rows gone. A random split into a training set and a test set leaves more.
_MOST_OTHER_NUMBERS = 0.05


class RowMatcher:
    """Puts one input after another into the order of the curves.

    Where the curves have no labels, the first labelled input goes by position, and later ones are
    matched to it.
    """

    def __init__(
        self, curve_labels: pd.Index | None, n_rows: int, owner: str = _CURVES, cure: str = ""
    ) -> None:
        self.labels = curve_labels
        self.n_rows = n_rows
        self._owner_of_labels = owner
        self._name_of_curves = owner  # stays, while a later input may become the owner
        self._own_cure = cure  # in place of the advice that suits a single table of curves

    def match(self, values: object, name: str) -> Any:
        """Return `values` in the order of the curves. The caller refuses a wrong length."""
        values = as_labelled(values)
        if not isinstance(values, pd.Series | pd.DataFrame) or len(values) != self.n_rows:
            return values

        if self.labels is not None:
            order = self._order(values, self.labels, name)
            if order is not None:
                return values.iloc[order]
        if self.labels is None or is_default_index(self.labels):
            self._adopt(values.index, name)
        return values

    def _adopt(self, labels: pd.Index, name: str) -> None:
        """Match later inputs to these labels, if they say more than the present ones."""
        if self.labels is None or not is_default_index(labels):
            self.labels = labels
            self._owner_of_labels = name

    def _order(self, values: pd.Series | pd.DataFrame, wanted: pd.Index, name: str) -> Ints | None:
        """Return the position of each wanted label in `values`, or None to go by position."""
        labels = _with_levels_in_order(values.index, wanted)
        labels, wanted = _without_rounding_error(labels, wanted)
        if labels.equals(wanted):
            return None

        # Beside shuffled curves, a default index is as likely to be new as to be the old one.
        if _are_the_same_labels(labels, wanted) and not is_default_index(labels):
            self._warn_if_order_is_in_doubt(labels, wanted, name)
            return labels.get_indexer(wanted)

        mismatch = (
            f"The row labels of {name} ({listing(labels)}) are not those of "
            f"{self._owner_of_labels} ({listing(wanted)})"
        )
        if not _can_go_by_position(values, wanted):
            raise ValueError(f"{mismatch}. {self._own_cure or _cure(name)}")
        warn(
            f"{mismatch}. One of them is only numbered, so they are matched by position. "
            f"{self._own_cure or _cure(name)}",
            ReliabilityWarning,
        )
        return None

    def _warn_if_order_is_in_doubt(self, labels: pd.Index, wanted: pd.Index, name: str) -> None:
        owner = self._owner_of_labels
        if owner != self._name_of_curves:
            warn(
                f"{name} and {owner} have their rows in different orders. The curves have no such "
                f"labels, and are taken to be in the order of {owner}. Label them to be sure.",
                ReliabilityWarning,
            )
        elif is_default_index(wanted):
            cure = self._own_cure or (
                f"If the curves have only lost their index, pass {name}.to_numpy() to match by "
                "position."
            )
            warn(
                f"{name} and {owner} have the row labels 0 to {len(labels) - 1} in different "
                f"orders, and are matched by label. {cure}",
                ReliabilityWarning,
            )


def aligned(values: object, rows: pd.Index, name: str) -> Any:
    """Return one input in the order of the `rows` of a result.

    Results number their rows where the curves had no labels, so such numbers are matched only to
    the very same numbers.
    """
    values = as_labelled(values)
    is_labelled = isinstance(values, pd.Series | pd.DataFrame)
    if is_labelled and is_default_index(rows) and not _are_the_same_labels(values.index, rows):
        return values
    return RowMatcher(rows, len(rows)).match(values, name)


def are_true_labels(labels: pd.Index) -> bool:
    """Say whether an index is more than row numbers. A name shows that 0, 1, 2, ... are ids."""
    return labels.name is not None or not is_default_index(labels)


def require_same_rows(labels: pd.Index, name: str, wanted: pd.Index, owner: str) -> None:
    """Refuse two inputs if one has a row label that the other lacks, and name those labels."""
    labels, wanted = _without_rounding_error(_with_levels_in_order(labels, wanted), wanted)
    labels, wanted = labels.to_flat_index(), wanted.to_flat_index()
    sides = [
        (name, owner, wanted[~wanted.isin(labels)]),
        (owner, name, labels[~labels.isin(wanted)]),
    ]
    problems = [
        f"{lacking} lacks the row(s) {listing(absent.unique())} of {having}"
        for lacking, having, absent in sides
        if len(absent)
    ]
    if problems:
        raise ValueError(
            f"{', and '.join(problems)}. Give both the same units, with labels of the same type. "
            "table.loc[ids] and SparseCurves.select(ids) take some units."
        )


def _with_levels_in_order(labels: pd.Index, wanted: pd.Index) -> pd.Index:
    """Match the levels of an index by their names, where both have the same ones."""
    names = wanted.names
    has_those_levels = len(set(names)) == labels.nlevels and set(labels.names) == set(names)
    if isinstance(labels, pd.MultiIndex) and has_those_levels:
        return labels.reorder_levels(names)
    return labels


def _without_rounding_error(labels: pd.Index, wanted: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Let 0.1 + 0.2 label the same row as 0.3. Whole numbers, such as long ids, are exact."""
    if not labels.dtype.kind == wanted.dtype.kind == "f":
        return labels, wanted
    rounded_labels, rounded_wanted = labels.map(_rounded), wanted.map(_rounded)
    if rounded_labels.nunique() < labels.nunique() or rounded_wanted.nunique() < wanted.nunique():
        return labels, wanted
    return rounded_labels, rounded_wanted


def _rounded(label: float) -> float:
    return label if float(label).is_integer() else float(f"{label:.12g}")


def _are_the_same_labels(labels: pd.Index, wanted: pd.Index) -> bool:
    """Say whether each wanted label stands once in both."""
    if not (labels.is_unique and wanted.is_unique):
        return False
    return bool(wanted.to_flat_index().isin(labels.to_flat_index()).all())


def _can_go_by_position(values: pd.Series | pd.DataFrame, wanted: pd.Index) -> bool:
    """Say whether one side has the default index, and the other shows no sign of reordering."""
    if is_default_index(values.index):
        return not _are_shuffled_row_numbers(wanted)
    if is_default_index(wanted):
        return not (_are_shuffled_row_numbers(values.index) or _is_sorted_by_value(values))
    return False


def _are_shuffled_row_numbers(labels: pd.Index) -> bool:
    """Say whether the labels are nearly those of the default index, but out of order."""
    if labels.dtype.kind not in "iu" or labels.is_monotonic_increasing:
        return False
    n_other_numbers = int((~labels.isin(range(len(labels)))).sum())
    return n_other_numbers <= max(1, _MOST_OTHER_NUMBERS * len(labels))


def _is_sorted_by_value(values: pd.Series | pd.DataFrame) -> bool:
    """Say whether distinct measurements are in order while their labels are not."""
    if not isinstance(values, pd.Series) or values.dtype.kind != "f":
        return False
    is_in_order = values.is_monotonic_increasing or values.is_monotonic_decreasing
    are_mostly_distinct = values.nunique() > len(values) / 2
    return is_in_order and are_mostly_distinct and not values.index.is_monotonic_increasing


def _cure(name: str) -> str:
    return (
        f"Give both the same index, as with {name}.loc[X.index], or pass {name}.to_numpy() to "
        "match by position."
    )
