"""How well a model predicts in cross-validation, as a table and in words."""

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.tables import Tables

_MOST_RESPONSES_APART = 10  # more are taken for a curve, and pooled
_LEAST_PROBABILITY = 1e-15  # which keeps the log loss finite
_CORRECT = "correct, %"
_COVERAGE = "coverage of prediction intervals, %"


def accuracy_table(response: Response, held_out: Tables) -> pd.DataFrame:
    """Return a row for each response, or one row for a response that is a curve."""
    table = held_out["response"] if "response" in held_out else held_out["mean"]
    n_responses = response.values.shape[1]
    measured, estimates, lower, upper = (
        table[name].to_numpy().reshape(-1, n_responses)
        for name in ("measured", "estimate", "lower", "upper")
    )
    if response.points is not None and n_responses <= _MOST_RESPONSES_APART:
        names, axis = [str(point) for point in response.points], 0
    else:
        names, axis = [response.name], None

    accuracy = pd.DataFrame({"response": names, "curves": len(measured)})
    if response.classes is not None:
        accuracy[_CORRECT] = 100 * np.mean((estimates > 0.5) == measured)
        accuracy["log loss"] = _log_loss(measured, estimates)
        return accuracy

    squared_error = np.mean((measured - estimates) ** 2, axis)
    variance = np.mean((measured - measured.mean(axis=0)) ** 2, axis)
    accuracy["RMSE"] = np.sqrt(squared_error)
    accuracy["R²"] = 1 - squared_error / np.where(variance > 0, variance, np.nan)
    if "response" in held_out:
        accuracy[_COVERAGE] = 100 * np.mean((lower <= measured) & (measured <= upper), axis)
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


def _log_loss(is_second_class: Floats, probabilities: Floats) -> float:
    of_true_class = np.where(is_second_class, probabilities, 1 - probabilities)
    return float(-np.log(of_true_class.clip(_LEAST_PROBABILITY)).mean())
