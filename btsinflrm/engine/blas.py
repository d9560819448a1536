"""Holding BLAS to one thread, so that it does not compete with ours."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_held = threading.Lock()


@cache
def _blas_libraries() -> Any:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is process-wide, and only the thread that set it can lift it.

    So the first of several concurrent callers sets and restores it, and the others leave it alone.
    """
    if not _held.acquire(blocking=False):
        yield
        return
    try:
        with _blas_libraries().limit(limits=1):
            yield
    finally:
        _held.release()
