"""Holding BLAS to one thread, so that it does not compete with ours."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_users = 0
_threads_before: dict[LibController, int] = {}


@lru_cache(maxsize=1)
def _blas_libraries(modules_loaded: int) -> list[LibController]:
    """The search is slow, and only an import can bring another BLAS, such as SciPy's."""
    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is process-wide: the first caller sets it, and the last to leave lifts it."""
    global _users
    with _lock:
        if not _users:
            # ThreadpoolController.limit would also describe each library, which small calls feel.
            for library in _blas_libraries(len(sys.modules)):
                _threads_before[library] = library.get_num_threads()
                library.set_num_threads(1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            while not _users and _threads_before:
                library, threads = _threads_before.popitem()
                library.set_num_threads(threads)
