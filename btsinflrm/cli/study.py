"""btsinflrm study: turning flags into designs and methods, and running them."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import product
from typing import Literal, cast

import pandas as pd

from btsinflrm import _options
from btsinflrm._types import Floats, Ints
from btsinflrm.cli import data, output
from btsinflrm.cli.messages import flag_name, say
from btsinflrm.cli.shared_flags import chosen_options
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.truncation.schemes import METHODS
from btsinflrm.fitted.scans import Scans, least_tied_share
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.scalars import choice
from btsinflrm.study import PRESETS, Design, Estimator, Method, RealCurves, plot_study, run_study
from btsinflrm.study.replicates import Simulator


@dataclass(frozen=True)
class _Settings:
    """The flags that choose designs and methods, with their defaults on the paper's design.

    The study has a design or a method for every combination of the values that are listed.
    """

    n: Sequence[int] = ()  # if empty, the design's own default
    variance: Sequence[str] = ("unequal",)
    tau2: Sequence[float] = (0.1,)
    points: int = 50
    n_new: int = 1
    method: Sequence[str] = ("wild",)
    multiplier: Sequence[_options.Multiplier] = ("normal",)
    target: _options.PaperTarget = "mean"
    k: int | Literal["cv", "paper"] = "cv"
    h: Sequence[int] | Literal["stable"] = "stable"
    hc3: bool = False
    simultaneous: bool = False


_SETTING_FLAGS = tuple(field.name for field in fields(_Settings))
_REAL_CURVE_FLAGS = ("data", "response", "subject", "preprocess", "nonlinear", "auto", "truth")
_PAPER_DESIGN_FLAGS = ("variance", "points")

_DEFAULTS_ON_REAL_CURVES = _Settings(n_new=5, method=("estimator", "wild"))
_DEFAULT_TRUTHS: tuple[_options.Truth, ...] = ("ridge", "pls", "smooth")
_DEFAULT_REPLICATES = 1000
_DEFAULT_REPLICATES_ON_REAL_CURVES = 200


def run(arguments: argparse.Namespace) -> int:
    """Run the study that the flags describe, and write its table. Return the exit status."""
    _require_compatible_flags(arguments)
    designs, methods = _designs_and_methods(arguments)

    if arguments.output and not arguments.output.exists():
        arguments.output.mkdir(parents=True)  # before the check below, as the plot may go there
    output.require_writable(None, arguments.plot, data.input_files(arguments))

    n_replicates = arguments.replicates
    if n_replicates is None:
        n_replicates = _DEFAULT_REPLICATES_ON_REAL_CURVES if arguments.data else _DEFAULT_REPLICATES
    table = run_study(
        designs,
        methods,
        levels=arguments.level,
        n_replicates=n_replicates,
        n_resamples=arguments.resamples,
        seed=arguments.seed,
        n_jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        output=arguments.output,
        progress=arguments.progress or sys.stderr.isatty(),
    )

    _write_table(table, arguments)
    if not table["replicates"].any():
        raise ValueError("Every replicate failed; the warning above gives the cause.")
    if arguments.plot:
        output.save_figure(plot_study(table), arguments.plot)
    return 0


def _flags_in_use(arguments: argparse.Namespace, names: Sequence[str]) -> list[str]:
    """Those of the names whose flags the user gave."""
    return [name for name in names if getattr(arguments, name) is not None]


def _require_compatible_flags(arguments: argparse.Namespace) -> None:
    """A study is a preset, on the user's curves, or on the paper's design. Refuse a mixture."""
    if arguments.preset:
        conflicting = _flags_in_use(arguments, _SETTING_FLAGS + _REAL_CURVE_FLAGS)
        if conflicting:
            raise ValueError(
                f"--preset fixes the designs and methods; leave out {flag_name(conflicting[0])}."
            )

    real_curve_flags = _flags_in_use(arguments, _REAL_CURVE_FLAGS)
    if not real_curve_flags:
        return
    if not (arguments.data and arguments.response):
        raise ValueError(
            f"{flag_name(real_curve_flags[0])} is for your own curves, which need --data and "
            "--response."
        )
    conflicting = _flags_in_use(arguments, _PAPER_DESIGN_FLAGS)
    if conflicting:
        raise ValueError(
            f"{flag_name(conflicting[0])} is for the paper's design; leave it out with --data."
        )
    if arguments.target not in (None, "mean", "response"):
        raise ValueError("With --data, --target is mean or response.")


def _designs_and_methods(
    arguments: argparse.Namespace,
) -> tuple[Sequence[Simulator], Sequence[Method | Estimator]]:
    if arguments.preset:
        return PRESETS[arguments.preset]

    defaults = _DEFAULTS_ON_REAL_CURVES if arguments.data else _Settings()
    changes = {name: getattr(arguments, name) for name in _flags_in_use(arguments, _SETTING_FLAGS)}
    settings = replace(defaults, **changes)

    choice_flags = _flags_in_use(arguments, ("nonlinear", "auto"))
    if choice_flags and "estimator" not in settings.method:
        raise ValueError(f"{flag_name(choice_flags[0])} is for --method estimator; leave it out.")

    methods: list[Method | Estimator] = []
    for name in settings.method:
        methods += _methods_named(name, settings, *chosen_options(arguments))
    if arguments.data:
        return _real_curve_designs(settings, arguments), methods
    return _paper_designs(settings), methods


def _methods_named(
    name: str, settings: _Settings, preprocess: str | None, nonlinear: _options.Nonlinear
) -> Sequence[Method | Estimator]:
    """The methods for one value of --method. Only "wild" can give several."""
    choice(name, "--method", (*METHODS, "clt", "estimator"))
    reports = ["symmetric", "simultaneous"] if settings.simultaneous else ["symmetric"]
    if name == "estimator":
        target = cast(_options.Target, settings.target)  # Estimator refuses the other targets
        return [
            Estimator(target=target, reports=reports, preprocess=preprocess, nonlinear=nonlinear)
        ]

    bootstrap = partial(Method, target=settings.target, k=settings.k, h=settings.h)
    if name == "clt":
        return [bootstrap("clt", reports=["clt"], hc3=settings.hc3)]
    if name == "residual":
        return [bootstrap("residual", "residual", reports=reports, hc3=settings.hc3)]
    if name == "paired":
        return [bootstrap("paired", "paired", reports=reports)]  # it has no residuals for HC3
    return [
        bootstrap(f"wild {multiplier}", multiplier=multiplier, reports=reports, hc3=settings.hc3)
        for multiplier in settings.multiplier
    ]


def _paper_designs(settings: _Settings) -> list[Design]:
    """The paper's design, for every combination of skewness, variance and sample size."""
    designs = []
    for tau2, variance, n in product(settings.tau2, settings.variance, settings.n or [Design.n]):
        choice(variance, "--variance", ("equal", "unequal"))
        design = Design(
            n=n,
            unequal_variance=variance == "unequal",
            tau2=tau2,
            n_points=settings.points,
            n_new=settings.n_new,
        )
        designs.append(design)
    return designs


def _real_curve_designs(settings: _Settings, arguments: argparse.Namespace) -> list[RealCurves]:
    """The user's curves, for every combination of skewness, sample size and true slope."""
    inputs = data.load_one_curve(arguments)
    training = inputs.fitted
    assert training.y is not None
    X = training.X.to_numpy()
    y = training.y.to_numpy()
    if y.dtype.kind != "f":
        raise ValueError(f"The response must be numbers, and {arguments.response!r} is not.")
    if y.ndim > 1 and list(settings.method) != ["estimator"]:
        raise ValueError("Several responses need --method estimator.")

    groups = None
    if training.subjects is not None:
        X, y, groups = _average_scans(X, y, training.subjects, training.X.index)

    sample_sizes: Sequence[int | None] = settings.n or [None]
    truths = arguments.truth or _DEFAULT_TRUTHS
    designs = []
    for tau2, n, truth in product(settings.tau2, sample_sizes, truths):
        design = RealCurves(
            X, y, training.grid, truth, n=n, n_new=settings.n_new, tau2=tau2, groups=groups
        )
        if len(settings.tau2) > 1:
            design.name += f", tau2={tau2:g}"
        designs.append(design)

    say(f"{inputs.notes}\nEach data set takes these curves, with responses from a known truth.")
    return designs


def _average_scans(
    X: Floats, y: Floats, subjects: pd.Series, row_labels: pd.Index
) -> tuple[Floats, Floats, Ints | None]:
    """Average replicate scans as the estimator would, and return the curves, y and the subjects.

    The subjects are None if each is left with a single curve.
    """
    groups = checked_groups(subjects, row_labels)
    scans = Scans.among(groups, y, row_labels, least_tied_share(FAMILIES["gaussian"]))
    n_subjects = scans.subjects.max() + 1
    has_visits = n_subjects < len(scans.first_rows)
    return scans.average(X), y[scans.first_rows], scans.subjects if has_visits else None


def _write_table(table: pd.DataFrame, arguments: argparse.Namespace) -> None:
    """Write the table to standard output, and into the output folder if there is one."""
    if arguments.output:
        output.emit(table, "csv", arguments.output / "summary.csv")

    if arguments.format not in ("csv", "json"):
        # For a person to read, long messages and empty columns are left out.
        table = table.drop(columns="first_error").dropna(axis=1, how="all")
    output.emit(table, arguments.format)
