"""The tables of ``btsinflrm predict --show`` that are for several curves, or for sparse ones."""

import argparse
import sys
from functools import partial
from typing import NoReturn

import pandas as pd

from btsinflrm import plots
from btsinflrm._options import BandTarget
from btsinflrm.cli.gaps import curves_of
from btsinflrm.cli.showing import Shown, by_first_label
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.core import intakes
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.reading import CurveData, CurveSet
from btsinflrm.reading.curve_names import known_name, option_for


def check_flags(arguments: argparse.Namespace) -> None:
    """Refuse flags that do not go with ``--show``, before a long read."""
    if arguments.show == "importance" and arguments.plot:
        raise ValueError("--show importance has no figure; leave out --plot.")
    if arguments.reconstruct and arguments.show != "reconstruction":
        raise ValueError("--reconstruct goes with --show reconstruction.")
    if arguments.show == "reconstruction" and (arguments.simultaneous or arguments.group):
        flag = "--simultaneous" if arguments.simultaneous else "--group"
        raise ValueError(f"--show reconstruction has a band for each unit; leave out {flag}.")


def settle_windows(estimator: CurveEstimator, arguments: argparse.Namespace) -> None:
    """Spell the curves of ``--windows`` as the model does, and refuse ends that name none."""
    names = [part.name for part in intakes(estimator)[0].training.parts if part.name]
    windows = arguments.windows
    if isinstance(windows, dict) and not names and len(windows) == 1:
        [arguments.windows] = windows.values()  # a model of one curve keeps no name
    elif isinstance(windows, dict):
        arguments.windows = {known_name(name, names) or name: windows[name] for name in windows}
    elif isinstance(windows, list) and len(names) > 1 and arguments.show == "effects":
        example = option_for(names[0], "windows", "START:END")
        raise ValueError(f"Each curve has a grid of its own; say which is meant, as in {example}.")


def shown_importance(estimator: CurveEstimator) -> Shown:
    """Return each curve's weight, and the error without it."""
    if len(intakes(estimator)[0].training.parts) < 2:
        raise ValueError("--show importance compares several curves; repeat --curves or --value.")
    table = estimator.importance(progress=sys.stderr.isatty())
    explanation = (
        f"error_without is the cross-validated {table.attrs['error']} without a curve, and rise is "
        "how much larger that is, such as 0.2 for 20%. lower to upper: "
        f"{table.attrs['level']:.0%} confidence intervals for the rise. Two curves that tell the "
        "same can both show no rise, though one of them is needed."
    )
    return Shown(table, "curve", [explanation], _no_figure, second_name="response")


def shown_reconstruction(
    estimator: CurveEstimator, rows: CurveData | CurveSet | None, arguments: argparse.Namespace
) -> Shown:
    """Return the curve of each unit of `rows`, with its band."""
    if not any(part.is_sparse for part in intakes(estimator)[0].training.parts):
        raise ValueError("--show reconstruction is for a model that was fitted with --sparse.")
    if rows is None:
        raise ValueError("A saved model keeps no observations to show; give their file as --new.")
    curves = _chosen_curves(rows, arguments)

    is_for_observations = arguments.target in ("response", "measurement")
    target: BandTarget = "observation" if is_for_observations else "curve"
    tables = {
        name: estimator.reconstruct(visits, arguments.level, target=target, curve=name or None)
        for name, visits in curves.items()
    }
    first_name = next(iter(curves))
    draw = partial(plots.reconstruction, tables[first_name], curves[first_name])

    quantity = "a new observation of each unit" if is_for_observations else "each unit's own curve"
    explanation = (
        f"lower to upper: {100 * arguments.level:g}% intervals for {quantity}, at each time on its "
        "own."
    )
    table = pd.concat(tables).rename_axis(["curve", "id", "time"])
    if len(tables) == 1:
        table = table.droplevel("curve")
    return Shown(by_first_label(table), str(table.index.names[0]), [explanation], draw)


def _chosen_curves(
    rows: CurveData | CurveSet, arguments: argparse.Namespace
) -> dict[str, SparseCurves]:
    curves = {
        name: curve for name, curve in curves_of(rows).items() if isinstance(curve, SparseCurves)
    }
    if arguments.reconstruct and isinstance(rows.X, dict):
        name = known_name(arguments.reconstruct, curves)
        if name is None:
            raise ValueError(f"--reconstruct must be among the sparse curves, {listing(curves)}.")
        return {name: curves[name]}
    if arguments.plot and len(curves) > 1:
        raise ValueError(f"--plot draws one of {listing(curves)}; choose it with --reconstruct.")
    return curves


def _no_figure() -> NoReturn:
    raise AssertionError("check_flags refuses --plot")
