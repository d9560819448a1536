"""The saved file of a model of several classes."""

import numpy as np
import pytest

from btsinflrm import ModelFileError, load_model
from tests.fitted.test_damaged_files import edited
from tests.fixtures.write_class_model import ANSWERS, MODEL, answers


def test_the_stored_file_gives_the_answers_that_it_gave():
    with np.load(ANSWERS) as expected:
        for name, values in answers(load_model(MODEL)).items():
            np.testing.assert_allclose(values, expected[name], rtol=1e-7)


def test_a_loaded_model_gives_sets_without_fitting_again(monkeypatch):
    monkeypatch.delattr("btsinflrm.fitted.multiclass.folds.fit_model")
    assert answers(load_model(MODEL))["sizes"].min() == 1


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("classes of_rows", np.arange(36), "up to 35"),
        ("classes of_rows", np.arange(36) % 2, "classes do not suit its model"),
        ("classes of_rows", np.arange(36) % 4, "it has 3 classes"),
        ("classes pairs", lambda pairs: pairs[:2], "damaged"),
        ("classes pairs 1 check_values", [1.0] * 5, "no longer gives its own"),
        ("classes pairs 1 steps 0 kind", "wavelet", "a preprocessing step.*upgrade"),
        ("classes held_out", np.full((36, 3), -5.0), "do not sum to 1"),
        ("classes held_out_scans", None, "are no probabilities"),
    ],
)
def test_a_damaged_file_is_refused(place, value, message, tmp_path):
    with pytest.raises(ModelFileError, match=message):
        load_model(edited(4, place, value, tmp_path / "m.model", original=MODEL))
