"""Saved models: identical after loading, in this format and in the earlier ones."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.preprocessing import StandardScaler

from btsinflrm import CurveRegressor, ModelFileError, load_model
from btsinflrm.fitted.storage import format_1, format_2, read_model
from btsinflrm.fitted.storage.archive import read_document
from tests import FIXTURES
from tests.fixtures import write_declared_models as declared
from tests.fixtures import write_labelled_models as labelled
from tests.fixtures.nearly_separated import as_recorded
from tests.fixtures.write_models import COVARIATES, FAMILIES, SUBJECTS, X, Y, intervals

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.MissingDataWarning")
FOLDERS = {version: FIXTURES / f"models_v{version}" for version in (1, 2, 3)}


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


@pytest.mark.parametrize("version", FOLDERS)
@pytest.mark.parametrize("family", FAMILIES)
def test_stored_files_give_the_intervals_that_they_gave(family, version):
    expected = json.loads((FOLDERS[version] / "intervals.json").read_text())[family]
    model = load_model(FOLDERS[version] / f"{family}.model")
    with as_recorded(family):
        np.testing.assert_allclose(intervals(model).to_numpy(float), expected, rtol=1e-8)
    assert model.notes_ == "A fixture"
    assert model.feature_names_in_.tolist() == list(X.columns)
    assert model.feature_names_in_.dtype == object
    assert model.get_params() == FAMILIES[family][0].get_params()


@pytest.mark.parametrize("version", FOLDERS)
@pytest.mark.parametrize("name", labelled.MODELS)
def test_stored_files_keep_their_options_labels_and_folds_also_when_saved_again(
    name, version, tmp_path
):
    estimator, curves, y = labelled.MODELS[name]
    load_model(FOLDERS[version] / f"{name}.model").save(tmp_path / "again")
    model, fresh = load_model(tmp_path / "again"), clone(estimator).fit(curves, y)

    with np.load(FOLDERS[version] / "labelled.npz") as recorded, as_recorded(name):
        assert model.describe() == recorded[f"{name}: description"]
        for table, numbers in labelled.answers(model, curves).items():
            np.testing.assert_allclose(numbers, recorded[f"{name}: {table}"], rtol=1e-8)
    pd.testing.assert_index_equal(model.unusual().index, fresh.unusual().index)
    np.testing.assert_equal(model.get_params(), fresh.get_params())
    assert model.predict(curves[:3]).dtype == fresh.predict(curves[:3]).dtype
    assert model.n_features_in_ == curves.shape[1]


@pytest.mark.parametrize("name", declared.MODELS)
def test_stored_files_keep_their_scans_steps_and_responses_also_when_saved_again(name, tmp_path):
    estimator, curves, _ = declared.MODELS[name]
    load_model(FOLDERS[3] / f"{name}.model").save(tmp_path / "again")
    model = load_model(tmp_path / "again")

    with np.load(FOLDERS[3] / "declared.npz") as recorded, as_recorded(name):
        for table, numbers in declared.answers(model, curves).items():
            np.testing.assert_allclose(numbers, recorded[f"{name}: {table}"], rtol=1e-7)
    assert model.get_params() == estimator.get_params()


def test_a_stored_file_keeps_the_noise_of_single_scans():
    model = load_model(FOLDERS[3] / "scanned.model")
    of_one, of_three = (model.intervals(declared.SCANS[:1], "response", n_scans=n) for n in (1, 3))
    assert of_one.upper[0] > of_three.upper[0]


def test_a_stored_file_keeps_its_units():
    in_other_units = declared.X.copy()
    in_other_units.attrs = {"value_units": "reflectance"}
    with pytest.raises(ValueError, match="reflectance.*transmittance"):
        load_model(FOLDERS[3] / "separate.model").predict(in_other_units)


def test_a_file_of_format_1_keeps_the_folds_of_its_limits():
    model = load_model(FOLDERS[1] / "gaussian.model").fitted()
    assert model.stored_limit_folds.tolist() == (SUBJECTS % 10).tolist()


@pytest.mark.parametrize("columns", [["age", "site"], np.array([7, 8]), ("age", np.int64(8))])
def test_covariates_among_the_columns_survive(columns, tmp_path):
    table = X.join(COVARIATES)
    model = CurveRegressor(covariate_columns=columns).fit(table, Y)
    model.save(tmp_path / "a")
    np.testing.assert_array_equal(load_model(tmp_path / "a").predict(table), model.predict(table))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"preprocess": StandardScaler()}, "StandardScaler in preprocess cannot be stored"),
        ({"n_resamples": 10**7 + 1}, "at most 10,000,000 resamples"),
        ({"preprocess": ["snv"] * 100}, "at most 100 steps"),
    ],
)
def test_a_model_that_could_not_be_loaded_is_not_saved_and_the_old_file_stays(
    options, message, tmp_path
):
    (tmp_path / "a").write_text("old")
    with pytest.raises(ModelFileError, match=message):
        CurveRegressor(**options).fit(X, Y).save(tmp_path / "a")
    assert (tmp_path / "a").read_text() == "old"


@pytest.mark.parametrize(
    "weights",
    [
        pytest.param([1, 2] * 13, id="counts"),
        pytest.param([1, 19] * 13, id="the largest counts"),
        pytest.param(np.linspace(0.3, 2, 26) ** 0.5, id="not counts"),
        pytest.param([0, 0] + [1] * 24, id="zeros"),
    ],
)
def test_sample_weights_are_kept(weights, tmp_path):
    model = CurveRegressor(n_resamples=59).fit(X, Y, COVARIATES, sample_weight=weights)
    model.save(tmp_path / "a")
    loaded = load_model(tmp_path / "a")
    pd.testing.assert_frame_equal(intervals(loaded), intervals(model), check_exact=True)
    assert loaded.describe() == model.describe()
    np.testing.assert_equal(loaded.fitted().training.repeats, model.fitted().training.repeats)


def test_equal_models_give_equal_files(tmp_path):
    for name in "ab":
        CurveRegressor().fit(X, Y).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def key_paths(value, path=()):
    """Every key of a document, with the keys above it."""
    if isinstance(value, list):
        return {path}.union(*(key_paths(entry, path) for entry in value))
    if not isinstance(value, dict):
        return {path}
    return {path}.union(*(key_paths(entry, (*path, key)) for key, entry in value.items()))


def document_in_format(version):
    with (FOLDERS[version] / "gaussian.model").open("rb") as file:
        return read_document(file, newest_version=3)


def test_an_upgraded_document_has_the_keys_and_the_version_of_format_2():
    upgraded = format_1.upgraded(document_in_format(1))
    assert upgraded.keys() == document_in_format(2).keys()
    assert upgraded["version"] == 2


def test_an_upgraded_document_has_the_keys_and_the_version_of_format_3():
    upgraded = format_2.upgraded(document_in_format(2))
    assert key_paths(upgraded) == key_paths(document_in_format(3))
    assert upgraded["version"] == 3


@pytest.mark.parametrize(
    ("subjects", "curves", "folds"),
    [
        pytest.param(range(30), range(30), range(30), id="thirty are left out one by one"),
        pytest.param(range(31), range(31), np.arange(31) % 10, id="more are dealt in turn"),
        pytest.param([0, 1, 2, 3], [5, 6, 5, 7], [0, 1, 0, 2], id="copies stay together"),
        pytest.param([0, 1, 1, 2], [5, 6, 7, 5], [0, 1, 1, 2], id="only subjects count"),
    ],
)
def test_the_folds_of_format_1(subjects, curves, folds):
    curves = np.outer(curves, [1.0, 2.0])
    np.testing.assert_array_equal(format_1._folds(np.array(subjects), curves), folds)


def test_a_missing_file_is_not_called_damaged(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_model(tmp_path / "absent")


def test_classes_of_format_1_stay_python_objects():
    assert load_model(FOLDERS[1] / "binomial.model").classes_.dtype == object
