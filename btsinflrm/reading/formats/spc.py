"""Thermo Galactic's SPC, the binary format of GRAMS and of many spectrometers.

A file is a header, then perhaps the grid, and then a "subfile" for each spectrum. A subfile has a
short header of its own, perhaps a grid of its own, and the values. The values are floats, or
integers to be scaled by a power of 2. Names in brackets are those of Galactic's header file SPC.H.

The spc-io package is not used: it fails on the old format, and on some files' logs, which are not
needed here. benchmarks/instruments.py compares the two readers.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.units import Units
from btsinflrm.reading import limits
from btsinflrm.reading.formats.spectra import SpectraOfFile, Spectrum
from btsinflrm.reading.options import ReadOptions

_NEW_FORMAT, _BIG_ENDIAN_FORMAT, _OLD_FORMAT = b"K", b"L", b"M"  # the second byte (fversn)
_HEADER_BYTES = 512
_OLD_HEADER_BYTES = 224
_SUBFILE_HEADER_BYTES = 32
_DIRECTORY_ENTRY_BYTES = 12
_LABELS_OFFSET = 218  # of the axes' own titles (fcatxt)
_OLD_LABELS_OFFSET = 194
_LABELS_BYTES = 30
_FLOAT_EXPONENT = -128  # in place of a power of 2, this says that the values are floats
_EXPORT_AGAIN = "Save it again, or export it as JCAMP-DX or CSV."

_POINT_UNITS = {
    1: "cm-1",
    2: "µm",
    3: "nm",
    4: "seconds",
    5: "minutes",
    6: "Hz",
    7: "kHz",
    8: "MHz",
    9: "m/z",
    10: "ppm",
    11: "days",
    12: "years",
    13: "Raman shift (cm-1)",
    14: "eV",
    23: "milliseconds",
    30: "hours",
}
_VALUE_UNITS = {
    1: "interferogram",
    2: "absorbance",
    3: "Kubelka-Munk",
    4: "counts",
    10: "log(1/R)",
    128: "transmittance",
    129: "reflectance",
    130: "single beam",
    131: "emission",
}


class _Flag(IntFlag):
    """The bits of the first byte (ftflgs)."""

    SHORT_VALUES = 1  # integers have 16 bits, and not 32 (TSPREC)
    SEVERAL_SPECTRA = 4  # (TMULTI)
    OWN_AXIS_TITLES = 32  # (TALABS)
    GRID_IN_EACH_SUBFILE = 64  # (TXYXYS)
    LISTED_GRID = 128  # the points are listed, and need not be even (TXVALS)


@dataclass(frozen=True)
class _Header:
    """What the headers of the new format and the old have in common."""

    is_old: bool
    flags: _Flag
    exponent: int
    n_points: int  # with a grid in each subfile, this is instead where their directory is, or 0
    first_point: float
    last_point: float
    n_spectra: int
    units: Units


def matches(content: bytes) -> bool:
    """Whether the bytes are SPC, which has no signature but a letter in the second byte."""
    if content[1:2] not in (_NEW_FORMAT, _BIG_ENDIAN_FORMAT, _OLD_FORMAT):
        return False
    if b"\0" not in content[:_OLD_HEADER_BYTES]:  # it is text
        return False
    if content.startswith(b"PK\x03\x04"):  # a zip has such a letter too
        return False
    if content[3:4] == b"N":  # in SPC this byte is an exponent of 2, for which 78 is implausible
        return False

    # Big-endian UTF-16 text may start with such a letter too. There, zeros alternate with letters.
    high_bytes, low_bytes = content[2:40:2], content[3:40:2]
    nearly_all_zero = high_bytes.count(0) >= len(high_bytes) - 1
    is_utf16 = content[0] == 0 and nearly_all_zero and 0 not in low_bytes
    return not is_utf16


def read_spectra(content: bytes, options: ReadOptions) -> SpectraOfFile:
    """The spectrum of each subfile, numbered from 1."""
    if content[1:2] == _BIG_ENDIAN_FORMAT:
        raise ReadError(f"It is a big-endian Galactic SPC file, which is not read. {_EXPORT_AGAIN}")
    is_old = content[1:2] == _OLD_FORMAT
    header = _old_header(content) if is_old else _new_header(content)
    if header.n_spectra < 1:
        raise _damaged("it holds no spectrum")
    limits.spectrum_budget().spend(header.n_spectra)

    if _Flag.GRID_IN_EACH_SUBFILE in header.flags:
        curves = _curves_with_own_grids(content, header)
    else:
        curves = _curves_on_one_grid(content, header)
    spectra = [
        Spectrum(str(number), grid, values, header.units)
        for number, (grid, values) in enumerate(curves, start=1)
    ]
    return SpectraOfFile(spectra, origin="SPC")


def _new_header(content: bytes) -> _Header:
    header = _piece(content, 0, _HEADER_BYTES)
    flags = _Flag(header[0])
    exponent, n_points, first_point, last_point, n_spectra = struct.unpack_from("<bIddI", header, 3)
    point_code, value_code = header[28:30]
    return _Header(
        is_old=False,
        flags=flags,
        exponent=exponent,
        n_points=n_points,
        first_point=first_point,
        last_point=last_point,
        n_spectra=n_spectra if _Flag.SEVERAL_SPECTRA in flags else max(n_spectra, 1),
        units=_units(flags, point_code, value_code, titles=header[_LABELS_OFFSET:]),
    )


def _old_header(content: bytes) -> _Header:
    """The header of Spectra Calc and Lab Calc, which some programs still write."""
    header = _piece(content, 0, _OLD_HEADER_BYTES)
    flags = _Flag(header[0])
    exponent, n_points, first_point, last_point = struct.unpack_from("<hfff", header, 2)
    point_code, value_code = header[16:18]
    has_listed_grid = flags & (_Flag.LISTED_GRID | _Flag.GRID_IN_EACH_SUBFILE)
    if not n_points.is_integer() or n_points < 0 or abs(exponent) > 128 or has_listed_grid:
        raise _damaged("its header is not valid")

    # This header does not count the spectra, so they must fill the file.
    n_spectra = 1
    if _Flag.SEVERAL_SPECTRA in flags:
        subfile_bytes = _SUBFILE_HEADER_BYTES + int(n_points) * _integer_bytes(flags)
        n_spectra, spare_bytes = divmod(len(content) - _OLD_HEADER_BYTES, subfile_bytes)
        if spare_bytes:
            raise _damaged("it ends within a spectrum")
    return _Header(
        is_old=True,
        flags=flags,
        exponent=exponent,
        n_points=int(n_points),
        first_point=first_point,
        last_point=last_point,
        n_spectra=n_spectra,
        units=_units(flags, point_code, value_code, titles=header[_OLD_LABELS_OFFSET:]),
    )


def _units(flags: _Flag, point_code: int, value_code: int, titles: bytes) -> Units:
    """The units that the codes stand for, unless the file has titles of its own for the axes."""
    coded = Units(_POINT_UNITS.get(point_code), _VALUE_UNITS.get(value_code))
    if _Flag.OWN_AXIS_TITLES not in flags:
        return coded
    point_title, _, rest = titles[:_LABELS_BYTES].decode("latin-1").partition("\0")
    value_title, _, _ = rest.partition("\0")
    return Units(point_title.strip() or None, value_title.strip() or None).completed_by(coded)


def _curves_on_one_grid(content: bytes, header: _Header) -> Iterator[tuple[Floats, Floats]]:
    """The grid and the values of each subfile, where they share the grid."""
    n_points = header.n_points
    limits.require_shape(header.n_spectra, n_points)
    offset = _OLD_HEADER_BYTES if header.is_old else _HEADER_BYTES
    if _Flag.LISTED_GRID in header.flags:
        grid, offset = _floats(content, offset, n_points)
    elif np.isfinite(header.last_point - header.first_point):
        grid = np.linspace(header.first_point, header.last_point, n_points)
    else:
        raise _damaged("its first or last point is not a number")

    for _ in range(header.n_spectra):
        exponent, _ = _subfile_header(content, offset, header)
        offset += _SUBFILE_HEADER_BYTES
        values, offset = _values(content, offset, n_points, exponent, header)
        yield grid, values


def _curves_with_own_grids(content: bytes, header: _Header) -> Iterator[tuple[Floats, Floats]]:
    """The grid and the values of each subfile, where each lists its own points."""
    directory_offset = header.n_points
    cell_budget = limits.cell_budget()  # a directory could name the same bytes many times
    offset = _HEADER_BYTES
    for position in range(header.n_spectra):
        if directory_offset and _Flag.SEVERAL_SPECTRA in header.flags:
            entry = _piece(content, directory_offset + position * _DIRECTORY_ENTRY_BYTES, 4)
            offset = int.from_bytes(entry, "little")
        exponent, n_points = _subfile_header(content, offset, header)
        limits.require_shape(header.n_spectra, n_points)
        cell_budget.spend(n_points)
        grid, offset = _floats(content, offset + _SUBFILE_HEADER_BYTES, n_points)
        values, offset = _values(content, offset, n_points, exponent, header)
        yield grid, values


def _subfile_header(content: bytes, offset: int, header: _Header) -> tuple[int, int]:
    """The exponent that holds for a subfile, and the number of points that it claims."""
    subfile_header = _piece(content, offset, _SUBFILE_HEADER_BYTES)
    [own_exponent] = struct.unpack_from("b", subfile_header, 1)
    [n_points] = struct.unpack_from("<I", subfile_header, 16)
    # With one spectrum only the main header counts, and writers may leave the other at 0.
    if _Flag.SEVERAL_SPECTRA not in header.flags or header.exponent == _FLOAT_EXPONENT:
        return header.exponent, n_points
    return own_exponent, n_points


def _values(
    content: bytes, offset: int, n_points: int, exponent: int, header: _Header
) -> tuple[Floats, int]:
    """A subfile's values, and the offset after them."""
    if abs(exponent) == abs(_FLOAT_EXPONENT):  # the old header has room for +128
        return _floats(content, offset, n_points)

    n_bytes = _integer_bytes(header.flags)
    piece = _piece(content, offset, n_points * n_bytes)
    if header.is_old and n_bytes == 4:  # the old format has the high 16 bits of each first
        piece = np.frombuffer(piece, "<u2").reshape(-1, 2)[:, ::-1].tobytes()
    integers = np.frombuffer(piece, f"<i{n_bytes}")
    # value = integer * 2^exponent / 2^(bits of the integer)
    return integers * 2.0 ** (exponent - 8 * n_bytes), offset + len(piece)


def _floats(content: bytes, offset: int, count: int) -> tuple[Floats, int]:
    """So many floats of single precision, and the offset after them."""
    piece = _piece(content, offset, 4 * count)
    with np.errstate(invalid="ignore"):  # some patterns of NaN signal when they are converted
        return np.frombuffer(piece, "<f4").astype(float), offset + len(piece)


def _integer_bytes(flags: _Flag) -> int:
    return 2 if _Flag.SHORT_VALUES in flags else 4


def _piece(content: bytes, offset: int, n_bytes: int) -> bytes:
    """So many bytes from an offset, all of which must be in the file."""
    if offset + n_bytes > len(content):
        raise _damaged(f"it needs {offset + n_bytes:,} bytes or more, but has {len(content):,}")
    return content[offset : offset + n_bytes]


def _damaged(sign: str) -> ReadError:
    return ReadError(f"This Galactic SPC file is damaged or cut short: {sign}. {_EXPORT_AGAIN}")
