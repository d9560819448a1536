"""Which curves are unlike the training curves."""

import pandas as pd

from btsinflrm._types import Bools
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves


def are_unusual(model: FittedModel, new: NewCurves) -> Bools:
    """Mark the new curves whose T² or Q is beyond its limit."""
    return model.limits.check(new.matrix).max(axis=1) > 1


def unusual_table(model: FittedModel, new: NewCurves | None) -> pd.DataFrame:
    """Return T² and Q as multiples of their limits; for None, of the training curves held out."""
    check = model.limits.check
    ratios = check.held_out / check.limits if new is None else check(new.matrix)
    labels = model.training.curves.labels if new is None else new.labels
    table = pd.DataFrame(ratios, index=labels, columns=["t2", "q"])
    return table.assign(unusual=ratios.max(axis=1) > 1)
