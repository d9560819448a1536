"""Averaging the measures of all replicates into a study's table."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.study.measures import MEASURES, TESTS
from btsinflrm.study.replicates import Chunk, Outcome, Plan


def summarise(plan: Plan, outcomes: Mapping[Chunk, Outcome]) -> pd.DataFrame:
    """The table that `run_study` returns, from the outcomes of all the plan's chunks."""
    rows: list[dict[str, object]] = []
    for design in plan.designs:
        rows += _design_rows(plan, design, outcomes)
    return pd.DataFrame(rows).astype({"h": "Int64", "r": "Int64"})


def _design_rows(
    plan: Plan, design: str, outcomes: Mapping[Chunk, Outcome]
) -> Iterator[dict[str, object]]:
    """The table's rows for one design."""
    # In the plan's order, not the order of completion, so that even the rounding repeats.
    design_outcomes = [outcomes[chunk] for chunk in plan.chunks if chunk.design == design]
    values = np.concatenate([outcome.values for outcome in design_outcomes])
    errors = np.concatenate([outcome.errors for outcome in design_outcomes])

    row_number = 0  # counts on through the rows of all methods, as `values` does
    for method, messages in zip(plan.methods, errors.T, strict=True):
        has_failed = messages != ""
        first_error = str(messages[has_failed][0]) if has_failed.any() else ""
        for row in method.rows(plan.levels):
            yield {
                "design": design,
                "method": method.name,
                "target": method.target,
                **row._asdict(),
                **_statistics(values[~has_failed, row_number], is_test=row.report in TESTS),
                "replicates": int((~has_failed).sum()),
                "failed": int(has_failed.sum()),
                "first_error": first_error,
            }
            row_number += 1


def _statistics(values: Floats, is_test: bool) -> dict[str, float]:
    """The figures of one row, from its values with shape (replicate, measure)."""
    n_replicates = len(values)
    if n_replicates == 0:
        values = np.full((1, len(MEASURES)), np.nan)  # gives NaN throughout, without a warning
    means = dict(zip(MEASURES, values.mean(axis=0), strict=True))
    hits = values[:, MEASURES.index("hit")]
    widths = values[:, MEASURES.index("width")]

    # The standard error is over data sets, since the new curves of one are not independent.
    standard_error = hits.std() / np.sqrt(n_replicates) if n_replicates > 1 else np.nan
    return {
        "coverage": np.nan if is_test else means["hit"],
        "rejection": means["hit"] if is_test else np.nan,
        "mc_se": standard_error,
        "width": means["width"],
        "median_width": np.median(widths),
        "mean_k": means["k"],
        "mean_h": means["h"],
        "stable": means["stable"],
    }
