"""The commands, with three classes and with prediction sets."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier
from tests.fitted.multiclass.populations import draw

X, Y, _ = draw(45, seed=0, strength=2)
X_TEST, Y_TEST, _ = draw(30, seed=1, strength=2)
AGES, TEST_AGES = (pd.DataFrame({"age": np.arange(len(y)) % 7}, y.index) for y in (Y, Y_TEST))
PREDICT = "predict m.model --new test.csv --format csv"


@pytest.fixture(scope="module")
def model():
    return CurveClassifier(n_resamples=199).fit(X, Y, AGES)


@pytest.fixture
def table_from(run, model):
    X.join([Y, AGES]).to_csv("training.csv")
    X_TEST.join([Y_TEST, TEST_AGES]).to_csv("test.csv")
    model.save("m.model")

    def table_from(line):
        status, out, err = run(line)
        assert status == 0, err
        return pd.read_csv(io.StringIO(out))

    return table_from


def test_fit_and_predict_give_what_python_gives(run, table_from, model):
    status, out, err = run(
        "fit training.csv --response kind --covariates age --resamples 199 --output m.model"
    )
    assert (status, out) == (0, f"{model.summary()}\n")
    assert "has 3 classes" in err

    table = table_from(PREDICT)
    assert list(table) == [
        "curve",
        "class",
        "estimate",
        "lower",
        "upper",
        "se",
        "in_set",
        "unusual",
    ]
    expected = model.intervals(X_TEST, covariates=TEST_AGES)
    np.testing.assert_allclose(table["upper"], expected["upper"], rtol=1e-6)

    sets = model.intervals(X_TEST, "response", covariates=TEST_AGES)
    assert table.groupby("curve", sort=False)["in_set"].sum().tolist() == sets["size"].tolist()
    shown = table_from(f"{PREDICT} --target response --plot sets.svg")
    assert shown["classes"].tolist() == [" | ".join(classes) for classes in sets["classes"]]
    assert "With other classes" in Path("sets.svg").read_text()


@pytest.mark.parametrize("show", ["effects", "coefficients", "contrasts"])
def test_differences_have_a_row_for_each_pair(table_from, show):
    table = table_from(f"{PREDICT} --show {show}")
    assert table["pair"][:3].tolist() == ["birch vs ash", "cedar vs ash", "cedar vs birch"]


def test_the_vector_has_a_column_for_each_pair(table_from, model):
    table = table_from(f"{PREDICT} --show vector")
    np.testing.assert_allclose(table["raw_coefficient[cedar vs ash]"], model.coef_[1])


def test_validate_gives_what_python_gives(table_from, model):
    metrics = table_from("validate m.model test.csv --format csv").set_index("metric")
    expected = model.validate(X_TEST, Y_TEST, covariates=TEST_AGES)
    np.testing.assert_allclose(metrics, expected.metrics, rtol=1e-6)
    table = table_from("validate m.model test.csv --format csv --show predictions --plot v.svg")
    assert "probability of class cedar" in Path("v.svg").read_text()
    assert table["class"][table["measured"]].tolist() == Y_TEST.tolist()


def test_two_classes_get_sets(table_from):
    two = CurveClassifier(n_resamples=199, preprocess="detrend").fit(X, Y.replace("cedar", "ash"))
    two.save("m.model")
    table = table_from(f"{PREDICT} --target response")
    assert table["size"].tolist() == two.intervals(X_TEST, "response")["size"].tolist()


def test_whether_none_is_a_class_is_asked(run):
    X.join(Y.replace("ash", "none")).to_csv("training.csv")
    line = "predict training.csv --response kind --show unusual --resamples 199"
    status, _, err = run(line)
    assert status != 0
    assert "give --na none. If it is a class, give --family binomial" in err
    assert "each class, of 'birch'" in run(f"{line} --family binomial")[2]
