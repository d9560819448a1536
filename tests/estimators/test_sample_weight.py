"""Sample weights: estimates as in scikit-learn, and intervals that count each row once."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, CurveRegressor, ReliabilityWarning
from btsinflrm.fitted.summary import cautions
from btsinflrm.fitted.weights import repeats_for

pytestmark = pytest.mark.filterwarnings(
    "ignore::btsinflrm.RepeatedCurvesWarning", "ignore:The weights are whole"
)
COUNTS = np.resize([1, 3, 2, 0, 1], 40)


def estimator_and_response(kind, y):
    return {
        "number": (CurveRegressor(preprocess="msc"), y),
        "count": (CurveRegressor(family="poisson"), np.exp(y / 2).round()),
        "class": (CurveClassifier(), y > np.median(y)),
        "several": (CurveRegressor(), np.column_stack([y, np.sin(y)])),
    }[kind]


@pytest.mark.parametrize("kind", ["number", "count", "class", "several"])
def test_whole_weights_give_the_estimates_of_repeated_rows(kind, labelled):
    X, covariates = labelled[0].to_numpy(), labelled[2].reset_index(drop=True)
    model, y = estimator_and_response(kind, labelled[1].to_numpy())
    rows = np.repeat(np.arange(40), COUNTS)
    model.fit(X[rows], y[rows], covariates.iloc[rows])
    expected = model.intervals(X[:3], covariates=covariates[:3]), model.coefficients()

    model.fit(X, y, covariates, sample_weight=COUNTS)
    weighted = model.intervals(X[:3], covariates=covariates[:3]), model.coefficients()
    for table, repeated in zip(weighted, expected, strict=True):
        np.testing.assert_allclose(table.estimate, repeated.estimate, rtol=1e-6)
    assert "estimates are those of repeated rows" in model.describe()
    assert "8 row(s) of weight 0 are left out" in model.describe()


@pytest.mark.parametrize("target", ["mean", "response"])
def test_their_intervals_stretch_from_those_that_count_each_row_once(target, labelled):
    X, y, *_ = labelled
    counted = CurveRegressor().fit(X, y, sample_weight=COUNTS).intervals(X, target)
    # A hair off whole numbers, the weights are only relative.
    nearly_counts = COUNTS * (1 + 1e-7 * np.arange(40))
    relative = CurveRegressor().fit(X, y, sample_weight=nearly_counts).intervals(X, target)

    shifts = counted.estimate - relative.estimate
    assert shifts.min() < -1e-3 < 1e-3 < shifts.max()
    np.testing.assert_allclose(counted.lower, relative.lower + shifts.clip(upper=0), atol=1e-4)
    np.testing.assert_allclose(counted.upper, relative.upper + shifts.clip(lower=0), atol=1e-4)


def test_repeating_is_warned_of_and_the_cure_gives_plain_weights(labelled):
    X, y, *_ = labelled
    with pytest.warns(ReliabilityWarning, match=r"weights are whole.*divide the weights by"):
        repeated = CurveRegressor().fit(X, y, sample_weight=COUNTS)
    assert "weights are whole" in cautions(repeated.fitted())[0]

    cured = CurveRegressor().fit(X, y, sample_weight=COUNTS / COUNTS.mean())
    relative = CurveRegressor().fit(X, y, sample_weight=COUNTS * (1 + 1e-8 * np.arange(40)))
    np.testing.assert_allclose(cured.predict(X), relative.predict(X), atol=1e-5)
    assert not cautions(cured.fitted())
    grouped = CurveRegressor().fit(X, y, groups=range(len(y)), sample_weight=COUNTS)
    np.testing.assert_allclose(grouped.predict(X), cured.predict(X))


@pytest.mark.parametrize("weight", [1, 1000, 0.01, np.full(40, 2)])
def test_equal_weights_change_nothing(weight, labelled):
    X, y, *_ = labelled
    model, plain = CurveRegressor().fit(X, y, sample_weight=weight), CurveRegressor().fit(X, y)
    assert model.intervals(X[:3]).equals(plain.intervals(X[:3]))
    assert model.describe() == plain.describe()


def test_a_weight_of_zero_leaves_its_row_out_even_from_the_classes(labelled):
    X, y, *_ = labelled
    classes = np.where(np.arange(40) < 5, "unsure", np.where(y > y.median(), "ripe", "green"))
    model = CurveClassifier().fit(X, classes, sample_weight=classes != "unsure")
    assert model.intervals(X[:3]).equals(CurveClassifier().fit(X[5:], classes[5:]).intervals(X[:3]))


@pytest.mark.parametrize("grouped", [False, True])
def test_rows_of_little_weight_count_for_little(grouped, labelled):
    X, y, *_ = labelled
    is_spoilt = np.arange(40) % 4 == 0
    groups = np.arange(40) // 2 if grouped else None

    def error(weights):
        model = CurveRegressor().fit(X, y + 20 * is_spoilt, groups=groups, sample_weight=weights)
        return np.abs(model.predict(X) - y).mean()

    assert error(np.where(is_spoilt, 1e-4, 1.3)) < 1 < 3 < error(None)


def test_scans_are_averaged_by_weight_and_count_as_one_row_of_their_mean_weight(labelled):
    X, y, _, weights = (table.to_numpy() for table in labelled)
    model = CurveRegressor().fit(
        np.vstack([X + 3, X - 1]),
        np.tile(y, 2),
        groups=np.tile(np.arange(40), 2),
        sample_weight=np.concatenate([weights, 3 * weights]),
    )
    expected = CurveRegressor().fit(X, y, sample_weight=weights)
    pd.testing.assert_frame_equal(model.intervals(X[:3], n_scans=2), expected.intervals(X[:3]))


def test_each_fold_is_fitted_with_its_rows_weights(labelled):
    X, y, _, weights = labelled
    for row_weights in (weights.to_numpy()[:25], np.resize([1, 2, 3], 25)):
        model = CurveRegressor().fit(X[:25], y[:25], sample_weight=row_weights)
        without_first = CurveRegressor().fit(X[1:25], y[1:25], sample_weight=row_weights[1:])
        pd.testing.assert_frame_equal(
            model.held_out()[:1].drop(columns="measured"), without_first.intervals(X[:1])
        )


@pytest.mark.parametrize(
    ("weights", "repeats"),
    [
        ([1, 2, 3], [1, 2, 3]),
        ([0.5, 1.0], None),
        ([20, 30], [2, 3]),
        ([1, 19], [1, 19]),
        ([1, 20], None),
        ([1, 2.5], None),
        ([1523, 877], None),
        ([2e20, 3e20], None),
    ],
)
def test_which_weights_are_counts(weights, repeats):
    counts = repeats_for(np.array(weights, dtype=float))
    assert (None if counts is None else counts.tolist()) == repeats


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.arange(40) - 1, "sample_weight is negative for curve.*'s0'"),
        (np.zeros(40), "Every sample_weight is zero"),
        (np.ones(39), r"sample_weight has shape \(39,\); give 40"),
        (np.r_[np.nan, np.ones(39)], r"sample_weight has 1 missing"),
        (np.arange(40) < 2, "too few curves: 2"),
    ],
)
def test_faulty_weights_are_refused_by_name(weights, message, labelled):
    with pytest.raises(ValueError, match=message):
        CurveRegressor().fit(*labelled[:2], sample_weight=weights)
