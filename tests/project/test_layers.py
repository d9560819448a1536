"""Imports point down the layers of docs/development.md, and never round in a circle.

Every import statement counts, inside a function or under TYPE_CHECKING too.
"""

import ast
from pathlib import Path

import pytest

import btsinflrm

PACKAGE = "btsinflrm"
LAYERS = [
    {"__main__", "__init__"},
    {"cli"},
    {"reading", "parity", "study", "plots", "datasets", "model"},
    {"mirror", "paper", "estimators"},
    {"fitted"},
    {"features", "display"},
    {"inputs"},
    {"engine"},
    {"streams", "errors", "_*"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
FORBIDDEN = {
    "mirror": {"paper", "estimators"},
    "paper": {"mirror", "estimators"},
    "estimators": {"mirror", "paper"},
    "fitted": {"sklearn"},
    "engine": {"pandas", "polars", "xarray"},
    "streams": {"pandas", "polars", "xarray"},
}


def package_sources():
    """The text of each module, under its dotted name."""
    folder = Path(btsinflrm.__file__).parent
    sources = {}
    for file in sorted(folder.rglob("*.py")):
        name = ".".join(file.relative_to(folder.parent).with_suffix("").parts)
        sources[name.removesuffix(".__init__")] = file.read_text(encoding="utf-8")
    return sources


SOURCES = package_sources()


def imported_modules(source, known_modules):
    """The modules that a file imports. `from a import b` gives a.b if that is a module, else a."""
    modules = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            modules.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Use absolute imports, so that this check sees them."
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                modules.add(submodule if submodule in known_modules else node.module)
    return modules


def part_of(module):
    """The part of this package that holds a module, as LAYERS names it, or the outside library."""
    library, *path = module.split(".")
    if library != PACKAGE:
        return library
    if not path:
        return "__init__"
    if path[0].startswith("_") and path[0] != "__main__":
        return "_*"
    return path[0]


def banned_imports(module, source):
    """What a module imports from a higher layer, or against FORBIDDEN."""
    part = part_of(module)
    higher_parts = {other for other in DEPTH if DEPTH[other] < DEPTH[part]}
    banned_parts = higher_parts | FORBIDDEN.get(part, set())
    return sorted(
        name for name in imported_modules(source, SOURCES) if part_of(name) in banned_parts
    )


def reachable(start, imports):
    """The modules that `start` imports, directly or through others."""
    reached = set()
    waiting = [start]
    while waiting:
        new_modules = imports[waiting.pop()] - reached
        reached |= new_modules
        waiting.extend(new_modules)
    return reached


def imports_in_circles(sources):
    """Each import from which further imports lead back to the importing module."""
    imports = {}
    for module, source in sources.items():
        imports[module] = imported_modules(source, sources) & set(sources)
    reach = {module: reachable(module, imports) for module in imports}

    circular = []
    for module in sorted(imports):
        for imported in sorted(imports[module]):
            if module in reach[imported]:
                circular.append(f"{module} imports {imported}")
    return circular


def test_every_part_of_the_package_has_a_layer():
    assert {part_of(module) for module in SOURCES} - set(DEPTH) == set()


def test_no_import_points_up_or_across_the_fronts():
    assert "btsinflrm.engine.basis" in SOURCES
    problems = []
    for module, source in SOURCES.items():
        problems += [f"{module} imports {name}" for name in banned_imports(module, source)]
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)


def test_no_files_import_each_other_in_a_circle():
    if circular := imports_in_circles(SOURCES):
        pytest.fail("\n".join(["These imports form circles:", *circular]), pytrace=False)


@pytest.mark.parametrize(
    ("part", "source"),
    [
        ("engine", "import pandas as pd"),
        ("engine", "from btsinflrm import FLRM"),
        ("paper", "def plot():\n    from btsinflrm import plots"),
        ("mirror", "from btsinflrm.paper.flrm import FLRM"),
        ("fitted", "if TYPE_CHECKING:\n    from sklearn.base import BaseEstimator"),
        ("fitted", "import btsinflrm.estimators.base"),
        ("features", "from btsinflrm.fitted import storage"),
        ("inputs", "from btsinflrm.display import axes"),
        ("_anything", "from btsinflrm.engine import basis"),
    ],
)
def test_the_check_of_layers_can_fail(part, source):
    assert banned_imports(f"{PACKAGE}.{part}", source)


@pytest.mark.parametrize(
    "way_back",
    [
        "import toy.first",
        "from toy.first import name",
        "from toy import first",
        "def later():\n    from toy.first import name",
        "if TYPE_CHECKING:\n    from toy import first",
    ],
)
def test_the_check_of_circles_can_fail(way_back):
    sources = {
        "toy": "",
        "toy.first": "from toy import second, bystander",
        "toy.second": "import toy.third",
        "toy.third": way_back,
        "toy.bystander": "import numpy",
    }
    assert imports_in_circles(sources) == [
        "toy.first imports toy.second",
        "toy.second imports toy.third",
        "toy.third imports toy.first",
    ]


def test_a_package_may_gather_its_modules_but_they_may_not_take_its_own_names():
    sources = {
        "toy": "from toy import first",
        "toy.first": "from toy import second",
        "toy.second": "",
    }
    assert imports_in_circles(sources) == []
    assert imports_in_circles(sources | {"toy.second": "from toy import CONSTANT"})
