"""R's stream and the simulators, as far as they can be checked without R."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.special import ndtri

import btsinflrm as bts
from btsinflrm.streams.inversion import normal_quantiles
from btsinflrm.streams.r_stream import RStream
from btsinflrm.streams.rewinding import seed_of


def test_a_seed_argument_equals_set_seed_and_spares_the_shared_stream(call):
    bts.set_seed(-5)
    first, second = bts.RBinFLRM(**call), bts.RBinFLRM(**call)
    state = bts.get_random_seed()
    assert bts.RBinFLRM(**call, seed=-5) == first != second
    np.testing.assert_array_equal(bts.get_random_seed(), state)


def test_a_saved_state_resumes_the_stream():
    bts.set_seed(1)
    bts.rnorm(700)
    state, expected = bts.get_random_seed(), bts.rt(5, 3)
    bts.set_seed(state.tolist())
    np.testing.assert_array_equal(bts.rt(5, 3), expected)


def test_new_sessions_differ():
    command = [sys.executable, "-c", "import btsinflrm; print(btsinflrm.runif(3))"]
    assert subprocess.check_output(command) != subprocess.check_output(command)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: bts.rbinom(1, 2.5, 0.5), "size must be a whole number"),
        (lambda: bts.rgamma(1, 2, rate=1, scale=2), "not both"),
        (lambda: bts.rpois(1, -1), "lam must be"),
        (lambda: bts.rchisq(1, 2, ncp=1), "ncp is not implemented"),
        (lambda: bts.sample(3, prob=[0.2, 0.8]), "prob must have 3"),
        (lambda: bts.sample(3, prob=[1, 0, 1]), "prob needs 3"),
        (lambda: bts.sample(3, 4), "size exceeds"),
        (lambda: bts.rt(1, np.nan), "df must be above 0"),
        (lambda: bts.rnorm(-1), "n must be"),
        (lambda: bts.rnorm(2, sd=-1), "sd must not"),
        (lambda: bts.runif(2, 3, 1), "max must not"),
        (lambda: bts.rbeta(1, -1, 2), "shape1 must not be negative"),
        (lambda: bts.rbeta(1, 2, np.nan), "shape2 must not be negative or missing"),
        (lambda: bts.rbeta(1, 1e200, 1e200), "shape1 must be at most"),
        (lambda: bts.rbeta(1, 1, 2, ncp=0), "ncp is not implemented"),
        (lambda: bts.rweibull(1, 0), "shape must be above 0"),
        (lambda: bts.rweibull(1, 1, -1), "scale must not be negative"),
        (lambda: bts.rlogis(1, np.nan), "location must not be missing"),
        (lambda: bts.rlogis(1, scale=[]), "scale must not be empty"),
        (lambda: bts.rcauchy(1, scale=-1), "scale must not be negative"),
        (lambda: bts.rgeom(1, 0), "prob must be above 0"),
        (lambda: bts.rgeom(1, 1e-30), "prob must be at least"),
        (lambda: bts.rnbinom(1, 2), "exactly one of prob and mu"),
        (lambda: bts.rnbinom(1, 2, 0.5, 3), "exactly one of prob and mu"),
        (lambda: bts.rnbinom(1, 0, 0.5), "size must be above 0"),
        (lambda: bts.rnbinom(1, 2, 1.5), "prob must be above 0 and at most 1"),
        (lambda: bts.rnbinom(1, 2, mu=-1), "mu must not be negative"),
        (lambda: bts.rnbinom(1, np.inf, 0.1), "too large to be exact"),
        (lambda: bts.rmultinom(1, 2, [0, 0]), "prob needs a value above 0"),
        (lambda: bts.rmultinom(1, 2, [2, -1]), "prob must not be negative"),
        (lambda: bts.rmultinom(1, 2**31, [1, 1]), "size must be at most"),
        (lambda: bts.set_seed(2**31), "seed must be"),
        (lambda: bts.set_seed([10403, 624, 1]), "626"),
        (lambda: bts.Xsim(3, [1, 2], np.eye(2), xi_type=2), "nu_xi must be above 2"),
        (lambda: bts.Xsim(3, [1, 2], np.eye(2), xi_type=3), "xi_type must be 1 or 2"),
        (lambda: bts.Xsim(3, [1, 2], np.ones((5, 2))), "transpose ef"),
        (lambda: bts.Xsim(3, [1, -2], np.eye(2)), "ev.*negative"),
        (lambda: bts.Ysim(np.eye(3), [1, 2], 1, [1, 1, 1], [0, 1, 2]), "beta has shape"),
        (lambda: bts.fourier([1, 1], 3), "period"),
    ],
)
def test_unimplemented_or_invalid_arguments_are_refused(draw, message):
    with pytest.raises(ValueError, match=message):
        draw()


@pytest.mark.parametrize(
    ("name", "parameter_count"),
    [("rbeta", 2), ("rweibull", 2), ("rlogis", 2), ("rcauchy", 2), ("rgeom", 1), ("rnbinom", 2)],
)
def test_samplers_take_any_count_and_spare_their_arguments(name, parameter_count):
    parameter = np.array([0.25, 0.5])
    for n, length in [(0, 0), (2, 2), (3.9, 3), ([7, 7, 7, 7], 4)]:
        assert getattr(bts, name)(n, *[parameter] * parameter_count).shape == (length,)
    assert parameter.tolist() == [0.25, 0.5]


def test_fourier_is_orthonormal_and_rounds_its_size_up_to_odd():
    grid = np.linspace(2, 5, 301)
    basis = bts.fourier(grid, 6)
    np.testing.assert_allclose(basis[1:].T @ basis[1:] * 0.01, np.eye(7), atol=1e-12)
    np.testing.assert_allclose(basis[:, 3], np.sin(4 * np.pi * grid / 3) / 1.5**0.5, atol=1e-12)


@pytest.mark.parametrize("smallest", [1e-10, 1e-16])
def test_fast_normal_quantiles_equal_scipys(smallest):
    lower = np.geomspace(smallest, 0.5, 40_000)
    probabilities = np.stack([lower, 1 - lower])
    np.testing.assert_allclose(normal_quantiles(probabilities), ndtri(probabilities), rtol=1e-14)


@pytest.mark.parametrize("kind", ["Mersenne-Twister", "L'Ecuyer-CMRG"])
@pytest.mark.parametrize("count", [1, 47, 2**21, 2**21 + 1, 2**40])
def test_indices_are_the_floors_of_the_uniform_draws(kind, count):
    first, second = (RStream.from_seed(3, kind) for _ in range(2))
    expected = np.floor(first.reserve_uniform((300, 7))() * count)
    np.testing.assert_array_equal(second.reserve_indices((300, 7), count)(), expected)


@pytest.mark.parametrize("seed", [0, 1, -5, 2**31 - 1])
@pytest.mark.parametrize("draws", [0, 1, 624, 625, 100_000])
def test_a_state_is_traced_back_to_its_seed(seed, draws):
    stream = RStream.from_seed(seed)
    stream.reserve_uniform((draws,))
    assert seed_of(stream.random_seed[2:]) == seed
