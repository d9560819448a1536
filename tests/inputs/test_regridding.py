"""Labelled new curves are brought onto the model's grid, or refused where that would be a guess."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import FLRM, CurveRegressor, MissingDataWarning, ReliabilityWarning
from btsinflrm.datasets import load_tecator
from btsinflrm.inputs.columns import TrainingColumns
from btsinflrm.inputs.observations import observe

pytestmark = pytest.mark.filterwarnings("error")
GRID = np.arange(900.0, 1020, 4)
FINER = np.arange(880.5, 1040, 1.5)
DRIFTING = 900 + 4 * np.arange(30) + 0.012 * np.arange(30) ** 2


def cubics(points, labels=None):
    """Two curves that a cubic spline gives back exactly, and straight lines do not."""
    t = (np.asarray(points, dtype=float) - 950) / 50
    return pd.DataFrame([t**3 - t, 2 * t**2], columns=points if labels is None else labels)


def received(new, grid=GRID, labels=None, policy="raise", curves=None):
    labels = pd.Index(grid if labels is None else labels)
    training = TrainingColumns(np.asarray(grid, dtype=float), labels, n_curves=9, curves=curves)
    return observe(new, training_columns=training, policy=policy, name="X_new").curves


def interpolating():
    return pytest.warns(ReliabilityWarning, match="interpolated by a cubic spline")


@pytest.mark.parametrize("grid", [GRID, GRID[::-1]])
@pytest.mark.parametrize("points", [np.arange(880, 1040, 4), np.arange(1030, 890, -1)])
@pytest.mark.parametrize("header", ["{}", "X{}", "{} nm"])
def test_points_that_were_measured_are_taken_as_they_are(grid, points, header):
    new = cubics(points, [header.format(point) for point in points])
    np.testing.assert_array_equal(received(new, grid), cubics(grid))


@pytest.mark.parametrize("grid", [GRID, GRID[::-1], DRIFTING])
@pytest.mark.parametrize(
    "points",
    [
        FINER,
        FINER[::-1],
        np.random.default_rng(0).permutation(FINER),
        GRID[0] - 2 + 4 * np.arange(40),
    ],
)
def test_other_points_are_interpolated_with_a_warning(grid, points):
    with interpolating():
        np.testing.assert_allclose(received(cubics(points), grid), cubics(grid), atol=1e-12)


def test_a_single_curve_is_interpolated():
    with interpolating():
        np.testing.assert_allclose(received(cubics(FINER).iloc[0]), cubics(GRID)[:1], atol=1e-12)


@pytest.mark.parametrize(
    "rounded", [DRIFTING.round(1), DRIFTING.round(), [float(f"{point:.5g}") for point in DRIFTING]]
)
def test_rounded_points_are_the_same_points_on_either_side(rounded):
    values = cubics(DRIFTING)
    np.testing.assert_array_equal(received(cubics(DRIFTING, rounded), DRIFTING), values)
    np.testing.assert_array_equal(received(values, rounded), values)


def test_a_shift_or_a_finer_grid_is_not_taken_for_rounding():
    with pytest.raises(ValueError, match="never extrapolated"):
        received(cubics(GRID + 0.4))
    with pytest.raises(ValueError, match="never extrapolated"):
        received(cubics(GRID + np.linspace(0.4, -0.4, len(GRID))))
    with interpolating():
        values = received(cubics(np.arange(899.1, 1020, 0.7).round(1)))
    np.testing.assert_allclose(values, cubics(GRID), atol=1e-12)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (GRID + 12, "from 912 to 1028, which does not cover the model's, 900 to 1016"),
        (GRID[:-1], "never extrapolated"),
        (FINER[FINER > 900], "never extrapolated"),
        (GRID / 1000, "other units"),
        (np.delete(GRID, 5), "no point between 916 and 924, where the model needs 920"),
        (FINER[abs(FINER - 950) > 8], "never bridged"),
        (np.delete(np.arange(899.25, 1020, 0.25), range(32, 38)), "never bridged"),
        (np.arange(895, 1030, 5), "coarser grid .* step is 5, and the model's 4"),
        (np.arange(900, 1030, 8), "coarser grid"),
    ],
)
def test_grids_that_lack_what_the_model_needs_are_refused(points, message):
    with pytest.raises(ValueError, match=f"X_new: .*{message}"):
        received(cubics(points))


def test_values_outside_the_models_range_or_in_its_gap_have_no_effect():
    grid = GRID[abs(GRID - 950) > 16]
    new = cubics(FINER)
    new.loc[0, (FINER < 898) | (abs(FINER - 950) < 14)] = np.nan
    new.loc[1, (FINER > 1018) | (abs(FINER - 950) < 14)] = 1e9
    new.iloc[1, 0] = np.inf
    with interpolating():
        np.testing.assert_allclose(received(new, grid), cubics(grid), atol=1e-12)
    with interpolating():
        np.testing.assert_allclose(
            received(new.loc[:, abs(FINER - 950) > 15], grid), cubics(grid), atol=1e-12
        )


def test_no_spline_runs_across_a_missing_value():
    new = cubics(FINER)
    new.loc[1, 948.0 + 1.5 * np.arange(-2, 3)] = np.nan
    with pytest.raises(ValueError, match=r"missing .*row '1', column '944.0'"):
        received(new)
    with interpolating(), pytest.warns(MissingDataWarning, match="Dropped 1"):
        values = received(new, policy="drop")
    assert GRID[np.isnan(values[1])].tolist() == [944, 948, 952]
    is_known = ~np.isnan(values)
    np.testing.assert_allclose(values[is_known], cubics(GRID).to_numpy()[is_known], atol=1e-12)

    new.loc[1, 948.0 + 1.5 * np.arange(-2, 3)] = np.inf
    with pytest.raises(ValueError, match="infinite"):
        received(new, policy="drop")


def test_rough_curves_get_a_stronger_warning():
    rng = np.random.default_rng(0)
    training = rng.normal(size=(9, len(GRID)))
    with pytest.warns(ReliabilityWarning, match="too rough"):
        received(cubics(FINER) + rng.normal(size=(2, len(FINER))), curves=training)
    with pytest.warns(ReliabilityWarning, match="take these values as measured"):
        received(cubics(FINER), curves=training)


@pytest.mark.parametrize(("header", "first"), [("wl{}", 1), ("x{}", 0), ("V{}", 3), ("{}", 1)])
def test_numbered_points_are_no_grid(header, first):
    numbers = np.arange(first, first + 10)
    new = pd.DataFrame(
        np.ones((2, 20)), columns=[header.format(n) for n in range(first, first + 20)]
    )
    with pytest.raises(ValueError, match="by column name"):
        received(new, numbers, [header.format(number) for number in numbers])


def test_another_variable_is_not_matched_by_its_days():
    new = pd.DataFrame([[1, 2, 3]], columns=["rain_day1", "rain_day2", "rain_day3"])
    with pytest.raises(ValueError, match="lacks 'temp_day1'"):
        received(new, [1, 2, 3], ["temp_day1", "temp_day2", "temp_day3"])


def test_counted_days_and_subdivided_hours_are_a_grid():
    new = pd.DataFrame([np.arange(1.0, 21)], columns=[f"day {day}" for day in range(1, 21)])
    assert received(new, [1, 2, 3], ["day 1", "day 2", "day 3"]).tolist() == [[1, 2, 3]]
    halves = np.arange(1, 4.5, 0.5)
    assert received(pd.DataFrame([halves], columns=halves), [1, 2, 3, 4]).tolist() == [[1, 2, 3, 4]]


@pytest.mark.parametrize("spell", [lambda dates: dates, lambda dates: dates.strftime("%d %b %Y")])
def test_dates_are_matched_by_the_calendar(spell):
    january = pd.date_range("2022-01-01", "2022-01-31")
    winter = pd.date_range("2021-12-20", "2022-02-10")
    new = pd.DataFrame([winter.day + 100 * winter.month], columns=spell(winter))
    assert received(new, range(31), january).tolist() == [list(range(101, 132))]
    with pytest.raises(ValueError, match="2022-12-20 to 2023-02-10, .* 2022-01-01 to 2022-01-31"):
        received(new.set_axis(spell(winter + pd.DateOffset(years=1)), axis=1), range(31), january)


def test_dates_with_a_time_zone_are_not_matched_to_dates_without():
    hours = pd.date_range("2022-01-01", periods=12, freq="h", tz="UTC")
    new = pd.DataFrame([range(12)], columns=hours.tz_convert("Asia/Tokyo"))
    assert received(new, range(3), hours[4:7]).tolist() == [[4, 5, 6]]
    with pytest.raises(ValueError, match="by column name"):
        received(new, range(3), hours[4:7].tz_localize(None))


def test_a_night_may_begin_before_midnight():
    hours = [22, 23, 0, 1, 2, 3, 4]
    new = pd.DataFrame([hours], columns=[f"{hour}:00" for hour in hours])
    assert received(new, [1, 2, 3], ["01:00", "02:00", "03:00"]).tolist() == [[1, 2, 3]]


@pytest.fixture(scope="module")
def meat():
    data = load_tecator()
    X = pd.DataFrame(data.spectra, columns=850.0 + 2 * np.arange(100)).drop_duplicates()
    return X, pd.Series(data.fat)[X.index]


def test_tecator_predictions_from_a_finer_grid_are_those_from_the_measured_points(meat):
    X, fat = meat
    on_model_grid = X.iloc[:, 2:-2:4]
    model = CurveRegressor().fit(on_model_grid[::2], fat[::2])
    expected = model.predict(on_model_grid[1::2])
    with interpolating():
        predicted = model.predict(X.iloc[1::2, 1::2])
    assert np.std(predicted - expected) + abs(np.mean(predicted - expected)) < 0.15 * np.std(
        expected - fat[1::2]
    )


def test_every_question_takes_a_wider_table(meat):
    X, fat = meat
    inner = X.iloc[:, 10:90]
    model = CurveRegressor(inner.columns.to_numpy(), n_resamples=1000).fit(
        inner.to_numpy(), fat.to_numpy()
    )
    assert model.score(X, fat) == model.score(inner, fat)
    pd.testing.assert_frame_equal(model.intervals(X[:3]), model.intervals(inner[:3]))
    pd.testing.assert_frame_equal(
        model.contrast(X[:1], X[1:2]), model.contrast(inner[:1], inner[1:2])
    )
    paper = FLRM(inner, fat)
    pd.testing.assert_frame_equal(
        paper.bootstrap(X[:2], k=3, h=4, rng=0).intervals(),
        paper.bootstrap(inner[:2], k=3, h=4, rng=0).intervals(),
    )
    with pytest.raises(ValueError, match="100 features"):
        model.predict(X.to_numpy())
    with pytest.raises(ValueError, match="never extrapolated"):
        model.predict(X.iloc[:, 12:92])


@pytest.mark.parametrize(
    ("trained", "new", "message"),
    [
        ("{:g} nm", "{:g} cm-1", "points of the new curves are in cm-1, but .* in nm"),
        ("Abs {:g}", "Transmittance {:g}", "values .* in transmittance, but .* in absorbance"),
        ("A{:g}", "T{:g}", "values .* in transmittance, but .* in absorbance"),
    ],
)
def test_other_units_are_refused_by_name(trained, new, message, meat):
    X, fat = meat
    training = X.rename(columns=trained.format)
    with pytest.raises(ValueError, match=message):
        CurveRegressor().fit(training, fat).predict(X.rename(columns=new.format))
    with pytest.raises(ValueError, match=message):
        FLRM(training, fat).bootstrap(X[:2].rename(columns=new.format), k=3, h=4)
