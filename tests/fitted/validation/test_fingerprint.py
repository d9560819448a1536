"""A report takes only the validation of its own model."""

import numpy as np
import pytest

from btsinflrm import CurveClassifier, CurveRegressor, load_model
from btsinflrm.fitted.validation.fingerprint import Fingerprint
from tests.fitted.validation.populations import as_classes, draw, regressor

X, Y = draw(30, 0)
AGES = np.arange(30.0)[:, None] % 7


def fingerprint(estimator):
    return Fingerprint.of(estimator.fitted())


@pytest.mark.parametrize(
    "fit",
    [
        lambda: CurveRegressor(preprocess="snv").fit(X, Y, AGES, np.arange(30) // 2),
        lambda: CurveRegressor().fit(X, Y, sample_weight=np.resize([1, 3], 30)),
        lambda: CurveRegressor().fit(X, np.column_stack([Y, Y**2])),
        lambda: CurveClassifier(positive_class=0).fit(X, (Y > 0).astype(int)),
    ],
)
def test_it_survives_saving_and_loading(fit, tmp_path):
    model = fit()
    model.save(tmp_path / "m.model")
    assert fingerprint(model).matches(fingerprint(load_model(tmp_path / "m.model")))


def test_other_data_or_options_change_it():
    others = [
        CurveRegressor().fit(X, Y + 0.01),
        CurveRegressor().fit(X[1:], Y[1:].to_numpy()),
        CurveRegressor().fit(X, Y, AGES),
        CurveRegressor(preprocess="smooth").fit(X, Y),
        CurveClassifier().fit(X, as_classes(Y).rename("fat")),
    ]
    own = fingerprint(regressor(30))
    assert not any(own.matches(fingerprint(other)) for other in others)


def test_a_validation_from_before_a_refit_is_refused(tmp_path):
    model = regressor(30)
    stale = model.validate(*draw(20, 1))
    with pytest.raises(ValueError, match="of another model"):
        model.fit(X, Y + 5).report(tmp_path / "page.html", validation=stale)
    assert not (tmp_path / "page.html").exists()
