"""Repeating in the port the calls of R scripts, folders and files, for one verdict."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from btsinflrm.inputs.resources import progress_of
from btsinflrm.parity import documents, running, saved
from btsinflrm.parity.call_report import Report
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.findings import Site
from btsinflrm.parity.gathering import Gathering, require_empty, require_existing
from btsinflrm.parity.partings import MOST_PARTINGS, parting_at
from btsinflrm.parity.report import Reports
from btsinflrm.parity.runs import Run, read_r_run
from btsinflrm.parity.stops import REFUSALS, repeat_in_port


def check_all(
    *paths: str | Path,
    keep: str | Path | None = None,
    progress: bool = False,
    args: Sequence[str] = (),
) -> Reports:
    """Check that the port repeats R's calls: saved ones, folders of them, or those of R scripts.

    A call that cannot be checked does not stop the others, but the verdict is then not "agree".

    Parameters
    ----------
    *paths : str or Path
        Saved calls, folders of them, and R scripts or documents, which are run and recorded first.
    keep : str or Path, optional
        A new or empty folder in which the scripts' calls stay.
    progress : bool, default=False
        Show a progress bar if the comparison takes a while.
    args : sequence of str, default=()
        Command-line arguments for the scripts.

    Returns
    -------
    Reports
        A report on each call, under one verdict.

    Raises
    ------
    ParityUnavailableError
        If a script must be run, and R or the original is missing.

    See Also
    --------
    check_scripts : Check a Python script too.
    """
    if not paths:
        raise ValueError("Give at least one saved call, folder or R script.")
    sources = [Path(path) for path in paths]
    require_existing(sources)
    r_scripts = _r_scripts_among(sources)
    script_arguments = running.checked_arguments(args, "args")
    require_empty(keep)

    gathering = Gathering()
    for path in sources:
        if path.is_dir():
            run = read_r_run(path, str(path), progress)
            _repeat_run(run, gathering, progress, files_stay=True)
        elif path in r_scripts:
            with tempfile.TemporaryDirectory() as folder:
                run = running.run_r(path, script_arguments, Path(keep or folder), progress)
                _repeat_run(run, gathering, progress, files_stay=bool(keep))
        else:
            _repeat_file(path, gathering)

    subject = str(paths[0]) if len(paths) == 1 else f"{len(paths)} files and folders"
    return gathering.reports(f"{subject} against the port")


def assert_agrees(what: Report | Reports | str | Path, *, complete: bool = False) -> None:
    """Fail a test, showing the report, unless the verdict is "agree".

    Parameters
    ----------
    what : Report, Reports, str or Path
        What `check`, `check_saved`, `check_all` or `check_scripts` returned; or a path for
        `check_all`.
    complete : bool, default=False
        Also fail if some values could not be compared.

    Raises
    ------
    AssertionError
        With the whole report as its message.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line, and not this function
    report = what if isinstance(what, Report | Reports) else check_all(what)
    if not report.agrees:
        raise AssertionError(f"Python does not agree with R.\n{report}")
    if complete and report.compared < report.total:
        raise AssertionError(f"Python does not fully agree with R.\n{report}")


def _r_scripts_among(paths: list[Path]) -> list[Path]:
    """The R scripts and documents. A Python script is refused, since it needs a partner."""
    languages = {path: documents.language_of(path) for path in paths}
    for path, language in languages.items():
        if language == "python":
            raise ValueError(
                f"{path} is a Python script. It is checked against one R script, or one folder of "
                "its calls, given before it (in Python, by check_scripts)."
            )
    return [path for path in paths if languages[path] == "r"]


def _repeat_run(run: Run, gathering: Gathering, progress: bool, *, files_stay: bool) -> None:
    """Repeat a run's calls. They are named by their files if a reader can look those up."""
    entries = progress_of(run.entries, len(run.entries), "calls", progress)
    for number, entry in enumerate(entries, start=1):
        name = entry.file_name if files_stay else f"call {number}"
        _repeat_call(f"{run.name}: {name}", entry.load(), gathering)
    gathering.add_gaps(run)


def _repeat_file(path: Path, gathering: Gathering) -> None:
    """Repeat one saved call, or note why its file cannot be read."""
    try:
        call = saved.load_call(path)
    except REFUSALS as error:
        gathering.add_call(str(path), Site(), str(error).removeprefix(f"{path}: "))
    else:
        _repeat_call(str(path), call, gathering)


def _repeat_call(source: str, call: RecordedCall, gathering: Gathering) -> None:
    """Repeat one call, and list it as a parting if it is the first at its line to differ."""
    site = Site(function=call.function, r_place=call.place, r_code=call.code)
    outcome = repeat_in_port(call)
    gathering.add_call(source, site, outcome, r_call=call)
    if not isinstance(outcome, Report) or outcome.verdict != "differ":
        return

    # Each call starts from R's own data and stream, so no difference follows from another.
    is_new_site = all(parting.site != site for parting in gathering.partings)
    if is_new_site and len(gathering.partings) < MOST_PARTINGS:
        gathering.partings.append(parting_at(source, site, outcome, causes=[]))
