"""Plots of predicted probabilities against the true classes.

Each takes a table with the columns `estimate` and `measured`, the latter 0 or 1.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.display.axes import CROWDED_ABOVE, GUIDE_COLOR, GUIDE_WIDTH, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BINS = 10
_FEWEST_BINS = 2
_ROWS_PER_BIN = 20
_NORMAL_QUANTILE = 1.96  # for bars of 95%
_LIMITS = (-0.03, 1.03)


def reliability(
    ax: Axes, table: pd.DataFrame, weights: Floats | None = None, subjects: Ints | None = None
) -> None:
    """Plot the share of the second class against its predicted probability, in bins of rows."""
    probabilities, classes = table["estimate"].to_numpy(), table["measured"].to_numpy()
    weights = np.ones(len(table)) if weights is None else weights
    subjects = np.arange(len(table)) if subjects is None else subjects

    # The bins hold about equally many rows, and equal probabilities share one.
    n_bins = int(np.clip(len(table) // _ROWS_PER_BIN, _FEWEST_BINS, _MOST_BINS))
    edges = np.quantile(probabilities, np.arange(1, n_bins) / n_bins)
    bins = np.searchsorted(edges, probabilities)
    predicted, observed, bars = [], [], []
    for number in np.unique(bins):
        rows = bins == number
        predicted.append(np.average(probabilities[rows], weights=weights[rows]))
        observed.append(np.average(classes[rows], weights=weights[rows]))
        subject_weights = np.bincount(subjects[rows], weights[rows]).astype(float)
        bars.append(_wilson_interval(observed[-1], subject_weights))

    ax.plot(predicted, observed, "o-", linewidth=1, markersize=4)
    ax.vlines(predicted, *np.transpose(bars), alpha=0.45)
    _unit_square(ax)
    second_class = plain(table.attrs["classes"][1], longest=24)
    ax.set_xlabel(f"Predicted probability of class {second_class}")
    ax.set_ylabel(f"Share that are of class {second_class}")
    ax.set_title(f"Reliability{_source(table)}")


def roc(ax: Axes, table: pd.DataFrame, weights: Floats | None = None) -> None:
    """Plot the share of each class that passes for the second, at every cut-off."""
    from sklearn.metrics import auc, roc_curve

    first_class, second_class = (plain(name, longest=16) for name in table.attrs["classes"])
    title = f"ROC curve{_source(table)}"
    if table["measured"].nunique() < 2:
        ax.text(0.5, 0.8, "There is none,\nsince only one class occurs.", ha="center")
    else:
        false_rate, true_rate, _ = roc_curve(
            table["measured"], table["estimate"], sample_weight=weights
        )
        ax.plot(false_rate, true_rate, rasterized=len(true_rate) > CROWDED_ABOVE)
        title += f": AUC {auc(false_rate, true_rate):.3f}"
    _unit_square(ax)
    ax.set_xlabel(f"Share of class {first_class} taken for class {second_class}\n(1 - specificity)")
    ax.set_ylabel(f"Share of class {second_class} found\n(sensitivity)")
    ax.set_title(title, wrap=True)


def _wilson_interval(share: float, subject_weights: Floats) -> tuple[float, float]:
    """The interval for a share, counting the rows of a subject as one observation."""
    size = subject_weights.sum() ** 2 / (subject_weights**2).sum()  # Kish's effective size
    prior = _NORMAL_QUANTILE**2 / size
    centre = (share + prior / 2) / (1 + prior)
    margin = np.sqrt(prior * share * (1 - share) + prior**2 / 4) / (1 + prior)
    return centre - margin, centre + margin


def _unit_square(ax: Axes) -> None:
    ax.axline((0, 0), slope=1, color=GUIDE_COLOR, linewidth=GUIDE_WIDTH, zorder=0)
    ax.set(xlim=_LIMITS, ylim=_LIMITS)


def _source(table: pd.DataFrame) -> str:
    return ", in validation" if table.attrs.get("validation") else ", cross-validated"
