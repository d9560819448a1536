"""Every rule, constant and boundary by which two results are said to agree. Needs no R.

Where a test sits exactly on a limit, its numbers are powers of two, so that no rounding occurs.
"""

import json

import numpy as np
import pytest
import xarray as xr

from btsinflrm.parity import Field, FieldReport, Output, Report, Reports, compare

ENDS = ("lower", "upper")
WORLDS = ("hat", "tilde")
TIGHT = 2.0**-20  # a tolerance at which values are comparable
LOOSE = 2.0**-7  # one between 0.1% and 10%
HOPELESS = 0.5  # one beyond 10%
WHY_NOT_TILDE = (
    "the centred new curves are linearly dependent, so R's values rest on rounding noise"
)


def output(values, name="X", labels=None, random_seed=None):
    values = np.array(values, dtype=float)
    return Output({name: Field(values, labels or (None,) * values.ndim)}, random_seed)


def compared(in_python, in_r, name="X", labels=None, **options):
    """The report on one field."""
    return compare(output(in_python, name, labels), output(in_r, name, labels), **options)


def rows_of(report):
    return [(row.name, row.status, row.count) for row in report.fields]


def levels(*numbers, name="hn"):
    return tuple(f"{name}={number}" for number in numbers)


def just_above(number):
    return np.nextafter(number, np.inf)


def limits(values, name="X", labels=None, **options):
    """How far each value may move, read from the report on a tiny move of that value alone."""
    values = np.array(values, dtype=float)
    allowed = np.empty_like(values)
    for position in np.ndindex(values.shape):
        moved = values.copy()
        moved[position] += np.copysign(2.0**-40, values[position])  # away from 0
        allowed[position] = compared(moved, values, name, labels, **options)[name].allowed
    return allowed


def sizes(values, name="X", labels=None):
    return (limits(values, name, labels, tolerance=TIGHT) / TIGHT).tolist()


def why_lost(level_text):
    return f"R's rounding error at level {level_text} may exceed 0.1% of a value"


# ---- Fields, shapes and labels -------------------------------------------------------------------


def test_equal_results_agree():
    assert compared([2, 2], [2, 2]) == Report(
        "btsinflrm against BTSinFLRM", (FieldReport("X", "agree", 0.0, 2e-9, 0.0, "", 2),)
    )


def test_the_title_is_passed_on():
    assert compared([1], [1], title="Mine").title == "Mine"


def test_what_the_five_functions_return_is_taken_as_it_is():
    assert compare(np.eye(2), output(np.eye(2))).agrees
    labelled = xr.DataArray([1.0, 2.0], coords={"end": list(ENDS)})
    assert compare({"CLT": labelled}, output([1, 2], "CLT", (ENDS,))).agrees


def test_a_field_that_one_side_lacks_differs_and_the_others_are_still_compared():
    field = Field(np.ones(1), (None,))
    report = compare(Output({"extra": field, "b": field}), Output({"a": field, "b": field}))
    assert [(row.name, row.status, row.note) for row in report.fields] == [
        ("a", "differ", "missing in Python"),
        ("b", "agree", ""),
        ("extra", "differ", "missing in R"),
    ]
    assert report.verdict == "differ"


def test_shapes_that_would_broadcast_still_differ():
    assert compared(np.ones((1, 2)), np.ones((2, 2))).fields == (
        FieldReport("X", "differ", note="shape (1, 2) in Python, (2, 2) in R"),
    )


@pytest.mark.parametrize("python_labels", [("upper", "lower"), ("lower", "other"), None])
def test_labels_must_be_the_same_and_in_the_same_order(python_labels):
    report = compare(
        output([[1, 1]], labels=(None, python_labels)), output([[1, 1]], labels=(None, ENDS))
    )
    note = f"axis 2 is labelled {python_labels} in Python, ('lower', 'upper') in R"
    assert report.fields == (FieldReport("X", "differ", note=note),)


def test_a_wrong_layout_differs_at_any_tolerance():
    assert compared([1, 1], [1], tolerance=HOPELESS).verdict == "differ"


def test_a_field_needs_labels_or_none_for_every_axis():
    with pytest.raises(ValueError, match="zip"):
        compare(output([[1]], labels=(None,)), output([[1]]))
    with pytest.raises(ValueError, match="zip"):
        compared([[2]], [[1]], labels=(None,))


# ---- The tolerance -------------------------------------------------------------------------------


@pytest.mark.parametrize("size", [1e-200, 1, -1, 1e200])
def test_the_default_tolerance_is_1e_9_of_the_size(size):
    assert compared([size * (1 + 0.99e-9)], [size]).verdict == "agree"
    assert compared([size * (1 + 1.01e-9)], [size]).verdict == "differ"
    assert compared([size * (1 - 1.01e-9)], [size]).verdict == "differ"


def test_a_difference_of_exactly_the_limit_agrees_and_the_next_number_does_not():
    at_limit = 4 + 4 * TIGHT
    assert compared([at_limit], [4], tolerance=TIGHT).fields == (
        FieldReport("X", "agree", 4 * TIGHT, 4 * TIGHT, TIGHT, "", 1),
    )
    assert compared([just_above(at_limit)], [4], tolerance=TIGHT).verdict == "differ"


def test_another_sign_is_a_difference():
    assert compared([-1], [1])["X"].difference == 2


def test_zeros_agree_only_with_zeros():
    assert compared([0, 0], [0, 0]).fields == (FieldReport("X", "agree", 0.0, 0.0, 0.0, "", 2),)
    row = compared([0, 1e-300], [0, 0])["X"]
    assert (row.status, row.relative) == ("differ", np.inf)


def test_the_verdict_is_on_the_value_that_uses_most_of_its_limit():
    in_r = [1, 1, 1024]
    row = compared([1, 1 + 2 * TIGHT, 1024 + 512 * TIGHT], in_r, tolerance=TIGHT)["X"]
    assert (row.status, row.difference, row.allowed) == ("differ", 2 * TIGHT, TIGHT)
    row = compared([1, 1 + TIGHT / 2, 1024 + 256 * TIGHT], in_r, tolerance=TIGHT)["X"]
    assert (row.status, row.difference, row.allowed) == ("agree", TIGHT / 2, TIGHT)


def test_the_relative_difference_is_the_largest_of_any_value():
    in_python = [4 + 8 * TIGHT, 2 + 16 * TIGHT]
    row = compared(in_python, [4, 2], labels=(levels(1, 2),), tolerance=[TIGHT, 64 * TIGHT])["X"]
    assert (row.difference, row.allowed, row.relative) == (8 * TIGHT, 4 * TIGHT, 8 * TIGHT)


def test_a_difference_is_placed_by_its_labels_or_else_counted_from_1():
    report = compared([[1, 1, 1], [1, 1, 1.5]], np.ones((2, 3)), labels=(("a", "b"), None))
    note = "at [b, 3] Python has 1.5, R 1.0"
    assert report.fields == (FieldReport("X", "differ", 0.5, 1e-9, 0.5, note, 6),)


@pytest.mark.parametrize("odd", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("side", ["Python", "R", "both"])
def test_a_value_that_is_not_finite_differs_even_from_itself(odd, side):
    in_python = [1, 1 if side == "R" else odd, 1]
    in_r = [1, 1 if side == "Python" else odd, 1]
    row = compared(in_python, in_r)["X"]
    assert (row.status, row.difference, row.allowed) == ("differ", np.inf, 1e-9)
    assert row.note.startswith("at [2] ")


# ---- The size of a value -------------------------------------------------------------------------


@pytest.mark.parametrize(("in_python", "in_r"), [(-8, -2), (-2, -8), (2, np.nan), (np.inf, 2)])
def test_a_wrong_value_cannot_widen_its_own_limit(in_python, in_r):
    assert compared([in_python], [in_r], tolerance=TIGHT)["X"].allowed == 2 * TIGHT


@pytest.mark.parametrize("odd", [np.nan, np.inf])
def test_a_value_that_is_finite_on_neither_side_has_no_size(odd):
    assert compared([odd], [odd])["X"].allowed == 0


def test_a_small_value_has_the_median_size():
    assert sizes([0, 1, -2, 4, 128]) == [2, 2, 2, 4, 128]
    assert sizes([0, 0.25, 8]) == [0.25, 0.25, 8]


def test_where_most_values_are_zero_they_have_the_mean_size():
    assert sizes([0, 0, 0, 8]) == [2, 2, 2, 8]


def test_the_median_is_over_all_axes_that_are_not_levels():
    assert sizes([[1, 1, 1], [1, 8, 8]]) == [[1, 1, 1], [1, 8, 8]]


@pytest.mark.parametrize("name", ["kn", "hn", "gn"])
def test_the_usual_size_is_that_at_the_same_level(name):
    values = np.array([[0, 1, 2], [0, 64, 128], [0, 0, 12]])
    expected = np.array([[1, 1, 2], [64, 64, 128], [4, 4, 12]])
    axis = levels(1, 2, 3, name=name)
    assert sizes(values, labels=(axis, None)) == expected.tolist()
    assert sizes(values.T, labels=(None, axis)) == expected.T.tolist()


def test_both_ends_of_an_interval_have_the_size_of_the_larger():
    intervals = np.array([[0.5, 1], [-4, 1], [0, 64]])
    expected = np.array([[4, 4], [4, 4], [64, 64]])
    assert sizes(intervals, labels=(None, ENDS)) == expected.tolist()
    assert sizes(intervals.T, labels=(ENDS, None)) == expected.T.tolist()


def test_other_pairs_of_values_keep_their_own_sizes():
    assert sizes([[1, 1], [1, 64]], labels=(None, ("CI", "PI"))) == [[1, 1], [1, 64]]


def test_every_point_of_a_slope_has_the_size_of_that_slopes_largest():
    slopes = [[1, 1, -8], [1, 2, 1]]
    assert sizes(slopes, "est") == [[8, 8, 8], [2, 2, 2]]
    assert sizes(slopes, "X") == [[1, 1, 8], [1, 2, 1]]


def test_a_large_slope_does_not_widen_the_limit_of_a_small_one():
    assert sizes([[1, 1], [64, 64], [64, 64]], "est") == [[1, 1], [64, 64], [64, 64]]


# ---- The level of a value ------------------------------------------------------------------------

BY_LEVEL = TIGHT * np.arange(1, 13)  # so that a limit tells its level


def levels_used(shape, name="X", labels=None):
    return (limits(np.ones(shape), name, labels, tolerance=BY_LEVEL) / TIGHT).tolist()


def test_a_level_is_read_from_its_label_and_not_from_its_position():
    assert levels_used(3, labels=(levels(11, 1, 4),)) == [11, 1, 4]
    assert levels_used(1, labels=(levels(7),)) == [7]


def test_a_value_has_the_highest_of_its_levels():
    labels = (levels(1, 5, name="kn"), levels(2, 7), None, levels(1, 3, name="gn"))
    assert levels_used((2, 2, 1, 2), labels=labels) == [[[[2, 3]], [[7, 7]]], [[[5, 5]], [[7, 7]]]]


def test_the_last_tolerance_serves_for_all_higher_levels():
    assert levels_used(3, labels=(levels(12, 13, 90),)) == [12, 12, 12]


@pytest.mark.parametrize("labels", [None, ("n=5", "n=6"), ("X0_5", "X0_6")])
def test_a_value_without_levels_has_the_first_tolerance(labels):
    assert levels_used(2, labels=(labels,)) == [1, 1]


def test_the_rows_of_est_are_the_levels_from_1():
    assert levels_used((3, 2), "est") == [[1, 1], [2, 2], [3, 3]]


# ---- Levels that are lost in rounding ------------------------------------------------------------


def test_values_are_comparable_up_to_a_tolerance_of_exactly_a_thousandth():
    assert compared([1], [1], tolerance=1e-3).verdict == "agree"
    report = compared([1], [1], tolerance=just_above(1e-3))
    assert report.fields == (FieldReport("X", "not comparable", 0.0, note=why_lost(1), count=1),)
    assert report.verdict == "not comparable"


def test_a_difference_beyond_a_loose_tolerance_is_still_a_difference():
    assert compared([1 + LOOSE], [1], tolerance=LOOSE).verdict == "not comparable"
    assert compared([just_above(1 + LOOSE)], [1], tolerance=LOOSE).verdict == "differ"


@pytest.mark.parametrize("in_python", [100, np.nan])
def test_any_difference_is_excused_only_beyond_a_tolerance_of_a_tenth(in_python):
    assert compared([in_python], [1], tolerance=0.1).verdict == "differ"
    assert compared([in_python], [1], tolerance=just_above(0.1)).verdict == "not comparable"


def test_lost_levels_get_a_row_of_their_own_and_leave_the_others_alone():
    in_python = [[9, 5], [1 + TIGHT, 1]]
    labels = (levels(2, 1), None)
    report = compared(in_python, np.ones((2, 2)), labels=labels, tolerance=[TIGHT, HOPELESS])
    assert report.fields == (
        FieldReport("X", "agree", TIGHT, TIGHT, TIGHT, "", 2),
        FieldReport("X at 2", "not comparable", 8.0, note=why_lost(2), count=2),
    )
    assert report.conclusion == "agree on the 2 of 4 values that could be compared"


def test_a_lost_level_does_not_hide_a_difference_at_a_sound_one():
    report = compared([9, 1.5], [1, 1], labels=(levels(2, 1),), tolerance=[TIGHT, HOPELESS])
    assert (report.verdict, report["X"].note) == ("differ", "at [hn=1] Python has 1.5, R 1.0")


@pytest.mark.parametrize(
    ("lost", "text"),
    [([2, 3], "2:3"), ([2, 4], "2,4"), ([9, 2, 5, 6, 7, 11, 12], "2,5:7,9,11:12")],
)
def test_lost_levels_are_listed_in_order_as_r_would_write_them(lost, text):
    values = np.ones((1 + len(lost), 2))
    report = compared(values, values, labels=(levels(1, *lost), None), tolerance=[TIGHT, LOOSE])
    assert report[f"X at {text}"].note == why_lost(text)


# ---- P-values ------------------------------------------------------------------------------------


@pytest.mark.parametrize("name", ["PBpvalues", "WBpvalues"])
def test_pvalues_must_be_equal(name):
    assert compared([0.5], [0.5], name).fields == (FieldReport(name, "agree", 0, 0, 0, "", 1),)
    assert compared([0.5, just_above(0.5)], [0.5, 0.5], name, tolerance=1e-3).verdict == "differ"


@pytest.mark.parametrize("in_python", [0.5, 0.9])
def test_pvalues_at_a_lost_level_are_set_aside_whatever_their_difference(in_python):
    report = compared([in_python], [0.5], "WBpvalues", tolerance=just_above(1e-3))
    assert rows_of(report) == [("WBpvalues", "not comparable", 1)]


def pvalues_compared(in_python, name="WBpvalues", **options):
    """At levels 1 and 2, against 0.5 everywhere in R."""
    return compared(in_python, np.full((2, 2), 0.5), name, (levels(1, 2), WORLDS), **options)


def test_dependent_new_curves_set_aside_the_tilde_pvalues():
    assert pvalues_compared([[0.5, 0.75], [0.5, 1]], dependent_new_curves=True).fields == (
        FieldReport("WBpvalues hat", "agree", 0.0, 0.0, 0.0, "", 2),
        FieldReport("WBpvalues tilde", "not comparable", 0.5, note=WHY_NOT_TILDE, count=2),
    )


def test_dependent_new_curves_excuse_nothing_else():
    other_hat = [[0.5, 0.5], [1, 0.5]]
    other_tilde = [[0.5, 0.5], [0.5, 1]]
    assert pvalues_compared(other_hat, dependent_new_curves=True).verdict == "differ"
    assert pvalues_compared(other_tilde, "CLT", dependent_new_curves=True).verdict == "differ"
    assert rows_of(pvalues_compared(other_tilde)) == [("WBpvalues", "differ", 4)]


def test_a_tilde_pvalue_at_a_lost_level_is_counted_once():
    same = np.full((2, 2), 0.5)
    assert rows_of(pvalues_compared(same, dependent_new_curves=True, tolerance=[TIGHT, LOOSE])) == [
        ("WBpvalues hat", "agree", 1),
        ("WBpvalues tilde", "not comparable", 2),
        ("WBpvalues hat at 2", "not comparable", 1),
    ]
    assert rows_of(pvalues_compared(same, dependent_new_curves=True, tolerance=LOOSE)) == [
        ("WBpvalues tilde", "not comparable", 2),
        ("WBpvalues hat", "not comparable", 2),
    ]


# ---- R's NaN -------------------------------------------------------------------------------------


@pytest.mark.parametrize("name", ["RBintervals", "PBintervals", "WBintervals"])
def test_a_nan_in_rs_intervals_is_set_aside_only_with_a_cause(name):
    assert compared([1, 1, 1], [np.nan, 1, np.nan], name, nan_cause="why").fields == (
        FieldReport(name, "agree", 0.0, 1e-9, 0.0, "", 1),
        FieldReport(f"{name} NaN", "not comparable", np.inf, note="why", count=2),
    )
    assert rows_of(compared([1, 1, 1], [np.nan, 1, 1], name)) == [(name, "differ", 3)]


@pytest.mark.parametrize(
    ("in_python", "in_r", "name"),
    [
        (np.nan, 1, "WBintervals"),
        (np.nan, np.nan, "WBintervals"),
        (np.inf, np.nan, "WBintervals"),
        (1, np.inf, "WBintervals"),
        (1, 2, "WBintervals"),
        (1, np.nan, "CLT"),
        (1, np.nan, "est"),
        (1, np.nan, "WBpvalues"),
    ],
)
def test_a_cause_of_nan_excuses_nothing_else(in_python, in_r, name):
    report = compared([[in_python]], [[in_r]], name, nan_cause="why")
    assert rows_of(report) == [(name, "differ", 1)]


def test_a_nan_that_is_set_aside_hides_no_other_difference():
    assert compared([1, 2], [np.nan, 1], "WBintervals", nan_cause="why").verdict == "differ"


def test_a_nan_at_a_lost_level_is_counted_once():
    labels = (levels(1, 2, 3),)
    options = {"nan_cause": "why", "tolerance": [TIGHT, HOPELESS]}
    assert rows_of(compared([1, 1, 1], [1, np.nan, 1], "WBintervals", labels, **options)) == [
        ("WBintervals", "agree", 1),
        ("WBintervals NaN", "not comparable", 1),
        ("WBintervals at 3", "not comparable", 1),
    ]


# ---- The random stream ---------------------------------------------------------------------------


def with_stream(state):
    return output([1], random_seed=None if state is None else np.array(state))


@pytest.mark.parametrize(
    ("python_state", "status"),
    [
        ([10403, 5, 6, 7], "agree"),
        ([403, 5, 6, 7], "agree"),  # R's older method for sample(), which the five never use
        ([10403, 0, 6, 7], "differ"),
        ([10403, 5, 6, 0], "differ"),
        ([10403, 5, 6], "differ"),
    ],
)
def test_the_stream_must_end_in_the_same_state(python_state, status):
    report = compare(with_stream(python_state), with_stream([10403, 5, 6, 7]))
    assert report.fields[1:] == (FieldReport("stream afterwards", status),)
    assert report.verdict == status


@pytest.mark.parametrize(("python_state", "r_state"), [(None, [1, 2]), ([1, 2], None)])
def test_a_stream_that_one_side_does_not_know_is_not_compared(python_state, r_state):
    assert rows_of(compare(with_stream(python_state), with_stream(r_state))) == [("X", "agree", 1)]


# ---- From rows to a verdict ----------------------------------------------------------------------


def report_of(statuses):
    return Report("", tuple(FieldReport(name, status) for name, status in statuses.items()))


@pytest.mark.parametrize(
    ("statuses", "verdict"),
    [
        ({}, "not comparable"),
        ({"X": "agree"}, "agree"),
        ({"WBintervals": "agree", "est": "differ"}, "differ"),
        ({"WBintervals": "not comparable", "est": "differ"}, "differ"),
        ({"WBintervals": "not comparable", "est": "agree", "CLT": "agree"}, "not comparable"),
        ({"WBintervals": "agree", "WBintervals at 90": "not comparable"}, "agree"),
    ],
)
def test_a_bootstrap_agrees_only_if_nothing_differs_and_some_intervals_agree(statuses, verdict):
    report = report_of(statuses)
    assert report.verdict == verdict
    assert report.agrees is bool(report) is (verdict == "agree")


def test_the_same_stream_alone_is_not_agreement():
    report = compare(with_stream([1, 2]), with_stream([1, 2]), tolerance=LOOSE)
    assert (report.compared, report.verdict) == (0, "not comparable")
    assert report.conclusion == "not comparable, since none of its values could be compared"


AGREES = report_of({"X": "agree"})
DIFFERS = report_of({"X": "differ"})
BOTH_STOP = report_of({"outcome": "agree"})


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        ([], "incomplete"),
        ([AGREES, AGREES], "agree"),
        ([AGREES, BOTH_STOP], "agree"),
        ([BOTH_STOP], "incomplete"),
        ([AGREES, "not checked"], "incomplete"),
        ([AGREES, report_of({"X": "not comparable"})], "incomplete"),
        ([AGREES, "not checked", DIFFERS], "differ"),
    ],
)
def test_several_calls_agree_only_if_all_do_and_some_gave_numbers(outcomes, verdict):
    reports = Reports(tuple(("call", outcome) for outcome in outcomes))
    assert reports.verdict == verdict
    assert reports.agrees is bool(reports) is (verdict == "agree")


def test_a_report_with_infinite_differences_is_valid_json():
    report = compared([np.nan, 1], [1, 1], labels=(levels(1, 2),), tolerance=[TIGHT, LOOSE])
    filed = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert [row["difference"] for row in filed["fields"]] == [None, 0]
