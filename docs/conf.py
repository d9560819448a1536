"""The site: python -m sphinx -W docs site"""

import re
from typing import Any

from sphinx.ext.napoleon import Config
from sphinx.ext.napoleon.docstring import NumpyDocstring

from btsinflrm import __version__

project, release = "btsinflrm", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme, html_show_copyright = "furo", False
myst_heading_anchors = 3
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # resolved, ArrayLike alone fills three lines


def tidy_docstring(*event: Any) -> None:
    """Render NumPy's sections. Some docstrings have ``names : meaning``, with no type between."""
    lines = event[-1]
    if re.search(r"^\S.* : .*\n    [A-Z]|^Returns\n-{3,}", "\n".join(lines), flags=re.M):
        lines[:] = NumpyDocstring(lines, Config(napoleon_use_ivar=True)).lines()
        return
    text = re.sub(r"^(\w+)\n-{3,}$", r".. rubric:: \1\n", "\n".join(lines), flags=re.M)
    text = re.sub(r"^(\w+(?:, \w+)*) : ", r"*   **\1**: ", text, flags=re.M)
    lines[:] = text.split("\n")


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", tidy_docstring)
