"""One recorded call of the five functions, whichever language made it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.mirror.recording import Draws
from btsinflrm.mirror.session import INTEGER_NA, stream_for
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.replay import r_parameters

Argument: TypeAlias = Floats | float | str

# The arguments that hold data. X comes first, since X0 and Y are commonly made from it.
DATA_ARGUMENTS = ("X", "X0", "Y", "ev", "ef", "beta", "tGrid")
LEVEL_ARGUMENTS = ("kn_vec", "hn_vec", "gn_vec")
MATRIX_ARGUMENTS = ("X", "X0", "ef")


@dataclass(frozen=True)
class RecordedCall:
    """A call's arguments, the random stream before it, and what came of it."""

    function: str
    arguments: dict[str, Argument]  # those that the script gave
    seed: Floats | Ints | None  # .Random.seed before the call; None if Python's seed= was invalid
    output: Output | None  # None if the call stopped
    error: str = ""  # why it stopped; empty if the script abandoned it
    place: str = ""  # such as "analysis.R, line 12", where known
    code: str = ""  # what stands on that line
    time: float = 0.0  # when it ended, which orders the calls of different processes
    unevaluated: tuple[str, ...] = ()  # arguments that R was given but never looked at
    drew_before_stopping: bool = False
    corrected: bool = False
    draws: tuple[Draws, ...] = ()  # what Python's samplers drew since the call before

    @cached_property
    def all_arguments(self) -> dict[str, Floats | str]:
        """The arguments with their defaults, each in one shape however it was written."""
        values: dict[str, Floats | str] = {}
        for parameter in r_parameters(self.function):
            value = self.arguments.get(parameter.name, parameter.default)
            if value is not parameter.empty and parameter.name not in self.unevaluated:
                values[parameter.name] = _in_standard_shape(parameter.name, value)
        if np.array_equal(values.get("xi_type", 0), [1]):
            values.pop("nu_xi", None)  # a normal xi has no degrees of freedom
        return values

    @cached_property
    def stream(self) -> Ints:
        """``.Random.seed`` before the call."""
        if self.seed is None:
            return np.zeros(1, dtype=np.int32)
        if np.size(self.seed) == 1:  # a call saved by hand may give the number of set.seed
            return stream_for(self.seed).random_seed
        return as_state(self.seed)

    @property
    def stream_key(self) -> bytes:
        """Equal for two calls that start from the same random numbers."""
        # The five functions never use sample(), so its method does not count.
        generator_and_normal_method = self.stream[:1] % 10000
        return generator_and_normal_method.tobytes() + self.stream[1:].tobytes()

    @property
    def what_it_did(self) -> str:
        """The end of a sentence about this call."""
        if self.output is not None:
            return "returned numbers"
        if not self.error:
            return "abandoned the call, as when a warning is caught"
        return f"stopped ({self.error.rstrip('. ')})"


def as_state(values: Floats | Ints) -> Ints:
    """A ``.Random.seed`` that was read as floats, in which R's integer NA became NaN."""
    return np.nan_to_num(np.ravel(values), nan=INTEGER_NA).astype(np.int32)


def _in_standard_shape(name: str, value: Argument) -> Floats | str:
    if isinstance(value, str):
        return value
    array = np.asarray(value, dtype=float)
    if name in MATRIX_ARGUMENTS:
        return np.atleast_2d(array)
    is_vector = array.size == max(array.shape, default=1)  # a single row or column counts
    return array.ravel() if is_vector else array
