"""Row labels of several levels are not mistaken for several responses."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import FLRM, CurveRegressor, plots
from btsinflrm.display.pictures import picture_of
from btsinflrm.display.tables import has_several_responses, label_text, rows_labelled
from tests.display.drawn import legend, row_names

DAYS = pd.date_range("2021-03-01", periods=3)
# Each kind of row labels, with the name under which its last row is to be drawn.
ROWS = {
    "two levels": (pd.MultiIndex.from_product([["north", "south"], [1, 2, 3]]), "south, 3"),
    "dates": (pd.MultiIndex.from_product([["north", "south"], DAYS]), "south, 2021-03-03"),
    "three levels": (pd.MultiIndex.from_product([DAYS, ["a"], [1, 2]]), "2021-03-03, a, 2"),
    "a level named point": (
        pd.MultiIndex.from_product([["a"], range(6)], names=["site", "point"]),
        "a, 5",
    ),
    "one level named point": (pd.Index(list("abcdef"), name="point"), "f"),
}


@pytest.fixture(params=ROWS)
def rows_and_last_name(request):
    return ROWS[request.param]


def intervals_for(rows, points=None, **attrs):
    """A table as the estimators make it, whose estimates are 0, 1, 2, ..."""
    if points is not None:
        curves = rows.to_flat_index().repeat(len(points))
        tiled_points = pd.Index(points * len(rows), tupleize_cols=False)
        rows = pd.MultiIndex.from_arrays([curves, tiled_points], names=["curve", "point"])
    estimates = np.arange(len(rows), dtype=float)
    columns = {"estimate": estimates, "lower": estimates - 1, "upper": estimates + 1}
    table = pd.DataFrame(columns, rows)
    table.attrs = {"several_responses": points is not None, "target": "mean", "response": "y"}
    table.attrs.update(attrs)
    return table


@pytest.mark.parametrize(
    ("names", "attrs", "expected"),
    [
        (["curve", "point"], {}, True),
        (["curve", "point"], {"several_responses": False}, False),
        (["site", "day"], {"several_responses": True}, True),
        (["site", "day"], {}, False),
        (["point", "day"], {}, False),
        (["site", "day", "point"], {}, False),
        (["point"], {}, False),
    ],
)
def test_attrs_decide_and_else_the_index(names, attrs, expected):
    table = pd.DataFrame({name: [0] for name in names}).set_index(names)
    table.attrs = attrs
    assert has_several_responses(table) is expected


@pytest.mark.parametrize(
    ("label", "text"),
    [
        (3, "3"),
        ("north", "north"),
        (("north", 3), "north, 3"),
        ((("north", 3), "fat"), "north, 3, fat"),
        (("a", DAYS[0]), "a, 2021-03-01 00:00:00"),
    ],
)
def test_label_text(label, text):
    assert label_text(label) == text


@pytest.mark.parametrize(
    ("label", "labels", "positions"),
    [
        ("b", pd.Index(list("abb")), [1, 2]),
        ("2021-03-02", DAYS, [1]),
        (("south", "2021-03-02"), ROWS["dates"][0], [4]),
        (("south", DAYS[1]), ROWS["dates"][0].to_flat_index(), [4]),
        (("a", 1), pd.Index(["a", ("a", 1)], tupleize_cols=False), [1]),
    ],
)
def test_rows_are_found_by_label(label, labels, positions):
    assert np.flatnonzero(rows_labelled(label, labels, "curve")).tolist() == positions


@pytest.mark.parametrize("label", ["south", ("south",), ("south", 4), ("south", 1, 1)])
def test_part_of_a_label_is_refused(label):
    with pytest.raises(ValueError, match="curve must be one of"):
        rows_labelled(label, ROWS["two levels"][0], "curve")


def test_one_response_gets_one_panel(rows_and_last_name):
    rows, last_name = rows_and_last_name
    (ax,) = picture_of(intervals_for(rows)).axes
    assert row_names(ax)[-1] == last_name
    assert ax.lines[0].get_xdata().tolist() == [0, 1, 2, 3, 4, 5]


def test_one_response_has_no_band(rows_and_last_name):
    with pytest.raises(ValueError, match="response is a curve"):
        plots.band(intervals_for(rows_and_last_name[0]))


def test_one_response_keeps_all_its_windows(rows_and_last_name):
    table = intervals_for(rows_and_last_name[0]).assign(start=range(6), end=range(1, 7))
    ax = plots.effects(table)
    assert (len(ax.patches), ax.get_ylabel()) == (6, "Mean slope")


def test_an_unusual_curve_is_named_in_full(rows_and_last_name):
    rows, last_name = rows_and_last_name
    table = pd.DataFrame({"t2": 0.5, "q": [0.1] * 5 + [3], "unusual": [False] * 5 + [True]}, rows)
    assert [text.get_text() for text in plots.unusual(table).texts] == [last_name]


def test_a_few_responses_get_a_panel_each(rows_and_last_name):
    rows, last_name = rows_and_last_name
    table = intervals_for(rows, ["fat", ("water", "%")])
    fat, water = picture_of(table, mean=table).axes
    assert (fat.get_xlabel(), water.get_xlabel()) == ("fat", "water, %")
    assert row_names(water)[-1] == last_name
    assert water.lines[0].get_xdata().tolist() == [1, 3, 5, 7, 9, 11]


def test_a_few_responses_on_one_axes_are_named_by_curve_and_response(rows_and_last_name):
    rows, last_name = rows_and_last_name
    ax = plots.predictions(intervals_for(rows, ["fat", "water"]))
    assert row_names(ax)[-2:] == [f"{last_name}, fat", f"{last_name}, water"]


def test_cross_validated_responses_get_a_panel_each(rows_and_last_name):
    table = intervals_for(rows_and_last_name[0], ["fat", "water"], held_out=True)
    _, water = picture_of(table.assign(measured=0.0)).axes
    assert water.get_xlabel() == "Measured water"
    assert water.lines[0].get_ydata().tolist() == [1, 3, 5, 7, 9, 11]


def test_many_responses_are_drawn_as_curves(rows_and_last_name):
    rows, last_name = rows_and_last_name
    table = intervals_for(rows, [10, 20, 30, 40, 50])
    (ax,) = picture_of(table).axes
    assert ax.get_title().endswith("(4 of 6 curves)")

    for curves in (rows[-1], [rows[-1]], rows[-1:]):
        ax = plots.band(table, curves)
        assert legend(ax) == [last_name]
        assert ax.lines[0].get_xydata().T.tolist() == [[10, 20, 30, 40, 50], [25, 26, 27, 28, 29]]


@pytest.mark.parametrize("kind", ["two levels", "dates", "three levels"])
def test_the_models_own_tables(kind, data):
    X, y, *_ = data
    rows, last_name = ROWS[kind]
    new = pd.DataFrame(X[:6], rows)

    one = CurveRegressor().fit(X, y).intervals(new)
    assert not has_several_responses(one)
    assert row_names(picture_of(one).axes[0])[-1] == last_name

    several = CurveRegressor().fit(X, np.column_stack([y, y**2])).intervals(new)
    assert has_several_responses(several)
    assert [row_names(ax)[-1] for ax in picture_of(several).axes] == [last_name] * 2
    assert legend(plots.band(several, rows[-1])) == [last_name]

    boot = FLRM(X, y).bootstrap(new, k=3, h=4, rng=0)
    ax = plots.intervals_by_h(boot, rows[-1])
    assert ax.get_title().endswith(f"new curve {last_name}")
    assert ax.lines[-1].get_ydata().tolist() == [boot.intervals()["estimate"].iloc[-1]]
