"""Named responses are each fitted as if alone, on the rows that have them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.metrics import r2_score

from btsinflrm import CurveRegressor, MissingDataWarning, ReliabilityWarning, load_model
from btsinflrm.inputs.several_responses import are_separate
from tests.fitted.small_data import COVARIATES, ENDS, FAT_AND_WATER, NEW, ROWS, SEEDS, X, widths

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.MissingDataWarning")
PARTLY_MEASURED = FAT_AND_WATER.assign(
    fat=FAT_AND_WATER.fat.mask(ROWS < 3), water=FAT_AND_WATER.water.mask(ROWS % 4 == 0)
)
QUESTIONS = {
    "mean": lambda model: model.intervals(NEW, covariates=COVARIATES[:3]),
    "response": lambda model: model.intervals(NEW, "response", 0.9, covariates=COVARIATES[:3]),
    "held out": lambda model: model.held_out(),
    "contrast": lambda model: model.contrast(NEW[1:], NEW[0]),
    "effects": lambda model: model.effects(3),
    "coefficients": lambda model: model.coefficients(),
}


def regressor(**options):
    return CurveRegressor(n_resamples=199, **options)


def rows_of(table, response):
    return table.xs(response, level="point")


@pytest.mark.parametrize("y", [FAT_AND_WATER, PARTLY_MEASURED], ids=["complete", "partly"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_each_response_gets_the_answer_that_it_gets_alone(question, y):
    inputs = {"covariates": COVARIATES, "groups": ROWS * 9 // 10}
    together = QUESTIONS[question](regressor(preprocess="msc").fit(X, y, **inputs))
    for name in y:
        alone = regressor(preprocess="msc", missing="drop").fit(X, y[name], **inputs)
        expected = QUESTIONS[question](alone)
        np.testing.assert_array_equal(rows_of(together, name)[ENDS], expected[ENDS])
        assert rows_of(together, name).index.tolist() == expected.index.tolist()


def test_a_noisy_companion_does_not_widen_a_precise_response():
    noise = np.random.default_rng(1).normal(size=(2, 40))
    y = pd.DataFrame({"fat": X[:, 4] + 0.05 * noise[0], "colour": noise[1]})

    def width_of_fat(option):
        table = regressor(several_responses=option).fit(X, y).intervals(NEW)
        return widths(rows_of(table, "fat")).mean()

    assert width_of_fat("auto") == widths(regressor().fit(X, y.fat).intervals(NEW)).mean()
    assert width_of_fat("curve") > 2 * width_of_fat("auto")


def test_tables_keep_a_curves_responses_together_as_for_a_response_curve():
    separate = regressor().fit(X, FAT_AND_WATER).intervals(NEW)
    curve = regressor(several_responses="curve").fit(X, FAT_AND_WATER).intervals(NEW)
    pd.testing.assert_index_equal(separate.index, curve.index)
    assert separate.attrs == curve.attrs
    assert separate.dtypes.equals(curve.dtypes)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["fat", "water"], True),
        (["y1", "y2", "y3", "y4"], True),
        (["C16:0", "C18:0", "C18:1", "C18:2", "C20:5"], True),
        (list("abcdefghijklmnopqrst"), True),
        (list("abcdefghijklmnopqrstu"), False),
        (["t1", "t2", "t3", "t4", "t5"], False),
        (["jan", "feb", "mar", "apr", "may"], False),
        (["1", "2"], False),
        ([0.5, 1.0], False),
        (["06:00", "07:00"], False),
        (["2024-01-01", "2024-01-02"], False),
        (["01/02/2024", "01/03/2024"], False),
        (["fat", "fat"], False),
        (None, False),
    ],
)
def test_which_labels_name_separate_responses(labels, expected):
    assert are_separate(labels, "auto") is expected
    assert are_separate(labels, "separate")
    assert not are_separate(labels, "curve")


def test_an_array_is_fitted_separately_on_request():
    model = regressor(several_responses="separate").fit(X, PARTLY_MEASURED.to_numpy())
    named = regressor().fit(X, PARTLY_MEASURED)
    np.testing.assert_array_equal(model.predict(NEW), named.predict(NEW))
    assert model.score(X, FAT_AND_WATER) == named.score(X, FAT_AND_WATER)
    with pytest.raises(ValueError, match='several_responses="separate"'):
        regressor().fit(X, PARTLY_MEASURED.to_numpy())
    with pytest.raises(ValueError, match="several_responses must be one of"):
        regressor(several_responses="apart").fit(X, FAT_AND_WATER)


def test_the_rows_that_a_response_lacks_are_named():
    with pytest.warns(MissingDataWarning) as caught:
        model = regressor().fit(X, PARTLY_MEASURED)
    assert "'fat' is missing for 3 of the 40 curves" in str(caught[0].message)
    assert "'water' is missing for 10 of the 40 curves" in str(caught[1].message)
    assert "2 responses, each fitted alone" in model.summary()
    assert len(model.held_out()) == len(model.unusual()) == 37 + 30


def test_score_matches_names_and_uses_the_rows_that_each_response_has():
    model = regressor().fit(X, FAT_AND_WATER)
    estimates = pd.DataFrame(model.predict(X), columns=["fat", "water"])
    scores = [
        r2_score(measured.dropna(), estimates[name][measured.notna()])
        for name, measured in PARTLY_MEASURED.items()
    ]
    assert model.score(X, PARTLY_MEASURED[["water", "fat"]]) == pytest.approx(np.mean(scores))


def test_errors_and_warnings_say_which_response_they_mean():
    with pytest.raises(ValueError, match="For the response 'water': There are too few curves: 4"):
        regressor().fit(X, FAT_AND_WATER.assign(water=FAT_AND_WATER.water.where(ROWS < 4)))
    with pytest.raises(ValueError, match="'water' is missing for every curve"):
        regressor().fit(X, FAT_AND_WATER.assign(water=np.nan))
    with pytest.warns(ReliabilityWarning, match="^For 'water': With only 10 curves"):
        regressor().fit(X, FAT_AND_WATER.assign(water=FAT_AND_WATER.water.where(ROWS < 10)))
    with pytest.warns(ReliabilityWarning, match="^With only 10 curves") as caught:
        regressor().fit(X[:10], FAT_AND_WATER[:10])
    assert len(caught) == 1


def test_a_constant_response_keeps_all_in_one_fit_and_says_so():
    y = FAT_AND_WATER.assign(ash=1.0)
    with pytest.warns(ReliabilityWarning, match="'ash' is constant"):
        model = regressor().fit(X, y)
    expected = regressor(several_responses="curve").fit(X, y)
    np.testing.assert_array_equal(model.predict(NEW), expected.predict(NEW))


def test_several_counts():
    model = regressor(family="poisson").fit(X, pd.DataFrame({"seeds": SEEDS, "pods": SEEDS // 2}))
    alone = regressor(family="poisson").fit(X, SEEDS // 2)
    np.testing.assert_array_equal(model.predict(NEW)[:, 1], alone.predict(NEW))


def test_simultaneous_confidence_intervals_have_bonferronis_level():
    model = regressor().fit(X, FAT_AND_WATER)
    band = model.intervals(NEW, level=0.8, simultaneous=True)
    np.testing.assert_allclose(band[ENDS], model.intervals(NEW, level=0.9)[ENDS])
    assert (band.attrs["level"], band.attrs["simultaneous"]) == (0.8, True)


@pytest.mark.parametrize("n_missing", [0, 10])
def test_a_prediction_band_holds_all_responses_at_once(n_missing):
    rng = np.random.default_rng(2)
    curves = rng.normal(size=(1600, 5)).cumsum(axis=1)
    y = pd.DataFrame(curves[:, :4] + rng.normal(size=(1600, 4)), columns=list("abcd"))
    training = y[:600].assign(a=y.a[:600].mask(y.index[:600] < n_missing))
    model = regressor().fit(curves[:600], training)

    def share_covered(simultaneous):
        table = model.intervals(curves[600:], "response", 0.8, simultaneous)
        is_inside = table.lower.le(y[600:].stack().to_numpy()) & table.upper.ge(
            y[600:].stack().to_numpy()
        )
        return is_inside.groupby(level=0).all().mean()

    assert share_covered(False) < 0.5
    assert 0.75 < share_covered(True) < 0.88


def test_a_prediction_band_needs_no_more_rows_than_one_interval():
    model = regressor().fit(X[:19], FAT_AND_WATER[:19])
    band, each = (model.intervals(NEW, "response", simultaneous=both) for both in (True, False))
    assert (widths(band) >= widths(each) - 1e-12).all()
    assert (widths(band) > widths(each) + 1e-6).any()


def test_the_test_allows_for_the_number_of_responses():
    y = FAT_AND_WATER.assign(noise=np.random.default_rng(3).normal(size=40))
    test = regressor().fit(X, y).test()
    alone = {name: regressor().fit(X, y[name]).test().pvalue for name in y}
    assert dict(test.by_response) == alone
    assert test.pvalue == pytest.approx(3 * min(alone.values()))
    assert "for any response" in str(test)


def test_a_curve_is_unusual_if_it_is_so_for_any_response():
    new = NEW * [[1], [3], [9]]
    table = regressor().fit(X, PARTLY_MEASURED).unusual(new)
    alone = [regressor(missing="drop").fit(X, y).unusual(new) for _, y in PARTLY_MEASURED.items()]
    np.testing.assert_array_equal(table.t2, np.maximum(alone[0].t2, alone[1].t2))
    assert table.unusual.tolist() == (alone[0].unusual | alone[1].unusual).tolist()
    assert table.unusual.iloc[-1]


@pytest.mark.parametrize("option", ["auto", "curve"])
def test_saving_keeps_the_fits_and_the_option(option, tmp_path):
    y = PARTLY_MEASURED if option == "auto" else FAT_AND_WATER
    model = regressor(several_responses=option).fit(X, y, COVARIATES)
    model.save(tmp_path / "a")
    loaded = load_model(tmp_path / "a")
    assert loaded.get_params() == model.get_params()
    for ask in QUESTIONS.values():
        pd.testing.assert_frame_equal(ask(loaded), ask(model), check_exact=True)
    with warnings.catch_warnings(action="ignore"):
        refitted = clone(loaded).fit(X, y, COVARIATES)
    assert refitted.summary() == model.summary()
