"""Loading a file's bytes, and turning whatever goes wrong into a `ReadError` that names it."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from btsinflrm.errors import ReadError
from btsinflrm.reading.limits import require_size
from btsinflrm.reading.zip_sizes import require_true_sizes

# Each kind of compression, by the bytes that its files start with.
_DECOMPRESSORS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# zipfile raises ValueError for a garbled name or offset.
_DAMAGE_ERRORS = (OSError, EOFError, ValueError, lzma.LZMAError, zipfile.BadZipFile, zlib.error)
_ZIP_SIGNATURE = b"PK\x03\x04"
_CHUNK_BYTES = 2**24
_MOST_UNMEASURED_BYTES = 2**27
_LONGEST_QUOTED_ERROR = 100


def load(path: Path) -> bytes:
    """The bytes of a file, decompressed."""
    try:
        require_size(path.stat().st_size)
        with path.open("rb") as file:
            return decompress(_read_within_limit(file))
    except OSError as error:
        raise ReadError(f"Cannot open it ({error.strerror}); check the path.") from None


def decompress(content: bytes) -> bytes:
    """Undo gzip, bzip2 or xz compression. A zip stays as it is, but its size is checked."""
    with reporting_damage():
        for signature, open_compressed in _DECOMPRESSORS.items():
            if content.startswith(signature):
                content = _unpack_within_limit(open_compressed(io.BytesIO(content)))
        archive = as_zip(content)
        if archive is not None:
            require_true_sizes(archive, content)

    if not content or content.isspace():
        raise ReadError("It is empty.")
    return content


def as_zip(content: bytes) -> zipfile.ZipFile | None:
    """The content as a zip archive, or None if it is something else."""
    if not content.startswith(_ZIP_SIGNATURE):
        return None
    return zipfile.ZipFile(io.BytesIO(content))


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """The bytes of a file in a zip archive that `decompress` has checked."""
    with reporting_damage(), archive.open(name) as member:
        # Given a size, zipfile inflates no more than that. One byte more makes it check the CRC.
        return member.read(archive.getinfo(name).file_size + 1)


def names_in_zip(content: bytes) -> list[str]:
    """The names of the files in a zip archive. Other content has none."""
    archive = as_zip(content)
    return [] if archive is None else archive.namelist()


@contextmanager
def errors_naming(file_name: str | Path) -> Iterator[None]:
    """Put the file's name in front of each `ReadError`, whose message can then say "It"."""
    try:
        yield
    except ReadError as error:
        raise ReadError(f"{file_name}: {error}") from None
    except MemoryError:
        raise ReadError(
            f"{file_name}: There is not enough memory to read it. Free some, or save fewer curves."
        ) from None


@contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn a failure to decompress into a `ReadError`."""
    try:
        yield
    except ReadError:
        raise
    except _DAMAGE_ERRORS as error:
        raise ReadError(
            f"It is damaged or cut short ({first_line(error)}); save it again."
        ) from None
    except RuntimeError as error:  # zipfile raises it for a password or an unknown compression
        raise ReadError(f"It cannot be unpacked ({error!s:.80}); unzip it yourself.") from None


@contextmanager
def library_errors(format_name: str, cure: str) -> Iterator[None]:
    """Turn any failure into a `ReadError`, for parsers without an error class of their own."""
    try:
        yield
    except (ReadError, MemoryError):
        raise
    except Exception as error:
        raise ReadError(
            f"This {format_name} file is damaged or holds an object that cannot be read "
            f"({error!r:.80}). {cure}"
        ) from None


def first_line(error: BaseException) -> str:
    """The start of a library's error message, short enough to quote."""
    return str(error).partition("\n")[0][:_LONGEST_QUOTED_ERROR]


def _unpack_within_limit(stream: io.BufferedIOBase) -> bytes:
    """Unpack a stream. A long one is measured first, so that refusing it takes little memory."""
    start = stream.read(_MOST_UNMEASURED_BYTES)
    n_bytes = len(start)
    require_size(n_bytes)
    if n_bytes < _MOST_UNMEASURED_BYTES:
        return start

    del start
    while chunk := stream.read(_CHUNK_BYTES):
        n_bytes += len(chunk)
        require_size(n_bytes)
    stream.seek(0)
    return stream.read(n_bytes)


def _read_within_limit(file: io.BufferedIOBase) -> bytes:
    """Read in chunks, so as to stop early in a stream whose length is not known beforehand."""
    chunks = []
    n_bytes = 0
    while chunk := file.read(_CHUNK_BYTES):
        n_bytes += len(chunk)
        require_size(n_bytes)
        chunks.append(chunk)
    return b"".join(chunks)
