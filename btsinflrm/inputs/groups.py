"""Labels that put curves into groups, such as subjects, samples or regions."""

from __future__ import annotations

from collections.abc import Iterator, ValuesView
from typing import Any

import numpy as np
import pandas as pd

from btsinflrm.inputs.aliases import CurvesLike, LabelsLike
from btsinflrm.inputs.arrays import finite_floats, require_matrix
from btsinflrm.inputs.frames import as_labelled, column_labels, row_labels
from btsinflrm.inputs.rows import RowMatcher, aligned

_GUESS_KEY = "subjects_were_guessed"


def group_means(X: CurvesLike, groups: LabelsLike) -> pd.DataFrame:
    """Compute the mean curve of each group, ready to be used as new curves.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points)
        Curves, one in each row.
    groups : array-like of shape (n_curves,)
        The group of each curve. If both inputs have row labels, they are matched by label.

    Returns
    -------
    pandas.DataFrame
        A row for each group, in sorted order, with the columns of `X`.

    Examples
    --------
    >>> group_means([[1, 2], [3, 6], [0, 1]], ["a", "a", "b"]).loc["a"].tolist()
    [2.0, 4.0]
    """
    X = as_labelled(X)
    curves = finite_floats(X, "X")
    require_matrix(curves, "X")
    matcher = RowMatcher(X.index if isinstance(X, pd.DataFrame) else None, len(curves))
    labels = matched_groups(groups, matcher, row_labels(X, len(curves)))
    return pd.DataFrame(curves, columns=column_labels(X)).groupby(labels, observed=True).mean()


def as_guess(subjects: pd.Series) -> pd.Series:
    """Mark subjects that nobody named, so that a fit relies on them only as the data allow."""
    marked = subjects.copy()
    marked.attrs[_GUESS_KEY] = True
    return marked


def is_guess(subjects: pd.Series) -> bool:
    """Whether these subjects, or those that they were selected from, went through `as_guess`."""
    return bool(subjects.attrs.get(_GUESS_KEY))


def checked_groups(groups: object, rows: pd.Index) -> pd.Series:
    """Return the group of each of the `rows` of a result, in a series with a default index."""
    return _one_label_each(aligned(groups, rows, "groups"), rows)


def matched_groups(groups: object, matcher: RowMatcher, rows: pd.Index) -> pd.Series:
    """Return the group of each curve, in a series with a default index."""
    return _one_label_each(matcher.match(groups, "groups"), rows)


def _one_label_each(labels: Any, rows: pd.Index) -> pd.Series:
    if isinstance(labels, Iterator | ValuesView):
        labels = list(labels)
    if np.ndim(labels) != 1 or len(labels) != len(rows):
        raise ValueError(
            f"groups has shape {np.shape(labels)}; give {len(rows)} labels, one for each curve."
        )
    if not isinstance(labels, pd.Series):
        labels = pd.Series(list(labels), name="group")
    if labels.isna().any():
        row = rows[int(labels.isna().argmax())]
        raise ValueError(f"groups has no label for curve {str(row)!r}; give every curve a group.")
    return labels.reset_index(drop=True)
