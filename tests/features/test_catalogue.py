"""The names by which users ask for steps, and the form in which steps are stored."""

from dataclasses import dataclass

import numpy as np
import pytest
from sklearn.preprocessing import StandardScaler

from btsinflrm.features.catalogue import STEP_CLASSES, requested_steps
from btsinflrm.features.chain import fit_features
from btsinflrm.features.step import Step, StoredStep
from tests.features.curves import random_curves


@pytest.mark.parametrize(
    ("preprocess", "names"),
    [
        (None, []),
        ([], []),
        ("snv", ["snv"]),
        ("detrend", ["detrend:2"]),
        ("smooth,d1,d2", ["savgol:11:2:0", "savgol:11:2:1", "savgol:11:2:2"]),
        (" MSC , Detrend:0", ["msc", "detrend:0"]),
        (("savgol:101:4:3", "snv,msc"), ["savgol:101:4:3", "snv", "msc"]),
        (StandardScaler(), ["StandardScaler"]),
        (["snv", StandardScaler()], ["snv", "StandardScaler"]),
    ],
)
def test_requests_become_steps_in_their_order(preprocess, names):
    assert [step.name for step in requested_steps(preprocess)] == names


@pytest.mark.parametrize("name", ["", "d3", "snv:1", "detrend:-1", "savgol:11:2", "quadrature"])
def test_an_unknown_name_is_refused(name):
    with pytest.raises(ValueError, match=f"has the step '{name}'; the steps are snv, msc"):
        requested_steps(name)


@pytest.mark.parametrize("preprocess", [2, np.log, StandardScaler, [["snv"]]])
def test_what_is_neither_a_name_nor_a_transformer_is_refused(preprocess):
    with pytest.raises(TypeError, match="or a transformer; not"):
        requested_steps(preprocess)


@pytest.mark.parametrize("name", ["snv", "msc", "detrend:1", "savgol:5:3:1"])
def test_restored_steps_do_what_the_stored_ones_did(name):
    curves = random_curves(np.arange(0, 18, 2))
    features, _ = fit_features(requested_steps(name), curves, np.zeros(3), weights=None)
    assert len(features.steps) == 2
    for step in features.steps:
        stored = step.stored()
        restored = STEP_CLASSES[stored.kind].restored(stored)
        np.testing.assert_array_equal(restored.apply(curves), step.apply(curves))


@pytest.mark.parametrize(("kind", "array"), [("msc", "reference"), ("quadrature", "root_widths")])
def test_a_stored_matrix_in_place_of_a_vector_is_refused(kind, array):
    stored = StoredStep(kind, arrays={array: np.ones((4, 1))})
    with pytest.raises(ValueError, match=f"the {array} of the step {kind} is not a vector"):
        STEP_CLASSES[kind].restored(stored)


@pytest.mark.parametrize("name", ["detrend:{}", "savgol:21:{}:0"])
def test_degrees_go_up_to_nine(name):
    assert requested_steps(name.format(9))[0].degree == 9
    with pytest.raises(ValueError, match="degree is at most 9"):
        requested_steps(name.format(10))


def test_a_new_step_with_fields_cannot_be_saved_until_it_says_how():
    @dataclass(frozen=True)
    class Shift(Step):
        kind = "shift"
        offset: float

        def apply(self, curves):
            return curves.values + self.offset

    with pytest.raises(NotImplementedError, match="Shift must say how"):
        Shift(1.0).stored()


@pytest.mark.parametrize("step", ["crop:2021-03-01:2021-06-01", "crop:06:00:18:00"])
def test_a_crop_by_dates_or_times_is_told_the_numbers_to_give(step):
    with pytest.raises(ValueError, match="Times of day are hours.* dates are days from the first"):
        requested_steps(step)
