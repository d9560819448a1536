"""How well a model predicts in cross-validation, as a table and in words."""

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats
from btsinflrm.fitted.baselines import HeldOutRows
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.tables import Tables
from btsinflrm.inputs.several_responses import MOST_NAMED_RESPONSES, are_separate

_MOST_POINTS_APART = 10  # a response curve with more is pooled
_LEAST_PROBABILITY = 1e-15  # which keeps the log loss finite
_CORRECT = "correct, %"
_COVERAGE = "coverage of prediction intervals, %"


def judged_responses(response: Response) -> list[tuple[str, slice]]:
    """Return the name and columns of each response that gets a verdict of its own.

    Named responses do, however many they are and however they were fitted. So do a few points of
    a curve, while many are taken together.
    """
    points = response.points
    if points is None or _is_long_curve(points):
        return [(response.name, slice(None))]
    return [(str(point), slice(column, column + 1)) for column, point in enumerate(points)]


def _is_long_curve(points: pd.Index) -> bool:
    # The limit on separate fits is one of cost, so the first labels tell whether these are names.
    are_names = are_separate(list(points[:MOST_NAMED_RESPONSES]), "auto")
    return len(points) > _MOST_POINTS_APART and not are_names


def held_out_accuracy(model: FittedModel, held_out: Tables) -> pd.DataFrame:
    """Return the `accuracy_table` of a model, weighted by its sample weights."""
    rows = HeldOutRows.of(model, next(iter(held_out.values())))
    return accuracy_table(model.training.response, held_out, rows.weights)


def accuracy_table(
    response: Response, held_out: Tables, weights: Floats | None = None
) -> pd.DataFrame:
    """Return a row for each response, or one row for a response that is a curve."""
    table = held_out["response"] if "response" in held_out else held_out["mean"]
    n_responses = response.values.shape[1]
    measured, estimates, lower, upper = (
        table[name].to_numpy().reshape(-1, n_responses)
        for name in ("measured", "estimate", "lower", "upper")
    )
    responses = judged_responses(response)

    def mean_by_response(values: Floats | Bools) -> Floats:
        by_column = np.average(values, axis=0, weights=weights)
        return np.array([by_column[columns].mean() for _, columns in responses])

    accuracy = pd.DataFrame({"response": [name for name, _ in responses], "curves": len(measured)})
    if response.classes is not None:
        accuracy[_CORRECT] = 100 * mean_by_response((estimates > 0.5) == measured)
        accuracy["log loss"] = mean_by_response(log_losses(measured, estimates))
        return accuracy

    squared_error = mean_by_response((measured - estimates) ** 2)
    deviations = measured - measured[0]  # so that a constant has a variance of exactly 0
    variance = mean_by_response((deviations - np.average(deviations, 0, weights)) ** 2)
    accuracy["RMSE"] = np.sqrt(squared_error)
    accuracy["R²"] = 1 - squared_error / np.where(variance > 0, variance, np.nan)
    if "response" in held_out:
        accuracy[_COVERAGE] = 100 * mean_by_response((lower <= measured) & (measured <= upper))
    return accuracy


def describe_accuracy(accuracy: pd.DataFrame) -> list[str]:
    """Return a sentence for each row of `accuracy_table`."""
    sentences = []
    for row in accuracy.to_dict("records"):
        if _CORRECT in row:
            text = f"{row[_CORRECT]:.0f}% classified correctly, log loss {row['log loss']:.3g}"
        else:
            text = f"RMSE {row['RMSE']:.4g}, R² = {row['R²']:.3f}"
        if _COVERAGE in row:
            text += f"; {row[_COVERAGE]:.1f}% of measurements lie within their prediction intervals"
        sentences.append(f"Held out in cross-validation, {row['response']}: {text}.")
    return sentences


def log_losses(is_second_class: Floats, probabilities: Floats) -> Floats:
    """Return minus the logarithm of the probability that each row's own class was given."""
    of_true_class = np.where(is_second_class, probabilities, 1 - probabilities)
    return -np.log(of_true_class.clip(_LEAST_PROBABILITY))
