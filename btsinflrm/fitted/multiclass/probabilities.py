"""The probabilities that a list of pairs gives to curves."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.fitted.intervals import Intervals
from btsinflrm.fitted.multiclass import coupling
from btsinflrm.fitted.multiclass.pairs import Pair, UnfittedPair
from btsinflrm.fitted.new_curves import NewCurves

Pairs: TypeAlias = Sequence[Pair | UnfittedPair]


def log_probabilities(pairs: Pairs, n_classes: int, new: NewCurves) -> Floats:
    """Return the logarithms, which never round to certainty, as (curve, class)."""
    log_odds = np.hstack([pair.log_odds(new) for pair in pairs])
    return coupling.log_probabilities(log_odds, n_classes)


def probability_intervals(pairs: Pairs, n_classes: int, new: NewCurves, level: float) -> Intervals:
    """Return a confidence interval for each probability, as (curve, class)."""
    of_pairs = as_columns([pair.log_odds_intervals(new, level) for pair in pairs])
    return coupling.probability_intervals(of_pairs, n_classes)


def as_columns(intervals: Sequence[Intervals]) -> Intervals:
    """Put intervals for the same rows beside each other."""
    return Intervals(
        estimate=np.hstack([each.estimate for each in intervals]),
        lower=np.hstack([each.lower for each in intervals]),
        upper=np.hstack([each.upper for each in intervals]),
        se=np.hstack([each.se for each in intervals]),
    )
