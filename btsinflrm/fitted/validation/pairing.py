"""The curves of a test set, each with what was measured of it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.features.covariates import as_text
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.response import Response, require_positive
from btsinflrm.fitted.scoring import sampled
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.responses import ClassLabels


@dataclass(frozen=True)
class Pairs:
    """The complete rows of a test set, with declared scans averaged."""

    new: NewCurves
    curves: Floats  # before any preprocessing
    measured: Floats  # (curve, response); for classes, 1 marks the second one
    subjects: Ints  # numbered from 0
    remarks: tuple[str, ...]  # on rows that seem to be scans of one sample


def paired(model: FittedModel, observations: Observations, find_scans: bool) -> Pairs:
    """Pair curves with measurements, and refuse those that the model could never predict."""
    response = model.training.response
    used = observations.select(observations.is_used)
    assert used.responses is not None
    responses = used.responses
    if response.classes is not None:
        codes = _class_codes(responses.values, response, used.row_labels)
        used = replace(used, responses=replace(responses, values=codes))
    elif response.family.name == "poisson":
        _require_counts(responses.as_numbers(), used.row_labels)
    elif response.family.is_log_scale:
        require_positive(responses.as_numbers(), used.row_labels, "Or leave those rows out.")

    samples = sampled(model, used, find_scans=find_scans)
    measured = np.array(samples.measured, dtype=float)
    return Pairs(samples.new, samples.curves, measured, samples.subjects, samples.remarks)


def _class_codes(labels: ClassLabels, response: Response, rows: pd.Index) -> Floats:
    """Code the classes as in training. A file may give as "1" or 1.0 what the model knows as 1."""
    assert response.classes is not None
    label_of_row, distinct = pd.factorize(labels)
    code_of_label = {label: code for code, label in enumerate(response.classes.tolist())}
    code_of_text = {text: code for code, text in enumerate(response.class_names)}
    distinct_labels = distinct.tolist()
    distinct_codes = [
        code_of_label.get(label, code_of_text.get(text, np.nan))
        for label, text in zip(distinct_labels, as_text(distinct_labels), strict=True)
    ]
    codes = np.array(distinct_codes, dtype=float)[label_of_row]

    is_unknown = np.isnan(codes)
    if is_unknown.any():
        raise ValueError(
            f"The test set has the class(es) {listing(as_text(pd.unique(labels[is_unknown])))}, in "
            f"row(s) {listing(rows[is_unknown])}, but the model's classes are "
            f"{listing(response.class_names)}. Spell them as the model does, or leave those rows "
            "out."
        )
    return codes


def _require_counts(values: Floats, rows: pd.Index) -> None:
    is_negative = np.asarray((values.reshape(len(values), -1) < 0).any(axis=1))
    if is_negative.any():
        raise ValueError(
            f"Counts cannot be negative, but y is {values[is_negative].min():g} in row(s) "
            f"{listing(rows[is_negative])}. Correct them, or leave those rows out."
        )
