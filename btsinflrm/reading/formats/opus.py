"""Bruker's OPUS files, which are named x.0, x.1 and so on. They need the brukeropus package.

A file is a directory of blocks. Besides the result, such as the absorbance, it may hold what that
was computed from: interferograms, the spectra of the sample and the reference, and the result as
it was before it was processed. Each block of data has a "status" block, which gives its grid.

brukeropus trusts the sizes that a file claims, so they are checked before it parses a block.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief, normalised
from btsinflrm.inputs.units import Units, value_unit
from btsinflrm.reading import limits, source
from btsinflrm.reading.formats.spectra import SpectraOfFile, Spectrum
from btsinflrm.reading.options import ReadOptions

if TYPE_CHECKING:
    from brukeropus.file.block import FileBlock

_SIGNATURE = b"\x0a\x0a\xfe\xfe"
_EXPORT = "Export it as JCAMP-DX or CSV from OPUS."
_MOST_BLOCKS = 10_000  # a file usually has room for 40
_DIRECTORY_ENTRY_BYTES = 12
_PARAMETER_HEADER_BYTES = 8
_MOST_STATUS_BYTES = 2**20
_INTEGER_FORMAT = 2  # of the parameter DPF; otherwise the values are floats
_POINT_UNITS = {
    "WN": "cm-1",
    "MI": "µm",
    "MIN": "minutes",
    "LGW": "log wavenumber",
    "PNT": "points",
}

# A block's type is six codes. The second says whose it is, the sample's or the reference's. The
# fourth is the quantity, plus 32 for each further channel.
_SOURCE = 1
_REFERENCE = 2
_QUANTITY = 3
_CODES_PER_CHANNEL = 32
# Single-beam spectra, interferograms, phases, traces over time, and the instrument's own checks.
_RAW_QUANTITIES = (1, 2, 3, 7, 8, 22)
_SINGLE_BEAM = 1


class _Curves(NamedTuple):
    """A block of data, which holds one spectrum or a series."""

    name: str  # such as "absorbance" or "earlier absorbance"
    is_latest: bool  # it has not been replaced by a processed version
    data: FileBlock
    status: FileBlock | None

    @property
    def quantity_code(self) -> int:
        return self.data.type[_QUANTITY] % _CODES_PER_CHANNEL

    @property
    def value_units(self) -> str:
        if self.quantity_code == _SINGLE_BEAM:
            return "single beam"
        label = self.data.get_label().lower()
        return label.replace("(series)", "").replace("(compact)", "").strip()


def matches(content: bytes) -> bool:
    """Whether the bytes are an OPUS file."""
    return content.startswith(_SIGNATURE)


def read_spectra(content: bytes, options: ReadOptions) -> SpectraOfFile:
    """The spectra of one block: the file's result, or the block that table= names."""
    try:
        import_module("brukeropus")
    except ImportError:
        raise ReadError(
            "A Bruker OPUS file needs brukeropus: pip install brukeropus, or install the extra "
            "btsinflrm[instruments]."
        ) from None
    with source.library_errors("Bruker OPUS", _EXPORT):
        all_curves = _curves_in(_blocks(content))
        chosen = _choose(all_curves, options)
        grid, rows, point_code = _parse(chosen)

    units = Units(_POINT_UNITS.get(point_code, point_code or None), chosen.value_units)
    spectra = [Spectrum(str(number), grid, row, units) for number, row in enumerate(rows, start=1)]
    left_out = [curves.name for curves in all_curves if curves is not chosen]
    return SpectraOfFile(spectra, origin=f"OPUS block {chosen.name!r}", left_out=left_out)


def _blocks(content: bytes) -> list[FileBlock]:
    """The blocks that the directory lists, not yet parsed, from the last in the file back."""
    from brukeropus.file.block import FileBlock
    from brukeropus.file.parse import parse_directory, parse_header

    _, directory_start, n_entries, n_blocks = parse_header(content)
    if directory_start <= 0 or not 0 < n_entries <= _MOST_BLOCKS:
        raise _damaged("its directory is not valid")
    directory = content[directory_start : directory_start + n_entries * _DIRECTORY_ENTRY_BYTES]
    entries = parse_directory(directory)
    if len(entries) < n_blocks:
        raise _damaged(f"its directory lists {len(entries)} of its {n_blocks:,} blocks")

    blocks = []
    for block_type, size, start in entries:
        if size < 0 or start + size > len(content):
            raise _damaged(f"a block lies beyond its {len(content):,} bytes")
        # A view, since a false directory could name the whole file many times.
        blocks.append(FileBlock(memoryview(content), block_type, size, start))
    return sorted(blocks, key=lambda block: block.start, reverse=True)


def _curves_in(blocks: Sequence[FileBlock]) -> list[_Curves]:
    """Each block of data with its status.

    When OPUS processes a spectrum it appends both blocks anew, and keeps the old ones. So of the
    blocks of one type, the last is the one that OPUS shows, and the last status belongs to it.
    """
    statuses_of_type: dict[tuple[int, ...], list[FileBlock]] = {}
    for block in blocks:
        if block.is_data_status():
            statuses_of_type.setdefault(_type_of_data(block), []).append(block)

    all_curves = []
    n_later_versions: dict[tuple[int, ...], int] = {}
    for block in blocks:
        data_type = _type_of_data(block)
        if not (block.is_data() or block.is_data_series()) or _is_report(block, statuses_of_type):
            continue
        age = n_later_versions.get(data_type, 0)
        n_later_versions[data_type] = age + 1
        statuses = statuses_of_type.get(data_type, [])

        label = block.get_label().lower()
        name = label if age == 0 else f"earlier {label}"
        if age > 1:
            name += f" {age}"
        status = statuses[age] if age < len(statuses) else None
        all_curves.append(_Curves(name, is_latest=age == 0, data=block, status=status))
    return all_curves


def _type_of_data(block: FileBlock) -> tuple[int, ...]:
    """The codes that a block of data shares with its status: all but the third."""
    return (*block.type[:2], *block.type[3:])


def _is_report(block: FileBlock, statuses_of_type: dict[tuple[int, ...], list[FileBlock]]) -> bool:
    """Whether a block is a report on a spectrum, which brukeropus may take for data."""
    has_extended_type = block.type[-1] != 0 and not block.is_data_series()
    return has_extended_type and _type_of_data(block) not in statuses_of_type


def _choose(all_curves: Sequence[_Curves], options: ReadOptions) -> _Curves:
    """The block that table= names, or else the only result, or the only one in the right units."""
    if not all_curves:
        raise ReadError(f"This Bruker OPUS file holds no spectrum. {_EXPORT}")
    names = brief([curves.name for curves in all_curves], limit=12)
    if options.table:
        for curves in all_curves:
            if curves.name == normalised(options.table):
                return curves
        raise ReadError(f"It has no block {options.table!r} for table=, only {names}.")

    of_sample = [
        curves
        for curves in all_curves
        if curves.is_latest and curves.data.type[_SOURCE] != _REFERENCE
    ]
    candidates = [curves for curves in of_sample if curves.quantity_code not in _RAW_QUANTITIES]
    if not candidates:
        candidates = [curves for curves in of_sample if curves.quantity_code == _SINGLE_BEAM]
    if options.like is not None and options.like.units.values:
        wanted = _usual_name(options.like.units.values)
        alike = [curves for curves in of_sample if _usual_name(curves.value_units) == wanted]
        candidates = alike or candidates
    if len(candidates) != 1:
        raise ReadError(
            f"This Bruker OPUS file holds {names}. Choose one with table=, or move the file "
            "elsewhere if it is not a sample."
        )
    return candidates[0]


def _usual_name(value_units: str) -> str:
    return value_unit(value_units) or value_units


def _parse(curves: _Curves) -> tuple[Floats, Floats, str]:
    """A block's grid, its values with a spectrum in each row, and the code of the grid's unit."""
    from brukeropus.file.parse import parse_data, parse_params

    if curves.status is None:
        raise _damaged(f"its {curves.name} has no grid")
    status_bytes = bytes(curves.status.bytes[:_MOST_STATUS_BYTES])
    _require_forward_steps(status_bytes)
    status = parse_params(status_bytes)
    n_points, value_format = status["npt"], status.get("dpf", 1)
    limits.require_shape(1, n_points)
    if value_format not in (1, _INTEGER_FORMAT) or n_points < 1:
        raise _damaged(f"the status of its {curves.name} is not valid")
    if not np.isfinite([status["lxv"] - status["fxv"], status["csf"]]).all():
        raise _damaged(f"the grid or the scale of its {curves.name} is not a number")

    if curves.data.is_data_series():
        rows = _series(curves.data.bytes, value_format, status["csf"])
    else:
        rows = parse_data(curves.data.bytes, value_format)[np.newaxis]
    if rows.shape[1] < n_points:
        raise _damaged(f"its {curves.name} has {rows.shape[1]:,} of its {n_points:,} points")

    # The rest of a block is padding, or in a compact block, a header.
    rows = rows[:, -n_points:] if curves.data.is_compact_data() else rows[:, :n_points]
    with np.errstate(invalid="ignore", over="ignore"):  # what is not finite is refused later
        values = rows.astype(float) * status["csf"]
    grid = np.linspace(status["fxv"], status["lxv"], n_points)
    return grid, values, str(status.get("dxu", ""))


def _series(block: memoryview, value_format: int, scale: float) -> np.ndarray:
    """The rows of a block of many spectra, such as those taken during a reaction."""
    from brukeropus.file.parse import parse_data_series

    _, n_spectra, start, data_bytes, info_bytes, n_runs = struct.unpack_from("<6i", block)
    if min(n_spectra, data_bytes, info_bytes) < 1 or start < 0 or not 0 <= n_runs <= _MOST_BLOCKS:
        raise _damaged("the header of its series is not valid")
    limits.spectrum_budget().spend(n_spectra)
    limits.require_shape(n_spectra, data_bytes // 4)
    n_stored = (len(block) - start) // (data_bytes + info_bytes)
    if n_stored < n_spectra:
        raise _damaged(f"its series has {max(n_stored, 0):,} of its {n_spectra:,} spectra")

    series = parse_data_series(block, value_format)
    # Each spectrum may state a scale of its own, and how that meets the block's is not published.
    if scale != 1 or not np.isin(series["csf"], (0, 1)).all():
        raise ReadError(f"It is a Bruker OPUS series with scaled values, not read. {_EXPORT}")
    return series["y"]


def _require_forward_steps(parameters: bytes) -> None:
    """Refuse a parameter of negative length, on which brukeropus would never finish."""
    offset = 0
    while offset < len(parameters) and not parameters.startswith(b"END", offset):
        [n_words] = struct.unpack_from("<h", parameters, offset + 6)
        if n_words < 0:
            raise _damaged("a parameter has a negative length")
        offset += _PARAMETER_HEADER_BYTES + 2 * n_words


def _damaged(sign: str) -> ReadError:
    return ReadError(f"This Bruker OPUS file is damaged or cut short: {sign}. {_EXPORT}")
