"""Labels of rows, points and classes keep their types in a saved model."""

import datetime as dt
from decimal import Decimal
from enum import IntEnum, StrEnum
from fractions import Fraction
from unittest.mock import Mock
from uuid import UUID

import numpy as np
import pandas as pd
import pytest
from dateutil import tz

from btsinflrm import CurveClassifier, CurveRegressor, ReliabilityWarning, load_model
from btsinflrm.fitted.storage import format_1
from btsinflrm.fitted.storage.label_values import (
    decode_label,
    decode_zone,
    encode_label,
    encode_zone,
)
from btsinflrm.fitted.storage.labels import decode_labels, encode_labels
from tests.fixtures.write_models import X, Y

START = "2020-03-27"
INDEXES = {
    "range": lambda n: pd.RangeIndex(3, 3 + 2 * n, 2, name="row"),
    "small integers": lambda n: pd.Index(np.arange(n, dtype="uint8")[::-1] + 1),
    "floats": lambda n: pd.Index(np.arange(n) / 3),
    "nullable integers": lambda n: pd.Index([None, *range(1, n)], dtype="Int64"),
    "text": lambda n: pd.Index([f"s{i}" for i in range(n)], name=("a", 1)),
    "dates": lambda n: pd.date_range(START, periods=n, freq="B", unit="s"),
    "zoned": lambda n: pd.date_range(START, periods=n, tz="Europe/Paris", name="day"),
    "offset": lambda n: pd.date_range(f"{START}T00:00+05:30", periods=n),
    "utc": lambda n: pd.date_range(START, periods=n, tz="UTC"),
    "durations": lambda n: pd.timedelta_range("1h", periods=n, freq="90min"),
    "periods": lambda n: pd.period_range(START, periods=n, freq="Q"),
    "intervals": lambda n: pd.interval_range(0.5, periods=n, closed="left"),
    "zoned intervals": lambda n: pd.interval_range(pd.Timestamp(START, tz="Asia/Tokyo"), periods=n),
    "categories": lambda n: pd.CategoricalIndex(range(n), range(n, -1, -1), ordered=True),
    "calendar days": lambda n: pd.Index([dt.date(2020, 1, 1 + i) for i in range(n)]),
    "levels": lambda n: pd.MultiIndex.from_arrays(
        [pd.date_range(START, periods=n, tz="Europe/Paris"), pd.cut(np.arange(n), 2), ["a"] * n],
        names=["day", None, 3],
    ),
}
SINGLE_LABELS = [
    "text",
    2,
    2.5,
    True,
    None,
    pd.NA,
    pd.NaT,
    b"\xff",
    ("a", (1, dt.date(2020, 1, 1))),
    dt.time(6, 30),
    dt.datetime(2020, 1, 1, 6, tzinfo=dt.UTC),
    dt.timedelta(1, 2, 3),
    pd.Timestamp("2020-10-25 02:30:00.000000001+01:00").tz_convert("Europe/Paris"),
    pd.Timestamp(START),
    pd.Timestamp("1800-01-01", tz="Europe/Amsterdam"),
    pd.Timedelta(1, "ns"),
    pd.Period("2020-03"),
    pd.Interval(1, 2.5, "both"),
    Decimal("1.10"),
    Fraction(1, 3),
    UUID(int=7),
]


def reloaded(model, tmp_path):
    model.save(tmp_path / "a")
    return load_model(tmp_path / "a")


def reloaded_rows(rows, tmp_path):
    model = CurveRegressor().fit(X[: len(rows)].set_axis(rows), Y.to_numpy()[: len(rows)])
    return reloaded(model, tmp_path).unusual().index


@pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning")
@pytest.mark.parametrize("kind", INDEXES)
def test_an_index_of_rows_points_or_responses(kind, tmp_path):
    rows, points, responses = (INDEXES[kind](count) for count in (26, 7, 2))
    curves = pd.DataFrame(X.to_numpy(), rows, points)
    y = pd.DataFrame(np.column_stack([Y, np.sin(Y)]), rows, responses)
    model = CurveRegressor(np.arange(7), n_resamples=59).fit(curves, y)
    loaded = reloaded(model, tmp_path)

    pd.testing.assert_series_equal(loaded.unusual().t2, model.unusual().t2)
    pd.testing.assert_index_equal(loaded.fits()[0].training.column_labels, points.to_flat_index())
    backwards = curves.iloc[:2, ::-1]
    pd.testing.assert_frame_equal(loaded.intervals(backwards), model.intervals(curves.iloc[:2]))


def test_labels_of_mixed_types(tmp_path):
    rows = pd.Index(SINGLE_LABELS, dtype=object, tupleize_cols=False)
    assert list(map(repr, reloaded_rows(rows, tmp_path))) == list(map(repr, SINGLE_LABELS))


def test_a_zone_from_dateutil_keeps_its_name(tmp_path):
    rows = pd.date_range(START, periods=26, tz=tz.gettz("Europe/Paris"))
    loaded = reloaded_rows(rows, tmp_path)
    assert (str(loaded.tz), list(loaded)) == ("Europe/Paris", list(rows))


def test_labels_of_an_unknown_type_become_text_with_a_warning(tmp_path):
    rows = pd.Index([range(number) for number in range(26)], dtype=object, tupleize_cols=False)
    with pytest.warns(ReliabilityWarning, match="labels of type range, so they are saved as text"):
        assert reloaded_rows(rows, tmp_path)[3] == "range(0, 3)"


@pytest.mark.parametrize(
    "classes",
    [
        pd.qcut(Y, 2),
        Y > 0,
        np.where(Y > 0, "ripe", "green"),
        np.where(Y > 0, 7, -1).astype("int8"),
        Y.gt(0).map({True: pd.Timestamp(START, tz="UTC"), False: pd.Timestamp(0, tz="UTC")}),
        Y.gt(0).map({True: ("a", 2), False: ("a", 1)}),
    ],
)
def test_a_loaded_classifier_predicts_the_same_labels(classes, tmp_path):
    model = CurveClassifier().fit(X, classes)
    loaded = reloaded(model, tmp_path)
    assert loaded.classes_.dtype == model.classes_.dtype
    assert list(loaded.predict(X)) == list(model.predict(X))
    assert loaded.score(X, classes) == np.mean(model.predict(X) == np.asarray(classes)) > 0.6


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize("length", [0, 3])
def test_an_index_keeps_its_type_name_and_frequency_even_if_empty(kind, length):
    labels = INDEXES[kind](3)[:length]
    decoded = decode_labels(encode_labels(labels))
    pd.testing.assert_index_equal(decoded, labels, exact="equiv")
    assert type(decoded) is type(labels)
    assert getattr(decoded, "freq", None) == getattr(labels, "freq", None)


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index([("a", 1), ("b", 2)], tupleize_cols=False),
        pd.Index([1, 2], dtype=object),
        pd.MultiIndex.from_arrays([["a", "b"]], names=["only"]),
        pd.MultiIndex.from_arrays([[np.nan, 1.5], ["a", None]]),
        pd.CategoricalIndex(["b", None, "a"]),
        pd.CategoricalIndex(pd.Categorical.from_codes([1, 0], pd.RangeIndex(2, name="dose"))),
        pd.PeriodIndex([None, "2020-03"], freq="M"),
    ],
    ids=["tuples", "objects", "one level", "gaps", "categories", "a named range", "periods"],
)
def test_an_unusual_index_is_not_turned_into_another(labels):
    pd.testing.assert_index_equal(decode_labels(encode_labels(labels)), labels, exact="equiv")


def test_a_calendar_with_holidays_keeps_its_dates():
    days = pd.bdate_range(START, periods=5, freq="C", holidays=["2020-03-31"])
    assert list(decode_labels(encode_labels(days))) == list(days)


def test_a_range_may_have_a_hundred_million_labels():
    assert len(decode_labels(encode_labels(pd.RangeIndex(10**8)))) == 10**8
    with pytest.raises(ValueError, match="claims 100000001 labels"):
        decode_labels(encode_labels(pd.RangeIndex(10**8 + 1)))


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        (np.int8(3), 3),
        (np.str_("a"), "a"),
        (np.datetime64(START, "ns"), pd.Timestamp(START)),
        (np.timedelta64(5, "ns"), pd.Timedelta(5, "ns")),
    ],
)
def test_a_numpy_scalar_becomes_the_same_value_in_python_or_pandas(label, expected):
    decoded = decode_label(encode_label(label))
    assert (type(decoded), decoded) == (type(expected), expected)


def test_a_zone_without_a_name_or_a_fixed_offset_becomes_utc_with_a_warning():
    zone = Mock(spec=dt.tzinfo)
    zone.utcoffset.return_value = None  # as for any zone with summer time
    with pytest.warns(ReliabilityWarning, match="has no name .* saved in UTC"):
        assert decode_zone(encode_zone(zone)) == dt.UTC


def test_tuples_in_an_index_of_format_1_stay_single_labels():
    old = {"labels": [{"tuple": ["a", 1]}, {"tuple": ["b", 2]}], "names": ["plot"]}
    expected = pd.Index([("a", 1), ("b", 2)], name="plot", tupleize_cols=False)
    pd.testing.assert_index_equal(decode_labels(format_1._labels(old)), expected)


def test_a_zone_that_shows_only_its_file_is_named_after_it():
    zone = Mock(spec=dt.tzinfo)
    zone.__repr__ = lambda _: "tzfile('/usr/share/zoneinfo/Europe/Paris')"
    assert encode_zone(zone) == "Europe/Paris"


@pytest.mark.parametrize("names", [[1, 0], [1, 2]])
def test_levels_that_are_named_by_numbers(names, tmp_path):
    rows = pd.MultiIndex.from_product([range(13), ["a", "b"]], names=names)
    loaded = reloaded_rows(rows, tmp_path)
    assert (loaded.tolist(), loaded.names) == (rows.tolist(), names)


@pytest.mark.parametrize("kinds", [IntEnum("Kind", "green ripe"), StrEnum("Kind", "green ripe")])
def test_enum_classes_equal_their_values(kinds, tmp_path):
    classes = pd.Series([list(kinds)[int(y > 0)] for y in Y], Y.index, dtype=object)
    model = CurveClassifier().fit(X, classes)
    assert list(reloaded(model, tmp_path).predict(X)) == list(model.predict(X))


def test_classes_of_numpys_variable_strings(tmp_path):
    classes = np.where(Y > 0, "ripe", "green").astype(np.dtypes.StringDType())
    assert list(reloaded(CurveClassifier().fit(X, classes), tmp_path).classes_) == ["green", "ripe"]
