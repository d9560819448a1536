"""Converters from a flag's text to its value, with messages that say what is wanted."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import TypeAlias, TypeVar, get_args

from btsinflrm._options import Layout

Item = TypeVar("Item")
Windows: TypeAlias = int | list[list[float]]

_LEVEL_OR_RANGE = re.compile(r"\s*(?P<first>\d+)(?::(?P<last>\d+))?\s*")
_HIGHEST_LEVEL = 100_000  # so that a mistyped range cannot fill the memory


def levels(text: str) -> list[int]:
    """Truncation levels, written as 3, as 3,5, or as a range 3:6 that includes both ends."""
    refusal = f"{text!r} is not a list of truncation levels from 1 up, like 4 or 4,6 or 4:8"
    all_levels: list[int] = []
    for part in text.split(","):
        match = _LEVEL_OR_RANGE.fullmatch(part)
        if match is None:
            raise ArgumentTypeError(refusal)

        first = int(match["first"])
        last = int(match["last"] or first)
        if not 1 <= first <= last <= _HIGHEST_LEVEL:
            raise ArgumentTypeError(refusal)
        all_levels += range(first, last + 1)
    return all_levels


def level_or(keyword: str, several: bool = False) -> Callable[[str], str | int | list[int]]:
    """A converter that takes the keyword or one truncation level, or with `several`, a list."""
    pattern = r"[\d,: ]+" if several else r"\d+"

    def convert(text: str) -> str | int | list[int]:
        if text == keyword:
            return text
        if not re.fullmatch(pattern, text):
            raise ArgumentTypeError(f"{text!r} is neither {keyword!r} nor a whole number")
        return levels(text) if several else int(text)

    return convert


def study_k(text: str) -> str | int | list[int]:
    """A study's truncation level for the residuals: a whole number, "cv" or "paper"."""
    if text == "paper":
        return text
    return level_or("cv")(text)


def renaming(text: str) -> tuple[str, str]:
    """An old and a new spelling, written as OLD=NEW."""
    old, _, new = text.partition("=")
    if not old or not new:
        raise ArgumentTypeError(f"{text!r} is not of the form OLD=NEW")
    return old, new


def layout(text: str) -> str:
    """Where the curves lie, perhaps after the name of one of several: rows, or nir=columns."""
    choices = get_args(Layout)
    if text.rpartition("=")[2] not in choices:
        raise ArgumentTypeError(f"invalid choice: {text!r} (choose from {', '.join(choices)})")
    return text


def list_of(convert: Callable[[str], Item]) -> Callable[[str], list[Item]]:
    """A converter that splits its text at commas, and applies `convert` to each part."""

    def convert_each(text: str) -> list[Item]:
        try:
            return [convert(part.strip()) for part in text.split(",")]
        except ValueError:
            raise ArgumentTypeError(f"{text!r} is not numbers separated by commas") from None

    return convert_each


def windows(text: str) -> Windows:
    """Windows of the grid: their number, or their ends, written as 900:950,950:990."""
    try:
        if text.isdecimal():
            return int(text)
        return [_window(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither a count nor like 900:950,950:990") from None


def windows_by_curve(text: str) -> Windows | dict[str, Windows]:
    """Windows of the grid, perhaps after the name of one of several curves, as in nir=900:950."""
    name, _, rest = text.rpartition("=")
    return {name: windows(rest)} if name else windows(text)


def _window(text: str) -> list[float]:
    start, end = text.split(":")
    return [float(start), float(end)]
