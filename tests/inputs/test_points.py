"""Headers are read as numbers, dates or times. A row of headers is written with | between."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReadError
from btsinflrm.inputs.points import (
    Points,
    family,
    order_by_value,
    points,
    require_unpacked,
    respelled,
    strays,
)


def read(headers, date_format=None):
    parsed = points(headers.split("|"), date_format)
    return parsed.kind, parsed.values.tolist()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("900", "#"),
        ("NIR.900.5 nm", "nir.#nm"),
        ("1,5E-3", "#"),
        ("t_-5", "t_#"),
        ("t-5", "t-#"),
        ("Jan01", "@#"),
        ("September", "@"),
        ("mayor 1", "mayor#"),
        ("dismay 1", "dismay#"),
        ("6:30 P.M.", "#:#"),
        ("fat", None),
        ("Sample #", None),
        ("e@mail", None),
    ],
)
def test_family(name, expected):
    assert family(name) == expected


@pytest.mark.parametrize(
    ("headers", "values"),
    [
        ("900", [900]),
        ("NIR.900 nm|nir.902.5nm", [900, 902.5]),
        ("1,5|2,5", [1.5, 2.5]),
        ("1E-3|2e+2", [0.001, 200]),
        ("-5|+5", [-5, 5]),
        ("t -5|t 5", [-5, 5]),
        ("t=-5|t=5", [-5, 5]),
        ("t(-5)|t(5)", [-5, 5]),
        ("t-5|t-6", [5, 6]),
        ("X.5|X0|X5", [-5, 0, 5]),
        ("ch2_900|ch2_902", [900, 902]),
        ("900_ch2|902_ch2", [900, 902]),
        ("ch2_900|ch2_900", [2, 2]),
        ("Abs @ 900|Abs @ 905", [900, 905]),
        ("#1|#3", [1, 3]),
        ("201318", [201318]),
        ("201318|201319", [201318, 201319]),  # there is no 18th month
        ("1202101|1202102", [1202101, 1202102]),
        ("id1202101|id1202102", [1202101, 1202102]),
    ],
)
def test_numbers(headers, values):
    assert read(headers) == ("numbers", values)


@pytest.mark.parametrize(
    "headers",
    ["fat|water", "a1|b2", "1|2|age", "ch1_900|ch2_902", "06:30|age", "2021-03-01|age", "a#|a1"],
)
def test_headers_that_are_no_points(headers):
    assert points(headers.split("|"), None) is None


def test_months_without_a_year_give_only_an_order():
    assert points(["jan01", "feb01"], None) == Points(None, "names")


@pytest.mark.parametrize(
    ("headers", "hours"),
    [
        ("6:00|06:30|07:00:36|07:00:37.8", [6, 6.5, 7.01, 7.0105]),
        ("t 06:00 h|t 07:00 h", [6, 7]),
        ("23:00|00:00|01:00", [23, 24, 25]),
        ("00:00|11:45|23:30", [0, 11.75, 23.5]),
        ("11:30 AM|12:00 PM|12:45 p.m.|1:00pm", [11.5, 12, 12.75, 13]),
        ("12:00 am|12:30 am|1:00 a.m.", [0, 0.5, 1]),
        ("11:00|1:00 pm", [11, 13]),
        ("06:11:00 PM|06:12:00 PM", [18 + 11 / 60, 18.2]),  # twelve minutes are not twelve o'clock
        ("11:00 ppm|12:00 ppm", [11, 12]),
        ("11:00 sample|12:00 sample", [11, 12]),
        ("11:00 amps|12:00 amps", [11, 12]),
        ("PM 11:00|PM 12:00|PM 13:00", [11, 12, 13]),
    ],
)
def test_times_of_day(headers, hours):
    assert read(headers) == ("times", pytest.approx(hours, rel=1e-12))


@pytest.mark.parametrize(
    "date_format",
    [
        *(
            separator.join([*order, year])
            for order in (("%d", "%m"), ("%m", "%d"))
            for separator in "/-."
            for year in ("%Y", "%y")
        ),
        *(
            pattern.replace("%b", month)
            for pattern in ("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%b %d, %Y", "%b %d %Y")
            for month in ("%b", "%B")
        ),
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "rain_%Y-%m-%d_mm",
    ],
)
def test_dates_are_days_since_the_earliest(date_format):
    headers = pd.to_datetime(["2021-02-03", "2021-01-30"]).strftime(date_format)
    assert read("|".join(headers)) == ("dates", [4, 0])


@pytest.mark.parametrize(
    ("headers", "days"),
    [
        ("2021-01-31", [0]),
        ("2021-01|2021-02", [0, 31]),
        ("199912|200001", [0, 31]),
        ("2021-03-01T00:00Z|2021-03-01t08:00+02:00", [0, 0.25]),
        ("31/01/2021 00:00|31/01/2021 06:00", [0, 0.25]),
        ("31/01/2021 00:00:00|31/01/2021 06:00:00", [0, 0.25]),
        ("01/01/2021|01/01/2022", [0, 365]),  # the same whether the day or the month is first
    ],
)
def test_months_and_dates_with_times(headers, days):
    assert read(headers) == ("dates", days)


@pytest.mark.parametrize(
    ("headers", "date_format", "days"),
    [
        ("01/02/2021|01/03/2021", "%d/%m/%Y", [0, 28]),
        ("rain 01/02/2021|rain 01/03/2021", "%m/%d/%Y", [0, 1]),
        ("2021 day 10|2021 day 40", "%Y day %j", [0, 30]),
    ],
)
def test_a_given_date_format(headers, date_format, days):
    assert read(headers, date_format) == ("dates", days)


def test_a_date_format_leaves_numbers_alone():
    assert read("900|902", "%d/%m/%Y") == ("numbers", [900, 902])


@pytest.mark.parametrize(
    ("headers", "date_format", "message"),
    [
        (
            "1/2/21|1/3/21|1/4/21|1/5/21|1/6/21",
            None,
            "The dates '1/2/21', '1/3/21', ..., '1/5/21', '1/6/21' could be day or month first. "
            'Give date_format="%d/%m/%y" or date_format="%m/%d/%y".',
        ),
        (
            "31/1/21|1/31/21|1/4/21|1/5/21|1/6/21",
            None,
            "The dates '31/1/21', '1/31/21', ..., '1/5/21', '1/6/21' are not of one known form. "
            'Write them all one way, give date_format=, or give grid="even" to take them as '
            "evenly spaced, in the order that they have.",
        ),
        (
            "202101|202102",
            "%d/%m/%Y",
            "The dates '202101', '202102' do not all fit \"%d/%m/%Y\". Write them all one way, or "
            'give grid="even" to take them as evenly spaced, in the order that they have.',
        ),
    ],
)
def test_unclear_dates_are_refused_with_the_options_that_settle_them(headers, date_format, message):
    with pytest.raises(ReadError) as refusal:
        read(headers, date_format)
    assert str(refusal.value) == message


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ("id|X.2.5|X0|X2.5|fat", "id|-2.5|0|2.5|fat"),
        ("X0.1|X0|X.0.1", "0.1|0|-0.1"),
        ("X.0.1|X0|X0.1", "-0.1|0|0.1"),
        ("X.1|X50", "-1|50"),
        ("X.1|X0|X5", "-1|0|5"),  # the longest step is five times the next
        ("X.1|X0|X3|X13", "-1|0|3|13"),
    ],
)
def test_rs_minus_signs_are_restored(headers, expected):
    assert respelled(headers.split("|")) == expected.split("|")


@pytest.mark.parametrize(
    "headers",
    [
        "a|b",
        "X1|X2",
        "X.1|X.2",
        "X|X.1|X0|X1",
        "X.1|X1|X0",
        "X.1|X1|X1|X3",
        "X3|X1|X1|X.1",
        "X.1|X0|X5.1",
        "X.1|X900|X902|X904",
        "X904|X902|X900|X.1",
    ],
)
def test_other_names_are_left_as_they_are(headers):
    assert respelled(headers.split("|")) == headers.split("|")


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ("1|2|3", []),
        ("1|2|3|age", ["age"]),
        ("X.1|X0|X1|v2", ["v2"]),
        ("1|2|age", []),
        ("1|2|3|4|5|6|7|a|b|c1", ["a", "b", "c1"]),
        ("1|2|3|4|5|6|7|8|9|a|b|c|d", []),  # 69%
        ("a|b|c|1", []),
    ],
)
def test_strays_are_few_among_many(headers, expected):
    assert strays(headers.split("|")) == expected


@pytest.mark.parametrize(
    ("new", "wanted", "order"),
    [
        ([1, 2], [1, 2, 3], None),
        ([2, 2, 1], [2, 2, 1], [0, 1, 2]),
        ([np.inf, 1], [np.inf, 1], [0, 1]),
        ([10, 30, 20, 40], [30, 40, 20, 10], [1, 3, 2, 0]),
        ([5.000004], [5], [0]),
        ([-1000, 0.0009], [-1000, 0], [0, 1]),  # a millionth of the largest
        ([-1000, 0.0011], [-1000, 0], None),
        ([1e7 + 0.5, 1e7 + 2, 0], [1e7 + 2, 1e7, 0], [1, 0, 2]),  # a quarter of the shortest step
        ([1e7 + 0.51, 1e7 + 2, 0], [1e7 + 2, 1e7, 0], None),
    ],
)
def test_points_are_matched_but_for_rounding(new, wanted, order):
    matched = order_by_value(np.array(new, dtype=float), np.array(wanted, dtype=float))
    assert (None if matched is None else matched.tolist()) == order


@pytest.mark.parametrize(
    "headers", ["0900|1100|1000", "1030|1045|1100", "0930|0945|10000", "930|0945|1000"]
)
def test_headers_that_are_plainly_numbers_pass(headers):
    names = headers.split("|")
    require_unpacked(names, np.array(names, dtype=float))


def test_uneven_headers_of_four_digits_with_a_leading_zero_may_be_times():
    values = [900, 930, 1000, 1030, 1100, 1130]
    message = "^The points 't0900', 't0930', 't1000', ..., 't1100', 't1130' could be .*grid="
    with pytest.raises(ReadError, match=message):
        require_unpacked([f"t{value:04}" for value in values], np.array(values, dtype=float))


@pytest.mark.parametrize(
    ("names", "hours"),
    [
        (["01:00", "02:00", "27:00"], [1, 2, 27]),
        (["48:00", "24:00", "01:00"], [48, 24, 1]),
        (["00:00", "08:00", "24:00"], [0, 8, 24]),
        (["00:00", "13:00", "20:00"], [0, 13, 20]),
        (["23:00", "24:00", "01:00"], [23, 24, 25]),
        (["01:00", "00:00", "23:00"], [1, 0, -1]),
    ],
)
def test_only_a_clock_that_passes_midnight_is_unwrapped(names, hours):
    assert points(names, None).values.tolist() == hours
