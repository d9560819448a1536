"""The merged cells of an .xls file.

Such a file is a small file system (Microsoft's compound file), in which one stream holds the
workbook as a run of records (BIFF). fastexcel reads the values, but does not return the merges.
"""

import struct
from collections.abc import Iterator

import numpy as np

from btsinflrm._types import Ints
from btsinflrm.reading.formats.excel_markup import Cell, Markup, Merge

_STREAM_NAMES = ("workbook", "book")
_ENTRY_BYTES = 128  # of the directory
_SMALL_SECTOR_BYTES = 64
_SMALL_STREAM_BYTES = 4096  # shorter streams lie in small sectors, within the first stream

# The kinds of record.
_SHEET_POSITION = 0x0085
_MERGED_CELLS = 0x00E5
_BEGIN = 0x0809
_END = 0x000A


def xls_markups(content: bytes) -> list[Markup]:
    """The marks on each sheet, in the order of the sheets."""
    stream = _workbook_stream(content)
    markups = []
    for kind, data in _records(stream, start=0):
        if kind == _SHEET_POSITION:
            (start,) = struct.unpack_from("<I", data)
            markups.append(Markup(merges=_merges(stream, start)))
    return markups


def _merges(stream: bytes, start: int) -> list[Merge]:
    merges = []
    for kind, data in _records(stream, start):
        if kind == _MERGED_CELLS:  # a count, and then the rectangles
            for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
                merges.append(Merge(first=Cell(top, left), last=Cell(bottom, right)))
    return merges


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The kind and data of each record of the part, such as a sheet, that begins at `start`."""
    depth = 0  # a chart is a part within its sheet
    while start + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, start)
        yield kind, stream[start + 4 : start + 4 + length]
        start += 4 + length
        if kind == _BEGIN:
            depth += 1
        elif kind == _END:
            depth -= 1
        if depth <= 0:
            return


def _workbook_stream(content: bytes) -> bytes:
    """The workbook's bytes, gathered from the sectors over which they are spread."""
    (exponent,) = struct.unpack_from("<H", content, 30)
    sector_bytes = 2**exponent
    sectors = content[sector_bytes:]  # the header takes the place of one sector
    successors = _successors(content, sectors, sector_bytes)

    def stream_from(first_sector: int) -> bytes:
        return _chain(sectors, sector_bytes, successors, first_sector)

    (directory_start,) = struct.unpack_from("<i", content, 48)
    directory = stream_from(directory_start)
    for offset in range(0, len(directory), _ENTRY_BYTES):
        name = directory[offset : offset + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name.lower() not in _STREAM_NAMES:
            continue
        start, length = struct.unpack_from("<iI", directory, offset + 116)
        if length >= _SMALL_STREAM_BYTES:
            return stream_from(start)
        small_sectors = stream_from(*struct.unpack_from("<i", directory, 116))
        small_successors = _integers(stream_from(*struct.unpack_from("<i", content, 60)))
        return _chain(small_sectors, _SMALL_SECTOR_BYTES, small_successors, start)
    return b""


def _successors(content: bytes, sectors: bytes, sector_bytes: int) -> Ints:
    """For each sector, the next one of its stream. This table is itself stored in sectors."""
    n_sectors = len(sectors) // sector_bytes
    table_sectors = _integers(content[76:512]).tolist()  # the header lists the first of them
    (continuation,) = struct.unpack_from("<i", content, 68)
    while continuation >= 0 and len(table_sectors) < n_sectors:
        *listed, continuation = _integers(_sector(sectors, sector_bytes, continuation)).tolist()
        table_sectors += listed
    numbers = [number for number in table_sectors if number >= 0]
    return _integers(b"".join(_sector(sectors, sector_bytes, number) for number in numbers))


def _chain(sectors: bytes, sector_bytes: int, successors: Ints, first: int) -> bytes:
    """The sectors of one stream. In a damaged file they may form a loop, which is cut."""
    visited: dict[int, bytes] = {}
    number = first
    while 0 <= number < len(successors) and number not in visited:
        visited[number] = _sector(sectors, sector_bytes, number)
        number = int(successors[number])
    return b"".join(visited.values())


def _sector(sectors: bytes, sector_bytes: int, number: int) -> bytes:
    return sectors[number * sector_bytes : (number + 1) * sector_bytes]


def _integers(data: bytes) -> Ints:
    return np.frombuffer(data, "<i4", count=len(data) // 4).astype(np.int64)
