"""The accuracy in cross-validation, against scikit-learn's metrics and sums done by hand."""

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.fitted.accuracy import accuracy_table, describe_accuracy
from btsinflrm.fitted.response import Response

COVERAGE = "coverage of prediction intervals, %"


def accuracy_of(measured, estimates, target="mean", points=None, classes=None):
    """The accuracy of estimates whose intervals reach 1 to each side."""
    measured, estimates = np.array(measured, float), np.ravel(estimates)
    family = FAMILIES["gaussian" if classes is None else "binomial"]
    response = Response(measured.reshape(len(measured), -1), family, "y", points, classes)
    table = pd.DataFrame({"measured": measured.ravel(), "estimate": estimates})
    return accuracy_table(
        response, {target: table.assign(lower=estimates - 1, upper=estimates + 1)}
    )


def noisy_pairs(n_responses):
    rng = np.random.default_rng(0)
    measured = rng.normal(size=(7, n_responses)) + np.arange(n_responses)
    return measured, measured + rng.normal(size=measured.shape)


def test_rmse_and_r_squared_are_those_of_scikit_learn():
    measured, estimates = [0.1, 0.4, 0.2, 0.9], [0.2, 0.1, 0.2, 0.7]
    assert accuracy_of(measured, estimates).to_dict("records") == [
        {
            "response": "y",
            "curves": 4,
            "RMSE": pytest.approx(metrics.root_mean_squared_error(measured, estimates)),
            "R²": pytest.approx(metrics.r2_score(measured, estimates)),
        }
    ]


def test_a_measurement_on_either_end_of_its_interval_is_covered():
    assert accuracy_of([-2, -1, 0, 1, 2], np.zeros(5), "response")[COVERAGE].tolist() == [60]


def test_up_to_ten_responses_are_judged_one_by_one():
    measured, estimates = noisy_pairs(10)
    table = accuracy_of(measured, estimates, "response", points=pd.RangeIndex(10))
    assert table.response.tolist() == list("0123456789")
    expected = metrics.r2_score(measured, estimates, multioutput="raw_values")
    np.testing.assert_allclose(table["R²"], expected)
    np.testing.assert_allclose(table[COVERAGE], 100 * (abs(measured - estimates) < 1).mean(axis=0))


def test_more_responses_are_pooled_around_the_mean_of_each():
    measured, estimates = noisy_pairs(11)
    table = accuracy_of(measured, estimates, points=pd.RangeIndex(11))
    assert table[["response", "curves"]].to_numpy().tolist() == [["y", 7]]
    expected = metrics.r2_score(measured, estimates, multioutput="variance_weighted")
    assert table["R²"][0] == pytest.approx(expected)


def test_a_constant_response_has_no_r_squared():
    table = accuracy_of([[1, 5], [3, 5]], [[1, 4], [2, 6]], points=pd.Index(["fat", "salt"]))
    np.testing.assert_array_equal(table["R²"], [0.5, np.nan])


def test_classes_are_judged_by_the_share_correct_and_the_log_loss():
    # As in `predict`, a probability of exactly one half gives the first class.
    is_second, probabilities = [0, 0, 1, 1, 1], [0.5, 0.2, 0.9, 0.6, 0.3]
    table = accuracy_of(is_second, probabilities, classes=np.array(["no", "yes"]))
    assert table.columns.tolist() == ["response", "curves", "correct, %", "log loss"]
    assert table["correct, %"][0] == 80
    assert table["log loss"][0] == pytest.approx(metrics.log_loss(is_second, probabilities))


def test_the_log_loss_of_a_certain_mistake_is_large_but_finite():
    table = accuracy_of([0, 1], [1.0, 1.0], classes=np.array(["no", "yes"]))
    assert 10 < table["log loss"][0] < np.inf


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"RMSE": 1.23456, "R²": 0.98765}, "RMSE 1.235, R² = 0.988"),
        (
            {"RMSE": 2, "R²": 0.5, COVERAGE: 94.44},
            "RMSE 2, R² = 0.500; 94.4% of measurements lie within their prediction intervals",
        ),
        ({"correct, %": 87.6, "log loss": 0.12345}, "88% classified correctly, log loss 0.123"),
    ],
)
def test_each_response_gets_a_sentence(columns, words):
    sentences = describe_accuracy(pd.DataFrame({"response": ["fat", "salt"], **columns}))
    assert sentences == [
        f"Held out in cross-validation, fat: {words}.",
        f"Held out in cross-validation, salt: {words}.",
    ]
