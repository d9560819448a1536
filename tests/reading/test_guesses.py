"""Cells and headers that could mean two things are read rightly, or asked about."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReadError, ReliabilityWarning, read_curves

N_ROWS = 12
FAT = np.arange(N_ROWS) * 1.25 + 3
POINTS = [str(point) for point in range(900, 948, 4)]


def curves(names):
    values = np.random.default_rng(len(names)).uniform(size=(N_ROWS, len(names))).round(4)
    return pd.DataFrame(values, columns=names)


@pytest.fixture
def read(tmp_path):
    def write_and_read(table, response=None, **options):
        table.to_csv(tmp_path / "a.csv", index=False)
        return read_curves(tmp_path / "a.csv", response, **options)

    return write_and_read


@pytest.mark.parametrize("n_days", [5, 30])
def test_columns_with_another_role_are_no_rival_of_the_curves(n_days, read):
    days = [f"day{day}" for day in range(1, n_days + 1)]
    table = curves(POINTS).join(curves(days))
    data = read(table, f"day1:day{n_days}")
    assert (data.X.columns.tolist(), data.y.columns.tolist()) == (POINTS, days)
    assert read(table, covariates=days).X.columns.tolist() == POINTS
    with pytest.raises(ReadError, match="could be the curves"):
        read(table)
    with pytest.raises(ReadError, match="could be the curves"):
        read(table, "day1:day2")


@pytest.mark.parametrize("n_days", [5, 30])
@pytest.mark.filterwarnings("ignore:The new curves are too rough")
def test_the_models_range_tells_which_new_columns_are_the_curves(n_days, read):
    training = read(curves(POINTS))
    respelled = curves([f"X{point}" for point in POINTS])
    days = curves([f"day{day}" for day in range(1, n_days + 1)])
    np.testing.assert_array_equal(read(days.join(respelled), like=training).X, respelled)

    finer = curves([f"{950 - 1.5 * step:g}" for step in range(40)])
    alone = read(finer, like=training)
    np.testing.assert_array_equal(read(days.join(finer), like=training).X, alone.X)

    reference = curves([f"ref{point}" for point in POINTS])
    with pytest.raises(ReadError, match="could be the curves"):
        read(reference.join(respelled), like=training)


def test_a_range_that_could_be_points_or_positions(read):
    table = curves([f"{point}.0" for point in range(5, 25)])
    with pytest.raises(ReadError, match='curves="8.0:12.0" for the points.*"12.0:16.0"'):
        read(table, curves="8:12")
    assert read(table, curves="8.0:12.0").grid.tolist() == [8, 9, 10, 11, 12]
    assert read(table, curves="21:23").grid.tolist() == [21, 22, 23]  # there are 20 positions

    with pytest.warns(ReliabilityWarning, match="positions.*x8:x12"):
        data = read(curves([f"x{point}" for point in range(5, 25)]), curves="8:12")
    assert data.grid.tolist() == [12, 13, 14, 15, 16]


@pytest.mark.parametrize(
    ("headers", "grid"),
    [
        (["996", "1,000", "1,004"], [996, 1000, 1004]),
        (["1,000 nm", "1,004 nm", "1,008 nm"], [1000, 1004, 1008]),
        (["996", "1 000", "1 004"], [996, 1000, 1004]),
        (["0,996", "1,000", "1,004"], [0.996, 1, 1.004]),
    ],
)
def test_thousands_in_headers(headers, grid, read):
    assert read(curves(headers)).grid.tolist() == grid


def test_percentages_are_read_unless_some_numbers_are_bare(read):
    table = curves(POINTS).assign(fat=[f"{fat}%" for fat in FAT])
    data = read(table, "fat")
    np.testing.assert_array_equal(data.y, FAT)
    assert "in percent" in str(data)

    table.loc[3, "fat"] = "0.07"
    with pytest.raises(ReadError, match="all of the column with % or all without"):
        read(table, "fat")


@pytest.mark.parametrize(
    ("cell", "cause"), [("<16", "below a detection"), ("n.d.", "below a"), (">40", "above a")]
)
def test_a_value_beyond_a_limit_is_named_with_a_cure_that_works(cell, cause, read):
    table = curves(POINTS).assign(fat=[cell, *FAT[1:]])
    with pytest.raises(ReadError, match=f'line 2 .* is {cause}.*na="{cell}"'):
        read(table, "fat")
    np.testing.assert_array_equal(read(table, "fat", na=cell).y, [np.nan, *FAT[1:]])


def test_none_is_a_class_except_beside_yes_and_no(read):
    grades = ["None", "Mild", "Severe"] * 4
    table = curves(POINTS).assign(damage=grades, ill=["None", "yes", "no"] * 4)
    assert read(table, "damage").y.tolist() == grades
    assert read(table, "damage", na="None").y.isna().sum() == 4
    assert read(table, "ill").y.isna().sum() == 4


def test_whole_numbers_get_a_note_and_may_be_declared_categories(read):
    table = curves(POINTS).assign(site=[1, 2, 10] * 4)
    data = read(table, covariates="site")
    assert data.covariates["site"].dtype == float
    assert 'if 1, 2, 10 are codes, give categories="site"' in str(data)
    site = read(table, covariates="site", categories="site").covariates["site"]
    assert site.cat.categories.tolist() == ["1", "2", "10"]


def test_codes_keep_their_zeros_also_where_new_ones_all_look_like_numbers(read):
    lots = ["007", "012", "A3"] * 4
    training = read(curves(POINTS).assign(lot=lots), covariates="lot")
    assert training.covariates["lot"].tolist() == lots
    new = read(curves(POINTS).assign(lot=lots)[:2], covariates="lot", like=training)
    assert new.covariates["lot"].tolist() == ["007", "012"]


@pytest.mark.parametrize("slip", ["KÖLN", "Köln.", "Ko\N{COMBINING DIAERESIS}ln"])
def test_groups_that_are_spelled_nearly_alike_stay_apart_with_a_warning(slip, read):
    table = curves(POINTS).assign(city=[slip, *["Köln"] * (N_ROWS - 1)])
    with pytest.warns(ReliabilityWarning, match="group 'city' has both"):
        assert read(table, group="city").groups.nunique() == 2


def test_empty_responses_are_counted_by_response(read):
    days = [f"day{day}" for day in range(1, 11)]
    table = curves(POINTS).join(curves(days))
    table.loc[:2, "day1"] = table.loc[2:3, "day2"] = np.nan
    assert "; day1 empty for 3 curves, day2 empty for 2 curves\n" in str(
        read(table, days[:3], curves=POINTS)
    )
    assert "; one or more empty for 4 curves\n" in str(read(table, days))
