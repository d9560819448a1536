"""Running a command while watching for processes whose calls would not be recorded."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_SECONDS_BETWEEN_LOOKS = 0.03  # well below the time that R or Python takes to start
_SECONDS_FOR_WORKERS_TO_END = 10
_PROGRAM_NAMES = {"R": re.compile(r"(R|Rterm|Rscript)(\.exe)?"), "Python": re.compile(r"python.*")}


class Recording(NamedTuple):
    """How to tell the processes of a run, and which of them must carry the recorder."""

    language: str  # "R" or "Python"
    variables: Mapping[str, str]  # a process that has all of these is recorded
    folder_variable: str  # the one among them whose value belongs to this run alone


def run_watched(
    command: list[str], recording: Recording, settings: Mapping[str, str], folder: Path | None
) -> tuple[int, list[str]]:
    """Run in `folder`, with more `settings`. Returns the status, and why calls may be missing."""
    with subprocess.Popen(
        command,
        env={**os.environ, **settings, **recording.variables},
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=sys.__stderr__,
    ) as script:
        saw_unrecorded = _watch_until_it_ends(script, recording)
    status, language, doubts = script.returncode, recording.language, []
    if status:
        doubts.append(f"{language} stopped with status {status}, so any later calls were not made.")
    if saw_unrecorded:
        doubts.append(
            f"The script started another {language} without passing on its environment variables, "
            "by which calls are recorded."
        )
    if not _all_end_soon(recording):
        doubts.append("A process that the script started was still running after it had ended.")
    return status, doubts


def _watch_until_it_ends(script: subprocess.Popen[bytes], recording: Recording) -> bool:
    """Whether the script started an interpreter that lacks the recorder."""
    suspects: set[int] = set()
    saw_unrecorded = False
    while script.poll() is None:
        found = _unrecorded_children(script.pid, recording)
        # A process that is just starting or ending shows no variables, so it must be seen twice.
        saw_unrecorded = saw_unrecorded or bool(found & suspects)
        suspects = found
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return saw_unrecorded


def _unrecorded_children(parent: int, recording: Recording) -> set[int]:
    found = set()
    with suppress(psutil.Error):
        for child in psutil.Process(parent).children(recursive=True):
            with suppress(psutil.Error):  # it has ended meanwhile, or is another user's
                is_interpreter = _PROGRAM_NAMES[recording.language].fullmatch(child.name())
                if is_interpreter and child.memory_info().rss:  # one that has ended has no memory
                    variables = child.environ()
                    if not recording.variables.items() <= variables.items():
                        found.add(child.pid)
    return found


def _all_end_soon(recording: Recording) -> bool:
    """Processes that outlive the script lose their parent, but still carry its variables."""
    name = recording.folder_variable
    deadline = time.monotonic() + _SECONDS_FOR_WORKERS_TO_END
    while any(
        (process.info["environ"] or {}).get(name) == recording.variables[name]
        for process in psutil.process_iter(["environ"])
    ):
        if time.monotonic() > deadline:
            return False
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return True
