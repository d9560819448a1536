"""What changes the mean response: contrasts of curves, coefficients, and effects by window."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from btsinflrm.display.tables import label_text, units_as_attrs
from btsinflrm.features.covariates import term_names
from btsinflrm.features.joining import Branch, matrix_columns
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.own_effects import own_ends
from btsinflrm.fitted.tables import linear_table
from btsinflrm.fitted.windows import WindowsLike, points_of_windows, windows_by_curve
from btsinflrm.inputs.parts import naming


def contrast_table(
    model: FittedModel, first: NewCurves, second: NewCurves, level: float, simultaneous: bool
) -> pd.DataFrame:
    """Return each curve of `first` less its partner in `second`. Either may be a single curve."""
    are_paired = np.array_equal(first.retained, second.retained)
    has_single_side = len(first.retained) == 1 or len(second.retained) == 1
    if not (are_paired or has_single_side):
        raise ValueError(
            f"X_a has {len(first.labels)} usable curves and X_b {len(second.labels)}, which do not "
            "all have a partner. Give them in complete pairs, or a single curve on one side."
        )
    first_names, second_names = np.broadcast_arrays(
        [label_text(label) for label in first.labels],
        [label_text(label) for label in second.labels],
    )
    labels = pd.Index([f"{a} - {b}" for a, b in zip(first_names, second_names, strict=True)])
    return linear_table(
        model,
        model.features.differences(first.matrix, second.matrix),
        first.fixed - second.fixed,
        labels=labels,
        level=level,
        simultaneous=simultaneous,
    )


def coefficient_table(model: FittedModel, level: float, simultaneous: bool) -> pd.DataFrame:
    """Return the coefficient of each covariate's fixed columns."""
    terms = pd.Index(term_names(model.training.covariates), name="covariate")
    if terms.empty:
        raise ValueError("The model has no covariates; give covariates= to fit. See effects().")
    no_curves = np.zeros((len(terms), len(model.fit.design.mean_curve)))
    one_term_each = np.eye(len(terms) + 1)[1:]
    return linear_table(
        model, no_curves, one_term_each, labels=terms, level=level, simultaneous=simultaneous
    )


def effect_table(
    model: FittedModel, windows: WindowsLike, level: float, simultaneous: bool
) -> pd.DataFrame:
    """Return the mean of the slope over each window, with the window's `start` and `end`."""
    model.require_linear("effects by window")
    by_curve = windows_by_curve(windows, [branch.part.name for branch in model.branches])
    n_columns = len(model.fit.design.mean_curve)
    matrices, tables_of_ends, units, blocks = [], [], {}, []
    for branch, columns in zip(model.branches, matrix_columns(model.branches), strict=True):
        if (name := branch.part.name) in by_curve:
            with naming(name):
                block, ends = _window_rows(branch, by_curve[name])
            matrices.append(np.pad(block, [(0, 0), (columns.start, n_columns - columns.stop)]))
            tables_of_ends.append(ends)
            blocks.append((columns, block))
            units[name] = asdict(branch.part.units)  # plain, since to_parquet stores attrs

    matrix, ends = np.vstack(matrices), pd.concat(tables_of_ends)
    no_covariates = np.zeros((len(matrix), model.training.fixed.shape[1]))
    table = linear_table(
        model, matrix, no_covariates, labels=ends.index, level=level, simultaneous=simultaneous
    )
    n_responses = model.training.response.values.shape[1]
    if len(model.branches) > 1:
        _stretch_to_own_fits(table, model, blocks)
    for column in ends:
        table[column] = ends[column].to_numpy().repeat(n_responses)
    table.attrs.update(units_as_attrs(units))
    return table


def _stretch_to_own_fits(
    table: pd.DataFrame, model: FittedModel, blocks: list[tuple[slice, Floats]]
) -> None:
    """Let each interval hold that of its curve's own fit too. `blocks` follow the table."""
    lower, upper = (table[end].to_numpy(copy=True) for end in ("lower", "upper"))
    level, simultaneous, start = table.attrs["level"], table.attrs["simultaneous"], 0
    for columns, windows in blocks:
        rows = slice(start, start + len(windows) * model.training.response.values.shape[1])
        start = rows.stop
        if (ends := own_ends(model, columns, windows, level, simultaneous)) is not None:
            lower[rows] = np.minimum(lower[rows], ends[0].ravel())
            upper[rows] = np.maximum(upper[rows], ends[1].ravel())
    table["lower"], table["upper"] = lower, upper


def has_effects(model: FittedModel) -> bool:
    """Say whether the model has a slope function, on the grid of every curve."""
    return not model.is_curved and all(each.grid_after is not None for each in model.branches)


def _window_rows(branch: Branch, windows: int | ArrayLike) -> tuple[Floats, pd.DataFrame]:
    """Return a curve's columns of the matrix for each window, and the windows' ends by label."""
    grid, root_widths = branch.grid_after, branch.features.root_widths
    if grid is None or root_widths is None:
        raise ValueError("effects needs the grid, but preprocess changes the number of points.")
    members = points_of_windows(grid, windows)

    # A curve of 1 / (the window's length) inside the window, and 0 outside, gives that mean.
    rows = np.zeros((len(members), len(grid)))
    for row, points in zip(rows, members, strict=True):
        row[points] = root_widths[points] / (root_widths[points] ** 2).sum()

    ends = np.array([(grid[points].min(), grid[points].max()) for points in members])
    # Six digits do not tell apart the points of every grid, such as times in seconds since 1970.
    are_distinct = len({f"{end:g}" for end in ends.flat}) == len(set(ends.flat))
    digits = 6 if are_distinct else 15
    names = [f"{start:.{digits}g} to {end:.{digits}g}" for start, end in ends]
    table = pd.DataFrame(ends, pd.Index(names, name="window"), ["start", "end"])
    if (curve := branch.part.name) is not None:
        table = table.add_prefix(f"{curve}: ", axis=0).rename_axis("window").assign(curve=curve)
    return rows * branch.multiplier, table
