"""What counts as public in btsinflrm, for the checks of its surface and of its docstrings."""

import inspect
from functools import cached_property
from importlib import import_module
from types import ModuleType

PACKAGE = "btsinflrm"
_PUBLIC_MODULES = ("datasets", "errors", "parity", "plots", "study")
#: These have no leading underscore, but the API reference has never listed them.
INTERNAL = {
    "Bootstrap.plotter",
    "CurveClassifier.calibration_",
    "CurveClassifier.fits",
    "CurveClassifier.fitted",
    "CurveRegressor.calibration_",
    "CurveRegressor.fits",
    "CurveRegressor.fitted",
    "errors.warn",
    "read_curves(single_column)",
}
#: Users get these from a function or method. Their constructors take the package's internals.
NOT_CONSTRUCTED_BY_USERS = {"Bootstrap", "ResponseValidation", "Validation"}
_SPECIAL_METHODS = {"__bool__", "__call__", "__getitem__", "__iter__", "__len__"}


def is_ours(value: object) -> bool:
    """Whether the package defines this function or class."""
    module = getattr(value, "__module__", None) or ""
    return module.partition(".")[0] == PACKAGE


def public_objects() -> dict[str, object]:
    """Everything that the package exports, under names such as "FLRM" and "study.Method"."""
    package = import_module(PACKAGE)
    objects = {name: getattr(package, name) for name in _exported_names(package)}
    for module_name in _PUBLIC_MODULES:
        module = import_module(f"{PACKAGE}.{module_name}")
        for name in _exported_names(module):
            objects[f"{module_name}.{name}"] = getattr(module, name)
    return {name: value for name, value in objects.items() if name not in INTERNAL}


def _exported_names(module: ModuleType) -> list[str]:
    if hasattr(module, "__all__"):
        return list(module.__all__)
    return [name for name, value in vars(module).items() if is_ours(value) and name[0] != "_"]


def our_classes(cls: type) -> list[type]:
    """A class and those of its bases that the package defines, the most basic first."""
    return [base for base in reversed(cls.__mro__) if is_ours(base)]


def public_members(name: str, cls: type) -> dict[str, object]:
    """The methods and properties that the package defines for a class, under their full names.

    Class methods and static methods are given as plain functions.
    """
    members: dict[str, object] = {}
    for base in our_classes(cls):
        for member_name, member in vars(base).items():
            if member_name.startswith("_") and member_name not in _SPECIAL_METHODS:
                continue
            if isinstance(member, classmethod | staticmethod):
                member = member.__func__
            is_method = inspect.isfunction(member) and is_ours(member)
            if is_method or isinstance(member, property | cached_property):
                members[f"{name}.{member_name}"] = member
    return {name: member for name, member in members.items() if name not in INTERNAL}
