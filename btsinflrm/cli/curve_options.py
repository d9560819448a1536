"""From flags that repeat, or that have NAME= in front, to the options by curve of `read_curves`.

A header, an address or a path may itself hold "=" or a comma. So a text is split only if the file
has nothing that it names as a whole.
"""

import re
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from os.path import isfile
from pathlib import Path
from typing import Any

from btsinflrm.cli.curve_flags import (
    COMMANDS_FOR_ANY_CURVES,
    TEXT_FLAGS,
    only_one_curve,
    uses_of,
    values_of,
)
from btsinflrm.cli.messages import flag_name, keep_verbatim
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import listing
from btsinflrm.reading import CurveData, CurveSet, dispatch, lookup
from btsinflrm.reading.curve_names import default_name, known_name, name_of_file, option_for
from btsinflrm.reading.curve_set import UNNAMED
from btsinflrm.reading.options import ReadOptions, split_list
from btsinflrm.reading.requests import all_names
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import Node

_SETTINGS = ("id", "time", "grid", "table", "layout")
_NAMED = re.compile(r"""(?P<name>[^=\[\]"'`]+)=(?P<rest>.+)""", re.DOTALL)


def named_path(text: str) -> tuple[str | None, Path]:
    """Split NAME=FILE, unless there is a file that is called so."""
    match = _NAMED.fullmatch(text)
    if match is None or "/" in match["name"] or Path(text).exists():
        return None, Path(text)
    keep_verbatim([Path(match["rest"])])
    return match["name"], Path(match["rest"]).expanduser()  # no shell expands the ~ of a=~/b


def settle_curves(arguments: Namespace) -> None:
    """Put the options for the training file in `arguments`: dicts by name for several curves."""
    is_in_data = _finder(arguments)
    files = _by_name(
        "--file",
        [(name or name_of_file(path), str(path)) for name, path in _paths(arguments, "files")],
    )
    curves = _selectors(uses_of(arguments, "curves"), is_in_data, "--curves")
    values = _selectors(_value_columns(arguments, is_in_data), is_in_data, "--value")
    _refuse_files_as_selectors(curves, is_in_data)
    named = [*curves, *values]
    sheets = [_NAMED.fullmatch(use) for use in uses_of(arguments, "table")]
    if not named and len(sheets) > 1 and all(sheets):
        named = [sheet["name"] for sheet in sheets if sheet]
    names = all_names(arguments.data, named, files)

    # Without any name, --curves beside --value is a mix-up of layouts, which the reader explains.
    is_mix_up = len(curves) == len(values) == 1 and len(names) == 2 and not _has_names(arguments)
    if len(names) == 1 or is_mix_up:
        arguments.curves = next(iter(curves.values()), arguments.curves)
        arguments.value = next(iter(values.values()), arguments.value)
        _settle_one(arguments, names)
        return
    if arguments.command not in COMMANDS_FOR_ANY_CURVES:
        refusal = only_one_curve(f"btsinflrm {arguments.command}", f"the curves {listing(names)}")
        raise ValueError(f"{refusal}.")

    arguments.curves, arguments.value, arguments.files = curves, values, files
    in_data = [name for name in names if name not in files]
    for flag in (*_SETTINGS, "preprocess"):
        uses = uses_of(arguments, flag)
        setattr(arguments, flag, _setting(flag, uses, names, in_data if flag == "table" else names))
    arguments.sparse = _sparse_names(arguments, names) or arguments.sparse


def options_for_new_curves(
    arguments: Namespace,
    like: CurveData | CurveSet | None,
    path: Path | None = None,
    has_saved_model: bool = False,
) -> tuple[Path, dict[str, Any]]:
    """Return the file with the new curves' variables, and the options by curve.

    That file is `path`, or else one of ``--new``. With a saved model, every flag is about the new
    curves. Otherwise only those are that start with ``--new``.
    """
    if not isinstance(like, CurveSet):
        if has_saved_model:
            _require_one_dense_curve(arguments)
        return path or arguments.new, {}

    names = list(like.curves)
    entries = _paths(arguments, "new")
    if path:
        entries.insert(0, (None, path))
    if has_saved_model:
        entries += [(name or name_of_file(f), f) for name, f in _paths(arguments, "files")]
    path, files = _files_of_new_curves(entries, names)
    uses = {flag: uses_of(arguments, f"new_{flag}") for flag in ("curves", "table")}
    options: dict[str, Any] = {"files": files}
    if has_saved_model:
        for flag in ("curves", *_SETTINGS):
            uses[flag] = uses_of(arguments, flag, f"new_{flag}")
        uses["value"] = _listed_names(uses_of(arguments, "value"), names)
        options["sparse"] = _sparse_names(arguments, names) or arguments.sparse

    in_first_file = [name for name in names if files.get(name, path) == path]
    for flag, texts in uses.items():
        if flag in ("curves", "value") and names != [UNNAMED]:
            options[flag] = _selectors_for_model(texts, like, flag_name(flag))
        else:
            options[flag] = _setting(
                flag, texts, names, in_first_file if flag == "table" else names
            )
    return path, options


def _paths(arguments: Namespace, flag: str) -> list[tuple[str | None, Path]]:
    return [named_path(use) for use in uses_of(arguments, flag)]


def _has_names(arguments: Namespace) -> bool:
    selectors = uses_of(arguments, "curves", "value")
    return bool(uses_of(arguments, "sparse_curves")) or any(map(_NAMED.fullmatch, selectors))


def _finder(arguments: Namespace) -> Callable[[str, str], bool]:
    """Return a test of whether a flag's text, as a whole, names something in the data file."""

    @cache
    def contents() -> Table | Node | None:
        flags = values_of(arguments, (*TEXT_FLAGS, "header", "response", "response_table"))
        flags["response_is_in_same_file"] = not arguments.response_file and bool(
            flags["response_table"]
        )
        table = arguments.table
        for sheet in dict.fromkeys([table, table and table.partition("=")[2], None]):
            options = ReadOptions(table=sheet or None, **flags)
            with suppress(ReadError):  # the read itself reports that
                return dispatch.load(arguments.data, options).contents.data
        return None

    def is_in_data(text: str, flag: str) -> bool:
        data = contents()
        is_there = lookup.is_in_file if flag == "--curves" else lookup.is_column_in_file
        return data is not None and is_there(data, text)

    return is_in_data


def _value_columns(arguments: Namespace, is_in_data: Callable[[str, str], bool]) -> list[str]:
    columns = []
    for use in uses_of(arguments, "value"):
        is_list = "," in use and not is_in_data(use, "--value")
        named = _NAMED.fullmatch(use)
        if is_list and named and is_in_data(named["rest"], "--value"):
            is_list = False
        columns += split_list(use) if is_list else [use]
    return list(dict.fromkeys(columns))


def _selectors(
    uses: list[str], is_in_data: Callable[[str, str], bool], flag: str
) -> dict[str, str]:
    """Return each matrix or set of columns under its given name, or else under its own."""
    own_names = {use: default_name(use) if flag == "--curves" else use for use in uses}
    n_called = Counter(own_names.values())
    pairs = []
    for use in filter(None, uses):
        match = _NAMED.fullmatch(use)
        if match and not is_in_data(use, flag):
            keep_verbatim(match.groups())
            pairs.append((match["name"].strip(), match["rest"]))
        else:
            pairs.append((own_names[use] if n_called[own_names[use]] == 1 else use, use))
    return _by_name(flag, pairs)


def _by_name(flag: str, pairs: list[tuple[str, str]]) -> dict[str, str]:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise ValueError(f"{flag} has the name {name!r} twice; give each curve its own.")
    return dict(pairs)


def _refuse_files_as_selectors(
    curves: dict[str, str], is_in_data: Callable[[str, str], bool]
) -> None:
    for name, selector in curves.items():
        if isfile(selector) and not is_in_data(selector, "--curves"):
            example = option_for(name_of_file(Path(name)), "files", selector)
            raise ValueError(
                f"--curves names columns or a matrix, but {selector!r} is a file. For a curve in "
                f"another file, give {example}."
            )


def _settle_one(arguments: Namespace, names: list[str]) -> None:
    """One curve needs no name, so any is taken off. Of a flag that repeats, the last counts."""
    for flag in (*_SETTINGS, "preprocess"):
        text = getattr(arguments, flag, None)
        if text:
            setattr(arguments, flag, _split(text, names)[1])
    if "=" in (getattr(arguments, "preprocess", None) or ""):
        raise _unknown_curve("--preprocess", arguments.preprocess.partition("=")[0], names)
    arguments.files = None
    arguments.sparse = bool(_sparse_names(arguments, names) or arguments.sparse)


def _split(text: str, names: list[str]) -> tuple[str | None, str]:
    """Return the curve whose name stands in front, if any, and the rest of the text."""
    for equals_sign in re.finditer("=", text):
        name = known_name(text[: equals_sign.start()], names)
        if name:
            return name, text[equals_sign.end() :]
    return None, text


def _setting(
    flag: str, uses: list[str], names: list[str], default_names: list[str]
) -> str | dict[str, str] | None:
    """Return a flag's one value, or its value by curve. One without a name is the default."""
    if names == [UNNAMED]:
        return uses[-1] if uses else None
    pairs = [_split(use, names) for use in uses]
    plain = [text for name, text in pairs if name is None]
    for text in plain:
        match = _NAMED.fullmatch(text)
        if match and flag in ("grid", "layout", "preprocess"):
            raise _unknown_curve(flag_name(flag), match["name"], names)
    if len(plain) > 1:
        raise ValueError(
            f"{flag_name(flag)} is given more than once. Say which of the curves {listing(names)} "
            f"each is for, as in {option_for(names[0], flag, plain[0])}."
        )
    if len(plain) == len(pairs):
        return plain[0] if plain else None
    by_name = _by_name(flag_name(flag), [(name, text) for name, text in pairs if name])
    return (dict.fromkeys(default_names, plain[0]) if plain else {}) | by_name


def _sparse_names(arguments: Namespace, names: list[str]) -> list[str]:
    sparse_names = []
    for text in _listed_names(uses_of(arguments, "sparse_curves"), names):
        name = known_name(text, names)
        if name is None and names != [UNNAMED]:
            raise _unknown_curve("--sparse-curves", text, names)
        sparse_names.append(name or UNNAMED)
    return sparse_names


def _listed_names(uses: list[str], names: list[str]) -> list[str]:
    """Split lists at their commas, but not the name of a curve that has one."""
    are_whole = [names == [UNNAMED] or known_name(use, names) is not None for use in uses]
    lists = [
        [use] if whole else split_list(use) for use, whole in zip(uses, are_whole, strict=True)
    ]
    return [text for texts in lists for text in texts]


def _unknown_curve(flag: str, name: str, names: list[str]) -> ValueError:
    return ValueError(f"No curve is called {name!r}, for {flag}; choose among {listing(names)}.")


def _selectors_for_model(uses: list[str], like: CurveSet, flag: str) -> dict[str, str] | None:
    """Return where a model's curves are. Each is named, or is called as it was in training."""
    names = list(like.curves)
    name_of_place = {lookup.training_place(curve): name for name, curve in like.curves.items()}
    pairs = []
    for use in uses:
        name, text = _split(use, names)
        name = name or name_of_place.get(use) or known_name(default_name(use), names)
        if name is None and len(names) > 1:
            raise ValueError(
                f"The model has the curves {listing(names)}. Say which of them {use!r} is, by "
                "writing its name and = in front."
            )
        pairs.append((name or names[0], text))
    return _by_name(flag, pairs) or None


def _files_of_new_curves(
    entries: list[tuple[str | None, Path]], names: list[str]
) -> tuple[Path, dict[str, str]]:
    """Return the first file, and the file of each curve that names one."""
    unnamed = [path for name, path in entries if name is None]
    pairs = [(name, path) for name, path in entries if name is not None]
    if names == [UNNAMED] and not pairs:
        return unnamed[-1], {}
    if len(unnamed) > 1:
        raise ValueError(
            f"--new has several files without a name. Say which of the curves {listing(names)} is "
            f"in each further one, as in {option_for(names[-1], 'new', str(unnamed[-1]))}."
        )
    files = []
    for name, path in pairs:
        known = known_name(name, names)
        if known is None and names == [UNNAMED]:
            raise ValueError(f"The model has one curve, without a name. Give only the file {path}.")
        if known is None:
            raise _unknown_curve(f"the file {path}", name, names)
        files.append((known, str(path)))
    return (unnamed or [pairs[0][1]])[0], _by_name("The list of files", files)


def _require_one_dense_curve(arguments: Namespace) -> None:
    is_sparse = arguments.sparse or uses_of(arguments, "sparse_curves")
    are_several = any(len(uses_of(arguments, flag)) > 1 for flag in ("curves", "value"))
    if is_sparse or are_several or arguments.files:
        kind = "sparse" if is_sparse else "several"
        raise ValueError(
            f"The model was fitted on one curve for each unit, on a grid, so it cannot take {kind} "
            "curves. Fit a model on such curves."
        )
