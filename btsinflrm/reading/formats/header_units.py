"""The units that the header of a two-column spectrum declares, as in ``Wavelength (nm),%T``.

A header is free text, and is as often the name of the sample. So it declares a unit only if it is
one of the known spellings.
"""

import re
from collections.abc import Sequence

from btsinflrm.inputs.units import Units, point_unit, value_unit

_OPTICAL_UNITS = ("nm", "µm", "Å", "cm-1")
# JASCO's instruments, among others, write JCAMP-DX's labels above their two columns.
_UNITS_LINE = re.compile(r'\W*(?P<axis>[xy]) ?units?[\s,;:="]+(?P<units>[^,;"]+)', re.IGNORECASE)
_SPACES_BETWEEN_HEADERS = re.compile(r" +(?![ (\[])")  # "x (nm)" is one header


def units_of_header(point_header: str, value_header: str) -> Units:
    """Those headers of the two columns that name units.

    >>> units_of_header("Wavelength (nm)", "%T")
    Units(points='Wavelength (nm)', values='%T')
    >>> units_of_header("x", "sample 7")
    Units(points=None, values=None)

    A single letter counts only in a spectrum, since elsewhere T may be a temperature.

    >>> units_of_header("hours", "T")
    Units(points='hours', values=None)
    """
    usual_point_unit = point_unit(point_header)
    is_optical = usual_point_unit in _OPTICAL_UNITS or "wavelength" in point_header.lower()
    n_characters = len(re.sub(r"\s|\(.*\)|\[.*\]", "", value_header))
    names_values = value_unit(value_header) is not None and (is_optical or n_characters != 1)
    return Units(
        points=point_header if usual_point_unit else None,
        values=value_header if names_values else None,
    )


def units_of_lines(lines: Sequence[str]) -> Units:
    """The units that the lines above the numbers name: as XUNITS and YUNITS, or in the last."""
    matches = [match for match in map(_UNITS_LINE.match, lines) if match]
    declared = {match["axis"].lower(): match["units"].strip() for match in matches}
    if declared:
        return Units(points=declared.get("x"), values=declared.get("y"))
    if not lines:
        return Units()

    last_line = lines[-1].strip("#,;| \t")
    headers = re.split(r"[,;|\t]", last_line)
    if len(headers) == 1:
        headers = _SPACES_BETWEEN_HEADERS.split(last_line)
    if len(headers) != 2:
        return Units()
    point_header, value_header = (header.strip(' "') for header in headers)
    return units_of_header(point_header, value_header)
