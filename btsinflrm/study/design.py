"""The paper's simulation design, with every number in it as a parameter."""

import math
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import zeta

from btsinflrm._types import Floats
from btsinflrm.inputs import scalars
from btsinflrm.inputs.aliases import SeedLike
from btsinflrm.mirror.simulate import fourier
from btsinflrm.study.simulated import Simulated

_FEWEST_CURVES = 3
_MUST_EXCEED = {"gap_scale": 0, "gap_decay": 1, "latent_df": 2, "n_points": 1}
_ALWAYS_IN_THE_NAME = ("n", "unequal_variance", "tau2")


# A study's folder stores these fields by name, so renaming or adding one stops old folders from
# resuming.
@dataclass(frozen=True)
class Design:
    """The simulation design of the paper. Call it with a seed to draw one data set.

    Each curve is ``xi * sum_j sqrt(gamma_j) * N_j * phi_j`` on an even grid over [0, 1]. The
    ``phi_j`` are Fourier functions, the ``gamma_j`` are their eigenvalues, the ``N_j`` are
    standard normal, and ``xi`` is a heavy-tailed factor that all scores of one curve share. The
    response is linear in the curve, with centred log-normal errors.

    Parameters
    ----------
    n : int, default=200
        The number of training curves.
    unequal_variance : bool, default=True
        If True, the variance of an error is the squared norm of its curve. If False, every error
        has the expectation of that variance.
    tau2 : float, default=0.1
        The variance of the errors on the log scale, which sets their skewness. 0 gives normal
        errors.
    n_points : int, default=50
        The number of grid points.
    n_new : int, default=1
        The number of new curves.
    n_components : int, default=15
        The number of Fourier functions.
    gap_scale : float, default=2.0
        The gap between eigenvalues j and j + 1 is ``gap_scale * j ** -gap_decay``.
    gap_decay : float, default=2.5
        How fast those gaps shrink. It must be above 1.
    slope_scale : float, default=3.0
        Coefficient j of the slope is ``slope_scale * j ** -slope_decay``, with a random sign.
    slope_decay : float, default=3.5
        How fast those coefficients shrink. Larger values give a smoother slope.
    latent_df : float, default=4.0
        The degrees of freedom of ``xi``, which has a t distribution scaled to variance one. It
        must be above 2, and ``math.inf`` makes ``xi`` normal.
    intercept : float, default=0.0
        The intercept of the model.
    noise_sd : float, default=0.0
        The standard deviation of independent noise that is added to every point of every curve.
    null_projections : bool, default=False
        Move each new curve so that its projection, ``<beta, x - mean(X)>``, is zero. A test's
        rejection rate is then its size.

    See Also
    --------
    RealCurves : A design that draws its curves from real data.
    run_study : Runs methods on many data sets of a design.

    Examples
    --------
    >>> from btsinflrm.study import Design
    >>> data = Design(n=40, n_new=2)(rng=0)
    >>> data.X.shape, data.truth["mean"].shape
    ((40, 50), (2,))
    """

    n: int = 200
    unequal_variance: bool = True
    tau2: float = 0.1
    n_points: int = 50
    n_new: int = 1
    n_components: int = 15
    gap_scale: float = 2.0
    gap_decay: float = 2.5
    slope_scale: float = 3.0
    slope_decay: float = 3.5
    latent_df: float = 4.0
    intercept: float = 0.0
    noise_sd: float = 0.0
    null_projections: bool = False

    def __post_init__(self) -> None:
        for field in fields(self):
            value = _checked_parameter(field.name, field.type, getattr(self, field.name))
            object.__setattr__(self, field.name, value)

        for name, bound in _MUST_EXCEED.items():
            if getattr(self, name) <= bound:
                raise ValueError(f"{name} must be above {bound}, not {getattr(self, name)}.")
        for name in ("tau2", "noise_sd"):
            if getattr(self, name) < 0:
                raise ValueError(f"{name} must not be negative, but is {getattr(self, name)}.")

    @property
    def name(self) -> str:
        """The label in a study's table: n, the variance, tau2, and any other changed parameter."""
        # The name enters each replicate's seed, so its wording cannot change.
        variance = "unequal" if self.unequal_variance else "equal"
        parts = [f"n={self.n}", variance, f"tau2={self.tau2:g}"]
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name not in _ALWAYS_IN_THE_NAME and value != field.default:
                parts.append(f"{field.name}={value:g}")
        return " ".join(parts)

    @property
    def eigenvalues(self) -> Floats:
        """The variances of the curves' scores, one for each component."""
        # gamma_j = sum over i >= j of gap_scale * i^-gap_decay, which is a Hurwitz zeta function.
        return self.gap_scale * zeta(self.gap_decay, np.arange(1.0, self.n_components + 1))

    def __call__(self, rng: SeedLike | None = None) -> Simulated:
        """Draw one data set.

        Parameters
        ----------
        rng : int or numpy.random.Generator, default=None
            The seed or source of the random numbers.

        Returns
        -------
        Simulated
            The data set. Its `truth` has the entries "mean", "projection",
            "population_projection" and "response".
        """
        generator = np.random.default_rng(rng)
        n = self.n
        n_curves = n + self.n_new  # the training curves come first

        slope = self._draw_slope(generator)
        scores = self._draw_scores(generator, n_curves)
        mean_scores = scores[:n].mean(axis=0)
        if self.null_projections and self.slope_scale:
            # Take from each new curve, once centred, its part along the slope.
            scores[n:] -= np.outer((scores[n:] - mean_scores) @ slope, slope) / (slope @ slope)

        projections = scores @ slope
        error_sd = self._error_sd(scores)
        errors = error_sd * unit_errors(generator, n_curves, self.tau2)
        responses = self.intercept + projections + errors

        grid = np.linspace(0, 1, self.n_points)
        basis = fourier(grid, self.n_components).T[: self.n_components]
        curves = scores @ basis
        if self.noise_sd:
            curves += generator.normal(0, self.noise_sd, curves.shape)

        truth = {
            "mean": self.intercept + projections[n:],
            "projection": projections[n:] - mean_scores @ slope,
            "population_projection": projections[n:],
            "response": responses[n:],
        }
        return Simulated(
            X=curves[:n],
            y=responses[:n],
            X_new=curves[n:],
            truth=truth,
            grid=grid,
            error_sd=error_sd[n:],
        )

    def _draw_slope(self, generator: np.random.Generator) -> Floats:
        """The slope's coefficient on each Fourier function."""
        orders = np.arange(1.0, self.n_components + 1)
        signs = generator.choice([-1, 1], self.n_components)
        return signs * self.slope_scale * orders**-self.slope_decay

    def _draw_scores(self, generator: np.random.Generator, n_curves: int) -> Floats:
        """Each curve's coefficients on the Fourier functions: uncorrelated, yet not independent."""
        if math.isinf(self.latent_df):
            shared_factor = generator.standard_normal((n_curves, 1))
        else:
            # A t variable has variance df / (df - 2).
            to_unit_variance = math.sqrt(1 - 2 / self.latent_df)
            shared_factor = generator.standard_t(self.latent_df, (n_curves, 1)) * to_unit_variance

        normals = generator.standard_normal((n_curves, self.n_components))
        return shared_factor * normals * np.sqrt(self.eigenvalues)

    def _error_sd(self, scores: Floats) -> Floats:
        """The standard deviation of each curve's error."""
        if self.unequal_variance:
            return np.sqrt((scores**2).sum(axis=1))
        return np.full(len(scores), np.sqrt(self.eigenvalues.sum()))


def unit_errors(rng: np.random.Generator, shape: int | tuple[int, ...], tau2: float) -> Floats:
    """Draw log-normal errors with log-variance `tau2`, shifted to mean 0 and scaled to variance 1.

    Where `tau2` is 0 they are normal, which is the limit.
    """
    normals = rng.standard_normal(shape)
    if not tau2:
        return normals
    # exp(tau Z - tau^2 / 2) has mean 1 and variance exp(tau^2) - 1.
    return np.expm1(math.sqrt(tau2) * normals - tau2 / 2) / math.sqrt(math.expm1(tau2))


def _checked_parameter(name: str, declared_type: object, value: object) -> float:
    """A parameter of `Design`, as the plain Python type that its field declares."""
    if declared_type is int:
        minimum = _FEWEST_CURVES if name == "n" else 1
        return scalars.whole_number(value, name, minimum)
    if declared_type is bool:
        return scalars.flag(value, name)
    if name == "latent_df" and value == math.inf:
        return math.inf
    return scalars.real_number(value, name)
