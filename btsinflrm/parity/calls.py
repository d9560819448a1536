"""One recorded call of the five functions, whichever language made it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.mirror.recording import Draws
from btsinflrm.mirror.session import INTEGER_NA, stream_for
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.signatures import MATRIX_ARGUMENTS, r_parameters

Argument: TypeAlias = Floats | float | str

# The first integer of .Random.seed is generator + 100 * normal method + 10000 * sample method.
SAMPLE_METHOD_UNIT = 10000
_NORMAL_XI = 1  # the value of Xsim's xi_type that needs no degrees of freedom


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
    drew_before_stopping: bool = False  # whether R moved its stream and then gave no result
    corrected: bool = False  # whether Python passed corrected=True
    draws: tuple[Draws, ...] = ()  # what Python's samplers drew since the call before

    @cached_property
    def all_arguments(self) -> dict[str, Floats | str]:
        """The arguments with their defaults, each in one shape however it was written."""
        values: dict[str, Floats | str] = {}
        for parameter in r_parameters(self.function):
            value = self.arguments.get(parameter.name, parameter.default)
            if value is not parameter.empty and parameter.name not in self.unevaluated:
                values[parameter.name] = _in_standard_shape(parameter.name, value)
        if "xi_type" in values and np.array_equal(values["xi_type"], [_NORMAL_XI]):
            values.pop("nu_xi", None)  # which then has no effect
        return values

    @cached_property
    def stream(self) -> Ints:
        """``.Random.seed`` before the call."""
        if self.seed is None:  # a state that equals no real one
            return np.zeros(1, dtype=np.int32)
        if np.size(self.seed) == 1:  # a call saved by hand may give the number of set.seed
            return stream_for(self.seed).random_seed
        return as_state(self.seed)

    @property
    def stream_key(self) -> bytes:
        """Equal for two calls that start from the same random numbers."""
        # The five functions never use sample(), so its method does not count.
        generator_and_normal_method = self.stream[:1] % SAMPLE_METHOD_UNIT
        return generator_and_normal_method.tobytes() + self.stream[1:].tobytes()

    @property
    def what_it_did(self) -> str:
        """The end of a sentence that begins with "R" or "Python"."""
        if self.output is not None:
            return "returned numbers"
        if not self.error:
            return "abandoned the call, as when a warning is caught"
        return f"stopped ({self.error.rstrip('. ')})"


def as_state(values: Floats | Ints) -> Ints:
    """A ``.Random.seed`` that was read as floats, in which R's integer NA became NaN."""
    return np.nan_to_num(np.ravel(values), nan=INTEGER_NA).astype(np.int32)


def _in_standard_shape(name: str, value: Argument) -> Floats | str:
    """Curves as a matrix, and a number or a single row or column of anything else as a vector."""
    if isinstance(value, str):
        return value
    array = np.asarray(value, dtype=float)
    if name in MATRIX_ARGUMENTS:
        return np.atleast_2d(array)
    is_vector = array.size == max(array.shape, default=1)
    return array.ravel() if is_vector else array
