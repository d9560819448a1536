"""Thermo's SPC and Bruker's OPUS, in small files that are built here from the formats' layouts."""

import struct
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from btsinflrm import CurveRegressor, ReadError, read_curves
from btsinflrm.inputs.units import Units
from btsinflrm.reading import limits

GRID = np.array([4000.0, 3990, 3980, 3970, 3960])
X = np.random.default_rng(0).integers(-500, 500, (6, 5)) / 256  # exact in every encoding
FLOATS = -128
SHORT, SEVERAL, TITLES, OWN_GRIDS, LISTED_GRID = 1, 4, 32, 64, 128


def spc_values(row, exponent, flags):
    if exponent == FLOATS:
        return row.astype("<f4").tobytes()
    bits = 16 if flags & SHORT else 32
    return (row * 2.0 ** (bits - exponent)).astype(f"<i{bits // 8}").tobytes()


def subfile_header(exponent, n_points=0):
    return struct.pack("<xb14xI12x", exponent, n_points)


def spc_header(flags, exponent, n_points, n_spectra, codes=(1, 2), titles=b""):
    start = struct.pack("<BcxbIddI", flags, b"K", exponent, n_points, *GRID[[0, -1]], n_spectra)
    return ((start + bytes(codes)).ljust(218, b"\0") + titles).ljust(512, b"\0")


def spc(rows, exponent=FLOATS, flags=0, grid=None, **header):
    """In a file of one spectrum, the subfile's exponent is left at 0, as some writers leave it."""
    rows = np.atleast_2d(rows)
    flags |= SEVERAL * (len(rows) > 1) | LISTED_GRID * (grid is not None)
    content = spc_header(flags, exponent, rows.shape[1], len(rows), **header)
    if grid is not None:
        content += np.array(grid, "<f4").tobytes()
    for position, row in enumerate(rows):
        own_exponent = exponent if exponent == FLOATS else exponent + position % 3
        content += subfile_header(own_exponent if flags & SEVERAL else 0)
        content += spc_values(row, own_exponent, flags)
    return content


def old_spc(rows, exponent=3, flags=0):
    rows = np.atleast_2d(rows)
    flags |= SEVERAL * (len(rows) > 1)
    content = struct.pack("<BchfffBB", flags, b"M", exponent, 5, *GRID[[0, -1]], 3, 128)
    content = content.ljust(224, b"\0")
    for row in rows:
        content += subfile_header(exponent)
        if flags & SHORT:
            content += spc_values(row, exponent, flags)
            continue
        for integer in (row * 2.0 ** (32 - exponent)).astype(int).tolist():
            content += struct.pack("<hH", integer >> 16, integer & 0xFFFF)
    return content


def spc_with_own_grids(rows, grids, directory):
    subfiles = [
        subfile_header(FLOATS, len(row)) + np.array([*grid, *row], "<f4").tobytes()
        for row, grid in zip(rows, grids, strict=True)
    ]
    flags = SEVERAL | OWN_GRIDS | LISTED_GRID
    if not directory:
        return spc_header(flags, FLOATS, 0, len(rows)) + b"".join(subfiles)
    body = b"".join(subfiles[::-1])  # only the directory tells their order
    entries = [struct.pack("<IIf", 512 + body.index(part), len(part), 0) for part in subfiles]
    return spc_header(flags, FLOATS, 512 + len(body), len(rows)) + body + b"".join(entries)


# The codes of OPUS's blocks of data. That of the block's status is 0x10 more.
ABSORBANCE, TRANSMITTANCE, SAMPLE, REFERENCE = 0x100F, 0x140F, 0x407, 0x40B
SERIES, COMPACT = 2 << 19, 4 << 19


def status(n_points=5, scale=1.0, value_format=1):
    content = b""
    for name, value in {"DPF": value_format, "NPT": n_points}.items():
        content += struct.pack("<4shhi", name.encode(), 0, 2, value)
    for name, value in {"FXV": GRID[0], "LXV": GRID[-1], "CSF": scale}.items():
        content += struct.pack("<4shhd", name.encode(), 1, 4, value)
    return content + struct.pack("<4shh4s", b"DXU", 3, 2, b"WN") + b"END".ljust(8, b"\0")


def block(code, row, **parameters):
    data = row if isinstance(row, bytes) else row.astype("<f4").tobytes()
    return [(code, data), (code + 0x10, status(**parameters))]


def opus(*block_pairs):
    blocks = [block for pair in block_pairs for block in pair]
    start = 24 + 40 * 12
    directory = b""
    for code, content in blocks:
        directory += struct.pack("<3i", code, len(content) // 4, start)
        start += len(content)
    header = b"\n\n\xfe\xfe" + struct.pack("<d3i", 920622, 24, 40, len(blocks))
    return header + directory.ljust(40 * 12, b"\0") + b"".join(content for _, content in blocks)


def measurement(row):
    return opus(block(SAMPLE, row + 5), block(ABSORBANCE, row), block(REFERENCE, row + 9))


def series(rows, n_claimed=None):
    content = struct.pack("<6i", 0, n_claimed or len(rows), 24, 20, 152, 0)
    return content + b"".join(row.astype("<f4").tobytes() + bytes(152) for row in rows)


@pytest.fixture
def read(tmp_path):
    def read_content(content, name="run.bin", **options):
        (tmp_path / name).write_bytes(content)
        return read_curves(tmp_path / name, **options)

    return read_content


def assert_curves(data, rows, grid=GRID):
    np.testing.assert_array_equal(data.X, np.atleast_2d(rows))
    np.testing.assert_array_equal(data.grid, grid)


@pytest.mark.parametrize("rows", [X[0], X], ids=["one", "several"])
@pytest.mark.parametrize(("exponent", "flags"), [(FLOATS, 0), (3, 0), (3, SHORT)])
def test_spc_values_in_each_encoding(rows, exponent, flags, read):
    data = read(spc(rows, exponent, flags))
    assert_curves(data, rows)
    assert data.units == Units("cm-1", "absorbance")
    assert data.X.index[-1] == ("run" if rows.ndim == 1 else "run 6")


def test_spc_with_a_negative_exponent(read):
    assert_curves(read(spc(X / 64, exponent=-3)), X / 64)


@pytest.mark.parametrize("rows", [X[0], X], ids=["one", "several"])
@pytest.mark.parametrize("flags", [0, SHORT])
def test_the_old_spc_format(rows, flags, read):
    assert_curves(data := read(old_spc(rows, flags=flags)), rows)
    assert data.units == Units("nm", "transmittance")


@pytest.mark.parametrize("directory", [False, True])
def test_spc_with_listed_points(directory, read):
    grid = [1.5, 2, 4, 7, 8]
    assert_curves(read(spc(X, grid=grid)), X, grid)
    assert_curves(read(spc_with_own_grids(X, [grid] * 6, directory)), X, grid)
    with pytest.raises(ReadError, match="'run 2' has 5 points from 4000 to 3960, but 'run 1'"):
        read(spc_with_own_grids(X[:2], [grid, GRID], directory))


def test_spc_titles_of_axes_replace_the_codes(read):
    assert read(spc(X, flags=TITLES, titles=b"\0%T\0")).units == Units("cm-1", "%T")
    assert read(spc(X, titles=b"\0%T\0")).units == Units("cm-1", "absorbance")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-be", "utf-16-le", "utf-16"])
@pytest.mark.parametrize("first_header", ["OK", "Moisture", "KL"])
def test_text_is_not_taken_for_spc(first_header, encoding, read):
    text = f"{first_header},900,910,920\n" + "".join(f"{row},1,2,4\n" for row in range(5, 60))
    assert read(text.encode(encoding), response=first_header).X.shape == (55, 3)


def test_opus_gives_its_result_and_lists_the_other_blocks(read):
    assert_curves(data := read(measurement(X[0]), "soil.0"), X[0])
    assert data.X.index.tolist() == ["soil.0"]
    assert data.units == Units("cm-1", "absorbance")
    assert "OPUS block 'absorbance'" in str(data)
    assert "left out: 'reference spectrum', 'sample spectrum'" in str(data)
    assert_curves(read(measurement(X[0]), table="Sample Spectrum"), X[0] + 5)
    with pytest.raises(ReadError, match="no block 'raman' for table=, only 'reference spectrum'"):
        read(measurement(X[0]), table="raman")


def test_opus_gives_the_processed_version_even_if_its_range_is_unchanged(read):
    content = opus(block(ABSORBANCE, X[0]), block(ABSORBANCE, X[0, ::-1], scale=2.0))
    assert_curves(data := read(content), 2 * X[0, ::-1])
    assert "left out: 'earlier absorbance'" in str(data)
    assert_curves(read(content, table="earlier absorbance"), X[0])


def test_of_two_opus_results_the_user_or_the_training_curves_choose(read):
    content = opus(block(ABSORBANCE, X[0]), block(TRANSMITTANCE, X[1]))
    with pytest.raises(ReadError, match="'transmittance', 'absorbance'. Choose one with table="):
        read(content)
    assert_curves(read(content, like=read(spc(X))), X[0])
    assert_curves(read(content, like=read(spc(X, codes=(1, 128)))), X[1])


def test_an_opus_background_is_not_a_sample(read):
    with pytest.raises(ReadError, match="holds 'reference spectrum'.*not a sample"):
        read(opus(block(REFERENCE, X[0])))
    data = read(opus(block(REFERENCE, X[0]), block(SAMPLE, X[1])))
    assert_curves(data, X[1])
    assert data.units.values == "single beam"


def test_opus_values_in_each_encoding(read):
    integers = (X[0] * 256).astype("<i4").tobytes()
    assert_curves(read(opus(block(ABSORBANCE, integers, value_format=2, scale=1 / 256))), X[0])
    assert_curves(read(opus(block(ABSORBANCE, np.append(X[0], 7)))), X[0])
    assert_curves(read(opus(block(ABSORBANCE + COMPACT, np.append(7, X[0])))), X[0])
    assert_curves(data := read(opus(block(ABSORBANCE + SERIES, series(X)))), X)
    assert data.units.values == "absorbance"


def test_without_the_extra_opus_gives_the_install_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "brukeropus", None)
    with pytest.raises(ReadError, match=r"pip install brukeropus.*btsinflrm\[instruments\]"):
        read(measurement(X[0]))


def packed(path, files, kind):
    if kind == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    else:
        path.mkdir()
        for name, content in files.items():
            (path / name).write_bytes(content)
    return path


@pytest.mark.parametrize("kind", ["folder", "zip"])
@pytest.mark.parametrize(
    ("ids", "responses"),
    [("a.0 a.1 a.2 b.0 b.1 c.0", [0, 1, 2, 3, 4, 5]), ("a b c", [0, 0, 0, 1, 1, 2])],
)
def test_opus_scans_join_by_their_own_names_or_their_sample(ids, responses, kind, tmp_path):
    names = ["a.0", "a.1", "a.2", "b.0", "b.1", "c.0"]
    files = {name: measurement(row) for name, row in zip(names, X, strict=True)}
    lines = [f"{label},{row}\n" for row, label in enumerate(ids.split())]
    files["lab.csv"] = ("sample,fat\n" + "".join(lines[::-1])).encode()
    assert_curves(data := read_curves(packed(tmp_path / "run", files, kind), "fat"), X)
    assert data.X.index.tolist() == names
    assert data.y.tolist() == responses
    assert "OPUS block 'absorbance'" in str(data)


@pytest.mark.parametrize("kind", ["folder", "zip"])
def test_a_folder_may_mix_formats_but_not_units(kind, tmp_path):
    files = {"a.spc": spc(X[0]), "b.spc": spc(X[1:3]), "c.0": measurement(X[3])}
    assert_curves(data := read_curves(packed(tmp_path / "alike", files, kind)), X[:4])
    assert data.X.index.tolist() == ["a", "b 1", "b 2", "c.0"]
    files["d.0"] = opus(block(SAMPLE, X[4]))
    with pytest.raises(ReadError, match="'d.0' is in 'single beam', but 'a' in 'absorbance'"):
        read_curves(packed(tmp_path / "unlike", files, kind))


def test_a_model_of_absorbance_refuses_transmittance_from_another_instrument(read):
    rows = np.random.default_rng(1).normal(size=(30, 5))
    model = CurveRegressor(random_state=0).fit(read(spc(rows)).X, rows.sum(axis=1))
    assert np.isfinite(model.predict(read(measurement(rows[0])).X)).all()
    with pytest.raises(ValueError, match="transmittance.*absorbance"):
        model.predict(read(opus(block(TRANSMITTANCE, rows[0]))).X)


LOOPING_STATUS = struct.pack("<4shhi", b"NPT", 0, -4, 5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (spc_header(0, 0, 2**32 - 1, 1), "beyond the limit of 100,000 columns"),
        (spc_header(SEVERAL, 0, 2, 2**32 - 1), "limit of 1,000,000 spectra"),
        (spc_header(SEVERAL, 0, 90_000, 2000), "cut short: it needs 544 bytes"),
        (spc_header(SEVERAL, 0, 5, 0), "holds no spectrum"),
        (spc(X).replace(b"K", b"L", 1), "big-endian"),
        (old_spc(X)[:-4], "ends within a spectrum"),
        (opus(block(ABSORBANCE, X[0], n_points=2**31 - 1)), "beyond the limit"),
        (opus(block(ABSORBANCE, X[0]), block(ABSORBANCE, X[1], n_points=9)), "5 of its 9 points"),
        (opus(block(SAMPLE, X[0]), block(ABSORBANCE, X[1])[:1]), "absorbance has no grid"),
        (opus([block(ABSORBANCE, X[0])[0], (0x101F, LOOPING_STATUS)]), "negative length"),
        (opus(block(ABSORBANCE + SERIES, series(X, 900_000))), "6 of its 900,000 spectra"),
        (opus(block(ABSORBANCE + SERIES, series(X), scale=2.0)), "series with scaled values"),
        (
            b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "DataSpectrumStorage".encode("utf-16-le"),
            "Shimadzu",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_false_claims_and_damage_are_named(content, message, read):
    with pytest.raises(ReadError, match=message):
        read(content)


def test_the_limit_on_cells_holds_for_a_whole_folder(tmp_path, monkeypatch):
    folder = packed(tmp_path / "run", {"a.spc": spc(X), "b.spc": spc(X)}, "folder")
    monkeypatch.setattr(limits, "MAX_CELLS", 50)
    with pytest.raises(ReadError, match="limit of 50 cells"):
        read_curves(folder)


WHOLE_FILES = st.sampled_from(
    [
        spc(X, 3),
        old_spc(X[0]),
        spc_with_own_grids(X, [GRID] * 6, directory=False),
        measurement(X[0]),
        opus(block(ABSORBANCE + SERIES, series(X))),
    ]
)


@given(WHOLE_FILES, st.integers(1, 250))
def test_a_file_cut_short_is_refused(tmp_path_factory, content, n_lost):
    (path := tmp_path_factory.mktemp("cut") / "a").write_bytes(content[:-n_lost])
    with pytest.raises(ReadError):
        read_curves(path)


@given(WHOLE_FILES, st.integers(0, 700), st.binary(min_size=1, max_size=8))
def test_changed_bytes_give_curves_or_a_read_error(tmp_path_factory, content, offset, changed):
    content = content[:offset] + changed + content[offset + len(changed) :]
    (path := tmp_path_factory.mktemp("changed") / "a").write_bytes(content)
    try:
        n_points = read_curves(path).X.shape[1]
    except ReadError:
        return
    assert 2 <= n_points <= len(content)
