"""What the report hands to its template. Nothing is drawn here; `test_report` renders pages."""

import warnings
from pathlib import Path
from unittest.mock import create_autospec

import numpy as np
import pandas as pd
import pytest
from jinja2 import Environment, meta
from sklearn.decomposition import PCA
from sklearn.metrics import root_mean_squared_error

from btsinflrm import display
from btsinflrm.fitted import figures, report
from btsinflrm.fitted.held_out import held_out_tables
from btsinflrm.fitted.new_curves import NewCurves
from tests.fitted.small_data import COVARIATES, ENDS, FAT, NEW, ROWS, X, fitted_to, regressor

pytestmark = pytest.mark.filterwarnings("ignore:With only")
PATH = Path("never written.html")
LEVEL = 0.8  # which eight curves can attain


@pytest.fixture
def page(monkeypatch):
    """A dict that receives the content of the page."""
    content = {}

    def receive(path, template, **parts):
        content.update(parts, **parts["fits"][0])

    monkeypatch.setattr(report, "write_page", receive)
    monkeypatch.setattr(report, "figures", create_autospec(figures))
    return content


def write(estimator, new, intervals=None, **arguments):
    part = report.ReportPart(estimator.fitted(), new, intervals)
    report.write_report([part], PATH, level=LEVEL, notes="", **arguments)


def test_the_template_gets_every_part_that_it_names(page):
    fitted_to("number", n_rows=8).report(PATH, level=LEVEL, notes="Batch 7")
    names = set()
    for template in ("fit.html", "page.html"):
        text = Path(display.__file__).with_name("templates").joinpath(template).read_text()
        names |= meta.find_undeclared_variables(Environment().parse(text))
    assert set(page) - set(page["fits"][0]) == names - {"parts", "section", "command_line"}
    assert page["title"] == "Predicting fat from curves"
    assert (page["notes"], page["level"], page["coefficients"]) == ("Batch 7", "80%", None)


def test_without_new_curves_the_page_lists_the_held_out_intervals(page):
    model = fitted_to("number", n_rows=8)
    model.report(PATH, level=LEVEL)
    expected = model.held_out("response", LEVEL)
    np.testing.assert_array_equal(page["intervals"].measurement_upper, expected.upper)
    np.testing.assert_array_equal(page["intervals"].measured, FAT[:8])

    rmse = root_mean_squared_error(FAT[:8], expected.estimate)
    assert f"RMSE is {rmse:.3g}" in page["findings"][0].evidence
    assert page["test"] == str(model.test())
    assert page["new"] is None
    assert page["unusual"] == [str(label) for label in expected.index[expected.unusual]]


def test_new_curves_get_their_own_intervals_and_the_unusual_ones_a_caution(page):
    model = fitted_to("number", groups=ROWS % 8)
    curves = pd.DataFrame(NEW * [[1], [50], [1]], list("abc"))
    model.report(PATH, curves, level=LEVEL)
    assert page["intervals"].curve.tolist() == list("abc")
    for prefix, target in [("mean", "mean"), ("measurement", "response")]:
        expected = model.intervals(curves, target, LEVEL)
        np.testing.assert_array_equal(page["intervals"][f"{prefix}_lower"], expected.lower)
    assert page["accuracy"].curves.tolist() == [40]
    assert [label for label, _ in page["new"]["unusual"]] == ["b"]
    assert str(page["findings"][-1]) == (
        "1 of 3 new curves is unusual. Do not trust the intervals of these unusual curves: 'b'."
    )

    model.report(PATH, curves.drop("b"), level=LEVEL)
    assert not any("Do not trust" in finding.evidence for finding in page["findings"])


def test_coefficients_hold_each_on_its_own_and_effects_all_at_once(page):
    rng = np.random.default_rng(0)
    model = regressor(grid=np.arange(20))
    model.fit(rng.normal(size=(10, 20)), FAT[:10], COVARIATES[:10])
    model.report(PATH, level=LEVEL)
    coefficients = model.coefficients(LEVEL).reset_index()
    pd.testing.assert_frame_equal(page["coefficients"], coefficients)
    effects = model.effects(10, LEVEL, simultaneous=True)[ENDS].reset_index()
    pd.testing.assert_frame_equal(page["effects"]["table"], effects)
    assert page["effects"]["scope"] == "all windows"


def test_effects_are_left_out_if_preprocessing_drops_the_grid(page):
    regressor(preprocess=PCA(3)).fit(X[:8], FAT[:8]).report(PATH, level=LEVEL)
    assert page["effects"] is None


def test_warnings_of_cross_validation_are_on_the_page_once_even_if_they_are_silenced(page):
    model = regressor(n_resamples=9).fit(X[:8], FAT[:8])
    with warnings.catch_warnings(action="ignore"):
        model.report(PATH, level=LEVEL)
    few_curves, few_resamples = page["cautions"]
    assert "With only 8 independent curves" in few_curves
    assert "too few resamples" in few_resamples


@pytest.mark.parametrize(
    ("targets", "n_lines", "are_reused"),
    [(["mean", "response"], 8, True), (["mean"], 8, False), (["mean", "response"], 7, False)],
)
def test_held_out_intervals_from_the_caller_give_the_accuracy_only_if_complete(
    targets, n_lines, are_reused, page
):
    model = fitted_to("number", n_rows=8)
    tables = held_out_tables(model.fitted(), targets, LEVEL)
    flawless = {
        target: table.assign(estimate=table.measured)[:n_lines] for target, table in tables.items()
    }
    write(model, new=None, intervals=flawless)
    assert page["intervals"].estimate.tolist() == FAT[:n_lines].tolist()
    assert (page["accuracy"].RMSE[0] == 0) == are_reused


def test_intervals_of_new_curves_from_the_caller_are_listed_and_give_no_accuracy(page):
    estimator = fitted_to("number", n_rows=8)
    model = estimator.fitted()
    curves = model.training.curves
    new = NewCurves(model.training_matrix(), model.training.fixed, curves.labels, np.ones(8, bool))
    tables = {target: estimator.intervals(X[:8], target, 0.6) for target in ("mean", "response")}
    write(estimator, new=new, intervals=tables)
    np.testing.assert_array_equal(page["intervals"].mean_upper, tables["mean"].upper)
    assert "60% confidence intervals" in page["meanings"][0]
    rmse = root_mean_squared_error(FAT[:8], estimator.held_out().estimate)
    assert page["accuracy"].RMSE[0] == pytest.approx(rmse)


def test_progress_is_shown_only_on_request(page, capsys, monkeypatch):
    monkeypatch.setattr("btsinflrm.inputs.resources._PATIENCE", 0)
    model = fitted_to("number", n_rows=8)
    write(model, new=None)
    assert not capsys.readouterr().err
    write(model, new=None, progress=True)
    assert "folds" in capsys.readouterr().err


def test_a_percentage_for_the_level_is_refused(page):
    with pytest.raises(ValueError, match="like 0.95, not 95"):
        fitted_to("number").report(PATH, level=95)


def test_a_level_that_the_folds_cannot_attain_gives_confidence_intervals_alone(page):
    fitted_to("number", n_rows=8).report(PATH, level=0.88)  # which takes eight curves
    assert page["intervals"].columns.tolist() == ["curve", *ENDS, "unusual", "measured"]
