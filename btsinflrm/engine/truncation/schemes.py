"""Running one of the three bootstraps for one target, from the resamples to studentised roots."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.batches import Execution
from btsinflrm.engine.multipliers import Multiplier
from btsinflrm.engine.truncation import intervals
from btsinflrm.engine.truncation.paired import paired_bootstrap
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.residual import residual_bootstrap
from btsinflrm.engine.truncation.roots import Roots
from btsinflrm.engine.truncation.sandwich import Sandwich
from btsinflrm.engine.truncation.targets import Target
from btsinflrm.engine.truncation.wild import wild_bootstrap
from btsinflrm.engine.truncation.worlds import World
from btsinflrm.streams.base import Stream

METHODS = ("wild", "residual", "paired")

# For the paired bootstrap, a new curve is near the mean curve within this many standard errors.
_NEAR_MEAN_STANDARD_ERRORS = 2


class _Draws(NamedTuple):
    """Roots before they are studentised. Each variance is n times a squared standard error."""

    roots: Floats  # as (h, new curve, resample)
    resample_variances: Floats  # s*, in the same shape
    variances: Floats  # s, the same formula on the data, as (h, new curve)
    full_variances: Floats  # s, counting the error of mean(y) or mean(x) if the target has it


@dataclass(frozen=True)
class Scheme:
    """A way to resample and a target. Only the wild bootstrap uses the `multiplier`."""

    method: str
    target: Target
    multiplier: Multiplier

    def run(
        self,
        problem: Problem,
        world: World,
        stream: Stream,
        execution: Execution,
        required_level: int,
    ) -> Roots:
        """Resample in one world, for a problem with a single k and ascending levels h.

        The paired bootstrap leaves out any h that is above the rank of one of its resamples. It is
        an error if that rank is below `required_level`.
        """
        if self.method == "paired":
            draws, supported_level = self._paired(problem, world, stream, execution, required_level)
            n_supported = int(np.count_nonzero(problem.h_levels <= supported_level))
            return self._studentize(problem, draws).first(n_supported)

        if self.method == "wild":
            draws = self._wild(problem, world, stream, execution)
        else:
            draws = self._residual(problem, world, stream, execution)

        centring_variance = self.target.centring_variance(world)
        if centring_variance is not None:
            draws = _add_centring_error(draws, centring_variance, problem, stream)
        return self._studentize(problem, draws)

    def _wild(self, problem: Problem, world: World, stream: Stream, execution: Execution) -> _Draws:
        is_at_mean = problem.fit.at_mean(problem.new_scores, problem.h_levels)
        problem = replace(problem, scale_with_mean=self.target.scale_with_mean(is_at_mean))
        (replicates,) = wild_bootstrap(problem, [world], self.multiplier, stream, execution)
        return self._with_sandwich_variances(problem, world, replicates)

    def _residual(
        self, problem: Problem, world: World, stream: Stream, execution: Execution
    ) -> _Draws:
        predicting = self.target.has_new_error
        (replicates,), new_errors = residual_bootstrap(
            problem, [world], stream, execution, scaled=True, predicting=predicting
        )
        roots = self._roots(replicates, world)
        if predicting:
            roots -= new_errors[0]

        # s = sigma2 times a factor that depends only on the curves, and likewise s*.
        assert replicates.variances is not None
        factor = self.target.pooled_factor(problem)
        variances = problem.errors.var() * factor
        return _Draws(
            roots=roots,
            resample_variances=replicates.variances[0] * factor[..., None],
            variances=variances,
            full_variances=variances,
        )

    def _paired(
        self,
        problem: Problem,
        world: World,
        stream: Stream,
        execution: Execution,
        required_level: int,
    ) -> tuple[_Draws, int]:
        """The draws, and the highest truncation level that every resample supports."""
        # Near the mean curve s is almost zero, but s* is not, as each resample has its own mean.
        # The squared distance t_h of such a mean is about h / n.
        reach = _NEAR_MEAN_STANDARD_ERRORS**2 * problem.h_levels[:, None] / problem.fit.n
        is_near_mean = problem.distances <= reach
        problem = replace(problem, scale_with_mean=self.target.scale_with_mean(is_near_mean))
        (replicates,), supported_level = paired_bootstrap(
            problem, [world], stream, execution, required=required_level
        )
        draws = self._with_sandwich_variances(problem, world, replicates)

        centring_variance = self.target.centring_variance(world)
        if centring_variance is not None:
            # The roots already hold the error of mean(x), so only the variances lack it.
            added_near_mean = centring_variance * is_near_mean
            resample_variances = draws.resample_variances
            resample_variances += added_near_mean[..., None]
            draws = draws._replace(
                variances=draws.variances + added_near_mean,
                full_variances=draws.variances + centring_variance,
            )
        return draws, supported_level

    def _roots(self, replicates: Replicates, world: World) -> Floats:
        """Each resample's estimate minus the truth, written over its projections to save memory."""
        roots = replicates.projections[0]
        roots -= world.projections[:, None]
        roots += self.target.root_shift(replicates)
        return roots

    def _with_sandwich_variances(
        self, problem: Problem, world: World, replicates: Replicates
    ) -> _Draws:
        """The draws of the wild or paired bootstrap, which allow errors of unequal variance."""
        variances = Sandwich(problem, problem.scale_with_mean)(problem.errors)[0]
        full_variances = variances
        if self.target.has_intercept:
            everywhere = np.ones(variances.shape, dtype=bool)
            full_variances = Sandwich(problem, everywhere)(problem.errors)[0]

        assert replicates.variances is not None
        return _Draws(
            roots=self._roots(replicates, world),
            resample_variances=replicates.variances[0],
            variances=variances,
            full_variances=full_variances,
        )

    def _studentize(self, problem: Problem, draws: _Draws) -> Roots:
        n = problem.fit.n
        se = np.sqrt(draws.variances / n)

        # To bound memory, the studentised roots replace the variances, one level at a time.
        studentized = draws.resample_variances
        for h_index in range(len(draws.roots)):
            studentized[h_index] = intervals.studentize(
                draws.roots[h_index], draws.resample_variances[h_index], se[h_index], n
            )

        return Roots(
            estimates=self.target.estimates(problem),
            se=se,
            full_se=np.sqrt(draws.full_variances / n),
            plain=draws.roots,
            studentized=studentized,
        )


def _add_centring_error(
    draws: _Draws, centring_variance: float, problem: Problem, stream: Stream
) -> _Draws:
    """Add the error of mean(x), which a bootstrap that holds the curves fixed does not see.

    It is drawn as one more normal for each resample. The two large arrays are changed in place.
    """
    reserved_normals = stream.reserve_normal((problem.n_resamples,))
    roots = draws.roots
    # R - sqrt(V / n) N
    roots -= np.sqrt(centring_variance / problem.fit.n) * reserved_normals()

    resample_variances = draws.resample_variances
    resample_variances += centring_variance
    variances = draws.variances + centring_variance
    return _Draws(roots, resample_variances, variances, full_variances=variances)
