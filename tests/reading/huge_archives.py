"""Small archives that unpack to far more than they should."""

import bz2
import gzip
import io
import lzma
import struct
import zipfile
import zlib
from pathlib import Path

MIB = 2**20
_PIECE = bytes(16 * MIB)
_METHODS = {"bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA, "deflate": zipfile.ZIP_DEFLATED}
_STREAMS = {"bz2": bz2.compress, "gz": gzip.compress, "xz": lzma.compress}


def packed_zeros(method: str, n_bytes: int) -> bytes:
    """So many zeros, packed as a member of a zip is."""
    if method == "bzip2":
        compressor = bz2.BZ2Compressor()
    elif method == "lzma":
        compressor = lzma.LZMACompressor(lzma.FORMAT_ALONE, preset=0)
    else:
        compressor = zlib.compressobj(wbits=-15)
    pieces = [compressor.compress(_PIECE) for _ in range(n_bytes // len(_PIECE))]
    packed = b"".join(pieces) + compressor.flush()
    if method == "lzma":  # a zip has a version and a length before the properties, and no size
        return struct.pack("<BBH", 9, 4, 5) + packed[:5] + packed[13:]
    return packed


def zip_of(member: str, packed: bytes, method: str, declared_bytes: int) -> bytes:
    """A zip of one member that is packed already, and declares whatever size it is told to."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(member, packed)
    content = bytearray(buffer.getvalue())
    directory = content.rindex(b"PK\x01\x02")
    for method_offset in (8, directory + 10):  # in the member's header, and in the directory
        struct.pack_into("<H", content, method_offset, _METHODS[method])
        struct.pack_into("<I", content, method_offset + 14, declared_bytes)
    return bytes(content)


def stream_of_zeros(ending: str, n_bytes: int) -> bytes:
    """A compressed file of so many zeros. These formats allow one stream after another."""
    return _STREAMS[ending](_PIECE) * (n_bytes // len(_PIECE))


def write_huge_archives(folder: Path, n_bytes: int = 2048 * MIB) -> list[Path]:
    """Write archives of `n_bytes` each when unpacked, which must be below 4 GiB."""
    files = {}
    for method in _METHODS:
        packed = packed_zeros(method, n_bytes)
        files[f"{method}_member.zip"] = zip_of("a.csv", packed, method, n_bytes)
        files[f"{method}_member_understated.zip"] = zip_of("a.csv", packed, method, 1000)
    for ending in _STREAMS:
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            archive.writestr(f"a.csv.{ending}", stream_of_zeros(ending, n_bytes))
        files[f"{ending}_file_within.zip"] = buffer.getvalue()

    for name, content in files.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in files]
