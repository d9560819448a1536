"""Curved models on known truths: python -m benchmarks.curvature DATA_FOLDER [PART ...]"""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from benchmarks.automatic import coverage_and_score, samples
from benchmarks.coverage import real
from benchmarks.measuring import print_header, print_row, run_parts
from benchmarks.real_data import SIZES
from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm._types import Floats
from btsinflrm.study import Simulated
from btsinflrm.study.truths import fit_slope

CURVES_IN_A_DRAW = SIZES | {"fuel": 120, "soil": 200}
N_NEW = 5
LOG_VARIANCE = 0.1  # of the errors, which sets their skewness
Draw = Callable[[np.random.Generator], Simulated]


def standardised(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()


class KnownMeans:
    """Real curves, whose true mean is a PLS fit to the real response, or that fit bent."""

    def __init__(self, folder: Path, name: str, is_bent: bool) -> None:
        self.X, y, _ = samples(folder, name)
        self.n = CURVES_IN_A_DRAW[name]
        centred = self.X - self.X.mean(axis=0)
        slope = fit_slope(self.X, y, "pls")
        self.means = centred @ slope.weights
        if is_bent:
            second_score = np.linalg.svd(centred, full_matrices=False)[0][:, 1]
            gain = 1 + 0.3 * np.tanh(standardised(second_score))
            bent = gain * np.tanh(standardised(self.means))
            self.means = standardised(bent) * self.means.std()

        distances = np.linalg.norm(centred, axis=1)
        sizes = distances + 0.3 * distances.mean()
        self.error_sds = slope.error_sd * sizes / np.sqrt(np.mean(sizes**2))

    def __call__(self, rng: np.random.Generator) -> Simulated:
        rows = rng.choice(len(self.X), self.n + N_NEW, replace=False)
        skewed = rng.lognormal(-LOG_VARIANCE / 2, LOG_VARIANCE**0.5, len(rows)) - 1
        y = self.means[rows] + self.error_sds[rows] * skewed / np.expm1(LOG_VARIANCE) ** 0.5
        fitted, new = rows[: self.n], rows[self.n :]
        return Simulated(self.X[fitted], y[: self.n], self.X[new], {"mean": self.means[new]})


def random_walks(rng: np.random.Generator, n: int) -> Floats:
    return rng.normal(size=(n + N_NEW, 40)).cumsum(axis=1) / 40**0.5


def rare_counts(rng: np.random.Generator) -> Simulated:
    """Log-linear counts, of which nearly nine in ten are zero."""
    X = random_walks(rng, 100)
    means = np.exp(X.mean(axis=1) / 2 - 2)
    y = rng.poisson(means[N_NEW:])
    return Simulated(X[N_NEW:], y, X[:N_NEW], {"mean": means[:N_NEW]}, family="poisson")


def narrow_band(rng: np.random.Generator) -> Simulated:
    """Curvature in a small difference between neighbouring points, which the kernel hardly sees."""
    X = random_walks(rng, 150)
    means = 3 * X.mean(axis=1) + 3 * (X[:, 20] - X[:, 17]) ** 2
    y = means[N_NEW:] + 0.1 * rng.normal(size=150)
    return Simulated(X[N_NEW:], y, X[:N_NEW], {"mean": means[:N_NEW]})


def fitted_to(data: Simulated, **options: object) -> CurveRegressor | CurveClassifier:
    warnings.simplefilter("ignore")
    model = CurveClassifier() if data.family == "binomial" else CurveRegressor(family=data.family)
    model.set_params(find_scans=False, n_resamples=499, **options)
    return model.fit(data.X, data.y, data.covariates, data.groups)


def repeated(measure: Callable[[Simulated], list[float]], draw: Draw, count: int) -> Floats:
    """The average measurements of so many data sets."""

    def of_seed(seed: int) -> list[float]:
        return measure(draw(np.random.default_rng([7, seed])))

    return np.mean(Parallel(-1)(map(delayed(of_seed), range(count))), axis=0)


def intervals_of_each_model(data: Simulated) -> list[float]:
    """The coverage and interval score of the linear model, the curved one, and "auto"."""
    linear, curved = (fitted_to(data, nonlinear=option) for option in (False, True))
    tables = [
        model.intervals(data.X_new, covariates=data.new_covariates) for model in (linear, curved)
    ]
    rejects = linear.linearity().pvalue <= 0.05
    tables.append(tables[rejects])  # which is what "auto" gives
    results = [coverage_and_score(t.lower, t.upper, np.ravel(data.truth["mean"])) for t in tables]
    return [*np.ravel(results), 100 * rejects]


def print_coverage(label: str, draw: Draw, count: int) -> None:
    results = repeated(intervals_of_each_model, draw, count)
    coverages, scores, rejected = results[:6:2], results[1:6:2], results[-1]
    shares = (f"{share:.1f}" for share in (*coverages, rejected))
    print_row(label, *shares, f"{scores[1] / scores[0]:.2f}")


def coverage(folder: Path) -> None:
    for is_bent, count in ((True, 300), (False, 100)):
        names = (
            "Linear model",
            "`True`",
            '`"auto"`',
            "The test rejects",
            "Score, `True` over linear",
        )
        print_header("Bent truth" if is_bent else "Linear truth", *names)
        for name in CURVES_IN_A_DRAW:
            print_coverage(name, KnownMeans(folder, name, is_bent), count)
        if is_bent:
            print_coverage("random walks, bent in a narrow band", narrow_band, 100)
    print_coverage("random walks, 100 rare counts", rare_counts, 100)
    for label, draw in other_designs(folder, "ridge").items():
        print_coverage(label, draw, 100)


def other_designs(folder: Path, truth: str) -> dict[str, Draw]:
    return {
        "dti, 60 subjects with visits and covariates": real(
            folder, "dti", truth, 60, subjects=True, covariates=True
        ),
        "tecator, 100 with covariates": real(folder, "tecator", truth, 100, covariates=True),
        "bike, 150 in two classes": real(folder, "bike", truth, 150, family="binomial"),
        "tecator, 100 counts": real(folder, "tecator", truth, 100, family="poisson"),
        "bike, 100 response curves": real(folder, "bike curves", truth, 100),
    }


def size(folder: Path) -> None:
    def rejects(data: Simulated) -> list[float]:
        return [100 * (fitted_to(data).linearity().pvalue <= 0.05)]

    designs: dict[str, Draw] = {name: KnownMeans(folder, name, False) for name in CURVES_IN_A_DRAW}
    print_header("Linear truth", "The test of linearity rejects, %")
    designs |= other_designs(folder, "ridge") | {"random walks, 100 rare counts": rare_counts}
    for label, draw in designs.items():
        print_row(label, f"{repeated(rejects, draw, 1000)[0]:.1f}")


def after_choosing(folder: Path) -> None:
    """With both choices automatic: the coverage of linear means, and the size of ``test()``."""

    def covers(data: Simulated) -> list[float]:
        table = fitted_to(data, preprocess="auto", nonlinear="auto").intervals(data.X_new)
        return [coverage_and_score(table.lower, table.upper, data.truth["mean"])[0]]

    def rejects(data: Simulated) -> list[float]:
        return [100 * (fitted_to(data, preprocess="auto", nonlinear="auto").test().pvalue <= 0.05)]

    print_header("Data", "Linear means covered, %", "Bent means, %", "A zero slope is rejected, %")
    for name, n in SIZES.items():
        shares = [repeated(covers, KnownMeans(folder, name, bent), 200) for bent in (False, True)]
        shares.append(repeated(rejects, real(folder, name, "zero", n), 300))
        print_row(name, *(f"{share[0]:.1f}" for share in shares))


PARTS = {part.__name__: part for part in (coverage, size, after_choosing)}


if __name__ == "__main__":
    run_parts(__doc__, PARTS)
