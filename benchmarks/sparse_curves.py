"""Sparse curves on known truths: python -m benchmarks.sparse_curves DATA_FOLDER [PART ...]"""

import os
import resource
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.measuring import in_new_process, measure, print_header, print_row, run_parts
from benchmarks.thinning import Thinned, Units, interpolated
from btsinflrm import CurveClassifier, CurveRegressor, SparseCurves
from btsinflrm._types import Floats

N_DRAWS = int(os.environ.get("N_DRAWS", "500"))
N_NEW = 60
POPULATION = 20_000  # units, on which the best prediction from a reconstruction is found
# The data, the number of units, and their fewest and most observations
DESIGNS = [
    ("bike", 200, (3, 8)),
    ("dti", 200, (3, 8)),
    ("weather", 100, (3, 8)),
    ("weather", 300, (3, 8)),
    ("weather", 200, (1, 20)),
    ("tecator", 200, (1, 12)),
    ("bike", 40, (2, 6)),
]


def is_within(table: pd.DataFrame, values: Floats) -> Floats:
    return 100.0 * ((table["lower"].to_numpy() <= values) & (values <= table["upper"].to_numpy()))


def best_linear_predictions(model: CurveRegressor, visits: SparseCurves, means: Floats) -> Floats:
    curves = model.preprocessed_curves(visits).to_numpy()
    columns = np.column_stack([np.ones(len(curves)), curves - curves.mean(axis=0)])
    return columns @ np.linalg.lstsq(columns, means, rcond=1e-10)[0]


def one_draw(
    source: Thinned,
    n: int,
    counts: tuple[int, int],
    population: tuple[SparseCurves, Floats],
    seed: int,
) -> dict[str, float]:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([1, seed])
    training, new = source.draw(rng, n, counts), source.draw(rng, N_NEW, counts)
    # The knots span the whole range, so that no unit of the population lies outside them.
    knots = np.linspace(0, 1, 40)
    model = CurveRegressor(knots).fit(training.visits, training.y)
    by_lines = CurveRegressor(knots).fit(interpolated(training.table, knots), training.y)

    of_responses = model.intervals(new.visits, "response")
    is_covered, n_seen = is_within(of_responses, new.y), new.visits.counts.to_numpy()
    third = (counts[1] - counts[0] + 1) // 3
    has_few, has_many = n_seen < counts[0] + third, n_seen > counts[1] - third
    widths = (of_responses["upper"] - of_responses["lower"]).to_numpy()

    chosen = rng.choice(POPULATION, N_NEW)
    best = best_linear_predictions(model, *population)[chosen]
    return {
        "all": is_covered.mean(),
        "few": is_covered[has_few].mean(),
        "many": is_covered[has_many].mean(),
        "width": widths[has_few].mean() / widths[has_many].mean(),
        "means": is_within(model.intervals(population[0][chosen]), best).mean(),
        "given": is_within(model.intervals(new.visits), source.means_given(new.table)).mean(),
        "ours": np.mean((of_responses["estimate"].to_numpy() - new.means) ** 2),
        "lines": np.mean((by_lines.predict(interpolated(new.table, knots)) - new.means) ** 2),
        **bands(model, source, new, rng),
    }


def bands(
    model: CurveRegressor, source: Thinned, new: Units, rng: np.random.Generator
) -> dict[str, float]:
    """How often the bands hold the true curve, and a further observation, at its own points."""
    knots = np.asarray(model.grid)
    to_points = np.array([np.interp(source.grid, knots, row) for row in np.eye(len(knots))])
    further = new.curves + source.noise_sd * rng.normal(size=new.curves.shape)
    covered = {}
    for target, truth in {"curve": new.curves, "observation": further}.items():
        table = model.reconstruct(new.visits, target=target)
        lower, upper = (table[end].unstack().to_numpy() @ to_points for end in ("lower", "upper"))
        covered[target] = 100 * np.mean((lower <= truth) & (truth <= upper))
    return covered


def coverage(folder: Path) -> None:
    print_header(
        *("Data", "Units", "Observations", "Prediction intervals, %", "With few", "With many"),
        *("Width, few over many", "Means, %", "Given the visits", "Error over interpolation's"),
        *("Band of the curve, %", "Of an observation"),
    )
    for name, n, counts in DESIGNS:
        source = Thinned(folder, name)
        units = source.draw(np.random.default_rng(0), POPULATION, counts)
        jobs = (
            delayed(one_draw)(source, n, counts, (visits, units.means), seed)
            for visits in [units.visits]
            for seed in range(N_DRAWS)
        )
        mean = pd.DataFrame(Parallel(-1)(jobs)).mean()
        print_row(
            *(name, n, "{} to {}".format(*counts)),
            *(f"{mean[key]:.1f}" for key in ("all", "few", "many")),
            *(f"{mean['width']:.2f}", f"{mean['means']:.1f}", f"{mean['given']:.0f}"),
            f"{np.sqrt(mean['ours'] / mean['lines']):.2f}",
            *(f"{mean[key]:.0f}" for key in ("curve", "observation")),
        )


def other_draw(source: Thinned, population: tuple[SparseCurves, Floats], seed: int) -> list[float]:
    """The coverage of means for classes, counts and a kernel; and the test's false alarms."""
    from scipy.special import expit  # joblib cannot send it to a worker as a global
    from sklearn.linear_model import LogisticRegression, PoissonRegressor

    warnings.simplefilter("ignore")
    rng, knots = np.random.default_rng([2, seed]), np.linspace(0, 1, 40)
    training, (visits, means) = source.draw(rng, 200), population
    predictors, all_predictors = training.means / means.std(), means / means.std()
    chosen = rng.choice(len(visits), N_NEW)

    classifier = CurveClassifier(knots).fit(training.visits, rng.random(200) < expit(predictors))
    counter = CurveRegressor(knots, family="poisson")
    counter.fit(training.visits, rng.poisson(np.exp(predictors / 2)))
    curved = CurveRegressor(knots, nonlinear=True).fit(training.visits, training.y)

    # The truths are the best models of their kind, fitted to the population's true means.
    curves = counter.preprocessed_curves(visits).to_numpy()
    scores, values, _ = np.linalg.svd(curves - curves.mean(axis=0), full_matrices=False)
    scores = scores[:, values > 1e-10 * values[0]] * np.sqrt(len(scores))
    chances = expit(all_predictors)
    logistic = LogisticRegression(C=1e9, solver="newton-cholesky").fit(
        np.vstack([scores, scores]), np.repeat([1, 0], len(scores)), np.r_[chances, 1 - chances]
    )
    poisson = PoissonRegressor(alpha=0, solver="newton-cholesky")
    poisson.fit(scores, np.exp(all_predictors / 2))
    truths = [
        logistic.predict_proba(scores[chosen])[:, 1],
        poisson.predict(scores[chosen]),
        best_linear_predictions(curved, visits, means)[chosen],
    ]
    models = (classifier, counter, curved)
    covered = [
        is_within(model.intervals(visits[chosen]), truth).mean()
        for model, truth in zip(models, truths, strict=True)
    ]
    new = source.draw(rng, N_NEW)
    null = CurveRegressor(knots).fit(training.visits, training.y - training.means)
    of_responses = is_within(curved.intervals(new.visits, "response"), new.y).mean()
    return [*covered, of_responses, 100.0 * (null.test().pvalue <= 0.05)]


def other_responses(folder: Path) -> None:
    print_header(
        *("Data", "Probabilities, %", "Expected counts", "Means with a kernel"),
        *("Its prediction intervals", "The test rejects a true null"),
    )
    for name in ("bike", "dti", "weather"):
        source = Thinned(folder, name)
        units = source.draw(np.random.default_rng(0), POPULATION // 2)
        population = (units.visits, units.means)
        jobs = (delayed(other_draw)(source, population, seed) for seed in range(N_DRAWS * 2 // 5))
        print_row(name, *(f"{value:.1f}" for value in np.mean(Parallel(-1)(jobs), axis=0)))


def coverage_with_one_visit(source: Thinned, seed: int) -> float:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([4, seed])
    training, new = source.draw(rng, 200, (10, 10)), source.draw(rng, 500, (1, 1))
    model = CurveRegressor(np.linspace(0, 1, 40)).fit(training.visits, training.y)
    return is_within(model.intervals(new.visits, "response"), new.y).mean()


def fewer_visits(folder: Path) -> None:
    """New units have one observation, where every training unit had ten."""
    print_header("Data", "Prediction intervals, %", "The worst tenth of the fits")
    for name in ("bike", "dti", "weather", "tecator"):
        source = Thinned(folder, name)
        jobs = (delayed(coverage_with_one_visit)(source, seed) for seed in range(N_DRAWS // 10))
        covered = Parallel(-1)(jobs)
        print_row(name, f"{np.mean(covered):.1f}", f"{np.quantile(covered, 0.1):.1f}")


def cost_of(n: int) -> tuple[float, float, float]:
    """Seconds for a fit and for 1,000 prediction intervals, and the process's peak in GiB."""
    rng = np.random.default_rng(0)
    scores, units, times = rng.normal(size=(n, 3)), np.arange(5 * n) // 5, rng.random(5 * n)
    values = (scores[units] * np.cos(np.pi * np.outer(times, range(3)))).sum(axis=1)
    table = pd.DataFrame({"id": units, "time": times, "value": values + rng.normal(0, 0.3, 5 * n)})
    y = scores @ [1, 0.5, -0.5] + rng.normal(size=n)

    def visits() -> SparseCurves:
        return SparseCurves(table, id="id", time="time", value="value")

    fit = measure(lambda: CurveRegressor().fit(visits(), y), fewest=2)
    intervals = measure(lambda: fit.result.intervals(visits()[:1000], "response"), most=1)
    return (
        fit.seconds,
        intervals.seconds,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    )


def scale(_: Path) -> None:
    print_header("Units", "Fit, s", "1,000 prediction intervals, s", "Peak memory, GiB")
    for n in (1000, 10_000, 100_000, 200_000):
        print_row(f"{n:,}", *(f"{value:.2f}" for value in in_new_process(cost_of, n)))


if __name__ == "__main__":
    run_parts(
        __doc__,
        {"coverage": coverage, "fewer": fewer_visits, "responses": other_responses, "scale": scale},
    )
