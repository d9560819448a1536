"""The warning for samples that are too small to show a separation."""

import numpy as np
import pytest

from btsinflrm import CurveClassifier, CurveRegressor
from btsinflrm.fitted.separation import separation_doubt

pytestmark = pytest.mark.filterwarnings("ignore::btsinflrm.ReliabilityWarning")


def doubt(n=30, n_points=40, gap=0.0, estimator=CurveClassifier, **fit_options):
    y = np.arange(n) % 2
    curves = np.random.default_rng(0).normal(size=(n, n_points)).cumsum(axis=1) + gap * y[:, None]
    (model,) = estimator(find_scans=False).fit(curves, y, **fit_options).fits()
    return separation_doubt(model)


@pytest.mark.parametrize(
    "options",
    [{}, {"sample_weight": np.linspace(1, 2, 30)}, {"n": 90, "groups": np.arange(90) // 3}],
    ids=["plain", "weights", "visits"],
)
def test_few_overlapping_curves_get_the_doubt_and_its_cure(options):
    message = doubt(**options)
    assert "30 independent curves are too few" in message
    assert "at least 45" in message


@pytest.mark.parametrize(
    "options",
    [{"n": 45}, {"n_points": 15}, {"gap": 100}, {"estimator": CurveRegressor}],
    ids=["enough curves", "few directions", "already open", "no classes"],
)
def test_other_fits_get_none(options):
    assert doubt(**options) is None
