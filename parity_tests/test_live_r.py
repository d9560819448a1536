"""The bridge and every sampler against plain R."""

import subprocess
import sys

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm.parity import bridge
from r_reference.samplers import KINDS, SAMPLERS, in_r, seeded_in_r

pytestmark = pytest.mark.live_r


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [1, -123])
@pytest.mark.parametrize("code", SAMPLERS)
def test_sampler_and_stream_position(code, seed, kind):
    with seeded_in_r(seed, kind):
        expected, state = in_r(code), bridge.random_seed()
    bts.set_seed(seed, kind=kind)
    ours = SAMPLERS[code]()
    assert ours.shape == expected.shape
    np.testing.assert_allclose(ours, expected, rtol=1e-12, atol=1e-300)
    np.testing.assert_array_equal(bts.get_random_seed(), state)


@pytest.mark.parametrize("weight", [1, 0.1, 1 / 3])
def test_equal_classes_whose_last_chance_is_a_rounding_error_from_one_half(weight):
    for classes in range(2, 60):
        with bridge.seeded(1):
            expected = in_r(f"rmultinom(5, 200, rep({weight!r}, {classes}))")
        bts.set_seed(1)
        np.testing.assert_array_equal(bts.rmultinom(5, 200, [weight] * classes), expected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, -1, 2147483647, -2147483647])
def test_extreme_seeds(seed, kind):
    bts.set_seed(seed, kind=kind)
    with seeded_in_r(seed, kind):
        np.testing.assert_array_equal(bts.get_random_seed(), bridge.random_seed())


def test_a_zero_word_and_an_na_word_in_a_saved_state():
    bts.set_seed(1)
    state = bts.get_random_seed()
    state[1], state[3:6] = 1, [0, 0, -(2**31)]
    for code, draw in [("runif(4)", bts.runif), ("rnorm(4)", bts.rnorm)]:
        bts.set_seed(state)
        with bridge.seeded(state):
            np.testing.assert_allclose(draw(4), in_r(code), rtol=1e-14)


def test_arrays_and_labels_cross_the_bridge():
    matrix = np.arange(6.0).reshape(2, 3)
    assert bridge.evaluate("function(x) x[2, 1]")(bridge.to_r(matrix))[0] == matrix[1, 0]
    cells = "lapply(1:6, function(i) matrix(i * 10 + 1:2, 1, dimnames = list(NULL, c('u', 'v'))))"
    field = bridge.to_field(bridge.evaluate(f"array({cells}, 2:3, list(c('a', 'b'), NULL))"))
    assert field.labels == (("a", "b"), None, None, ("u", "v"))
    assert field.values[1, 2, 0].tolist() == [61, 62]
    assert field.values[0, 1, 0].tolist() == [31, 32]


def test_the_sessions_generator_is_left_as_found_even_after_an_error():
    with bridge.seeded(1):
        bridge.evaluate('set.seed(5, "L\'Ecuyer-CMRG", "Box-Muller")')
        before = bridge.random_seed()
        with pytest.raises(ZeroDivisionError), bridge.seeded(2):
            in_r("runif(3)")[0].item() / 0
        np.testing.assert_array_equal(bridge.random_seed(), before)

        bridge.evaluate('rm(".Random.seed", envir = globalenv())')
        with bridge.seeded(2):
            in_r("runif(3)")
        assert not bridge.evaluate('exists(".Random.seed", globalenv())')[0]
        assert bridge.evaluate("RNGkind()")[0] == "L'Ecuyer-CMRG"


def test_the_bridge_neither_uses_nor_changes_rpy2s_converters():
    from rpy2 import robjects
    from rpy2.robjects import numpy2ri

    with (robjects.default_converter + numpy2ri.converter).context():
        before = robjects.conversion.get_conversion()
        with bridge.seeded(1):
            assert in_r("runif(1)")[0] == pytest.approx(0.2655087)
        assert robjects.conversion.get_conversion() is before


@pytest.mark.parametrize("path", [None, "libraries"])
def test_starting_r_leaves_the_library_path_of_child_processes(path, monkeypatch):
    script = """
import os
from btsinflrm.parity import bridge
print(bridge.evaluate("stats::qnorm(0.5)")[0], os.environ.get("LD_LIBRARY_PATH"))
"""
    monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    if path:
        monkeypatch.setenv("LD_LIBRARY_PATH", path)
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["0.0", str(path)]


@pytest.mark.parametrize(("absent", "cure"), [("BTSinFLRM", "github"), ("abind", "install.pack")])
def test_each_missing_r_package_has_its_own_message(absent, cure, monkeypatch):
    pretend = bridge.evaluate(f"function(name) name != '{absent}'")
    monkeypatch.setattr(bridge, "evaluate", lambda code: pretend)
    with pytest.raises(bts.ParityUnavailableError, match=f"package {absent}.*{cure}"):
        bridge.require_original()
