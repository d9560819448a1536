"""Checking that the members of a zip are no larger than it says.

zipfile unpacks bzip2 and LZMA without a bound, and only then cuts the result to the declared size.
A few kilobytes that understate their size can so fill the memory. Here such members are first
unpacked in pieces, which are counted and thrown away.
"""

import bz2
import lzma
import struct
import zipfile

from btsinflrm.errors import ReadError
from btsinflrm.reading import limits

_LOCAL_HEADER = struct.Struct("<26xHH")  # ends with the lengths of the name and the extra field
_ENCRYPTED_FLAG = 1
_LZMA_PROPERTIES = slice(4, 9)  # they follow a version and their own length
_UNKNOWN_LZMA_SIZE = b"\xff" * 8
_PIECE_BYTES = 2**22
_SPARE_BYTES = 4096  # LZMA without an end mark may yield a little more than was packed


def require_true_sizes(archive: zipfile.ZipFile, content: bytes) -> None:
    """Refuse an archive that declares too much, or has a member that unpacks to more than that."""
    limits.require_size(sum(member.file_size for member in archive.infolist()))
    # Members that share their packed bytes would each take the time to unpack them.
    if sum(member.compress_size for member in archive.infolist()) > len(content):
        raise zipfile.BadZipFile("its files overlap, or go beyond its end")

    for member in archive.infolist():
        is_unbounded = member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
        is_encrypted = member.flag_bits & _ENCRYPTED_FLAG  # zipfile will refuse it unopened
        if is_unbounded and not is_encrypted and _exceeds_its_size(member, content):
            raise ReadError(
                f"It is damaged: {member.filename!r:.80} unpacks to more than the "
                f"{member.file_size:,} bytes declared for it, and perhaps beyond the limit on "
                "size. Zip it again."
            )


def _exceeds_its_size(member: zipfile.ZipInfo, content: bytes) -> bool:
    packed = _packed_bytes(member, content)
    decompressor: bz2.BZ2Decompressor | lzma.LZMADecompressor
    if member.compress_type == zipfile.ZIP_BZIP2:
        decompressor = bz2.BZ2Decompressor()
    else:
        # With its header rewritten, the member is a stream as in an .lzma file.
        decompressor = lzma.LZMADecompressor(lzma.FORMAT_ALONE)
        packed = packed[_LZMA_PROPERTIES] + _UNKNOWN_LZMA_SIZE + packed[_LZMA_PROPERTIES.stop :]

    most_bytes = member.file_size + _SPARE_BYTES
    n_bytes = len(decompressor.decompress(packed, _PIECE_BYTES))
    while n_bytes <= most_bytes and not (decompressor.eof or decompressor.needs_input):
        n_bytes += len(decompressor.decompress(b"", _PIECE_BYTES))
    return n_bytes > most_bytes


def _packed_bytes(member: zipfile.ZipInfo, content: bytes) -> bytes:
    """A member's bytes as they lie in the archive, after its header."""
    if not 0 <= member.header_offset <= len(content) - _LOCAL_HEADER.size:
        raise zipfile.BadZipFile("a file's header lies outside it")
    name_bytes, extra_bytes = _LOCAL_HEADER.unpack_from(content, member.header_offset)
    start = member.header_offset + _LOCAL_HEADER.size + name_bytes + extra_bytes
    return content[start : start + member.compress_size]
