"""Causes that lie in the random stream before a call."""

from collections.abc import Callable

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import RandomKindError
from btsinflrm.mirror.parallel import next_rng_stream, next_rng_substream
from btsinflrm.mirror.session import stream_for
from btsinflrm.parity.calls import SAMPLE_METHOD_UNIT
from btsinflrm.parity.findings import Cause
from btsinflrm.streams.lecuyer import LEcuyer
from btsinflrm.streams.r_kinds import default_code
from btsinflrm.streams.r_stream import RStream
from btsinflrm.streams.rewinding import seed_of

_DRAWS_SEARCHED = 2 * 10**7
_DRAWS_AT_A_TIME = 10**5
_WORKER_STREAMS_SEARCHED = 16
_DRAWS_OF_A_FEW_TASKS = 10**6
_DRAWS_THAT_IDENTIFY_A_STATE = 4
_LECUYER_CODE = default_code(LEcuyer.name) % SAMPLE_METHOD_UNIT  # with normals by inversion
_LOOKS_RANDOM = 10**8  # seeds that people choose, dates included, are mostly below this


def explain_stream(r_state: Ints, python_state: Ints) -> Cause:
    """How two different values of ``.Random.seed`` are related."""
    try:
        r_kind = stream_for(r_state).kind
    except RandomKindError as error:
        return Cause("generator", str(error))
    python_kind = stream_for(python_state).kind
    if r_kind != python_kind:
        return Cause(
            "generator",
            f"R draws from {r_kind}, but Python from {python_kind}. Start Python's stream with "
            f'set_seed(..., kind="{r_kind}").',
        )

    if r_kind == LEcuyer.name:
        cause = _lead(r_state, python_state) or _other_worker(r_state, python_state)
    else:  # seeds first, since the stream of seed 0 begins as if it were one draw behind seed 1's
        cause = _other_seed(r_state, python_state) or _lead(r_state, python_state)
    return cause or Cause(
        "seed",
        f"The two streams are not within {_DRAWS_SEARCHED:,} draws of each other. Compare the "
        "seeds that the scripts set, and where they set them. Packages such as doRNG and "
        "future.apply derive a stream for each task from the seed.",
    )


def _lead(r_state: Ints, python_state: Ints) -> Cause | None:
    """Both sides are on one stream, but one has drawn more from it."""
    if draws := _draws_between(r_state, python_state):
        return Cause(
            "stream ahead",
            f"Python's stream is {_in_draws(draws)} ahead of R's. Before this call, Python draws "
            "numbers that R does not.",
        )
    if draws := _draws_between(python_state, r_state):
        return Cause(
            "stream behind",
            f"Python's stream is {_in_draws(draws)} behind R's. Before this call, R draws numbers "
            "that Python leaves out, or takes from numpy.random or from a call with seed=.",
        )
    return None


def _in_draws(count: int) -> str:
    """Such as "6 uniform (or 3 normal) draws", since a normal draw takes two uniform ones."""
    if count == 1:
        return "1 uniform draw"
    if count % 2 == 1:
        return f"{count:,} uniform draws"
    return f"{count:,} uniform (or {count // 2:,} normal) draws"


def _draws_between(start: Ints, end: Ints, most: int = _DRAWS_SEARCHED) -> int:
    """How many uniform draws lead from one state to the other; 0 if none within the search."""
    # The state `end` is recognised by the draws that come next from it.
    awaited = _next_uniforms(stream_for(end), _DRAWS_THAT_IDENTIFY_A_STATE)
    stream = stream_for(start)
    draws_passed = 0
    carried: Floats = np.empty(0)
    while draws_passed < most:
        draws = np.concatenate([carried, _next_uniforms(stream, _DRAWS_AT_A_TIME)])
        for position in np.flatnonzero(draws == awaited[0]):
            if np.array_equal(draws[position : position + len(awaited)], awaited):
                return draws_passed + int(position)
        carried = draws[-len(awaited) :]  # the awaited draws may straddle two pieces
        draws_passed += len(draws) - len(carried)
    return 0


def _next_uniforms(stream: RStream, count: int) -> Floats:
    compute_draws = stream.reserve_uniform((count,))
    return compute_draws()


def _other_seed(r_state: Ints, python_state: Ints) -> Cause | None:
    """Two streams of Mersenne-Twister that can be traced back to different seeds."""
    # The generator's own words follow its code and its position among them.
    r_seed = seed_of(r_state[2:])
    python_seed = seed_of(python_state[2:])
    if r_seed is None or python_seed is None or r_seed == python_seed:
        return None
    text = f"Python's stream began at set_seed({python_seed}), but R's at set.seed({r_seed})."
    if python_seed == r_seed - 1:
        text += " A loop that seeds by its index must count from 1, as R's does."
    if abs(r_seed) > _LOOKS_RANDOM:
        text += (
            " If the R script does not have that number, R chose it at random. Call set.seed "
            "there, and in each parallel task, or use L'Ecuyer-CMRG streams."
        )
    if abs(python_seed) > _LOOKS_RANDOM:
        text += (
            " If the Python script does not have that number, it never called set_seed in this "
            "process; numpy.random.seed does not reach R's stream."
        )
    return Cause("seed", text)


def _other_worker(r_state: Ints, python_state: Ints) -> Cause | None:
    """Whether one state, moved on by whole streams, comes near the other."""
    jumps: list[Callable[[Ints], Ints]] = [next_rng_stream, next_rng_substream]
    for jump in jumps:
        r_moved = r_state
        python_moved = python_state
        for steps in range(1, _WORKER_STREAMS_SEARCHED + 1):
            r_moved = jump(r_moved)
            python_moved = jump(python_moved)
            if draws_apart(python_moved, r_state) is not None:
                further_on = "R's"
            elif draws_apart(r_moved, python_state) is not None:
                further_on = "Python's"
            else:
                continue
            return Cause(
                "worker stream",
                f"The calls draw from different workers' streams: {further_on} is {steps} step(s) "
                f"of {jump.__name__} further on. Compare which stream each task gets.",
            )
    return None


def draws_apart(first: Ints, second: Ints) -> int | None:
    """How many draws lie between two states of L'Ecuyer-CMRG, whichever is ahead.

    It is None unless they are on one worker's stream, and a few tasks apart at most.
    """
    are_lecuyer_states = (
        len(first) == len(second) == 1 + LEcuyer.state_length
        and first[0] % SAMPLE_METHOD_UNIT == _LECUYER_CODE
    )
    if not are_lecuyer_states:
        return None
    if np.array_equal(first[1:], second[1:]):
        return 0
    forwards = _draws_between(first, second, most=_DRAWS_OF_A_FEW_TASKS)
    backwards = _draws_between(second, first, most=_DRAWS_OF_A_FEW_TASKS)
    return max(forwards, backwards) or None
