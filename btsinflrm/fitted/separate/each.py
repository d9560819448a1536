"""Doing one thing for each response, so that errors and warnings say which response they mean."""

import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

from btsinflrm.errors import warn
from btsinflrm.fitted.model import FittedModel
from btsinflrm.inputs.names import listing

Result = TypeVar("Result")


def response_names(fits: Sequence[FittedModel]) -> list[str]:
    """Return the name of each fit's response."""
    return [fit.training.response.name for fit in fits]


def for_each_response(names: Sequence[str], work: Callable[[int], Result]) -> list[Result]:
    """Call `work` with the position of each name. A warning that all give is given once."""
    if len(names) == 1:
        return [work(0)]

    results = []
    names_by_warning: dict[tuple[str, type[Warning]], list[str]] = {}
    for position, name in enumerate(names):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                results.append(work(position))
            except ValueError as error:
                error.args = (f"For the response {name!r}: {error}",)
                raise
        for key in dict.fromkeys((str(warning.message), warning.category) for warning in caught):
            names_by_warning.setdefault(key, []).append(name)

    for (message, category), concerned in names_by_warning.items():
        if len(concerned) < len(names):
            message = f"For {listing(concerned)}: {message}"
        warn(message, category)
    return results
