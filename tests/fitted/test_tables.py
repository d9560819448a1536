"""The labels and notes of tables of intervals, and the sentences that explain them."""

import pandas as pd
import pytest

from btsinflrm.fitted.meanings import meanings
from btsinflrm.fitted.tables import side_by_side, with_labels_as_columns
from tests.fitted.small_data import NEW, fitted_to


def both_targets(model, **options):
    return {target: model.intervals(NEW, target, **options) for target in ("mean", "response")}


def test_a_table_says_what_its_intervals_are():
    assert fitted_to("class").intervals(NEW, level=0.8, simultaneous=True).attrs == {
        "level": 0.8,
        "simultaneous": True,
        "response": "state",
        "several_responses": False,
        "family": "binomial",
        "classes": ("green", "ripe"),
        "scale": "log odds",
        "target": "mean",
    }


@pytest.mark.parametrize(("name", "level_name"), [(None, "curve"), ("sample", "sample")])
def test_with_several_responses_the_rows_are_pairs_of_a_curve_and_a_point(name, level_name):
    curves = pd.DataFrame(NEW[:2], pd.Index(["b", "a"], name=name))
    index = fitted_to("several").intervals(curves).index
    assert index.names == [level_name, "point"]
    assert index.tolist() == [("b", "fat"), ("b", "water"), ("a", "fat"), ("a", "water")]


def test_both_targets_share_a_table_under_prefixed_names():
    tables = both_targets(fitted_to("number"))
    mean, measurement = tables["mean"], tables["response"]
    expected = {
        "estimate": mean.estimate,
        "mean_lower": mean.lower,
        "mean_upper": mean.upper,
        "measurement_lower": measurement.lower,
        "measurement_upper": measurement.upper,
        "unusual": mean.unusual,
    }
    pd.testing.assert_frame_equal(side_by_side(tables), pd.DataFrame(expected))


def test_a_single_target_keeps_its_columns():
    table = fitted_to("class").intervals(NEW)
    pd.testing.assert_frame_equal(side_by_side({"mean": table}), table)


def test_measured_classes_are_shown_by_name():
    table = fitted_to("class").intervals(NEW).assign(measured=[1.0, 0.0, 1.0])
    assert side_by_side({"mean": table}).measured.tolist() == ["ripe", "green", "ripe"]


def test_labels_become_the_first_column_and_keep_their_type():
    flat = with_labels_as_columns(pd.DataFrame({"estimate": [0.5]}, index=[7]))
    pd.testing.assert_frame_equal(flat, pd.DataFrame({"curve": [7], "estimate": [0.5]}))


def test_points_become_the_second_column_and_labels_of_several_levels_are_joined():
    curves = pd.DataFrame(NEW[:1], pd.MultiIndex.from_tuples([("north", 2)]))
    flat = with_labels_as_columns(fitted_to("several").intervals(curves), "plot")
    assert flat.columns[:3].tolist() == ["plot", "point", "estimate"]
    assert flat.iloc[:, :2].to_numpy().tolist() == [["north, 2", "fat"], ["north, 2", "water"]]


def test_each_pair_of_ends_is_explained_under_its_columns_names():
    model = fitted_to("number")
    assert meanings(model.fitted().training.response, both_targets(model, level=0.9)) == [
        "mean_lower to mean_upper: 90% confidence intervals for the average fat of all units with "
        "such a curve, each on its own.",
        "measurement_lower to measurement_upper: 90% prediction intervals for one new measurement "
        "of fat, each on its own.",
    ]


@pytest.mark.parametrize(
    ("kind", "ending"),
    [
        ("class", "probability that state is 'ripe', given the curve, all at once."),
        ("count", "expected seeds of a unit with such a curve, all at once."),
        ("several", "average fat, water of all units with such a curve, all of a curve's at once."),
    ],
)
def test_the_explanation_suits_the_response(kind, ending):
    model = fitted_to(kind)
    tables = {"mean": model.intervals(NEW, simultaneous=True)}
    expected = f"lower to upper: 95% confidence intervals for the {ending}"
    assert meanings(model.fitted().training.response, tables) == [expected]
