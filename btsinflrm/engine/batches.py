"""Running resamples in batches of bounded size, on several threads, with reproducible draws."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

Draws = TypeVar("Draws")

# The number of values in a batch's largest array that stays near the processor's cache.
CACHE_CELLS = 2**17
# With fewer rows than this in a batch, matrix products wait on memory. A batch may outgrow the
# cache to have as many, but only up to `_MAX_CELLS` values.
_EFFICIENT_ROWS = 16
_MAX_CELLS = 2**22
# Starting a thread costs about as much as a batch, so each must have this many to do.
_BATCHES_PER_THREAD = 2
_CELLS_KEPT_BY_ALLOCATOR = 2**21


@dataclass(frozen=True)
class Execution:
    """How the work is done. None of it changes a result beyond rounding.

    Attributes
    ----------
    batch_size : int or None
        The number of resamples in a batch. None suits it to the processor's cache.
    workers : int
        The largest number of threads to use, counting the caller's.
    on_progress : callable or None
        Called after each batch, with the number of resamples in it.
    """

    batch_size: int | None = None
    workers: int = 1
    on_progress: Callable[[int], object] | None = None


def run_batches(
    total: int,
    cells_per_row: int,
    reserve: Callable[[int], Callable[[], Draws]],
    evaluate: Callable[[slice, Draws], None],
    execution: Execution,
) -> None:
    """Work through `total` rows, such as resamples, in consecutive batches.

    Parameters
    ----------
    total : int
        The number of rows.
    cells_per_row : int
        How many values each row adds to a batch's largest array. It sets the default batch size.
    reserve : callable
        ``reserve(count)`` takes the random numbers of the next `count` rows from the stream, and
        returns a function that gives them. It is called in order and under a lock, so a batch gets
        the same numbers whichever thread takes it.
    evaluate : callable
        ``evaluate(rows, draws)`` computes and stores the results for a slice of the rows.
    execution : Execution
        The batch size, the number of threads and the report of progress.
    """
    _keep_freed_memory()
    batch_size = execution.batch_size or _default_batch_size(cells_per_row)
    starts = range(0, total, batch_size)
    if len(starts) == 1 and not execution.on_progress:  # spare a small call the locks
        reserved = reserve(total)
        evaluate(slice(0, total), reserved())
        return

    pending_starts = iter(starts)
    lock = threading.Lock()
    stop = threading.Event()

    def take_batches() -> None:
        try:
            while not stop.is_set():
                with lock:
                    start = next(pending_starts, None)
                    if start is None:
                        return
                    count = min(batch_size, total - start)
                    reserved = reserve(count)
                evaluate(slice(start, start + count), reserved())
                if execution.on_progress:
                    with lock:
                        execution.on_progress(count)
        finally:
            stop.set()  # after an error, the other threads take no further batch

    n_threads = min(execution.workers, len(starts) // _BATCHES_PER_THREAD)
    _run_on_threads(take_batches, n_threads, stop)


def _run_on_threads(work: Callable[[], None], n_threads: int, stop: threading.Event) -> None:
    """Run `work` on several threads at once, and raise any error that one of them met.

    The calling thread is one of them. Only it receives Ctrl-C, which it passes on through `stop`.
    """
    if n_threads <= 1:
        work()
        return

    n_other_threads = n_threads - 1
    with ThreadPoolExecutor(n_other_threads) as pool:
        try:
            futures = [pool.submit(work) for _ in range(n_other_threads)]
            work()
        finally:
            stop.set()
        for future in futures:
            future.result()


@cache
def _keep_freed_memory() -> None:
    """Allocate and free one large array, once, so that the batches can reuse their memory.

    glibc keeps freed blocks only up to the largest size that it has seen freed. Without this, each
    batch's arrays would go back to the system and be faulted in again.
    """
    np.empty(_CELLS_KEPT_BY_ALLOCATOR)


def _default_batch_size(cells_per_row: int) -> int:
    """As many rows as fit in the cache, or more if matrix products need them."""
    rows_in_cache = CACHE_CELLS // cells_per_row
    rows_for_products = min(_EFFICIENT_ROWS, _MAX_CELLS // cells_per_row)
    return max(rows_in_cache, rows_for_products, 1)
