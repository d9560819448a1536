"""Storing and restoring the training curves of each kind, and each one's steps."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd

from btsinflrm._types import Floats
from btsinflrm.engine.sparse.sums import SUMS_PER_KNOT
from btsinflrm.features.catalogue import STEP_CLASSES
from btsinflrm.features.chain import Features
from btsinflrm.features.joining import Branch, Joining
from btsinflrm.features.reconstruction import Reconstruction
from btsinflrm.features.step import Step, StoredStep
from btsinflrm.fitted.kept_scans import KeptScans
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.storage import choices, schema
from btsinflrm.fitted.storage.labels import decode_labels, encode_labels
from btsinflrm.fitted.storage.shapes import ANY, shaped
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.knots import FEWEST_KNOTS, MOST_KNOTS
from btsinflrm.inputs.parts import Part, Timing
from btsinflrm.inputs.sparse_tables import ColumnNames
from btsinflrm.inputs.times import TimeKind, TimeScale
from btsinflrm.inputs.units import Units

LAYOUTS = ("dense", "sparse")
STEP_KINDS = (*STEP_CLASSES, Reconstruction.kind)


def curve_entries(model: FittedModel) -> list[schema.CurveEntry]:
    """Return the training curves."""
    return [_curve_entry(branch.part, model.training) for branch in model.branches]


def branch_entries(model: FittedModel) -> list[schema.BranchEntry]:
    """Return each curve's fitted steps."""
    entries: list[schema.BranchEntry] = []
    for branch, choice in zip(model.branches, model.preprocessing_choices, strict=True):
        first_steps = [] if branch.reconstruction is None else [branch.reconstruction]
        entries.append(
            {
                "steps": [_step_entry(step) for step in (*first_steps, *branch.features.steps)],
                "preprocessing_choice": choices.preprocessing_choice_entry(choice),
                "spread": branch.spread,
                "weight": branch.weight,
            }
        )
    return entries


def parts_from(entries: list[schema.CurveEntry]) -> list[Part]:
    """Return a part for each curve, even for a plain table."""
    names = [entry["name"] for entry in entries]
    are_named = all(isinstance(name, str) for name in names) and len(set(names)) == len(names)
    if not entries or not (are_named or names == [None]):
        raise ValueError("its curves do not have a name each")
    parts: list[Part] = []
    for entry in entries:
        parts.append(_part(entry, first_column=parts[-1].columns.stop if parts else 0))
    return parts


def values_from(entries: list[schema.CurveEntry]) -> Floats:
    """Return the training curves side by side."""
    return _side_by_side([entry["values"] for entry in entries])


def scans_from(entries: list[schema.CurveEntry], n_rows: int) -> KeptScans | None:
    """Return the single scans, with those of all curves side by side."""
    first = entries[0]["scans"]
    if first is None:
        return None
    blocks = []
    for entry in entries:
        assert entry["scans"] is not None
        blocks.append(shaped(entry["scans"]["values"], ANY, entry["values"].shape[1]))
    curves = _side_by_side(blocks)
    rows = shaped(first["rows"], len(curves), kinds="i")
    counts = shaped(first["counts"], n_rows)
    are_training_rows = len(rows) > 0 and rows[0] >= 0 and rows[-1] < n_rows
    if not (are_training_rows and (np.diff(rows) >= 0).all() and (counts > 0).all()):
        raise ValueError("its scans do not suit its training curves")
    return KeptScans(counts=counts, curves=curves, rows=rows)


def features_from(entries: list[schema.BranchEntry], training: TrainingSet) -> tuple[Features, int]:
    """Return the steps before any kernel, and the number of columns that they give."""
    if not training.parts:
        (entry,) = entries
        features = Features(tuple(map(_step, entry["steps"])))
        return features, _n_columns(features, training.curves.grid)
    branches = tuple(_branch(*pair) for pair in zip(entries, training.parts, strict=True))
    return Features((Joining(branches),)), sum(branch.n_columns for branch in branches)


def _curve_entry(part: Part, training: TrainingSet) -> schema.CurveEntry:
    scans: schema.ScansEntry | None = None
    if (kept := training.scans) is not None:
        scans = {"counts": kept.counts, "values": kept.curves[:, part.columns], "rows": kept.rows}
    return {
        "name": part.name,
        "layout": "sparse" if part.is_sparse else "dense",
        "grid": part.grid,
        "column_labels": None if part.labels is None else encode_labels(part.labels),
        "point_unit": part.units.points,
        "value_unit": part.units.values,
        "timing": None if part.timing is None else _timing_entry(part.timing),
        "values": training.curves.values[:, part.columns],
        "scans": scans,
    }


def _timing_entry(timing: Timing) -> schema.TimingEntry:
    start = timing.start
    return {
        "kind": timing.scale.kind,
        "start": None if start is None else encode_labels(pd.DatetimeIndex([start])),
        "centre": timing.centre,
        "names": [str(name) for name in timing.names],
    }


def _step_entry(step: Step) -> schema.StepEntry:
    stored = step.stored()
    return {"kind": stored.kind, "settings": dict(stored.settings), "arrays": dict(stored.arrays)}


def _part(entry: schema.CurveEntry, first_column: int) -> Part:
    if not all(isinstance(unit, str | None) for unit in (entry["point_unit"], entry["value_unit"])):
        raise ValueError("its units are not text")
    n_columns, labels = shaped(entry["values"], ANY, ANY).shape[1], entry["column_labels"]
    is_sparse = entry["layout"] == "sparse"
    grid = shaped(entry["grid"], n_columns // SUMS_PER_KNOT if is_sparse else n_columns)
    part = Part(
        name=entry["name"],
        grid=grid,
        labels=None if labels is None else decode_labels(labels, len(grid)),
        units=Units(entry["point_unit"], entry["value_unit"]),
        columns=slice(first_column, first_column + n_columns),
    )
    if not is_sparse:
        return part
    are_knots = FEWEST_KNOTS <= len(grid) <= MOST_KNOTS and (np.diff(grid) > 0).all()
    if entry["timing"] is None or not are_knots or n_columns % SUMS_PER_KNOT:
        raise ValueError("its sparse curve has no times")
    return replace(part, timing=_timing(entry["timing"]))


def _timing(entry: schema.TimingEntry) -> Timing:
    start = None if entry["start"] is None else decode_labels(entry["start"], 1)[0]
    for kind in get_args(TimeKind):
        if kind == entry["kind"] and (kind == "dates") == isinstance(start, pd.Timestamp):
            names = ColumnNames(*map(str, entry["names"]))
            return Timing(TimeScale(kind, start), float(entry["centre"]), names)
    raise ValueError("its sparse curve has times of no known kind")


def _branch(entry: schema.BranchEntry, part: Part) -> Branch:
    steps, reconstruction = entry["steps"], None
    if part.timing is not None:
        reconstruction, steps = Reconstruction.restored(_stored_step(steps[0])), steps[1:]
        shaped(reconstruction.population.mean, len(part.grid))
        if reconstruction.centre != part.timing.centre:
            raise ValueError("its sparse curve has two centres")
    if not (entry["spread"] > 0 and entry["weight"] > 0):
        raise ValueError("it has a curve whose weight is not positive")
    features = Features(tuple(map(_step, steps)))
    n_columns = _n_columns(features, part.grid)
    return Branch(part, reconstruction, features, n_columns, entry["spread"], entry["weight"])


def _stored_step(entry: schema.StepEntry) -> StoredStep:
    return StoredStep(entry["kind"], entry["settings"], entry["arrays"])


def _step(entry: schema.StepEntry) -> Step:
    return STEP_CLASSES[entry["kind"]].restored(_stored_step(entry))


def _n_columns(features: Features, grid: Floats) -> int:
    grid_after = features.grid_after(grid)
    assert grid_after is not None  # only a user's transformer loses it, and none is stored
    return len(grid_after)


def _side_by_side(blocks: list[Floats]) -> Floats:
    return blocks[0] if len(blocks) == 1 else np.hstack(blocks)
