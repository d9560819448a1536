"""Each check of an option, at its boundaries."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from btsinflrm import ReliabilityWarning
from btsinflrm.inputs import scalars

pytestmark = pytest.mark.filterwarnings("error")

probability = partial(scalars.probability, example=0.95)
choice = partial(scalars.choice, allowed={"wild": 1, "paired": 2})


@pytest.mark.parametrize(
    ("check", "value", "expected"),
    [
        (scalars.real_number, -3, -3.0),
        (scalars.real_number, np.float32(0.5), 0.5),
        (scalars.real_number, Fraction(1, 4), 0.25),
        (scalars.real_number, np.array([[2]]), 2.0),
        (scalars.whole_number, 1, 1),
        (scalars.whole_number, 1e3, 1000),
        (partial(scalars.whole_number, minimum=0), 0, 0),
        (scalars.truncated, 1, 1),
        (scalars.truncated, 2.9, 2),
        (partial(scalars.truncated, minimum=0), 0.5, 0),
        (scalars.positive_number, 1e-300, 1e-300),
        (probability, 1e-9, 1e-9),
        (probability, 0.999999, 0.999999),
        (choice, "paired", "paired"),
        (scalars.flag, False, False),
        (scalars.flag, np.True_, True),
    ],
)
def test_accepted_values_become_plain_types(check, value, expected):
    checked = check(value, "option")
    assert (checked, type(checked)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("check", "value", "requirement"),
    [
        (scalars.real_number, np.nan, "be a finite number"),
        (scalars.real_number, -np.inf, "be a finite number"),
        (scalars.whole_number, 0, "be a whole number of at least 1"),
        (scalars.whole_number, 1.5, "be a whole number of at least 1"),
        (partial(scalars.whole_number, minimum=2), 1, "be a whole number of at least 2"),
        (scalars.truncated, 0.9, "be at least 1"),
        (partial(scalars.truncated, minimum=0), -0.5, "be at least 0"),
        (scalars.positive_number, 0, "be above 0"),
        (scalars.positive_number, -1, "be above 0"),
        (probability, 0, "lie strictly between 0 and 1, like 0.95"),
        (probability, 1, "lie strictly between 0 and 1, like 0.95"),
        (choice, "Wild", "be one of 'wild', 'paired'"),
        (choice, ["wild"], "be one of 'wild', 'paired'"),
    ],
)
def test_a_refusal_names_the_option_the_rule_and_the_value(check, value, requirement):
    with pytest.raises(ValueError, match=r"^option must") as refusal:
        check(value, "option")
    assert str(refusal.value) == f"option must {requirement}, not {value!r}."


@pytest.mark.parametrize(
    "check", [scalars.whole_number, scalars.truncated, scalars.positive_number, probability]
)
@pytest.mark.parametrize("value", [True, np.True_, np.array([True]), "1", None, [1], np.ones(2)])
def test_only_a_single_number_is_a_number(check, value):
    with pytest.raises(TypeError, match=r"^option must be a single number, not "):
        check(value, "option")


@pytest.mark.parametrize("value", [1, "False", None])
def test_only_true_and_false_are_flags(value):
    with pytest.raises(TypeError, match=f"^option must be True or False, not {value!r}"):
        scalars.flag(value, "option")


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (1, [1]),
        (3.0, [3]),
        ([3, 1, 3], [3, 1, 3]),
        (range(1, 3), [1, 2]),
        ([[2], [4]], [2, 4]),
        (2**53 - 1, [2**53 - 1]),
        (2**53 + 1, [2**53]),
        (10**30, [2**53]),
    ],
)
def test_truncation_levels_keep_their_order_and_do_not_overflow(value, expected):
    levels = scalars.levels(value, "h")
    assert (levels.tolist(), levels.dtype) == (expected, np.int64)


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        (0, ValueError, "^h must be whole numbers of at least 1, not 0.$"),
        ([2, 2.5, -1], ValueError, "not 2.5.$"),
        ([], ValueError, "^h is empty"),
        ([1, np.nan], ValueError, "^h has 1 missing"),
        ([[1, 2], [3, 4]], ValueError, "^h must be a vector"),
        (True, TypeError, "^h must be whole numbers, not True or False"),
        ([True, True], TypeError, "not True or False"),
    ],
)
def test_other_truncation_levels_are_refused(value, error, message):
    with pytest.raises(error, match=message):
        scalars.levels(value, "h")


@pytest.mark.parametrize(("level", "fewest", "advised"), [(0.9, 25, 500), (0.999, 2500, 50000)])
def test_resamples_are_too_few_if_under_two_and_a_half_fall_outside(level, fewest, advised):
    scalars.warn_if_few_resamples(fewest, 1 - level, "M")
    message = f"^M = {fewest - 1} is too few .* level of {100 * level:g}%, .* Use {advised} or more"
    with pytest.warns(ReliabilityWarning, match=message):
        scalars.warn_if_few_resamples(fewest - 1, 1 - level, "M")
