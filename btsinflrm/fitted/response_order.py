"""Matching the columns of measured responses to those that a model was fitted to."""

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ReadError
from btsinflrm.features.covariates import as_text
from btsinflrm.inputs.frames import is_default_index
from btsinflrm.inputs.labels import order_of_points
from btsinflrm.inputs.points import NUMBER_MARK, family, order_by_value, points


def response_order(labels: pd.Index, fitted: pd.Index) -> Ints | None:
    """Return where each fitted response is among `labels`, or None if they name other things.

    The points of a response curve are matched by value, so "0.50" is 0.5.
    """
    if len(labels) != len(fitted):
        return None
    # Columns that are only numbered go by position, unless y has the fitted numbers reordered.
    if labels.equals(fitted) or is_default_index(labels):
        return np.arange(len(labels))
    texts, fitted_texts = pd.Index(as_text(labels)), pd.Index(as_text(fitted))
    if texts.is_unique and fitted_texts.is_unique and fitted_texts.isin(texts).all():
        return texts.get_indexer(fitted_texts)
    if is_default_index(fitted):
        return np.arange(len(labels))

    times, fitted_times = _as_times(labels), _as_times(fitted)
    if times is not None and fitted_times is not None:
        return _order_of_times(times, fitted_times)
    # rain_10 and temp_10 share a number, and are different responses.
    if len({family(texts[0]), family(fitted_texts[0])} - {NUMBER_MARK}) > 1:
        return None
    return order_of_points(labels, fitted, grid=np.full(len(fitted), np.nan))


def _as_times(labels: pd.Index) -> pd.Index | None:
    """Return labels that are dates or durations as such, also where they are spelled as text."""
    if labels.dtype.kind in "Mm":
        return labels
    texts = as_text(labels)
    try:
        if all(" day" in text for text in texts):  # as pandas writes durations
            return pd.to_timedelta(texts)
        named = points(texts, date_format=None)
    except (ReadError, ValueError):
        return None
    if named is None or named.values is None or named.first_date is None:
        return None
    return pd.Index(named.first_date + pd.to_timedelta(named.values, unit="D"))


def _order_of_times(times: pd.Index, fitted: pd.Index) -> Ints | None:
    def in_days(labels: pd.Index) -> Floats:
        return np.array([(label - fitted[0]) / pd.Timedelta(days=1) for label in labels])

    try:
        return order_by_value(in_days(times), in_days(fitted))
    except TypeError:  # dates beside durations, or a time zone on one side only
        return None
