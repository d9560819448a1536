"""Each unit's sparse curve at all the knots, with a band."""

from typing import get_args

import numpy as np
import pandas as pd
from scipy.special import ndtri

from btsinflrm._options import BandTarget
from btsinflrm.engine.sparse.learning import ROUGH_SHARE
from btsinflrm.features.joining import Branch
from btsinflrm.fitted.model import FittedModel
from btsinflrm.inputs import scalars
from btsinflrm.inputs.knots import sums_on_knots
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse import SparseCurves


def sparse_branch(model: FittedModel, curve: str | None) -> Branch:
    """Return the sparse curve of this name. The name may be left out if there is only one."""
    by_name = {branch.part.name: branch for branch in model.branches if branch.part.is_sparse}
    if not by_name:
        raise ValueError("The model has no sparse curve to reconstruct. Fit it to SparseCurves.")
    if curve is None and len(by_name) == 1:
        return next(iter(by_name.values()))
    if None in by_name:
        raise ValueError("The model has a single curve without a name; leave out curve=.")
    if curve not in by_name:
        raise ValueError(f"Give curve= as one of the sparse curves, {listing(by_name)}.")
    return by_name[curve]


def reconstruction_table(
    branch: Branch, curves: SparseCurves, level: float, target: BandTarget, policy: str
) -> pd.DataFrame:
    """Return a row for each unit and knot. A unit that the `policy` drops has none."""
    level = scalars.probability(level, "level", 0.95)
    scalars.choice(target, "target", get_args(BandTarget))
    part, step = branch.part, branch.reconstruction
    assert step is not None
    assert part.timing is not None
    sums = sums_on_knots(curves, part, policy, part.within("X"))
    is_seen = ~np.isnan(sums[:, 0])
    sums, ids = sums[is_seen], curves.ids[is_seen].to_flat_index()

    estimates = step.population.curves(sums).ravel() + step.centre
    variances = step.population.variances(sums, np.eye(len(part.grid))).ravel()
    if target == "observation":
        # What was taken for a rough part of the curve may be noise, and then does not come again.
        variances += step.population.noise_variance / (1 - ROUGH_SHARE)
    se = np.sqrt(variances)
    half_widths = ndtri((1 + level) / 2) * se

    times = part.timing.scale.times_at(part.grid)
    index = pd.MultiIndex.from_arrays(
        [ids.repeat(len(times)), times[np.tile(np.arange(len(times)), len(ids))]],
        names=[str(curves.names.id), str(curves.names.time)],
    )
    table = pd.DataFrame(
        {
            "estimate": estimates,
            "lower": estimates - half_widths,
            "upper": estimates + half_widths,
            "se": se,
        },
        index=index,
    )
    table.attrs = {"level": level, "band_of": target, "value": str(curves.names.value)}
    return table
