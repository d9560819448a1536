"""The shared random stream, which plays the part of an R session's."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Ints
from btsinflrm.inputs.arrays import as_floats, as_vector, require_finite
from btsinflrm.streams import r_kinds
from btsinflrm.streams.r_stream import INTEGER_MAX, RStream

# A whole number, a saved .Random.seed, a stream that is already running, or None.
RSeedLike: TypeAlias = ArrayLike | RStream | None

INTEGER_NA = -(2**31)  # how R stores a missing integer

# Without a seed the stream starts at its first use, so that forked processes get different ones.
_shared: RStream | None = None
_shared_kind = r_kinds.DEFAULT_KIND


def set_seed(seed: RSeedLike, *, kind: str | None = None) -> None:
    """Restart the random stream that the R-named functions share, as R's ``set.seed`` does.

    It does not seed `FLRM` or the estimators, which use NumPy's generators.

    Parameters
    ----------
    seed : int, array of int or None
        A whole number, None for a random start, or a saved ``.Random.seed``. That has 626 integers
        for Mersenne-Twister and 7 for L'Ecuyer-CMRG, and brings its own generator.
    kind : {"Mersenne-Twister", "L'Ecuyer-CMRG", "default"} or None, default=None
        The uniform generator; "default" is Mersenne-Twister. As in R, None keeps the shared
        stream's current generator, and a name may be cut short, as in "L'Ecuyer".

    Raises
    ------
    RandomKindError
        For R's other generators, and for a saved state whose normals are not made by inversion.

    See Also
    --------
    get_random_seed : The current state.
    next_rng_stream : The streams of R's parallel workers.

    Notes
    -----
    A number always gives R's default ``normal.kind`` and ``sample.kind``.

    A number given as the `seed` argument of another function, such as ``RBinFLRM(..., seed=1)``,
    always means Mersenne-Twister, whatever the shared stream uses. To run one call on
    L'Ecuyer-CMRG, give it a 7-integer state.

    Examples
    --------
    >>> from btsinflrm import runif
    >>> set_seed(1)
    >>> runif(2).round(7).tolist()
    [0.2655087, 0.3721239]
    >>> set_seed(1, kind="L'Ecuyer-CMRG")
    >>> runif(2).round(7).tolist()
    [0.6775328, 0.4273457]
    >>> set_seed(1, kind="default")
    """
    global _shared, _shared_kind
    wanted_kind = _shared_kind if kind is None else r_kinds.generator_named(kind).name
    if seed is None:
        _shared = None
        _shared_kind = wanted_kind
        return
    stream = _stream_from(seed, wanted_kind)
    if kind is not None and stream.kind != wanted_kind:
        raise ValueError(
            f'seed is a saved state of {stream.kind}, but kind is "{kind}". Leave kind out.'
        )
    _shared = stream
    _shared_kind = stream.kind


def get_random_seed() -> Ints:
    """Return the shared stream's state, which is R's ``.Random.seed``.

    Returns
    -------
    ndarray of int32
        626 integers for Mersenne-Twister, or 7 for L'Ecuyer-CMRG. `set_seed` and the `seed`
        argument of other functions take them back.

    Examples
    --------
    >>> from btsinflrm import rnorm
    >>> state = get_random_seed()
    >>> first = rnorm(3).tolist()
    >>> set_seed(state)
    >>> rnorm(3).tolist() == first
    True
    """
    return stream_for(None).random_seed


def stream_for(seed: RSeedLike) -> RStream:
    """The stream that a function's `seed` argument asks for.

    Parameters
    ----------
    seed : int, array of int, RStream or None
        None means the shared stream. A saved ``.Random.seed`` or a number gives a private one. A
        number always means Mersenne-Twister, so that the result depends on the call alone.

    Returns
    -------
    RStream
        The stream to draw from.
    """
    global _shared
    if seed is not None:
        return _stream_from(seed, r_kinds.DEFAULT_KIND)
    if _shared is None:
        _shared = RStream.from_seed(None, _shared_kind)
    return _shared


def _stream_from(seed: ArrayLike | RStream, kind_for_number: str) -> RStream:
    """The stream that `seed` describes. Only a single number needs to be told its generator."""
    if isinstance(seed, RStream):
        return seed
    if type(seed) is int and abs(seed) <= INTEGER_MAX:  # the common case needs no conversion
        return RStream.from_seed(seed, kind_for_number)
    integers = _as_r_integers(seed)
    if len(integers) == 1:
        return RStream.from_seed(int(integers[0]), kind_for_number)
    return RStream.from_random_seed(integers)


def _as_r_integers(seed: ArrayLike) -> Ints:
    """A seed or a saved state as integers, refusing any that R could not hold."""
    values = as_vector(as_floats(seed, "seed"), "seed").copy()
    # R shows the state's word 0x80000000 as NA, so it can arrive here as NaN.
    words = values[1:]
    words[np.isnan(words)] = INTEGER_NA
    require_finite(values, seed, "seed")
    lowest = INTEGER_NA if len(words) else -INTEGER_MAX
    valid = (values == np.round(values)) & (values >= lowest) & (values <= INTEGER_MAX)
    if not len(values) or not valid.all():
        raise ValueError(
            f"seed must be a whole number between -{INTEGER_MAX} and {INTEGER_MAX}, or R's "
            ".Random.seed."
        )
    return values.astype(np.int64)
