"""The one rule for matching the rows of several inputs.

Two labelled inputs are matched by label, or refused. An input without labels goes by position.

pandas' default index, 0, 1, 2, ..., needs care, since it may be true labels or none at all:

- Beside the same numbers in another order it is taken as labels, with a warning.
- Beside any other labels of the curves it is taken as none. ``pd.Series(values)`` has no labels
  that anyone chose.
- Where the curves have it, and another input has labels of its own, that input may have been sorted
  since. It is refused if its labels are row numbers out of order, and otherwise goes by position
  with a warning.
"""

from typing import Any

import pandas as pd

from btsinflrm._types import Ints
from btsinflrm.errors import ReliabilityWarning, warn
from btsinflrm.inputs.frames import as_labelled, is_default_index
from btsinflrm.inputs.names import listing

_CURVES = "the curves"


class RowMatcher:
    """Puts one input after another into the order of the curves.

    Where the curves have no labels, the first labelled input goes by position, and later ones are
    matched to it.
    """

    def __init__(self, curve_labels: pd.Index | None, n_rows: int) -> None:
        self.labels = curve_labels
        self.n_rows = n_rows
        self._owner_of_labels = _CURVES

    def match(self, values: object, name: str) -> Any:
        """Return `values` in the order of the curves. The caller refuses a wrong length."""
        values = as_labelled(values)
        if not isinstance(values, pd.Series | pd.DataFrame) or len(values) != self.n_rows:
            return values

        if self.labels is not None:
            order = self._order(values.index, self.labels, name)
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

    def _order(self, labels: pd.Index, wanted: pd.Index, name: str) -> Ints | None:
        """Return the position of each wanted label among `labels`, or None to go by position."""
        labels, wanted = _without_rounding_error(labels, wanted)
        if labels.equals(wanted):
            return None

        if _are_the_same_labels(labels, wanted):
            self._warn_if_order_is_in_doubt(labels, wanted, name)
            return labels.get_indexer(wanted)
        if is_default_index(labels):
            return None
        if is_default_index(wanted) and not _are_row_numbers_out_of_order(labels):
            warn(
                f"{name} has row labels ({listing(labels)}), but the rows of "
                f"{self._owner_of_labels} are only numbered, so they are matched by position. "
                f"{_cure(name)}",
                ReliabilityWarning,
            )
            return None
        raise ValueError(
            f"The row labels of {name} ({listing(labels)}) are not those of "
            f"{self._owner_of_labels} ({listing(wanted)}). {_cure(name)}"
        )

    def _warn_if_order_is_in_doubt(self, labels: pd.Index, wanted: pd.Index, name: str) -> None:
        owner = self._owner_of_labels
        if owner != _CURVES:
            warn(
                f"{name} and {owner} have their rows in different orders. The curves have no such "
                f"labels, and are taken to be in the order of {owner}. Label them to be sure.",
                ReliabilityWarning,
            )
        elif is_default_index(labels) or is_default_index(wanted):
            warn(
                f"{name} and the curves have the row labels 0 to {len(labels) - 1} in different "
                "orders, and are matched by label. If one of them has only lost its index, pass "
                f"{name}.to_numpy() to match by position.",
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


def _are_row_numbers_out_of_order(labels: pd.Index) -> bool:
    """Say whether the labels look like a default index that was sorted or shuffled."""
    if labels.dtype.kind not in "iu" or labels.is_monotonic_increasing:
        return False
    return bool(labels.isin(range(len(labels))).any())


def _cure(name: str) -> str:
    return f"Give both the same index, or pass {name}.to_numpy() to match by position."
