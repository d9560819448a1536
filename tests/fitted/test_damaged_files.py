"""Model files that are damaged, too new or absurdly large are refused before any work starts."""

import io
import json
import zipfile
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib import format as npy

from btsinflrm import CurveRegressor, ModelFileError, load_model
from btsinflrm.fitted.storage import archive
from tests import FIXTURES
from tests.fixtures.write_models import X, Y, intervals

FILES = {version: FIXTURES / f"models_v{version}" / "gaussian.model" for version in (1, 2, 3)}
CALIBRATION = "state calibration_ fields"
TRAINING = f"{CALIBRATION} training fields"
FIRST_STEP = f"{CALIBRATION} preprocessing fields steps tuple 0 fields"
SUBJECTS = f"{CALIBRATION} fit fields design fields subjects fields"


def edited(version, place, value, path, compression=zipfile.ZIP_STORED, original=None):
    """Write a copy of a fixture. `place` is a path into model.json; bytes replace its array."""
    with zipfile.ZipFile(original or FILES[version]) as source:
        members = {name: source.read(name) for name in source.namelist()}
    index = json.loads(members["model.json"])
    *keys, last = (int(key) if key.isdigit() else key for key in place.split())
    entry = reduce(getitem, keys, index)
    if isinstance(value, np.ndarray):
        np.save(content := io.BytesIO(), value)
        value = content.getvalue()
    if isinstance(value, bytes):
        members[f"{entry[last]['array']}.npy"] = value
    else:
        entry[last] = value(entry[last]) if callable(value) else value
    members["model.json"] = json.dumps(index)
    with zipfile.ZipFile(path, "w", compression) as copy:
        for name, content in members.items():
            copy.writestr(name, content)
    return path


def bare_header(shape, dtype="<f8"):
    header = io.BytesIO()
    npy.write_array_header_1_0(header, {"descr": dtype, "fortran_order": False, "shape": shape})
    return header.getvalue()


def a_range(length):
    return {"name": None, "kind": "range", "start": 0, "stop": length, "step": 1}


@pytest.mark.parametrize(
    ("version", "place", "value", "message"),
    [
        (1, "version", 6, "format 6.*Upgrade"),
        (2, "version", 6, "format 6.*Upgrade"),
        (2, "version", 0, "damaged.*another format"),
        (2, "format", "a zip", "damaged.*another format"),
        (1, f"{CALIBRATION} fit record", "os.system", "damaged.*'os.system' where 'Fit'"),
        (2, "curves 0 steps 1 settings derivative", 0, "no longer gives its own"),
        (2, "curves 0 name", 7, "do not have a name each"),
        (2, "curves 0 layout", "surface", "a layout of curves.*upgrade"),
        (2, "curves 0 steps 0 kind", "wavelet", "a preprocessing step.*upgrade"),
        (2, "joint_steps", [{"kind": "wavelets"}], "joined curves.*upgrade"),
        (2, "fits", lambda fits: [*fits, {}], "several fits.*upgrade"),
        (2, "response family", "multinomial", "kind of response.*upgrade"),
        (2, "response scale", "root", "transformed response.*upgrade"),
        (2, "response family", "binomial", "classes do not suit"),
        (2, "options missing", "ignore", "missing must be one of"),
        (2, "options seed", -1, "seed must be"),
        (2, "fits 0 correlation", 1, "correlation of 1"),
        (2, "fits 0 u", np.ones((26, 1)), r"array of shape \(26, 1\)"),
        (2, "rows labels", a_range(25), "25 labels where 26"),
        (2, "rows labels kind", "matrix", "unknown kind 'matrix'"),
        (2, "rows labels dtype", "S1000", "unknown kind 'list'"),
        (2, "options n_resamples", 1, "n_resamples must be"),
        (2, "fits 0 correlation", -0.1, "correlation of -0.1"),
        (2, "fits 0 mean", np.ones(7, dtype=int), r"array of shape \(7,\)"),
        (2, "fits 0 mean", np.ones((7, 1)), r"array of shape \(7, 1\)"),
        (2, "fixed_columns", np.ones((26, 2)), r"array of shape \(26, 2\)"),
        (2, "response values", np.ones((26, 2)), r"array of shape \(26, 2\)"),
        (1, f"{FIRST_STEP} name", "msc:3", "damaged"),
        (2, "rows subjects", np.arange(26.0), r"array of shape \(26,\)"),
        (2, "rows folds", np.arange(26) + 1, "folds up to 26"),
        (2, "response classes", {"kind": "list", "values": [1, 2, 3]}, "has 3 classes"),
        (1, f"{TRAINING} sample fields root_weights", np.ones(1), "do not suit its grid"),
        (1, f"{SUBJECTS} codes", np.arange(26) + 1, "more subjects than rows"),
        (1, f"{SUBJECTS} codes", np.full(26, -1), "more subjects than rows"),
    ],
)
def test_newer_or_edited_files(version, place, value, message, tmp_path):
    with pytest.raises(ModelFileError, match=message):
        load_model(edited(version, place, value, tmp_path / "a"))


@pytest.mark.parametrize(
    ("version", "place", "value", "message"),
    [
        (1, f"{CALIBRATION} n_resamples", 10**8, "numbers of resamples"),
        (1, "parameters n_resamples", 10**8, "numbers of resamples"),
        (2, "options n_resamples", 10**8, "claims 100000000 resamples"),
        (1, "state notes_", [{"array": 0}] * 10**4, "array 0 more than once"),
        (2, "notes", [{"array": 0}] * 10**4, "array 0 more than once"),
        (1, f"{TRAINING} subjects", np.arange(26) * 10**10, "numbers its subjects"),
        (2, "rows subjects", np.arange(26) * 10**10, "numbers its subjects"),
        (2, "rows folds", np.arange(26) * 10**10, "numbers its subjects or folds"),
        (1, f"{TRAINING} fixed", bare_header((10**6, 10**6)), "cut short"),
        (2, "fixed_columns", bare_header((10**12, 0)), "cut short"),
        (2, "fixed_columns", bare_header((10**12,), "<U0"), "cut short"),
        (2, "rows labels", a_range(10**12), "claims 1000000000000 labels"),
        (2, "rows labels", {"kind": "levels", "levels": [a_range(10**8)]}, "a range where"),
        (2, "origin dropped_labels", a_range(10**8), "a range where"),
        (2, "curves 0 steps", lambda steps: steps + steps[1:2] * 98, "claims 101 steps"),
        (2, "curves 0 steps 0 arrays reference", np.ones((7, 1, 1)), "not a vector"),
    ],
)
def test_absurd_sizes(version, place, value, message, tmp_path):
    with pytest.raises(ModelFileError, match=message):
        load_model(edited(version, place, value, tmp_path / "a"))


@pytest.mark.parametrize("n_resamples", [2, 10**7])
def test_the_fewest_and_the_most_resamples_can_be_saved_and_loaded(n_resamples, tmp_path):
    CurveRegressor(n_resamples=n_resamples).fit(X, Y).save(tmp_path / "a")
    assert load_model(tmp_path / "a").n_resamples == n_resamples


def test_the_most_steps_can_be_saved_and_loaded(tmp_path):
    """The quadrature weights are the hundredth step."""
    CurveRegressor(preprocess=["snv"] * 99).fit(X, Y).save(tmp_path / "a")
    assert load_model(tmp_path / "a").preprocess.count("snv") == 99


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("rows weights", np.r_[0.0, np.ones(25)], "weights that are not positive"),
        ("rows weights", np.ones(25), r"array of shape \(25,\)"),
        ("rows repeats", np.r_[0, [1] * 25], "impossible repeats"),
        ("rows repeats", np.r_[11, [10] * 25], "impossible repeats"),
        ("rows repeats", np.ones(26), r"array of shape \(26,\)"),
    ],
)
def test_impossible_weights(place, value, message, tmp_path):
    path = tmp_path / "a"
    CurveRegressor().fit(X, Y, sample_weight=[1, 2] * 13).save(path)
    with pytest.raises(ModelFileError, match=message):
        load_model(edited(3, f"models 0 {place}", value, path, original=path))


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("separate", "models", [], "holds no model"),
        ("separate", "models 1 response family", "poisson", "do not belong together"),
        ("separate", "models 1 response scale", "root", "transformed response.*upgrade"),
        ("separate", "models 0 curves 0 value_unit", 5, "units are not text"),
        ("separate", "models 0 curves 0 steps 1 settings to", 800, "damaged"),
        ("scanned", "models 0 curves 0 scans rows", np.full(72, 24), "scans do not suit"),
        ("scanned", "models 0 curves 0 scans rows", np.arange(72) % 24, "scans do not suit"),
        ("scanned", "models 0 curves 0 scans rows", np.full(72, -1), "scans do not suit"),
        ("scanned", "models 0 curves 0 scans counts", np.zeros(24), "scans do not suit"),
        ("scanned", "models 0 curves 0 scans values", np.ones((72, 3)), r"shape \(72, 3\)"),
    ],
)
def test_impossible_responses_units_and_scans(name, place, value, message, tmp_path):
    original = FIXTURES / "models_v3" / f"{name}.model"
    with pytest.raises(ModelFileError, match=message):
        load_model(edited(3, place, value, tmp_path / "a", original=original))


def test_more_folds_than_cross_validation_ever_has(tmp_path):
    original = FIXTURES / "models_v2" / "filled.model"
    path = edited(2, "rows folds", np.arange(36) % 31, tmp_path / "a", original=original)
    with pytest.raises(ModelFileError, match="folds up to 30"):
        load_model(path)


def test_fitted_values_may_be_off_by_a_millionth_of_the_largest(tmp_path):
    """That allows for another machine's rounding."""

    def shifted_by(share):
        def shift(values):
            return (np.array(values) + share * np.abs(values).max()).tolist()

        return edited(2, "check_values", shift, tmp_path / "a")

    assert intervals(load_model(shifted_by(0.9e-6))).equals(intervals(load_model(FILES[2])))
    with pytest.raises(ModelFileError, match="no longer gives its own"):
        load_model(shifted_by(1.1e-6))


@pytest.mark.parametrize(("place", "value"), [("version", 3), ("format", "a zip")])
def test_the_message_begins_with_the_file(place, value, tmp_path):
    path = edited(2, place, value, tmp_path / "a")
    with pytest.raises(ModelFileError) as refusal:
        load_model(path)
    assert str(refusal.value).startswith(str(path))


def test_running_out_of_memory_is_not_blamed_on_the_file(monkeypatch):
    def fail(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr(archive, "read_document", fail)
    with pytest.raises(MemoryError):
        load_model(FILES[2])


def test_a_model_may_be_compressed_but_not_unpack_to_a_hundred_times_its_size(tmp_path):
    path = edited(2, "notes", "packed", tmp_path / "a", zipfile.ZIP_DEFLATED)
    assert load_model(path).notes_ == "packed"
    with pytest.raises(ModelFileError, match="claim to unpack to"):
        load_model(edited(2, "fixed_columns", bytes(2**24), path, zipfile.ZIP_DEFLATED))
    with pytest.raises(ModelFileError, match="compressed in a way"):
        load_model(edited(2, "notes", "packed", path, zipfile.ZIP_BZIP2))


@pytest.mark.parametrize("version", FILES)
@given(place=st.floats(0, 0.999), is_cut=st.booleans())
def test_damage_anywhere_is_refused_or_harmless(version, tmp_path_factory, place, is_cut):
    content = bytearray(FILES[version].read_bytes())
    content[int(place * len(content))] ^= 0x55
    path = tmp_path_factory.mktemp("damage") / "a"
    path.write_bytes(content[: int(place * len(content))] if is_cut else content)
    try:
        table = intervals(load_model(path))
    except ModelFileError:
        return
    assert table.equals(intervals(load_model(FILES[version])))
