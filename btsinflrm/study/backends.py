"""Running chunks on local cores or on a Dask cluster, in whatever order they finish."""

from collections.abc import Generator

from btsinflrm.study.replicates import Chunk, Outcome, Plan, run_chunk

Results = Generator[tuple[Chunk, Outcome], None, None]
_CONNECT_SECONDS = 10


def on_local_cores(plan: Plan, chunks: list[Chunk], workers: int) -> Results:
    from joblib import Parallel, delayed

    parallel = Parallel(min(workers, len(chunks)), return_as="generator_unordered", batch_size=1)
    yield from parallel(delayed(run_chunk)(plan, chunk) for chunk in chunks)


def on_dask(plan: Plan, chunks: list[Chunk], scheduler: str) -> Results:
    """The scheduler gives a lost worker's chunks to the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise ImportError(
            'A scheduler needs Dask: pip install "dask[distributed]", or install the dask extra.'
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {scheduler} ({error}). Start one with `dask scheduler`, "
            "and give its address as tcp://HOST:PORT."
        ) from None
    with client:
        futures = client.map(_Task(plan), [tuple(chunk) for chunk in chunks], pure=False)
        for _, result in as_completed(futures, with_results=True, loop=client.loop):
            yield result


class _Task:
    """Opaque to Dask, which would otherwise take the plan's dataclasses apart."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def __call__(self, chunk: tuple[str, int, int]) -> tuple[Chunk, Outcome]:
        return run_chunk(self._plan, Chunk(*chunk))
