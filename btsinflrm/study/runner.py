"""Checking a study's settings, and running the work that its folder does not yet hold."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from btsinflrm.errors import FailedReplicatesWarning, warn
from btsinflrm.inputs import scalars
from btsinflrm.inputs.resources import worker_count
from btsinflrm.study import backends
from btsinflrm.study.folder import Folder
from btsinflrm.study.replicates import AnyMethod, Chunk, Outcome, Plan, Simulator
from btsinflrm.study.summary import summarise


def run_study(
    designs: Simulator | Iterable[Simulator] | Mapping[str, Simulator],
    methods: AnyMethod | Iterable[AnyMethod],
    levels: float | Sequence[float] = 0.95,
    *,
    n_replicates: int = 1000,
    n_resamples: int = 1000,
    seed: int = 0,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    output: str | Path | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run every method on many simulated data sets of every design, and tabulate the coverage.

    Parameters
    ----------
    designs : design, iterable of designs, or mapping of str to design
        A design is a `Design`, a `RealCurves`, or any function that takes a NumPy generator and
        returns a `Simulated`. A mapping gives the designs their names in the table.
    methods : method or iterable of methods
        A method is a `Method`, an `Estimator` or an `FTest`. Their names must differ.
    levels : float or sequence of float, default=0.95
        The confidence levels. A test's significance level is one minus each.
    n_replicates : int, default=1000
        The number of data sets that are drawn from each design.
    n_resamples : int, default=1000
        The number of bootstrap resamples on each data set.
    seed : int, default=0
        The study's seed. Each replicate derives its own from this one and the design's name, so
        the table does not depend on `n_jobs` or `scheduler`.
    n_jobs : int or None, default=-1
        The number of local processes. -1 uses every core.
    scheduler : str, default=None
        The address of a Dask scheduler, to use in place of local processes.
    output : str or Path, default=None
        A folder that keeps finished work. Repeating the call resumes from it.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each ``design``, ``method``, ``report``, ``level``, and ``h`` or ``r``, with the
        method's ``target`` and these columns:

        - ``coverage``, or for a test ``rejection``: the rate.
        - ``mc_se``: the rate's Monte Carlo standard error.
        - ``width``, ``median_width``: the intervals' mean and median width over the data sets.
        - ``mean_k``, ``mean_h``: the mean truncation levels.
        - ``stable``: the share of new curves for which a stable h was found.
        - ``replicates``: the number of data sets behind these figures.
        - ``failed``, ``first_error``: the number of data sets that raised an error and were left
          out, and the first such message.

    Raises
    ------
    ValueError
        If `output` holds other files, or a study with other settings.
    ConnectionError
        If the Dask scheduler cannot be reached, or is lost.

    Warns
    -----
    FailedReplicatesWarning
        If a design or a method raised an error on some data set.

    See Also
    --------
    plot_study : Draws the table.

    Examples
    --------
    >>> from btsinflrm.study import Design, Method, run_study
    >>> method = Method("wild", k=2, h=[3, 4])
    >>> table = run_study(Design(n=40), method, n_replicates=10, n_resamples=100, n_jobs=1)
    >>> table[["method", "h", "replicates"]]
      method  h  replicates
    0   wild  3          10
    1   wild  4          10
    """
    plan = Plan(
        designs=_named_designs(designs),
        methods=_checked_methods(methods),
        levels=_checked_levels(levels),
        n_replicates=scalars.whole_number(n_replicates, "n_replicates"),
        n_resamples=scalars.whole_number(n_resamples, "n_resamples", minimum=2),
        seed=scalars.whole_number(seed, "seed", minimum=0),
    )
    if not (plan.designs and plan.methods and plan.levels):
        raise ValueError("designs, methods and levels must each hold at least one entry.")
    n_workers = worker_count(n_jobs)

    folder = None if output is None else Folder(Path(output), plan)
    outcomes = _stored_outcomes(plan, folder)
    pending = [chunk for chunk in plan.chunks if chunk not in outcomes]
    if pending:
        if scheduler:
            finished_chunks = backends.on_dask(plan, pending, scheduler)
        else:
            finished_chunks = backends.on_local_cores(plan, pending, n_workers)
        n_done = sum(chunk.n_replicates for chunk in outcomes)
        outcomes |= _gather(finished_chunks, plan, folder, n_done, progress)

    table = summarise(plan, outcomes)
    _warn_of_failures(table)
    return table


def _named_designs(designs: object) -> dict[str, Simulator]:
    """The designs by name, whether one, several or a mapping was given."""
    if isinstance(designs, Mapping):
        names = [str(name) for name in designs]
        simulators = list(designs.values())
    else:
        simulators = list(designs) if isinstance(designs, Iterable) else [designs]
        names = [_default_name(design) for design in simulators]

    for design in simulators:
        if not callable(design):
            raise TypeError(f"designs must be Design objects or functions of rng, not {design!r}.")
    _require_unique(names, "designs")
    return dict(zip(names, simulators, strict=True))


def _default_name(design: object) -> str:
    """A design object's own name, or a function's."""
    name = getattr(design, "name", None)
    if name:
        return name
    return getattr(design, "__name__", "design")


def _checked_methods(methods: AnyMethod | Iterable[AnyMethod]) -> tuple[AnyMethod, ...]:
    listed = tuple(methods) if isinstance(methods, Iterable) else (methods,)
    if not all(isinstance(method, AnyMethod) for method in listed):
        raise TypeError(
            'methods must be Method objects, such as Method("default", "wild"), or Estimator().'
        )
    _require_unique([method.name for method in listed], "methods")
    return listed


def _checked_levels(levels: float | Sequence[float]) -> tuple[float, ...]:
    listed = np.ravel(levels).tolist()
    return tuple(scalars.probability(level, "level", example=0.95) for level in listed)


def _require_unique(names: list[str], argument: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"Two of the {argument} are named {name!r}; give each its own name.")


def _stored_outcomes(plan: Plan, folder: Folder | None) -> dict[Chunk, Outcome]:
    """The outcomes that an earlier run left in the folder."""
    if folder is None:
        return {}
    outcomes = {}
    for chunk in plan.chunks:
        outcome = folder.load(chunk)
        if outcome is not None:
            outcomes[chunk] = outcome
    return outcomes


def _gather(
    finished_chunks: backends.FinishedChunks,
    plan: Plan,
    folder: Folder | None,
    n_done: int,
    progress: bool,
) -> dict[Chunk, Outcome]:
    """Take the outcomes from a back end, and save each as soon as it arrives."""
    from tqdm import tqdm

    n_total = plan.n_replicates * len(plan.designs)
    progress_bar = tqdm(total=n_total, initial=n_done, unit=" data sets", disable=not progress)

    outcomes = {}
    # Closing the back end stops its work if this loop is interrupted.
    with progress_bar, closing(finished_chunks):
        for chunk, outcome in finished_chunks:
            if folder is not None:
                folder.save(chunk, outcome)
            outcomes[chunk] = outcome
            progress_bar.update(chunk.n_replicates)
    return outcomes


def _warn_of_failures(table: pd.DataFrame) -> None:
    # All rows of one method on one design fail together, so each such pair is counted once.
    failing = table[table["failed"] > 0].drop_duplicates(["design", "method"])
    if failing.empty:
        return
    first = failing.iloc[0]
    warn(
        f"{failing['failed'].sum()} replicate(s) failed and are counted in the column "
        f'"failed". The first, for {first["method"]} on {first["design"]}: '
        f"{first['first_error']}",
        FailedReplicatesWarning,
    )
