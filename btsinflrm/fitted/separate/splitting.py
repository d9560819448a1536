"""From observations with several responses to the observations of each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm.errors import MissingDataWarning, ReliabilityWarning, warn
from btsinflrm.inputs.frames import is_default_index
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.responses import ObservedResponses


def training_observations(observations: Observations) -> list[Observations]:
    """Return the observations of each fit that the responses call for."""
    responses = observations.responses
    assert responses is not None
    if not responses.are_separate:
        return [observations]
    assert responses.points is not None

    names = [str(label) for label in responses.points]
    if len(set(names)) < len(names):
        raise ValueError(f"y repeats a name among {listing(names)}; give each response its own.")

    values = responses.as_numbers()[observations.is_used]
    is_constant = np.ptp(values, axis=0) == 0
    if is_constant.any() and not np.isnan(values).any():
        warn(
            f"The response {listing(responses.points[is_constant])} is constant and cannot be "
            "fitted alone, so all are fitted together as one curve. Leave it out, and the others' "
            "intervals may be narrower.",
            ReliabilityWarning,
        )
        return [observations]
    return [_with_response(observations, column, name) for column, name in enumerate(names)]


def measured_observations(observations: Observations, names: Sequence[str]) -> list[Observations]:
    """Return test data for each fitted response. Named columns are matched by name."""
    responses = observations.responses
    assert responses is not None
    n_columns = 1 if responses.points is None else len(responses.points)
    if responses.points is None or n_columns != len(names):
        raise ValueError(
            f"y has {n_columns} column(s), but the model was fitted to {len(names)}: "
            f"{listing(names)}. Give the same responses, with NaN where one was not measured."
        )

    labels = [str(label) for label in responses.points]
    was_fitted_to_array = list(names) == [str(position) for position in range(len(names))]
    if is_default_index(responses.points) or (was_fitted_to_array and set(labels) != set(names)):
        labels = list(names)
    if sorted(labels) != sorted(names):
        raise ValueError(
            f"y has the columns {listing(labels)}, but the model was fitted to {listing(names)}. "
            "Give it those, or pass y.to_numpy() to match by position."
        )
    return [_with_response(observations, labels.index(name), name) for name in names]


def _with_response(observations: Observations, column: int, name: str) -> Observations:
    """Keep one response, and drop the rows that lack it."""
    assert observations.responses is not None
    values = observations.responses.values[:, column]
    is_missing = np.asarray(pd.isna(values))
    if (is_missing | ~observations.retained).all():
        raise ValueError(f"The response {name!r} is missing for every curve. Give its values.")
    if is_missing.any():
        warn(
            f"The response {name!r} is missing for {is_missing.sum()} of the {len(values)} curves, "
            f"which are left out for it alone: {listing(observations.row_labels[is_missing])}.",
            MissingDataWarning,
        )
    return replace(
        observations,
        responses=ObservedResponses(values, name, points=None),
        retained=observations.retained & ~is_missing,
    )
