"""The zip file of a saved model: how it is recognised, and what it may hold."""

import io
import json
import zipfile

import numpy as np
import pytest
from numpy.lib import format as npy

from btsinflrm import ModelFileError
from btsinflrm.fitted.storage import archive

HEADING = {"format": "btsinflrm model", "version": 1}
INDEX = json.dumps({**HEADING, "values": {"array": 0}})


def zipped(array_bytes, padding=0):
    """A compressed file with one array. `padding` makes the file longer, but not its contents."""
    file = io.BytesIO(bytes(padding))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as members:
        members.writestr("model.json", INDEX)
        members.writestr("0.npy", array_bytes)
    return file


def as_bytes(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def unpacking_to(size, padding=0):
    """A file of zeros whose members have `size` bytes in all."""
    return zipped(as_bytes(np.zeros(1)).ljust(size - len(INDEX), b"\0"), padding)


def read_values(file):
    return archive.read_document(file, newest_version=1)["values"]


def test_a_model_is_told_by_its_suffix_or_its_first_bytes(tmp_path):
    archive.write_document(HEADING, tmp_path / "renamed.csv")
    (tmp_path / "table.csv").write_text("model.json," * 9)
    np.savez(tmp_path / "arrays.npz", np.ones(3))

    assert archive.is_model_file(tmp_path / "renamed.csv")
    assert archive.is_model_file(tmp_path / "absent.model")
    for name in ("table.csv", "arrays.npz", "absent.csv", "."):
        assert not archive.is_model_file(tmp_path / name)


def test_arrays_are_numbered_members_that_numpy_can_read(tmp_path):
    archive.write_document({"first": np.ones(2), "rest": [np.arange(3)]}, tmp_path / "a")
    with np.load(tmp_path / "a") as members:
        assert json.loads(members["model.json"]) == {"first": {"array": 0}, "rest": [{"array": 1}]}
        assert [members["0"].tolist(), members["1"].tolist()] == [[1, 1], [0, 1, 2]]


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [({1, 2}, TypeError, "cannot hold set"), (np.array([None]), ValueError, "allow_pickle=False")],
)
def test_python_objects_are_not_written(value, error, message, tmp_path):
    with pytest.raises(error, match=message):
        archive.write_document({"value": value}, tmp_path / "a")
    assert not (tmp_path / "a").exists()


def test_python_objects_are_not_read():
    with pytest.raises(ValueError, match="allow_pickle=False"):
        read_values(zipped(as_bytes(np.array([None]))))


def test_an_array_may_be_too_large_for_a_plain_zip(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 1000)  # in place of two gigabytes
    archive.write_document({**HEADING, "values": np.ones(500)}, tmp_path / "a")
    with (tmp_path / "a").open("rb") as file:
        assert read_values(file).sum() == 500


@pytest.mark.parametrize("array", [np.ones(500, dtype=bool), np.ones((500, 1)), np.ones((0, 3))])
def test_thin_and_empty_arrays_are_not_taken_for_cut_ones(array):
    np.testing.assert_array_equal(read_values(zipped(as_bytes(array))), array, strict=True)


def test_an_array_that_lacks_most_of_its_bytes_is_cut_short():
    header = io.BytesIO()
    npy.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (100,)})
    with pytest.raises(ValueError, match="cut short"):
        read_values(zipped(header.getvalue() + bytes(100)))


def test_any_file_may_unpack_to_16_megabytes():
    assert read_values(unpacking_to(2**24)).tolist() == [0]
    with pytest.raises(ValueError, match="claim to unpack"):
        read_values(unpacking_to(2**24 + 1))


def test_a_larger_file_may_unpack_to_a_hundred_times_its_size():
    size = 20_000_000
    padding = size // 100 - len(unpacking_to(size).getvalue())
    assert read_values(unpacking_to(size, padding)).tolist() == [0]
    with pytest.raises(ValueError, match="claim to unpack"):
        read_values(unpacking_to(size, padding - 1))


def test_a_model_must_fit_in_memory(monkeypatch):
    monkeypatch.setattr(archive, "memory_limit", lambda: 1000)
    assert read_values(unpacking_to(1000)).tolist() == [0]
    with pytest.raises(ModelFileError, match="more than half of this machine's memory"):
        read_values(unpacking_to(1001))


def test_one_member_with_unbounded_compression_is_enough_to_refuse_a_file():
    file = zipped(as_bytes(np.ones(1)))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_BZIP2) as members:
        members.writestr("1.npy", as_bytes(np.ones(1)))
    with pytest.raises(ValueError, match="compressed in a way"):
        read_values(file)
