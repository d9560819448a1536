"""Checking a move from end to end: an R script against its Python translation."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from btsinflrm.inputs.resources import progress_of
from btsinflrm.parity import documents, running
from btsinflrm.parity.call_report import LONE_CALL, OUTCOME, FieldReport, Report, title_of
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.findings import Site
from btsinflrm.parity.gathering import Gathering, require_empty, require_existing
from btsinflrm.parity.pairing import pair_calls
from btsinflrm.parity.pairs import compare_pair
from btsinflrm.parity.partings import Difference, find_partings
from btsinflrm.parity.report import Reports
from btsinflrm.parity.runs import Entry, Run, read_r_run
from btsinflrm.parity.stops import why_not_repeatable

_NOT_COVERED = "What the scripts do with the results of these calls is not compared."


def check_scripts(
    r_script: str | Path,
    python_script: str | Path,
    *,
    args: Sequence[str] = (),
    r_args: Sequence[str] | None = None,
    python_args: Sequence[str] | None = None,
    keep: str | Path | None = None,
    progress: bool = False,
) -> Reports:
    """Run an R script and its Python translation, and compare their calls of the five functions.

    Both run unedited, one after the other, and write whatever files they always write. Their calls
    are paired by content. For each pair, the arguments, the random stream before the call and the
    results must agree.

    Parameters
    ----------
    r_script : str or Path
        An ``.R``, ``.Rmd``, ``.qmd`` or ``.ipynb`` file; or a folder of calls recorded from one,
        which needs no R.
    python_script : str or Path
        A ``.py``, ``.ipynb``, ``.qmd`` or ``.Rmd`` file. It runs in this Python's environment.
    args : sequence of str, default=()
        Command-line arguments for both scripts.
    r_args : sequence of str, optional
        Arguments for the R script, in place of `args`.
    python_args : sequence of str, optional
        Arguments for the Python script, in place of `args`.
    keep : str or Path, optional
        A new or empty folder in which R's calls stay, to stand in for the R script later.
    progress : bool, default=False
        Show a progress bar if the comparison takes a while.

    Returns
    -------
    Reports
        The verdict, and in ``partings`` the first place where the scripts differ, with its likely
        cause. Print it, or give it to `assert_agrees`.

    Raises
    ------
    ParityUnavailableError
        If `r_script` must be run, and R or the original is missing.

    See Also
    --------
    check_all : Check that the port can repeat an R script's calls, before it is translated.

    Examples
    --------
    >>> assert_agrees(check_scripts("analysis.R", "analysis.py"))  # doctest: +SKIP
    """
    r_path = Path(r_script)
    python_path = Path(python_script)
    require_existing([r_path, python_path])
    _require_language(python_path, "python", "python_script")

    r_arguments = python_arguments = running.checked_arguments(args, "args")
    if r_args is not None:
        r_arguments = running.checked_arguments(r_args, "r_args")
    if python_args is not None:
        python_arguments = running.checked_arguments(python_args, "python_args")

    if not r_path.is_dir():
        _require_language(r_path, "r", "r_script")
    elif keep or r_args:
        raise ValueError(f"keep and r_args are for a script, but {r_path} is a folder of calls.")
    require_empty(keep)

    # The folders must outlast the comparison, which reads large calls from them again.
    with tempfile.TemporaryDirectory() as r_folder, tempfile.TemporaryDirectory() as python_folder:
        if r_path.is_dir():
            r_run = read_r_run(r_path, str(r_path), progress)
        else:
            r_run = running.run_r(r_path, r_arguments, Path(keep or r_folder), progress)
        if r_run.run_count > 1:
            raise ValueError(
                f"{r_path} holds the calls of {r_run.run_count} runs. Empty it, and record one."
            )
        python_run = running.run_python(
            python_path, python_arguments, Path(python_folder), progress
        )
        return _compare_runs(r_run, python_run, progress)


def _require_language(path: Path, language: documents.Language, argument: str) -> None:
    """Refuse a file that has no code in this language. `argument` is its name for the message."""
    if documents.is_plain_script(path) or path.is_dir():
        has_such_code = documents.language_of(path) == language
    else:
        has_such_code = bool(documents.cells_of(path, language))
    if not has_such_code:
        raise ValueError(
            f"{argument} must be a script or document with {language.title()} code to run, but "
            f"{path} is not. Give the R script, or a folder of its calls, before the Python one."
        )


def _compare_runs(r_run: Run, python_run: Run, progress: bool) -> Reports:
    """Pair the calls of the two runs, compare each pair, and explain where they first differ."""
    call_names = _call_names(r_run) | _call_names(python_run)
    pairs = pair_calls(r_run.entries, python_run.entries)

    gathering = Gathering()
    differences = []
    for pair in progress_of(pairs, len(pairs), "calls", progress):
        r_call = pair.r.load() if pair.r else None
        python_call = pair.python.load() if pair.python else None
        if r_call and python_call:
            outcome = _outcome_of_pair(r_call, python_call)
        elif r_call:
            outcome = _outcome_of_lone_call(r_call, "R", "Python", other_run=python_run)
        else:
            assert python_call is not None
            outcome = _outcome_of_lone_call(python_call, "Python", "R", other_run=r_run)

        source = call_names[pair.either]
        site = _site(pair.either.function, r_call, python_call)
        gathering.add_call(source, site, outcome, r_call=r_call)
        if isinstance(outcome, Report) and outcome.verdict == "differ":
            differences.append(Difference(source, site, pair, outcome))

    gathering.partings = find_partings(differences, r_run, python_run)
    gathering.add_gaps(r_run)
    gathering.add_gaps(python_run)
    gathering.notes.append(_NOT_COVERED)
    return gathering.reports(f"{r_run.name} against {python_run.name}")


def _call_names(run: Run) -> dict[Entry, str]:
    """The name of each call in the report, such as "analysis.R: call 3"."""
    numbered_entries = enumerate(run.entries, start=1)
    return {entry: f"{run.name}: call {number}" for number, entry in numbered_entries}


def _site(function: str, r_call: RecordedCall | None, python_call: RecordedCall | None) -> Site:
    return Site(
        function=function,
        r_place=r_call.place if r_call else "",
        r_code=r_call.code if r_call else "",
        python_place=python_call.place if python_call else "",
        python_code=python_call.code if python_call else "",
    )


def _outcome_of_pair(r_call: RecordedCall, python_call: RecordedCall) -> Report | str:
    """The pair's report; or why there is none, if both calls stop but perhaps not alike."""
    report = compare_pair(r_call, python_call)
    if report.both_stopped and (reason := _why_stops_may_differ(r_call, python_call)):
        return f"{report[OUTCOME].note}. That need not be the same stop, since {reason}."
    return report


def _outcome_of_lone_call(
    call: RecordedCall, language: str, other_language: str, other_run: Run
) -> Report | str:
    """A call that only the script in `language` makes is a difference, if that is certain."""
    # A call that stopped gave no numbers to differ in, and the other side may have been cut short.
    if call.output is None or other_run.may_lack_calls:
        return f"{language} {call.what_it_did}. No such call was seen in {other_language}."
    row = FieldReport(LONE_CALL, "differ", note=f"only {language} makes it")
    return Report(title_of(call.function), (row,))


def _why_stops_may_differ(r_call: RecordedCall, python_call: RecordedCall) -> str:
    """Why two calls that both stopped are not known to be the same call; empty if they are."""
    if python_call.error.startswith(f"TypeError: {python_call.function}()"):
        return "Python's arguments do not fit the function's parameters"
    # An argument that R did not get as far as evaluating cannot be compared.
    for name in r_call.unevaluated:
        if re.search(rf"\b{name}\b", python_call.error):
            return f"R never looked at {name}"
    return why_not_repeatable(r_call)
