"""A design made from a real data set: its curves, with simulated responses of a known truth."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm._options import FamilyName, Policy, Truth
from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.inputs import frames, scalars
from btsinflrm.inputs.aliases import CurvesLike, LabelsLike, ResponseLike, SeedLike
from btsinflrm.inputs.doubts import first_copies
from btsinflrm.inputs.groups import checked_groups
from btsinflrm.inputs.sample import Sample
from btsinflrm.study.design import unit_errors
from btsinflrm.study.simulated import Simulated
from btsinflrm.study.true_model import fit_true_model
from btsinflrm.study.truths import TRUTHS

_SMALLEST_N = 15
_LARGEST_DEFAULT_N = 200
_WITHIN_SUBJECT_CORRELATION = 0.6
# A count's mean is multiplied by a gamma variable with mean 1 and this variance.
_OVERDISPERSION = 0.2
# Of the numeric and the categorical covariate, in the true model's `effect_unit`.
_COVARIATE_COEFFICIENTS = np.array([0.5, 1.0])
# The numeric covariate has this weight on the curves' first score, and the same on pure noise.
_COVARIATE_LOADING = 0.7


class RealCurves:
    """A design that draws real curves and simulates their responses. Call it to draw a data set.

    Each data set draws curves from `X` without replacement. Their true means come from a linear
    fit to the real `y`. The errors are skewed, and larger for curves far from the mean curve.

    Parameters
    ----------
    X : array-like or DataFrame of shape (n_curves, p)
        The real curves, one in each row. A curve that is listed twice is used once.
    y : array-like of shape (n_curves,) or (n_curves, n_responses)
        The real response, to which the true slope is fitted. Several responses need the family
        "gaussian".
    grid : array-like of shape (p,), default=None
        The points of the curves. By default they are read from the column labels of `X`, or else
        are 0, 1, 2, and so on.
    truth : {"ridge", "pls", "smooth", "pcr", "peaks", "zero"}, default="ridge"
        How the true slope is fitted: by ridge regression, by partial least squares, as a few
        cosines, from many unshrunk principal components, or as six narrow peaks. "zero" gives no
        slope.
    n : int, default=None
        The number of training curves in a data set, or of subjects if `groups` is given. It must
        be at least 15. By default it is all that the new curves leave, up to 200.
    n_new : int, default=5
        The number of new curves in a data set.
    tau2 : float, default=0.1
        The variance of the errors on the log scale, which sets their skewness. 0 gives normal
        errors.
    signal : float, default=1.0
        A factor that multiplies the true slope.
    family : {"gaussian", "binomial", "poisson"}, default="gaussian"
        Whether to draw measurements, two classes or overdispersed counts.
    covariates : bool, default=False
        Add two covariates: a number that is correlated with the curves, and a category of the
        subject.
    groups : array-like of shape (n_curves,), default=None
        The subject of each curve. Subjects are drawn whole, and a subject's errors are correlated.
    scans : int, default=1
        The number of noisy replicate scans of each training curve. A new curve is the average of
        as many.
    scan_noise : float, default=0.1
        The size of the white noise in a scan, measured by how far it moves the true mean, in
        standard deviations of the error. It applies only if `scans` is above 1.
    missing : {"raise", "drop", "interpolate"}, default="raise"
        What to do about gaps in `X`, as in `CurveRegressor`.
    name : str, default=None
        The design's label in the table. By default it gives `truth` and `n`.

    Attributes
    ----------
    n : int
        The number of training curves, or subjects, in a data set.
    name : str
        The design's label in the table.

    See Also
    --------
    Design : The paper's design, which simulates the curves too.
    run_study : Runs methods on many data sets of a design.

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> from btsinflrm.study import RealCurves
    >>> meat = load_tecator()
    >>> design = RealCurves(meat.spectra, meat.fat, truth="smooth", n=50)
    >>> design(rng=0).X.shape
    (50, 100)
    """

    def __init__(
        self,
        X: CurvesLike,
        y: ResponseLike,
        grid: ArrayLike | None = None,
        truth: Truth = "ridge",
        *,
        n: int | None = None,
        n_new: int = 5,
        tau2: float = 0.1,
        signal: float = 1.0,
        family: FamilyName = "gaussian",
        covariates: bool = False,
        groups: LabelsLike | None = None,
        scans: int = 1,
        scan_noise: float = 0.1,
        missing: Policy = "raise",
        name: str | None = None,
    ) -> None:
        scalars.choice(truth, "truth", TRUTHS)
        scalars.choice(family, "family", FAMILIES)
        signal = scalars.real_number(signal, "signal")
        scan_noise = scalars.positive_number(scan_noise, "scan_noise")
        self._family_name = family
        self._family = FAMILIES[family]
        self._n_new = scalars.whole_number(n_new, "n_new")
        self._n_scans = scalars.whole_number(scans, "scans")
        self._has_covariates = scalars.flag(covariates, "covariates")
        self._has_groups = groups is not None
        self._tau2 = scalars.real_number(tau2, "tau2")
        if self._tau2 < 0:
            raise ValueError(f"tau2 must not be negative, but is {tau2}.")

        sample, retained_rows = Sample.checked(X, y, grid, missing, several=self._family.is_linear)
        is_first_copy = first_copies(sample.weighted) == np.arange(len(sample.y))
        self._curves = sample.weighted[is_first_copy] / sample.root_weights
        self._grid = sample.grid
        self._cell_widths = sample.root_weights**2

        # Subjects are numbered from 0. Without groups, each curve is a subject of its own.
        self._subjects = np.arange(len(self._curves))
        if groups is not None:
            labels = checked_groups(groups, frames.row_labels(X, len(retained_rows)))
            self._subjects = pd.factorize(labels[retained_rows][is_first_copy])[0]
        self._n_subjects = int(self._subjects.max()) + 1
        self.n = self._checked_n(n)
        self.name = name or f"{truth} truth, n={self.n}"

        self._model = fit_true_model(
            self._curves, sample.y[is_first_copy], truth, self._family, signal
        )
        self._first_scores = _standardised_first_scores(self._curves)
        # White noise of sd s moves the true mean by s * |slope|. A zero slope gets no noise.
        slope_norm = self._model.slope_norm or np.inf
        self._scan_noise_sd = scan_noise * self._model.effect_unit[0] / slope_norm

    def __call__(self, rng: SeedLike | None = None) -> Simulated:
        """Draw one data set.

        Parameters
        ----------
        rng : int or numpy.random.Generator, default=None
            The seed or source of the random numbers.

        Returns
        -------
        Simulated
            The data set. Its `truth` has the entries "mean", "response", "contrast" and "slope",
            and with covariates, "coefficients".
        """
        generator = np.random.default_rng(rng)
        subject_order = generator.permutation(self._n_subjects)
        training_rows, new_rows = self._draw_rows(generator, subject_order)

        # In the arrays below, the training curves come first and the new curves follow.
        rows = np.append(training_rows, new_rows)
        n_training = len(training_rows)
        scanned = np.arange(n_training).repeat(self._n_scans)  # the curve behind each scan

        linear_predictor = self._model.linear_predictor[rows]
        training_covariates = new_covariates = None
        if self._has_covariates:
            covariates = self._draw_covariates(generator, rows, subject_order)
            linear_predictor = linear_predictor + covariates @ self._covariate_coefficients
            training_covariates = covariates[scanned]
            new_covariates = covariates[n_training:]

        y = self._draw_responses(generator, linear_predictor, rows)
        X, X_new = self._draw_scans(generator, rows[scanned], new_rows)

        groups = error_sd = None
        if self._has_groups or self._n_scans > 1:
            groups = self._subjects[rows[scanned]]
        if self._family.is_linear:
            error_sd = self._model.error_scales[new_rows] * self._model.effect_unit[0]

        return Simulated(
            X=X,
            y=_vector_if_one_response(y[scanned]),
            X_new=X_new,
            truth=self._truth(new_rows, linear_predictor[n_training:], y[n_training:]),
            grid=self._grid,
            error_sd=error_sd,
            covariates=training_covariates,
            new_covariates=new_covariates,
            groups=groups,
            family=self._family_name,
        )

    def _checked_n(self, n: int | None) -> int:
        available = self._n_subjects - self._n_new
        n = min(available, _LARGEST_DEFAULT_N) if n is None else scalars.whole_number(n, "n")
        if not _SMALLEST_N <= n <= available:
            raise ValueError(
                f"n must be at least {_SMALLEST_N}, and at most the {available} distinct curves or "
                f"subjects that {self._n_new} new ones leave; it is {n}."
            )
        return n

    @property
    def _covariate_coefficients(self) -> Floats:
        """The true coefficients, with shape (covariate, response)."""
        return np.outer(_COVARIATE_COEFFICIENTS, self._model.effect_unit)

    def _draw_rows(self, generator: np.random.Generator, subject_order: Ints) -> tuple[Ints, Ints]:
        """Every row of the first n subjects for training, and one row of each next one as new."""
        training_subjects = subject_order[: self.n]
        training_rows = np.flatnonzero(np.isin(self._subjects, training_subjects))

        new_rows = []
        for subject in subject_order[self.n : self.n + self._n_new]:
            subject_rows = np.flatnonzero(self._subjects == subject)
            new_rows.append(generator.choice(subject_rows))
        return training_rows, np.array(new_rows)

    def _draw_covariates(
        self, generator: np.random.Generator, rows: Ints, subject_order: Ints
    ) -> Floats:
        """A number that is correlated with the curves, and a category that each subject keeps."""
        noise = generator.standard_normal(len(rows))
        number = _COVARIATE_LOADING * self._first_scores[rows] + _COVARIATE_LOADING * noise

        # The categories alternate in the order in which subjects were drawn, so they are balanced.
        place_in_order = np.argsort(subject_order)
        category = place_in_order[self._subjects[rows]] % 2
        return np.column_stack([number, category])

    def _draw_responses(
        self, generator: np.random.Generator, linear_predictor: Floats, rows: Ints
    ) -> Floats:
        """Measurements, classes or counts, with shape (row, response)."""
        from scipy.stats import gamma, norm

        if self._family.is_linear:
            draw_skewed = partial(unit_errors, generator, tau2=self._tau2)
            errors = self._correlated_within_subjects(draw_skewed, rows)
            scaled_errors = self._model.error_scales[rows, None] * errors
            return linear_predictor + scaled_errors @ self._model.error_mixing

        # Correlated normals, made uniform, carry the correlation over to classes and counts.
        uniforms = norm.cdf(self._correlated_within_subjects(generator.standard_normal, rows))
        means = self._family.mean(linear_predictor)
        if self._family_name == "binomial":
            return (uniforms < means).astype(float)
        rates = means * gamma.ppf(uniforms, 1 / _OVERDISPERSION) * _OVERDISPERSION
        return generator.poisson(rates).astype(float)

    def _correlated_within_subjects(
        self, draw: Callable[[tuple[int, int]], Floats], rows: Ints
    ) -> Floats:
        """Errors of variance 1, in which the rows of one subject share a part."""
        n_columns = len(self._model.error_mixing)
        row_errors = draw((len(rows), n_columns))
        if not self._has_groups:
            return row_errors

        subject_errors = draw((self._n_subjects, n_columns))[self._subjects[rows]]
        correlation = _WITHIN_SUBJECT_CORRELATION
        return np.sqrt(correlation) * subject_errors + np.sqrt(1 - correlation) * row_errors

    def _draw_scans(
        self, generator: np.random.Generator, scanned_rows: Ints, new_rows: Ints
    ) -> tuple[Floats, Floats]:
        """The training curves and the new curves as they are observed."""
        X = self._curves[scanned_rows]
        X_new = self._curves[new_rows]
        if self._n_scans == 1:
            return X, X_new

        training_noise = self._scan_noise_sd * generator.standard_normal(X.shape)
        new_noise = self._scan_noise_sd * generator.standard_normal(X_new.shape)
        # A new curve is the average of its scans, which shrinks its noise.
        return X + training_noise, X_new + new_noise / self._n_scans**0.5

    def _truth(self, new_rows: Ints, new_predictor: Floats, y_new: Floats) -> dict[str, Floats]:
        """The true value of everything that a method can report on."""
        truth = {}
        if self._has_covariates:
            truth["coefficients"] = self._covariate_coefficients
        truth["mean"] = self._family.mean(new_predictor)
        truth["response"] = y_new

        # A contrast compares curves at equal covariates, so it leaves their effects out.
        curve_effects = self._model.linear_predictor[new_rows]
        truth["contrast"] = curve_effects[1:] - curve_effects[0]
        truth["slope"] = self._model.slope / self._cell_widths[:, None]
        return {name: _vector_if_one_response(values) for name, values in truth.items()}


def _standardised_first_scores(curves: Floats) -> Floats:
    """Each curve's score on the first principal component, scaled to variance 1."""
    scores = np.linalg.svd(curves - curves.mean(axis=0), full_matrices=False).U[:, 0]
    # A component's sign is arbitrary. Fixing it gives every machine the same covariate.
    sign = np.sign(scores[0] or 1)
    return scores * sign / scores.std()


def _vector_if_one_response(values: Floats) -> Floats:
    return values[:, 0] if values.shape[1] == 1 else values
