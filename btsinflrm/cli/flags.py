"""Every command's flags. Nothing heavy is imported here, so that --help is quick."""

import shlex
from argparse import Action, ArgumentParser
from pathlib import Path
from typing import Any, get_args

from btsinflrm import _options as allowed
from btsinflrm.cli import values

PICTURES = ("png", "pdf", "svg", "jpg", "jpeg")
_DATA = "text, Excel, Parquet, R, MATLAB, NumPy or JCAMP-DX; or a folder or zip of spectra"
_TEXT_OPTIONS = {
    "--curves": "their columns: FIRST:LAST, a pattern like 'wl*' or a list; or a matrix",
    "--id": "the column that labels the curves",
    "--time": "a long table's column of grid points",
    "--value": "a long table's column of values",
    "--grid": "'even' to ignore the headers, or the name of a vector in the file",
    "--delimiter": "one character, 'tab' or 'space'",
    "--decimal": "'.' or ','",
    "--encoding": "such as cp1250",
    "--date-format": "such as %%d/%%m/%%Y",
}


class _PrintRecorder(Action):
    def __call__(self, parser: ArgumentParser, *_: Any) -> None:
        print((Path(__file__).parent.parent / "parity" / "record.R").read_text(), end="")
        parser.exit()


def demo(parser: ArgumentParser) -> None:
    """Predict the fat content of ten held-out meat samples."""
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="default: btsinflrm-demo.png")
    parser.add_argument("--no-plot", action="store_true", help="write no file")


def predict(parser: ArgumentParser) -> None:
    """Predictions with intervals, from a file of curves or a saved model. Start here."""
    parser.add_argument("data", type=Path, metavar="DATA", help=f"a saved model; or {_DATA}")
    _model(parser, response_required=False)
    source = _new_curves(parser, "else rows with an empty response, else all rows, held out")
    source.add_argument("--held-out", action="store_true", help="predict each row from the others")
    add = parser.add_argument_group("the intervals").add_argument
    add("--target", choices=("mean", "response", "measurement"), help="default: both, if possible")
    add("--level", type=float, default=0.95, help="default: 0.95")
    add("--simultaneous", action="store_true", help="cover all rows at once, or a whole curve")
    add(
        "--show",
        choices=("predictions", "effects", "coefficients", "contrasts", "unusual"),
        default="predictions",
        help="the table and plot to give; contrasts are each new curve or group less the first",
    )
    add("--windows", type=values.windows, default=10, help="of effects: 10, or 900:950,950:990")
    _output(parser)
    _report(parser)
    _reading(parser)


def fit(parser: ArgumentParser) -> None:
    """Fit a model and save it, for predict."""
    parser.add_argument("data", type=Path, metavar="DATA", help=_DATA)
    parser.add_argument("--output", type=Path, required=True, metavar="FILE", help="as fat.model")
    parser.add_argument("--level", type=float, default=0.95, help="of the report; default: 0.95")
    _report(parser)
    _model(parser, response_required=True)
    _reading(parser)


def intervals(parser: ArgumentParser) -> None:
    """The paper's bootstrap intervals for the mean response, from a file of curves."""
    parser.add_argument("data", type=Path, metavar="DATA", help=_DATA)
    _one_response(parser, required=True)
    _new_curves(parser, "else rows with an empty response, else all rows")
    _reading(parser)
    add = parser.add_argument_group("the bootstrap").add_argument
    add("--method", choices=get_args(allowed.Method), default="wild", help="default: wild")
    add("--target", choices=get_args(allowed.PaperTarget), default="mean", help="default: mean")
    add("--k", type=values.level_or("cv"), help="level for residuals; default: cv")
    add(
        "--h",
        type=values.level_or("stable", several=True),
        help="level for estimates, or one for each new curve; default: stable",
    )
    add("--g", type=int, help="level of the bootstrap's true slope; default: k")
    add("--level", type=float, default=0.95, help="default: 0.95")
    add("--seed", type=int, dest="rng", metavar="N", help="as rng=N in Python")
    add("--resamples", type=int, dest="n_resamples", metavar="M", help="default: 1000")
    add("--simultaneous", action="store_true", help="cover all new curves at once")
    add("--kind", choices=get_args(allowed.Kind), default="symmetric", help="default: symmetric")
    add("--no-studentize", dest="studentize", action="store_false", help="use the plain roots")
    add(
        "--multiplier",
        choices=get_args(allowed.Multiplier),
        default="normal",
        help="default: normal",
    )
    add("--hc3", action="store_true", help="leverage-adjusted residuals, for small samples")
    add("--h-candidates", type=values.levels, metavar="A:B", help="default: g to g + 20")
    add("--r", type=int, help="further stable steps that h needs; default: 1")
    add("--rho-relative", type=float, help="threshold as a share of the width; default: 0.1")
    add("--rho-width", type=float, help="threshold for the width, in the response's units")
    add("--rho-center", type=float, help="threshold for the centre, likewise")
    add("--jobs", type=int, dest="n_jobs", metavar="N", help="threads; default: every core")
    _output(parser)


def verify(parser: ArgumentParser) -> None:
    """Does Python give what R gives? Exit status 0 if they agree, 1 if not, 2 if it cannot tell."""
    parser.add_argument(
        "data",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="an R script (or a folder of its calls) and its Python translation; R scripts, saved "
        "calls or folders alone; or with --response, a data file. Scripts may be .R, .py, .Rmd, "
        ".qmd or .ipynb",
    )
    _one_response(parser, required=False)
    parser.add_argument("--format", choices=("table", "json"), help="default: by --output's ending")
    parser.add_argument("--output", type=Path, metavar="FILE", help="instead of standard output")
    _report(parser)
    parser.add_argument(
        "--recorder", action=_PrintRecorder, nargs=0, help="print record.R, and exit"
    )
    add = parser.add_argument_group("scripts").add_argument
    add("--keep", type=Path, metavar="FOLDER", help="keep R's calls, to check later without R")
    words: dict[str, Any] = {"type": shlex.split, "metavar": "WORDS"}
    add("--args", default=[], help='for both scripts, as --args="100 wild"', **words)
    add("--r-args", help="for the R script, in place of --args", **words)
    add("--python-args", help="for the Python script, in place of --args", **words)
    add = parser.add_argument_group("a live call on a data file").add_argument
    add("--k", type=values.levels, help="kn_vec, like 3 or 3,4")
    add("--h", type=values.levels, help="hn_vec, like 4:8")
    add("--g", type=values.levels, help="gn_vec; default: k")
    add("--method", choices=[*get_args(allowed.Method), "all"], help="default: all")
    add("--multiplier", choices=[*get_args(allowed.RMultiplier), "all"], help="default: normal")
    add("--seed", type=int, help="as in set.seed; default: 1")
    add("--resamples", type=int, metavar="M", help="M_bts; default: 1000")
    add("--level", type=float, help="1 - ap; default: 0.95")
    _new_curves(parser, "else rows with an empty response, else all rows")
    _reading(parser)


def study(parser: ArgumentParser) -> None:
    """How often intervals hold the truth: on your own curves, or on the paper's design."""
    parser.add_argument("--preset", choices=get_args(allowed.Preset), help="one of our studies")
    add = parser.add_argument_group("or your own curves").add_argument
    add("--data", type=Path, metavar="FILE", help=_DATA)
    add("--response", metavar="COLUMN", help="true slopes are fitted to it")
    add("--subject", metavar="COLUMN", help="default: an id that repeats; or 'none'")
    add("--preprocess", metavar="STEPS", help="of the estimator, as for predict")
    truths = ", ".join(get_args(allowed.Truth))
    add("--truth", type=values.list_of(str), help=f"{truths}; default: ridge,pls,smooth")
    add = parser.add_argument_group("a grid of your own (lists take commas)").add_argument
    add("--n", type=values.list_of(int), help="sample sizes; default: 200, or what --data allows")
    add("--variance", type=values.list_of(str), help="equal, unequal; default: unequal")
    add("--tau2", type=values.list_of(float), help="the errors' log-variances; default: 0.1")
    add("--points", type=int, help="grid points; default: 50")
    add("--n-new", type=int, help="new curves in each data set; default: 1, or 5 with --data")
    add(
        "--method",
        type=values.list_of(str),
        help="estimator, wild, residual, paired, clt; default: wild, and with --data estimator too",
    )
    multipliers = ", ".join(get_args(allowed.Multiplier))
    add("--multiplier", type=values.list_of(str), help=f"{multipliers}; default: normal")
    add("--target", choices=get_args(allowed.PaperTarget), help="default: mean")
    add("--k", type=values.study_k, help="a number, cv or paper; default: cv")
    add("--h", type=values.level_or("stable", several=True), help="like 1:15; default: stable")
    add("--hc3", action="store_true", default=None, help="for all but the paired bootstrap")
    add("--simultaneous", action="store_true", default=None, help="report that coverage too")
    add = parser.add_argument_group("running").add_argument
    add("--level", type=values.list_of(float), default=[0.95], help="default: 0.95")
    add("--replicates", type=int, help="data sets for each design; default: 1000, 200 with --data")
    add("--resamples", type=int, default=1000, help="default: 1000")
    add("--seed", type=int, default=0, help="default: 0")
    add("--jobs", type=int, default=-1, help="local processes; default: every core")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")
    add("--progress", action="store_true", help="show progress even off a terminal")
    _output(parser, "FOLDER", "keeps finished work and summary.csv; resumes")
    _reading(parser)


def _one_response(parser: ArgumentParser, required: bool) -> None:
    text = "or an R address like 'tecator$y$Fat'"
    parser.add_argument("--response", required=required, metavar="COLUMN", help=text)


def _model(parser: ArgumentParser, response_required: bool) -> None:
    add = parser.add_argument_group("the model").add_argument
    add(
        "--response",
        action="append",
        required=response_required,
        metavar="COLUMN",
        help="numbers or two classes; or several columns, as a,b or FIRST:LAST; or a matrix",
    )
    add("--covariates", action="append", metavar="A,B", help="columns of numbers or categories")
    add("--subject", metavar="COLUMN", help="whose scans or visits; default: an id that repeats")
    add(
        "--preprocess",
        metavar="STEPS",
        help="as snv,d1; also msc, detrend, smooth, d2, savgol:11:2:1",
    )
    add(
        "--family",
        choices=get_args(allowed.FamilyName),
        help="binomial: two classes; poisson: counts",
    )
    add("--resamples", type=int, dest="n_resamples", metavar="M", help="default: 1000")
    add("--seed", type=int, metavar="N", help="default: 0")


def _new_curves(parser: ArgumentParser, otherwise: str) -> Any:
    new = parser.add_argument_group(f"new curves ({otherwise})")
    source = new.add_mutually_exclusive_group()
    source.add_argument("--new", type=Path, metavar="FILE", help="a file of new curves")
    source.add_argument("--group", metavar="COLUMN", help="use the mean curve of each group")
    new.add_argument("--new-curves", metavar="CURVES", help="--curves, for the --new file")
    new.add_argument("--new-table", metavar="TABLE", help="--table, for the --new file")
    return source


def _reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading (rarely needed; errors name the one to give)"
    ).add_argument
    for flag, text in _TEXT_OPTIONS.items():
        add(flag, help=text)
    add("--layout", choices=get_args(allowed.Layout), help="where each curve lies")
    add("--aggregate", choices=get_args(allowed.Aggregate), help="of a long table's response")
    add("--response-file", type=Path, metavar="FILE", help="a second table, joined by id")
    add(
        "--join",
        choices=get_args(allowed.Join),
        default="id",
        help="'order' pairs rows as they stand",
    )
    add(
        "--rename-id",
        action="append",
        default=[],
        type=values.renaming,
        metavar="OLD=NEW",
        help="respell an id of the response file",
    )
    add(
        "--unmatched",
        choices=get_args(allowed.Unmatched),
        default="raise",
        help="'empty': curves absent from the response file have an empty response",
    )
    add("--table", "--sheet", help="the Excel sheet or R data frame")
    add("--no-header", dest="header", action="store_false", help="columns are V1, V2, ...")
    add("--na", action="append", default=[], help="another spelling of a missing value")
    add("--missing", choices=get_args(allowed.Policy), help="for gaps in curves; default: raise")


def _output(
    parser: ArgumentParser, kind: str = "FILE", text: str = "instead of standard output"
) -> None:
    add = parser.add_argument
    add("--output", type=Path, metavar=kind, help=text)
    add(
        "--format", choices=("table", "csv", "json"), help="default: table, or by --output's ending"
    )
    add("--plot", type=Path, metavar="FILE", help=f"a figure: {', '.join(PICTURES)}")


def _report(parser: ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, metavar="FILE", help="one self-contained .html page")
