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

from btsinflrm import ModelFileError, load_model
from tests import FIXTURES
from tests.fixtures.write_models import intervals

FILES = {version: FIXTURES / f"models_v{version}" / "gaussian.model" for version in (1, 2)}
CALIBRATION = "state calibration_ fields"
TRAINING = f"{CALIBRATION} training fields"


def edited(version, place, value, path, compression=zipfile.ZIP_STORED):
    """Write a copy of a fixture. `place` is a path into model.json; bytes replace its array."""
    with zipfile.ZipFile(FILES[version]) as source:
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
        (1, "version", 3, "format 3.*Upgrade"),
        (2, "version", 3, "format 3.*Upgrade"),
        (2, "version", 0, "damaged.*another format"),
        (2, "format", "a zip", "damaged.*another format"),
        (1, f"{CALIBRATION} fit record", "os.system", "damaged.*'os.system' where 'Fit'"),
        (2, "curves 0 steps 1 settings derivative", 0, "no longer gives its own"),
        (2, "curves", lambda curves: [*curves, {"steps": []}], "several curves.*upgrade"),
        (2, "curves 0 layout", "sparse", "not on one grid.*upgrade"),
        (2, "curves 0 steps 0 kind", "crop", "a preprocessing step.*upgrade"),
        (2, "joint_steps", [{"kind": "kernel"}], "joined curves.*upgrade"),
        (2, "fits", lambda fits: [*fits, {}], "several fits.*upgrade"),
        (2, "response family", "multinomial", "kind of response.*upgrade"),
        (2, "response scale", "log", "transformed response.*upgrade"),
        (2, "response family", "binomial", "classes do not suit"),
        (2, "options missing", "ignore", "missing must be one of"),
        (2, "options seed", -1, "seed must be"),
        (2, "fits 0 correlation", 1, "correlation of 1"),
        (2, "fits 0 u", np.ones((26, 1)), r"array of shape \(26, 1\)"),
        (2, "rows labels", a_range(25), "25 labels where 26"),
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
