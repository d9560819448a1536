"""HTML pages that need no other file, made from the templates in this folder."""

import base64
import math
import os
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from platform import python_version

import numpy as np
import pandas as pd

from btsinflrm._files import write_atomically
from btsinflrm._text import printable
from btsinflrm._version import __version__
from btsinflrm.display.tables import label_text

# Numbers in this range read better with all their digits than with an exponent.
_WRITTEN_IN_FULL_FROM = 1e5
_WRITTEN_IN_FULL_BELOW = 1e9
_DIGITS_IN_A_COLUMN = 4
_MOST_DECIMALS = 6


def write_page(path: Path, template: str, **content: object) -> None:
    """Fill in the named template and write it. All `content` is escaped, so labels stay text."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("btsinflrm.display"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell_text
    environment.filters["decimals"] = _decimals_by_column
    environment.filters["source"] = _image_source

    page = environment.get_template(template).render(**content)
    write_atomically(path, printable(page).encode(errors="replace"))


def time_of_writing() -> str:
    """The date and time for a page. SOURCE_DATE_EPOCH sets it, so that a page can be made again."""
    seconds = os.environ.get("SOURCE_DATE_EPOCH", "")
    try:
        moment = datetime.fromtimestamp(int(seconds), UTC) if seconds else datetime.now(UTC)
    except (ValueError, OverflowError, OSError):
        raise ValueError(
            f"SOURCE_DATE_EPOCH is {seconds!r}, which is no whole number of seconds since 1970. "
            "Correct it, or unset it."
        ) from None
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def versions(*libraries: str) -> dict[str, str]:
    """The versions of this package, of Python and of `libraries`, for the foot of a page."""
    library_versions = {name: version(name) for name in libraries}
    return {"btsinflrm": __version__, "Python": python_version(), **library_versions}


def _decimals_by_column(table: pd.DataFrame) -> list[int | None]:
    """The decimals at which each column lines up, or None where no one number of them would do.

    They give a typical value four digits. Where the values differ little, as from 1000.01 to
    1000.09, they also give the range three.
    """
    decimals: list[int | None] = []
    for _, column in table.items():
        values = column.to_numpy() if column.dtype == float else np.empty(0)
        values = values[np.isfinite(values) & (values != 0)]
        if not len(values) or np.abs(values).max() >= _WRITTEN_IN_FULL_BELOW:
            decimals.append(None)
            continue
        size = min(np.median(np.abs(values)), 10 * np.ptp(values) or np.inf)
        needed = max(_DIGITS_IN_A_COLUMN - 1 - math.floor(math.log10(size)), 0)
        if (values == values.round()).all():
            needed = 0
        decimals.append(needed if needed <= _MOST_DECIMALS else None)
    return decimals


def _cell_text(value: object, decimals: int | None = None) -> str:
    """A cell of a table. Missing values and False are left blank, so that the rest stand out."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    if not isinstance(value, float):
        return label_text(value)

    if math.isnan(value):
        return ""
    # A value far below its column's others keeps its own digits, so that it is not taken for 0.
    if decimals is not None and (value == 0 or abs(value) >= 10**-decimals):
        return f"{value:,.{decimals}f}"
    if _WRITTEN_IN_FULL_FROM <= abs(value) < _WRITTEN_IN_FULL_BELOW:
        return f"{value:,.0f}"
    return f"{value:.5g}"


def _image_source(figure: object) -> str:
    """A figure as the ``src`` of an ``<img>``. Unlike inline SVG, an image can run no script."""
    from btsinflrm.display.pictures import as_bytes

    encoded = base64.b64encode(as_bytes(figure, "svg")).decode()
    return f"data:image/svg+xml;base64,{encoded}"
