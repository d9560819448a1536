"""The finished page and its figures: date, units, unusual curves, classes and size."""

import base64
import re
from dataclasses import replace
from html import escape, unescape
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from sklearn.decomposition import PCA
from sklearn.metrics import roc_auc_score

from btsinflrm import CurveClassifier, plots
from btsinflrm.display import classes
from btsinflrm.display.pictures import new_axes
from btsinflrm.fitted import figures
from btsinflrm.fitted.held_out import held_out_tables
from btsinflrm.fitted.report import ReportPart, write_report
from btsinflrm.fitted.verdict import verdict_of
from tests.fitted.small_data import COVARIATES, FAT, NEW, ROWS, X, fitted_to, regressor

GRID = np.arange(900, 916, 2)


def page_of(estimator, folder, *arguments, **options):
    estimator.report(folder / "page.html", *arguments, **options)
    return (folder / "page.html").read_text()


def text_of(page):
    body = page.partition("<body>")[2]
    return " ".join(unescape(re.sub("<[^>]*>", " ", body)).split())


def pictures_of(page):
    """The SVG text of each picture, under its description."""
    images = re.findall(r'<img alt="([^"]*)" src="data:[^,]*,([^"]*)"', page)
    return {name: base64.b64decode(data).decode() for name, data in images}


def new_ax():
    return new_axes()[0]


def test_the_page_opens_with_its_date_command_and_verdict_and_can_be_made_again(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    model, command = fitted_to("number"), "btsinflrm predict '<b>a&b.csv'"
    page = page_of(model, tmp_path, command=command)
    assert "<b>" not in page
    assert text_of(page).startswith(
        f"Predicting fat from curves Written on 2023-11-14 22:13 UTC by {command} Verdict "
        "The model predicts fat far better"
    )
    assert page_of(model, tmp_path, command=command) == page


@pytest.mark.parametrize("seconds", ["yesterday", "1.5", "9" * 30])
def test_a_faulty_source_date_is_refused(seconds, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", seconds)
    with pytest.raises(ValueError, match="SOURCE_DATE_EPOCH"):
        page_of(fitted_to("number"), tmp_path)


def test_a_stray_training_curve_is_counted_named_listed_and_drawn_alike(tmp_path):
    curves = pd.DataFrame(X * np.where(ROWS == 7, 30, 1)[:, None], [f"s{row}" for row in ROWS])
    model = regressor().fit(curves, FAT.to_numpy())
    marks = model.held_out().unusual
    assert marks["s7"]

    page = page_of(model, tmp_path)
    assert f"Unusual training curves: {marks.sum()} of 40" in text_of(page)
    assert "'s7'" in text_of(page)
    assert page.count(">yes<") == marks.sum()
    (ax,) = figures.curve_figures(model.fitted(), marks.to_numpy())["The training curves"].axes
    red_curves = [line.get_ydata() for line in ax.lines if line.get_color() != "C0"]
    np.testing.assert_array_equal(red_curves, curves[marks])


def test_a_row_with_a_far_covariate_is_named_with_its_reason(tmp_path):
    model = fitted_to("number", covariates=COVARIATES[["age"]])
    mean_curve = X.mean(axis=0)  # which is the least unusual of curves
    curves = pd.DataFrame([X[0], mean_curve], ["young", "ancient"])
    page = page_of(model, tmp_path, curves, covariates={"age": [30, 900]})
    assert "Unusual new curves: 1 of 2" in text_of(page)
    assert "ancient : age is 900" in text_of(page)
    picture = pictures_of(page)["Unusual new curves"]
    assert "ancient" in picture
    assert "young" not in picture


def test_all_verdicts_come_before_the_parts_of_separate_fits(tmp_path):
    responses = [FAT, (FAT + X[:, 1]).rename("water")]
    parts = [ReportPart(regressor().fit(X, y).fitted()) for y in responses]
    write_report(parts, tmp_path / "page.html", level=0.8, notes="From the laboratory")
    text = text_of((tmp_path / "page.html").read_text())
    assert text.startswith("Predicting fat and water from curves")
    assert text.index("predicts fat") < text.index("predicts water") < text.index("How well")
    assert (text.count("How well it predicts"), text.count("From the laboratory")) == (2, 1)


def test_a_doubt_about_scans_comes_before_any_praise():
    model = fitted_to("number").fitted()
    origin = replace(model.training.origin, scans_doubt="Some rows are much alike.")
    doubtful = replace(model, training=replace(model.training, origin=origin))
    first, *_ = verdict_of(doubtful, held_out_tables(model, ["mean"], 0.8)).findings
    assert first.grade == "poor"
    assert "too good" in first.judgement


@pytest.mark.parametrize(
    ("columns", "name", "first_tick"),
    [
        ([f"{point} nm" for point in GRID], "Wavelength (nm)", None),
        (GRID, "Point of the curve", None),
        (pd.date_range("2022-03-01", periods=8), "Date", "2022-03-01"),
        ([f"2022-03-{day}" for day in range(18, 10, -1)], "Date", "2022-03-11"),
        ([f"{hour:02d}:30" for hour in range(6, 14)], "Time of day", "06:30"),
        (list("abcdefgh"), "Point of the curve", "a"),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_axis_of_the_grid_has_the_declared_unit_and_no_other(columns, name, first_tick):
    estimator = regressor().fit(pd.DataFrame(X, columns=columns), FAT)
    model = estimator.fitted()
    drawn = [
        figures.vector_figure(model),
        *figures.curve_figures(model).values(),
        *figures.effect_figures(model, estimator.effects(2)).values(),
    ]
    for figure in drawn:
        assert figure.axes[0].get_xlabel() == name
        if first_tick:
            assert figure.axes[0].get_xticklabels()[0].get_text() == first_tick


def test_preprocessed_curves_are_on_their_own_grid_and_lose_the_unit_of_their_values():
    curves = pd.DataFrame(X, columns=[f"Abs {point} nm" for point in GRID])
    model = regressor(preprocess=["crop:904:912", "snv"]).fit(curves, FAT).fitted()
    before, after = (figure.axes[0] for figure in figures.curve_figures(model).values())
    assert (before.get_ylabel(), after.get_ylabel()) == ("Absorbance", "Preprocessed value")
    assert after.lines[0].get_xdata().tolist() == [904, 906, 908, 910, 912]
    title = figures.vector_figure(model).axes[0].get_title()
    assert title == "Regression vector, for the preprocessed curve"


def test_the_plotted_vector_gives_the_predictions():
    model = regressor().fit(pd.DataFrame(X, columns=[f"{point} nm" for point in GRID]), FAT)
    ax = plots.regression_vector(model.regression_vector(), ax=new_ax())
    points, coefficients = ax.lines[0].get_data()
    assert (points.tolist(), ax.get_xlabel()) == (GRID.tolist(), "Wavelength (nm)")
    np.testing.assert_allclose(X @ coefficients + model.intercept_, model.intervals(X).estimate)


def test_the_vector_of_one_response_can_be_chosen():
    model = fitted_to("several")
    table = model.regression_vector()
    ax = plots.regression_vector(table, "water", ax=new_ax())
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), model.coef_[1])
    labels = [ax.get_ylabel() for ax in figures.vector_figure(*model.fits()).axes]
    assert labels == ["Coefficient, for fat", "Coefficient, for water"]
    with pytest.raises(ValueError, match="'fat', 'water', not 'salt'"):
        plots.regression_vector(table, "salt")
    with pytest.raises(TypeError, match="regression_vector"):
        plots.regression_vector(model.intervals(NEW))


def test_a_vector_that_has_left_the_grid_is_not_drawn_by_wavelength():
    model = regressor(grid=GRID, preprocess=PCA(3)).fit(X, FAT).fitted()
    assert figures.vector_figure(model).axes[0].get_xlabel() == "Column after preprocessing"


def test_classes_get_reliability_and_roc_in_place_of_residuals(tmp_path):
    weights = np.linspace(0.3, 2, 40)
    model = fitted_to("class", sample_weight=weights)
    pictures = pictures_of(page_of(model, tmp_path))
    assert not any("Residuals" in name for name in pictures)
    assert "Reliability plot, in cross-validation" in pictures
    table = model.held_out()
    auc = roc_auc_score(table.measured, table.estimate, sample_weight=weights)
    assert f"AUC {auc:.3f}" in pictures["ROC curve, in cross-validation"]


def class_table(probabilities, measured):
    table = pd.DataFrame({"estimate": probabilities, "measured": measured})
    table.attrs["classes"] = ("no", "yes")
    return table


def test_reliability_shows_each_bins_share_with_a_bar_that_counts_subjects():
    table = class_table(np.repeat([0.1, 0.9], 20), np.repeat([1, 0, 1, 0], [5, 15, 10, 10]))
    by_row, by_subject = new_axes(count=2)
    classes.reliability(by_row, table)
    classes.reliability(by_subject, table, subjects=ROWS // 5)
    np.testing.assert_allclose(by_row.lines[0].get_xydata(), [[0.1, 0.25], [0.9, 0.5]])
    for ax, n_trials in [(by_row, 20), (by_subject, 4)]:
        expected = binomtest(n_trials // 4, n_trials).proportion_ci(method="wilson")
        np.testing.assert_allclose(ax.collections[0].get_segments()[0][:, 1], expected, rtol=1e-3)


def test_one_class_has_no_roc_curve():
    ax = new_ax()
    classes.roc(ax, class_table([0.2, 0.7], [1, 1]))
    assert "only one class" in ax.texts[0].get_text()
    assert "AUC" not in ax.get_title()


def test_a_page_of_many_new_curves_is_small_and_says_what_it_cuts(tmp_path):
    curves = 40 * np.random.default_rng(0).normal(size=(5000, 8))
    page = page_of(fitted_to("number"), tmp_path, curves)
    assert len(page) < 1_000_000
    assert "the first 1000 of 5000 rows" in text_of(page)
    assert "Unusual new curves: 5000 of 5000" in text_of(page)
    assert "These are the first 200." in text_of(page)
    assert page.count("<li><strong>") == 200


def test_columns_that_have_a_name_give_it_to_the_axis():
    curves = pd.DataFrame(X, columns=pd.Index(GRID, name="Depth (m)"))
    model = regressor().fit(curves, FAT).fitted()
    assert figures.vector_figure(model).axes[0].get_xlabel() == "Depth (m)"


def new_samples(n_rows=60):
    rng = np.random.default_rng(5)
    curves = rng.normal(size=(n_rows, 8)).cumsum(axis=1)
    return curves, curves[:, 4] + 0.5 * rng.normal(size=n_rows)


def test_a_validation_is_in_the_verdict_with_its_error_and_has_a_section(tmp_path):
    model, (curves, fat) = fitted_to("number"), new_samples()
    curves[0] += 40 * np.resize([1, -1], 8)
    fat[0] = model.predict(curves[:1])[0]
    result = model.validate(curves, fat)
    page = page_of(model, tmp_path, validation=result)
    verdict, _, rest = text_of(page).partition("What was read")
    rmse = np.sqrt(np.mean((model.predict(curves) - fat) ** 2))
    assert f"not refute the model. On 60 test curves, the RMSE of fat is {rmse:.3g}." in verdict
    assert f"rmse {rmse:.5g}" in rest
    assert f"Unusual test curves: {model.unusual(curves).unusual.sum()} of 60" in rest
    assert "Predictions against measurements in validation" in pictures_of(page)


def test_a_failed_validation_comes_before_any_praise(tmp_path):
    model, (curves, fat) = fitted_to("number"), new_samples()
    page = page_of(model, tmp_path, validation=model.validate(curves, fat + 3))
    assert "Verdict The model fails its validation." in text_of(page)


def test_the_verdict_says_when_test_curves_repeat_training_curves():
    estimator, (curves, fat) = fitted_to("number"), new_samples()
    with pytest.warns(UserWarning, match="repeat training"):
        result = estimator.validate(np.vstack([curves, X[:2]]), np.append(fat, FAT[:2]))
    model = estimator.fitted()
    verdict = verdict_of(model, held_out_tables(model, ["mean"], 0.8), result.responses)
    assert "2 of the test curves repeat training curves" in verdict.sentences[-1]


def test_a_validation_of_classes_has_reliability_roc_and_a_confusion_table(tmp_path):
    model, (curves, fat) = fitted_to("class"), new_samples()
    states = np.where(fat > 0, "ripe", "green")
    page = page_of(model, tmp_path, validation=model.validate(curves, states))
    assert {"Reliability plot, in validation", "ROC curve, in validation"} <= set(pictures_of(page))
    assert f"right for {np.mean(model.predict(curves) == states):.1%}." in text_of(page)
    assert "measured predicted green predicted ripe" in text_of(page)


def test_a_response_curve_is_drawn_for_a_typical_row_and_the_worst_with_prediction_intervals():
    y = X[:, 4:5] + np.random.default_rng(0).normal(size=(40, 12)) + 9 * (ROWS == 7)[:, None]
    model = regressor().fit(X, y).fitted()
    tables = held_out_tables(model, ["mean", "response"], 0.8)
    typical, worst, _ = (f.axes[0] for f in figures.held_out_figures(model, tables).values())
    np.testing.assert_array_equal(worst.lines[1].get_ydata(), y[7])
    assert "80% prediction intervals" in typical.get_title()
    errors = (tables["response"].measured - tables["response"].estimate).pow(2).groupby(level=0)
    drawn_error = np.sum((typical.lines[1].get_ydata() - typical.lines[0].get_ydata()) ** 2)
    assert drawn_error == pytest.approx(errors.sum().quantile(0.5, "higher"))


def test_predictions_that_hardly_vary_are_drawn_on_the_scale_of_the_measurements():
    table = fitted_to("number").intervals(X).assign(estimate=0.01 * FAT, measured=FAT)
    bottom, top = plots.held_out(table, ax=new_ax()).get_ylim()
    assert bottom < FAT.min() < FAT.max() < top


ODD_NAME = r"_<b>$\no{$&amp;"  # markup, a formula that cannot be typeset, and an entity


@pytest.mark.parametrize("kind", ["number", "class", "separate", "curve"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_names_stay_text_in_every_sentence_table_and_picture(kind, tmp_path):
    def labelled(curves):
        columns = pd.Index([f"{ODD_NAME}{letter}" for letter in "abcdefgh"], name=ODD_NAME)
        return pd.DataFrame(curves, [f"{ODD_NAME}{row}" for row in range(len(curves))], columns)

    def responses(curves):
        fat = curves.iloc[:, 4] + np.sin(np.arange(len(curves)))
        if kind == "class":
            return (fat > 0).map({True: ODD_NAME, False: "$"}).rename(ODD_NAME)
        if kind == "number":
            return fat.rename(ODD_NAME)
        endings = "ab" if kind == "separate" else "abcde"
        return pd.DataFrame({ODD_NAME + ending: fat + ord(ending) for ending in endings})

    training, test = labelled(X), labelled(new_samples(40)[0])
    site = {ODD_NAME: np.resize([ODD_NAME, "$"], 40)}
    model = regressor(several_responses="separate" if kind == "separate" else "curve")
    if kind == "class":
        model = CurveClassifier(n_resamples=99)
    model.fit(training, responses(training), site)
    page = page_of(
        model,
        tmp_path,
        30 * test[:2],
        covariates={ODD_NAME: ODD_NAME},
        validation=model.validate(test, responses(test), covariates=site),
        notes=ODD_NAME,
        command=ODD_NAME,
    )
    assert "<b>" not in page
    assert f"{ODD_NAME}0 : the curve" in text_of(page)
    for name, picture in pictures_of(page).items():
        texts = list(ElementTree.fromstring(picture).itertext())
        assert all(ODD_NAME in text for text in texts if "<b>" in text), name
    assert escape(ODD_NAME, quote=False) in pictures_of(page)["The regression vector"]


def test_the_headers_of_a_long_table_name_the_axes_and_refuse_no_new_file(run, tmp_path):
    curves = pd.DataFrame(X, columns=pd.Index(GRID, name="depth")).rename_axis("id")
    long = curves.stack().rename("salinity").reset_index().join(FAT, on="id")
    long.to_csv("long.csv", index=False)
    flags = "--id id --time depth --value salinity --response fat"
    assert run(f"fit long.csv {flags} --output fat.model --report page.html")[0] == 0
    picture = pictures_of((tmp_path / "page.html").read_text())["The training curves"]
    assert ">depth<" in picture
    assert ">salinity<" in picture

    long.rename(columns={"depth": "level", "salinity": "salt"}).to_csv("new.csv", index=False)
    status, _, messages = run("predict fat.model --new new.csv --id id --time level --value salt")
    assert status == 0, messages
