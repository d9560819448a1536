"""From R's package parallel: which random stream and which jobs each worker gets."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Ints
from btsinflrm.inputs import scalars
from btsinflrm.mirror.session import stream_for
from btsinflrm.streams.lecuyer import STREAM_LENGTH, SUBSTREAM_LENGTH, LEcuyer


def next_rng_stream(seed: ArrayLike) -> Ints:
    """Jump 2^127 draws ahead to the next stream, as R's ``parallel::nextRNGStream`` does.

    R gives each parallel worker a stream of its own in this way. The shared stream does not move.

    Parameters
    ----------
    seed : array of 7 int
        A L'Ecuyer-CMRG ``.Random.seed``, as from `get_random_seed`.

    Returns
    -------
    ndarray of 7 int32
        The next stream's state, for `set_seed` or for a function's `seed` argument.

    See Also
    --------
    next_rng_substream : A shorter jump.
    split_indices : The jobs that ``parLapply`` gives each worker.

    Notes
    -----
    ``clusterSetRNGStream`` starts its first worker at the seed itself, and ``mclapply`` one stream
    further on. Each later worker is one stream after the last. With ``mc.preschedule = FALSE``,
    every job has a worker of its own. With one core or one job, ``mclapply`` starts no worker and
    draws from the session's stream.

    Examples
    --------
    R's ``set.seed(1, kind = "L'Ecuyer-CMRG")`` and then
    ``mclapply(1:5, function(i) runif(1), mc.cores = 2)``, which deals the jobs out in turn:

    >>> from btsinflrm import get_random_seed, runif, set_seed
    >>> set_seed(1, kind="L'Ecuyer-CMRG")
    >>> stream = get_random_seed()
    >>> results = np.empty(5)
    >>> for worker in range(2):
    ...     stream = next_rng_stream(stream)
    ...     set_seed(stream)
    ...     for job in range(worker, 5, 2):
    ...         results[job] = runif(1)[0]
    >>> results.round(4).tolist()
    [0.3137, 0.0315, 0.928, 0.2332, 0.2657]
    """
    return _state_after(seed, STREAM_LENGTH)


def next_rng_substream(seed: ArrayLike) -> Ints:
    """Jump 2^76 draws ahead to the next substream, as R's ``parallel::nextRNGSubStream`` does.

    Parameters
    ----------
    seed : array of 7 int
        A L'Ecuyer-CMRG ``.Random.seed``, as from `get_random_seed` or `next_rng_stream`.

    Returns
    -------
    ndarray of 7 int32
        The next substream's state, for `set_seed` or for a function's `seed` argument.
    """
    return _state_after(seed, SUBSTREAM_LENGTH)


def split_indices(nx: int, ncl: int) -> list[Ints]:
    """Split jobs among workers for ``parLapply``, as R's ``parallel::splitIndices`` does.

    The runs differ from those of `numpy.array_split`, and a job's draws depend on its worker.

    Parameters
    ----------
    nx : int
        The number of jobs.
    ncl : int
        The number of workers.

    Returns
    -------
    list of ndarray of int
        Each worker's jobs, counted from 0 where R counts from 1. Some are empty if there are more
        workers than jobs, except that a single job gives a single run.

    Examples
    --------
    >>> [jobs.tolist() for jobs in split_indices(7, 3)]
    [[0, 1], [2, 3, 4], [5, 6]]
    """
    job_count = scalars.whole_number(nx, "nx")
    worker_count = scalars.whole_number(ncl, "ncl")
    jobs = np.arange(job_count)
    if job_count == 1:
        return [jobs]
    # The job numbers 1, ..., nx are cut into intervals of equal width, after a slight widening
    # that keeps the first and the last job inside.
    margin = min((job_count - 1) / 1000, 0.4 * job_count / worker_count)
    edges = np.linspace(1 - margin, job_count + margin, worker_count + 1)
    run_ends = np.searchsorted(jobs + 1, edges[1:-1], side="right")
    return np.split(jobs, run_ends)


def _state_after(seed: ArrayLike, draws: int) -> Ints:
    if np.size(seed) != 1 + LEcuyer.state_length:
        raise ValueError(
            f"seed must be the 7 integers of a L'Ecuyer-CMRG state, not {np.size(seed)}. Call "
            'set_seed(1, kind="L\'Ecuyer-CMRG"), and pass get_random_seed().'
        )
    random_seed = stream_for(seed).random_seed
    generator = LEcuyer.from_state(random_seed[1:])
    generator.jump(draws)
    return np.concatenate([random_seed[:1], generator.state])
