"""btsinflrm study."""

import argparse
import sys
from itertools import product
from typing import Any

from btsinflrm.cli import data, output
from btsinflrm.cli.messages import say
from btsinflrm.engine.truncation.schemes import METHODS
from btsinflrm.estimators.scans import Scans, twinned_share
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.scalars import choice
from btsinflrm.study import PRESETS, Design, Estimator, Method, RealCurves, plot_study, run_study

_GRID_DEFAULTS: dict[str, Any] = {
    "n": [200],
    "variance": ["unequal"],
    "tau2": [0.1],
    "points": 50,
    "n_new": 1,
    "method": ["wild"],
    "multiplier": ["normal"],
    "target": "mean",
    "k": "cv",
    "h": "stable",
    "hc3": False,
    "simultaneous": False,
}
_OWN_DEFAULTS: dict[str, Any] = {"n": [None], "n_new": 5, "method": ["estimator", "wild"]}
_OF_OWN_CURVES = ("data", "response", "subject", "preprocess", "truth")
_TRUTHS = ("ridge", "pls", "smooth")


def run(arguments: argparse.Namespace) -> int:
    given = {
        name: value for name in _GRID_DEFAULTS if (value := getattr(arguments, name)) is not None
    }
    own = [name for name in _OF_OWN_CURVES if getattr(arguments, name) is not None]
    if arguments.preset and (given or own):
        raise ValueError(
            f"--preset fixes the grid; leave out --{[*given, *own][0].replace('_', '-')}."
        )
    if own and not (arguments.data and arguments.response):
        raise ValueError(f"--{own[0]} is for your own curves, which need --data and --response.")
    designs: Any
    methods: Any
    if arguments.preset:
        designs, methods = PRESETS[arguments.preset]
    else:
        grid = _GRID_DEFAULTS | (_OWN_DEFAULTS if own else {}) | given
        methods = _methods(grid, arguments.preprocess)
        designs = _on_own_curves(grid, given, arguments) if own else _of_the_paper(grid)
    if arguments.output and not arguments.output.exists():
        arguments.output.mkdir(parents=True)  # the plot may go there
    output.require_writable(None, arguments.plot, data.input_files(arguments))
    default_count = 200 if own else 1000
    table = run_study(
        designs,
        methods,
        arguments.level,
        n_replicates=default_count if arguments.replicates is None else arguments.replicates,
        n_resamples=arguments.resamples,
        seed=arguments.seed,
        n_jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        output=arguments.output,
        progress=arguments.progress or sys.stderr.isatty(),
    )
    if arguments.output:
        output.emit(table, "csv", arguments.output / "summary.csv")
    for_reading = table.drop(columns="first_error").dropna(axis=1, how="all")
    output.emit(table if arguments.format in ("csv", "json") else for_reading, arguments.format)
    if not table["replicates"].any():
        raise ValueError("Every replicate failed; the warning above gives the cause.")
    if arguments.plot:
        output.save_figure(plot_study(table), arguments.plot)
    return 0


def _of_the_paper(grid: dict[str, Any]) -> list[Design]:
    unequal = [choice(v, "--variance", ("equal", "unequal")) == "unequal" for v in grid["variance"]]
    return [
        Design(n, variance, tau2, grid["points"], grid["n_new"])
        for tau2, variance, n in product(grid["tau2"], unequal, grid["n"])
    ]


def _on_own_curves(
    grid: dict[str, Any], given: dict[str, Any], arguments: argparse.Namespace
) -> list[RealCurves]:
    for name in given.keys() & {"variance", "points"}:
        raise ValueError(f"--{name} is for the paper's design; leave it out with --data.")
    if grid["target"] not in ("mean", "response"):
        raise ValueError("With --data, --target is mean or response.")
    inputs = data.load(arguments)
    own, designs = inputs.fitted, []
    if own.y.to_numpy().dtype.kind != "f" or (own.y.ndim > 1 and grid["method"] != ["estimator"]):
        raise ValueError("The response must be numbers, and several need --method estimator.")
    X, y, groups = own.X.to_numpy(), own.y.to_numpy(), None
    if own.subjects is not None:  # replicate scans are averaged, as the estimator would
        scans = Scans.of(
            checked_groups(own.subjects, own.X.index), y, own.X.index, twinned_share(True)
        )
        X, y = scans.average(X), y[scans.first]
        groups = scans.subjects if scans.subjects.max() + 1 < len(y) else None
    for tau2, n, truth in product(grid["tau2"], grid["n"], arguments.truth or _TRUTHS):
        options = {"n": n, "n_new": grid["n_new"], "tau2": tau2, "groups": groups}
        designs.append(RealCurves(X, y, own.grid, truth, **options))
        designs[-1].name += f", tau2={tau2:g}" * (len(grid["tau2"]) > 1)
    say(f"{inputs.notes}\nEach data set takes these curves, with responses from a known truth.")
    return designs


def _methods(grid: dict[str, Any], preprocess: str | None) -> list[Method | Estimator]:
    reports = ["symmetric", "simultaneous"] if grid["simultaneous"] else ["symmetric"]
    methods: list[Method | Estimator] = []
    for name in grid["method"]:
        shared = {key: grid[key] for key in ("target", "k", "h")}
        shared["hc3"] = grid["hc3"] and name != "paired"
        if choice(name, "--method", (*METHODS, "clt", "estimator")) == "estimator":
            methods.append(Estimator(target=grid["target"], reports=reports, preprocess=preprocess))
        elif name == "clt":
            methods.append(Method("clt", reports=["clt"], **shared))
        elif name == "wild":
            methods += [
                Method(f"wild {m}", multiplier=m, reports=reports, **shared)
                for m in grid["multiplier"]
            ]
        else:
            methods.append(Method(name, name, reports=reports, **shared))
    return methods
