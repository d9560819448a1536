"""Self-contained HTML pages. They know tables and figures, and no model."""

import base64
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

from btsinflrm._files import write_atomically
from btsinflrm._text import printable
from btsinflrm._version import __version__


def write_page(path: Path, template: str, **content: Any) -> None:
    """Whatever is in `content` is escaped."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("btsinflrm.display"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": _cell, "source": _source}
    page = environment.get_template(template).render(**content)
    write_atomically(path, printable(page).encode(errors="replace"))


def versions(*libraries: str) -> dict[str, str]:
    ours = {"btsinflrm": __version__, "Python": python_version()}
    return ours | {name: version(name) for name in libraries}


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float):
        return (
            "" if value != value else f"{value:,.0f}" if 1e5 <= abs(value) < 1e9 else f"{value:.5g}"
        )
    return "" if value is None else str(value)


def _source(figure: Any) -> str:
    """As an image, an SVG can run no script."""
    from btsinflrm.display.pictures import as_bytes

    return "data:image/svg+xml;base64," + base64.b64encode(as_bytes(figure, "svg")).decode()
