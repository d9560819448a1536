"""Each question to a model, asked of all its fits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from btsinflrm._options import Target
from btsinflrm.fitted.comparisons import coefficient_table, contrast_table, effect_table
from btsinflrm.fitted.held_out import held_out_tables
from btsinflrm.fitted.importance import importance_table
from btsinflrm.fitted.linearity import LinearityTest, linearity_of
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.separate import bands
from btsinflrm.fitted.separate.each import for_each_response, response_names
from btsinflrm.fitted.separate.joining import have_same_rows, joined
from btsinflrm.fitted.significance import SlopeTest, slope_test_of
from btsinflrm.fitted.summary import description, summary
from btsinflrm.fitted.tables import interval_table
from btsinflrm.fitted.unusual import unusual_table
from btsinflrm.fitted.windows import WindowsLike
from btsinflrm.inputs import scalars
from btsinflrm.inputs.wording import Text

Test = TypeVar("Test", SlopeTest, LinearityTest)
Fits: TypeAlias = Sequence[FittedModel]
#: Makes a table of intervals from the position of a fit, a level, and `simultaneous`.
MakeTable: TypeAlias = Callable[[int, float, bool], pd.DataFrame]


def tables_of_each(
    fits: Fits, make: MakeTable, level: float, simultaneous: bool, target: Target = "mean"
) -> list[pd.DataFrame]:
    """Return each fit's intervals. With several fits, `simultaneous` spans a row's responses."""
    names = response_names(fits)
    if len(fits) == 1 or not scalars.flag(simultaneous, "simultaneous"):
        return for_each_response(names, lambda position: make(position, level, simultaneous))

    is_joint = target == "response" and bands.share_their_rows(fits)
    level_of_each = level if is_joint else bands.bonferroni_level(level, len(fits))
    tables = for_each_response(names, lambda position: make(position, level_of_each, False))
    if is_joint:
        tables = list(map(bands.widened, fits, tables, bands.band_factors(fits, level)))
    for table in tables:
        table.attrs.update(level=float(level), simultaneous=True)
    return tables


def contrasts(
    fits: Fits,
    first: Sequence[NewCurves],
    second: Sequence[NewCurves],
    level: float,
    simultaneous: bool,
) -> pd.DataFrame:
    """Return the contrasts of all fits."""

    def make(position: int, level: float, simultaneous: bool) -> pd.DataFrame:
        fit = fits[position]
        return contrast_table(fit, first[position], second[position], level, simultaneous)

    return confidence_table(fits, make, level, simultaneous)


def effects(fits: Fits, windows: WindowsLike, level: float, simultaneous: bool) -> pd.DataFrame:
    """Return the effects of all fits."""

    def make(position: int, level: float, simultaneous: bool) -> pd.DataFrame:
        return effect_table(fits[position], windows, level, simultaneous)

    return confidence_table(fits, make, level, simultaneous)


def coefficients(fits: Fits, level: float, simultaneous: bool) -> pd.DataFrame:
    """Return the covariates' coefficients in all fits."""

    def make(position: int, level: float, simultaneous: bool) -> pd.DataFrame:
        return coefficient_table(fits[position], level, simultaneous)

    return confidence_table(fits, make, level, simultaneous)


def confidence_table(fits: Fits, make: MakeTable, level: float, simultaneous: bool) -> pd.DataFrame:
    """Return the confidence intervals that `make` gives for all fits, as one table."""
    return joined(tables_of_each(fits, make, level, simultaneous), response_names(fits))


def intervals_of_each(
    fits: Fits, new: Sequence[NewCurves], target: Target, level: float, simultaneous: bool
) -> list[pd.DataFrame]:
    """Return each fit's intervals for its version of the new curves."""

    def make(position: int, level: float, simultaneous: bool) -> pd.DataFrame:
        return interval_table(fits[position], new[position], target, level, simultaneous)

    return tables_of_each(fits, make, level, simultaneous, target)


def held_out_of_each(
    fits: Fits,
    targets: Sequence[Target],
    level: float,
    *,
    progress: bool = False,
    simultaneous: bool = False,
) -> list[dict[Target, pd.DataFrame]]:
    """Return each fit's cross-validated tables, by target."""
    if len(fits) == 1 or not simultaneous:
        return for_each_response(
            response_names(fits),
            lambda position: dict(
                held_out_tables(
                    fits[position], targets, level, progress=progress, bands=simultaneous
                )
            ),
        )

    # The two targets get their bands in different ways, and so need different levels.
    tables_by_target = [_held_out_bands(fits, target, level, progress) for target in targets]
    return [
        dict(zip(targets, tables, strict=True)) for tables in zip(*tables_by_target, strict=True)
    ]


def unusual_for_any(fits: Fits, new: Sequence[NewCurves | None]) -> pd.DataFrame:
    """Return the largest T² and Q that any fit gives each curve.

    Where the fits have different training rows, there is a row for each curve and response.
    """
    tables = [unusual_table(fit, curves) for fit, curves in zip(fits, new, strict=True)]
    if len(fits) == 1 or not have_same_rows(tables):
        return joined(tables, response_names(fits))

    table = tables[0].copy()
    for name in ("t2", "q", "unusual"):
        table[name] = np.max([each[name] for each in tables], axis=0)
    reasons = [each["reason"] for each in tables if "reason" in each]
    if reasons:
        table["reason"] = [max(of_curve, key=len) for of_curve in zip(*reasons, strict=True)]
    return table


def importance_of_all(fits: Fits, progress: bool) -> pd.DataFrame:
    """Return what each curve adds in each fit."""
    names = response_names(fits)
    return joined(for_each_response(names, lambda i: importance_table(fits[i], progress)), names)


def slope_test_for_any(fits: Fits) -> SlopeTest:
    """Test that the curve matters for no response."""
    return _test_for_any(fits, slope_test_of)


def linearity_for_any(fits: Fits) -> LinearityTest:
    """Test that every response is linear in the curve."""
    return _test_for_any(fits, linearity_of)


def description_of_all(fits: Fits) -> Text:
    """Return the description of each fit."""
    return _in_turn(fits, description)


def summary_of_all(fits: Fits, level: float) -> Text:
    """Return the summary of each fit."""
    level = scalars.probability(level, "level", 0.95)
    return _in_turn(fits, lambda fit: summary(fit, level))


def _test_for_any(fits: Fits, test_of: Callable[[FittedModel], Test]) -> Test:
    """Join the fits' tests by Bonferroni's bound."""
    names = response_names(fits)
    tests = for_each_response(names, lambda position: test_of(fits[position]))
    if len(fits) == 1:
        return tests[0]
    strongest = min(tests, key=lambda test: (test.pvalue, -test.statistic))
    return replace(
        strongest,
        pvalue=min(len(tests) * strongest.pvalue, 1.0),
        by_response=tuple(zip(names, (test.pvalue for test in tests), strict=True)),
    )


def _held_out_bands(fits: Fits, target: Target, level: float, progress: bool) -> list[pd.DataFrame]:
    def make(position: int, level: float, _: bool) -> pd.DataFrame:
        return held_out_tables(fits[position], [target], level, progress=progress)[target]

    return tables_of_each(fits, make, level, True, target)


def _in_turn(fits: Fits, describe: Callable[[FittedModel], Text]) -> Text:
    texts = for_each_response(response_names(fits), lambda position: describe(fits[position]))
    if len(fits) == 1:
        return texts[0]
    heading = f"{len(fits)} responses, each fitted alone on the curves that have it."
    return Text("\n\n".join([heading, *texts]))
