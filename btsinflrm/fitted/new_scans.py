"""Whether new rows that share an id are averaged. That is never done on a guess."""

from dataclasses import dataclass

import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.scan_search.spread import are_alike_beside, are_as_close_as_scans


@dataclass(frozen=True)
class Averaging:
    """Whether to average, and why."""

    averages: bool
    reason: str  # a clause, without a full stop


def verdict_on_ids(
    training: TrainingSet, curves: Floats, ids: pd.Series, were_named: bool
) -> Averaging:
    """Decide on new curves whose `ids` repeat. `were_named` if the user has just named them."""
    origin = training.origin
    if training.has_visits:
        return Averaging(False, "the model's subjects have several samples or visits, as these may")
    if were_named:
        return Averaging(True, "it was named as the subject")
    if origin.groups_name != str(ids.name) or (origin.groups_were_guessed and not training.scans):
        return Averaging(False, "the training set did not show that it marks scans")
    if origin.scan_noise_is_unknown:  # an older file, which does not say who chose the column
        if are_alike_beside(curves, pd.factorize(ids)[0], training.curves.values):
            return Averaging(True, "it marked scans in the training set, and these rows are close")
        return Averaging(False, "the curves do not show it, beside the training curves")
    if not origin.groups_were_guessed:
        return Averaging(True, "it was named as the subject when the model was fitted")

    assert training.scans is not None
    are_close = are_as_close_as_scans(
        curves,
        pd.factorize(ids)[0],
        scans=training.scans.curves,
        samples=training.scans.rows,
        training_curves=training.curves.values,
    )
    if are_close:
        return Averaging(True, "it marked scans in the training set, and these curves are as close")
    return Averaging(False, "the curves do not show it, beside the training set's scans")
