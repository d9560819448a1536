"""Running resamples in bounded batches, on threads, in the stream's order."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

Drawn = TypeVar("Drawn")

_CACHE_CELLS = 2**17  # a batch's largest array should stay near the processor's cache
_MAX_CELLS = 2**22
_EFFICIENT_ROWS = 16  # with fewer, matrix products are bound by memory


@dataclass(frozen=True)
class Execution:
    """How the work is done. None of it changes a result beyond rounding."""

    batch_size: int | None = None
    workers: int = 1
    on_progress: Callable[[int], object] | None = None


def run_batches(
    total: int,
    cells_per_row: int,
    reserve: Callable[[int], Callable[[], Drawn]],
    evaluate: Callable[[slice, Drawn], None],
    execution: Execution,
) -> None:
    """Call ``evaluate(rows, draws)`` for consecutive batches of `total` rows.

    Draws are reserved under a lock, so each batch gets the same ones whichever thread takes it.
    The calling thread works too, which is how Ctrl-C reaches the others within one batch.
    """
    _keep_freed_memory()
    size = execution.batch_size or _default_size(cells_per_row)
    starts = range(0, total, size)
    if len(starts) == 1 and not execution.on_progress:
        evaluate(slice(0, total), reserve(total)())
        return
    pending, lock, stop = iter(starts), threading.Lock(), threading.Event()

    def work() -> None:
        try:
            while not stop.is_set():
                with lock:
                    start = next(pending, None)
                    if start is None:
                        return
                    count = min(size, total - start)
                    draws = reserve(count)
                evaluate(slice(start, start + count), draws())
                if execution.on_progress:
                    with lock:
                        execution.on_progress(count)
        finally:
            stop.set()

    helpers = max(min(execution.workers, len(starts) // 2) - 1, 0)  # a thread costs about a batch
    if not helpers:
        work()
        return
    with ThreadPoolExecutor(helpers) as pool:
        try:
            futures = [pool.submit(work) for _ in range(helpers)]
            work()
        finally:
            stop.set()
        for future in futures:
            future.result()


@cache
def _keep_freed_memory() -> None:
    """glibc keeps freed blocks only up to the largest size that it has seen freed.

    Without this untouched one, each batch's arrays go back to the system and are faulted in again.
    """
    np.empty(2**21)


def _default_size(cells_per_row: int) -> int:
    floor = min(_EFFICIENT_ROWS, _MAX_CELLS // cells_per_row)
    return max(_CACHE_CELLS // cells_per_row, floor, 1)
