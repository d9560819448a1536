"""What the plots of tables say and mark, on tables small enough to check by eye."""

import re

import jinja2
import numpy as np
import pandas as pd
import pytest

from btsinflrm import plots
from btsinflrm.display.axes import legend_below, plain
from btsinflrm.display.pages import write_page
from btsinflrm.display.pictures import as_bytes, new_axes
from tests.display.drawn import legend, row_names


@pytest.fixture
def render(tmp_path, monkeypatch):
    """Write a page from the text of a template, which may use the package's own templates."""
    package_templates = jinja2.PackageLoader("btsinflrm.display")

    def page_of(template, **content):
        loader = jinja2.ChoiceLoader([jinja2.DictLoader({"a.html": template}), package_templates])
        monkeypatch.setattr(jinja2, "PackageLoader", lambda package: loader)
        write_page(tmp_path / "page.html", "a.html", **content)
        return (tmp_path / "page.html").read_text()

    return page_of


def intervals(n_rows=3, **attrs):
    estimates = np.arange(n_rows, 0, -1.0)
    table = pd.DataFrame({"estimate": estimates, "lower": estimates - 1, "upper": estimates + 1})
    table.attrs = {"level": 0.9, "family": "gaussian", "response": "fat", **attrs}
    return table


@pytest.mark.parametrize(
    ("attrs", "title", "quantity"),
    [
        ({"target": "mean"}, "90% confidence intervals for the mean", "fat"),
        ({"target": "response"}, "90% prediction intervals for a measurement", "fat"),
        (
            {"target": "mean", "held_out": True},
            "90% confidence intervals for the mean",
            "fat, cross-validated",
        ),
        (
            {"target": "mean", "family": "binomial", "classes": ["low", "high"]},
            "90% confidence intervals",
            "Probability that fat is high",
        ),
        (
            {"simultaneous": True, "scale": "log odds"},
            "90% simultaneous confidence intervals",
            "Difference, in log odds",
        ),
    ],
)
def test_titles_use_the_terms_of_the_field(attrs, title, quantity):
    ax = plots.predictions(intervals(**attrs))
    assert (ax.get_title(), ax.get_xlabel()) == (title, quantity)


def test_the_legend_tells_the_two_kinds_of_interval_apart():
    mean = intervals(target="mean")
    wider = intervals(target="response").assign(lower=-5.0)
    ax = plots.predictions(wider, mean)
    assert ax.get_title() == "90% confidence and prediction intervals"
    assert legend(ax) == [
        "Prediction interval\n(for a measurement)",
        "Confidence interval\n(for the mean)",
    ]
    lower_ends = [[line[0, 0] for line in bars.get_segments()] for bars in ax.collections]
    assert lower_ends == [[-5, -5, -5], [2, 1, 0]]


def test_the_mean_must_be_for_the_same_curves():
    with pytest.raises(ValueError, match="mean has 2 rows and table has 3"):
        plots.predictions(intervals(), intervals(2))


def test_an_unusual_row_keeps_the_end_of_its_long_name():
    table = intervals(2).set_axis(["a", "b" * 40 + "_rep_12"]).assign(unusual=[False, True])
    usual, unusual = row_names(plots.predictions(table))
    assert usual == "a"
    assert unusual.endswith("_rep_12 (unusual)")


@pytest.mark.parametrize(("n_rows", "first_drawn"), [(50, 50), (51, 1)])
def test_too_many_rows_to_name_are_sorted(n_rows, first_drawn):
    assert plots.predictions(intervals(n_rows)).lines[0].get_xdata()[0] == first_drawn


def test_measurements_outside_their_prediction_intervals_are_marked():
    ax = plots.held_out(intervals(target="response").assign(measured=[4.5, 3.0, -0.5]))
    assert ax.lines[1].get_xydata().tolist() == [[4.5, 3], [-0.5, 1]]
    assert legend(ax) == ["90% prediction interval", "Outside its interval"]
    assert ax.get_ylabel() == "Predicted fat, cross-validated"


def test_a_confidence_interval_is_not_expected_to_cover_a_measurement():
    ax = plots.held_out(intervals(target="mean").assign(measured=100.0))
    assert len(ax.lines[0].get_xydata()) == 3
    assert ax.get_legend() is None


def test_a_classifiers_probabilities_are_counted_by_true_class():
    table = intervals(target="mean", family="binomial", classes=["low", "high"])
    ax = plots.held_out(table.assign(estimate=[0.05, 0.95, 0.96], measured=[0, 1, 1]))
    low, high = (bars.datavalues.tolist() for bars in ax.containers)
    assert (low, high) == ([1] + [0] * 9, [0] * 9 + [2])
    assert legend(ax) == ["True class: low", "True class: high"]


def test_the_effects_on_a_chosen_response():
    index = pd.MultiIndex.from_product([["w1", "w2"], ["fat", "water"]], names=["window", "point"])
    table = intervals(4).set_axis(index).assign(start=[0, 0, 5, 5], end=[4, 4, 9, 9])
    assert plots.effects(table).get_ylabel() == "Mean slope, for fat"

    ax = plots.effects(table, "water")
    assert [bar.get_bbox().bounds for bar in ax.patches] == [(0, 2, 4, 2), (5, 0, 4, 2)]
    assert legend(ax) == ["Excludes 0", "Includes 0"]
    with pytest.raises(ValueError, match="point must be one of 'fat', 'water', not 'ash'"):
        plots.effects(table, "ash")


def test_a_band_takes_any_collection_of_curves_and_names_its_points():
    index = pd.MultiIndex.from_product([range(3), ["fat", "water"]], names=["curve", "point"])
    table = intervals(6).set_axis(index)
    ax = plots.band(table, range(1, 3))
    assert legend(ax) == ["1", "2"]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["fat", "water"]
    with pytest.raises(ValueError, match="curves must be one of '0', '1', '2', not 7"):
        plots.band(table, [1, 7])


@pytest.mark.parametrize(
    ("label", "shown"),
    [
        ("a$b$c", r"a\$b\$c"),
        ("_a", " _a"),
        ("two\n lines\x1b", "two lines?"),
        ("a" * 36, "a" * 36),
        ("a" * 25 + "b" * 12, "a" * 21 + "..." + "b" * 12),
        (pd.Timestamp("2021-03-01"), "2021-03-01"),
        (pd.Timestamp("2021-03-01 06:30"), "2021-03-01 06:30:00"),
        (pd.Timestamp("2021-03-01", tz="UTC"), "2021-03-01 00:00:00+00:00"),
    ],
)
def test_labels_are_made_fit_to_draw(label, shown):
    assert plain(label) == shown


@pytest.mark.parametrize(("name", "n_lines"), [("a", 1), ("north, 2021-03-01", 2)])
def test_a_legend_takes_as_many_lines_as_it_needs_to_fit(name, n_lines):
    (ax,) = new_axes(width=4.8)
    for number in range(4):
        ax.plot([0, 1], label=f"{name}, {number}")
    legend_below(ax)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.get_legend().get_texts()]
    assert len({round(box.y0) for box in boxes}) == n_lines
    assert all(box.x0 >= 0 and box.x1 <= ax.figure.bbox.width for box in boxes)


def test_missing_letters_give_one_warning_and_none_in_svg(recwarn):
    (ax,) = new_axes()
    ax.set_title("\U000f0001\U000f0002")  # set aside for private use, so in no font
    assert b"<svg" in as_bytes(ax.figure, "svg")
    assert not recwarn
    assert as_bytes(ax.figure, "png").startswith(b"\x89PNG")
    assert ["font lacks" in str(warning.message) for warning in recwarn] == [True]


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        (None, ""),
        (np.nan, ""),
        (False, ""),
        (True, "yes"),
        (1.234567, "1.2346"),
        (-100000.0, "-100,000"),
        (1e9, "1e+09"),
        (("north", 2), "north, 2"),
        ("<b>", "&lt;b&gt;"),
    ],
)
def test_the_cells_of_a_page(value, cell, render):
    assert render("{{ value | cell }}", value=value) == cell


def test_a_pages_table_aligns_numbers_and_says_if_it_is_cut_short(render):
    table = pd.DataFrame({"curve": list("abc"), "fat": [1.5, 2.5, 3.5]})
    page = render('{% import "parts.html" as parts %}{{ parts.table(table, 2) }}', table=table)
    assert "<tr><td>b</td><td class=number>2.5</td></tr>" in page
    assert "3.5" not in page
    assert "the first 2 of 3 rows" in page


@pytest.mark.parametrize(
    ("values", "cells"),
    [
        ([8.93531, 20.6, 10.0], ["8.94", "20.60", "10.00"]),
        ([985.0, 1321.0, np.nan], ["985", "1,321", ""]),
        ([1000.01, 1000.05, 1000.09], ["1,000.0100", "1,000.0500", "1,000.0900"]),
        ([0.5, 0.25, 3e-9], ["0.5000", "0.2500", "3e-09"]),
        ([1.5e-9, 0, np.inf], ["1.5e-09", "0", "inf"]),
    ],
)
def test_a_column_lines_up_without_hiding_small_values_or_differences(values, cells, render):
    template = '{% import "parts.html" as parts %}{{ parts.table(frame, lined_up=true) }}'
    page = render(template, frame=pd.DataFrame({"estimate": values}))
    assert re.findall("<td[^>]*>([^<]*)", page) == cells
