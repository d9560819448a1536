"""MATLAB, NumPy, JCAMP-DX, folders and zips: the same curves from each, or a named cause."""

import io
import struct
import zipfile
from itertools import groupby

import h5py
import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat
from scipy.io.matlab import MatlabObject

from btsinflrm import ReadError, read_curves
from btsinflrm.reading import limits
from btsinflrm.reading.formats import asdf

GRID = np.array([900.0, 910, 920, 930, 940])
X = np.random.default_rng(0).integers(-999, 999, (7, 5)) / 1000
FAT = np.arange(7) * 1.5 + 2
IDS = [f"s{i}" for i in range(7)]
LAB = pd.DataFrame({"sample": IDS, "fat": FAT})[::-1].to_csv(index=False)


def assert_whole(data, grid=GRID):
    np.testing.assert_allclose(data.X, X, rtol=1e-14)
    np.testing.assert_array_equal(data.y, FAT)
    np.testing.assert_array_equal(data.grid, grid)


def cells(*rows):
    array = np.empty((len(rows), 1), dtype=object)
    for position, row in enumerate(rows):
        array[position, 0] = row
    return array


def dataset(data, labels, scale=(), include=None):
    fields = {"data": data, "label": cells(*map(np.array, labels))}
    fields["axisscale"] = cells(np.empty(0), np.array(scale))
    fields["include"] = cells(include or np.arange(len(data)), np.arange(data.shape[1]))
    record = np.empty((1, 1), dtype=[(name, object) for name in fields])
    record[0, 0] = tuple(fields.values())
    return MatlabObject(record, "dataset")


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_matrices_and_structs(compressed, tmp_path):
    path = tmp_path / "a.mat"
    savemat(
        path,
        {"s": {"X": X.T, "id": cells(*IDS)}, "fat": FAT, "wl": GRID},
        True,
        "5",
        False,
        compressed,
    )
    assert_whole(data := read_curves(path, "fat", curves="s.X", grid="wl", id="s.id"))
    assert data.X.index.tolist() == IDS
    assert "numbered in file order; if 'wl' is the grid, give grid=\"wl\"" in str(
        read_curves(path, "fat")
    )


def test_eigenvector_datasets(tmp_path):
    values = dataset(np.column_stack([FAT**2, FAT]), [[], ["Moisture", "Oil"]])
    spectra = dataset(X, [IDS, []], GRID, include=[1, 2, 3])
    savemat(tmp_path / "a.mat", {"m5spec": spectra, "propvals": values})
    for options in ({}, {"curves": "m5spec"}, {"curves": "m5spec.data"}):
        assert_whole(data := read_curves(tmp_path / "a.mat", "oil", **options))
        assert data.X.index.tolist() == IDS
    assert "4 row(s) that it marks as excluded" in str(data)
    assert list(read_curves(tmp_path / "a.mat", "propvals").y) == ["Moisture", "Oil"]


def write_73(path, fill):
    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def test_matlab_73(tmp_path):
    def fill(file):
        file["s/X"], file["fat"], file["wl"] = X.T, FAT[None], GRID[:, None]
        for name in IDS:
            file[f"#refs#/{name}"] = np.array([[ord(letter)] for letter in name], "u2")
            file[f"#refs#/{name}"].attrs["MATLAB_class"] = np.bytes_("char")
        file["id"] = np.array([[file[f"#refs#/{name}"].ref for name in IDS]], h5py.ref_dtype)

    write_73(tmp_path / "a.mat", fill)
    assert_whole(data := read_curves(tmp_path / "a.mat", "fat", grid="wl", id="id"))
    assert data.X.index.tolist() == IDS


def test_matlab_sizes_are_checked_before_loading(tmp_path, monkeypatch):
    write_73(
        tmp_path / "a.mat", lambda file: file.create_dataset("X", (10**6, 10**6), "f8", chunks=True)
    )
    with pytest.raises(ReadError, match="limit of 200,000,000 cells"):
        read_curves(tmp_path / "a.mat")
    savemat(tmp_path / "b.mat", {"X": np.zeros((100, 100))}, do_compression=True)
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(ReadError, match="more than the limit"):
        read_curves(tmp_path / "b.mat")


def test_numpy_files(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", X=X, fat=FAT, wl=GRID, other=np.array([{}]))
    assert_whole(read_curves(tmp_path / "a.npz", "fat", grid="wl"))
    np.save(tmp_path / "x.npy", X.T)
    np.save(tmp_path / "y.npy", FAT)
    data = read_curves(tmp_path / "x.npy", "fat", response_file=tmp_path / "y.npy", join="order")
    assert_whole(data, [1, 2, 3, 4, 5])


def test_numpy_pickles_and_false_headers_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, {}]))
    with pytest.raises(ReadError, match="pickled Python objects, which are never loaded"):
        read_curves(tmp_path / "a.npy")
    with (tmp_path / "b.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(ReadError, match="limit of 200,000,000 cells"):
        read_curves(tmp_path / "b.npy")


def jcamp(name, body, extra="##YFACTOR=0.001\n", form="XYDATA=(X++(Y..Y))"):
    head = f"##TITLE={name}\n##JCAMP-DX=4.24 $$ by us\n##FIRSTX=900\n##LASTX=940\n##NPOINTS=5\n"
    return f"{head}{extra}##{form}\n{body}\n##END=\n"


@pytest.mark.parametrize(
    "body",
    ["900 10 12 12\n930 12 -3", "900+10+12+12+12-3", "900A0A2U\n940c", "900A0K%T\n930A2j5\n940c"],
)
def test_jcamp_in_each_form(body, tmp_path):
    (tmp_path / "a.jdx").write_text(jcamp("one", body).replace("\n", "\r") + "\x1a")
    data = read_curves(tmp_path / "a.jdx")
    np.testing.assert_allclose(data.X.loc["one"], [0.01, 0.012, 0.012, 0.012, -0.003])
    np.testing.assert_array_equal(data.grid, GRID)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (jcamp("a", "900 1 2 3"), "3 values, but NPOINTS is 5"),
        (jcamp("a", "900A0K%T\n930A3j5"), "Line 9 fails its check"),
        (jcamp("a", "900As99999999999"), "Line 8 is not JCAMP-DX"),
        (jcamp("a", "940 1 2 3\n910 4 5"), "the other way"),
        (jcamp("a", "1,2", form="PEAK TABLE=(XY..XY)"), "peaks is not a curve"),
        (jcamp("a", "900 1 2 3 4 5").replace("LASTX", "L"), "LASTX is missing"),
    ],
)
def test_faulty_jcamp(text, message, tmp_path):
    (tmp_path / "a.jdx").write_text(text)
    with pytest.raises(ReadError, match=message):
        read_curves(tmp_path / "a.jdx")


def lettered(number, zero, positive, negative):
    digits = str(abs(number))
    return [zero, *(positive if number > 0 else negative)][int(digits[0])] + digits[1:]


def compressed(values, differences):
    tokens = [lettered(value, "@", "ABCDEFGHI", "abcdefghi") for value in values]
    if differences:
        tokens[1:] = [lettered(step, "%", "JKLMNOPQR", "jklmnopqr") for step in np.diff(values)]
    runs = [(token, len(list(run))) for token, run in groupby(tokens)]
    return "".join(token + (lettered(n, "", "STUVWXYZs", "") if n > 1 else "") for token, n in runs)


RUNS = st.lists(st.tuples(st.integers(-(10**6), 10**6), st.integers(1, 25)), min_size=2, max_size=9)


@given(RUNS, st.integers(2, 30), st.booleans(), st.booleans())
def test_compressed_ordinates_come_back(runs, width, differences, ramps):
    values = np.repeat(*zip(*runs, strict=True))
    values = np.cumsum(values) if ramps else values
    starts = range(0, len(values), width)
    lines = [
        (i, f"{i}{compressed(values[i : i + width + differences], differences)}") for i in starts
    ]
    assert asdf.ordinates(lines, len(values))[0] == values.tolist()


@given(st.text("0123456789 .+-?,@%AEeJjSTs", max_size=30), st.integers(0, 9))
def test_any_line_gives_its_count_or_a_read_error(line, count):
    try:
        n_values = len(asdf.ordinates([(1, "1 " + line)], count)[0])
    except ReadError:
        n_values = count
    assert n_values == count


def spectrum_files(kind):
    def text(name, row):
        pairs = "".join(f"{x:g},{y}\n" for x, y in zip(GRID, row, strict=True))
        return {
            "header": "nm,abs\n" + pairs,
            "bare and descending": "\n".join(pairs.split()[::-1]),
            "preamble": f"Sample,{name}\nScans,32\nnm,abs\n" + pairs,
            "jcamp": jcamp("untitled", pairs, "", "XYPOINTS=(XY..XY)"),
        }[kind]

    return {f"{name}.txt": text(name, row) for name, row in zip(IDS, X, strict=True)}


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"run/{name}", text)
    return path


def in_folder(path, files):
    path.mkdir()
    for name, text in files.items():
        (path / name).write_text(text)
    return path


@pytest.mark.parametrize("pack", [zipped, in_folder])
@pytest.mark.parametrize("kind", ["header", "bare and descending", "preamble", "jcamp"])
def test_a_file_for_each_spectrum(kind, pack, tmp_path):
    files = spectrum_files(kind) | {"lab.csv": LAB, ".DS_Store": "\0", "README.md": "Hello"}
    data = read_curves(pack(tmp_path / "run", files), "fat")
    if data.grid[0] > data.grid[1]:
        data = type(data)(data.X.iloc[:, ::-1], data.y, data.grid[::-1], None, data.notes)
    assert_whole(data)
    assert data.X.index.tolist() == IDS
    assert "README.md' left out" in str(data)


def test_responses_may_name_the_files_from_outside(tmp_path):
    folder = in_folder(tmp_path / "run", spectrum_files("header"))
    (tmp_path / "lab.csv").write_text(LAB.replace(",", ".txt,").replace("sample.txt", "file"))
    assert_whole(data := read_curves(folder, "fat", response_file=tmp_path / "lab.csv"))
    assert read_curves(folder / "s3.txt", like=data).X.loc["s3"].tolist() == X[3].tolist()
    with pytest.raises(ReadError, match="no response.*response_file="):
        read_curves(folder, "fat")
    (folder / "s4.txt").write_text("nm,abs\n900,1\n910,2\n920,3\n930,4\n941,5\n")
    with pytest.raises(ReadError, match="'s4' has 5 points from 900 to 941, but 's0'"):
        read_curves(folder)


def test_a_zipped_table(tmp_path):
    wide = pd.DataFrame(X, pd.Index(IDS, name="sample"), GRID)
    assert_whole(
        read_curves(zipped(tmp_path / "a", {"a.csv": wide.assign(fat=FAT).to_csv()}), "fat")
    )
    assert_whole(read_curves(zipped(tmp_path / "b", {"a.csv": wide.to_csv(), "b.csv": LAB}), "fat"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x0a\x0a\xfe\xfe" + bytes(600), "Bruker OPUS.*Export it as JCAMP-DX"),
        (struct.pack("<BcBbIdd", 0, b"K", 4, -128, 700, 900, 2500) + bytes(600), "Galactic SPC"),
        (b"\x89HDF\r\n\x1a\n" + bytes(600), "HDF5"),
        (b"\x80\x04\x95\0", "pickle"),
    ],
)
def test_formats_that_are_not_read_are_named(content, message, tmp_path):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(ReadError, match=message):
        read_curves(tmp_path / "a")


def workbook(path, stray=None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["fat", *GRID], *np.column_stack([FAT, X])]):
            sheet.write_row(number, 0, row)
        sheet.write_blank("XFD9999", None, book.add_format({"bold": True}))
        if stray:
            sheet.write(stray, "x")
    return path


def test_a_stray_cell_is_named_before_the_sheet_is_loaded(tmp_path):
    assert_whole(read_curves(workbook(tmp_path / "a.xlsx"), "fat"))
    with pytest.raises(ReadError, match="49 cells, but reaches out to XFD1048576"):
        read_curves(workbook(tmp_path / "b.xlsx", "XFD1048576"), "fat")


@pytest.mark.parametrize("measured_first", [True, False])  # .xls files are measured only after
def test_workbooks_keep_to_the_limit_on_cells(measured_first, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 40)
    skipped = "excel.require_shape" if measured_first else "excel_markup.require_compact"
    monkeypatch.setattr(f"btsinflrm.reading.formats.{skipped}", lambda *_: None)
    with pytest.raises(ReadError, match="8 rows by 6 columns"):
        read_curves(workbook(tmp_path / "a.xlsx"), "fat")


def test_running_out_of_memory_is_not_damage(tmp_path, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    np.save(tmp_path / "a.npy", X)
    monkeypatch.setattr(np, "load", exhausted)
    with pytest.raises(ReadError, match="not enough memory"):
        read_curves(tmp_path / "a.npy")


@given(st.sampled_from([np.save, np.savez]), st.integers(1, 400))
def test_a_file_cut_short_is_a_read_error(tmp_path_factory, save, lost):
    save(whole := io.BytesIO(), X)
    (path := tmp_path_factory.mktemp("cut") / "a").write_bytes(whole.getvalue()[:-lost])
    with pytest.raises(ReadError):
        read_curves(path)
