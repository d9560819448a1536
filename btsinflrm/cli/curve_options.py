"""From flags that repeat, or that have NAME= in front, to the options by curve of `read_curves`.

A header, an address or a path may itself hold "=" or a comma. So a text is split only if the file
has nothing that it names as a whole.
"""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from os.path import isfile
from pathlib import Path

from btsinflrm.cli.curve_flags import (
    COMMANDS_FOR_ANY_CURVES,
    TEXT_FLAGS,
    only_one_curve,
    uses_of,
    values_of,
)
from btsinflrm.cli.messages import keep_verbatim
from btsinflrm.cli.named_values import (
    NAMED,
    SETTINGS,
    by_name,
    named_paths,
    setting_by_curve,
    sparse_names,
    unknown_curve,
    without_name,
)
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import listing
from btsinflrm.reading import dispatch, lookup
from btsinflrm.reading.curve_names import default_name, name_of_file, option_for
from btsinflrm.reading.options import ReadOptions, split_list
from btsinflrm.reading.requests import all_names
from btsinflrm.reading.table import Table
from btsinflrm.reading.tree import Node


def settle_curves(arguments: Namespace) -> None:
    """Put the options for the training file in `arguments`: dicts by name for several curves."""
    is_in_data = _finder(arguments)
    files = by_name(
        "--file",
        [(name or name_of_file(path), str(path)) for name, path in named_paths(arguments, "files")],
    )
    curves = _selectors(uses_of(arguments, "curves"), is_in_data, "--curves")
    values = _selectors(_value_columns(arguments, is_in_data), is_in_data, "--value")
    _refuse_files_as_selectors(curves, is_in_data)
    if len(files) == 1:
        files = _with_columns_of_other_file(files, curves, values, is_in_data)
    named = [*curves, *values]
    sheets = [NAMED.fullmatch(use) for use in uses_of(arguments, "table")]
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
    for flag in (*SETTINGS, "preprocess"):
        uses = uses_of(arguments, flag)
        setattr(
            arguments,
            flag,
            setting_by_curve(flag, uses, names, in_data if flag == "table" else names),
        )
    arguments.sparse = sparse_names(arguments, names) or arguments.sparse


def _has_names(arguments: Namespace) -> bool:
    selectors = uses_of(arguments, "curves", "value")
    return bool(uses_of(arguments, "sparse_curves")) or any(map(NAMED.fullmatch, selectors))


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
        if arguments.data.is_fifo():  # a look would leave nothing to read
            return True
        data = contents()
        is_there = lookup.is_in_file if flag == "--curves" else lookup.is_column_in_file
        return data is not None and is_there(data, text)

    return is_in_data


def _value_columns(arguments: Namespace, is_in_data: Callable[[str, str], bool]) -> list[str]:
    columns = []
    for use in uses_of(arguments, "value"):
        is_list = "," in use and not is_in_data(use, "--value")
        named = NAMED.fullmatch(use)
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
        match = NAMED.fullmatch(use)
        if match and not is_in_data(use, flag):
            keep_verbatim(match.groups())
            pairs.append((match["name"].strip(), match["rest"]))
        else:
            pairs.append((own_names[use] if n_called[own_names[use]] == 1 else use, use))
    return by_name(flag, pairs)


def _with_columns_of_other_file(
    files: dict[str, str],
    curves: dict[str, str],
    values: dict[str, str],
    is_in_data: Callable[[str, str], bool],
) -> dict[str, str]:
    """Return the file of each curve, where columns of values that DATA lacks are in the other."""
    [(file_name, path)] = files.items()
    elsewhere = [name for name in values if not is_in_data(values[name], "--value")]
    if not elsewhere or file_name in curves or file_name in values:
        elsewhere.append(file_name)  # it is a curve itself, and not only the file of those columns
    return dict.fromkeys(elsewhere, path)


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
    for flag in (*SETTINGS, "preprocess"):
        text = getattr(arguments, flag, None)
        if text:
            setattr(arguments, flag, without_name(text, names)[1])
    if "=" in (getattr(arguments, "preprocess", None) or ""):
        raise unknown_curve("--preprocess", arguments.preprocess.partition("=")[0], names)
    arguments.files = None
    arguments.sparse = bool(sparse_names(arguments, names) or arguments.sparse)
