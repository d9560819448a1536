"""From the log odds of each pair of classes to the probability of each class.

With d_jk the log odds of class j against class k, the multinomial logit model has

    p_j = 1 / (1 + sum over k != j of exp(-d_jk)).

Pairs that are fitted apart obey this only nearly, so the results are rescaled to sum to 1.
A pair says little about a curve of some third class. That does
no harm, since the sum for either of its classes is then ruled by the term for the third.

An array of pairs is (row, pair), in the order of `pairs_of`, and holds the log odds of each pair's
later class against its earlier one.
"""

from itertools import combinations

import numpy as np
from scipy.special import log_softmax, logsumexp, softmax

from btsinflrm._types import Floats
from btsinflrm.fitted.intervals import Intervals


def pairs_of(n_classes: int) -> list[tuple[int, int]]:
    """Return the earlier and the later class of each pair.

    >>> pairs_of(3)
    [(0, 1), (0, 2), (1, 2)]
    """
    return list(combinations(range(n_classes), 2))


def log_probabilities(log_odds: Floats, n_classes: int) -> Floats:
    """Return the logarithm of each class's probability, as (row, class)."""
    return log_softmax(-logsumexp(_by_class(-log_odds, log_odds, n_classes), axis=2), axis=1)


def probability_intervals(of_pairs: Intervals, n_classes: int) -> Intervals:
    """Return confidence intervals as (row, class), from those of the pairs' log odds.

    A probability rises with each of its log odds, so its lower end takes all their lower ends. That
    assumes the worst of how the pairs' errors go together. An end may be infinite.
    """
    estimates = np.exp(log_probabilities(of_pairs.estimate, n_classes))
    most_against = _by_class(-of_pairs.lower, of_pairs.upper, n_classes)
    least_against = _by_class(-of_pairs.upper, of_pairs.lower, n_classes)
    lower, upper = (np.exp(-logsumexp(ends, axis=2)) for ends in (most_against, least_against))

    # The delta method, for errors that all go one way: se_j = p_j sum_k p_k se_jk
    errors = _by_class(of_pairs.se, of_pairs.se, n_classes)
    rivals = softmax(_by_class(-of_pairs.estimate, of_pairs.estimate, n_classes), axis=2)
    with np.errstate(invalid="ignore"):  # a probability of 0 times an infinite error
        se = estimates * (rivals * errors).sum(axis=2)
    return Intervals(
        estimate=estimates,
        # Rescaling can move an estimate beyond an end.
        lower=np.minimum(lower, estimates),
        upper=np.maximum(upper, estimates),
        se=np.where(np.isnan(se), np.inf, se),
    )


def _by_class(for_later: Floats, for_earlier: Floats, n_classes: int) -> Floats:
    """Arrange two arrays of pairs as (row, class, rival class), with 0 for a class and itself."""
    earlier, later = np.transpose(pairs_of(n_classes))
    arranged = np.zeros((len(for_later), n_classes, n_classes))
    arranged[:, later, earlier] = for_later
    arranged[:, earlier, later] = for_earlier
    return arranged
