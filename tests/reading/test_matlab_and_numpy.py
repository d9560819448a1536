"""What MATLAB and NumPy files declare is kept, and what they only claim is not allocated."""

import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from scipy import sparse
from scipy.io import savemat

from btsinflrm import ReadError, read_curves
from btsinflrm.reading import limits
from btsinflrm.reading.formats import matlab_sizes
from tests.reading import huge_matlab
from tests.reading.test_formats import FAT, GRID, IDS, X, assert_whole, cells, dataset


@pytest.fixture(params=["4", "5", "7", "npz"])
def save(request, tmp_path):
    """A function that writes named arrays in one of the formats, and returns the path."""

    def save_arrays(file_name, **arrays):
        path = tmp_path / file_name
        with path.open("wb") as file:
            if request.param == "npz":
                np.savez(file, **arrays)
            else:
                version = "4" if request.param == "4" else "5"
                savemat(file, arrays, format=version, do_compression=request.param == "7")
        return path

    return save_arrays


def left_out(data):
    return data.notes[-1].removeprefix("  left out: ")


def test_what_is_left_out_is_listed(save):
    path = save("a", X=X, fat=FAT, wl=GRID, ids=np.array(IDS), water=FAT**2)
    assert_whole(data := read_curves(path, "fat", grid="wl", id="ids"))
    assert data.X.index.tolist() == IDS
    assert left_out(data) == "'water'"
    assert left_out(read_curves(path, "fat,water", curves="X[, 1:4]")) == "'wl', 'ids'"


def test_the_other_columns_of_a_matrix_of_responses_are_left_out(tmp_path):
    values = dataset(np.column_stack([FAT**2, FAT]), [[], ["Moisture", "Oil"]])
    savemat(tmp_path / "a.mat", {"spectra": dataset(X, [IDS, []], GRID), "values": values})
    assert left_out(read_curves(tmp_path / "a.mat", "oil")) == "'Moisture'"


def test_a_dataset_gives_the_name_of_its_scale_as_the_unit(tmp_path):
    spectra = dataset(X, [IDS, []])
    scales = np.hstack([cells(np.empty(0), GRID), cells("", "Wavelength (nm)")])
    spectra[0, 0]["axisscale"] = scales
    savemat(tmp_path / "a.mat", {"spectra": spectra, "fat": FAT})
    assert_whole(data := read_curves(tmp_path / "a.mat", "fat"))
    assert data.units.points == "Wavelength (nm)"


@pytest.mark.parametrize("options", [{"grid": "wl"}, {}])
class TestTheGridOfNewCurves:
    """With the training set's grid=, and without it, as for a saved model."""

    @pytest.fixture
    def training(self, save):
        return read_curves(save("training", X=X, fat=FAT, wl=GRID), "fat", grid="wl")

    def test_a_shifted_one_is_refused(self, save, training, options):
        with pytest.raises(ReadError, match="920"):
            read_curves(save("new", X=X[:3], wl=GRID + 20), like=training, **options)

    def test_a_reversed_one_under_another_name_is_followed(self, save, training, options):
        new = read_curves(save("new", X=X[:3, ::-1], axis=GRID[::-1]), like=training, **options)
        np.testing.assert_array_equal(new.X, X[:3])
        assert "on the grid axis" in new.notes[0]

    def test_a_wider_one_with_curves_in_columns(self, save, training, options):
        wider = np.column_stack([X[:3], np.zeros(3)])
        new = read_curves(save("new", X=wider.T, wl=[*GRID, 950]), like=training, **options)
        np.testing.assert_array_equal(new.X, X[:3])

    def test_without_one_points_go_by_position(self, save, training, options):
        path = save("new", X=X[:3], index=np.arange(1, 6), weight=[905, 915, 925])
        np.testing.assert_array_equal(read_curves(path, like=training, **options).X, X[:3])

    def test_two_that_differ_are_asked_about(self, save, training, options):
        with pytest.raises(ReadError, match="Any of 'a', 'b' could be the grid"):
            read_curves(save("new", X=X[:3], a=GRID, b=GRID + 1), like=training, **options)


@pytest.mark.parametrize(
    "first", [np.int64(2024010112000000), np.int64(-(2**62)), np.uint64(2**63)]
)
def test_long_ids_keep_every_digit(first, tmp_path):
    ids = first + np.arange(7, dtype=first.dtype)
    savemat(tmp_path / "a.mat", {"X": X, "fat": FAT, "code": ids})
    np.savez(tmp_path / "a.npz", X=X, fat=FAT, code=ids)
    for name in ("a.mat", "a.npz"):
        data = read_curves(tmp_path / name, "fat", id="code", subject="code")
        assert data.X.index.tolist() == data.subjects.tolist() == ids.astype(str).tolist()


def test_cells_that_are_blank_or_hold_single_numbers(tmp_path):
    site = cells("a", "", "b", np.empty(0), "a", 7, "b")
    savemat(tmp_path / "a.mat", {"X": X, "fat": cells(np.empty(0), *FAT[1:]), "site": site})
    data = read_curves(tmp_path / "a.mat", "fat", group="site")
    np.testing.assert_array_equal(data.y, [np.nan, *FAT[1:]])
    assert data.groups.fillna("?").tolist() == ["a", "?", "b", "?", "a", "7", "b"]


def test_missing_dates_and_bytes_beyond_ascii(tmp_path):
    days = np.array(["NaT", *["2021-03-01"] * 6], dtype="datetime64[D]")
    np.savez(tmp_path / "a.npz", X=X, fat=FAT, day=days, name=np.array(["é".encode()] * 7))
    data = read_curves(tmp_path / "a.npz", "fat", group="day", id="name")
    assert data.groups.isna().tolist() == [True] + [False] * 6
    assert data.X.index[0] == "é"


def test_objects_are_known_by_name_and_do_not_stop_the_read(tmp_path):
    path = tmp_path / "a.mat"
    savemat(path, {"X": X, "fat": FAT, "mask": sparse.csc_matrix((10**6, 1000))})
    class_names = huge_matlab.element(1, b"MCOS") + huge_matlab.element(1, b"string")
    strings = [
        huge_matlab.array(huge_matlab.OPAQUE, (), class_names, name) for name in (b"ids", b"T")
    ]
    path.write_bytes(path.read_bytes() + b"".join(strings))

    assert left_out(read_curves(path, "fat")) == "'mask', 'ids', 'T'"
    with pytest.raises(ReadError, match=r"ids is a MATLAB string, table or other object.*cellstr"):
        read_curves(path, "fat", id="ids")
    with pytest.raises(ReadError, match="mask is sparse"):
        read_curves(path, "fat", curves="mask")


def test_octaves_own_format_is_named(tmp_path):
    (tmp_path / "a.mat").write_text("# Created by Octave 8.4.0\n# name: X\n# type: scalar\n1\n")
    with pytest.raises(ReadError, match=r"Octave's own format.*-v7"):
        read_curves(tmp_path / "a.mat", "fat")


def test_the_check_of_sizes_passes_the_files_that_matlab_wrote():
    paths = (Path(scipy.io.matlab.__file__).parent / "tests" / "data").glob("test*_[4-7]*.mat")
    paths = [path for path in paths if "hdf5" not in path.name]
    if not paths:
        pytest.skip("SciPy was installed without its test files")
    for path in paths:
        expected = [name for name, _, _ in scipy.io.whosmat(path)]
        assert list(matlab_sizes.checked_variables(path.read_bytes())) == expected


def test_the_limit_on_cells_is_a_total_over_the_file(save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 2 * X.size - 1)
    with pytest.raises(ReadError, match="limit of 69 cells"):
        read_curves(save("a", X=X, Y=X), curves="X")


def test_compressed_cells_are_checked_across_many_chunks(tmp_path, monkeypatch):
    noise = np.random.default_rng(0).normal(size=(3, 20_000))
    contents = cells(noise[0], np.zeros(100_000), noise[1], noise[2])
    savemat(tmp_path / "a.mat", {"c": contents, "X": X}, do_compression=True)
    monkeypatch.setattr(limits, "MAX_CELLS", 160_000 + X.size)
    np.testing.assert_array_equal(read_curves(tmp_path / "a.mat").X, X)
    monkeypatch.setattr(limits, "MAX_CELLS", 160_000 + X.size - 1)
    with pytest.raises(ReadError, match="cells"):
        read_curves(tmp_path / "a.mat")


def outcomes_under_cap(paths, cap_megabytes):
    """What becomes of each file, in this process, once its memory has been capped."""
    from benchmarks.refusals import outcome, read_under_cap

    read_under_cap(paths[0], cap_megabytes)
    return {path.stem: outcome(path) for path in paths}


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_huge_claims_are_refused_under_a_memory_cap(tmp_path):
    from benchmarks.measuring import in_new_process

    paths = huge_matlab.write_huge_matlab_files(tmp_path)
    for name, message in in_new_process(outcomes_under_cap, paths, 256).items():
        assert "more than the limit" in message or "larger than the data" in message, name
