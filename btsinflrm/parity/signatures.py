"""The five functions that R and Python share, and the arguments that they take in R."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from btsinflrm.inputs.scalars import choice
from btsinflrm.mirror.bootstraps import PBinFLRM, RBinFLRM, WBinFLRM
from btsinflrm.mirror.simulate import Xsim, Ysim

# A call's arguments by name, as the caller wrote them. The function that is called checks them.
Arguments: TypeAlias = Mapping[str, Any]

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "RBinFLRM": RBinFLRM,
    "PBinFLRM": PBinFLRM,
    "WBinFLRM": WBinFLRM,
    "Xsim": Xsim,
    "Ysim": Ysim,
}
BOOTSTRAPS = frozenset({"RBinFLRM", "PBinFLRM", "WBinFLRM"})

# The arguments that hold data. X comes first, since X0 and Y are commonly made from it.
DATA_ARGUMENTS = ("X", "X0", "Y", "ev", "ef", "beta", "tGrid")
LEVEL_ARGUMENTS = ("kn_vec", "hn_vec", "gn_vec")
MATRIX_ARGUMENTS = ("X", "X0", "ef")


def _shared_with_r(function: Callable[..., object]) -> list[inspect.Parameter]:
    """Whatever the port adds to R's parameters is keyword-only."""
    parameters = inspect.signature(function).parameters.values()
    return [parameter for parameter in parameters if parameter.kind != parameter.KEYWORD_ONLY]


_R_PARAMETERS = {name: _shared_with_r(function) for name, function in FUNCTIONS.items()}


def r_parameters(function: str) -> list[inspect.Parameter]:
    """The parameters that the function has in R too, in R's order."""
    return _R_PARAMETERS[choice(function, "function", FUNCTIONS)]


def with_defaults(function: str, arguments: Arguments) -> dict[str, Any]:
    """All of R's arguments in R's order, with the default for each that the call leaves out."""
    return {
        parameter.name: arguments.get(parameter.name, parameter.default)
        for parameter in r_parameters(function)
    }


def named_arguments(function: str, args: Sequence[object], kwargs: Arguments) -> Arguments:
    """The arguments of a call, under R's names. Options that R lacks are refused."""
    parameters = r_parameters(function)
    try:
        return inspect.Signature(parameters).bind(*args, **kwargs).arguments
    except TypeError as error:
        names = ", ".join(parameter.name for parameter in parameters)
        raise TypeError(f"{function}: {error}. R's arguments are {names}.") from None
