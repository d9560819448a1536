"""The values of flags that may have the name of a curve in front, as in nir=snv."""

import re
from argparse import Namespace
from collections import Counter
from pathlib import Path

from btsinflrm.cli.curve_flags import (
    uses_of,
)
from btsinflrm.cli.messages import flag_name, keep_verbatim
from btsinflrm.inputs.names import listing
from btsinflrm.reading.curve_names import known_name, option_for
from btsinflrm.reading.curve_set import UNNAMED
from btsinflrm.reading.options import split_list

#: The flags for reading that may differ by curve, besides those that say which the curves are.
SETTINGS = ("id", "time", "grid", "table", "layout")
NAMED = re.compile(r"""(?P<name>[^=\[\]"'`]+)=(?P<rest>.+)""", re.DOTALL)


def named_path(text: str) -> tuple[str | None, Path]:
    """Split NAME=FILE, unless there is a file that is called so."""
    match = NAMED.fullmatch(text)
    if match is None or "/" in match["name"] or Path(text).exists():
        return None, Path(text)
    keep_verbatim([Path(match["rest"])])
    return match["name"], Path(match["rest"]).expanduser()  # no shell expands the ~ of a=~/b


def named_paths(arguments: Namespace, flag: str) -> list[tuple[str | None, Path]]:
    """Return each use of a flag for files, with any name in front."""
    return [named_path(use) for use in uses_of(arguments, flag)]


def by_name(flag: str, pairs: list[tuple[str, str]]) -> dict[str, str]:
    """Return the pairs as a dict, in which no name may stand twice."""
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise ValueError(f"{flag} has the name {name!r} twice; give each curve its own.")
    return dict(pairs)


def without_name(text: str, names: list[str]) -> tuple[str | None, str]:
    """Return the curve whose name stands in front, if any, and the rest of the text."""
    for equals_sign in re.finditer("=", text):
        name = known_name(text[: equals_sign.start()], names)
        if name:
            return name, text[equals_sign.end() :]
    return None, text


def setting_by_curve(
    flag: str, uses: list[str], names: list[str], default_names: list[str]
) -> str | dict[str, str] | None:
    """Return a flag's one value, or its value by curve. One without a name is the default."""
    if names == [UNNAMED]:
        return uses[-1] if uses else None
    pairs = [without_name(use, names) for use in uses]
    plain = [text for name, text in pairs if name is None]
    for text in plain:
        match = NAMED.fullmatch(text)
        if match and flag in ("grid", "layout", "preprocess"):
            raise unknown_curve(flag_name(flag), match["name"], names)
    if len(plain) > 1:
        raise ValueError(
            f"{flag_name(flag)} is given more than once. Say which of the curves {listing(names)} "
            f"each is for, as in {option_for(names[0], flag, plain[0])}."
        )
    if len(plain) == len(pairs):
        return plain[0] if plain else None
    named = by_name(flag_name(flag), [(name, text) for name, text in pairs if name])
    return (dict.fromkeys(default_names, plain[0]) if plain else {}) | named


def sparse_names(arguments: Namespace, names: list[str]) -> list[str]:
    """Return the curves that ``--sparse-curves`` names."""
    known = []
    for text in listed_names(uses_of(arguments, "sparse_curves"), names):
        name = known_name(text, names)
        if name is None and names != [UNNAMED]:
            raise unknown_curve("--sparse-curves", text, names)
        known.append(name or UNNAMED)
    return known


def listed_names(uses: list[str], names: list[str]) -> list[str]:
    """Split lists at their commas, but not the name of a curve that has one."""
    are_whole = [names == [UNNAMED] or known_name(use, names) is not None for use in uses]
    lists = [
        [use] if whole else split_list(use) for use, whole in zip(uses, are_whole, strict=True)
    ]
    return [text for texts in lists for text in texts]


def unknown_curve(flag: str, name: str, names: list[str]) -> ValueError:
    """Return the error for a name that no curve has."""
    return ValueError(f"No curve is called {name!r}, for {flag}; choose among {listing(names)}.")
