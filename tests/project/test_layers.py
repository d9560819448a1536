"""Imports point one way, down the layers of docs/development.md."""

import ast
from pathlib import Path

import pytest

import btsinflrm

PACKAGE = Path(btsinflrm.__file__).parent
LAYERS = [
    {"__main__", "__init__"},
    {"cli"},
    {"reading", "parity", "study", "plots", "datasets", "model"},
    {"mirror", "paper", "estimators"},
    {"inputs", "display"},
    {"engine"},
    {"streams", "errors", "_types", "_version", "_files", "_options", "_text"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
FORBIDDEN = {
    "mirror": {"paper", "estimators"},
    "paper": {"mirror", "estimators"},
    "estimators": {"mirror", "paper"},
    "engine": {"pandas", "polars", "xarray"},
    "streams": {"pandas", "polars", "xarray"},
}


def imported(source):
    """Parts of this package and outside libraries, wherever in the file they are imported."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            paths = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Use absolute imports, so that this check sees them."
            paths = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for first, second, *_ in (f"{path}.".split(".") for path in paths):
            yield first if first != "btsinflrm" else second if second in DEPTH else "__init__"


def violations(part, source):
    upward = {name for name in DEPTH if DEPTH[name] < DEPTH[part]}
    return set(imported(source)) & (upward | FORBIDDEN.get(part, set()))


def test_no_import_points_up_or_across_the_fronts():
    found = {
        path: violations(path.relative_to(PACKAGE).parts[0].removesuffix(".py"), path.read_text())
        for path in PACKAGE.rglob("*.py")
    }
    assert found
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    ("part", "source"),
    [
        ("engine", "import pandas as pd"),
        ("engine", "from btsinflrm import FLRM"),
        ("paper", "def plot():\n    from btsinflrm import plots"),
        ("mirror", "from btsinflrm.paper.flrm import FLRM"),
    ],
)
def test_the_check_can_fail(part, source):
    assert violations(part, source)
