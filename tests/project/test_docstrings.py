"""Everything public has a full NumPy docstring, and real types."""

import inspect
from functools import cached_property
from importlib import import_module

import pytest
from numpydoc.docscrape import get_doc_object
from numpydoc.validate import validate

from tools.annotations import annotations_with_any
from tools.public_names import is_ours, our_classes, public_members, public_objects

# An extended summary, See Also and Examples are optional, and the summary is on the first line.
IGNORED = {"ES01", "SA01", "EX01", "GL01"}
NO_RETURNS_SECTION = "RT01"
MAIN_CALLABLES = [
    "CurveClassifier",
    "CurveRegressor",
    "FLRM",
    "FLRM.bootstrap",
    "PBinFLRM",
    "RBinFLRM",
    "SparseCurves",
    "WBinFLRM",
    "Xsim",
    "Ysim",
    "datasets.load_tecator",
    "load_model",
    "parity.check",
    "read_curves",
    "set_seed",
    "study.run_study",
]


def documented_objects():
    """Each public function, class, method and property, under the first name that it has."""
    objects = {}
    for name, value in public_objects().items():
        if callable(value) and is_ours(value) and value not in objects.values():
            objects[name] = value
            if inspect.isclass(value):
                objects |= public_members(name, value)
    return objects


OBJECTS = documented_objects()
# What len(), bool() and the like do belongs in the docstring of the class.
NEED_DOCSTRINGS = [name for name in OBJECTS if not name.endswith("__") or name.endswith("__call__")]


def docstring_problems(full_name, value):
    ignored = IGNORED
    if isinstance(value, property | cached_property):
        ignored = IGNORED | {NO_RETURNS_SECTION}
    errors = validate(full_name)["errors"]
    return [f"{code}: {message}" for code, message in errors if code not in ignored]


def types_with_any(value):
    """In a signature, or for a class in its public fields and its constructor."""
    if isinstance(value, property):
        return annotations_with_any(value.fget)
    if isinstance(value, cached_property):
        return annotations_with_any(value.func)
    if not inspect.isclass(value):
        return annotations_with_any(value)

    problems = []
    for cls in our_classes(value):
        problems += annotations_with_any(cls)
        constructor = vars(cls).get("__init__")
        # The constructor that dataclass writes has no source, and only repeats the fields.
        if constructor and not constructor.__code__.co_filename.startswith("<"):
            problems += annotations_with_any(constructor)
    return problems


def fail_with(heading, problems):
    if problems:
        pytest.fail("\n  ".join([heading, *problems]), pytrace=False)


@pytest.mark.parametrize("name", NEED_DOCSTRINGS)
def test_the_docstring_is_complete(name):
    problems = docstring_problems(f"btsinflrm.{name}", OBJECTS[name])
    fail_with(f"The docstring of {name}:", problems)


@pytest.mark.parametrize("name", MAIN_CALLABLES)
def test_a_main_callable_has_an_example(name):
    example = "\n".join(get_doc_object(OBJECTS[name])["Examples"])
    if ">>>" not in example:
        pytest.fail(f"{name} needs an Examples section with code in it.", pytrace=False)


@pytest.mark.parametrize("name", OBJECTS)
def test_no_type_is_any(name):
    fail_with(f"{name} has Any in these types, or in their aliases:", types_with_any(OBJECTS[name]))


def test_only_what_the_package_defines_is_checked():
    assert {"CurveRegressor.intervals", "FLRM.rank", "parity.Field.from_r"} <= set(OBJECTS)
    assert not {"CurveRegressor.get_params", "CurveRegressor.set_fit_request"} & set(OBJECTS)
    assert not {"RResult.keys", "ResultAtLevels.items", "errors.warn"} & set(OBJECTS)


ALIASES = """
from typing import Any, TypeAlias, TypedDict

Loose: TypeAlias = list[Any]
Looser = Loose | None
Tree: TypeAlias = "list[Tree] | int"

class Options(TypedDict):
    seed: Any
"""
SAMPLE = '''
from __future__ import annotations

import typing
from functools import cached_property
from typing import TYPE_CHECKING, Any, Any as Anything, Literal, Unpack

from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from {package} import aliases

if TYPE_CHECKING:
    from {package}.aliases import Looser, Options, Tree


def scale(curves: {annotation}, factor=1) -> None:
    """Multiply the curves.

    Parameters
    ----------
    curves : ndarray
        The curves.
    """


class Record:
    """A record."""

    field: {annotation}
    _private: Any

    @property
    def size(self) -> {annotation}:
        """The number of curves."""
        return 1

    @cached_property
    def rank(self) -> {annotation}:
        """The number of components."""
        return 1
'''


@pytest.fixture
def sample_with(tmp_path, monkeypatch):
    """Import SAMPLE with an annotation filled in, from a package with a name of its own."""

    def sample(annotation):
        package = tmp_path / f"toy_{tmp_path.name}"
        package.mkdir()
        (package / "__init__.py").write_text('"""A toy."""')
        (package / "aliases.py").write_text(ALIASES)
        (package / "sample.py").write_text(
            SAMPLE.format(package=package.name, annotation=annotation)
        )
        monkeypatch.syspath_prepend(tmp_path)
        return import_module(f"{package.name}.sample")

    return sample


@pytest.mark.parametrize(
    "annotation",
    [
        "Any",
        "typing.Any",
        "Anything",
        "dict[str, Any] | None",
        "'list[Any]'",
        "aliases.Loose",
        "Looser",
        "Unpack[Options]",
    ],
)
def test_the_check_of_types_can_fail(annotation, sample_with):
    sample = sample_with(annotation)
    assert types_with_any(sample.scale) == [f"curves: {annotation}"]
    assert types_with_any(sample.Record.size) == [f"return: {annotation}"]
    assert types_with_any(sample.Record.rank) == [f"return: {annotation}"]
    assert annotations_with_any(sample.Record) == [f"field: {annotation}"]


@pytest.mark.parametrize("annotation", ["ArrayLike", "Floats", "Tree", "Literal['Any', 'a b']"])
def test_real_types_pass(annotation, sample_with):
    assert types_with_any(sample_with(annotation).scale) == []


def test_the_check_of_docstrings_can_fail_and_lets_a_property_have_one_line(sample_with):
    sample = sample_with("int")
    (problem,) = docstring_problems(f"{sample.__name__}.scale", sample.scale)
    assert "'factor'" in problem
    assert docstring_problems(f"{sample.__name__}.Record.size", sample.Record.size) == []
    assert docstring_problems(f"{sample.__name__}.Record.rank", sample.Record.rank) == []
