"""New curves that are of another quantity, period or grid never pass for the model's in silence."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
import rdata

from btsinflrm import FLRM, CurveRegressor, ReadError, ReliabilityWarning, read_curves

HOURS = np.arange(24.0)
RNG = np.random.default_rng(3)
SCORES = RNG.normal(size=(44, 4))
Y = 5 + SCORES @ [3, 1, 1, 1] + 0.3 * RNG.normal(size=44)
IDS = pd.Index([f"s{number}" for number in range(44)], name="id")
OLD, NEW = slice(40), slice(40, None)


def values(rows, hours=HOURS):
    angles = hours * np.pi / 12
    waves = [np.sin(angles), np.cos(angles), np.sin(2 * angles), np.cos(2 * angles)]
    return 10 + SCORES[rows] @ np.array(waves)


def wide(rows, labels="{}"):
    if isinstance(labels, str):
        labels = [labels.format(900 + 4 * number) for number in range(24)]
    return pd.DataFrame(values(rows), IDS[rows], labels).assign(y=Y[rows])


def long(rows, value_name, labels="{}"):
    table = wide(rows, labels).reset_index()
    return table.melt(["id", "y"], var_name="depth", value_name=value_name).set_index("id")


def write_matrix(name, rows, **vectors):
    np.savez(name, X=values(rows), y=Y[rows], **vectors)


@pytest.fixture(scope="module")
def expected():
    return CurveRegressor().fit(values(OLD), Y[OLD]).predict(values(NEW))


@pytest.fixture
def check(run, expected):
    """Run a command that must predict rightly, and return its warnings about the file."""

    def warnings_of(command):
        status, output, errors = run(f"{command} --format csv")
        assert status == 0, errors
        estimates = pd.read_csv(io.StringIO(output))["estimate"]
        np.testing.assert_allclose(estimates, expected, rtol=1e-5)
        warnings = [line for line in errors.splitlines() if line.startswith("warning")]
        return "".join(line for line in warnings if "unlike the training curves" not in line)

    return warnings_of


def commands(run, data, new):
    """The three commands that read a second file."""
    assert run(f"fit {data} --response y --output m.model")[0] == 0
    return [
        f"predict {data} --response y --new {new}",
        f"predict m.model --new {new}",
        f"validate m.model {new}",
    ]


def assert_refused(run, commands, *phrases):
    for command in commands:
        status, _, errors = run(command)
        assert status != 0, command
        assert all(phrase in errors for phrase in phrases), errors


QUANTITIES = {
    "--id id --time depth --value temp": lambda: long(OLD, "temp").assign(rain=np.arange(960) % 7),
    "--curves temp_*": lambda: wide(OLD, "temp_{}").join(wide(OLD, "rain_{}").iloc[:, :-1] ** 2),
}


@pytest.mark.parametrize("flags", QUANTITIES)
@pytest.mark.parametrize("new", [long(NEW, "rain"), wide(NEW, "rain_{}")], ids=["long", "wide"])
def test_a_quantity_that_was_left_out_is_refused_or_warned_of(flags, new, run):
    QUANTITIES[flags]().to_csv("data")
    new.to_csv("new")
    beside_data, *with_model = commands(run, f"data {flags}", "new")
    assert_refused(run, [beside_data], "named like 'rain", "not fitted on")
    for command in with_model:
        assert run(command)[2].count("named 'rain', but the training curves 'temp'") == 1


def test_left_out_curves_are_refused_by_the_reader_unless_they_are_chosen(run):
    wide(OLD, "u{}").join(wide(OLD, "w{}").iloc[:, :-1] ** 2).assign(rain=1).to_csv("data")
    like = read_curves("data", "y", curves="u*")
    wide(NEW, "w{}").to_csv("new")
    with pytest.raises(ReadError, match="named like 'w900'"):
        read_curves("new", like=like)
    np.testing.assert_allclose(read_curves("new", curves="w*", like=like).X, values(NEW))

    long(slice(1), "rain")[["depth", "rain"]].to_csv("one", index=False)
    with pytest.raises(ReadError, match="values are in 'rain'"):
        read_curves("one", like=like)


def test_a_summary_beside_the_curves_does_not_forbid_their_name(run, check):
    wide(OLD, "temp_{}").assign(temp=1).to_csv("data")
    long(NEW, "temp").to_csv("new")
    assert not check("predict data --response y --new new")


def test_of_several_quantities_the_models_is_taken(run, check):
    long(OLD, "temp").to_csv("data")
    long(NEW, "temp").assign(rain=np.arange(96) % 7).to_csv("new")
    assert not check(commands(run, "data --id id --time depth --value temp", "new")[1])


def test_a_matrix_that_was_left_out_is_warned_of(run, check):
    write_matrix("data", OLD, Z=values(OLD) ** 2)
    np.savez("new", Z=values(NEW))
    assert "matrix 'Z'" in check("predict data.npz --response y --curves X --new new.npz")


@pytest.mark.parametrize(("old", "new"), [("tmax_{}", "tmin_{}"), ("ch1_{}", "ch2_{}")])
def test_another_prefix_is_warned_of_in_python(old, new, run):
    model = CurveRegressor().fit(wide(OLD, old).drop(columns="y"), Y[OLD])
    with pytest.warns(ReliabilityWarning, match=f"named '{new[:-3]}', but .* '{old[:-3]}'"):
        model.predict(wide(NEW, new).drop(columns="y"))


@pytest.mark.parametrize("old", ["{}", "NIR.{}", "leaf_{}"])
def test_a_respelling_is_no_other_quantity(old, run, check):
    wide(OLD, old).to_csv("data")
    command = commands(run, "data", "new")[1]
    for new in ["X{}", "{} nm", "NIR.{}", "wl{}", "Leaf {}nm", "Abs {}"]:
        wide(NEW, new).to_csv("new")
        assert not check(command), new


def stamps(start, step="h", zone=None):
    return [str(time) for time in pd.date_range(start, periods=24, freq=step, tz=zone)]


@pytest.mark.parametrize(
    ("start", "step", "reason"),
    [
        ("2023-01-01 06:00", "h", "another time of day"),
        ("2023-05-09 06:00", "h", "another time of day"),
        ("2023-01-04", "D", "overlap"),
        ("2024-04-01", "15D", "another time of year"),
    ],
)
def test_another_stretch_of_time_is_refused(start, step, reason, run, check):
    wide(OLD, stamps("2023-01-01", step)).to_csv("data")
    wide(NEW, stamps(start, step)).to_csv("new")
    routes = commands(run, "data", "new")
    assert_refused(run, routes, reason, "--grid even")
    assert "matched by position" in check(f"{routes[1]} --grid even")

    wide(NEW, stamps("2025-01-01", step)).to_csv("new")
    assert not check(routes[0]) + check(routes[1])


def test_the_time_of_day_counts_where_day_and_month_are_unclear(run):
    for name, start in [("data", "2023-02-01"), ("new", "2023-03-04 06:00")]:
        times = pd.date_range(start, periods=24, freq="15min").strftime("%d/%m/%Y %H:%M")
        wide(OLD, list(times)).to_csv(name)
    with pytest.raises(ReadError, match="another time of day"):
        read_curves("new", like=read_curves("data", "y"))


def write_r_table(name, rows, start, zone):
    """A long data frame whose column of times is a POSIXct."""
    seconds = pd.Timestamp(start, tz=zone).timestamp() + 3600 * HOURS
    table = long(rows, "temp", list(seconds)).reset_index().astype({"depth": float, "id": object})
    table = table.set_axis(pd.RangeIndex(1, len(table) + 1))
    data = rdata.conversion.convert_python_to_r_data(table)
    attributes = {"class": np.array(["POSIXct", "POSIXt"]), "tzone": np.array([zone])}
    converter = rdata.conversion.ConverterFromPythonToR()
    data.object.value[2].attributes = converter.convert_to_r_attributes(attributes)
    data.object.value[2].info.attributes = True
    rdata.unparser.unparse_file(name, data, file_type="rds")


def test_declared_zones_are_compared_as_instants(run, check, expected):
    write_r_table("data.rds", OLD, "2023-01-01", "America/Chicago")
    routes = commands(run, "data.rds --id id --time depth --value temp", "new.rds")
    layout = {"id": "id", "time": "depth", "value": "temp"}
    data = read_curves("data.rds", "y", **layout)
    model = CurveRegressor().fit(data.X, data.y)

    for start, zone in [("2023-07-01", "America/Chicago"), ("2023-01-01 06:00", "UTC")]:
        write_r_table("new.rds", NEW, start, zone)
        assert not check(routes[0]) + check(routes[1])
    np.testing.assert_allclose(model.predict(read_curves("new.rds", **layout).X), expected, 1e-5)

    for start, zone in [("2023-01-01 06:00", "America/Chicago"), ("2023-01-01", "UTC")]:
        write_r_table("new.rds", NEW, start, zone)
        assert_refused(run, routes, "another time of day")
        with pytest.raises(ValueError, match="never extrapolated"):
            model.predict(read_curves("new.rds", **layout).X)

    for zone in (None, "America/Chicago"):  # text, by the clock and by the instant
        wide(NEW, stamps("2023-01-01", zone=zone)).to_csv("new.rds")
        assert not check(routes[1])


def test_a_vector_of_dates_keeps_its_start(run, check, expected):
    write_matrix("data", OLD, when=stamps("2023-01-01"))
    routes = commands(run, "data.npz --grid when", "new.npz")
    data = read_curves("data.npz", "y", grid="when")
    model = CurveRegressor(data.grid).fit(data.X, data.y)

    write_matrix("new", NEW, when=stamps("2023-01-02"))
    assert not check(routes[0]) + check(routes[1])
    np.testing.assert_allclose(model.predict(read_curves("new.npz", grid="when").X), expected, 1e-5)

    write_matrix("new", NEW, when=stamps("2023-01-02 06:00"))
    assert_refused(run, routes, "another time of day")
    with pytest.raises(ValueError, match="never extrapolated"):
        model.predict(read_curves("new.npz", grid="when").X)


@pytest.mark.parametrize(("first", "first_new"), [(0, 6), (1, 7), (6, 0), (0, 1), (0.5, 18.5)])
def test_a_vector_of_points_is_compared_by_value(first, first_new, run, check, expected):
    write_matrix("data", OLD, hour=HOURS + first)
    routes = commands(run, "data.npz --grid hour", "new.npz")
    data = read_curves("data.npz", "y", grid="hour")
    model = CurveRegressor().fit(data.X, data.y)

    write_matrix("new", NEW, hour=HOURS + first_new)
    assert_refused(run, routes, "never extrapolated")
    with pytest.raises(ValueError, match="never extrapolated"):
        model.predict(read_curves("new.npz", grid="hour").X)
    with pytest.raises(ValueError, match="never extrapolated"):
        FLRM(data.X, data.y).predict(read_curves("new.npz", grid="hour").X)

    np.savez("new", X=values(NEW)[:, ::-1], hour=HOURS[::-1] + first)
    assert not check(routes[0]) + check(routes[1])
    np.testing.assert_allclose(model.predict(read_curves("new.npz", grid="hour").X), expected, 1e-5)


def test_fit_uses_the_grid_that_the_reader_recorded(run):
    write_matrix("data", OLD, wl=900 + 4 * HOURS)
    data = read_curves("data.npz", "y", grid="wl")
    with_grid, without_grid = (
        CurveRegressor(grid, preprocess="crop:920:980").fit(data.X, data.y).predict(data.X)
        for grid in (data.grid, None)
    )
    np.testing.assert_array_equal(without_grid, with_grid)


def test_vectors_that_nobody_named_are_warned_of_if_they_differ(run, check):
    write_matrix("data", OLD, hour=HOURS)
    routes = commands(run, "data.npz", "new.npz")
    write_matrix("new", NEW, hour=HOURS)
    assert not check(routes[0]) + check(routes[1])
    write_matrix("new", NEW, hour=HOURS + 6)
    assert "Both files hold a vector 'hour', and they differ" in check(routes[0])
    assert "points are only numbered" in check(f"{routes[1]} --grid hour")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("date", ["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04"]),
        ("time", ["09:00", "09:10", "09:20", "09:30"]),
        ("age", [30, 40, 41, 50]),
    ],
)
def test_the_column_with_the_models_points_comes_before_one_named_like_points(
    name, cells, run, check
):
    wide(OLD).to_csv("data")
    table = long(NEW, "value").reset_index()
    table.insert(0, name, np.resize(cells, len(table)))
    table.to_csv("new", index=False)
    for command in commands(run, "data", "new")[:2]:
        assert not check(command)
    assert read_curves("new", like=read_curves("data", "y")).X.index.tolist() == list(IDS[NEW])


def test_a_covariate_is_neither_the_points_nor_the_id(run):
    wide(OLD).assign(age=np.arange(40) % 9).to_csv("data")
    ages = [900, 930, 960, 992]
    table = long(NEW, "value").reset_index().assign(id=np.resize([7, 5, 6, 9], 96))
    table.insert(0, "age", np.resize(ages, 96))
    table.drop(columns="y").to_csv("new", index=False)
    new = read_curves("new", covariates="age", like=read_curves("data", "y", covariates="age"))
    np.testing.assert_allclose(new.X, values(NEW))
    assert new.covariates["age"].to_dict() == dict(zip("7569", ages, strict=True))


def test_curves_in_columns_need_no_header(run, check, expected):
    wide(OLD).to_csv("data")
    beside_data, with_model, _ = commands(run, "data", "new")
    columns = wide(NEW).drop(columns="y").T
    columns[::-1].to_csv("new", header=False)
    for flags in ("--no-header", "--no-header --layout columns"):
        assert not check(f"{with_model} {flags}")
    assert not check(beside_data)
    assert_refused(run, [with_model], "--no-header")

    wide(OLD).T.to_csv("data", index_label="nm")
    assert not check(f"{beside_data} --layout columns")

    columns.iloc[:, 0].to_csv("new", header=False)
    output = run(f"{with_model} --no-header --format csv")[1]
    assert pd.read_csv(io.StringIO(output))["estimate"][0] == pytest.approx(expected[0], rel=1e-5)

    columns.set_axis(908 + 4 * HOURS).to_csv("new", header=False)
    assert_refused(run, [f"{with_model} --no-header"], "never extrapolated")
    columns.T.to_csv("new", header=False, index=False)
    assert_refused(run, [f"{with_model} --no-header"], "say which columns")


def test_a_covariate_of_lists_is_named_so_even_if_the_first_curve_lacks_it(run):
    wide(OLD).drop(columns="y").to_csv("data")
    lab = {"id": list(IDS[1:40]), "y": Y[1:40], "doses": [[1, number] for number in range(39)]}
    pl.DataFrame(lab).write_parquet("lab")
    with pytest.raises(ReadError, match="'doses' holds lists"):
        read_curves("data", "y", covariates="doses", response_file="lab", unmatched="empty")


def test_text_beyond_the_models_range_can_be_named_as_missing(run, check):
    wide(OLD).to_csv("data")
    wide(NEW, "X{}").drop(columns="y").assign(X996="OVER").to_csv("new")
    assert_refused(run, ["predict data --response y --new new"], "'OVER'", "--na")
    assert not check("predict data --response y --new new --na OVER")
