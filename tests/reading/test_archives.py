"""Each way of packing a zip is read, and none gets round the limit on size."""

import bz2
import sys
import zipfile
from functools import cache

import numpy as np
import pytest

from btsinflrm import ReadError, read_curves
from btsinflrm.reading import limits, source
from tests.reading.huge_archives import MIB, packed_zeros, stream_of_zeros, zip_of
from tests.reading.test_formats import LAB, assert_whole, spectrum_files

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="caps and measures as Linux does")


def refusal_under_cap(path, cap_megabytes):
    from benchmarks.measuring import in_new_process
    from benchmarks.refusals import read_under_cap

    return in_new_process(read_under_cap, path, cap_megabytes).result


@cache
def packed_beyond_the_cap(method):
    return packed_zeros(method, 192 * MIB)


def write_zip(path, files, method):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA, zipfile.ZIP_DEFLATED])
def test_each_method_is_read_and_its_damage_is_seen(method, tmp_path):
    files = spectrum_files("header") | {"lab.csv": LAB}
    path = write_zip(tmp_path / "a.zip", files.items(), method)
    assert_whole(read_curves(path, "fat"))

    content = bytearray(path.read_bytes())
    content[content.index(b"PK\x01\x02") + 16] ^= 1  # the first member's checksum
    path.write_bytes(content)
    with pytest.raises(ReadError, match="s0.txt: It is damaged"):
        read_curves(path, "fat")


@needs_linux
@pytest.mark.parametrize(
    ("member", "method", "declared_bytes", "message"),
    [
        ("a.csv", "bzip2", 2048 * MIB, "more than the limit of 1 GiB"),
        ("a.csv", "bzip2", 1000, "'a.csv' unpacks to more than the 1,000 bytes declared"),
        ("a.csv", "lzma", 1000, "'a.csv' unpacks to more than the 1,000 bytes declared"),
        ("a.csv", "deflate", 1000, "a.csv: It is damaged"),
        ("X.npy", "bzip2", 1000, "'X.npy' unpacks to more"),  # NumPy's files are zips too
    ],
)
def test_huge_members_are_refused_under_a_cap(member, method, declared_bytes, message, tmp_path):
    content = zip_of(member, packed_beyond_the_cap(method), method, declared_bytes)
    (tmp_path / "a.zip").write_bytes(content)
    assert message in refusal_under_cap(tmp_path / "a.zip", cap_megabytes=96)


@needs_linux
def test_a_huge_compressed_file_within_a_zip_is_refused_under_a_cap(tmp_path):
    files = [("a.csv.bz2", stream_of_zeros("bz2", 2048 * MIB))]
    path = write_zip(tmp_path / "a.zip", files, zipfile.ZIP_STORED)
    assert "more than the limit of 1 GiB" in refusal_under_cap(path, cap_megabytes=256)


@pytest.mark.parametrize("n_bytes", [99, 100, 101, 1000])
def test_a_stream_that_is_measured_first_comes_back_whole(n_bytes, monkeypatch):
    monkeypatch.setattr(source, "_MOST_UNMEASURED_BYTES", 100)
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    content = np.random.default_rng(0).bytes(n_bytes)
    assert source.decompress(bz2.compress(content)) == content


def test_members_of_one_name_are_refused(tmp_path):
    text = spectrum_files("header")["s0.txt"]
    with pytest.warns(UserWarning, match="Duplicate name"):
        path = write_zip(tmp_path / "a.zip", [("a.csv", text)] * 2, zipfile.ZIP_STORED)
    with pytest.raises(ReadError, match="several files named 'a.csv'"):
        read_curves(path)


def test_a_false_offset_in_a_zip_is_damage(tmp_path):
    path = write_zip(tmp_path / "a.zip", spectrum_files("header").items(), zipfile.ZIP_STORED)
    content = bytearray(path.read_bytes())
    content[-3] = 0x7F  # the high byte of the directory's offset
    path.write_bytes(content)
    with pytest.raises(ReadError, match="damaged"):
        read_curves(path)
