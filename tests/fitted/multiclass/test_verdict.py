"""What cross-validation says of a model of several classes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_softmax

from btsinflrm import CurveClassifier
from btsinflrm.fitted.multiclass.checks import optimism_of
from btsinflrm.fitted.multiclass.folds import HeldOut
from btsinflrm.fitted.multiclass.verdict import findings_on
from tests.fitted.multiclass.populations import draw

X, Y, TRUTH = draw(150, seed=0)


@pytest.fixture(scope="module")
def model():
    return CurveClassifier().fit(X, Y).calibration_


def with_held_out(model, scores):
    return replace(model, known_held_out=HeldOut(log_softmax(scores, axis=1), None))


def verdict(model):
    return " ".join(map(str, findings_on(model, 0.95)))


def test_probabilities_that_are_too_extreme_are_named_and_validation_allows_for_them(model):
    sound, extreme = (with_held_out(model, factor * np.log(TRUTH)) for factor in (1, 4))
    assert "too extreme" not in verdict(sound)
    assert "too extreme" in verdict(extreme)
    assert optimism_of(with_held_out(model, np.log(TRUTH) / 2)) == 2 * 2 / 150
    assert optimism_of(extreme) > 0.3


def test_a_class_that_is_missed_and_left_out_of_the_sets_is_named(model):
    assert "misses most curves of 'cedar'" not in verdict(model)
    scores = 9.0 * np.eye(3)[model.true_classes]
    scores[model.true_classes == 0] = [-9, 0, -9]
    is_ash = model.true_classes == 0
    text = " ".join(map(str, findings_on(with_held_out(model, scores), 0.9 - is_ash.mean())))
    assert "misses most curves of 'ash'" in text
    assert "of the curves of 'ash', only 0% have it in their set" in text


def test_noise_is_not_praised():
    noise = CurveClassifier().fit(X[:60], np.resize(list("abc"), 60)).calibration_
    assert [finding.grade for finding in findings_on(noise, 0.95)[:2]] == ["poor", "poor"]
