"""A classifier's tables and report where the classes are nearly separated."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveClassifier, load_model
from tests import FIXTURES
from tests.fixtures.nearly_separated import NEARLY_SEPARATED, as_recorded
from tests.fixtures.released_estimators import CASES

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning")


def tables(model):
    curves = model.fits()[0].training.curves.values
    return [model.held_out(), model.effects(2), model.contrast(curves[1:4], curves[0])]


@pytest.mark.parametrize("name", NEARLY_SEPARATED)
def test_in_the_recorded_cases_only_the_ends_move_and_only_outwards(name):
    path = FIXTURES / "models_v3" / f"{name}.model"
    model = CASES[name]()[0] if name in CASES else load_model(path)
    model.set_params(covariate_columns=None)  # a contrast is given the curves alone
    with as_recorded(name):
        unopened = tables(model)

    for table, before in zip(tables(model), unopened, strict=True):
        ends = ["lower", "upper"]
        pd.testing.assert_frame_equal(
            table.drop(columns=ends), before.drop(columns=ends), check_exact=True
        )
        assert (table.lower <= before.lower).all()
        assert (table.upper >= before.upper).all()
        assert (table.upper - table.lower > before.upper - before.lower).any()


def test_fully_separated_classes_give_finite_ends_and_a_report(tmp_path):
    rng = np.random.default_rng(0)
    y = np.arange(34) % 2
    X = 0.1 * rng.normal(size=(34, 10)).cumsum(axis=1) + 5 * np.outer(y, np.sin(np.arange(10)))
    dose = pd.DataFrame({"dose": rng.normal(size=34)})
    model = CurveClassifier(n_resamples=99, find_scans=False)
    model.fit(X, y, dose, np.arange(34) // 2, sample_weight=rng.uniform(1, 2, 34))

    held_out = model.held_out()
    assert (np.where(y, held_out.upper, 1 - held_out.lower) > 1 - 1e-9).all()
    for table in (held_out, model.effects(), model.coefficients()):
        assert np.isfinite(table[["lower", "upper"]]).all(axis=None)
    model.report(tmp_path / "report.html")
    assert "percentage points wide" in (tmp_path / "report.html").read_text()
