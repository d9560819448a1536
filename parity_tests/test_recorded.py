"""The port against the original's recorded outputs. Needs no R."""

import json

import numpy as np
import pytest

import btsinflrm
from btsinflrm.parity import Output
from btsinflrm.parity.replay import judge
from r_reference import archive
from r_reference.cases import cases
from r_reference.samplers import KINDS, SAMPLERS


@pytest.mark.filterwarnings("ignore::btsinflrm.RDepartureWarning")
@pytest.mark.parametrize("name", cases())
def test_recorded_calls_on_one_stream(name, assert_agrees):
    recorded = list(archive.load(name))
    assert len(recorded) == len(cases()[name][1])
    btsinflrm.set_seed(recorded[0][0])
    for _, (function, arguments), theirs in recorded:
        result = getattr(btsinflrm, function)(**arguments)
        ours = Output.from_python(result, btsinflrm.get_random_seed())
        np.testing.assert_array_equal(ours.random_seed, theirs.random_seed)
        assert_agrees(judge(function, arguments, ours, theirs))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("code", SAMPLERS)
def test_recorded_draws_of_plain_r(code, kind):
    expected = json.loads((archive.FOLDER / KINDS[kind]).read_text())[code]
    btsinflrm.set_seed(1, kind=kind)
    ours = [*SAMPLERS[code]().ravel()[-5:], *btsinflrm.runif(1)]
    np.testing.assert_allclose(ours, expected, rtol=1e-12, atol=1e-300)


def test_every_recording_is_checked_and_they_stay_small():
    assert {path.stem for path in archive.FOLDER.glob("*.npz")} == set(cases())
    assert sum(path.stat().st_size for path in archive.FOLDER.iterdir()) < 2_000_000
