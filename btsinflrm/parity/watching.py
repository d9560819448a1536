"""Running a command while watching for processes whose calls would not be recorded."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import psutil

_SECONDS_BETWEEN_LOOKS = 0.03  # well below the time that R or Python takes to start
_SECONDS_FOR_WORKERS_TO_END = 10
_PROGRAM_NAMES = {"R": re.compile(r"(R|Rterm|Rscript)(\.exe)?"), "Python": re.compile(r"python.*")}


class Command(NamedTuple):
    """How to start a script."""

    words: list[str]
    variables: Mapping[str, str]  # added to this process's environment
    working_folder: Path | None = None


class Recording(NamedTuple):
    """How to tell the processes of a run, and which of them must carry the recorder."""

    language: str  # "R" or "Python"
    variables: Mapping[str, str]  # a process that has all of these is recorded
    folder_variable: str  # the one among them whose value belongs to this run alone


def run_watched(command: Command, recording: Recording) -> tuple[int, list[str]]:
    """Run a script to its end. Returns its exit status, and why calls may be missing."""
    with subprocess.Popen(
        command.words,
        env={**os.environ, **command.variables, **recording.variables},
        cwd=command.working_folder,
        stdin=subprocess.DEVNULL,
        stdout=sys.__stderr__,  # standard output is kept for the report
    ) as script:
        saw_unrecorded = _watch_until_it_ends(script, recording)

    status = script.returncode
    doubts = []
    if status != 0:
        doubts.append(
            f"{recording.language} stopped with status {status}, so any later calls were not made."
        )
    if saw_unrecorded:
        doubts.append(
            f"The script started another {recording.language} without passing on its environment "
            "variables, by which calls are recorded."
        )
    if not _all_end_soon(recording):
        doubts.append("A process that the script started was still running after it had ended.")
    return status, doubts


def _watch_until_it_ends(script: subprocess.Popen[bytes], recording: Recording) -> bool:
    """Whether the script started an interpreter that lacks the recorder."""
    saw_unrecorded = False
    earlier_suspects: set[int] = set()
    while script.poll() is None:
        suspects = _unrecorded_children(script.pid, recording)
        # A process that is just starting or ending shows no variables, so it must be seen twice.
        if suspects & earlier_suspects:
            saw_unrecorded = True
        earlier_suspects = suspects
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return saw_unrecorded


def _unrecorded_children(parent_id: int, recording: Recording) -> set[int]:
    """The ids of the script's descendants that run its language without the recorder."""
    try:
        children = psutil.Process(parent_id).children(recursive=True)
    except psutil.Error:  # the script has just ended
        return set()
    return {child.pid for child in children if _is_unrecorded(child, recording)}


def _is_unrecorded(process: psutil.Process, recording: Recording) -> bool:
    try:
        is_interpreter = _PROGRAM_NAMES[recording.language].fullmatch(process.name())
        if not is_interpreter or not process.memory_info().rss:  # no memory means it has ended
            return False
        variables = process.environ()
    except psutil.Error:  # it has ended meanwhile, or is another user's
        return False
    return any(variables.get(name) != value for name, value in recording.variables.items())


def _all_end_soon(recording: Recording) -> bool:
    """Wait a while for the processes that outlive the script, and tell whether all have ended."""
    deadline = time.monotonic() + _SECONDS_FOR_WORKERS_TO_END
    while _any_still_runs(recording):
        if time.monotonic() > deadline:
            return False
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return True


def _any_still_runs(recording: Recording) -> bool:
    """Processes that outlive the script lose their parent, but still carry its variables."""
    folder = recording.variables[recording.folder_variable]
    for process in psutil.process_iter(["environ"]):
        variables = process.info["environ"] or {}  # None for another user's process
        if variables.get(recording.folder_variable) == folder:
            return True
    return False
