"""Reading the logs of R's recorder, which show whether any call may be missing from a folder.

Each R process writes process_NAME.txt, and names its calls' files COUNT_FUNCTION_NAME.rds. Each
line of a log is an event, a tab and a detail:

start
    The process's role: main, session, child, worker or fork.
call
    The function whose call begins.
workers
    How many cluster workers were started.
doubt
    A reason why calls may be missing.
note
    Something that the verdict does not cover.
end
    How many calls' files the folder held when the process ended.
"""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

LOG_PATTERN = "process_*.txt"

# Forks have no end to log, workers may be stopped by force, and a session may stay open.
_ROLES_THAT_MUST_END = ("main", "child")
_ROLES_THAT_BEGIN_A_RUN = ("main", "session")


@dataclass
class ProcessLog:
    """What one R process logged."""

    name: str
    role: str = "main"
    calls_begun: int = 0
    workers_started: int = 0
    has_ended: bool = False
    files_at_end: int = 0
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_log(path: Path) -> ProcessLog:
    """Read one process's log."""
    log = ProcessLog(name=path.stem.removeprefix("process_"))
    for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
        event, _, detail = line.partition("\t")
        if event == "start":
            log.role = detail
        elif event == "call":
            log.calls_begun += 1
        elif event == "workers":
            log.workers_started += int(detail)
        elif event == "doubt":
            log.doubts.append(detail)
        elif event == "note":
            log.notes.append(detail)
        elif event == "end":
            log.has_ended = True
            log.files_at_end = int(detail or 0)
    return log


def append_doubts(path: Path, doubts: list[str]) -> None:
    """Add to a log what was seen from outside R, so that a kept folder tells the same later."""
    with path.open("a", encoding="utf-8") as log_file:
        log_file.writelines(f"doubt\t{doubt}\n" for doubt in doubts)


def count_runs(logs: list[ProcessLog]) -> int:
    """How many times a script was recorded into the folder."""
    return sum(log.role in _ROLES_THAT_BEGIN_A_RUN for log in logs)


def notes_in(logs: list[ProcessLog]) -> list[str]:
    """What the verdict does not cover, with each note once."""
    return _without_repeats([note for log in logs for note in log.notes])


def doubts_in(logs: list[ProcessLog], call_files: list[Path], files_in_folder: int) -> list[str]:
    """Every reason to think that the script made calls which are not among `call_files`."""
    doubts = []
    for log in logs:
        doubts += log.doubts
        if log.role in _ROLES_THAT_MUST_END and not log.has_ended:
            doubts.append("An R process was killed, or has not ended yet.")

    if lost_count := _count_lost_calls(logs, call_files, files_in_folder):
        doubts.append(
            f"{lost_count} call(s) began but have no file: a process died, or files were removed."
        )

    workers_started = sum(log.workers_started for log in logs)
    workers_recorded = sum(log.role == "worker" for log in logs)
    if workers_started > workers_recorded:
        doubts.append(
            f"{workers_started - workers_recorded} of {workers_started} cluster workers ran "
            "without the recorder, as those on another machine do. Run them on this one."
        )

    if not count_runs(logs):
        doubts.append("The log of the run is missing. Copy the process_*.txt files too.")
    return _without_repeats(doubts)


def _count_lost_calls(logs: list[ProcessLog], call_files: list[Path], files_in_folder: int) -> int:
    """By each process's own count; or by the folder's, if a log was lost along with its calls."""
    saved_by_process = Counter(file.stem.rpartition("_")[2] for file in call_files)
    never_saved = sum(max(log.calls_begun - saved_by_process[log.name], 0) for log in logs)
    most_files_seen = max((log.files_at_end for log in logs), default=0)
    return max(never_saved, most_files_seen - files_in_folder)


def _without_repeats(sentences: list[str]) -> list[str]:
    return list(dict.fromkeys(sentences))
