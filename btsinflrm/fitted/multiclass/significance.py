"""The tests of the curve and of linearity, joined over the pairs by Bonferroni's bound."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np

from btsinflrm.fitted.linearity import LinearityTest
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.multiclass.coupling import pairs_of
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.separate import questions
from btsinflrm.fitted.separate.questions import Test
from btsinflrm.fitted.significance import SlopeTest, is_least_possible

# With more pairs, even the least p-value of a bootstrap, times their number, would not be small.
_MOST_PAIRS_TESTED = 15
_FEWEST_SPARE_SUBJECTS = 5  # beyond the fixed columns, as for two classes alone


@dataclass(frozen=True)
class PairsSlopeTest(SlopeTest):
    """The test that the curve tells no two classes apart."""

    def __str__(self) -> str:
        condition = ", given the covariates" if self.given_covariates else ""
        return f"{self._question} for any two classes{condition}? {_answer(self)}"


@dataclass(frozen=True)
class PairsLinearityTest(LinearityTest):
    """The test that the log odds of every two classes are linear in the curve."""

    def __str__(self) -> str:
        return f"Do the log odds of any two classes bend? {_answer(self)}"


def slope_test(model: MulticlassModel) -> SlopeTest:
    """Test that the curve matters for no pair."""
    fields = asdict(_joined(model, questions.slope_test_for_any))
    return PairsSlopeTest(**{**fields, "given_covariates": bool(model.training.covariates)})


def linearity_test(model: MulticlassModel) -> LinearityTest:
    """Test that every pair is linear."""
    return PairsLinearityTest(**asdict(_joined(model, questions.linearity_for_any)))


def tested_fits(model: MulticlassModel) -> list[FittedModel]:
    """Return the pairs that are large enough to test.

    Of many pairs, only those with the commonest class count. They determine the others.
    """
    commonest = np.bincount(model.true_classes).argmax()
    return [
        fit
        for fit, classes in zip(model.fits, pairs_of(len(model.classes)), strict=True)
        if fit.training.n_subjects >= fit.training.fixed.shape[1] + _FEWEST_SPARE_SUBJECTS
        and (len(model.pairs) <= _MOST_PAIRS_TESTED or commonest in classes)
    ]


def _joined(model: MulticlassModel, test_for_any: Callable[[questions.Fits], Test]) -> Test:
    fits = tested_fits(model)
    if not fits:
        raise ValueError(
            "No two classes have curves enough for a test. Merge classes, or add curves."
        )
    test = test_for_any(fits)
    if len(fits) == 1:
        return replace(test, by_response=((fits[0].training.response.name, test.pvalue),))
    return test


def _answer(test: SlopeTest | LinearityTest) -> str:
    name, least = min(test.by_response, key=lambda named: named[1])
    n_pairs = len(test.by_response)
    alone = f"{name} alone has {least:.3g}"
    if is_least_possible(least, test.n_resamples):
        alone += f", the least that {test.n_resamples} resamples can give"
    return f"p = {test.pvalue:.3g} (allowing for {n_pairs} pair(s); {alone})"
