"""The calls that one run of a script left in a folder, and whether any may be missing."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.inputs.resources import progress_of
from btsinflrm.mirror import recording
from btsinflrm.parity import logs, saved
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.outputs import Output, PythonResult
from btsinflrm.parity.signatures import DATA_ARGUMENTS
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
    data_sums: Floats  # for each data argument, a weighted sum that stands in for its values
    data_sizes: Floats  # the same sum of their absolute values
    load: Callable[[], RecordedCall]  # gives the whole call

    @property
    def kind(self) -> tuple[object, ...]:
        """Equal for two calls that can differ only in their data's values and their stream."""
        return self.options, self.shapes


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

    process_logs = [logs.read_log(file) for file in files if file.match(logs.LOG_PATTERN)]
    # Only format 2 gives a call its time, and the recorder of that format always writes logs.
    should_have_logs = any(entry.time for entry in run.entries)
    if process_logs or should_have_logs:
        files_in_folder = len(list(folder.glob("*.rds")))
        run.doubts = logs.doubts_in(process_logs, call_files, files_in_folder)
        run.notes = logs.notes_in(process_logs)
        run.run_count = logs.count_runs(process_logs)
    elif call_files:
        run.notes.append(_NO_LOG.format(name=name))

    if not call_files:
        run.doubts.append("It has no call of RBinFLRM, PBinFLRM, WBinFLRM, Xsim or Ysim to check.")
    return run


def read_python_run(folder: Path, name: str, progress: bool) -> Run:
    """What the port saved in `folder` while a Python script ran."""
    files = sorted(folder.glob(f"*{recording.FINISHED}"))
    run = _read_calls(name, files, _load_python_call, progress)
    unfinished_files = list(folder.glob(f"*{recording.UNFINISHED}"))
    if unfinished_files:
        run.doubts.append(
            f"{len(unfinished_files)} call(s) began but were not saved: a process may have died."
        )
    return run


def _read_calls(
    name: str, files: list[Path], load: Callable[[Path], RecordedCall], progress: bool
) -> Run:
    """A run with an entry for each file that can be read, and the reason for each that cannot."""
    run = Run(name)
    bytes_read = 0
    for file in progress_of(files, len(files), "calls read", progress):
        try:
            call = load(file)
            bytes_read += file.stat().st_size
            fits_in_memory = bytes_read < _BYTES_KEPT_IN_MEMORY
            load_again = _from_memory(call) if fits_in_memory else partial(load, file)
            run.entries.append(_entry(file.name, call, load_again))
        except REFUSALS as error:
            run.unreadable[file.name] = str(error).removeprefix(f"{file}: ")
    run.entries.sort(key=lambda entry: entry.time)
    return run


def _entry(file_name: str, call: RecordedCall, load: Callable[[], RecordedCall]) -> Entry:
    """Reduce a call to what pairing needs."""
    options: list[object] = [call.function]
    shapes = []
    data_sums = np.zeros(len(DATA_ARGUMENTS))
    data_sizes = np.zeros(len(DATA_ARGUMENTS))
    for name, value in call.all_arguments.items():
        if isinstance(value, str):
            options.append((name, value))
        elif name in DATA_ARGUMENTS:
            shapes.append(value.shape)
            position = DATA_ARGUMENTS.index(name)
            data_sums[position], data_sizes[position] = _weighted_sums(value)
        else:
            rounded_numbers = [f"{number:.12g}" for number in value.flat]  # so 1 - 0.95 is 0.05
            options.append((name, *rounded_numbers))
    return Entry(
        file_name=file_name,
        function=call.function,
        time=call.time,
        stream_key=call.stream_key,
        options=tuple(options),
        shapes=tuple(shapes),
        data_sums=data_sums,
        data_sizes=data_sizes,
        load=load,
    )


def _weighted_sums(array: Floats) -> tuple[float, float]:
    """Of the finite values, and of their absolute values."""
    values = np.nan_to_num(array.ravel(), posinf=0, neginf=0)
    # Uneven weights make the sum depend on the order of the values too.
    weights = (np.arange(1, values.size + 1) * _GOLDEN_FRACTION) % 1
    return float(weights @ values), float(weights @ np.abs(values))


def _from_memory(call: RecordedCall) -> Callable[[], RecordedCall]:
    return lambda: call


def _load_python_call(path: Path) -> RecordedCall:
    # Only this check's own run of the script wrote to the folder, so its pickles can be trusted.
    call: recording.PythonCall = pickle.loads(path.read_bytes())
    result = cast(PythonResult, call.result)
    return RecordedCall(
        function=call.function,
        arguments=dict(call.arguments),
        seed=call.seed,
        output=None if call.error else Output.from_python(result, call.seed_after),
        error=call.error,
        place=call.place,
        code=call.code,
        corrected=call.corrected,
        draws=tuple(call.draws),
    )
