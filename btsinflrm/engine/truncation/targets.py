"""What an interval is for. Each target knows its estimate, its root and its variance."""

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.truncation.problem import Problem, Replicates
from btsinflrm.engine.truncation.worlds import World


class Target:
    """The centred projection of a new curve. The other targets override what differs from it.

    Attributes
    ----------
    name : str
        The value of the ``target`` option.
    label : str
        A name for the axis of a plot.
    meaning : str
        A phrase for summaries.
    has_intercept : bool
        Whether the target includes the intercept, so that its estimate includes mean(y).
    has_new_error : bool
        Whether it includes the error of a new response.
    vanishes_at_mean : bool
        Whether it is exactly zero at the sample's mean curve, where it thus has no interval.
    """

    name = "projection"
    label = "Centred projection"
    meaning = "<beta, x - mean(X)>, the mean response less that of the sample's mean curve"
    has_intercept = False
    has_new_error = False
    vanishes_at_mean = True

    def estimates(self, problem: Problem) -> Floats:
        """The estimates from the data, as (h, new curve)."""
        return problem.projections

    def root_shift(self, replicates: Replicates) -> Floats | float:
        """What each resample adds to theta*_h - theta_g to give this target's root."""
        # A paired resample's true projection is measured from its own mean curve.
        return replicates.mean_signal

    def scale_with_mean(self, is_near_mean: Bools) -> Bools | None:
        """Where the sandwich variance must count the error of mean(y), or None for nowhere.

        The paper's variance leaves that error out, and so falls to zero near the mean curve.
        """
        return is_near_mean if self.has_intercept else None

    def pooled_factor(self, problem: Problem) -> Floats:
        """n times the estimate's variance, over that of the errors, if all errors share one."""
        return problem.distances

    def centring_variance(self, world: World) -> float | None:
        """n times the variance that comes from using mean(x) for E X (V in the formulas).

        It is None if the target does not involve E X.
        """
        return None

    @property
    def tested(self) -> "Target":
        """The projection that the joint test sets to zero."""
        return Target() if self.has_intercept else self


class PopulationProjection(Target):
    """The projection of a new curve less the population's mean curve."""

    name = "population_projection"
    label = "Population-centred projection"
    meaning = "<beta, x - E X>, the mean response less the population's mean"
    vanishes_at_mean = False

    def root_shift(self, replicates: Replicates) -> float:
        # The population of the resamples is the data, from whose mean theta_g is already measured.
        return 0.0

    def centring_variance(self, world: World) -> float:
        return float(world.signal.var())


class Mean(Target):
    """The mean response at a new curve."""

    name = "mean"
    label = "Mean response"
    meaning = "the mean response alpha + <beta, x> (not a single new response)"
    has_intercept = True
    vanishes_at_mean = False

    def estimates(self, problem: Problem) -> Floats:
        return problem.projections + problem.fit.y_mean

    def root_shift(self, replicates: Replicates) -> Floats:
        return replicates.mean_response[0]

    def pooled_factor(self, problem: Problem) -> Floats:
        # mean(y) has the variance sigma2 / n.
        return problem.distances + 1


class Response(Mean):
    """One new response at a new curve, for which the interval is a prediction interval."""

    name = "response"
    label = "New response"
    meaning = "a single new response, if all errors share one distribution"
    has_new_error = True

    def pooled_factor(self, problem: Problem) -> Floats:
        # The new error has the variance sigma2.
        return super().pooled_factor(problem) + problem.fit.n


TARGETS = {target.name: target for target in (Mean(), Target(), PopulationProjection(), Response())}
