"""Flags that several commands share. Nothing heavy is imported here, so that --help is quick."""

from argparse import ArgumentParser, Namespace, _ArgumentGroup, _MutuallyExclusiveGroup
from pathlib import Path
from typing import get_args

from btsinflrm import _options
from btsinflrm.cli import values
from btsinflrm.cli.curve_flags import KeepEvery, add_kinds_of_curves

PICTURES = ("png", "pdf", "svg", "jpg", "jpeg")
TABLE_FORMATS = ("table", "csv", "json")
DATA_HELP = (
    "a file of curves (text, Excel, Parquet, R, MATLAB, NumPy, JCAMP-DX, SPC or OPUS), or a "
    "folder or zip of spectra"
)


def add_single_response(parser: ArgumentParser, required: bool) -> None:
    """The response of a command that takes only one."""
    parser.add_argument(
        "--response",
        required=required,
        metavar="COLUMN",
        help="the column of the response, or its place in an R file, such as 'tecator$y$Fat'",
    )


def add_model(parser: ArgumentParser, response_required: bool) -> None:
    """What `fit` and `predict` need to fit an estimator."""
    model = parser.add_argument_group("the model")
    model.add_argument(
        "--response",
        action="append",
        required=response_required,
        metavar="COLUMN",
        help="the column of the response, which holds numbers or classes; for several "
        "responses, a list a,b, a range FIRST:LAST or the name of a matrix",
    )
    model.add_argument(
        "--covariates",
        action="append",
        metavar="A,B",
        help="the columns of further predictors, which hold numbers or categories",
    )
    model.add_argument(
        "--categories",
        action="append",
        metavar="A,B",
        help="those of the covariates, or the response, that hold categories even if they look "
        "like numbers, such as sites coded 1, 2, 3",
    )
    model.add_argument(
        "--subject",
        metavar="COLUMN",
        help="the column that says which rows are scans or visits of one subject, or 'none' "
        "(default: the id column, if its values repeat)",
    )
    model.add_argument(
        "--preprocess",
        action=KeepEvery,
        metavar="STEPS",
        help="steps to apply to every curve, such as snv,d1; the steps are snv, msc, detrend, "
        "smooth, d1, d2, savgol:WINDOW:DEGREE:DERIVATIVE, absorbance, crop:FROM:TO and auto, "
        "which lets the data choose among none, snv, d1, d2 and snv,d1. For one of several curves, "
        "write NAME=STEPS",
    )
    add_choices(model)
    model.add_argument(
        "--response-scale",
        choices=get_args(_options.ResponseScale),
        help="log fits the logarithm of a positive, skewed response; results are in the original "
        "units, and the estimate is the geometric mean (default: identity)",
    )
    model.add_argument(
        "--family",
        choices=get_args(_options.FamilyName),
        help="the kind of response: gaussian for measurements, binomial for classes, poisson "
        "for counts",
    )
    model.add_argument(
        "--resamples",
        type=int,
        dest="n_resamples",
        metavar="M",
        help="the number of bootstrap resamples (default: 1000)",
    )
    model.add_argument("--seed", type=int, metavar="N", help="the random seed (default: 0)")


def add_choices(group: _ArgumentGroup) -> None:
    """The flags that let the model bend, and the data choose. `chosen_options` reads them."""
    group.add_argument(
        "--nonlinear",
        action="store_true",
        default=None,
        help="fit a curved model, by adding a kernel to the linear one",
    )
    group.add_argument(
        "--auto",
        action="store_true",
        default=None,
        help="recommended for prediction: let the data choose the preprocessing, after any steps "
        "of --preprocess, and fit a curved model if the test of linearity rejects",
    )


def chosen_options(arguments: Namespace) -> tuple[str | None, _options.Nonlinear]:
    """Return an estimator's `preprocess` and `nonlinear`."""
    if not arguments.auto:
        return arguments.preprocess, bool(arguments.nonlinear)
    return with_auto(arguments.preprocess), arguments.nonlinear or "auto"


def with_auto(preprocess: str | None) -> str:
    """Return some steps of preprocessing, followed by the automatic choice."""
    steps = [step.strip().lower() for step in preprocess.split(",")] if preprocess else []
    if "auto" not in steps:
        steps.append("auto")
    return ",".join(steps)


def add_new_curves(parser: ArgumentParser, last_resort: str) -> _MutuallyExclusiveGroup:
    """Where the new curves come from. Return the flags of which only one may be given.

    `last_resort` says in the help which curves are used if no flag or empty response marks any.
    """
    new_curves = parser.add_argument_group(
        "new curves",
        f"By default these are the rows whose response is empty, or else {last_resort}.",
    )
    sources = new_curves.add_mutually_exclusive_group()
    sources.add_argument(
        "--new",
        action=KeepEvery,
        type=Path,
        metavar="FILE",
        help="a file of new curves; repeat it as NAME=FILE for one of several curves that has a "
        "file of its own",
    )
    sources.add_argument(
        "--group", metavar="COLUMN", help="use the mean curve of each group in this column"
    )
    new_curves.add_argument(
        "--new-curves",
        action=KeepEvery,
        metavar="CURVES",
        help="like --curves, for the file of --new",
    )
    new_curves.add_argument(
        "--new-table", action=KeepEvery, metavar="TABLE", help="like --table, for the file of --new"
    )
    return sources


def add_reading(parser: ArgumentParser, takes_any_curves: bool = False) -> None:
    """How to read the data. The flags are stored under the names of `read_curves`' arguments.

    Only a command that `takes_any_curves` takes several for each unit, and sparse ones.
    """
    _add_file_layout(parser)
    add_kinds_of_curves(parser, are_taken=takes_any_curves)
    _add_text_format(parser)
    _add_response_file(parser)


def add_output(parser: ArgumentParser) -> None:
    """Where a command's table and figure go."""
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write the table to this file, not to standard output",
    )
    parser.add_argument(
        "--format",
        choices=TABLE_FORMATS,
        help="the format of the table (default: table on standard output; in a file, json for "
        ".json, table for .txt, and otherwise csv)",
    )
    add_plot(parser)


def add_plot(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help=f"draw a figure in this file ({', '.join(PICTURES)})",
    )


def add_report(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="write a report as one self-contained .html page",
    )


def _add_file_layout(parser: ArgumentParser) -> None:
    layout = parser.add_argument_group(
        "finding the curves in a file", "These are rarely needed. An error names the one to give."
    )
    layout.add_argument(
        "--curves",
        action=KeepEvery,
        help="the columns of the curves, as FIRST:LAST, a pattern like 'wl*' or a list; or the "
        "name of a matrix",
    )
    layout.add_argument("--id", action=KeepEvery, help="the column that labels the curves")
    layout.add_argument(
        "--time", action=KeepEvery, help="in a long table, the column of grid points"
    )
    layout.add_argument(
        "--value", action=KeepEvery, help="in a long table, the column of the curves' values"
    )
    layout.add_argument(
        "--grid",
        action=KeepEvery,
        help="'even' to ignore the headers and space the points evenly, or the name of a vector of "
        "grid points in the file",
    )
    layout.add_argument(
        "--layout",
        action=KeepEvery,
        type=values.layout,
        metavar="{rows,columns}",
        help="whether the curves are the rows or the columns",
    )
    layout.add_argument(
        "--aggregate",
        choices=get_args(_options.Aggregate),
        help="in a long table, how to combine a response that varies within a curve",
    )
    layout.add_argument(
        "--table", "--sheet", action=KeepEvery, help="the Excel sheet or R data frame to read"
    )
    layout.add_argument(
        "--no-header",
        dest="header",
        action="store_false",
        help="the file has no header row; its columns are then named V1, V2, ...",
    )
    layout.add_argument(
        "--missing",
        choices=get_args(_options.Policy),
        help="for missing values in curves: stop with an error, drop those curves, or interpolate "
        "(default: raise)",
    )


def _add_text_format(parser: ArgumentParser) -> None:
    text = parser.add_argument_group("the format of a text file", "These too are rarely needed.")
    text.add_argument(
        "--delimiter", help="what separates the columns: one character, 'tab' or 'space'"
    )
    text.add_argument("--decimal", help="the decimal mark, '.' or ','")
    text.add_argument("--encoding", help="the character encoding, such as cp1250")
    text.add_argument("--date-format", help="the format of dates, such as %%d/%%m/%%Y")
    text.add_argument(
        "--na",
        action="append",
        default=[],
        help="a further spelling of a missing value, such as -999; may be repeated",
    )


def _add_response_file(parser: ArgumentParser) -> None:
    joining = parser.add_argument_group("a response in a second file")
    joining.add_argument(
        "--response-file", type=Path, metavar="FILE", help="a second table that holds the response"
    )
    joining.add_argument(
        "--response-table",
        "--response-sheet",
        metavar="TABLE",
        help="the Excel sheet or R data frame that holds the response: in --response-file, or else "
        "in the file of the curves",
    )
    joining.add_argument(
        "--join",
        choices=get_args(_options.Join),
        default="id",
        help="match its rows to the curves by id, or in the order in which they stand (default: "
        "id)",
    )
    joining.add_argument(
        "--rename-id",
        action="append",
        default=[],
        type=values.renaming,
        metavar="OLD=NEW",
        help="change an id of the response file to the curves' spelling; may be repeated",
    )
    joining.add_argument(
        "--unmatched",
        choices=get_args(_options.Unmatched),
        default="raise",
        help="for curves that the response file lacks: stop with an error, or leave their response "
        "empty (default: raise)",
    )
