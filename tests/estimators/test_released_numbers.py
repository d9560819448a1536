"""The estimators give the seeded numbers that release 0.2.0 gave."""

import numpy as np
import pytest

from tests import FIXTURES
from tests.fixtures.nearly_separated import as_recorded
from tests.fixtures.released_estimators import CASES, answers


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", CASES)
def test_seeded_numbers_are_those_of_the_release(case):
    with as_recorded(case):
        numbers = {f"{case}: {question}": values for question, values in answers(case).items()}
    with np.load(FIXTURES / "estimators_0.2.npz") as released:
        assert set(numbers) == {name for name in released if name.startswith(f"{case}:")}
        for name, values in numbers.items():
            np.testing.assert_allclose(values, released[name], rtol=1e-7, err_msg=name)
