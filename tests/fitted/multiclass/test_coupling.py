"""From the log odds of pairs to probabilities."""

import numpy as np
import pytest
from scipy.special import expit, softmax

from btsinflrm.fitted.intervals import Intervals
from btsinflrm.fitted.multiclass.coupling import log_probabilities, pairs_of, probability_intervals


def log_odds_of(scores):
    earlier, later = np.transpose(pairs_of(scores.shape[1]))
    return scores[:, later] - scores[:, earlier]


@pytest.mark.parametrize("n_classes", [2, 3, 6])
def test_the_pairs_of_a_multinomial_model_give_its_probabilities(n_classes):
    scores = 5 * np.random.default_rng(0).normal(size=(20, n_classes))
    coupled = np.exp(log_probabilities(log_odds_of(scores), n_classes))
    np.testing.assert_allclose(coupled, softmax(scores, axis=1))


def test_enormous_log_odds_that_contradict_each_other_still_sum_to_one():
    coupled = log_probabilities(np.array([[5e3, -5e3, 5e3]]), 3)
    np.testing.assert_allclose(np.exp(coupled), 1 / 3)


def test_one_pair_gives_the_interval_of_two_classes():
    of_pair = Intervals(*np.array([1.0, -0.5, 2.0, 0.6])[:, None, None])
    result = probability_intervals(of_pair, 2)
    np.testing.assert_allclose(result.lower, expit([[-2.0, -0.5]]))
    np.testing.assert_allclose(result.upper, expit([[0.5, 2.0]]))
    np.testing.assert_allclose(result.se, 0.6 * expit(1) * expit(-1))


def test_the_intervals_hold_the_truth_whenever_those_of_the_pairs_do():
    rng = np.random.default_rng(1)
    scores = 2 * rng.normal(size=(500, 4))
    true_log_odds = log_odds_of(scores)
    estimates = true_log_odds + rng.uniform(-1, 1, true_log_odds.shape)
    of_pairs = Intervals(estimates, estimates - 1, estimates + 1, np.ones_like(estimates))
    result, truth = probability_intervals(of_pairs, 4), softmax(scores, axis=1)
    assert ((result.lower <= truth) & (truth <= result.upper)).all()


def test_infinite_ends_open_only_the_classes_of_their_pair():
    lower, upper, se = np.array([[[-1, -1, -np.inf]], [[1, 1, np.inf]], [[1, 1, np.inf]]])
    result = probability_intervals(Intervals(np.zeros((1, 3)), lower, upper, se), 3)
    np.testing.assert_allclose(result.lower, [[1 / (1 + 2 * np.e), 0, 0]])
    np.testing.assert_allclose(result.upper, [[1 / (1 + 2 / np.e), expit(1), expit(1)]])
    assert np.isinf(result.se).tolist() == [[False, True, True]]
