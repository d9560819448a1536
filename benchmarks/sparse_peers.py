"""Sparse curves beside peers: python -m benchmarks.sparse_peers DATA_FOLDER [PART ...]

The peers are the R package fdapace and scikit-fda. Every method gets the same draws, and is judged
on new units: by the RMSE of their responses, of their true mean responses, and of their curves
without noise. A peer's RMSE is given over ours, with the standard error of that ratio. The seconds
are the median for a fit, without predictions.
"""

import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.interpolate import make_interp_spline
from sklearn.linear_model import RidgeCV

from benchmarks.measuring import print_header, print_row, run_parts
from benchmarks.thinning import Thinned, Units
from btsinflrm import CurveRegressor
from btsinflrm._types import Floats

N_DRAWS = int(os.environ.get("N_DRAWS", "10"))
N_NEW = 300
DESIGNS = [("bike", 200), ("dti", 200), ("weather", 100), ("weather", 300)]
FDAPACE = Path(__file__).with_name("fdapace.R")


class Predicted(NamedTuple):
    responses: Floats
    curves: Floats  # a row for each new unit, and a column for each time that was asked for
    seconds: float


Method = Callable[[Units, Units, Floats], Predicted]  # from training units, new units and times


def ours(training: Units, new: Units, times: Floats) -> Predicted:
    start = time.perf_counter()
    model = CurveRegressor().fit(training.visits, training.y)
    seconds = time.perf_counter() - start
    curves = model.reconstruct(new.visits)["estimate"].unstack()
    at_times = make_interp_spline(curves.columns, curves, k=1, axis=1)(times)
    return Predicted(model.predict(new.visits), at_times, seconds)


def in_fdapace(settings: str, training: Units, new: Units, times: Floats) -> Predicted:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        training.table.to_csv(folder / "training.csv", index=False)
        new.table.to_csv(folder / "new.csv", index=False)
        training.y.tofile(folder / "y")
        subprocess.run(["Rscript", FDAPACE, folder, settings], check=True)
        responses, knots, curves, seconds = (
            np.fromfile(folder / file) for file in ("responses", "times", "curves", "seconds")
        )
    at_times = make_interp_spline(knots, curves.reshape(-1, len(knots)), k=1, axis=1)(times)
    return Predicted(responses, at_times, seconds[0])


def in_scikit_fda(n_splines: int, training: Units, new: Units, times: Floats) -> Predicted:
    """Its mixed-effects model on cubic B-splines, its FPCA, then ridge regression on the scores."""
    from skfda import FDataIrregular
    from skfda.preprocessing.dim_reduction import FPCA
    from skfda.representation.basis import BSplineBasis
    from skfda.representation.conversion import EMMixedEffectsConverter

    def irregular(table: pd.DataFrame) -> Any:
        starts = np.flatnonzero(~table.id.duplicated())
        return FDataIrregular(starts, table.time, table.value, domain_range=(0, 1))

    start = time.perf_counter()
    visits = irregular(training.table)
    converter = EMMixedEffectsConverter(BSplineBasis((0, 1), n_basis=n_splines))
    # The default criterion is far slower for the same errors, and "loglikelihood" stops too soon.
    converter.fit(visits, convergence_criterion="squared-error")
    components = FPCA(n_splines)
    scores = components.fit_transform(converter.transform(visits))
    penalties = np.sum(scores**2) * np.logspace(-6, 1, 29)
    regression = RidgeCV(penalties).fit(scores, training.y)
    seconds = time.perf_counter() - start

    curves = converter.transform(irregular(new.table))
    responses = regression.predict(components.transform(curves))
    return Predicted(responses, curves(times)[..., 0], seconds)


def one_draw(methods: list[Method], source: Thinned, n: int, seed: int) -> Floats:
    """A row for each method: its three mean squared errors, and its seconds."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([3, seed])
    training, new = source.draw(rng, n), source.draw(rng, N_NEW)
    # Neither we nor fdapace go beyond the training times, so no method is asked to.
    first, last = training.table.time.min(), training.table.time.max()
    new = new._replace(table=new.table[new.table.time.between(first, last)])
    is_inside = (first <= source.grid) & (source.grid <= last)

    rows = []
    for method in methods:
        responses, curves, seconds = method(training, new, source.grid[is_inside])
        errors = responses - new.y, responses - new.means, curves - new.curves[:, is_inside]
        rows.append([*(np.mean(error**2) for error in errors), seconds])
    return np.array(rows)


def rmse_over_ours(their_squares: Floats, our_squares: Floats) -> str:
    """From a mean squared error for each draw. The standard error is by the delta method."""
    ratio = np.sqrt(their_squares.mean() / our_squares.mean())
    differences = their_squares / their_squares.mean() - our_squares / our_squares.mean()
    return f"{ratio:.3f} ± {ratio / 2 * differences.std(ddof=1) / np.sqrt(len(differences)):.3f}"


def compare(peers: Mapping[str, Method], n_draws: int, folder: Path) -> None:
    print(f"{n_draws} draws, each with {N_NEW} new units\n")
    print_header("Data", "Units", "Method", "Responses", "Mean responses", "Curves", "Fit, s")
    for name, n in DESIGNS:
        source, methods = Thinned(folder, name), [ours, *peers.values()]
        jobs = (delayed(one_draw)(methods, source, n, seed) for seed in range(n_draws))
        (*our_squares, our_seconds), *of_peers = np.stack(Parallel(-1)(jobs), axis=-1)
        rmses = (f"{np.sqrt(squares.mean()):.4g}" for squares in our_squares)
        print_row(name, n, "ours, RMSE", *rmses, f"{np.median(our_seconds):.3f}")
        for peer, (*squares, seconds) in zip(peers, of_peers, strict=True):
            ratios = map(rmse_over_ours, squares, our_squares)
            print_row("", "", peer, *ratios, f"{np.median(seconds):.3f}")


def fdapace_with(*settings: str) -> dict[str, Method]:
    return {f"fdapace, {name}": partial(in_fdapace, name) for name in settings}


SCIKIT_FDA = {f"scikit-fda, {n} splines": partial(in_scikit_fda, n) for n in (6, 9)}
PARTS = {
    "fdapace": partial(compare, fdapace_with("defaults", "95% of variance"), N_DRAWS),
    # Its search for bandwidths is slow, so it gets fewer draws.
    "fdapace-gcv": partial(compare, fdapace_with("GCV and AIC"), max(2, N_DRAWS // 3)),
    "scikit-fda": partial(compare, SCIKIT_FDA, N_DRAWS),
}


if __name__ == "__main__":
    run_parts(__doc__, PARTS)
