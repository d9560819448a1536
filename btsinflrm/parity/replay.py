"""Running the port on a call that the original has answered, and judging the two."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from btsinflrm._types import EPS
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.truncation.problem import centred_span
from btsinflrm.errors import RDepartureWarning, ReliabilityWarning
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.mirror.session import RSeedLike, stream_for
from btsinflrm.parity.call_report import Report, title_of
from btsinflrm.parity.comparison import TOLERANCE, compare
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.provenance import describe_call
from btsinflrm.parity.signatures import BOOTSTRAPS, FUNCTIONS, Arguments, with_defaults

_ROUNDING_MARGIN = 100  # a tolerance is this many times the rounding error expected of R


def run_port(function: str, arguments: Arguments, seed: RSeedLike) -> Output:
    """What the port returns for R's arguments, and where it leaves the stream of `seed`."""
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
    function: str, arguments: Arguments, ours: Output, theirs: Output, seed: RSeedLike = None
) -> Report:
    """Compare Python's output (`ours`) with R's, at the tolerances that these arguments allow.

    The `seed` serves only to describe the call in the report.
    """
    title = title_of(function)
    if "multiplier" in arguments:
        title = title_of(f"{function} ({arguments['multiplier']})")
    all_arguments = with_defaults(function, arguments)

    if function in BOOTSTRAPS:
        report = _compare_bootstraps(ours, theirs, all_arguments, title)
    else:
        report = compare(ours, theirs, title=title)
    return replace(report, call=describe_call(function, all_arguments, seed, theirs.versions))


def _compare_bootstraps(
    python_output: Output, r_output: Output, arguments: Arguments, title: str
) -> Report:
    """Work out from the curves where R's numbers are unreliable, and compare accordingly."""
    basis = decompose(as_floats(arguments["X"], "X"))
    new_curves = np.atleast_2d(as_floats(arguments["X0"], "X0"))

    # R decomposes the covariance matrix, so its relative rounding error at truncation level L is
    # about eps * lambda_1 / lambda_L. The eigenvalues lambda go as the squared singular values.
    condition_numbers = (basis.singular_values[0] / basis.singular_values) ** 2
    tolerance_by_level = np.maximum(TOLERANCE, _ROUNDING_MARGIN * EPS * condition_numbers)

    rank_of_new_curves = len(centred_span(new_curves, basis.mean))
    return compare(
        python_output,
        r_output,
        tolerance=tolerance_by_level,
        dependent_new_curves=rank_of_new_curves < len(new_curves),
        nan_cause=_nan_cause(arguments["M_bts"], len(new_curves), arguments["ap"]),
        title=title,
    )


def _nan_cause(resample_count: int, new_curve_count: int, ap: float) -> str:
    """Why R may give NaN in this call; empty if it has no reason to.

    Armadillo reads past the end of N values for their quantile at (N - 0.5) / N. R asks for the
    quantiles at 1 - ap and 1 - ap / 2 over the resamples, and at 1 - ap over the new curves.
    """
    risks = [
        ("M_bts * ap", resample_count * ap, [0.5, 1]),
        ("nrow(X0) * ap", new_curve_count * ap, [0.5]),
    ]
    for formula, product, risky_products in risks:
        if np.isclose(product, risky_products, rtol=1e-12, atol=0).any():
            return (
                f"{formula} is {product:g}, where Armadillo's quantile reads one value past the "
                "end of its data, and so R sometimes gives NaN. Change M_bts or ap slightly"
            )
    return ""
