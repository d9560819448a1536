"""The studies of docs/validation.md: python -m benchmarks.validation STUDY ..."""

import argparse
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from string import ascii_lowercase

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special  # a ufunc imported by name cannot be sent to the workers

from benchmarks.measuring import machine, print_header, print_row
from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm._types import Floats, Ints
from btsinflrm.fitted.validation.classes import Classes, class_metrics
from btsinflrm.fitted.validation.measurements import Measurements, measurement_metrics
from btsinflrm.fitted.validation.resampling import Resampler

TEST_SIZES = (15, 30, 200)
ALARM_SIZES = (15, 200)
FEW_SUBJECTS = (6, 15)
POPULATION = 1_000_000  # rows, roughly, from which the true metrics are computed
N_RESAMPLES = 2000

GRID = np.linspace(0, 1, 60)
ORDERS = np.arange(1, 31)
SHAPES = np.cos(np.pi * ORDERS[:, None] * GRID) / ORDERS[:, None]
# The weight of each shape in the mean response, whose standard deviation is then 3.
EFFECTS = 3 * (-1.0) ** ORDERS / ORDERS / np.linalg.norm(1 / ORDERS)


@dataclass(frozen=True)
class World:
    """A population. Its errors have a standard deviation of 1."""

    name: str
    family: str = "gaussian"
    errors: Callable[[np.random.Generator, int], Floats] = np.random.Generator.standard_normal
    most_visits: int = 1  # a subject has from one to so many rows, which share half their variance
    strength: float = 1  # of the curve's effect
    fans_out: bool = False  # the response is skewed, and the errors grow with it

    @property
    def has_visits(self) -> bool:
        return self.most_visits > 1

    @property
    def test_sizes(self) -> tuple[int, ...]:
        return FEW_SUBJECTS if self.has_visits else TEST_SIZES

    def subjects(self, n_subjects: int, rng: np.random.Generator) -> Ints:
        sizes = rng.integers(1, self.most_visits + 1, n_subjects) if self.has_visits else 1
        return np.repeat(np.arange(n_subjects), sizes)

    def by_row(self, draw: Callable[[int], Floats], subjects: Ints) -> Floats:
        own = draw(len(subjects))
        return (own + draw(subjects[-1] + 1)[subjects]) / np.sqrt(2) if self.has_visits else own

    def responses(self, signal: Floats, subjects: Ints, rng: np.random.Generator) -> Floats:
        if self.family == "binomial":
            return (rng.random(subjects[-1] + 1)[subjects] < special.expit(signal)).astype(float)
        if self.family == "poisson":
            return rng.poisson(np.exp(1.5 + signal)).astype(float)
        errors = self.by_row(partial(self.errors, rng), subjects)
        return signal + errors * (signal / 5 if self.fans_out else 1)


def exponential(rng: np.random.Generator, size: int) -> Floats:
    return rng.exponential(size=size) - 1


def student(degrees_of_freedom: int, rng: np.random.Generator, size: int) -> Floats:
    return rng.standard_t(degrees_of_freedom, size) * np.sqrt(1 - 2 / degrees_of_freedom)


NORMAL = World("normal")
SKEWED = World("skewed", errors=exponential)
HEAVY = World("t, 3 df", errors=partial(student, 3))
FAN = World("skewed response", fans_out=True)
VISITS = World("up to 60 rows each", most_visits=60)
SKEWED_VISITS = World("skewed, up to 5 rows each", errors=exponential, most_visits=5)
COUNTS = World("counts", "poisson", strength=0.15)
CLASSES = World("overlapping classes", "binomial", strength=0.5)
DISTINCT = World("distinct classes", "binomial", strength=3)
CLASS_VISITS = World("classes, up to 5 rows each", "binomial", most_visits=5, strength=0.7)


def predictions(world: World, n_subjects: int, seed: int) -> tuple[Measurements | Classes, Ints]:
    """A test set for a model that is given, since the intervals are for that model's metrics."""
    rng = np.random.default_rng([n_subjects, seed])
    subjects = world.subjects(n_subjects, rng)
    signal = 3 * world.strength * world.by_row(rng.standard_normal, subjects)
    if world.fans_out:
        signal = 4 * np.exp(signal / 5)
    y = world.responses(signal, subjects, rng)
    if world.family == "binomial":
        return Classes(y == 1, signal), subjects
    predicted = signal[:, None]
    half_widths = 2 * np.exp(np.minimum(predicted, 15) / 30)
    limits = (predicted - half_widths, predicted + half_widths)
    return Measurements(y[:, None], predicted, limits), subjects


def metrics_of(world: World, n_subjects: int, seed: int, n_resamples: int) -> pd.DataFrame:
    test, subjects = predictions(world, n_subjects, seed)
    resampler = Resampler(subjects, n_resamples, seed)
    if isinstance(test, Classes):
        return class_metrics(test, resampler, 0.95)
    return measurement_metrics(test, resampler, 0.95)


def true_metrics(world: World) -> pd.Series:
    return metrics_of(world, 2 * POPULATION // (1 + world.most_visits), 0, 2)["estimate"]


def intervals(replicates: int, run: Parallel) -> None:
    """How often each metric's 95% interval holds its true value."""
    measurements = (NORMAL, SKEWED, HEAVY, FAN, VISITS, SKEWED_VISITS)
    for worlds in (measurements, (CLASSES, DISTINCT, CLASS_VISITS)):
        truths = [true_metrics(world) for world in worlds]
        print_header("Population", "Subjects", *truths[0].index)
        for world, truth in zip(worlds, truths, strict=True):
            for size in world.test_sizes:
                tables = run(
                    delayed(metrics_of)(world, size, seed, N_RESAMPLES)
                    for seed in range(replicates)
                )
                lower, upper = np.array(tables)[..., 1:].transpose(2, 0, 1)
                hits = (lower <= truth.to_numpy()) & (truth.to_numpy() <= upper)
                shares = hits.sum(axis=0) / (~np.isnan(lower)).sum(axis=0)
                print_row(world.name, size, *(f"{100 * share:.1f}" for share in shares))


def percentiles(replicates: int, run: Parallel) -> None:
    """The same for the plain percentile interval, which is why it is not used."""
    print_header("Population", "Metric", *(f"{size} subjects" for size in TEST_SIZES))
    for world, metric in ((SKEWED, "rmse"), (SKEWED, "coverage"), (DISTINCT, "auc")):
        truth = true_metrics(world)[metric]
        shares = []
        for size in TEST_SIZES:
            draw = partial(percentile_interval, world, metric, size)
            lower, upper = np.array(run(delayed(draw)(seed) for seed in range(replicates))).T
            shares.append(((lower <= truth) & (truth <= upper)).sum() / (~np.isnan(lower)).sum())
        print_row(world.name, metric, *(f"{100 * share:.1f}" for share in shares))


def percentile_interval(world: World, metric: str, size: int, seed: int) -> Floats:
    test, subjects = predictions(world, size, seed)
    counts = np.vstack(list(Resampler(subjects, N_RESAMPLES, seed).counts()))
    if isinstance(test, Classes):
        if not test.has_both:
            return np.full(2, np.nan)
        first, second = counts[:, ~test.is_second], counts[:, test.is_second]
        in_order = test.log_odds[~test.is_second, None] < test.log_odds[test.is_second]
        n_pairs = first.sum(axis=1) * second.sum(axis=1)
        resampled = (first @ in_order * second).sum(axis=1)[n_pairs > 0] / n_pairs[n_pairs > 0]
    elif metric == "rmse":
        resampled = np.sqrt(counts @ test.errors[:, 0] ** 2 / size)
    else:
        resampled = counts @ test.hits / size
    return np.quantile(resampled, [0.025, 0.975])


def sample(world: World, n_subjects: int, rng: np.random.Generator) -> tuple[Floats, Floats, Ints]:
    subjects = world.subjects(n_subjects, rng)
    scores = world.by_row(lambda n: rng.standard_normal((n, len(ORDERS))), subjects)
    y = world.responses(world.strength * scores @ EFFECTS, subjects, rng)
    return scores @ SHAPES + 0.02 * rng.standard_normal((len(y), len(GRID))), y, subjects


def with_fault(fault: str, X: Floats, y: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    kind, _, amount = fault.partition(" ")
    if kind == "offset":
        return X, y + float(amount)
    if kind == "noise":
        return X, y + float(amount) * rng.standard_normal(len(y))
    if kind == "drift":  # along the first shape, by this many of its standard deviations
        return X + float(amount) * SHAPES[0], y
    if kind == "shuffled":
        return X, rng.permutation(y)
    if kind == "mislabelled":
        return X, np.where(rng.random(len(y)) < float(amount), 1 - y, y)
    return X, y


def verdicts(
    world: World, n_training: int, cases: list[tuple[str, int]], seed: int
) -> list[bool | None]:
    """Fit one model, and say for each fault and test size whether it is said to hold."""
    rng = np.random.default_rng([n_training, seed])
    model = CurveClassifier() if world.family == "binomial" else CurveRegressor()
    model.set_params(n_resamples=200, random_state=seed)
    if world.family == "poisson":
        model.set_params(family="poisson")
    answers = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        X, y, subjects = sample(world, n_training, rng)
        model.fit(X, y, groups=subjects if world.has_visits else None)
        for fault, size in cases:
            X, y, subjects = sample(world, size, rng)
            X, y = with_fault(fault, X, y, rng)
            result = model.validate(X, y, groups=subjects if world.has_visits else None)
            answers.append(result.holds)
    return answers


def blamed_and_open(answers: list[list[bool | None]]) -> list[str]:
    """For each case, the percentage said not to hold, and in brackets that left undecided."""
    return [
        f"{100 * case.count(False) / len(case):.1f} ({100 * case.count(None) / len(case):.1f})"
        for case in zip(*answers, strict=True)
    ]


def false_alarms(replicates: int, run: Parallel) -> None:
    """How often a model is blamed on a test set from its own population."""
    print_header("Population", "Training subjects", *(f"{n} test subjects" for n in ALARM_SIZES))
    cases = [("none", size) for size in ALARM_SIZES]
    for world in (NORMAL, HEAVY, SKEWED_VISITS, COUNTS, CLASSES, DISTINCT):
        # With 12 subjects, the coverage is tested at a lower level.
        training_sizes = (12, 25, 200) if world in (NORMAL, COUNTS) else (25, 200)
        for n_training in training_sizes:
            answers = run(
                delayed(verdicts)(world, n_training, cases, seed) for seed in range(replicates)
            )
            print_row(world.name, n_training, *blamed_and_open(answers))


def verdicts_on_several(world: World, labels: Sequence[object], seed: int) -> list[bool | None]:
    """Fit responses with independent errors to 50 curves, and test them on more."""
    rng = np.random.default_rng(seed)
    X, _, subjects = sample(world, 50 + max(ALARM_SIZES), rng)
    y = pd.DataFrame({label: world.responses(X[:, 0], subjects, rng) for label in labels})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = CurveRegressor(n_resamples=200, random_state=seed).fit(X[:50], y[:50])
        return [model.validate(X[50:][:size], y[50:][:size]).holds for size in ALARM_SIZES]


def several_responses(replicates: int, run: Parallel) -> None:
    """How often a model of several responses, or of a response curve, is blamed for any."""
    print_header("Responses", "Errors", *(f"{size} test curves" for size in ALARM_SIZES))
    for name, labels, world in (
        ("a curve of 48 points", range(48), NORMAL),
        ("a curve of 48 points", range(48), SKEWED),
        ("5 named", ascii_lowercase[:5], NORMAL),
        ("21 named", ascii_lowercase[:21], NORMAL),
    ):
        answers = run(
            delayed(verdicts_on_several)(world, labels, seed) for seed in range(replicates)
        )
        print_row(name, world.name, *blamed_and_open(answers))


def power(replicates: int, run: Parallel) -> None:
    """How often a fault is found, for a model of 100 training curves."""
    print_header("Population", "Fault", *(f"{size} test curves" for size in TEST_SIZES))
    for world, faults in (
        (NORMAL, ("offset 0.5", "offset 1", "noise 1", "noise 2")),
        (COUNTS, ("shuffled",)),
        (DISTINCT, ("drift 1", "mislabelled 0.2")),
    ):
        cases = [(fault, size) for fault in faults for size in TEST_SIZES]
        answers = run(delayed(verdicts)(world, 100, cases, seed) for seed in range(replicates))
        found = np.mean([[holds is False for holds in each] for each in answers], axis=0)
        for fault, shares in zip(faults, found.reshape(len(faults), -1), strict=True):
            print_row(world.name, fault, *(f"{100 * share:.0f}" for share in shares))


STUDIES = {
    study.__name__: study
    for study in (intervals, percentiles, false_alarms, several_responses, power)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", choices=STUDIES)
    parser.add_argument("--replicates", type=int, default=500)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    print(machine())
    for name in options.studies:
        STUDIES[name](options.replicates, Parallel(options.jobs))


if __name__ == "__main__":
    main()
