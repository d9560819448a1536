"""The log scale beside the original one: python -m benchmarks.log_scale DATA_FOLDER"""

import argparse
import warnings
from pathlib import Path

import numpy as np

from benchmarks.automatic import FURTHER, USUAL, coverage_and_score, samples
from benchmarks.curvature import Draw, KnownMeans, fitted_to, repeated
from benchmarks.measuring import print_header, print_row
from btsinflrm import CurveRegressor
from btsinflrm.fitted.log_advice import finding_on_log_scale
from btsinflrm.study import Simulated

N_DRAWS = 200


def real_responses(folder: Path) -> None:
    print_header("Data", "Suggested", "RMSE, log over original", "Interval score", "Covered, %")
    for name in USUAL + FURTHER:
        X, y, subjects = samples(folder, name)
        if y.min() <= 0 or name.startswith("potato"):  # too few rows for prediction intervals
            continue
        plain, logged = (
            CurveRegressor(response_scale=scale, find_scans=False).fit(X, y, groups=subjects)
            for scale in ("identity", "log")
        )
        results = []
        for table in (plain.held_out("response"), logged.held_out("response")):
            rmse = np.sqrt(np.mean((table.estimate - y) ** 2))
            results.append([rmse, *coverage_and_score(table.lower, table.upper, table.measured)])
        rmse_ratio, _, score_ratio = np.divide(results[1], results[0])
        is_suggested = finding_on_log_scale(plain.fitted()) is not None
        print_row(
            name, is_suggested, f"{rmse_ratio:.2f}", f"{score_ratio:.2f}", f"{results[1][1]:.1f}"
        )


def positive(linear: KnownMeans, is_multiplicative: bool) -> Draw:
    """Responses whose logarithm is linear, or that are linear themselves and just above zero."""

    def draw(rng: np.random.Generator) -> Simulated:
        data = linear(rng)
        y, means = np.asarray(data.y), np.asarray(data.truth["mean"])
        if not is_multiplicative:
            return Simulated(data.X, y - y.min() + y.std(), data.X_new, {"mean": means})
        unit = linear.means.std() / 0.7
        return Simulated(data.X, np.exp(y / unit), data.X_new, {"mean": np.exp(means / unit)})

    return draw


def known_truths(folder: Path) -> None:
    def suggests(data: Simulated) -> list[float]:
        return [100 * (finding_on_log_scale(fitted_to(data).fitted()) is not None)]

    def covers(data: Simulated) -> list[float]:
        table = fitted_to(data, response_scale="log").intervals(data.X_new)
        return [coverage_and_score(table.lower, table.upper, data.truth["mean"])[0]]

    print_header("Curves", "Covered, %", "Suggested where right, %", "Where y is linear, %")
    for name in ("tecator", "gasoline", "dti", "bike"):
        linear = KnownMeans(folder, name, is_bent=False)
        trials = [(covers, True), (suggests, True), (suggests, False)]
        shares = [repeated(measure, positive(linear, kind), N_DRAWS)[0] for measure, kind in trials]
        print_row(name, *(f"{share:.1f}" for share in shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    warnings.simplefilter("ignore")
    real_responses(folder)
    print()
    known_truths(folder)


if __name__ == "__main__":
    main()
