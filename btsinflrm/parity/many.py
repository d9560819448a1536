"""Repeating in the port the calls of R scripts, folders and files, for one verdict."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from btsinflrm.errors import RandomKindError
from btsinflrm.inputs.resources import progress_of
from btsinflrm.parity import documents, running, saved
from btsinflrm.parity.call_report import Report
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.findings import Site
from btsinflrm.parity.gathering import Gathering, require_empty, require_existing
from btsinflrm.parity.partings import MOST_PARTINGS, parting_at
from btsinflrm.parity.replay import judge, run_port
from btsinflrm.parity.report import Reports
from btsinflrm.parity.runs import Run, read_r_run
from btsinflrm.parity.stops import REFUSALS, judge_stopped_call, stopped_with, why_not_repeatable


def check_all(
    *paths: str | Path,
    keep: str | Path | None = None,
    progress: bool = False,
    args: Sequence[str] = (),
) -> Reports:
    """Check that the port repeats R's calls: saved ones, folders of them, or those of R scripts.

    A call that cannot be checked does not stop the others, but the verdict is then not "agree".
    To check a Python script too, use `check_scripts`.

    Parameters
    ----------
    *paths : str or Path
        Saved calls, folders of them, and R scripts or documents, which are run and recorded first.
    keep : str or Path, optional
        A new or empty folder in which the scripts' calls stay.
    progress : bool, default False
        Show a progress bar if the comparison takes a while.
    args : sequence of str, default ()
        Command-line arguments for the scripts.

    Returns
    -------
    Reports
        A report on each call, under one verdict.
    """
    if not paths:
        raise ValueError("Give at least one saved call, folder or R script.")
    require_existing(map(Path, paths))
    languages = {Path(path): documents.language_of(Path(path)) for path in paths}
    for path, language in languages.items():
        if language == "python":
            raise ValueError(
                f"{path} is a Python script. It is checked against one R script, or one folder of "
                "its calls, given before it (in Python, by check_scripts)."
            )
    words = running.checked_words(args, "args")
    require_empty(keep)

    gathering = Gathering()
    for path in map(Path, paths):
        if path.is_dir():
            _repeat_run(read_r_run(path, str(path), progress), gathering, progress, files_stay=True)
        elif languages[path] == "r":
            with tempfile.TemporaryDirectory() as folder:
                run = running.run_r(path, words, Path(keep or folder), progress)
                _repeat_run(run, gathering, progress, files_stay=bool(keep))
        else:
            _repeat_file(path, gathering)
    subject = str(paths[0]) if len(paths) == 1 else f"{len(paths)} files and folders"
    return gathering.reports(f"{subject} against the port")


def assert_agrees(what: Report | Reports | str | Path, *, complete: bool = False) -> None:
    """For a test suite: fail, showing the report, unless the verdict is "agree".

    Parameters
    ----------
    what : Report, Reports, str or Path
        What `check`, `check_saved`, `check_all` or `check_scripts` returned; or a path for
        `check_all`.
    complete : bool, default False
        Also fail if some values could not be compared.

    Raises
    ------
    AssertionError
        With the whole report as its message.
    """
    __tracebackhide__ = True
    report = what if isinstance(what, Report | Reports) else check_all(what)
    if not report.agrees:
        raise AssertionError(f"Python does not agree with R.\n{report}")
    if complete and report.compared < report.total:
        raise AssertionError(f"Python does not fully agree with R.\n{report}")


def _repeat_run(run: Run, gathering: Gathering, progress: bool, *, files_stay: bool) -> None:
    entries = progress_of(run.entries, len(run.entries), "calls", progress)
    for number, entry in enumerate(entries, 1):
        name = entry.file_name if files_stay else f"call {number}"
        _repeat(f"{run.name}: {name}", entry.load(), gathering)
    gathering.add_gaps(run)


def _repeat_file(path: Path, gathering: Gathering) -> None:
    try:
        call = saved.load_call(path)
    except REFUSALS as error:
        gathering.add(str(path), Site(), str(error).removeprefix(f"{path}: "), None)
    else:
        _repeat(str(path), call, gathering)


def _repeat(source: str, call: RecordedCall, gathering: Gathering) -> None:
    site, outcome = Site(call.function, call.place, call.code), _outcome(call)
    gathering.add(source, site, outcome, call)
    if not isinstance(outcome, Report) or outcome.verdict != "differ":
        return
    # Each call starts from R's own data and stream, so no difference follows from another.
    is_new_site = all(parting.site != site for parting in gathering.partings)
    if is_new_site and len(gathering.partings) < MOST_PARTINGS:
        gathering.partings.append(parting_at(source, site, outcome, []))


def _outcome(call: RecordedCall) -> Report | str:
    if call.output is None:
        return judge_stopped_call(call)
    if reason := why_not_repeatable(call):
        return f"R {call.what_it_did}. The port was not tried, since {reason}."
    try:
        ours = run_port(call.function, call.arguments, call.seed)
    except RandomKindError as error:
        return str(error)
    except REFUSALS as error:
        return f"R {call.what_it_did}. The port {stopped_with(error)}."
    return judge(call.function, call.arguments, ours, call.output, call.seed)
