"""Reading the file of new curves, for a saved model or beside the training data."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from btsinflrm.cli.curve_flags import LAYOUT_FLAGS, TEXT_FLAGS, values_of
from btsinflrm.cli.gaps import Data, curves_of, without_gaps
from btsinflrm.cli.model_curves import training_curves
from btsinflrm.cli.new_curve_options import options_for_new_curves
from btsinflrm.errors import ReadError
from btsinflrm.estimators.core import intakes
from btsinflrm.inputs.groups import as_guess, is_guess
from btsinflrm.reading import CurveData, CurveSet, read_curves
from btsinflrm.reading.curve_names import FOR_THE_CURVE
from btsinflrm.reading.options import NO_HEADER_ABOVE_COLUMNS

if TYPE_CHECKING:  # the command `intervals` has no need of scikit-learn, which is slow to import
    from btsinflrm.estimators.base import CurveEstimator

_RESPONSE_FLAGS = ("response_file", "response_table", "join", "unmatched", "aggregate")

_NAME_THE_COLUMNS = "Without headers, say which columns are the curves: --curves."
_POINTS_IN_A_COLUMN = re.compile("spectrum|curves in columns|long table")  # in the reader's notes
_NAME_THE_CURVES = "Without headers, say which columns of --new are curves: --new-curves."
_OPTION_WITH_OWN_FLAG = re.compile(r'(?<= )(curves|table)=(?:("[^"]*")|(?=[\s.,;]))')
_OWN_OPTIONS_BY_CURVE = {"curves": "new_curves", "table": "new_table", "files": "new"}
_COLUMN_WITHOUT_HEADER = re.compile(r"V\d")
_SIZE_RATIO = 30  # about half way, on a log scale, to the 1000 that a wrong decimal mark gives
_BYTES_TO_TELL_ENCODING = 1_000_000
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")


def read_for_model(
    arguments: argparse.Namespace,
    estimator: CurveEstimator,
    path: Path | None = None,
    response: str | Sequence[str] | None = None,
) -> CurveData | CurveSet:
    """Read a file with the model's points and covariates: `path`, or else that of ``--new``.

    With `response`, the measured responses are read too. Rows where they are empty are kept.
    """
    training = intakes(estimator)[0].training
    arguments.missing = arguments.missing or training.origin.policy
    like = training_curves(estimator)

    # There is no other file, so every flag describes this one.
    options = values_of(arguments, (*LAYOUT_FLAGS, *TEXT_FLAGS, "na", "id", "grid"))
    options["curves"] = arguments.curves or getattr(arguments, "new_curves", None)
    options["table"] = arguments.table or getattr(arguments, "new_table", None)
    path, by_curve = options_for_new_curves(arguments, like, path, has_saved_model=True)
    options |= by_curve
    must_give_points = not arguments.header and not options["curves"]
    if must_give_points and like is None:
        raise ValueError(_NAME_THE_COLUMNS)

    categories = [item.name for item in training.covariates if item.categories is not None]
    if response:
        options |= values_of(arguments, _RESPONSE_FLAGS)
        options["rename_id"] = dict(arguments.rename_id)
        classes = training.response.classes
        if classes is not None and classes.dtype.kind in "OU":
            categories += [response] if isinstance(response, str) else response

    named_subject = getattr(arguments, "subject", None)
    options |= {
        "response": response,
        "like": like,
        "covariates": [covariate.name for covariate in training.covariates],
        "categories": categories,
        "subject": named_subject or (training.origin.groups_name if like else None) or None,
        "progress": sys.stderr.isatty(),
    }
    if must_give_points:
        new = _read_without_headers(path, options, _NAME_THE_COLUMNS)
    else:
        new = read_curves(path, **options)
    _require_named_subject(new, named_subject, path)
    if new.subjects is not None and not named_subject:  # it was read only because the model has it
        new = replace(new, subjects=as_guess(new.subjects))
    new = without_gaps(new, path, arguments.missing)[0]
    if like is None:
        remark = "The model's points have no names, so they are matched by position."
        return replace(new, notes=(*new.notes, remark))
    return new


def read_beside_data(arguments: argparse.Namespace, training: Data) -> Data:
    """Read the file of ``--new`` onto the points of the training data.

    The flags describe the training file, which this one need not be like. So if they do not fit
    it, it is read without them.
    """
    subject = None if training.subjects is None else str(training.subjects.name)
    covariates = [] if training.covariates is None else [str(name) for name in training.covariates]
    shared_options: dict[str, Any] = {
        "like": training,
        "covariates": covariates,
        "subject": getattr(arguments, "subject", None) or subject,
        "curves": arguments.new_curves,
        "table": arguments.new_table,
        "grid": arguments.grid,
        "na": arguments.na,
        "progress": sys.stderr.isatty(),
    }
    arguments.new, by_curve = options_for_new_curves(arguments, training)
    shared_options |= by_curve

    messages = []
    for options in _ways_to_read(arguments, is_set=isinstance(training, CurveSet)):
        try:
            if options.get("header") is False and not arguments.new_curves:
                new = _read_without_headers(
                    arguments.new, shared_options | options, _NAME_THE_CURVES
                )
            else:
                new = _read_with_any_header(arguments.new, shared_options | options)
        except ReadError as error:
            messages.append(str(error))
            continue
        if "decimal" in options and not _is_of_like_size(new, training):
            new = _with_other_decimal_mark(arguments.new, shared_options | options) or new
        return without_gaps(cast("Data", new), arguments.new, arguments.missing)[0]
    raise ReadError(_account_of(messages, arguments.new))


def _read_with_any_header(path: Path, options: dict[str, Any]) -> CurveData | CurveSet:
    """Read a file, also if it proves to be curves in columns without a header."""
    try:
        return read_curves(path, **options)
    except ReadError as error:
        if NO_HEADER_ABOVE_COLUMNS not in str(error):
            raise
    options = options | {"header": False, "layout": "columns", "time": None}
    return read_curves(path, **options)


def _read_without_headers(
    path: Path, options: dict[str, Any], refusal: str
) -> CurveData | CurveSet:
    """Read a file without headers, if a column gives its points. Rows could hold anything."""
    try:
        new = read_curves(path, **options)
    except ReadError as error:
        if options.get("layout") == "columns" or options.get("value"):
            raise
        cause = str(error).removeprefix(f"{path}: ")
        raise ReadError(f"{refusal} As it is, it cannot be read: {cause}") from None
    if not _POINTS_IN_A_COLUMN.search(new.notes[0].removeprefix(path.name)):
        raise ReadError(refusal)
    return new


def _ways_to_read(arguments: argparse.Namespace, is_set: bool) -> list[dict[str, Any]]:
    """The options to try in turn: all those of the training file, then fewer, and then none."""
    layout = {flag: value for flag, value in values_of(arguments, LAYOUT_FLAGS).items() if value}
    layout.pop("header", None)
    if not arguments.header:
        layout["header"] = False
    if arguments.value or (is_set and arguments.id):  # the rows of a set are matched by id
        layout["id"] = arguments.id
    text = {flag: value for flag, value in values_of(arguments, TEXT_FLAGS).items() if value}
    # A code page such as cp1250 would read Unicode without an error, but with the wrong letters.
    if arguments.encoding and _is_unicode(arguments.new):
        del text["encoding"]

    encoding = {"encoding": text["encoding"]} if "encoding" in text else {}
    ways = []
    for text_options in (text, encoding):
        for options in (layout | text_options, text_options):
            if options not in ways:
                ways.append(options)
    if arguments.header and _COLUMN_WITHOUT_HEADER.match(arguments.new_curves or ""):
        ways.insert(1, ways[0] | {"header": False})
    return ways


def _is_of_like_size(new: CurveData | CurveSet, training: CurveData | CurveSet) -> bool:
    return all(
        training_size / _SIZE_RATIO <= new_size <= training_size * _SIZE_RATIO
        for new_size, training_size in zip(_sizes(new), _sizes(training), strict=True)
    )


def _sizes(data: CurveData | CurveSet) -> list[float]:
    """The typical size of each curve's values."""
    tables = [
        curve.X if isinstance(curve, CurveData) else curve.to_frame().iloc[:, -1:]
        for curve in curves_of(data).values()
    ]
    return [float(table.abs().median().median()) for table in tables]


def _with_other_decimal_mark(path: Path, options: dict[str, Any]) -> CurveData | CurveSet | None:
    """The file with the other decimal mark, if its values then are like the training curves'.

    With a decimal comma, the 1.074 of a file that has decimal points is read as a thousand and 74.
    """
    mark = "." if options["decimal"] == "," else ","
    other_options: dict[str, Any] = options | {"decimal": mark}
    try:
        new = read_curves(path, **other_options)
    except ReadError:
        return None
    if not _is_of_like_size(new, options["like"]):
        return None
    remark = f'Its decimal mark is taken as "{mark}", which gives values like the training data.'
    return replace(new, notes=(*new.notes, remark))


def _is_unicode(path: Path) -> bool:
    """Whether a file shows by its bytes that it is UTF-16, or UTF-8 beyond ASCII."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_BYTES_TO_TELL_ENCODING)
    if start.startswith(_UTF16_MARKS):
        return True
    whole_lines = start.rpartition(b"\n")[0]
    try:
        return not whole_lines.decode().isascii()
    except UnicodeDecodeError:
        return False


def _account_of(messages: list[str], path: Path) -> str:
    """One message for the failures to read a file with the training file's flags and without."""
    with_flags, without_flags = (messages[i].removeprefix(f"{path}: ") for i in (0, -1))
    is_on_one_of_several = with_flags.startswith(FOR_THE_CURVE)  # and so names that curve's file
    cause = with_flags
    if without_flags != with_flags:
        cause += f" Read without the flags of the training file, it fails too: {without_flags}"
    cause = cause.replace("give header=False", "name the columns as in --new-curves V1:V30")
    cause = _OPTION_WITH_OWN_FLAG.sub(_flag_for_new_file, cause)
    if not is_on_one_of_several:
        return f"{path}: {cause}"
    for option, own_option in _OWN_OPTIONS_BY_CURVE.items():
        cause = cause.replace(f' {option}={{"', f' {own_option}={{"')
    return cause


def _flag_for_new_file(option: re.Match[str]) -> str:
    name, value = option.groups()
    return f"--new-{name} {value}" if value else f"--new-{name}"


def _require_named_subject(new: CurveData | CurveSet, name: str | None, path: Path) -> None:
    """The model's own column of subjects may be absent, but not one that the user has named."""
    if not name or name == "none":
        return
    if new.subjects is None or is_guess(new.subjects):
        raise ReadError(f"{path}: No column {name!r} for subject=; correct it, or leave it out.")
