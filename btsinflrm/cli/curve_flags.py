"""The flags for several curves and sparse curves. Nothing heavy is imported here."""

from argparse import SUPPRESS, Action, ArgumentError, ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# Flags that are passed to `read_curves` under their own names.
LAYOUT_FLAGS = ("layout", "time", "value", "header")
TEXT_FLAGS = ("delimiter", "decimal", "encoding", "date_format")

COMMANDS_FOR_ANY_CURVES = ("fit", "predict", "validate")


class KeepEvery(Action):
    """Store a flag's last value as usual, and all its values for `uses_of`."""

    def __call__(self, _: ArgumentParser, arguments: Namespace, value: object, *__: object) -> None:
        setattr(arguments, f"every_{self.dest}", [*uses_of(arguments, self.dest), str(value)])
        setattr(arguments, self.dest, value)


class MergeByCurve(Action):
    """Store a flag's last value, but gather those that are for named curves in one dict."""

    def __call__(self, _: ArgumentParser, arguments: Namespace, value: object, *__: object) -> None:
        earlier = getattr(arguments, self.dest)
        if isinstance(earlier, dict) and isinstance(value, dict):
            value = earlier | value
        elif isinstance(earlier, dict) or (isinstance(value, dict) and earlier != self.default):
            raise ArgumentError(self, "name a curve each time, as in nir=5, or give it only once")
        setattr(arguments, self.dest, value)


class _Refuse(Action):
    """Stop at a flag that only other commands take, and say which."""

    def __call__(self, parser: ArgumentParser, *_: object) -> None:
        parser.error(only_one_curve(parser.prog, self.option_strings[0]))


def add_kinds_of_curves(parser: ArgumentParser, are_taken: bool) -> None:
    """Add the flags, or for a command that cannot take such curves, their refusal."""
    if not are_taken:
        for flag in ("--file", "--sparse", "--sparse-curves"):
            parser.add_argument(flag, action=_Refuse, nargs="?", help=SUPPRESS)
        return
    group = parser.add_argument_group(
        "several curves, and sparse curves",
        "For several curves of each unit, repeat --curves or --value, with optional names, as in "
        "--curves nir=NIR --curves uv=UVVIS. To give --grid, --id, --time, --table or --layout for "
        "one curve only, write NAME= before its value.",
    )
    group.add_argument(
        "--file",
        action=KeepEvery,
        type=Path,
        dest="files",
        metavar="[NAME=]FILE",
        help="a further curve of the same units, in another file; rows are matched by id; may be "
        "repeated",
    )
    group.add_argument(
        "--sparse",
        action="store_true",
        help="each unit is observed at a few times of its own, in a long table or in a wide one "
        "with gaps",
    )
    group.add_argument(
        "--sparse-curves",
        action=KeepEvery,
        metavar="A,B",
        help="the names of the curves that are sparse, where others are not",
    )


def refuse_repeats(arguments: Namespace) -> None:
    """Refuse several curves at once, if the command takes only one."""
    for flag in ("curves", "value"):
        if arguments.command not in COMMANDS_FOR_ANY_CURVES and len(uses_of(arguments, flag)) > 1:
            refusal = only_one_curve(f"btsinflrm {arguments.command}", f"more than one --{flag}")
            raise ValueError(f"{refusal}.")


def only_one_curve(command: str, flag: str) -> str:
    """Return the refusal of a flag that asks for several curves or sparse ones."""
    return (
        f"{command} takes one curve for each unit, on a shared grid, and so not {flag}. For "
        "several curves or sparse ones, use btsinflrm predict"
    )


def uses_of(arguments: Namespace, *flags: str) -> list[str]:
    """Return the different values that were given for some flags, in their order."""
    uses = [use for flag in flags for use in getattr(arguments, f"every_{flag}", [])]
    return list(dict.fromkeys(uses))


def values_of(arguments: Namespace, flags: Sequence[str]) -> dict[str, Any]:
    """Return the values of some flags, with None for any that the command does not have."""
    return {flag: getattr(arguments, flag, None) for flag in flags}
