"""Upgrading a document of format 1 to format 2.

Format 1 named the classes and fields that the package then had, as
``{"record": "Training", "fields": {...}}``. Those names live on only here.
"""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.fitted.storage import schema
from btsinflrm.fitted.storage.labels import StoredLabels, encode_classes, encode_labels
from btsinflrm.inputs.doubts import first_copies

Fields: TypeAlias = dict[str, Any]

# Cross-validation as format 1 had it, whatever becomes of today's.
_N_FOLDS = 10
_MOST_UNITS_ONE_BY_ONE = 30


def upgraded(old: Fields) -> Fields:
    """Return the same model in format 2."""
    state, parameters = old["state"], old["parameters"]
    calibration = _fields(state["calibration_"], "Calibration")
    training = _fields(calibration["training"], "Training")
    sample = _fields(training["sample"], "Sample")
    if parameters["n_resamples"] != calibration["n_resamples"]:
        raise ValueError("it claims two numbers of resamples")

    input_names = state.get("feature_names_in_")
    return {
        "format": old["format"],
        "version": 2,
        "written_by": old["written_by"],
        "notes": state["notes_"],
        "options": {
            "missing": sample["policy"],
            "n_resamples": calibration["n_resamples"],
            "seed": calibration["seed"],
            "grid_was_given": parameters["grid"] is not None,
            "covariate_columns": parameters["covariate_columns"],
            "n_input_columns": state["n_features_in_"],
            "input_names": None if input_names is None else input_names["objects"],
        },
        "origin": {
            "n_rows_used": training["n_rows"],
            "dropped_labels": _labels(sample["dropped"]),
            "n_interpolated": sample["n_interpolated"],
            "n_zero_weights": 0,
            "groups_name": training["grouped_by"],
        },
        "rows": {
            "labels": _labels(sample["rows"]),
            "subjects": training["subjects"],
            "folds": _folds(training["subjects"], sample["weighted"]),
            "limit_folds": training["subjects"] % _N_FOLDS,
            "weights": None,
            "repeats": None,
        },
        "response": _response(training, sample["y"], state.get("classes_")),
        "covariates": [_covariate(record) for record in training["covariates"]["tuple"]],
        "fixed_columns": training["fixed"],
        "curves": [_curves(sample, _fields(calibration["preprocessing"], "Preprocessing"))],
        "joint_steps": [],
        "fits": [_fit(_fields(calibration["fit"], "Fit"), calibration["converged"])],
        "fit_to_repeats": None,
        "check_values": old["check"],
    }


def _fields(record: Fields, name: str) -> Fields:
    if record["record"] != name:
        raise ValueError(f"it has {record['record']!r} where {name!r} belongs")
    return record["fields"]


def _folds(subjects: Ints, curves: Floats) -> Ints:
    """Return the folds that models of format 1 used, so that they keep their held-out numbers."""
    has_visits = subjects.max() + 1 < len(subjects)
    units = subjects if has_visits else pd.factorize(first_copies(curves))[0]
    return units if units.max() < _MOST_UNITS_ONE_BY_ONE else units % _N_FOLDS


def _response(training: Fields, y: Floats, classes: Any) -> schema.ResponseEntry:
    if isinstance(classes, dict):
        classes = np.array(classes["objects"], dtype=object)
    points = training["points"]
    return {
        "name": training["response"],
        "family": training["family"],
        "scale": "identity",
        "values": y.reshape(len(y), -1),
        "points": None if points is None else _labels(points),
        "classes": None if classes is None else encode_classes(classes),
    }


def _covariate(record: Fields) -> schema.CovariateEntry:
    covariate = _fields(record, "Covariate")
    categories = covariate["categories"]
    return {
        "name": covariate["name"],
        "categories": None if categories is None else categories["tuple"],
        "centre": covariate["centre"],
    }


def _curves(sample: Fields, preprocessing: Fields) -> Fields:
    """Format 1 held the curves times the quadrature weights, which were not a step."""
    weighted, root_widths = sample["weighted"], sample["root_weights"]
    if weighted.shape[1:] != root_widths.shape:
        raise ValueError("its curves do not suit its grid")
    steps = [_step(_fields(record, "Step")) for record in preprocessing["steps"]["tuple"]]
    steps.append({"kind": "quadrature", "settings": {}, "arrays": {"root_widths": root_widths}})
    return {
        "name": None,
        "layout": "dense",
        "grid": sample["grid"],
        "column_labels": None if sample["columns"] is None else _labels(sample["columns"]),
        "values": weighted / root_widths,
        "steps": steps,
    }


def _step(step: Fields) -> schema.StepEntry:
    kind, *numbers = step["name"].split(":")
    setting_names = {
        "snv": [],
        "msc": [],
        "detrend": ["degree"],
        "savgol": ["window", "degree", "derivative"],
    }[kind]
    return {
        "kind": kind,
        "settings": dict(zip(setting_names, map(int, numbers), strict=True)),
        "arrays": {"reference": step["reference"]} if kind == "msc" else {},
    }


def _fit(fit: Fields, converged: bool) -> schema.FitEntry:
    design, responses = _fields(fit["design"], "Design"), _fields(fit["responses"], "Responses")
    subjects = _fields(design["subjects"], "Subjects")
    if not 0 <= subjects["codes"].max() < len(subjects["codes"]):
        raise ValueError("it claims more subjects than rows")
    return {
        "correlation": subjects["correlation"],
        "root_weights": design["root_weights"],
        "mean": design["mean"],
        "q": design["q"],
        "r": design["triangle"],
        "q_t_x": design["explained"],
        "u": design["u"],
        "s": design["s"],
        "v_t": design["vt"],
        "response_centre": responses["centre"],
        "response_components": responses["components"],
        "response_rotation": responses["rotation"],
        "shrinkages": [_shrinkage(record) for record in fit["parts"]["tuple"]],
        "converged": converged,
    }


def _shrinkage(record: Fields) -> schema.ShrinkageEntry:
    part = _fields(record, "Shrinkage")
    return {
        "factors": part["kept"],
        "scores": part["scores"],
        "noise_variance": part["noise"],
        "within_variances": part["within"],
        "outside_variance": part["outside"],
        "between_loadings": part["between"],
        "evidence": part["evidence"],
    }


def _labels(old: Fields) -> StoredLabels:
    """Format 1 kept dates, numbers and text, and had turned labels of other types into text."""
    if "dates" in old:
        dates = pd.DatetimeIndex(old["dates"], name=old["name"])
        if old["zone"]:
            dates = dates.tz_localize("UTC").tz_convert(old["zone"])
        return encode_labels(dates)

    values, names = old["labels"], old["names"]
    if isinstance(values, list):
        values = [_label(value) for value in values]
    if len(names) > 1:
        return encode_labels(pd.MultiIndex.from_tuples(values, names=names))
    return encode_labels(pd.Index(values, name=names[0], tupleize_cols=False))


def _label(value: object) -> object:
    return tuple(map(_label, value["tuple"])) if isinstance(value, dict) else value
