"""How much steeper or flatter than the fit the true log odds of two classes may be.

Nearly separated classes show where their boundary lies, but not how fast the probability changes
across it. The fit's steepness then comes from its prior and its pseudo-row, and so do the ends of
its intervals. So the data are asked directly: each row is predicted without its subject, all those
log odds are multiplied by one factor, and the factors that explain the classes are plausible.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit, log_expit

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.subjects import Subjects

# Where the classes set no limit, the largest factor stands in for infinity and keeps ends finite.
LARGEST_FACTOR = 16.0
_FACTORS = np.geomspace(1 / 32, LARGEST_FACTOR, 145)  # sixteen to each doubling
_ALLOWED_FALL = 1.92  # of the log likelihood: half the 95% point of chi-squared with one degree
# However narrow or wide the intervals are, they allow for a factor within these limits.
_LIMITS_OF_ALLOWANCE = (1.1, 3.0)
_FLATTER_MARGIN = 1.5  # inner ends move only for a fit that is this much too steep for them
_MISTAKE_QUANTILE = 0.975
_LARGE_MISTAKE = 1.5  # in standard errors; from here on, an interval's whole reach is multiplied
_SMALLEST_SHARE = 1 / 3  # even without a mistake, a new curve may lie nearer to the boundary
_RIDGE = 1e-9  # keeps the refit solvable without a subject that alone decides a coefficient
_BLOCK_CELLS = 2**18


@dataclass(frozen=True)
class Steepness:
    """By how much intervals must allow the log odds to be multiplied.

    `least` and `most` are exactly 1 where the intervals already allow for all that is plausible.
    """

    least: float
    most: float
    # Part of an interval's reach is for chance in the classes, which a steep truth does not have.
    # Only this share of it is for doubt about the boundary, and is multiplied by `most`.
    boundary_share: float

    @classmethod
    def of(cls, fit: Fit, eta: Floats, row_weights: Floats) -> Self:
        """Judge a fit, from the log odds `eta` of its training rows and their sample weights."""
        margins, variances = held_out_margins(fit, eta, row_weights), held_out_variances(fit)
        counts = _effective_counts(fit.design.subjects, row_weights)
        plausible = _plausible_factors(margins, variances, counts)
        least, most = float(plausible.min()), float(plausible.max())

        # A typical interval's half-width, as a share of the typical log odds
        with np.errstate(divide="ignore"):
            relative_reach = 2 * np.sqrt(np.median(variances) / np.mean(eta**2))
        allowed_least = (1 - relative_reach) / _FLATTER_MARGIN
        allowed_most = np.clip(1 + 2 * relative_reach, *_LIMITS_OF_ALLOWANCE)

        # How far on the wrong side the worst held-out rows lie, in standard errors
        mistake = np.quantile(-margins / np.sqrt(variances), _MISTAKE_QUANTILE, method="higher")
        return cls(
            least=least if least < allowed_least else 1.0,
            most=most if most > allowed_most else 1.0,
            boundary_share=float(np.clip(mistake / _LARGE_MISTAKE, _SMALLEST_SHARE, 1)),
        )

    def opened(self, estimates: Floats, below: Floats, above: Floats) -> tuple[Floats, Floats]:
        """Lengthen the reaches of intervals below and above their estimates.

        No end changes its sign, so an interval that excludes even odds still does.
        """
        return self._lengthened(-estimates, below), self._lengthened(estimates, above)

    def _lengthened(self, estimates: Floats, above: Floats) -> Floats:
        """The reaches above the estimates. Those below are their mirror image."""
        if_steeper = (self.most - 1) * np.maximum(estimates + self.boundary_share * above, 0)
        if_flatter = (self.least - 1) * np.minimum(estimates + above, 0)
        return above + if_steeper + if_flatter


def held_out_margins(fit: Fit, eta: Floats, row_weights: Floats) -> Floats:
    """The log odds of each row's own class, were its subject left out of the fit."""
    working_response = (fit.responses.centre + fit.responses.components)[:, 0]
    log_odds = working_response - fit.left_out.residuals[:, 0]

    # z = eta + (y - mu) / W gives back the classes, but for the pseudo-row's small share.
    class_variances = fit.design.root_weights**2 / row_weights
    is_second_class = expit(eta) + class_variances * (working_response - eta) > 0.5
    return np.where(is_second_class, log_odds, -log_odds)


def held_out_variances(fit: Fit) -> Floats:
    """The posterior variance of each row's log odds, were its subject left out of the fit."""
    design = fit.design
    (factors,) = fit.shrinkage_factors
    if design.subjects.independent:
        leverages = design.leverage(factors)
        return leverages / (1 - leverages) / design.root_weights**2

    # For weighted and whitened rows with H_GG = LL', the covariance is L (I - L'L)^-1 L'.
    root_factors = np.sqrt(np.append(np.ones(design.fixed_basis.shape[1]), factors.clip(0)))
    variances = np.empty(len(design.root_weights))
    for _, rows in design.subjects.stacks(_BLOCK_CELLS // design.n_columns):
        hat_roots = design.basis_rows(rows) * root_factors
        n_subjects, size = rows.shape
        stack = Subjects(np.arange(n_subjects).repeat(size), design.subjects.correlation)
        left = stack.unwhiten(hat_roots.reshape(rows.size, -1))
        right = stack.unwhiten(_inflated(hat_roots).reshape(rows.size, -1))
        variances[rows.ravel()] = (left * right).sum(axis=1)
    return variances / design.root_weights**2


def _inflated(hat_roots: Floats) -> Floats:
    """L (I - L'L)^-1, which is also (I - LL')^-1 L, for a stack of L and by the smaller inverse."""
    _, size, n_columns = hat_roots.shape
    if size > n_columns:
        return _inflated(hat_roots.mT).mT
    return np.linalg.solve((1 + _RIDGE) * np.eye(size) - hat_roots @ hat_roots.mT, hat_roots)


def _plausible_factors(margins: Floats, variances: Floats, counts: Floats) -> Floats:
    """The factors that the likelihood of the held-out classes does not reject."""
    # Averaged over normal log odds with mean m and variance v, a probability is nearly
    # expit(m / sqrt(1 + pi v / 8)). A factor k makes them k m and k^2 v.
    spreads = np.pi / 8 * variances
    log_likelihoods = np.array(
        [counts @ log_expit(margins / np.sqrt(k**-2 + spreads)) for k in _FACTORS]
    )
    return _FACTORS[log_likelihoods >= log_likelihoods.max() - _ALLOWED_FALL]


def _effective_counts(subjects: Subjects, row_weights: Floats) -> Floats:
    """How many independent rows each row is worth, by Kish's two design effects."""
    from_weights = row_weights @ row_weights / row_weights.sum()
    from_subjects = 1 + (subjects.sizes[subjects.codes] - 1) * subjects.correlation
    return row_weights / from_weights / from_subjects
