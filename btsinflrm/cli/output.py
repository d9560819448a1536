"""Tables and figures, to standard output or to a file."""

import json
import os
import sys
from collections.abc import Sequence
from math import inf
from pathlib import Path
from typing import Any

import pandas as pd

from btsinflrm._files import write_atomically
from btsinflrm._text import printable
from btsinflrm.cli.flags import PICTURES
from btsinflrm.display.axes import pyplot
from btsinflrm.display.pictures import as_bytes

_FORMAT_OF_SUFFIX = {".txt": "table", ".json": "json"}
_NOT_WRITTEN = (".xlsx", ".xls", ".parquet", ".rds", ".rda", ".rdata")
_FORMULA = r"[\s]*[=+\-@]|[\t\r]"
_PLAIN_NUMBER = r"[-+]\d+(?:\.\d+)?"


def require_writable(
    output: Path | None,
    plot: Path | None,
    inputs: Sequence[Path],
    report: Path | None = None,
    model: Path | None = None,
) -> None:
    """Checked before any work, so that none is lost to a mistyped path."""
    taken = list(inputs)
    for flag, path in (("--output", output or model), ("--plot", plot), ("--report", report)):
        if path is None:
            continue
        if any(_same_file(path, other) for other in taken):
            raise ValueError(f"{flag} {path} is already an input or output; choose another name.")
        if path.exists() and any(_same_file(path.resolve().parent, other) for other in inputs):
            raise ValueError(f"{flag} {path} is a file of an input folder; choose another name.")
        if path.exists() and not path.is_file():
            raise ValueError(f"{flag} {path} is not a regular file; give a file name.")
        if not path.resolve().parent.is_dir() or not os.access(path.resolve().parent, os.W_OK):
            raise ValueError(f"{flag} {path}: its folder does not exist or cannot be written.")
        taken.append(path)
    if output and output.suffix.lower() in _NOT_WRITTEN:
        raise ValueError(f"--output writes text, not {output.suffix}; use .csv, .json or .txt.")
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--report {report} must end in .html.")
    if plot:
        if plot.suffix[1:].lower() not in PICTURES:
            raise ValueError(f"--plot {plot} must end in one of {', '.join(PICTURES)}.")
        pyplot().switch_backend("agg")


def emit(table: pd.DataFrame, form: str | None, path: Path | None = None) -> None:
    form = form or (_FORMAT_OF_SUFFIX.get(path.suffix.lower(), "csv") if path else "table")
    if form == "csv":
        text = table.apply(_kept_as_text).to_csv(index=False, lineterminator="\n")
    elif form == "json":
        records = (
            table.astype(object)
            .where(table.notna() & ~table.isin([inf, -inf]), None)
            .to_dict("records")
        )
        text = json.dumps(records, indent=1) + "\n"
    else:
        text = table.to_string(index=False, float_format="{:.6g}".format) + "\n"
    write(text, path)


def write(text: str, path: Path | None = None) -> None:
    """JSON escapes control codes, and so is the one format that keeps them."""
    if path:
        write_atomically(path, printable(text).encode())
    else:
        sys.stdout.write(printable(text))


def save_figure(figure: Any, path: Path) -> None:
    write_atomically(path, as_bytes(figure, path.suffix[1:].lower()))
    pyplot().close(figure)


def _kept_as_text(column: pd.Series) -> pd.Series:
    """A leading apostrophe stops a spreadsheet from running a label as a formula."""
    if not pd.api.types.is_string_dtype(column):
        return column
    risky = column.str.match(_FORMULA) & ~column.str.fullmatch(_PLAIN_NUMBER)
    return column.mask(risky, "'" + column).str.replace("\r", " ")


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()
