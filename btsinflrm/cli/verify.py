"""Does Python give what R gives? Exit status 0 if they agree, 1 if not, 2 if it could not run."""

import argparse
from collections.abc import Iterator

from btsinflrm import parity
from btsinflrm.cli import data, values
from btsinflrm.cli.messages import say
from btsinflrm.inputs.scalars import probability
from btsinflrm.mirror.bootstraps import MULTIPLIERS
from btsinflrm.parity import bridge

_FUNCTIONS = {"residual": "RBinFLRM", "paired": "PBinFLRM", "wild": "WBinFLRM"}
_LIVE_DEFAULTS = {
    "method": "all",
    "multiplier": "normal",
    "seed": 1,
    "resamples": 1000,
    "level": 0.95,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Without --response, DATA is an .rds file of a call saved in R, and no R is needed."
    )
    data.add_arguments(parser, response_required=False)
    add = parser.add_argument_group("the live call, through rpy2").add_argument
    add("--k", type=values.levels, help="kn_vec, like 3 or 3,4")
    add("--h", type=values.levels, help="hn_vec, like 4:8")
    add("--g", type=values.levels, help="gn_vec; default: k")
    add("--method", choices=[*_FUNCTIONS, "all"], help="default: all")
    add("--multiplier", choices=[*MULTIPLIERS, "all"], help="default: normal")
    add("--seed", type=int, help="as in set.seed; default: 1")
    add("--resamples", type=int, metavar="M", help="M_bts; default: 1000")
    add("--level", type=float, help="1 - ap; default: 0.95")


def run(arguments: argparse.Namespace) -> int:
    agree = True
    for report in _live(arguments) if arguments.response else _saved(arguments):
        print(report, flush=True)
        agree &= report.agrees
    return 0 if agree else 1


def _saved(arguments: argparse.Namespace) -> Iterator[parity.Report]:
    for name in ("k", "h", "g", "new", "group", "curves", *_LIVE_DEFAULTS):
        if getattr(arguments, name) is not None:
            raise ValueError(f"--{name} is for a live check, which needs --response too.")
    yield parity.check_saved(arguments.data)


def _live(arguments: argparse.Namespace) -> Iterator[parity.Report]:
    if not (arguments.k and arguments.h):
        raise ValueError("A live check needs the levels: give --k and --h.")
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    options = _LIVE_DEFAULTS | given
    ap = 1 - probability(options["level"], "--level", 0.95)
    bridge.require_original()
    inputs = data.load(arguments)
    levels = arguments.k, arguments.h, arguments.g or arguments.k
    call = inputs.X, inputs.y, inputs.new, inputs.grid, *levels, options["resamples"], ap
    multipliers = MULTIPLIERS if options["multiplier"] == "all" else [options["multiplier"]]
    reports = (
        parity.check(function, *call, *own, seed=options["seed"])
        for method, function in _FUNCTIONS.items()
        if options["method"] in (method, "all")
        for own in ([[name] for name in multipliers] if method == "wild" else [[]])
    )
    first = next(reports)
    say(inputs.understood)
    yield first
    yield from reports
