"""How often the report's verdict is right: python -m benchmarks.verdict [--repeats N]

Each repeat draws a training set, fits it and asks for the verdict. The true gain over the mean is
that of the same fit on 5,000 new subjects.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm._types import Floats, Ints
from btsinflrm.fitted.accuracy import log_losses
from btsinflrm.fitted.baselines import HeldOutRows
from btsinflrm.fitted.fitting import fit_model
from btsinflrm.fitted.gains import Predictions, compared, gain_findings
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.response import Response

N_TEST_SUBJECTS = 5000
N_COMPONENTS = 30
ORDERS = np.arange(1, N_COMPONENTS + 1)
BASIS = np.cos(np.pi * np.outer(ORDERS - 1, np.linspace(0, 1, 30))) / ORDERS[:, None]
SLOPES = (-1.0) ** ORDERS / ORDERS / np.linalg.norm(1 / ORDERS)  # the signal has a variance of 1


@dataclass(frozen=True)
class Design:
    """A population of curves and responses, and the size of a training set."""

    name: str
    n_subjects: int
    kind: str = "normal"  # or "heavy tails", "counts", "classes"
    signal: float = 1  # its standard deviation, where that of the noise is 1
    n_visits: int = 1

    def draw(self, rng: np.random.Generator, n_subjects: int) -> tuple[Floats, Floats, Ints]:
        """Return curves, responses and subjects. Visits have a correlation of 0.5 in both."""
        subjects = np.arange(n_subjects).repeat(self.n_visits)

        def normal(*shape: int) -> Floats:
            of_subjects = rng.normal(size=(n_subjects, *shape))[subjects]
            return (of_subjects + rng.normal(size=of_subjects.shape)) / np.sqrt(2)

        scores = normal(N_COMPONENTS)
        signal = self.signal * scores @ SLOPES
        if self.kind == "classes":
            y = 1.0 * (rng.random(len(signal)) < expit(2 * signal - 0.7))
        elif self.kind == "counts":
            y = 1.0 * rng.poisson(np.exp(1.5 + signal / 2))
        elif self.kind == "heavy tails":
            y = signal + rng.standard_t(4, len(signal)) / np.sqrt(2)
        else:
            y = signal + normal()
        return scores @ BASIS, y, subjects


DESIGNS = [
    Design("20 curves", 20),
    Design("50 curves", 50),
    Design("50 curves, weak signal", 50, signal=0.4),
    Design("50 curves, strong signal", 50, signal=5),
    Design("200 curves", 200),
    Design("50 curves, heavy tails", 50, "heavy tails"),
    Design("40 subjects, 3 visits each", 40, n_visits=3),
    Design("100 counts", 100, "counts"),
    Design("100 curves in two classes", 100, "classes"),
    Design("noise: 20 curves", 20, signal=0),
    Design("noise: 50 curves", 50, signal=0),
    Design("noise: 40 subjects, 3 visits each", 40, signal=0, n_visits=3),
    Design("noise: 100 curves in two classes", 100, "classes", signal=0),
]


def trials(
    design: Design, n_repeats: int, seed: int
) -> Iterator[tuple[Response, Predictions, float]]:
    """Yield each fit's held-out predictions, and its true error as a share of the mean's."""
    rng = np.random.default_rng([seed, DESIGNS.index(design)])
    for _ in range(n_repeats):
        X, y, subjects = design.draw(rng, design.n_subjects)
        X_test, y_test, _ = design.draw(rng, N_TEST_SUBJECTS)
        groups = subjects if design.n_visits > 1 else None
        if design.kind == "classes":
            classifier = CurveClassifier().fit(X, y, groups=groups)
            model, estimates = classifier.fitted(), classifier.predict_proba(X_test)[:, 1]
            true_ratio = log_losses(y_test, estimates).mean() / log_losses(y_test, y.mean()).mean()
        else:
            family = "poisson" if design.kind == "counts" else "gaussian"
            regressor = CurveRegressor(family=family)
            model = regressor.fit(X, y, groups=groups).fitted()
            errors = y_test - regressor.predict(X_test)
            true_ratio = np.linalg.norm(errors) / np.linalg.norm(y_test - y.mean())

        yield model.training.response, cross_validated(model), float(true_ratio)


def cross_validated(model: FittedModel) -> Predictions:
    """Return the estimates of `held_out` without its intervals, which take most of its time."""
    training = model.training
    measured = training.response.values
    estimates = np.empty_like(measured)
    for fold in np.unique(model.folds):
        is_out = model.folds == fold
        others = training.subset(~is_out, np.ones(training.fixed.shape[1], dtype=bool))
        refit = fit_model(others, model.request, model.n_resamples, model.seed)
        matrix = refit.features.matrix(training.curves_at(is_out))
        estimates[is_out] = model.family.mean(
            refit.linear_predictor(matrix, training.fixed[is_out])
        )
    return Predictions(
        name="y",
        rows=HeldOutRows.of(model, pd.DataFrame(measured)),
        measured=measured,
        estimates=estimates,
        lower=estimates,
        upper=estimates,
        from_covariates=None,
    )


def percentages(design: Design, n_repeats: int, seed: int) -> dict[str, float]:
    """How often a gain is claimed, and how the intervals fare that the verdict gives.

    It gives an interval only if the model's error is below the mean's.
    """
    claims, overstated, understated = [], [], []
    for response, predictions, true_ratio in trials(design, n_repeats, seed):
        findings = gain_findings(response, predictions)
        claims.append(any(finding.grade != "poor" for finding in findings))
        errors = compared(predictions, predictions.means, design.kind == "classes")
        if errors.ratio < 1:
            overstated.append(true_ratio > errors.highest_ratio)
            understated.append(true_ratio < errors.lowest_ratio)
    n_intervals = len(overstated) or np.nan
    return {
        "claims a gain": 100 * sum(claims) / n_repeats,
        "gives an interval": 100 * len(overstated) / n_repeats,
        "covers": 100 - 100 * (sum(overstated) + sum(understated)) / n_intervals,
        "overstates": 100 * sum(overstated) / n_intervals,
    }


def main() -> None:
    """Print a row for each design."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=250)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # of few curves and few resamples
    for design in DESIGNS:
        shares = percentages(design, arguments.repeats, arguments.seed)
        cells = ", ".join(f"{name} {share:.1f}%" for name, share in shares.items())
        print(f"{design.name}: {cells}", flush=True)


if __name__ == "__main__":
    main()
