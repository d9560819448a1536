"""The calls that one run of a script left in a folder, and whether any may be missing."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.inputs.resources import progress_of
from btsinflrm.mirror import recording
from btsinflrm.parity import saved
from btsinflrm.parity.calls import DATA_ARGUMENTS, RecordedCall
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.stops import REFUSALS

_BYTES_KEPT_IN_MEMORY = 2**28  # calls beyond this are read again when they are compared
_GOLDEN_FRACTION = 0.6180339887498949  # its multiples, mod 1, spread evenly and never repeat
_NO_LOG = (
    "{name} has no log of its run, so the verdict is on the calls that it holds. Record again to "
    "learn whether they are all of the script's."
)


@dataclass(frozen=True, eq=False)
class Entry:
    """Enough of a call to pair it with another, so that its data need not stay in memory."""

    file_name: str
    function: str
    time: float
    stream_key: bytes
    options: tuple[object, ...]  # the function, and every argument that is not data
    shapes: tuple[object, ...]  # of the data
    sketch: Floats  # for each data argument, a weighted sum of its values and one of their sizes
    load: Callable[[], RecordedCall]


@dataclass
class Run:
    """A script's calls in the order in which they ended."""

    name: str
    entries: list[Entry] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)  # why, by file name
    doubts: list[str] = field(default_factory=list)  # why calls may be missing
    notes: list[str] = field(default_factory=list)
    run_count: int = 1  # a folder can be recorded into more than once

    @property
    def may_lack_calls(self) -> bool:
        """Whether the script may have made, or gone on to make, calls that are not here."""
        return bool(self.doubts or self.unreadable)


def read_r_run(
    folder: Path, name: str, progress: bool, skipped: frozenset[Path] = frozenset()
) -> Run:
    """What R's recorder saved in `folder`, but for the `skipped` files of earlier runs."""
    files = sorted(set(folder.iterdir()) - skipped)
    call_files = [file for file in files if file.suffix.lower() == ".rds"]
    run = _read_calls(name, call_files, saved.load_call, progress)
    logs = [file for file in files if file.match("process_*.txt")]
    # Only format 2 gives a call its time, and the recorder of that format always writes logs.
    should_have_logs = any(entry.time for entry in run.entries)
    if logs or should_have_logs:
        _read_logs(run, logs, call_files, len(list(folder.glob("*.rds"))))
    elif call_files:
        run.notes.append(_NO_LOG.format(name=name))
    if not call_files:
        run.doubts.append("It has no call of RBinFLRM, PBinFLRM, WBinFLRM, Xsim or Ysim to check.")
    return run


def read_python_run(folder: Path, name: str, progress: bool) -> Run:
    """What the port saved in `folder` while a Python script ran."""
    files = sorted(folder.glob(f"*{recording.FINISHED}"))
    run = _read_calls(name, files, _load_python_call, progress)
    if unfinished := len(list(folder.glob(f"*{recording.UNFINISHED}"))):
        run.doubts.append(
            f"{unfinished} call(s) began but were not saved: a process may have died."
        )
    return run


def _read_calls(
    name: str, files: list[Path], load: Callable[[Path], RecordedCall], progress: bool
) -> Run:
    run, bytes_read = Run(name), 0
    for file in progress_of(files, len(files), "calls read", progress):
        try:
            call = load(file)
            bytes_read += file.stat().st_size
            fits_in_memory = bytes_read < _BYTES_KEPT_IN_MEMORY
            load_again = _holding(call) if fits_in_memory else partial(load, file)
            run.entries.append(_entry(file.name, call, load_again))
        except REFUSALS as error:
            run.unreadable[file.name] = str(error).removeprefix(f"{file}: ")
    run.entries.sort(key=lambda entry: entry.time)
    return run


def _entry(file_name: str, call: RecordedCall, load: Callable[[], RecordedCall]) -> Entry:
    options: list[object] = [call.function]
    shapes, sketch = [], np.zeros((2, len(DATA_ARGUMENTS)))
    for name, value in call.all_arguments.items():
        if isinstance(value, str):
            options.append((name, value))
        elif name in DATA_ARGUMENTS:
            shapes.append(value.shape)
            values = np.nan_to_num(value.ravel(), posinf=0, neginf=0)
            # Uneven weights make the sum depend on the order of the values too.
            weights = np.arange(1, values.size + 1) * _GOLDEN_FRACTION % 1
            sketch[:, DATA_ARGUMENTS.index(name)] = weights @ values, weights @ np.abs(values)
        else:
            options.append((name, *(f"{number:.12g}" for number in value.flat)))
    return Entry(
        file_name=file_name,
        function=call.function,
        time=call.time,
        stream_key=call.stream_key,
        options=tuple(options),
        shapes=tuple(shapes),
        sketch=sketch,
        load=load,
    )


def _holding(call: RecordedCall) -> Callable[[], RecordedCall]:
    return lambda: call


def _load_python_call(path: Path) -> RecordedCall:
    # Only this check's own run of the script wrote to the folder, so its pickles can be trusted.
    call: recording.PythonCall = pickle.loads(path.read_bytes())
    return RecordedCall(
        function=call.function,
        arguments=dict(call.arguments),
        seed=call.seed,
        output=None if call.error else Output.from_python(call.result, call.seed_after),
        error=call.error,
        place=call.place,
        code=call.code,
        corrected=call.corrected,
        draws=tuple(call.draws),
    )


def _read_logs(run: Run, logs: list[Path], call_files: list[Path], files_present: int) -> None:
    """Each R process logs its start, its calls, the workers that it starts, and its end.

    The end has the number of calls' files that the folder held by then.
    """
    # A call's file is named COUNT_FUNCTION_PROCESS.rds, and its process's log process_PROCESS.txt.
    saved_by = Counter(file.stem.rpartition("_")[2] for file in call_files)
    roles: Counter[str] = Counter()
    workers_started = calls_lost = files_at_end = 0
    for log in logs:
        events = list(_events(log))
        role = dict(events).get("start", "main")
        roles[role] += 1
        run.doubts += [detail for event, detail in events if event == "doubt"]
        run.notes += [detail for event, detail in events if event == "note"]
        workers_started += sum(int(detail) for event, detail in events if event == "workers")
        calls_begun = sum(event == "call" for event, _ in events)
        calls_lost += max(calls_begun - saved_by[log.stem.removeprefix("process_")], 0)
        files_at_end = max(files_at_end, int(dict(events).get("end") or 0))
        # Forks have no end to log, workers may be stopped by force, and a session may stay open.
        if role in ("main", "child") and "end" not in dict(events):
            run.doubts.append("An R process was killed, or has not ended yet.")
    if calls_lost := max(calls_lost, files_at_end - files_present):
        run.doubts.append(
            f"{calls_lost} call(s) began but have no file: a process died, or files were removed."
        )
    if workers_started > roles["worker"]:
        run.doubts.append(
            f"{workers_started - roles['worker']} of {workers_started} cluster workers ran without "
            "the recorder, as those on another machine do. Run them on this one."
        )
    run.run_count = roles["main"] + roles["session"]
    if not run.run_count:
        run.doubts.append("The log of the run is missing. Copy the process_*.txt files too.")
    run.doubts, run.notes = list(dict.fromkeys(run.doubts)), list(dict.fromkeys(run.notes))


def _events(log: Path) -> Iterator[tuple[str, str]]:
    for line in log.read_text(encoding="utf-8", errors="replace").splitlines():
        event, _, detail = line.partition("\t")
        yield event, detail
