"""Running the port on a call that the original has answered, and judging the two."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from btsinflrm._types import EPS
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.truncation.problem import centred_span
from btsinflrm.errors import RDepartureWarning, ReliabilityWarning
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.inputs.scalars import choice
from btsinflrm.mirror.bootstraps import PBinFLRM, RBinFLRM, WBinFLRM
from btsinflrm.mirror.session import stream_for
from btsinflrm.mirror.simulate import Xsim, Ysim
from btsinflrm.parity.call_report import Report, title_of
from btsinflrm.parity.comparison import TOLERANCE, compare
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.provenance import describe_call

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "RBinFLRM": RBinFLRM,
    "PBinFLRM": PBinFLRM,
    "WBinFLRM": WBinFLRM,
    "Xsim": Xsim,
    "Ysim": Ysim,
}


_R_PARAMETERS = {
    name: [p for p in inspect.signature(function).parameters.values() if p.kind != p.KEYWORD_ONLY]
    for name, function in FUNCTIONS.items()
}


def r_parameters(function: str) -> list[inspect.Parameter]:
    """The parameters that the function has in R too."""
    return _R_PARAMETERS[choice(function, "function", FUNCTIONS)]


def with_defaults(function: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """All of R's arguments, in R's order."""
    return {p.name: arguments.get(p.name, p.default) for p in r_parameters(function)}


def named_arguments(function: str, args: Any, kwargs: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a call, under R's names. Options that R lacks are refused."""
    shared = r_parameters(function)
    try:
        return dict(inspect.Signature(shared).bind(*args, **kwargs).arguments)
    except TypeError as error:
        names = ", ".join(p.name for p in shared)
        raise TypeError(f"{function}: {error}. R's arguments are {names}.") from None


def run_port(function: str, arguments: Mapping[str, Any], seed: Any) -> Output:
    """What the port returns for R's arguments, on a stream of its own."""
    stream = stream_for(seed)
    with without_advice():
        result = FUNCTIONS[function](**arguments, seed=stream)
    return Output.from_python(result, stream.random_seed)


@contextmanager
def without_advice() -> Iterator[None]:
    """Silence the warnings about a call's merits, since R's numbers are what is wanted here."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RDepartureWarning)
        warnings.simplefilter("ignore", ReliabilityWarning)
        yield


def judge(
    function: str, arguments: Mapping[str, Any], ours: Output, theirs: Output, seed: Any = None
) -> Report:
    """`compare`, at the tolerances that the conditioning of these inputs allows."""
    multiplier = f" ({arguments['multiplier']})" if "multiplier" in arguments else ""
    options: dict[str, Any] = {"title": title_of(function + multiplier)}
    arguments = with_defaults(function, arguments)
    if "X0" in arguments:
        basis = decompose(as_floats(arguments["X"], "X"))
        conditioning = (basis.singular_values[0] / basis.singular_values) ** 2
        new_curves = np.atleast_2d(as_floats(arguments["X0"], "X0"))
        options["tolerance"] = np.maximum(TOLERANCE, 100 * EPS * conditioning)
        options["dependent_new_curves"] = len(centred_span(new_curves, basis.mean)) < len(
            new_curves
        )
        options["nan_cause"] = _nan_cause(arguments["M_bts"], len(new_curves), arguments["ap"])
    call = describe_call(function, arguments, seed, theirs.versions)
    return replace(compare(ours, theirs, **options), call=call)


def _nan_cause(n_resamples: int, n_new: int, ap: float) -> str:
    """Whether some quantile of N values is at (N - 0.5)/N."""
    products = {"M_bts * ap": (n_resamples * ap, (0.5, 1)), "nrow(X0) * ap": (n_new * ap, (0.5,))}
    for name, (value, risky) in products.items():
        if np.isclose(value, risky, rtol=1e-12, atol=0).any():
            return (
                f"{name} is {value:g}, where Armadillo's quantile reads one value past the end of "
                "its data, and so R sometimes gives NaN. Change M_bts or ap slightly"
            )
    return ""
