"""Saved models: identical after loading, and clear about files that cannot be loaded."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.preprocessing import StandardScaler

from btsinflrm import CurveRegressor, ModelFileError, load_model
from tests import FIXTURES
from tests.fixtures.write_models import COVARIATES, FAMILIES, SUBJECTS, X, Y, intervals

V1 = FIXTURES / "models_v1"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_loaded_model_answers_identically(family, tmp_path):
    model, y = FAMILIES[family]
    model = clone(model).fit(X, y, COVARIATES, SUBJECTS)
    model.save(tmp_path / "a")
    loaded = load_model(tmp_path / "a")
    assert [path.name for path in tmp_path.iterdir()] == ["a"]
    assert type(loaded) is type(model)
    for ask in (intervals, lambda m: m.effects(2), lambda m: m.held_out(), lambda m: m.unusual()):
        pd.testing.assert_frame_equal(ask(loaded), ask(model), check_exact=True)
    assert loaded.summary() == model.summary()
    np.testing.assert_array_equal(loaded.predict(X, COVARIATES), model.predict(X, COVARIATES))


@pytest.mark.parametrize("family", FAMILIES)
def test_files_of_format_1_give_the_intervals_that_they_gave(family):
    expected = json.loads((V1 / "intervals.json").read_text())[family]
    found = intervals(load_model(V1 / f"{family}.model"))
    np.testing.assert_allclose(found.to_numpy(float), expected, rtol=1e-8)


@pytest.mark.parametrize(
    "labels",
    [
        lambda n: pd.date_range("2020-03-27", periods=n, tz="Europe/Paris", name="day"),
        lambda n: pd.MultiIndex.from_arrays([["a"] * n, np.arange(n)], names=["kind", None]),
        lambda n: pd.Index(np.arange(n) / 3),
        lambda n: pd.RangeIndex(n),
    ],
)
def test_labels_of_any_kind_are_kept(labels, tmp_path):
    table = X.set_axis(labels(26)).set_axis(labels(7), axis=1)
    model = CurveRegressor().fit(table, Y.to_numpy())
    model.save(tmp_path / "a")
    loaded = load_model(tmp_path / "a")
    assert loaded.unusual().index.equals(table.index)
    backwards = table.iloc[:, ::-1]
    np.testing.assert_array_equal(loaded.predict(backwards), model.predict(backwards))


def test_covariates_among_the_columns_survive(tmp_path):
    table = X.join(COVARIATES)
    model = CurveRegressor(covariate_columns=["age", "site"]).fit(table, Y)
    model.save(tmp_path / "a")
    np.testing.assert_array_equal(load_model(tmp_path / "a").predict(table), model.predict(table))


def test_a_transformer_is_refused_and_the_old_file_stays(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(ModelFileError, match="StandardScaler in preprocess cannot be stored"):
        CurveRegressor(preprocess=StandardScaler()).fit(X, Y).save(tmp_path / "a")
    assert (tmp_path / "a").read_text() == "old"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "format 2.*Upgrade"),
        ('"record": "Step"', '"record": "os.system"', "damaged"),
        ("savgol:5:2:1", "savgol:5:2:0", "no longer gives its own"),
    ],
)
def test_newer_or_edited_files(old, new, message, tmp_path):
    with (
        zipfile.ZipFile(V1 / "gaussian.model") as source,
        zipfile.ZipFile(tmp_path / "a", "w") as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old.encode(), new.encode()))
    with pytest.raises(ModelFileError, match=message):
        load_model(tmp_path / "a")


@given(st.floats(0, 0.999), st.booleans())
def test_damage_anywhere_is_refused_or_harmless(tmp_path_factory, place, cut):
    content = bytearray((V1 / "gaussian.model").read_bytes())
    content[int(place * len(content))] ^= 0x55
    path = tmp_path_factory.mktemp("damage") / "a"
    path.write_bytes(content[: int(place * len(content))] if cut else content)
    try:
        found = intervals(load_model(path))
    except ModelFileError:
        return
    assert found.equals(intervals(load_model(V1 / "gaussian.model")))
