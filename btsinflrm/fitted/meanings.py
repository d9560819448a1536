"""What the columns of a table of intervals mean, in plain words."""

import pandas as pd

from btsinflrm.display.tables import has_several_responses
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.tables import COLUMN_PREFIXES, Tables


def meanings(response: Response, tables: Tables) -> list[str]:
    """Return a sentence on each kind of interval in `side_by_side(tables)`."""
    sentences = []
    for target, table in tables.items():
        prefix = COLUMN_PREFIXES[target] if len(tables) > 1 else ""
        name = table.attrs["response"]  # which names them all, if several fits share the table
        curve = "reconstructed curve" if table.attrs.get("is_reconstructed") else "curve"
        if target == "response":
            kind = f"prediction intervals for one new measurement of {name}"
        else:
            kind = f"confidence intervals for {_mean_in_words(response, name, curve)}"
        sentences.append(
            f"{prefix}lower to {prefix}upper: {100 * table.attrs['level']:g}% {kind}, "
            f"{scope(table)}."
        )
    return sentences


def scope(table: pd.DataFrame) -> str:
    """Say which intervals hold together at the confidence level."""
    if not table.attrs["simultaneous"]:
        return "each on its own"
    return "all of a curve's at once" if has_several_responses(table) else "all at once"


def _mean_in_words(response: Response, name: str, curve: str) -> str:
    if response.classes is not None:
        second_class = response.class_names[-1]
        return f"the probability that {name} is {second_class!r}, given the {curve}"
    if response.family.name == "poisson":
        return f"the expected {name} of a unit with such a {curve}"
    if response.family.is_log_scale:
        return f"the geometric mean of {name} over all units with such a {curve}"
    return f"the average {name} of all units with such a {curve}"
