"""The classifier's probabilities, labels and accuracy."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, MissingDataWarning


@pytest.fixture
def ripeness(labelled):
    """The curves, and their classes."""
    X, y, *_ = labelled
    return X, (y > y.median()).map({True: "ripe", False: "green"})


def test_the_two_probabilities_add_up_to_one_and_the_larger_gives_the_label(ripeness):
    X, classes = ripeness
    model = CurveClassifier().fit(X, classes)
    probabilities = model.predict_proba(X)
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    np.testing.assert_array_equal(model.predict(X), model.classes_[probabilities.argmax(axis=1)])


def test_even_odds_give_the_first_class(ripeness, monkeypatch):
    X, classes = ripeness
    model = CurveClassifier().fit(X, classes)
    monkeypatch.setattr("btsinflrm.estimators.core.mean_responses", lambda *_: np.array([[0.5]]))
    assert model.predict(X[:1]).tolist() == ["green"]


def test_a_dropped_curve_gets_no_label(ripeness):
    X, classes = ripeness
    model = CurveClassifier(missing="drop").fit(X, classes)
    new = X[:2].copy()
    new.iloc[0, 3] = np.nan
    with pytest.warns(MissingDataWarning):
        assert model.predict(new).tolist() == [None, model.predict(X[1:2])[0]]


@pytest.mark.parametrize("label", ["green", "ripe"])
def test_the_curves_of_one_class_can_be_scored(label, ripeness):
    X, classes = ripeness
    model = CurveClassifier().fit(X, classes)
    rows = classes == label
    assert model.score(X[rows], classes[rows]) == np.mean(model.predict(X[rows]) == label)


def test_a_class_that_was_not_in_the_training_set_counts_as_a_miss(ripeness):
    X, classes = ripeness
    model = CurveClassifier().fit(X, classes)
    assert model.score(X[:2], [model.predict(X[:1])[0], "rotten"]) == 0.5


def test_a_table_of_one_column_is_matched_by_label_and_a_wider_one_is_refused(ripeness):
    X, classes = ripeness
    expected = CurveClassifier().fit(X, classes).predict_proba(X)
    model = CurveClassifier().fit(X, classes.to_frame()[::-1])
    np.testing.assert_array_equal(model.predict_proba(X), expected)
    with pytest.raises(ValueError, match=r"1d array, got an array of shape \(40, 2\)"):
        model.fit(X, pd.DataFrame({"first": classes, "second": classes}))
