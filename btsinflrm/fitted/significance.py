"""The test of whether the curve matters at all."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.curvature.kernel import untuned_features
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.slope_test import slope_test
from btsinflrm.fitted.branches import as_only_curve, total_spread
from btsinflrm.fitted.engine_input import engine_data
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.preprocessing_choice import candidate_matrices
from btsinflrm.inputs.wording import Text


@dataclass(frozen=True)
class SlopeTest:
    """The bootstrap test that the curve does not matter, given the covariates.

    It is what ``test()`` returns. Printing it gives a sentence.

    Parameters
    ----------
    statistic : float
        The largest standardised score statistic over several numbers of principal components.
    pvalue : float
        The share of resamples, counting the data as one, with a statistic at least as large.
    n_resamples : int
        The number of bootstrap resamples.
    given_covariates : bool
        Whether the model has covariates, whose part the test leaves aside.
    by_response : tuple of (str, float), default=()
        Where several responses are fitted separately, the name and p-value of each. `pvalue` is
        then the smallest of them times their number, and tests that the curve matters for none.
    n_curves : int, default=1
        The number of curves that each unit has. With several, the test is that none matters.
    """

    statistic: float
    pvalue: float
    n_resamples: int
    given_covariates: bool
    by_response: tuple[tuple[str, float], ...] = ()
    n_curves: int = 1

    @property
    def _question(self) -> str:
        return "Does the curve matter" if self.n_curves == 1 else "Does any curve matter"

    def __str__(self) -> str:
        condition = ", given the covariates" if self.given_covariates else ""
        if self.by_response:
            each = ", ".join(f"{name} {pvalue:.3g}" for name, pvalue in self.by_response)
            question = f"{self._question} for any response{condition}?"
            return f"{question} p = {self.pvalue:.3g} (for each alone: {each})"
        return f"{self._question}{condition}? {pvalue_in_words(self.pvalue, self.n_resamples)}"

    def _repr_html_(self) -> str:
        return Text(self)._repr_html_()


def is_least_possible(pvalue: float, n_resamples: int) -> bool:
    """Say whether no resample reached the statistic of the data."""
    return round(pvalue * (n_resamples + 1)) == 1


def pvalue_in_words(pvalue: float, n_resamples: int) -> str:
    """Return "p = ...", with a remark if only the number of resamples keeps it that large."""
    if is_least_possible(pvalue, n_resamples):
        return f"p = {pvalue:.3g} (the least that {n_resamples} resamples can give)"
    return f"p = {pvalue:.3g}"


def slope_test_of(model: FittedModel) -> SlopeTest:
    """Test that the model's slope is zero."""
    data = engine_data(model.training, model.curve_matrix())
    has_choices = (
        any(model.preprocessing_choices) or model.curvature_choice.option or len(model.branches) > 1
    )
    matrices = _possible_matrices(model) if has_choices else None
    with single_threaded_blas():
        model.require_residuals()
        statistic, pvalue = slope_test(data, model.fit, model.n_resamples, model.seed, matrices)
    return SlopeTest(
        statistic,
        pvalue,
        model.n_resamples,
        given_covariates=bool(model.training.covariates),
        n_curves=len(model.branches),
    )


def _possible_matrices(model: FittedModel) -> Iterator[Floats]:
    """Yield a matrix for each kind of model that the fit could have chosen."""
    training, plainest_of_each = model.training, []
    for branch, choice in zip(model.branches, model.preprocessing_choices, strict=True):
        alone = as_only_curve(training, branch.part, branch.on_grid(training.curves))
        if choice is None:
            matrices = iter([branch.features.matrix(alone.curves)])
        else:
            matrices = candidate_matrices(alone, choice)
        plainest_of_each.append(next(matrices))
        yield plainest_of_each[-1]
        yield from matrices

    plainest = plainest_of_each[0]
    if len(plainest_of_each) > 1:  # with equal weights
        plainest = np.hstack([matrix / total_spread(matrix) for matrix in plainest_of_each])
        yield plainest
    if model.curvature_choice.option:
        fitted = model.fit.design
        design = Design.of(plainest, training.fixed, fitted.subjects, fitted.root_weights)
        yield untuned_features(plainest, design, model.seed)
