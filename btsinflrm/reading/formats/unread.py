"""Formats that are recognised but not read, so that the error can name a way out."""

from typing import NamedTuple, NoReturn

from btsinflrm.errors import ReadError
from btsinflrm.reading.options import ReadOptions


class _Format(NamedTuple):
    description: str
    cure: str
    signatures: tuple[bytes, ...] = ()  # the bytes that its files may start with


_EXPORT = "Export it as JCAMP-DX or CSV from the instrument's software"
_SAVE_AS_CSV = "Save it as CSV"
_PDF_START = b"%PDF"
_PICKLE_START = b"\x80"  # the number of the protocol follows
_PICKLE_SIGNATURES = tuple(_PICKLE_START + bytes([protocol]) for protocol in (2, 3, 4, 5))

_FORMATS_WITH_SIGNATURES = (
    _Format("a Thermo OMNIC file", _EXPORT, (b"Spectral Data File", b"Spectral Exte File")),
    _Format("a PerkinElmer spectrum", _EXPORT, (b"PEPE",)),
    _Format("a Renishaw WiRE file", _EXPORT, (b"WDF1",)),
    _Format(
        "an HDF5 or netCDF file",
        "Load it with h5py or xarray, and pass the array",
        (b"\x89HDF\r\n",),
    ),
    _Format("a netCDF file", "Load it with xarray, and pass the array", (b"CDF\1", b"CDF\2")),
    _Format("an Arrow or Feather file", "Save it as Parquet", (b"ARROW1",)),
    _Format("an SPSS file", _SAVE_AS_CSV, (b"$FL2", b"$FL3")),
    _Format("a Stata file", _SAVE_AS_CSV, (b"<stata_dta>",)),
    _Format("a SAS file", _SAVE_AS_CSV, (b"\0" * 12 + b"\xc2\xea\x81\x60",)),
    _Format("an SQLite database", "Export the table as CSV", (b"SQLite format 3",)),
    _Format("a PDF document", "Export the numbers as CSV", (_PDF_START,)),
    _Format(
        "a 7z, RAR or zstd archive", "Unpack it", (b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd")
    ),
    _Format("a Python pickle, never loaded", _SAVE_AS_CSV, _PICKLE_SIGNATURES),
)
_TAR = _Format("a tar archive", "Unpack it, and give the folder")
_SHIMADZU = _Format("Shimadzu's own kind of SPC file", _EXPORT)

_COMPOUND_FILE_START = b"\xd0\xcf\x11\xe0"  # as in an old Excel workbook
_SHIMADZU_STORAGE = "DataSpectrumStorage".encode("utf-16-le")
_SAMPLED_BYTES = 4096
_TAR_SIGNATURE_OFFSET = 257


def matches(content: bytes) -> bool:
    """Whether the bytes are of one of these formats."""
    return _recognise(content) is not None


def read(content: bytes, options: ReadOptions) -> NoReturn:
    """Refuse the file, saying what it is and what to do."""
    file_format = _recognise(content)
    assert file_format is not None, "read is called only if the content matches"
    raise ReadError(
        f"It is {file_format.description}, a format that is not read. {file_format.cure}."
    )


def _recognise(content: bytes) -> _Format | None:
    # The header of a text file may begin like any of them, so there must be some other sign.
    has_zero_bytes = b"\0" in content[:_SAMPLED_BYTES]
    if not has_zero_bytes and not content.startswith((_PDF_START, _PICKLE_START)):
        return None

    for file_format in _FORMATS_WITH_SIGNATURES:
        if content.startswith(file_format.signatures):
            return file_format
    if content.startswith(b"ustar", _TAR_SIGNATURE_OFFSET):
        return _TAR
    if content.startswith(_COMPOUND_FILE_START) and _SHIMADZU_STORAGE in content:
        return _SHIMADZU
    return None
