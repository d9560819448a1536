"""Files of spectra: their units, their order, what is left out, and JCAMP-DX's own checks."""

import numpy as np
import pytest

from btsinflrm import ReadError, read_curves
from btsinflrm.inputs.units import Units
from tests.reading.test_formats import in_folder, jcamp, zipped

GRID = [900, 910, 920, 930, 940]
NUMBERS = list(range(1, 13))
ALPHABETICAL = sorted(NUMBERS, key=str)
PACKS = pytest.mark.parametrize("pack", [in_folder, zipped])


def two_columns(level, header="nm,A", delimiter=","):
    """A spectrum whose first value tells which it is."""
    lines = [f"{point}{delimiter}{level + (point - 900) / 100}\n" for point in GRID]
    return f"{header}\n{''.join(lines)}".lstrip()


def numbered_files():
    return {f"s{number}.csv": two_columns(number) for number in NUMBERS}


def assert_paired(data, numbers):
    assert data.X.index.tolist() == [f"s{number}" for number in numbers]
    assert data.X.iloc[:, 0].tolist() == numbers
    assert data.y.tolist() == [number + 0.5 for number in numbers]


@pytest.mark.parametrize(
    ("header", "delimiter", "units"),
    [
        ("nm,A", ",", Units("nm", "A")),
        ("Wavelength (nm);%T", ";", Units("Wavelength (nm)", "%T")),
        ("Sample,7\nScans,32\ncm-1,Reflectance", ",", Units("cm-1", "Reflectance")),
        ("Made today\n\n# Wavelength (nm) Abs\n", " ", Units("Wavelength (nm)", "Abs")),
        ("XUNITS\tNANOMETERS\nYUNITS\tABSORBANCE\nXYDATA", "\t", Units("NANOMETERS", "ABSORBANCE")),
        ("x,sample", ",", Units()),
        ("hours,T", ",", Units("hours", None)),
        ("", ",", Units()),
    ],
)
def test_units_in_the_header_of_two_columns(header, delimiter, units, tmp_path):
    files = {f"s{level}.txt": two_columns(level, header, delimiter) for level in (1, 2)}
    data = read_curves(folder := in_folder(tmp_path / "run", files))
    assert data.units == units
    new = read_curves(folder / "s2.txt", like=data)
    assert new.units == units
    np.testing.assert_array_equal(new.X, data.X.iloc[1:])


def test_a_header_that_names_the_sample_is_no_unit(tmp_path):
    files = {f"{letter}.csv": two_columns(1, f"nm,{letter}") for letter in "ART"}
    assert read_curves(in_folder(tmp_path / "run", files)).units == Units("nm", None)


def test_units_of_jcamp(tmp_path):
    text = jcamp("a", "900 1 2 3 4 5", "##XUNITS=1/CM\n##YUNITS=TRANSMITTANCE\n")
    (tmp_path / "a.jdx").write_text(text)
    assert read_curves(tmp_path / "a.jdx").units == Units("1/CM", "TRANSMITTANCE")


@PACKS
def test_units_may_be_spelled_otherwise_or_not_at_all(pack, tmp_path):
    files = {
        "a.csv": two_columns(1, ""),
        "b.csv": two_columns(2, "nm,Abs"),
        "c.jdx": jcamp("c", "900 1 2 3 4 5", "##XUNITS=NANOMETERS\n##YUNITS=ABSORBANCE\n"),
    }
    assert read_curves(pack(tmp_path / "run", files)).units == Units("nm", "Abs")


@PACKS
@pytest.mark.parametrize(
    ("second", "third", "message"),
    [
        ("nm,A", "nm,T", "'c' is in 'transmittance', but 'b' in 'absorbance'"),
        ("nm,A", "cm-1,A", "'c' is in 'cm-1', but 'b' in 'nm'"),
        ("nm,%T", "nm,T", "'c' is in 'transmittance', but 'b' in '% transmittance'"),
    ],
)
def test_mixed_units_are_refused_though_the_first_file_has_none(
    second, third, message, pack, tmp_path
):
    headers = {"a.csv": "", "b.csv": second, "c.csv": third}
    files = {name: two_columns(1, header) for name, header in headers.items()}
    with pytest.raises(ReadError, match=message):
        read_curves(pack(tmp_path / "run", files))


@PACKS
def test_a_join_by_order_counts_the_files_and_shows_them(pack, tmp_path):
    (tmp_path / "y.csv").write_text("fat\n" + "".join(f"{n}.5\n" for n in NUMBERS))
    folder = pack(tmp_path / "run", numbered_files())
    data = read_curves(folder, "fat", response_file=tmp_path / "y.csv", join="order")
    assert_paired(data, NUMBERS)
    assert "in the order 's1', 's2', 's3', 's4', ..., 's11', 's12'" in str(data)


@pytest.mark.parametrize(
    ("label", "numbers"),
    [
        ("s{}", ALPHABETICAL),
        ("S{}.csv", NUMBERS[::-1]),
        ("Sample {}", ALPHABETICAL),
        ("Sample {}", NUMBERS),
    ],
)
@pytest.mark.parametrize("header", ["sample", "file name"])
def test_a_join_by_order_follows_a_table_that_lists_the_files(header, label, numbers, tmp_path):
    table = f"{header},fat\n" + "".join(f"{label.format(n)},{n}.5\n" for n in numbers)
    folder = in_folder(tmp_path / "run", numbered_files() | {"y.csv": table})
    assert_paired(read_curves(folder, "fat", join="order"), numbers)


def test_without_a_join_by_order_the_rows_stay_alphabetical(tmp_path):
    """Seeded results depend on the order of the rows."""
    folder = in_folder(tmp_path / "run", numbered_files())
    (tmp_path / "y.csv").write_text("id,fat\n" + "".join(f"s{n},{n}.5\n" for n in NUMBERS))
    assert_paired(read_curves(folder, "fat", response_file=tmp_path / "y.csv"), ALPHABETICAL)
    assert "in alphabetical order ('s1', 's10', 's11'" in str(read_curves(folder))


def test_an_order_that_depends_on_decimals_is_refused(tmp_path):
    files = {f"c{level}.csv": two_columns(level) for level in (0.25, 0.5, 1)}
    folder = in_folder(tmp_path / "run", files | {"y.csv": "fat\n1\n2\n3\n"})
    with pytest.raises(ReadError, match="depends on whether their numbers have decimals"):
        read_curves(folder, "fat", join="order")


@PACKS
@pytest.mark.parametrize(
    "text",
    [
        two_columns(7),
        two_columns(7, ""),
        two_columns(7, "Sample,n1\nScans,32\nnm,abs"),
        jcamp("untitled", "900 7000 7100 7200 7300 7400"),
    ],
)
def test_a_folder_of_one_spectrum(text, pack, tmp_path):
    training = read_curves(in_folder(tmp_path / "training", numbered_files()))
    data = read_curves(pack(tmp_path / "new", {"n1.txt": text}), like=training)
    assert data.X.index.tolist() == ["n1"]
    np.testing.assert_allclose(data.X, [[7, 7.1, 7.2, 7.3, 7.4]])


def test_one_spectrum_needs_no_training_curves_unless_it_could_be_two_points(tmp_path):
    (tmp_path / "a.csv").write_text(two_columns(7))
    assert read_curves(tmp_path / "a.csv").X.shape == (1, 5)
    (tmp_path / "b.csv").write_text(two_columns(7, "x1,x2"))
    with pytest.raises(ReadError, match="Name the columns of the curves"):
        read_curves(tmp_path / "b.csv")
    assert read_curves(tmp_path / "b.csv", curves="x1:x2").X.shape == (5, 2)


@PACKS
def test_left_out_lists_files_blocks_and_the_other_columns_of_responses(pack, tmp_path):
    peaks = jcamp("peaks", "910,2", form="PEAK TABLE=(XY..XY)")
    files = {
        "a.jdx": jcamp("a", "900 1 2 3 4 5") + peaks,
        "b.jdx": jcamp("b", "900 2 2 3 4 5"),
        "lab.csv": "sample,fat,water\na,7,60\nb,9,50\n",
        "notes.pdf": "%PDF",
    }
    last_line = read_curves(pack(tmp_path / "run", files), "fat").notes[-1]
    assert last_line.replace("run/", "") == "  left out: 'peak table peaks', 'notes.pdf', 'water'"


def test_files_of_one_name_in_two_folders_of_a_zip(tmp_path):
    files = {"monday/s1.csv": two_columns(1), "tuesday/s1.csv": two_columns(2)}
    with pytest.raises(ReadError, match="'run/monday/s1.csv' and 'run/tuesday/s1.csv' have the"):
        read_curves(zipped(tmp_path / "run", files))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("900 1\n901 2\n903 3\n910 4\n940 5", "Line 9 starts at 901, .* put it at 910"),
        ("900 1\n920 3\n910 2\n930 4\n940 5", "Line 9 starts at 920"),
        ("900 1 2\n900 1 2\n940 5", "Line 9 starts at 900, .* put it at 920"),
        ("1900 1 2 3 4 5", "Line 8 starts at 1900"),
        ("900AJJ\n920CJR\n940E", "Line 10 fails its check"),
    ],
)
def test_jcamp_that_fails_its_own_checks(body, message, tmp_path):
    (tmp_path / "a.jdx").write_text(jcamp("a", body))
    with pytest.raises(ReadError, match=message):
        read_curves(tmp_path / "a.jdx")


@pytest.mark.parametrize(
    ("body", "x_factor"),
    [
        ("900 1 2 3\n920 4 5", 1),  # the point before the line's first
        ("900AJJ\n930CJJ\n940@", 1),  # the point after the check value, and a last check of 0
        ("1800 1 2 3\n1860 4 5", 0.5),
        ("900 1 2 3\n930 4 5", 0.5),  # the factor is not applied
        ("30 1\n30 2\n31 3\n31 4\n31 5", 30),  # rounded more coarsely than the steps
    ],
)
def test_the_liberties_that_jcamp_writers_take(body, x_factor, tmp_path):
    (tmp_path / "a.jdx").write_text(jcamp("a", body, f"##XFACTOR={x_factor}\n"))
    data = read_curves(tmp_path / "a.jdx")
    assert data.X.loc["a"].tolist() == [1, 2, 3, 4, 5]
    assert data.grid.tolist() == GRID
