"""The unit of work: a run of consecutive replicates of one design."""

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
from btsinflrm.study.design import Simulated
from btsinflrm.study.estimators import Estimator, FTest
from btsinflrm.study.lazy_flrm import LazyFLRM
from btsinflrm.study.measures import MEASURES
from btsinflrm.study.methods import Method

Simulator: TypeAlias = Callable[[np.random.Generator], Simulated]
AnyMethod: TypeAlias = Method | Estimator | FTest


class Chunk(NamedTuple):
    design: str
    start: int
    stop: int


class Outcome(NamedTuple):
    values: Floats  # (replicate, row, measure); NaN where the method failed
    errors: list[list[str]]  # (replicate, method); "" where it did not


@dataclass(frozen=True)
class Plan:
    designs: Mapping[str, Simulator]
    methods: tuple[AnyMethod, ...]
    levels: tuple[float, ...]
    n_replicates: int
    n_resamples: int
    seed: int
    chunk_size: int = 10

    @property
    def chunks(self) -> list[Chunk]:
        """Designs take turns, so that progress moves at an even pace."""
        return [
            Chunk(design, start, min(start + self.chunk_size, self.n_replicates))
            for start in range(0, self.n_replicates, self.chunk_size)
            for design in self.designs
        ]

    def seeds(self, design: str, replicate: int) -> list[np.random.SeedSequence]:
        """For the data and for the resamples. Nothing else in the study affects them."""
        key = zlib.crc32(design.encode()), replicate
        return np.random.SeedSequence(self.seed, spawn_key=key).spawn(2)


def run_chunk(plan: Plan, chunk: Chunk) -> tuple[Chunk, Outcome]:
    with single_threaded_blas(), warnings.catch_warnings():
        for doubt in (TruncationWarning, ReliabilityWarning, RepeatedCurvesWarning):
            warnings.simplefilter("ignore", doubt)  # the table measures what these warn of
        warnings.simplefilter("error", ConvergenceWarning)  # so that it is counted as a failure
        results = [_replicate(plan, chunk.design, i) for i in range(chunk.start, chunk.stop)]
    return chunk, Outcome(np.array([v for v, _ in results]), [errors for _, errors in results])


def _replicate(plan: Plan, design: str, number: int) -> tuple[Floats, list[str]]:
    data_seed, resample_seed = plan.seeds(design, number)
    values = [np.full((len(m.rows(plan.levels)), len(MEASURES)), np.nan) for m in plan.methods]
    # A user's function can raise anything. Failures are recorded, and reach the table.
    try:
        data = plan.designs[design](np.random.default_rng(data_seed))
        if not isinstance(data, Simulated):
            raise TypeError(f"A design must return a Simulated, not {type(data).__name__}.")
    except Exception as error:
        return np.vstack(values), [_described(error)] * len(values)
    errors = [""] * len(values)
    flrm = LazyFLRM(data)  # its cross-validation is shared
    for position, method in enumerate(plan.methods):
        try:
            values[position][:] = method.measure(
                flrm, data, plan.levels, plan.n_resamples, resample_seed
            )
        except Exception as error:
            errors[position] = _described(error)
    return np.vstack(values), errors


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
