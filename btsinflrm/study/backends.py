"""Running a study's chunks on local cores or on a Dask cluster.

Both back ends yield each chunk with its outcome, in the order in which the chunks finish.
"""

import time
from collections.abc import Generator
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, TypeAlias

from btsinflrm.errors import warn
from btsinflrm.study.replicates import Chunk, Outcome, Plan, run_chunk

if TYPE_CHECKING:
    from distributed import Client, Future

FinishedChunks: TypeAlias = Generator[tuple[Chunk, Outcome], None, None]

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2


def on_local_cores(plan: Plan, chunks: list[Chunk], n_workers: int) -> FinishedChunks:
    """Run the chunks in up to `n_workers` processes on this machine."""
    from joblib import Parallel, delayed

    parallel = Parallel(
        n_jobs=min(n_workers, len(chunks)), return_as="generator_unordered", batch_size=1
    )
    yield from parallel(delayed(run_chunk)(plan, chunk) for chunk in chunks)


def on_dask(plan: Plan, chunks: list[Chunk], scheduler: str) -> FinishedChunks:
    """Run the chunks on a Dask cluster, whose scheduler gives a lost worker's chunks to others."""
    with _connect(scheduler) as client:
        plain_chunks = [tuple(chunk) for chunk in chunks]
        futures = client.map(_Task(plan), plain_chunks, pure=False)
        yield from _collect(client, futures, scheduler)


def _connect(scheduler: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            'A scheduler needs Dask: pip install "dask[distributed]", or install the dask extra.'
        ) from None

    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {scheduler} ({error}). Start one with `dask scheduler`, "
            "and give its address as tcp://HOST:PORT."
        ) from None


def _collect(client: "Client", futures: "list[Future]", scheduler: str) -> FinishedChunks:
    """Yield results as they arrive. Polling lets us notice a scheduler that is idle or lost."""
    from distributed import as_completed

    completed = as_completed(futures, loop=client.loop)
    n_remaining = len(futures)
    has_warned = False  # since the last result arrived
    while n_remaining:
        try:
            results = [future.result() for future in completed.next_batch(block=False)]
            has_no_workers = not results and not client.nthreads()
        except (CancelledError, OSError, RuntimeError) as error:
            is_lost = client.status != "running" or isinstance(error, CancelledError | OSError)
            if not is_lost:
                raise
            raise ConnectionError(
                f"The Dask scheduler at {scheduler} was lost, with {n_remaining} of {len(futures)} "
                "pieces of work to go. Start it again and repeat the call: with the same output "
                "folder, finished work is kept."
            ) from None

        if results:
            n_remaining -= len(results)
            has_warned = False
            yield from results
            continue

        if has_no_workers and not has_warned:
            warn(
                f"The Dask scheduler at {scheduler} has no workers, so the study is waiting. "
                f"Start some with `dask worker {scheduler}`.",
                UserWarning,
            )
            has_warned = True
        time.sleep(_POLL_SECONDS)


class _Task:
    """Runs one chunk. It hides the plan from Dask, which would take its dataclasses apart."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def __call__(self, chunk: tuple[str, int, int]) -> tuple[Chunk, Outcome]:
        return run_chunk(self._plan, Chunk(*chunk))
