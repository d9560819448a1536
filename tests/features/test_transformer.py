"""A user's transformer as a step."""

import numpy as np
import pytest
from sklearn.preprocessing import FunctionTransformer

from btsinflrm import ModelFileError
from btsinflrm.features.transformer import TransformerStep
from tests.features.curves import curves_of

Y = np.array([10.0, 30])


class AddMeanResponse:
    """Not derived from scikit-learn's classes, and it writes to the curves that it is given."""

    def fit(self, X, y):
        X[:] = 0
        self.mean = y.mean()
        return self

    def transform(self, X):
        X += self.mean
        return X


def test_a_copy_of_the_transformer_is_run_on_copies_of_the_curves():
    transformer = AddMeanResponse()
    curves = curves_of([[1, 2], [3, 4]])
    step = TransformerStep(transformer).fitted(curves, Y, weights=None)
    assert step.apply(curves).tolist() == [[21, 22], [23, 24]]
    assert curves.values.tolist() == [[1, 2], [3, 4]]
    assert not hasattr(transformer, "mean")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda values: values[:, 0], "FunctionTransformer in preprocess must give a row for each"),
        (lambda values: values[:1], "must give a row for each curve"),
        (lambda values: values * np.nan, "The output of FunctionTransformer has 4 missing"),
    ],
)
def test_unusable_output_is_refused(function, message):
    with pytest.raises(ValueError, match=message):
        TransformerStep(FunctionTransformer(function)).apply(curves_of([[1, 2], [3, 4]]))


def test_a_transformer_cannot_be_stored():
    with pytest.raises(ModelFileError, match="AddMeanResponse in preprocess cannot be stored"):
        TransformerStep(AddMeanResponse()).stored()
