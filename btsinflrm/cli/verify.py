"""btsinflrm verify."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from btsinflrm import parity
from btsinflrm.cli import data, output
from btsinflrm.cli.messages import say
from btsinflrm.inputs.scalars import probability
from btsinflrm.mirror.bootstraps import MULTIPLIERS
from btsinflrm.parity.documents import Language, is_plain_script, language_of
from btsinflrm.parity.live import original

_STATUS = {"agree": 0, "differ": 1, "incomplete": 2}
_FUNCTIONS = {"residual": "RBinFLRM", "paired": "PBinFLRM", "wild": "WBinFLRM"}
_FLAGS = {"kn_vec": "--k", "hn_vec": "--h", "gn_vec": "--g", "M_bts": "--resamples"}
_LIVE_DEFAULTS = {
    "method": "all",
    "multiplier": "normal",
    "seed": 1,
    "resamples": 1000,
    "level": 0.95,
}


def run(arguments: argparse.Namespace) -> int:
    """Check what the files call for, and return the exit status of its verdict."""
    paths, output_path = arguments.data, arguments.output
    output.require_writable(output_path, None, data.input_files(arguments), arguments.report)
    languages = [language_of(path) for path in paths]
    _require_fitting_flags(arguments, languages)

    one_call = len(paths) == 1 and not paths[0].is_dir() and not languages[0]
    if arguments.response:
        outcome = _reports_of([(r.title.partition(":")[0], r) for r in _live(arguments)])
    elif one_call:
        outcome = _reports_of([(str(paths[0]), parity.check_saved(paths[0]))])
    else:
        outcome = _check_scripts_and_folders(arguments, languages)

    if (arguments.format or (output_path and output_path.suffix.lower()[1:])) == "json":
        text = outcome.to_json()
    elif one_call or arguments.response:  # few enough to show in full
        text = "".join(f"{report}\n" for report in outcome.reports)
        if len(outcome.reports) > 1 or outcome.reports[0].both_stopped:
            text += f"Overall verdict: {outcome.conclusion}\n"
    else:
        text = f"{outcome}\n"
    output.write(text, output_path)
    if output_path:
        say(f"Overall verdict: {outcome.conclusion}")
    if arguments.report:
        outcome.report(arguments.report)
    return _STATUS[outcome.verdict]


def _require_fitting_flags(arguments: argparse.Namespace, languages: list[Language | None]) -> None:
    needs = {
        "--keep is for the calls of an R script.": arguments.keep and "r" not in languages,
        "--r-args is for an R script.": arguments.r_args is not None and "r" not in languages,
        "--python-args is for a Python script.": (
            arguments.python_args is not None and not _is_pair(arguments.data, languages)
        ),
        "--args is for scripts.": arguments.args and not any(languages),
    }
    for message, is_misplaced in needs.items():
        if is_misplaced:
            raise ValueError(message)
    for name in ("k", "h", "g", "new", "group", "curves", *_LIVE_DEFAULTS):
        if not arguments.response and getattr(arguments, name) is not None:
            raise ValueError(f"--{name} is for a live check, which needs --response too.")
    if any(languages):
        for path in arguments.data[1:]:
            if not path.exists() and not path.suffix:
                raise ValueError(f"{path}: Cannot open it. A script's own arguments go in --args.")


def _is_pair(paths: list[Path], languages: list[Language | None]) -> bool:
    """A document that holds both languages is given twice, once as each script."""
    if len(paths) != 2:
        return False
    return "python" in languages or (paths[0] == paths[1] and not is_plain_script(paths[0]))


def _check_scripts_and_folders(
    arguments: argparse.Namespace, languages: list[Language | None]
) -> parity.Reports:
    paths, keep, progress = arguments.data, arguments.keep, sys.stderr.isatty()
    if not _is_pair(paths, languages):
        words = arguments.args if arguments.r_args is None else arguments.r_args
        return parity.check_all(*paths, keep=keep, progress=progress, args=words)
    r_script, python_script = paths[::-1] if languages[0] == "python" else paths
    return parity.check_scripts(
        r_script,
        python_script,
        args=arguments.args,
        r_args=arguments.r_args,
        python_args=arguments.python_args,
        keep=keep,
        progress=progress,
    )


def _reports_of(named_reports: list[tuple[str, parity.Report]]) -> parity.Reports:
    sites = tuple(parity.Site(report.title.partition(":")[0]) for _, report in named_reports)
    return parity.Reports(tuple(named_reports), sites=sites)


def _live(arguments: argparse.Namespace) -> Iterator[parity.Report]:
    if len(arguments.data) > 1:
        raise ValueError("With --response, give one data file.")
    if not (arguments.k and arguments.h):
        raise ValueError("A live check needs the levels: give --k and --h.")
    flags_given = {name: value for name, value in vars(arguments).items() if value is not None}
    options = _LIVE_DEFAULTS | flags_given
    ap = 1 - probability(options["level"], "--level", 0.95)
    original()
    arguments.data = arguments.data[0]
    curves, new_curves, understood = data.load_for_flrm(arguments)
    levels = arguments.k, arguments.h, arguments.g or arguments.k
    call = curves.X, curves.y, new_curves, curves.grid, *levels, options["resamples"], ap
    multipliers = MULTIPLIERS if options["multiplier"] == "all" else [options["multiplier"]]
    try:
        for method, function in _FUNCTIONS.items():
            if options["method"] not in (method, "all"):
                continue
            if method != "wild":
                yield parity.check(function, *call, seed=options["seed"])
                continue
            for multiplier in multipliers:
                yield parity.check(function, *call, multiplier, seed=options["seed"])
    except ValueError as error:  # here, unlike in a saved call, the flags gave R's arguments
        message = str(error)
        for name, flag in _FLAGS.items():
            message = message.replace(name, flag)
        raise ValueError(message) from None
    say(understood)
