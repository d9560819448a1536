"""The verify command, which checks scripts, saved calls or a data file against R."""

import argparse
import sys
from pathlib import Path

from btsinflrm import parity
from btsinflrm.cli import data, output
from btsinflrm.cli.messages import say
from btsinflrm.inputs.scalars import probability
from btsinflrm.mirror.bootstraps import MULTIPLIERS
from btsinflrm.parity.documents import Language, is_plain_script, language_of
from btsinflrm.parity.live import connect_to_original

_EXIT_STATUS = {"agree": 0, "differ": 1, "incomplete": 2}
_FUNCTION_OF_METHOD = {"residual": "RBinFLRM", "paired": "PBinFLRM", "wild": "WBinFLRM"}
_FLAG_OF_ARGUMENT = {"kn_vec": "--k", "hn_vec": "--h", "gn_vec": "--g", "M_bts": "--resamples"}

# A live check runs R on a data file. The parser leaves its flags at None, so that a stray one
# can be told from a default.
_LIVE_DEFAULTS = {
    "method": "all",
    "multiplier": "normal",
    "seed": 1,
    "resamples": 1000,
    "level": 0.95,
}
_LIVE_FLAGS = ("k", "h", "g", "new", "group", "curves", *_LIVE_DEFAULTS)


def run(arguments: argparse.Namespace) -> int:
    """Run the check that the files call for, and return the exit status of its verdict."""
    paths = arguments.data
    output.require_writable(arguments.output, None, data.input_files(arguments), arguments.report)
    languages = [language_of(path) for path in paths]
    _refuse_misplaced_flags(arguments, languages)

    is_live = bool(arguments.response)
    is_one_saved_call = len(paths) == 1 and not paths[0].is_dir() and languages[0] is None
    if is_live:
        outcome = _check_live(arguments)
    elif is_one_saved_call:
        outcome = _under_one_verdict([str(paths[0])], [parity.check_saved(paths[0])])
    else:
        outcome = _check_scripts_and_folders(arguments, languages)

    if _wants_json(arguments):
        text = outcome.to_json()
    elif is_live or is_one_saved_call:
        text = _every_call_in_full(outcome)
    else:
        text = f"{outcome}\n"
    output.write(text, arguments.output)
    if arguments.output:
        say(f"Overall verdict: {outcome.conclusion}")
    if arguments.report:
        outcome.report(arguments.report)
    return _EXIT_STATUS[outcome.verdict]


def _refuse_misplaced_flags(
    arguments: argparse.Namespace, languages: list[Language | None]
) -> None:
    """Refuse, before anything runs, a flag that would have no effect on these files."""
    has_script = any(languages)
    has_r_script = "r" in languages
    if arguments.keep and not has_r_script:
        raise ValueError("--keep is for the calls of an R script.")
    if arguments.r_args is not None and not has_r_script:
        raise ValueError("--r-args is for an R script.")
    if arguments.python_args is not None and not _is_r_and_python(arguments.data, languages):
        raise ValueError("--python-args is for a Python script.")
    if arguments.args and not has_script:
        raise ValueError("--args is for scripts.")

    if not arguments.response:
        for name in _LIVE_FLAGS:
            if getattr(arguments, name) is not None:
                raise ValueError(f"--{name} is for a live check, which needs --response too.")

    if has_script:
        for path in arguments.data[1:]:
            if not path.exists() and not path.suffix:
                raise ValueError(f"{path}: Cannot open it. A script's own arguments go in --args.")


def _wants_json(arguments: argparse.Namespace) -> bool:
    if arguments.format:
        return arguments.format == "json"
    return arguments.output is not None and arguments.output.suffix.lower() == ".json"


def _every_call_in_full(outcome: parity.Reports) -> str:
    """Each call's table, and the overall verdict where that says more than the call's own."""
    text = "".join(f"{report}\n" for report in outcome.reports)
    if len(outcome.reports) > 1 or outcome.reports[0].both_stopped:
        text += f"Overall verdict: {outcome.conclusion}\n"
    return text


def _under_one_verdict(names: list[str], reports: list[parity.Report]) -> parity.Reports:
    sites = tuple(parity.Site(function=_function_in_title(report)) for report in reports)
    return parity.Reports(tuple(zip(names, reports, strict=True)), sites=sites)


def _function_in_title(report: parity.Report) -> str:
    """Such as "RBinFLRM" or "WBinFLRM (HM)"."""
    return report.title.partition(":")[0]


# ---- Scripts and folders -------------------------------------------------------------------------


def _is_r_and_python(paths: list[Path], languages: list[Language | None]) -> bool:
    """Whether the files are an R side and its Python translation, in either order."""
    if len(paths) != 2:
        return False
    # A document that holds both languages is given twice, once as each script.
    is_one_document_twice = paths[0] == paths[1] and not is_plain_script(paths[0])
    return "python" in languages or is_one_document_twice


def _check_scripts_and_folders(
    arguments: argparse.Namespace, languages: list[Language | None]
) -> parity.Reports:
    """Check an R side against its translation if there is one, and otherwise against the port."""
    paths = arguments.data
    progress = sys.stderr.isatty()
    if not _is_r_and_python(paths, languages):
        r_args = arguments.args if arguments.r_args is None else arguments.r_args
        return parity.check_all(*paths, keep=arguments.keep, progress=progress, args=r_args)

    if languages[0] == "python":
        python_script, r_script = paths
    else:
        r_script, python_script = paths
    return parity.check_scripts(
        r_script,
        python_script,
        args=arguments.args,
        r_args=arguments.r_args,
        python_args=arguments.python_args,
        keep=arguments.keep,
        progress=progress,
    )


# ---- A live check on a data file -----------------------------------------------------------------


def _check_live(arguments: argparse.Namespace) -> parity.Reports:
    """Run the chosen bootstraps on a data file, in R and in Python."""
    if len(arguments.data) > 1:
        raise ValueError("With --response, give one data file.")
    if not (arguments.k and arguments.h):
        raise ValueError("A live check needs the truncation levels: give --k and --h.")
    flags = {name: value for name, value in vars(arguments).items() if value is not None}
    options = argparse.Namespace(**(_LIVE_DEFAULTS | flags))
    confidence_level = probability(options.level, "--level", 0.95)
    connect_to_original()  # before a large file is read in vain

    arguments.data = arguments.data[0]  # the loader expects one path, as other commands have
    curves, new_curves, understood = data.load_for_flrm(arguments)
    r_arguments = {
        "X": curves.X,
        "Y": curves.y,
        "X0": new_curves,
        "tGrid": curves.grid,
        "kn_vec": arguments.k,
        "hn_vec": arguments.h,
        "gn_vec": arguments.g or arguments.k,
        "M_bts": options.resamples,
        "ap": 1 - confidence_level,
    }

    reports = []
    try:
        for function, extra in _chosen_bootstraps(options.method, options.multiplier):
            reports.append(parity.check(function, seed=options.seed, **r_arguments, **extra))
    except ValueError as error:
        raise ValueError(_with_flags_for_arguments(str(error))) from None
    say(understood)
    return _under_one_verdict([_function_in_title(report) for report in reports], reports)


def _chosen_bootstraps(method: str, multiplier: str) -> list[tuple[str, dict[str, str]]]:
    """For each bootstrap to run, its function and the arguments that only it takes."""
    methods = list(_FUNCTION_OF_METHOD) if method == "all" else [method]
    multipliers = MULTIPLIERS if multiplier == "all" else [multiplier]
    bootstraps = []
    for name in methods:
        function = _FUNCTION_OF_METHOD[name]
        if name == "wild":
            bootstraps += [(function, {"multiplier": choice}) for choice in multipliers]
        else:
            bootstraps.append((function, {}))
    return bootstraps


def _with_flags_for_arguments(message: str) -> str:
    """An error about R's arguments, in terms of the flags that gave them."""
    for name, flag in _FLAG_OF_ARGUMENT.items():
        message = message.replace(name, flag)
    return message
