"""How the response is coded, and which responses are refused."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.errors import PerfectFitError
from btsinflrm.fitted.response import Response
from btsinflrm.inputs.responses import ObservedResponses


def checked(values, family):
    responses = ObservedResponses(np.asarray(values), name="y", points=None)
    return Response.checked(responses, FAMILIES[family], pd.Index(list("abc")))


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["yes", "no", "yes"], ("no", "yes")),
        ([2.0, 0.5, 2.0], ("0.5", "2")),
        ([True, False, True], ("False", "True")),
    ],
)
def test_the_later_class_in_sorted_order_is_coded_as_one(labels, names):
    response = checked(labels, "binomial")
    assert response.values.tolist() == [[1], [0], [1]]
    assert response.values.dtype == float
    assert response.class_names == names


@pytest.mark.parametrize(
    ("values", "family", "error", "message"),
    [
        (["x", "x", "x"], "binomial", PerfectFitError, "y has one class only"),
        ([0, -0.5, -2], "poisson", ValueError, r"y is -0.5 in row\(s\) 'b', 'c'\."),
        ([[1, 2], [3, 4], [5, 6]], "poisson", ValueError, "2 columns.* the poisson family"),
        ([[1, 2], [1, 2], [1, 2]], "gaussian", PerfectFitError, "y is constant"),
    ],
)
def test_a_response_that_cannot_be_fitted_is_refused(values, family, error, message):
    with pytest.raises(error, match=message):
        checked(values, family)


def test_one_of_several_responses_may_be_constant():
    values = [[1, -2], [1, 3], [1, 4]]
    assert checked(values, "gaussian").values.tolist() == values
