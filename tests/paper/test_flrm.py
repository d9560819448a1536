"""FLRM's labels, missing values, choice of levels and refusals."""

import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import btsinflrm as bts
from btsinflrm import FLRM
from btsinflrm.engine.truncation.stability import StabilityRule
from r_reference.cases import random_walks

FIXED = {"k": 3, "h": 4, "n_resamples": 99, "rng": 0}


@pytest.fixture
def frames(data):
    """The curves, responses and new curves of `data`, with labels."""
    X, y, x0, _ = data
    columns = [f"t{j}" for j in range(10)]
    rows = [f"s{i}" for i in range(45)]
    return (
        pd.DataFrame(X, rows, columns),
        pd.Series(y, rows),
        pd.DataFrame(x0, list("abc"), columns),
    )


def test_labels_reach_the_output_and_match_columns_and_rows(frames, data):
    X, y, new = frames
    expected = FLRM(*data[:2]).bootstrap(data[2], **FIXED).intervals().set_axis(list("abc"))
    model = FLRM(X, y.iloc[::-1])
    pd.testing.assert_frame_equal(model.bootstrap(new.iloc[:, ::-1], **FIXED).intervals(), expected)
    assert model.residuals(3).index.equals(X.index)
    assert model.predict(new.loc["b"].iloc[::-1], 4)["b"] == pytest.approx(expected.estimate["b"])
    in_polars = pl.DataFrame(new.iloc[:, ::-1].to_dict("list"))
    np.testing.assert_allclose(model.predict(in_polars, 4), expected.estimate)
    by_label = model.bootstrap(new, **FIXED | {"h": {"c": 6, "a": 4, "b": 5}})
    assert by_label.h.tolist() == [4, 5, 6]


def test_mismatched_labels_are_refused(frames):
    X, y, new = frames
    with pytest.raises(ValueError, match="lacks 't3' and has 'other'"):
        FLRM(X, y).predict(new.rename(columns={"t3": "other"}))
    with pytest.raises(ValueError, match="row labels of y"):
        FLRM(X, y.rename(str.upper))
    with pytest.raises(ValueError, match="row labels of y"):
        FLRM(X.reset_index(drop=True), y.set_axis(range(len(y), 0, -1)))
    with pytest.raises(ValueError, match="transpose X_new"):
        FLRM(X, y).predict(new.T)


@pytest.mark.parametrize("h", [{"a": 4}, {0: 4}, pd.Series({"a": 4})])
def test_a_level_labelled_for_one_curve_does_not_serve_for_the_others(h, frames):
    X, y, new = frames
    with pytest.raises(ValueError, match="1 level for 3 new curves"):
        FLRM(X, y).bootstrap(new, **FIXED | {"h": h})


@pytest.mark.parametrize("h", [4, [4], pd.Series([4])])
def test_one_level_without_a_label_serves_for_all_curves(h, frames):
    X, y, new = frames
    assert FLRM(X, y).bootstrap(new, **FIXED | {"h": h}).h.tolist() == [4, 4, 4]


def test_the_grid_may_come_from_numeric_or_date_labels(data):
    X, y, _, grid = data
    np.testing.assert_array_equal(FLRM(pd.DataFrame(X, columns=grid), y).grid, grid)
    weeks = pd.date_range("2020-01-01", periods=10, freq="7D")
    np.testing.assert_array_equal(FLRM(X, y, weeks).grid, 7 * np.arange(10))
    with pytest.raises(ValueError, match=r"grid\[2\] = 1 follows 1"):
        FLRM(X, y, [0, 1, 1, *range(3, 10)])


def test_group_means(frames):
    X, _, _ = frames
    groups = pd.Series(np.resize(["u", "v"], 45), X.index)
    means = bts.group_means(X, groups.iloc[np.roll(np.arange(45), 1)])
    pd.testing.assert_series_equal(means.loc["v"], X.iloc[1::2].mean(), check_names=False)
    with pytest.raises(ValueError, match="no label for curve 's1'"):
        bts.group_means(X, groups.where(groups == "u"))


def test_missing_values_are_refused_dropped_or_interpolated(frames, data):
    X, y, new = (part.copy() for part in frames)
    grid = data[3][::-1]
    X.loc["s4", "t3"] = X.loc["s7", "t0"] = np.nan
    with pytest.raises(ValueError, match=r"row 's4', column 't3'.*missing=\"drop\""):
        FLRM(X, y)
    with pytest.warns(bts.MissingDataWarning, match="Interpolated 2 .* in 2 of the 45"):
        filled = FLRM(X, y, grid, missing="interpolate")
    between = np.interp(grid[3], grid[[4, 2]], X.loc["s4", ["t4", "t2"]])
    assert filled.curves.loc["s4", "t3"] == pytest.approx(between)
    assert filled.curves.loc["s7", "t0"] == pytest.approx(X.loc["s7", "t1"])
    assert X.isna().sum().sum() == filled.n_interpolated == 2

    y["s9"] = np.nan
    with pytest.raises(ValueError, match="Responses cannot be interpolated"):
        FLRM(X, y, missing="interpolate")
    with pytest.warns(bts.MissingDataWarning, match="Dropped 3 of the 45"):
        model = FLRM(X, y, missing="drop")
    gone = ["s4", "s7", "s9"]
    assert model.dropped.tolist() == gone
    pd.testing.assert_series_equal(model.predict(), FLRM(X.drop(gone), y.drop(gone)).predict())
    assert "3 more dropped" in model.summary()
    new.loc["b", "t1"] = np.nan
    with pytest.warns(bts.MissingDataWarning, match="Dropped 1 of the 3 curves of X_new"):
        assert model.predict(new).index.tolist() == ["a", "c"]


def test_the_model_does_not_follow_later_changes_to_its_input(data):
    X, y, x0, grid = data
    model = FLRM(X, y, grid)
    boot = model.bootstrap(x0, **FIXED)
    slope_before = model.slope(3)
    test_before = boot.test()
    for array in data:
        array[0] = 0
    pd.testing.assert_series_equal(model.slope(3), slope_before)
    assert boot.test() == test_before == pickle.loads(pickle.dumps(boot)).test()


def test_rng_follows_scipy(data):
    model = FLRM(*data[:2])
    generator = np.random.default_rng(0)

    def roots(rng):
        return model.bootstrap(data[2], **FIXED | {"rng": rng}).roots.tolist()

    assert roots(0) == roots(generator) != roots(generator)
    assert roots(None) != roots(None)


@pytest.mark.parametrize("multiplier", ["normal", "two_point", "mammen", "rademacher"])
def test_every_multiplier_gives_roots_the_sandwichs_spread(multiplier, data):
    options = {"k": 3, "h": 3, "n_resamples": 20000, "multiplier": multiplier, "rng": 0}
    boot = FLRM(*data[:2]).bootstrap(data[2], target="projection", **options)
    np.testing.assert_allclose(boot.roots.std(axis=1), boot.intervals().se, rtol=0.03)
    np.testing.assert_allclose(boot.roots.mean(axis=1) / boot.intervals().se, 0, atol=0.03)


@pytest.mark.parametrize(
    ("widths", "centres", "rule", "expected"),
    [
        ([1, 2, 2.1, 3, 3.1, 3.2, 3.3], [0] * 7, (0, 0.1, None, None), (1, True)),
        ([1, 2, 2.1, 3, 3.1, 3.2, 3.3], [0] * 7, (1, 0.1, None, None), (3, True)),
        ([1] * 6, [0, 0, 0.5, 0.5, 0.5, 0.5], (1, 0.1, None, None), (2, True)),
        ([1] * 6, [0, 0, 0.5, 0.5, 0.5, 0.5], (1, 0.1, None, 0.6), (0, True)),
        ([1, 2, 2.3, 2.5, 4], [0] * 5, (1, 0.1, 0.01, 0.01), (1, False)),
        ([1, 1], [0, 0], (1, 0.1, None, None), (0, False)),
        ([1], [0], (0, 0.1, None, None), (0, False)),
    ],
)
def test_the_stability_rule_by_hand(widths, centres, rule, expected):
    ends = np.array(centres)[:, None] + np.outer(widths, [-0.5, 0.5])
    position, stable = StabilityRule(*rule).choose(ends[:, None])
    assert (position[0], stable[0]) == expected


@pytest.mark.filterwarnings("ignore::btsinflrm.TruncationWarning")
@pytest.mark.parametrize("method", ["wild", "residual", "paired"])
def test_chosen_levels_equal_fixing_them_on_the_same_seed(method):
    walks = random_walks(7, 28, 60, 8)
    model = FLRM(walks["X"], walks["Y"])
    chosen = model.bootstrap(walks["X0"], method, rng=1)
    fixed = model.bootstrap(walks["X0"], method, k=chosen.k, h=chosen.h, rng=1)
    assert chosen.h.nunique() > 1
    for simultaneous in (False, True):
        tables = [boot.intervals(0.9, simultaneous).iloc[:, :7] for boot in (chosen, fixed)]
        pd.testing.assert_frame_equal(*tables, rtol=1e-9)
    assert chosen.test().pvalue == fixed.test().pvalue
    by_h = chosen.intervals_by_h()
    assert by_h.h.min() == chosen.g == chosen.k == model.k_cv
    if method == "paired":
        assert by_h.h.max() < 15
    else:
        assert by_h.h.max() == chosen.g + 20
    np.testing.assert_allclose(by_h[by_h.chosen].lower, chosen.intervals().lower)


def test_level_warnings(data):
    model = FLRM(*data[:2])
    with pytest.warns(bts.TruncationWarning, match="No h from 3 to 10 is stable"):
        boot = model.bootstrap(data[2], k=3, h_candidates=range(3, 99), rho_width=1e-9, rng=0)
    assert not boot.intervals().stable.any()
    with pytest.warns(bts.TruncationWarning, match="h = 2 is below g = 3"):
        model.bootstrap(data[2], k=3, h=2)
    with warnings.catch_warnings(action="error"):
        boot = model.bootstrap(data[2], rho_relative=0.9, rng=0)
    for phrase in ("mean response", "wild bootstrap", "cross-validated", "90% of the width"):
        assert phrase in boot.summary()


@pytest.mark.filterwarnings("ignore::btsinflrm.TruncationWarning")
@pytest.mark.parametrize(("share", "shown"), [(0.1, "10%"), (0.025, "2.5%"), (0.004, "0.4%")])
def test_the_summary_does_not_round_the_threshold(share, shown, data):
    boot = FLRM(*data[:2]).bootstrap(data[2], k=3, n_resamples=99, rho_relative=share, rng=0)
    assert f", {shown} of the width" in boot.describe()


@pytest.mark.parametrize(("target", "name"), [("mean", "confidence"), ("response", "prediction")])
def test_the_summary_names_the_kind_of_interval(target, name, data):
    boot = FLRM(*data[:2]).bootstrap(data[2], "residual", target, **FIXED)
    assert f"90% {name} intervals" in boot.summary(0.9)
    assert f"95% {name} intervals" in boot._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "response"}, 'needs method="residual"'),
        ({"method": "paired", "hc3": True}, "resamples none"),
        ({"method": "residual", "multiplier": "mammen"}, "Only method"),
        ({"method": "WB"}, "method must be one of"),
        ({"multiplier": "bin"}, "two_point"),
        ({"k": "auto"}, 'k must be "cv"'),
        ({"k": 11}, "k asks for level 11.*rank 10"),
        ({"h": [3, 4]}, "2 levels for 3 new curves"),
        ({"h": "stable", "h_candidates": [3, 5]}, "consecutive"),
        ({"g": 0}, "g must be"),
        ({"r": -1}, "r must be"),
        ({"rho_width": 0}, "rho_width must be above 0"),
        ({"rng": -1}, "rng must be"),
        ({"n_resamples": 10**12}, "the limit is"),
    ],
)
def test_invalid_options_are_refused_before_any_draw(options, message, data):
    generator = np.random.default_rng(0)
    with pytest.raises(ValueError, match=message):
        FLRM(*data[:2]).bootstrap(data[2], **FIXED | {"rng": generator} | options)
    assert generator.random() == np.random.default_rng(0).random()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "like 0.95"),
        ({"simultaneous": True, "kind": "equal_tailed"}, "largest absolute root"),
        ({"kind": "clt", "studentize": False}, "always studentised"),
    ],
)
def test_invalid_intervals_are_refused(options, message, data):
    with pytest.raises(ValueError, match=message):
        FLRM(*data[:2]).bootstrap(data[2], **FIXED).intervals(**options)


def test_degenerate_data(data):
    X, y, x0, _ = data
    model = FLRM(X, y)
    centre = X.mean(axis=0)
    with pytest.raises(bts.MeanCurveError, match='target="mean"'):
        model.bootstrap(centre, target="projection")
    with pytest.raises(bts.MeanCurveError, match="nothing to test"):
        model.bootstrap(centre, **FIXED).test()
    assert model.bootstrap([centre, *x0], **FIXED).test() == model.bootstrap(x0, **FIXED).test()
    with pytest.raises(bts.PerfectFitError):
        FLRM(X, X[:, 0]).bootstrap(x0)
    lone = np.column_stack([X[:, :2], np.eye(45)[7]])
    with pytest.raises(ValueError, match="curve 7 has leverage 1"):
        FLRM(lone, y).bootstrap(k=3, h=3, hc3=True)


@pytest.mark.filterwarnings("ignore::btsinflrm.MissingDataWarning")
def test_a_curve_of_leverage_one_is_named_by_its_label_after_rows_are_dropped(frames):
    X, y, _ = frames
    X = X.iloc[:, :2].assign(t2=np.eye(45)[7])
    y["s2"] = np.nan
    with pytest.raises(ValueError, match="curve 's7' has leverage 1"):
        FLRM(X, y, missing="drop").bootstrap(k=3, h=3, hc3=True)
    with pytest.raises(ValueError, match="curve 7 has leverage 1"):
        FLRM(X.to_numpy(), y.to_numpy(), missing="drop").bootstrap(k=3, h=3, hc3=True)


@pytest.mark.filterwarnings("ignore::btsinflrm.MissingDataWarning")
def test_the_mean_curve_is_named_by_its_own_row_after_others_are_dropped(data):
    X, y, new, _ = data
    new = np.vstack([np.nan * new[0], new[1], X.mean(axis=0)])
    with pytest.raises(ValueError, match=r"X_new\[2\] equals the mean curve"):
        FLRM(X, y, missing="drop").bootstrap(new, target="projection", k=3, h=3)
