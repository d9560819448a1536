"""Whether the times at which sparse curves were seen go with the response.

That is what visits which end with the outcome look like. A model then seems to predict what the
pattern of visits has given away, and cross-validation does not show the fault.
"""

import numpy as np
from scipy.special import fdtrc

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.sparse.sums import last_knots, observation_counts
from btsinflrm.fitted.response import Response
from btsinflrm.inputs.parts import Part

_CHANCE = 1e-3
_LEAST_SHARE_EXPLAINED = 0.05  # with very many units, even a link of no consequence is no chance


def doubt_about_visits(
    values: Floats, parts: tuple[Part, ...], response: Response, fixed: Floats, subjects: Ints
) -> str | None:
    """Return a caution if the response explains how often or how late units were seen."""
    sparse_parts = [part for part in parts if part.is_sparse]
    if not sparse_parts:
        return None
    rows = np.unique(subjects, return_index=True)[1]  # one of each subject, as the test assumes
    outcome = _outcome_columns(response, rows)
    for part in sparse_parts:
        sums = values[:, part.columns][rows]
        signs: dict[str, Floats | Ints] = {
            "number of observations": observation_counts(sums).round(),
            "time of the last observation": last_knots(sums),
        }
        for sign, of_units in signs.items():
            if _explains(outcome, _ranks(of_units), fixed[rows]):
                return (
                    f"The {sign} in {part.within('X')} goes with {response.name}. If visits end "
                    "with the outcome, or are ordered because of it, the predictions look better "
                    "than they are, and the intervals do not hold. Use only the visits up to a "
                    "fixed time, and the units that were still followed then."
                )
    return None


def _outcome_columns(response: Response, rows: Ints) -> Floats:
    """Return an indicator of each class, or else the ranks of the response or of its mean."""
    values = response.values[rows]
    if response.family.name == "multinomial":
        return 1.0 * (values == np.unique(values))
    return _ranks(values.mean(axis=1))[:, None]


def _ranks(values: Floats | Ints) -> Floats:
    from scipy.stats import rankdata

    return np.asarray(rankdata(values), dtype=float)


def _explains(outcome: Floats, sign: Floats, fixed: Floats) -> bool:
    """Say whether the outcome explains the sign beyond the covariates, by an F test."""
    squares, ranks = [], []
    for columns in (fixed, np.hstack([fixed, outcome])):
        coefficients, _, rank, _ = np.linalg.lstsq(columns, sign)
        squares.append(((sign - columns @ coefficients) ** 2).sum())
        ranks.append(rank)
    n_added, n_spare = ranks[1] - ranks[0], len(sign) - ranks[1]
    varies = squares[0] > len(sign) * 1e-6  # ranks that differ do so by a half or more
    if not (varies and n_added and n_spare):
        return False
    share = 1 - squares[1] / squares[0]
    statistic = share / max(1 - share, 1e-12) * n_spare / n_added
    return bool(share > _LEAST_SHARE_EXPLAINED and fdtrc(n_added, n_spare, statistic) < _CHANCE)
