"""Holding BLAS to one thread, so that its threads do not compete with those of the batches."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_active_callers = 0
_threads_to_restore: dict[LibController, int] = {}


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Limit every loaded BLAS library to one thread within a ``with`` block.

    The limit holds for the whole process, and blocks on different threads may overlap. So the first
    caller to enter sets it, and the last to leave lifts it.
    """
    global _active_callers
    with _lock:
        if _active_callers == 0:
            _set_limit()
        _active_callers += 1
    try:
        yield
    finally:
        with _lock:
            _active_callers -= 1
            if _active_callers == 0:
                _lift_limit()


def _set_limit() -> None:
    # ThreadpoolController.limit would also describe each library, which slows small calls.
    for library in _blas_libraries(len(sys.modules)):
        _threads_to_restore[library] = library.get_num_threads()
        library.set_num_threads(1)


def _lift_limit() -> None:
    while _threads_to_restore:
        library, n_threads = _threads_to_restore.popitem()
        library.set_num_threads(n_threads)


@lru_cache(maxsize=1)
def _blas_libraries(n_modules_loaded: int) -> list[LibController]:
    """The BLAS libraries in this process.

    The search is slow, and only an import can bring another library, such as SciPy's. The argument
    serves as the cache's key, so that the search is repeated only after an import.
    """
    return ThreadpoolController().select(user_api="blas").lib_controllers
