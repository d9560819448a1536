"""Checking a move from end to end: an R script against its Python translation."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from btsinflrm.inputs.resources import progress_of
from btsinflrm.parity import documents, running
from btsinflrm.parity.call_report import OUTCOME, FieldReport, Report, title_of
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.findings import Site
from btsinflrm.parity.gathering import Gathering, require_empty, require_existing
from btsinflrm.parity.pairing import pair_calls
from btsinflrm.parity.pairs import compare_pair
from btsinflrm.parity.partings import Difference, find_partings
from btsinflrm.parity.report import Reports
from btsinflrm.parity.runs import Run, read_r_run
from btsinflrm.parity.stops import why_not_repeatable

_LIMIT = "What the scripts do with the results of these calls is not compared."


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
    args : sequence of str, default ()
        Command-line arguments for both scripts.
    r_args, python_args : sequence of str, optional
        Arguments for one script, in place of `args`.
    keep : str or Path, optional
        A new or empty folder in which R's calls stay, to stand in for the R script later.
    progress : bool, default False
        Show a progress bar if the comparison takes a while.

    Returns
    -------
    Reports
        The verdict, and in ``partings`` the first place where the scripts part, with its likely
        cause. Print it, or give it to `assert_agrees`.

    Raises
    ------
    ParityUnavailableError
        If `r_script` must be run, and R or the original is missing.

    Examples
    --------
    >>> assert_agrees(check_scripts("analysis.R", "analysis.py"))  # doctest: +SKIP
    """
    r_path, python_path = Path(r_script), Path(python_script)
    require_existing([r_path, python_path])
    _require_language(python_path, "python", "python_script")
    r_words = python_words = running.checked_words(args, "args")
    if r_args is not None:
        r_words = running.checked_words(r_args, "r_args")
    if python_args is not None:
        python_words = running.checked_words(python_args, "python_args")
    if r_path.is_dir() and (keep or r_args):
        raise ValueError(f"keep and r_args are for a script, but {r_path} is a folder of calls.")
    if not r_path.is_dir():
        _require_language(r_path, "r", "r_script")
    require_empty(keep)

    with tempfile.TemporaryDirectory() as r_folder, tempfile.TemporaryDirectory() as python_folder:
        if r_path.is_dir():
            r_run = read_r_run(r_path, str(r_path), progress)
        else:
            r_run = running.run_r(r_path, r_words, Path(keep or r_folder), progress)
        if r_run.run_count > 1:
            raise ValueError(
                f"{r_path} holds the calls of {r_run.run_count} runs. Empty it, and record one."
            )
        python_run = running.run_python(python_path, python_words, Path(python_folder), progress)
        return _compare_runs(r_run, python_run, progress)


def _require_language(path: Path, language: documents.Language, argument: str) -> None:
    if documents.is_plain_script(path) or path.is_dir():
        suits = documents.language_of(path) == language
    else:
        suits = bool(documents.cells_of(path, language))
    if not suits:
        raise ValueError(
            f"{argument} must be a script or document with {language.title()} code to run, but "
            f"{path} is not. Give the R script, or a folder of its calls, before the Python one."
        )


def _compare_runs(r_run: Run, python_run: Run, progress: bool) -> Reports:
    gathering, differences = Gathering(), []
    numbers = {
        entry: number for run in (r_run, python_run) for number, entry in enumerate(run.entries, 1)
    }
    pairs = pair_calls(r_run.entries, python_run.entries)
    for pair in progress_of(pairs, len(pairs), "calls", progress):
        r = pair.r.load() if pair.r else None
        python = pair.python.load() if pair.python else None
        if pair.r:
            source = f"{r_run.name}: call {numbers[pair.r]}"
        else:
            assert pair.python is not None
            source = f"{python_run.name}: call {numbers[pair.python]}"
        site, outcome = _site(r, python), _outcome(r, python, r_run, python_run)
        gathering.add(source, site, outcome, r)
        if isinstance(outcome, Report) and outcome.verdict == "differ":
            differences.append(Difference(source, site, pair, outcome))
    gathering.partings = find_partings(differences, r_run, python_run)
    gathering.add_gaps(r_run)
    gathering.add_gaps(python_run)
    gathering.notes.append(_LIMIT)
    return gathering.reports(f"{r_run.name} against {python_run.name}")


def _site(r: RecordedCall | None, python: RecordedCall | None) -> Site:
    return Site(
        function=next(call.function for call in (r, python) if call),
        r_place=r.place if r else "",
        r_code=r.code if r else "",
        python_place=python.place if python else "",
        python_code=python.code if python else "",
    )


def _outcome(
    r: RecordedCall | None, python: RecordedCall | None, r_run: Run, python_run: Run
) -> Report | str:
    if r and python:
        report = compare_pair(r, python)
        if report.both_stopped and (reason := _why_stops_may_differ(r, python)):
            return f"{report[OUTCOME].note}. That need not be the same stop, since {reason}."
        return report
    call = r or python
    assert call is not None
    maker, other, other_run = ("R", "Python", python_run) if r else ("Python", "R", r_run)
    # A call that stopped gave no numbers to differ in, and the other side may have been cut short.
    if call.output is None or other_run.may_lack_calls:
        return f"{maker} {call.what_it_did}. No such call was seen in {other}."
    row = FieldReport("call", "differ", note=f"only {maker} makes it")
    return Report(title_of(call.function), (row,))


def _why_stops_may_differ(r: RecordedCall, python: RecordedCall) -> str:
    """Arguments that R did not get as far as evaluating cannot be compared."""
    if re.match(rf"TypeError: {python.function}\(\)", python.error):
        return "Python's arguments do not fit the function's parameters"
    blamed = [name for name in r.unevaluated if re.search(rf"\b{name}\b", python.error)]
    return f"R never looked at {blamed[0]}" if blamed else why_not_repeatable(r)
