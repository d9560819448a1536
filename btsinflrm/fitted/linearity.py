"""The test of whether the response is linear in the curve."""

from dataclasses import dataclass

from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.curvature.linearity import linearity_test, resample_count
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.fitted.choices import LINEARITY_LEVEL
from btsinflrm.fitted.engine_input import engine_data
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.significance import pvalue_in_words
from btsinflrm.inputs.wording import Text


@dataclass(frozen=True)
class LinearityTest:
    """The bootstrap test that the response is linear in the preprocessed curve.

    It is what ``linearity()`` returns. Printing it gives a sentence. For classes and counts, it is
    about the log odds and the log of the expected count.

    Parameters
    ----------
    statistic : float
        The largest standardised score statistic over several kinds of curvature.
    pvalue : float
        The share of resamples, counting the data as one, with a statistic at least as large.
    n_resamples : int
        The number of bootstrap resamples: 999, or 199 for more than 5,000 curves.
    by_response : tuple of (str, float), default=()
        Where a model has several fits, the name and p-value of each. `pvalue` is then the smallest
        of them times their number, and tests that all are linear.
    """

    statistic: float
    pvalue: float
    n_resamples: int
    by_response: tuple[tuple[str, float], ...] = ()

    def __str__(self) -> str:
        if self.by_response:
            each = ", ".join(f"{name} {pvalue:.3g}" for name, pvalue in self.by_response)
            return f"Does any response bend? p = {self.pvalue:.3g} (for each alone: {each})"
        return f"Does the response bend? {pvalue_in_words(self.pvalue, self.n_resamples)}"

    def _repr_html_(self) -> str:
        return Text(self)._repr_html_()


def linearity_of(model: FittedModel) -> LinearityTest:
    """Test the linear model of the training set, whether or not `model` is that one."""
    n_resamples = resample_count(model.training.n_rows)
    with single_threaded_blas():
        model.require_residuals()
        if model.curvature_choice.test is not None:
            return LinearityTest(*model.curvature_choice.test, n_resamples)
        matrix = model.curve_matrix()
        linear_fit = model.fit
        if model.is_curved:
            linear_fit, _ = fitting.fit_model(engine_data(model.training, matrix))
        return LinearityTest(*linearity_test(linear_fit, matrix, model.seed), n_resamples)


def advice_on_linearity(test: LinearityTest) -> str:
    """Return what to do about a linear model that the test rejects, or else no text."""
    if test.pvalue > LINEARITY_LEVEL:
        return ""
    return (
        "A linear model seems too simple, so its confidence intervals may miss the mean. "
        'Fit with nonlinear="auto" (on the command, --auto or --nonlinear).'
    )


def with_advice(test: LinearityTest) -> str:
    """Return the test as a sentence, followed by any `advice_on_linearity`."""
    advice = advice_on_linearity(test)
    return f"{test}. {advice}" if advice else str(test)
