"""What the page of `report` shows."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from btsinflrm.display import estimates
from btsinflrm.display.pages import versions, write_page
from btsinflrm.display.pictures import MOST_PANELS, new_axes, picture_of
from btsinflrm.estimators import predictions
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.calibration import Calibration, NewCurves
from btsinflrm.estimators.held_out import attainable_targets, held_out
from btsinflrm.estimators.predictions import Tables, flat
from btsinflrm.estimators.summary import cautions, facts
from btsinflrm.inputs.grid import segments
from btsinflrm.inputs.names import listing

_WIDTH, _HEIGHT = 4.8, 3.6  # inches: small, so that text can be read on a phone
_MOST_CURVES = 150


def write_report(
    model: CurveEstimator,
    path: Path,
    new: NewCurves | None,
    level: float,
    notes: str,
    shown: Tables | None = None,
    progress: bool = False,
) -> None:
    """`shown` are the intervals to list, where the caller has them already."""
    fitted = model.fitted()
    training, targets = fitted.training, attainable_targets(fitted, level)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        reusable = new is None and shown is not None and list(shown) == targets
        held = shown if reusable and shown else held_out(fitted, targets, level, progress)
    if shown is None:
        shown = (
            held if new is None else {t: fitted.intervals(new, t, level, False) for t in targets}
        )
    errors, test = predictions.held_out_errors(fitted, held), model.test()
    checked = {"fitted": model.unusual()} | ({} if new is None else {"new": fitted.unusual(new)})
    odd = {kind: table.index[table.unusual] for kind, table in checked.items()}
    doubts = [*cautions(fitted), *dict.fromkeys(str(own.message) for own in caught)]
    if len(odd.get("new", ())):
        doubts.append(f"Do not trust the intervals of these unusual curves: {listing(odd['new'])}.")
    write_page(
        path,
        "fit.html",
        title=f"Predicting {training.response} from curves",
        headline=[*predictions.describe_errors(errors), f"{test}."],
        cautions=doubts,
        facts=facts(fitted),
        notes=notes,
        curves=_curves(fitted),
        held_out=_held_out(held),
        errors=errors,
        test=str(test),
        level=f"{100 * level:g}%",
        scale=fitted.family.scale_name,
        coefficients=flat(model.coefficients(level), "covariate") if training.covariates else None,
        **_effects(model, level),
        together="all windows" if training.points is None else "all responses of a window",
        unusual={
            f"Unusual {kind} curves": _unusual(table, kind) for kind, table in checked.items()
        },
        unusual_names=[
            f"Unusual {kind} curves: {listing(own) or 'none'}." for kind, own in odd.items()
        ],
        meanings=predictions.meanings(fitted, shown),
        new={} if new is None else {"The new curves' intervals": picture(shown, _WIDTH)},
        intervals=flat(predictions.side_by_side(shown)),
        versions=versions("numpy", "scipy", "scikit-learn", "pandas"),
    )


def picture(tables: Tables, width: float = 6.8) -> Any:
    *inner, outer = tables.values()
    return picture_of(outer, inner[0] if inner else None, width)


def _axes() -> Any:
    return new_axes(_WIDTH, _HEIGHT)[0]


def _curves(model: Calibration) -> dict[str, Any]:
    sample = model.training.sample
    rows = slice(None, None, -(-len(sample.y) // _MOST_CURVES))
    drawn = {"The curves": sample.weighted[rows]}
    if model.preprocessing.steps and model.data.curves.shape[1] == len(sample.grid):
        drawn["After preprocessing"] = model.data.curves[rows]
    some = f" (one in {rows.step})" if rows.step > 1 else ""
    figures = {}
    for title, weighted in drawn.items():
        ax = _axes()
        for run in segments(sample.grid):
            curves = (weighted / sample.root_weights)[:, run].T
            ax.plot(sample.grid[run], curves, color="C0", lw=0.5, alpha=0.4, rasterized=True)
        ax.set(title=title + some, xlabel="Point of the curve")
        figures[title] = ax.figure
    return figures


def _held_out(tables: Tables) -> dict[str, Any]:
    table = list(tables.values())[-1]
    figures = {"Held-out predictions against measurements": picture(tables, _WIDTH)}
    ax, residuals = _axes(), table.measured - table.estimate
    several = table.index.nlevels == 2 and len(table.index.unique(1)) <= MOST_PANELS
    if several:  # in their own units, they could not share an axis
        x, residuals = (
            c / residuals.groupby(level=1).transform("std") for c in (table.estimate, residuals)
        )
        x = x - x.groupby(level=1).transform("mean")
    ax.plot(
        x if several else table.estimate, residuals, "o", markersize=3, alpha=0.6, rasterized=True
    )
    ax.axhline(0, color="grey", linewidth=0.8)
    unit = ", standardised" if several else ""
    ax.set(xlabel=f"Predicted, held out{unit}", ylabel=f"Measured less predicted{unit}")
    ax.figure.set_figheight(4.2)
    return figures | {"Residuals against predictions": ax.figure}


def _effects(model: CurveEstimator, level: float) -> dict[str, Any]:
    fitted = model.fitted()
    if fitted.data.curves.shape[1] != len(fitted.training.sample.grid):
        return {"effects": {}}
    table, points = model.effects(10, level, simultaneous=True), fitted.training.points
    picked = [None] if points is None else points[:: -(-len(points) // MOST_PANELS)]
    figures = {
        f"Effects by window, {number}": estimates.effects(table, point, ax=_axes()).figure
        for number, point in enumerate(picked, 1)
    }
    return {
        "effects": figures,
        "effects_table": flat(table.drop(columns=["start", "end"]), "window"),
    }


def _unusual(table: pd.DataFrame, kind: str) -> Any:
    ax = estimates.unusual(table, ax=_axes())
    ax.set_title(ax.get_title().replace("curves", f"{kind} curves"))
    return ax.figure
