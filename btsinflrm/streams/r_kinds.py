"""The names and codes of R's ``RNGkind``, and which kinds are reproduced."""

from typing import TypeAlias

from btsinflrm.errors import RandomKindError
from btsinflrm.streams.lecuyer import LEcuyer
from btsinflrm.streams.mersenne_twister import MersenneTwister

UniformGenerator: TypeAlias = MersenneTwister | LEcuyer

DEFAULT_KIND = MersenneTwister.name

_REPRODUCED: dict[str, type[UniformGenerator]] = {
    MersenneTwister.name: MersenneTwister,
    LEcuyer.name: LEcuyer,
}
_REPRODUCED_NAMES = " or ".join(f'"{name}"' for name in _REPRODUCED)

# The first entry of .Random.seed is generator + 100 * normal method + 10000 * sampling method,
# each counted from 0 in the order below.
_NORMAL_UNIT = 100
_SAMPLING_UNIT = 10000
_GENERATORS = (
    "Wichmann-Hill",
    "Marsaglia-Multicarry",
    "Super-Duper",
    "Mersenne-Twister",
    "Knuth-TAOCP",
    "user-supplied",
    "Knuth-TAOCP-2002",
    "L'Ecuyer-CMRG",
)
_NORMAL_METHODS = (
    "Buggy Kinderman-Ramage",
    "Ahrens-Dieter",
    "Box-Muller",
    "user-supplied",
    "Inversion",
    "Kinderman-Ramage",
)
_SAMPLING_METHODS = ("Rounding", "Rejection")


def generator_named(kind: str) -> type[UniformGenerator]:
    """The generator that R's ``kind`` argument names. As in R, the name may be cut short."""
    if not isinstance(kind, str):
        raise TypeError(f"kind must be {_REPRODUCED_NAMES}, not {kind!r}.")
    matches = [name for name in (*_GENERATORS, "default") if name.startswith(kind)]
    if not kind or not matches:
        raise ValueError(f"kind must be {_REPRODUCED_NAMES}, not {kind!r}.")
    name = DEFAULT_KIND if matches == ["default"] else matches[0]
    if name not in _REPRODUCED:
        raise RandomKindError(
            f'kind = "{kind}" is not reproduced. Use {_REPRODUCED_NAMES}, here and in R.'
        )
    return _REPRODUCED[name]


def generator_of_code(code: int) -> type[UniformGenerator]:
    """The generator that the first entry of a ``.Random.seed`` names."""
    generator_index = code % _NORMAL_UNIT
    normal_index = code % _SAMPLING_UNIT // _NORMAL_UNIT
    if code < 0 or generator_index >= len(_GENERATORS) or normal_index >= len(_NORMAL_METHODS):
        raise ValueError(
            f"seed starts with {code}, which is no RNGkind code; pass one whole number or the "
            "whole of R's .Random.seed."
        )
    name = _GENERATORS[generator_index]
    normal_method = _NORMAL_METHODS[normal_index]
    if name not in _REPRODUCED or normal_method != "Inversion":
        nearest = name if name in _REPRODUCED else DEFAULT_KIND
        raise RandomKindError(
            f'The saved seed comes from RNGkind("{name}", "{normal_method}"), and only '
            f'{_REPRODUCED_NAMES} with "Inversion" is reproduced. Run '
            f'RNGkind("{nearest}", "Inversion") in R and save it again.'
        )
    return _REPRODUCED[name]


def default_code(name: str) -> int:
    """The code of the generator `name` with R's default normal and sampling methods."""
    return (
        _GENERATORS.index(name)
        + _NORMAL_UNIT * _NORMAL_METHODS.index("Inversion")
        + _SAMPLING_UNIT * _SAMPLING_METHODS.index("Rejection")
    )


def samples_by_rejection(code: int) -> bool:
    """Whether the code's ``sample.kind`` is the default of R 3.6 and later."""
    return code // _SAMPLING_UNIT % 10 == _SAMPLING_METHODS.index("Rejection")
