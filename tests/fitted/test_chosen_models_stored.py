"""Saved models with choices, a kernel or the log scale: old files open, and damaged ones do not."""

import numpy as np
import pytest

from btsinflrm import ModelFileError, load_model
from tests import FIXTURES
from tests.fitted.test_damaged_files import edited
from tests.fixtures.write_chosen_models import MODELS, answers

FOLDER = FIXTURES / "models_v4"


@pytest.mark.parametrize("name", MODELS)
def test_stored_files_give_what_they_gave_also_when_saved_again(name, tmp_path):
    load_model(FOLDER / f"{name}.model").save(tmp_path / "again")
    model = load_model(tmp_path / "again")
    assert model.get_params() == MODELS[name].get_params()
    assert model.fitted().is_curved
    with np.load(FOLDER / "chosen.npz") as recorded:
        assert model.describe() == recorded[f"{name}: description"]
        for table, numbers in answers(model).items():
            np.testing.assert_allclose(numbers, recorded[f"{name}: {table}"], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("automatic", "joint_steps 0 settings width", -1, "not positive"),
        ("automatic", "joint_steps 0 settings weight", 77, "its own fitted values"),
        ("automatic", "joint_steps 0 arrays landmarks", np.ones((30, 2)), r"shape \(30, 2\)"),
        ("automatic", "joint_steps", [], "has an array of shape"),
        ("automatic", "curvature option", False, "does not suit its option"),
        ("automatic", "preprocessing_choice requested", "snv", "none that auto could"),
        ("automatic", "preprocessing_choice evidence", [["msc", 0]], "none that auto could"),
        ("curved_log", "response values", np.zeros((30, 1)), "does not suit the log scale"),
    ],
)
def test_damage_is_refused(name, place, value, message, tmp_path):
    path = edited(4, f"models 0 {place}", value, tmp_path / "a", original=FOLDER / f"{name}.model")
    with pytest.raises(ModelFileError, match=message):
        load_model(path)
