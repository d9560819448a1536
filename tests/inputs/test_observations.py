"""All of a user's inputs become one record, with their rows in one order."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import MissingDataWarning
from btsinflrm.inputs.columns import TrainingColumns
from btsinflrm.inputs.observations import observe

pytestmark = pytest.mark.filterwarnings("error")
X = pd.DataFrame([[1.0, 2], [3, 4], [5, 6]], index=list("abc"), columns=[900, 910])
Y = pd.Series([10.0, 20, 30], index=list("abc"))
TRAINING = TrainingColumns(np.array([900.0, 910]), X.columns, n_curves=7)


def with_every_input(y):
    return observe(
        X,
        y[::-1],
        covariates={"age": (Y + 1)[["b", "c", "a"]]},
        groups=(Y + 2)[["c", "a", "b"]],
        sample_weight=(Y + 3)[["b", "a", "c"]],
        policy="drop",
    )


def test_every_input_is_put_in_the_order_of_the_curves():
    observations = with_every_input(Y)
    assert observations.grid.tolist() == observations.column_labels.tolist() == [900, 910]
    assert observations.responses.values.tolist() == [10, 20, 30]
    assert observations.covariates.age.tolist() == [11, 21, 31]
    assert observations.subjects.tolist() == [12, 22, 32]
    assert observations.weights.tolist() == [13, 23, 33]


def test_a_dropped_row_stays_until_it_is_selected_away_from_every_input():
    with pytest.warns(MissingDataWarning, match="'b'"):
        observations = with_every_input(Y.replace(20, np.nan))
    assert len(observations.curves) == 3
    assert observations.dropped_labels.tolist() == ["b"]

    complete = observations.select(observations.retained)
    assert complete.curves.tolist() == [[1, 2], [5, 6]]
    assert complete.row_labels.tolist() == ["a", "c"]
    assert complete.responses.values.tolist() == [10, 30]
    assert complete.covariates.age.tolist() == [11, 31]
    assert complete.subjects.tolist() == [12, 32]
    assert complete.weights.tolist() == [13, 33]
    assert complete.dropped_labels.empty


def test_curves_alone_can_be_selected():
    first = observe(X).select(np.array([True, False, False]))
    assert first.curves.tolist() == [[1, 2]]
    assert first.responses is first.covariates is first.subjects is first.weights is None


@pytest.mark.parametrize(("y", "labels"), [(Y, ["a", "b", "c"]), (Y.tolist(), [0, 1, 2])])
def test_an_array_of_curves_takes_the_labels_of_y(y, labels):
    assert observe(X.to_numpy(), y).row_labels.tolist() == labels


def test_covariates_in_the_table_are_not_points_of_the_curves():
    observations = observe(X.assign(age=[7, 8, 9]), covariate_columns="age")
    assert observations.grid.tolist() == [900, 910]
    assert observations.covariates.age.to_dict() == {"a": 7, "b": 8, "c": 9}


def test_new_curves_take_the_order_and_the_grid_of_the_training_curves():
    for new_curves in (X.loc["b", [910, 900]], X.loc[["b", "c"], [910, 900]]):
        observations = observe(new_curves, training_columns=TRAINING)
        assert observations.curves[0].tolist() == [3, 4]
        assert observations.row_labels[0] == "b"
        assert observations.grid.tolist() == observations.column_labels.tolist() == [900, 910]


@pytest.mark.parametrize(
    ("new_curves", "message"),
    [
        (X.T, r"X_new has shape \(2, 3\) but X has shape \(7, 2\).*transpose X_new"),
        (X[[900]], "lacks '910'"),
        (X.replace(4, np.nan), r"missing .* X_new\[1, 1\] \(row 'b', column '910'\)"),
    ],
)
def test_unusable_new_curves_are_refused(new_curves, message):
    with pytest.raises(ValueError, match=message):
        observe(new_curves, training_columns=TRAINING, name="X_new")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"X": X, "policy": "ignore"}, "missing.*'ignore'"),
        ({"X": [1, 2]}, "X must be a matrix"),
        ({"X": X.replace(4, np.nan)}, "X has 1 missing"),
        ({"X": X, "y": [1, np.nan, 3]}, "y has 1 missing"),
        ({"X": X, "y": [1, 2]}, r"y has shape \(2,\). Curves go in rows: transpose X"),
        ({"X": X, "y": [1, 2, 3, 4]}, "Give one response for each row of X"),
        ({"X": X, "covariates": Y, "covariate_columns": 0}, "leave out covariates="),
    ],
)
def test_unusable_training_data_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        observe(**arguments)
