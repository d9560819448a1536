"""Writing tables and figures, to standard output or to a file."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from btsinflrm._files import write_atomically
from btsinflrm._text import printable
from btsinflrm.cli.serialising import as_csv, as_json
from btsinflrm.cli.shared_flags import PICTURES
from btsinflrm.display.axes import pyplot
from btsinflrm.display.pictures import as_bytes

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_FORMAT_OF_SUFFIX = {".txt": "table", ".json": "json"}  # any other file gets CSV
_BINARY_SUFFIXES = (".xlsx", ".xls", ".parquet", ".rds", ".rda", ".rdata")


def require_writable(
    output: Path | None,
    plot: Path | None,
    inputs: Sequence[Path],
    report: Path | None = None,
    model: Path | None = None,
) -> None:
    """Check the files that a command will write, so that no work is lost to a mistyped path.

    `output` is a table's file, and `model` is what --output names instead when a model is saved.
    If there is to be a plot, this also loads matplotlib and sets it to draw without a screen.
    """
    paths_by_flag = {"--output": output or model, "--plot": plot, "--report": report}
    paths_in_use = list(inputs)
    for flag, path in paths_by_flag.items():
        if path is not None:
            _require_free_path(flag, path, paths_in_use, inputs)
            paths_in_use.append(path)

    if output and output.suffix.lower() in _BINARY_SUFFIXES:
        raise ValueError(f"--output writes text, not {output.suffix}; use .csv, .json or .txt.")
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--report {report} must end in .html.")
    if plot:
        if _picture_format(plot) not in PICTURES:
            raise ValueError(f"--plot {plot} must end in one of {', '.join(PICTURES)}.")
        pyplot().switch_backend("agg")


def emit(
    table: pd.DataFrame, form: str | None, path: Path | None = None, *, all_digits: bool = False
) -> None:
    """Write a table as "csv", "json" or an aligned "table". By default the path decides which.

    Only the aligned table is rounded, and with `all_digits` it is not.
    """
    form = form or _default_format(path)
    if form == "csv":
        text = as_csv(table)
    elif form == "json":
        text = as_json(table)
    else:
        text = _aligned(table, all_digits)
    write(text, path)


def write(text: str, path: Path | None = None) -> None:
    """Write text to a file or to standard output, with control codes replaced.

    JSON has already escaped its control codes, so it is the one format that keeps them.
    """
    if path:
        write_atomically(path, printable(text).encode())
    else:
        sys.stdout.write(printable(text))


def save_figure(figure: "FigureBase", path: Path) -> None:
    """Write a figure in the format that the path's ending names, and close it."""
    write_atomically(path, as_bytes(figure, _picture_format(path)))
    pyplot().close(figure)


def _aligned(table: pd.DataFrame, all_digits: bool) -> str:
    """Return a table with its columns aligned to the right, but for the sentences in `reason`."""
    number_format = "{:.17g}" if all_digits else "{:.6g}"
    has_reasons = table.columns[-1] == "reason"
    cells = table.iloc[:, :-1] if has_reasons else table
    text = cells.to_string(index=False, float_format=number_format.format)
    if not has_reasons:
        return f"{text}\n"
    reasons = ["reason", *table.iloc[:, -1].fillna("")]
    lines = zip(text.split("\n"), reasons, strict=True)
    return "".join(f"{line}  {reason}".rstrip() + "\n" for line, reason in lines)


def _require_free_path(
    flag: str, path: Path, paths_in_use: Sequence[Path], inputs: Sequence[Path]
) -> None:
    """Refuse a path that cannot be written, or whose file the command reads or writes already."""
    if any(_same_file(path, other) for other in paths_in_use):
        raise ValueError(f"{flag} {path} is already an input or output; choose another name.")

    folder = path.resolve().parent
    if path.exists() and any(_same_file(folder, other) for other in inputs):
        raise ValueError(f"{flag} {path} is a file of an input folder; choose another name.")
    if path.exists() and not path.is_file():
        raise ValueError(f"{flag} {path} is not a regular file; give a file name.")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"{flag} {path}: its folder does not exist or cannot be written.")


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)  # this also sees hard links
    return first.resolve() == second.resolve()


def _picture_format(path: Path) -> str:
    return path.suffix.removeprefix(".").lower()


def _default_format(path: Path | None) -> str:
    if path is None:
        return "table"
    return _FORMAT_OF_SUFFIX.get(path.suffix.lower(), "csv")
