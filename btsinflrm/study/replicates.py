"""A study's plan, and its unit of work: a chunk of consecutive replicates of one design.

A replicate is one simulated data set, with every method run on it.
"""

import warnings
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.errors import (
    ConvergenceWarning,
    ReliabilityWarning,
    RepeatedCurvesWarning,
    TruncationWarning,
)
from btsinflrm.study.classical import FTest
from btsinflrm.study.estimators import Estimator
from btsinflrm.study.lazy_flrm import LazyFLRM
from btsinflrm.study.measures import MEASURES
from btsinflrm.study.methods import Method
from btsinflrm.study.simulated import Simulated

Simulator: TypeAlias = Callable[[np.random.Generator], Simulated]
AnyMethod: TypeAlias = Method | Estimator | FTest

# These warn that intervals may not hold, which is the very thing that a study measures.
_IGNORED_WARNINGS = (TruncationWarning, ReliabilityWarning, RepeatedCurvesWarning)


class Chunk(NamedTuple):
    """The replicates of one design from number `start` up to, but not including, `stop`."""

    design: str
    start: int
    stop: int

    @property
    def n_replicates(self) -> int:
        return self.stop - self.start


class Outcome(NamedTuple):
    """What was measured on the replicates of one chunk."""

    values: Floats  # (replicate, row of the table, measure); NaN where the method failed
    errors: list[list[str]]  # (replicate, method): the error's message, or "" if there was none


class Seeds(NamedTuple):
    """The seeds of one replicate. All methods get the same seed for their resamples."""

    data: np.random.SeedSequence
    resamples: np.random.SeedSequence


@dataclass(frozen=True)
class Plan:
    """The checked settings that decide a study's results."""

    designs: Mapping[str, Simulator]
    methods: tuple[AnyMethod, ...]
    levels: tuple[float, ...]
    n_replicates: int
    n_resamples: int
    seed: int
    chunk_size: int = 10

    @property
    def chunks(self) -> list[Chunk]:
        """All the work of the study. Designs take turns, so that progress moves at an even pace."""
        chunks = []
        for start in range(0, self.n_replicates, self.chunk_size):
            stop = min(start + self.chunk_size, self.n_replicates)
            chunks += [Chunk(design, start, stop) for design in self.designs]
        return chunks

    def seeds(self, design: str, replicate: int) -> Seeds:
        """A replicate's seeds, from the study's seed, the design's name and its number alone."""
        spawn_key = (zlib.crc32(design.encode()), replicate)
        data_seed, resample_seed = np.random.SeedSequence(self.seed, spawn_key=spawn_key).spawn(2)
        return Seeds(data=data_seed, resamples=resample_seed)


def run_chunk(plan: Plan, chunk: Chunk) -> tuple[Chunk, Outcome]:
    """Run a chunk's replicates. The chunk is returned too, since chunks finish in any order."""
    values = []
    errors = []
    with single_threaded_blas(), warnings.catch_warnings():
        for category in _IGNORED_WARNINGS:
            warnings.simplefilter("ignore", category)
        warnings.simplefilter("error", ConvergenceWarning)  # so that it is counted as a failure

        for replicate in range(chunk.start, chunk.stop):
            replicate_values, replicate_errors = _run_replicate(plan, chunk.design, replicate)
            values.append(replicate_values)
            errors.append(replicate_errors)
    return chunk, Outcome(np.array(values), errors)


def _run_replicate(plan: Plan, design: str, replicate: int) -> tuple[Floats, list[str]]:
    """Draw one data set, and return the measures of every row and the error of every method.

    A user's design or method can raise anything. Each failure is recorded for the table, and the
    study goes on.
    """
    seeds = plan.seeds(design, replicate)
    values_by_method = [_unmeasured(method, plan) for method in plan.methods]
    try:
        data = plan.designs[design](np.random.default_rng(seeds.data))
        if not isinstance(data, Simulated):
            raise TypeError(f"A design must return a Simulated, not {type(data).__name__}.")
    except Exception as error:
        return np.vstack(values_by_method), [_error_message(error)] * len(plan.methods)

    flrm = LazyFLRM(data)  # one for all methods, so that it is cross-validated only once
    errors = []
    for method, values in zip(plan.methods, values_by_method, strict=True):
        try:
            # By position, since subclasses differ in what they call the first argument.
            values[:] = method.measure(flrm, data, plan.levels, plan.n_resamples, seeds.resamples)
        except Exception as error:
            errors.append(_error_message(error))
        else:
            errors.append("")
    return np.vstack(values_by_method), errors


def _unmeasured(method: AnyMethod, plan: Plan) -> Floats:
    """NaN for each measure of each of the method's rows."""
    n_rows = len(method.rows(plan.levels))
    return np.full((n_rows, len(MEASURES)), np.nan)


def _error_message(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
