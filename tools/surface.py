"""Record the public surface of a release: its names, signatures and flags.

The tests compare today's package with every recorded surface. Run this from the project's root:

    python -m tools.surface 0.3.0                    # the working tree
    python -m tools.surface 0.1.0 --commit 992fa0d   # an earlier release
"""

import argparse
import ast
import inspect
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import NoReturn, TypedDict
from unittest import mock

from tools.public_names import (
    INTERNAL,
    NOT_CONSTRUCTED_BY_USERS,
    PACKAGE,
    our_classes,
    public_members,
    public_objects,
)

ROOT = Path(__file__).parent.parent
SURFACES = ROOT / "tests" / "fixtures" / "surface"
#: In place of a signature, for a name that is only read.
NOT_CALLED = ""
#: Where these functions pass their **options, so that each option is recorded by name.
_OPTIONS_GO_TO = {
    "read_curves": "btsinflrm.reading.options:ReadOptions",
    "plots.intervals": "btsinflrm:Bootstrap.intervals",
    "Bootstrap.plot": "btsinflrm:Bootstrap.intervals",
}


class Flag(TypedDict, total=False):
    """A flag or a positional argument. A key is absent if it has argparse's usual value."""

    default: str
    choices: list[str]
    required: bool
    nargs: int | str
    repeats: bool


class Surface(TypedDict):
    """Each public name with its signature, and each command with its flags."""

    names: dict[str, str]
    commands: dict[str, dict[str, Flag]]


def current_surface() -> Surface:
    """The surface of the package that `import btsinflrm` finds."""
    names: dict[str, str] = {}
    for name, value in public_objects().items():
        names |= names_of(name, value)
    return Surface(names=dict(sorted(names.items())), commands=commands_of(_command_parser()))


# Python


def names_of(name: str, value: object) -> dict[str, str]:
    """A public name and those that belong to it, each with its signature."""
    if inspect.isclass(value):
        return _names_of_class(name, value)
    if isinstance(value, dict):
        return dict.fromkeys([name, *(f"{name}[{key!r}]" for key in value)], NOT_CALLED)
    return {name: _signature_text(name, value) if callable(value) else NOT_CALLED}


def _names_of_class(name: str, cls: type) -> dict[str, str]:
    names = {name: NOT_CALLED}
    has_constructor = any({"__init__", "__new__"} & set(vars(base)) for base in our_classes(cls))
    if has_constructor and name not in NOT_CONSTRUCTED_BY_USERS:
        names[name] = _signature_text(name, cls)
    if issubclass(cls, Exception):  # programs catch it by its bases too
        for base in cls.__mro__[1 : cls.__mro__.index(Exception)]:
            names[f"{name} as a {base.__name__}"] = NOT_CALLED

    for attribute in _attributes(cls):
        names[f"{name}.{attribute}"] = NOT_CALLED
    for full_name, member in public_members(name, cls).items():
        if not callable(member):
            names[full_name] = NOT_CALLED
            continue
        declared = inspect.getattr_static(cls, full_name.rpartition(".")[2])
        has_self = not isinstance(declared, staticmethod)
        names[full_name] = _signature_text(full_name, member, skip_self=has_self)
    return {name: signature for name, signature in names.items() if name not in INTERNAL}


def _attributes(cls: type) -> set[str]:
    """The public fields of a class, and the attributes that its methods set."""
    attributes: set[str] = set()
    for base in our_classes(cls):
        attributes.update(inspect.get_annotations(base))
        attributes.update(name for name, value in vars(base).items() if isinstance(value, str))
        for node in ast.walk(ast.parse(inspect.getsource(base))):
            match node:
                case ast.Attribute(value=ast.Name("self"), ctx=ast.Store()):
                    attributes.add(node.attr)
    return {name for name in attributes if not name.startswith("_")}


class _Code(str):
    """Text that a signature shows without quotation marks."""

    __repr__ = str.__str__


def _signature_text(name: str, function: Callable[..., object], skip_self: bool = False) -> str:
    """A signature without its annotations, such as "(X, y, *, level=0.95)"."""
    parameters = list(inspect.signature(function).parameters.values())
    if name in _OPTIONS_GO_TO and parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
        parameters[-1:] = _forwarded_options(name, taken=[taken.name for taken in parameters])

    bare_parameters = []
    for parameter in parameters[1:] if skip_self else parameters:
        if parameter.default is not parameter.empty:
            parameter = parameter.replace(default=_Code(_default_text(parameter.default)))
        bare_parameters.append(parameter.replace(annotation=parameter.empty))
    return str(inspect.Signature(bare_parameters))


def _forwarded_options(name: str, taken: list[str]) -> list[inspect.Parameter]:
    """The keywords that a function accepts through its **options."""
    options = []
    for parameter in inspect.signature(resolve_name(_OPTIONS_GO_TO[name])).parameters.values():
        if parameter.name not in ["self", *taken] and f"{name}({parameter.name})" not in INTERNAL:
            options.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
    return options


def _default_text(default: object) -> str:
    """A default as Python code, or "..." for an object that has no such form."""
    if inspect.isroutine(default) or inspect.isclass(default):
        return default.__name__
    try:
        return ast.unparse(ast.parse(repr(default), mode="eval"))
    except SyntaxError:
        return "..."


# The command


def _command_parser() -> argparse.ArgumentParser:
    """The parser that the command builds, taken just before it would parse."""
    parsers = []

    def intercept(parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        parsers.append(parser)
        raise SystemExit

    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", intercept):
        try:
            import_module(f"{PACKAGE}.cli").main([])
        except SystemExit:
            return parsers[0]
    raise RuntimeError("The command ended without parsing its arguments.")


def commands_of(parser: argparse.ArgumentParser, name: str = PACKAGE) -> dict[str, dict[str, Flag]]:
    """The flags of a command and of each subcommand. Positional arguments go by their numbers."""
    commands: dict[str, dict[str, Flag]] = {name: {}}
    position = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subcommand, subparser in action.choices.items():
                commands |= commands_of(subparser, f"{name} {subcommand}")
        elif not action.option_strings:
            position += 1
            commands[name][f"argument {position}"] = _flag(action)
        elif not isinstance(action, argparse._HelpAction):
            commands[name] |= dict.fromkeys(action.option_strings, _flag(action))
    return commands


def _flag(action: argparse.Action) -> Flag:
    flag = Flag()
    if action.default not in (None, argparse.SUPPRESS):
        flag["default"] = _default_text(action.default)
    if action.choices is not None:
        flag["choices"] = [str(choice) for choice in action.choices]
    if action.required:
        flag["required"] = True
    if action.nargs is not None:
        flag["nargs"] = action.nargs
    if isinstance(action, argparse._AppendAction):
        flag["repeats"] = True
    return flag


# The file


def as_json(surface: Surface) -> str:
    """JSON with one line for each name or flag."""

    def block(entries: dict[str, str], indent: str) -> str:
        lines = [f"{indent}  {json.dumps(key)}: {text}" for key, text in entries.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"

    names = {name: json.dumps(signature) for name, signature in surface["names"].items()}
    commands = {}
    for command, flags in surface["commands"].items():
        commands[command] = block({name: json.dumps(flag) for name, flag in flags.items()}, "    ")
    return block({"names": block(names, "  "), "commands": block(commands, "  ")}, "") + "\n"


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(
        prog="python -m tools.surface",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("name", help="the name of the file to write, without .json")
    parser.add_argument("--commit", help="the release to record (default: the working tree)")
    arguments = parser.parse_args()
    file = SURFACES / f"{arguments.name}.json"
    if file.exists():
        parser.error(f"{file.name} exists. A recorded surface is a promise, so give a new name.")

    with tempfile.TemporaryDirectory() as folder:
        if arguments.commit:
            archive = subprocess.check_output(
                ["git", "archive", arguments.commit, PACKAGE], cwd=ROOT
            )
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        sys.path.insert(0, folder if arguments.commit else str(ROOT))
        surface = current_surface()

    SURFACES.mkdir(exist_ok=True)
    file.write_text(as_json(surface), encoding="utf-8")
    print(f"Recorded {len(surface['names'])} names in {file.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
