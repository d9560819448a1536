"""The L'Ecuyer-CMRG generator and the choice of generator, as far as they need no R."""

import pickle

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm.streams.lecuyer import LEcuyer
from btsinflrm.streams.r_stream import RStream

LECUYER = "L'Ecuyer-CMRG"
STATE = [10407, 1, 2, 3, 4, 5, 6]
LARGEST_STATE = [10407, -210, -210, -210, -22854, -22854, -22854]  # each modulus less one


@pytest.mark.parametrize("state", [STATE, LARGEST_STATE])
@pytest.mark.parametrize("count", [0, 1, 23, 24, 4095, 4096, 4097, 4098, 30_000])
def test_bulk_draws_equal_single_draws(count, state):
    bulk = RStream.from_random_seed(np.array(state))
    single = RStream.from_random_seed(np.array(state))
    expected = [single.next_uniform() for _ in range(count)]
    np.testing.assert_array_equal(bulk.reserve_uniform((count,))(), expected)
    np.testing.assert_array_equal(bulk.random_seed, single.random_seed)


def test_a_jump_equals_drawing():
    jumped, drawn = LEcuyer.from_seed(3), LEcuyer.from_seed(3)
    jumped.jump(100_003)
    drawn.draw_words((100_003,))
    np.testing.assert_array_equal(jumped.state, drawn.state)


def test_a_number_or_none_keeps_the_current_generator():
    bts.set_seed(5, kind=LECUYER)
    expected = bts.get_random_seed()
    bts.set_seed(STATE)
    bts.set_seed(None)
    assert len(bts.get_random_seed()) == 7
    bts.set_seed(5)
    np.testing.assert_array_equal(bts.get_random_seed(), expected)


@pytest.mark.parametrize(
    ("kind", "code"),
    [("default", 10403), ("Mersenne-Twister", 10403), (LECUYER, 10407), ("L'Ecuyer", 10407)],
)
@pytest.mark.parametrize("earlier_kind", ["default", LECUYER])
@pytest.mark.parametrize("seed", [1, None])
def test_kind_chooses_the_generator(seed, earlier_kind, kind, code):
    bts.set_seed(2, kind=earlier_kind)
    bts.set_seed(seed, kind=kind)
    assert bts.get_random_seed()[0] == code


def test_a_number_as_seed_argument_ignores_the_shared_generator(call):
    expected = bts.WBinFLRM(**call, seed=1)
    bts.set_seed(STATE)
    assert bts.WBinFLRM(**call, seed=1) == expected
    assert bts.get_random_seed().tolist() == STATE


def test_a_state_as_seed_argument_equals_set_seed(call):
    private = bts.PBinFLRM(**call, seed=STATE)
    bts.set_seed(STATE)
    assert bts.PBinFLRM(**call) == private


@pytest.mark.parametrize("kind", ["default", LECUYER])
def test_a_stream_can_be_sent_to_another_process(kind):
    stream = RStream.from_seed(1, kind)
    copied = pickle.loads(pickle.dumps(stream))
    assert copied.next_uniform() == stream.next_uniform()
    np.testing.assert_array_equal(copied.random_seed, stream.random_seed)


def test_jumps_alter_neither_their_argument_nor_the_shared_stream():
    bts.set_seed(STATE)
    state = np.array([10407, np.nan, 2, 3, 4, 5, 6])
    bts.next_rng_stream(state)
    bts.next_rng_substream(state)
    np.testing.assert_array_equal(state, [10407, np.nan, 2, 3, 4, 5, 6])
    assert bts.get_random_seed().tolist() == STATE


@pytest.mark.parametrize(
    ("seed", "kind", "error", "message"),
    [
        (1, "Wichmann-Hill", bts.RandomKindError, "Wichmann-Hill.* is not reproduced"),
        (1, "M", bts.RandomKindError, "not reproduced"),
        (1, "PCG64", ValueError, "kind must be"),
        (1, "", ValueError, "kind must be"),
        (1, 7, TypeError, "kind must be"),
        (STATE, "default", ValueError, "Leave kind out"),
        (STATE[:-1], None, ValueError, "has 7"),
        ([10207, 1, 2, 3, 4, 5, 6], None, bts.RandomKindError, "Box-Muller"),
        ([10400, 1, 2, 3], None, bts.RandomKindError, "Wichmann-Hill"),
        ([10407, 0, 0, 0, 4, 5, 6], None, ValueError, "not a state that R writes"),
        ([10407, 1, 2, 3, 0, 0, 0], None, ValueError, "not a state that R writes"),
        ([10407, -209, 2, 3, 4, 5, 6], None, ValueError, "not a state that R writes"),
        ([10407, 1, 2, 3, 4, 5, -22853], None, ValueError, "not a state that R writes"),
        (0.5, LECUYER, ValueError, "seed must be a whole number"),
    ],
)
def test_a_refused_seed_leaves_the_shared_stream_alone(seed, kind, error, message):
    bts.set_seed(1)
    before = bts.get_random_seed()
    with pytest.raises(error, match=message):
        bts.set_seed(seed, kind=kind)
    np.testing.assert_array_equal(bts.get_random_seed(), before)
    bts.set_seed(1)
    np.testing.assert_array_equal(bts.get_random_seed(), before)


@pytest.mark.parametrize("jump", [bts.next_rng_stream, bts.next_rng_substream])
@pytest.mark.parametrize("seed", [1, None, RStream.from_seed(1).random_seed])
def test_only_a_lecuyer_state_has_a_next_stream(jump, seed):
    with pytest.raises(ValueError, match="seed must be the 7 integers"):
        jump(seed)
