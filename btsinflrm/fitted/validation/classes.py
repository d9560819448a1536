"""The metrics of two classes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from btsinflrm._types import Bools, Floats
from btsinflrm.fitted.validation.measurements import COLUMNS
from btsinflrm.fitted.validation.resampling import (
    Resampler,
    ends,
    means_with_extra_subject,
    share_interval,
)

METRICS = ("auc", "log_loss", "accuracy")


@dataclass(frozen=True)
class Classes:
    """Predictions beside the true classes, with a value for each curve."""

    is_second: Bools
    log_odds: Floats  # of the second class; unlike a probability, they never round to certainty

    @property
    def probabilities(self) -> Floats:
        """The predicted probability of the second class."""
        return expit(self.log_odds)

    @property
    def predicts_second(self) -> Bools:
        """Whether the second class is the likelier."""
        return self.probabilities > 0.5

    @property
    def losses(self) -> Floats:
        """Minus the logarithm of the probability that was given to the true class."""
        return np.logaddexp(0, np.where(self.is_second, -self.log_odds, self.log_odds))

    @property
    def has_both(self) -> bool:
        """Whether both classes occur."""
        return bool(self.is_second.any() and not self.is_second.all())


def class_metrics(test: Classes, resampler: Resampler, level: float) -> pd.DataFrame:
    """Return the table of metrics. With one class only, the AUC is NaN."""
    is_correct = test.predicts_second == test.is_second
    rows = [
        _auc(test, resampler, level) if test.has_both else (np.nan, np.nan, np.nan),
        _log_loss(test, resampler, level),
        share_interval(is_correct.astype(float), resampler, level),
    ]
    return pd.DataFrame(rows, index=pd.Index(METRICS, name="metric"), columns=COLUMNS)


def confusion_table(test: Classes, class_labels: Sequence[object]) -> pd.DataFrame:
    """Count the curves of each measured class (rows) and predicted class (columns)."""
    counts = np.bincount(2 * test.is_second + test.predicts_second, minlength=4).reshape(2, 2)
    return pd.DataFrame(
        counts,
        index=pd.Index(list(class_labels), name="measured"),
        columns=pd.Index(list(class_labels), name="predicted"),
    )


def _auc(test: Classes, resampler: Resampler, level: float) -> tuple[float, float, float]:
    """Return the share of pairs from the two classes that are in the right order, and its ends.

    The extra subject is of the rarer class, and is in the wrong or right order with every curve.
    """
    is_second, subjects = test.is_second, resampler.subjects
    order = np.argsort(test.log_odds[~is_second])
    first_odds, first_subjects = test.log_odds[~is_second][order], subjects[~is_second][order]
    second_odds, second_subjects = test.log_odds[is_second], subjects[is_second]
    n_below = np.searchsorted(first_odds, second_odds, side="left")
    n_not_above = np.searchsorted(first_odds, second_odds, side="right")
    estimate = float((n_below + n_not_above).mean() / 2 / len(first_odds))

    sizes = [np.bincount(members)[members] for members in (first_subjects, second_subjects)]
    rarer = int(np.argmin([len(size) / size.mean() for size in sizes]))
    batches = []
    for weights, extra_weights in resampler.weights():
        first_weights, second_weights = weights[:, first_subjects], weights[:, second_subjects]
        running_totals = np.pad(first_weights.cumsum(axis=1), ((0, 0), (1, 0)))
        # A tie counts as half.
        outranked = (running_totals[:, n_below] + running_totals[:, n_not_above]) / 2
        class_totals = [running_totals[:, -1], second_weights.sum(axis=1)]
        auc = (second_weights * outranked).sum(axis=1) / (class_totals[0] * class_totals[1])

        extra_rows = extra_weights * sizes[rarer].mean()
        extra_share = extra_rows / (extra_rows + class_totals[rarer])
        batches.append([auc * (1 - extra_share), auc * (1 - extra_share) + extra_share])
    return estimate, *ends(np.concatenate(batches, axis=1), estimate, level)


def _log_loss(test: Classes, resampler: Resampler, level: float) -> tuple[float, float, float]:
    """Return the mean loss, and its ends.

    Most of a good model's loss comes from rare mistakes, which a small test set may not hold. So
    the extra subject is such a mistake, at the median confidence of the predictions.
    """
    losses = test.losses
    estimate = float(losses.mean())
    if not resampler.has_enough_subjects:
        return estimate, np.nan, np.nan
    loss_of_mistake = np.logaddexp(0, np.median(np.abs(test.log_odds)))
    extremes = (0, max(loss_of_mistake, losses.max()))
    return estimate, *ends(means_with_extra_subject(losses, extremes, resampler), estimate, level)
