"""The tests of the curve and of linearity, joined over the pairs by Bonferroni's bound."""

from dataclasses import asdict, dataclass

import numpy as np

from btsinflrm.fitted.linearity import LinearityTest
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.multiclass.coupling import pairs_of
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.separate import questions
from btsinflrm.fitted.significance import SlopeTest

# With more pairs, even the least p-value of a bootstrap, times their number, would not be small.
_MOST_PAIRS_TESTED = 15


@dataclass(frozen=True)
class PairsSlopeTest(SlopeTest):
    """The test that the curve tells no two classes apart."""

    def __str__(self) -> str:
        condition = ", given the covariates" if self.given_covariates else ""
        return f"Does the curve matter for any two classes{condition}? {_answer(self)}"


@dataclass(frozen=True)
class PairsLinearityTest(LinearityTest):
    """The test that the log odds of every two classes are linear in the curve."""

    def __str__(self) -> str:
        return f"Do the log odds of any two classes bend? {_answer(self)}"


def slope_test(model: MulticlassModel) -> SlopeTest:
    """Test that the curve matters for no pair."""
    fields = asdict(questions.slope_test_for_any(_tested_fits(model)))
    return PairsSlopeTest(**{**fields, "given_covariates": bool(model.training.covariates)})


def linearity_test(model: MulticlassModel) -> LinearityTest:
    """Test that every pair is linear."""
    return PairsLinearityTest(**asdict(questions.linearity_for_any(_tested_fits(model))))


def _tested_fits(model: MulticlassModel) -> list[FittedModel]:
    """Return all pairs, or of many those with the commonest class, which determine the others."""
    if len(model.pairs) <= _MOST_PAIRS_TESTED:
        return model.fits
    commonest = np.bincount(model.true_classes).argmax()
    classes_of_pairs = pairs_of(len(model.classes))
    return [
        fit for fit, pair in zip(model.fits, classes_of_pairs, strict=True) if commonest in pair
    ]


def _answer(test: SlopeTest | LinearityTest) -> str:
    name, least = min(test.by_response, key=lambda named: named[1])
    n_pairs = len(test.by_response)
    return f"p = {test.pvalue:.3g} (allowing for {n_pairs} pairs; {name} alone has {least:.3g})"
