"""What a run may use of the machine and the terminal: memory, cores and a progress bar."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import TypeVar

from btsinflrm.engine.batches import Execution
from btsinflrm.inputs import cgroups
from btsinflrm.inputs.scalars import real_number, whole_number

Item = TypeVar("Item")

_GIB = 2**30
_BYTES_PER_FLOAT = 8
_ASSUMED_MEMORY = 16 * _GIB  # where the system does not say
_PATIENCE = 1  # seconds before a progress bar appears


@cache
def memory_limit() -> int:
    """Half of the memory of the machine, container or job, in bytes."""
    available = min([_physical_memory(), *cgroups.memory_limits()])
    return available // 2


def require_memory(n_resamples: int, floats_per_resample: int, name: str) -> None:
    """Refuse, before any work is done, a bootstrap whose draws would not fit in memory."""
    bytes_per_resample = _BYTES_PER_FLOAT * floats_per_resample
    needed = n_resamples * bytes_per_resample
    limit = memory_limit()
    if needed > limit:
        raise ValueError(
            f"{name} = {n_resamples} needs {needed / _GIB:,.1f} GiB for its draws, and the limit "
            f"is {limit / _GIB:.1f} GiB (half of this machine's memory). Use at most "
            f"{limit // bytes_per_resample} resamples, or fewer new curves or truncation levels."
        )


def worker_count(n_jobs: object) -> int:
    """The number of workers. As in joblib, None is one, -1 every core, and -2 all but one."""
    if n_jobs is None:
        return 1
    number = real_number(n_jobs, "n_jobs")
    if number == 0 or not number.is_integer():
        raise ValueError(f"n_jobs must be a number of workers, or -1 for every core, not {n_jobs}.")
    if number > 0:
        return int(number)

    idle_cores = -int(number) - 1
    return max(usable_cores() - idle_cores, 1)


@cache
def usable_cores() -> int:
    """The number of cores of the machine, container or job."""
    from joblib import cpu_count

    return min([cpu_count(), *cgroups.core_limits()])


def checked_execution(batch_size: object, n_jobs: object) -> Execution:
    """Check the two options that say how resamples are shared out."""
    checked_size = None if batch_size is None else whole_number(batch_size, "batch_size")
    return Execution(batch_size=checked_size, workers=worker_count(n_jobs))


@contextmanager
def reporting(execution: Execution, total: int, shown: bool) -> Iterator[Execution]:
    """Give `execution` a progress bar of `total` resamples on standard error, if `shown`."""
    if not shown:
        yield execution
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" resamples") as bar:
        yield replace(execution, on_progress=bar.update)


def progress_of(items: Iterable[Item], total: int | None, unit: str, shown: bool) -> Iterable[Item]:
    """Wrap `items` in a progress bar, if `shown`. It appears only if they take a while."""
    if not shown:
        return items
    from tqdm import tqdm

    return tqdm(items, total=total, unit=f" {unit}", delay=_PATIENCE, leave=False)


@contextmanager
def counting(unit: str, shown: bool) -> Iterator[Callable[[], object] | None]:
    """Give a function to call at each step of a fit of unknown length, or None unless `shown`."""
    if not shown:
        yield None
        return
    from tqdm import tqdm

    with tqdm(desc="Fitting", unit=f" {unit}", delay=_PATIENCE, leave=False) as bar:
        yield bar.update


def _physical_memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf; others lack a name
        return _ASSUMED_MEMORY
