"""Titles and axis labels, worded from what a table's `attrs` say about its intervals."""

import pandas as pd

from btsinflrm.display.axes import plain


def interval_name(table: pd.DataFrame) -> str:
    """Such as "95% prediction interval" or "90% simultaneous confidence interval"."""
    kind = "prediction" if table.attrs.get("target") == "response" else "confidence"
    return f"{_level_and_scope(table)}{kind} interval"


def interval_title(table: pd.DataFrame) -> str:
    """Such as "95% confidence intervals for the mean"."""
    title = f"{interval_name(table)}s"
    target = table.attrs.get("target")
    if target == "response":
        return f"{title} for a measurement"
    # For probabilities and counts, the axis says what the interval is for.
    if target == "mean" and table.attrs.get("family") == "gaussian":
        is_log_scale = table.attrs.get("response_scale") == "log"
        return f"{title} for the {'geometric mean' if is_log_scale else 'mean'}"
    return title


def title_of_both_kinds(table: pd.DataFrame) -> str:
    """The title where confidence intervals are drawn inside the table's prediction intervals."""
    return f"{_level_and_scope(table)}confidence and prediction intervals"


def quantity_name(table: pd.DataFrame) -> str:
    """What the estimates are of, as the label of their axis."""
    attrs = table.attrs
    if "target" not in attrs:  # contrasts and coefficients
        return f"Difference, in {attrs['scale']}" if "scale" in attrs else ""

    name = response_name(table)
    if attrs.get("family") == "binomial":
        name = f"Probability that {name} is {plain(attrs['classes'][1])}"
    if attrs.get("held_out"):
        name += ", cross-validated"
    return name


def response_name(table: pd.DataFrame) -> str:
    return plain(table.attrs.get("response", ""))


def _level_and_scope(table: pd.DataFrame) -> str:
    """Such as "95% simultaneous ", or less where the table does not say."""
    words = ""
    if "level" in table.attrs:
        words += f"{100 * table.attrs['level']:g}% "
    if table.attrs.get("simultaneous"):
        words += "simultaneous "
    return words
