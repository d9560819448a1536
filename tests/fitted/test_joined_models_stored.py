"""A saved model of a dense and a sparse curve: the old file opens, and a damaged one does not."""

import numpy as np
import pytest

from btsinflrm import ModelFileError, load_model
from tests import FIXTURES
from tests.fitted.test_damaged_files import edited
from tests.fixtures.write_joined_model import answers

FILE = FIXTURES / "models_v5" / "joined.model"


def test_the_stored_file_gives_what_it_gave_also_when_saved_again(tmp_path):
    load_model(FILE).save(tmp_path / "again")
    model = load_model(tmp_path / "again")
    assert model.preprocess == {"spectra": "auto", "visits": None}
    with np.load(FILE.with_suffix(".npz")) as recorded:
        assert model.describe() == recorded["description"]
        for table, numbers in answers(model).items():
            np.testing.assert_allclose(numbers, recorded[table], rtol=1e-6)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("curves 1 name", "spectra", "a name each"),
        ("curves 1 timing", None, "has no times"),
        ("curves 1 timing kind", "numbers", "no known kind"),
        ("curves 1 timing centre", 5.0, "two centres"),
        ("curves 1 grid", np.arange(8.0)[::-1], "has no times"),
        ("branches", lambda branches: branches[:1], "is damaged"),
        ("branches 0 weight", 0, "not positive"),
        ("branches 0 spread", 77, "its own fitted values"),
        ("branches 1 steps 0 settings noise_variance", 0, "no noise"),
        ("branches 1 steps 0 arrays covariance", -np.eye(8), "negative variance"),
        ("importance errors_without", np.ones(3), r"shape \(3,\)"),
    ],
)
def test_damage_is_refused(place, value, message, tmp_path):
    with pytest.raises(ModelFileError, match=message):
        load_model(edited(5, f"models 0 {place}", value, tmp_path / "a", original=FILE))
