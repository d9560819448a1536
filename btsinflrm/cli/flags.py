"""Every command's flags. Nothing heavy is imported here, so that --help is quick.

Each public function adds the flags of the command of its name, and its docstring is shown in
--help. Many flags have no default here, so that a command can tell whether the user gave them.
"""

import shlex
from argparse import Action, ArgumentParser
from pathlib import Path
from typing import get_args

from btsinflrm import _options
from btsinflrm.cli import shared_flags, values
from btsinflrm.cli.curve_flags import MergeByCurve

_RECORDER_SCRIPT = Path(__file__).parent.parent / "parity" / "record.R"
_TABLES_OF_PREDICT = (
    "predictions",
    "effects",
    "coefficients",
    "contrasts",
    "unusual",
    "vector",
    "importance",
    "reconstruction",
)


class _PrintRecorder(Action):
    """Print the R script that records calls, and exit, as --version does."""

    def __call__(self, parser: ArgumentParser, *_: object) -> None:
        print(_RECORDER_SCRIPT.read_text(), end="")
        parser.exit()


def demo(parser: ArgumentParser) -> None:
    """Predict the fat content of ten held-out meat samples."""
    parser.add_argument("--seed", type=int, default=0, help="the random seed (default: 0)")
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the figure in this file (default: btsinflrm-demo.png)",
    )
    parser.add_argument("--no-plot", action="store_true", help="draw no figure")


def predict(parser: ArgumentParser) -> None:
    """Predict, with intervals, from a file of curves or a saved model. Start here."""
    parser.add_argument(
        "data", type=Path, metavar="DATA", help=f"a saved model, or {shared_flags.DATA_HELP}"
    )
    shared_flags.add_model(parser, response_required=False)
    _add_kinds_of_response(parser)
    sources = shared_flags.add_new_curves(parser, last_resort="all rows, by cross-validation")
    sources.add_argument(
        "--held-out",
        action="store_true",
        help="predict each row by cross-validation, from a model that has not seen it",
    )
    _add_predict_intervals(parser)
    shared_flags.add_output(parser)
    shared_flags.add_report(parser)
    shared_flags.add_reading(parser, takes_any_curves=True)


def fit(parser: ArgumentParser) -> None:
    """Fit a model, and save it for predict."""
    parser.add_argument("data", type=Path, metavar="DATA", help=shared_flags.DATA_HELP)
    parser.add_argument(
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="save the model in this file, such as fat.model",
    )
    parser.add_argument(
        "--level",
        type=float,
        default=0.95,
        help="the confidence level of the summary and the report (default: 0.95)",
    )
    shared_flags.add_report(parser)
    shared_flags.add_model(parser, response_required=True)
    _add_kinds_of_response(parser)
    shared_flags.add_reading(parser, takes_any_curves=True)


def intervals(parser: ArgumentParser) -> None:
    """Compute the paper's bootstrap confidence intervals, from a file of curves."""
    parser.add_argument("data", type=Path, metavar="DATA", help=shared_flags.DATA_HELP)
    shared_flags.add_single_response(parser, required=True)
    shared_flags.add_new_curves(parser, last_resort="all rows")
    _add_bootstrap(parser)
    _add_truncation_levels(parser)
    shared_flags.add_output(parser)
    shared_flags.add_reading(parser)


def verify(parser: ArgumentParser) -> None:
    """Does Python give what R gives? Exit status 0 if they agree, 1 if not, 2 if it cannot tell."""
    parser.add_argument(
        "data",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="an R script (or a folder of its calls) and its Python translation; R scripts, saved "
        "calls or folders alone; or with --response, a data file. Scripts may be .R, .py, "
        ".Rmd, .qmd or .ipynb",
    )
    shared_flags.add_single_response(parser, required=False)
    parser.add_argument(
        "--format",
        choices=("table", "json"),
        help="the format of the result (default: json if --output ends in .json, else table)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write the result to this file, not to standard output",
    )
    shared_flags.add_report(parser)
    parser.add_argument(
        "--recorder",
        action=_PrintRecorder,
        nargs=0,
        help="print record.R, the script that saves calls in R, and exit",
    )
    _add_script_check(parser)
    _add_live_check(parser)
    shared_flags.add_new_curves(parser, last_resort="all rows")
    shared_flags.add_reading(parser)


def study(parser: ArgumentParser) -> None:
    """Measure the coverage of intervals by simulation, on your own curves or the paper's design."""
    parser.add_argument(
        "--preset",
        choices=get_args(_options.Preset),
        help="run a ready-made study, which fixes the designs and methods",
    )
    _add_study_curves(parser)
    _add_study_designs(parser)
    _add_study_methods(parser)
    _add_study_running(parser)
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FOLDER",
        help="keep finished work and summary.csv in this folder; the same command resumes from it",
    )
    parser.add_argument(
        "--format",
        choices=shared_flags.TABLE_FORMATS,
        help="the format of the table on standard output (default: table)",
    )
    shared_flags.add_plot(parser)
    shared_flags.add_reading(parser)


def _add_kinds_of_response(parser: ArgumentParser) -> None:
    responses = parser.add_argument_group("several responses, and classes")
    responses.add_argument(
        "--several-responses",
        choices=get_args(_options.SeveralResponses),
        help="fit each response separately, or all together as a curve (default: auto, which "
        "fits up to 20 named ones separately)",
    )
    responses.add_argument(
        "--positive-class",
        metavar="LABEL",
        help="of two classes, the one whose probability is estimated (default: the later level of "
        "a factor, or else the later in sorted order)",
    )


def _add_predict_intervals(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the intervals")
    group.add_argument(
        "--target",
        choices=("mean", "response", "measurement"),
        help="mean gives confidence intervals for the mean response; response, or measurement, "
        "gives prediction intervals for one new measurement, or prediction sets for classes "
        "(default: both, if possible)",
    )
    group.add_argument(
        "--level", type=float, default=0.95, help="the confidence level (default: 0.95)"
    )
    group.add_argument(
        "--simultaneous",
        action="store_true",
        help="make the intervals hold for all rows at once; with several responses, or three or "
        "more classes, for all those of each curve",
    )
    group.add_argument(
        "--show",
        choices=_TABLES_OF_PREDICT,
        default="predictions",
        help="the table and figure to give: predictions (the default), the slope's effects in "
        "windows of the grid, the covariates' coefficients, contrasts of each new curve or "
        "group with the first, how unusual each curve is, the regression vector, the importance of "
        "each of several curves, or the reconstruction of sparse curves",
    )
    group.add_argument(
        "--windows",
        action=MergeByCurve,
        type=values.windows_by_curve,
        default=10,
        help="for --show effects, the number of windows, or their ends, such as 900:950,950:990; "
        "for one of several curves, write NAME= in front (default: 10)",
    )
    group.add_argument(
        "--reconstruct",
        metavar="NAME",
        help="for --show reconstruction, which of several sparse curves to give (default: all)",
    )


def _add_bootstrap(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the bootstrap")
    group.add_argument(
        "--method",
        choices=get_args(_options.Method),
        default="wild",
        help="the kind of bootstrap (default: wild)",
    )
    group.add_argument(
        "--target",
        choices=get_args(_options.PaperTarget),
        default="mean",
        help="what the intervals are for: the mean response, the slope's projection on the curve "
        "less the sample's or the population's mean curve, or one new measurement (default: "
        "mean)",
    )
    group.add_argument(
        "--level", type=float, default=0.95, help="the confidence level (default: 0.95)"
    )
    group.add_argument(
        "--seed",
        type=int,
        dest="rng",
        metavar="N",
        help="the random seed, as rng=N in Python (default: new random numbers in each run)",
    )
    group.add_argument(
        "--resamples",
        type=int,
        dest="n_resamples",
        metavar="M",
        help="the number of bootstrap resamples (default: 1000)",
    )
    group.add_argument(
        "--simultaneous",
        action="store_true",
        help="make the intervals hold for all new curves at once",
    )
    group.add_argument(
        "--kind",
        choices=get_args(_options.Kind),
        default="symmetric",
        help="the kind of interval; clt is the normal approximation (default: symmetric)",
    )
    group.add_argument(
        "--no-studentize",
        dest="studentize",
        action="store_false",
        help="do not divide the resampled statistics by their standard errors",
    )
    group.add_argument(
        "--multiplier",
        choices=get_args(_options.Multiplier),
        default="normal",
        help="the distribution of the wild bootstrap's multipliers (default: normal)",
    )
    group.add_argument(
        "--hc3",
        action="store_true",
        help="adjust the residuals for leverage, which widens intervals in small samples",
    )
    group.add_argument(
        "--jobs",
        type=int,
        dest="n_jobs",
        metavar="N",
        help="the number of threads (default: one for each core)",
    )


def _add_truncation_levels(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "truncation levels", "A truncation level is a number of principal components."
    )
    group.add_argument(
        "--k",
        type=values.level_or("cv"),
        help="the truncation level for the residuals, or cv to choose it by cross-validation "
        "(default: cv)",
    )
    group.add_argument(
        "--h",
        type=values.level_or("stable", several=True),
        help="the truncation level for the estimates, or one for each new curve, or stable to "
        "choose it where the interval stops changing (default: stable)",
    )
    group.add_argument(
        "--g",
        type=int,
        help="the truncation level of the slope that the bootstrap takes as true (default: k)",
    )
    group.add_argument(
        "--h-candidates",
        type=values.levels,
        metavar="A:B",
        help="the levels among which a stable h is chosen (default: g to g + 20)",
    )
    group.add_argument(
        "--r",
        type=int,
        help="how many further steps in h the interval must stay stable (default: 1)",
    )
    group.add_argument(
        "--rho-relative",
        type=float,
        help="the largest change of width or centre that counts as stable, as a share of the width "
        "(default: 0.1)",
    )
    group.add_argument(
        "--rho-width",
        type=float,
        help="the largest stable change of width, in the response's units",
    )
    group.add_argument(
        "--rho-center",
        type=float,
        help="the largest stable change of centre, in the response's units",
    )


def _add_script_check(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("checking scripts")
    group.add_argument(
        "--keep",
        type=Path,
        metavar="FOLDER",
        help="keep R's calls in this folder, to check them later without R",
    )
    group.add_argument(
        "--args",
        type=shlex.split,
        metavar="WORDS",
        default=[],
        help='the arguments of both scripts, such as --args="100 wild"',
    )
    group.add_argument(
        "--r-args",
        type=shlex.split,
        metavar="WORDS",
        help="the arguments of the R script, in place of --args",
    )
    group.add_argument(
        "--python-args",
        type=shlex.split,
        metavar="WORDS",
        help="the arguments of the Python script, in place of --args",
    )


def _add_live_check(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("checking one call on a data file, in R and in Python")
    group.add_argument(
        "--k",
        type=values.levels,
        help="the truncation levels for the residuals (R's kn_vec), such as 3 or 3,4",
    )
    group.add_argument(
        "--h",
        type=values.levels,
        help="the truncation levels for the estimates (R's hn_vec), such as 4:8",
    )
    group.add_argument(
        "--g",
        type=values.levels,
        help="the truncation levels of the slope that the bootstrap takes as true (R's gn_vec; "
        "default: k)",
    )
    group.add_argument(
        "--method",
        choices=[*get_args(_options.Method), "all"],
        help="the kind of bootstrap (default: all)",
    )
    group.add_argument(
        "--multiplier",
        choices=[*get_args(_options.RMultiplier), "all"],
        help="the distribution of the wild bootstrap's multipliers (default: normal)",
    )
    group.add_argument("--seed", type=int, help="the random seed, as in R's set.seed (default: 1)")
    group.add_argument(
        "--resamples",
        type=int,
        metavar="M",
        help="the number of bootstrap resamples (R's M_bts; default: 1000)",
    )
    group.add_argument(
        "--level", type=float, help="the confidence level (1 - ap in R; default: 0.95)"
    )


def _add_study_curves(parser: ArgumentParser) -> None:
    truths = ", ".join(get_args(_options.Truth))
    group = parser.add_argument_group(
        "your own curves", "Without these, the study uses the paper's design."
    )
    group.add_argument("--data", type=Path, metavar="FILE", help=shared_flags.DATA_HELP)
    group.add_argument(
        "--response",
        metavar="COLUMN",
        help="the column of the response, to which the true slopes are fitted",
    )
    group.add_argument(
        "--subject",
        metavar="COLUMN",
        help="the column that says which rows are scans or visits of one subject, or 'none' "
        "(default: the id column, if its values repeat)",
    )
    group.add_argument(
        "--preprocess",
        metavar="STEPS",
        help="steps that the estimator applies to every curve, as for predict",
    )
    shared_flags.add_choices(group)
    group.add_argument(
        "--truth",
        type=values.list_of(str),
        help=f"how the true slopes are fitted: any of {truths} (default: ridge,pls,smooth)",
    )


def _add_study_designs(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the designs", "Separate several values by commas. Every combination is a design."
    )
    group.add_argument(
        "--n",
        type=values.list_of(int),
        help="the sizes of the training set (default: 200, or fewer if --data has fewer)",
    )
    group.add_argument(
        "--variance",
        type=values.list_of(str),
        help="whether the errors' variance is equal or unequal, on the paper's design (default: "
        "unequal)",
    )
    group.add_argument(
        "--tau2",
        type=values.list_of(float),
        help="the errors' variances on the log scale, which set their skewness (default: 0.1)",
    )
    group.add_argument(
        "--points", type=int, help="the number of grid points, on the paper's design (default: 50)"
    )
    group.add_argument(
        "--n-new",
        type=int,
        help="the number of new curves in each data set (default: 1, or 5 with --data)",
    )


def _add_study_methods(parser: ArgumentParser) -> None:
    multipliers = ", ".join(get_args(_options.Multiplier))
    group = parser.add_argument_group("the methods")
    group.add_argument(
        "--method",
        type=values.list_of(str),
        help="the methods to compare: any of estimator, wild, residual, paired, clt (default: "
        "wild, or estimator,wild with --data)",
    )
    group.add_argument(
        "--multiplier",
        type=values.list_of(str),
        help=f"the wild bootstrap's multipliers: any of {multipliers} (default: normal)",
    )
    group.add_argument(
        "--target",
        choices=get_args(_options.PaperTarget),
        help="what the intervals are for, as in btsinflrm intervals (default: mean)",
    )
    group.add_argument(
        "--k",
        type=values.study_k,
        help="the truncation level for the residuals, or cv for cross-validation, or paper for the "
        "paper's rule (default: cv)",
    )
    group.add_argument(
        "--h",
        type=values.level_or("stable", several=True),
        help="the truncation levels for the estimates, such as 1:15, or stable to choose one from "
        "the data (default: stable)",
    )
    group.add_argument(
        "--hc3",
        action="store_true",
        default=None,
        help="adjust the residuals for leverage, in wild, residual and clt",
    )
    group.add_argument(
        "--simultaneous",
        action="store_true",
        default=None,
        help="also measure the coverage of simultaneous intervals for all new curves",
    )


def _add_study_running(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("running the study")
    group.add_argument(
        "--level",
        type=values.list_of(float),
        default=[0.95],
        help="the confidence levels, separated by commas (default: 0.95)",
    )
    group.add_argument(
        "--replicates",
        type=int,
        help="the number of data sets for each design (default: 1000, or 200 with --data)",
    )
    group.add_argument(
        "--resamples",
        type=int,
        default=1000,
        help="the number of bootstrap resamples (default: 1000)",
    )
    group.add_argument("--seed", type=int, default=0, help="the random seed (default: 0)")
    group.add_argument(
        "--jobs",
        type=int,
        default=-1,
        help="the number of local processes (default: one for each core)",
    )
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="the address of a Dask scheduler, to use in place of local processes",
    )
    group.add_argument(
        "--progress",
        action="store_true",
        help="show a progress bar even if standard error is not a terminal",
    )
