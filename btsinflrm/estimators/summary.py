"""A fitted model in words."""

from dataclasses import dataclass

import numpy as np

from btsinflrm.estimators.calibration import Calibration
from btsinflrm.estimators.training import Training, too_few
from btsinflrm.inputs.doubts import repeats
from btsinflrm.inputs.missing import unreliable_filling
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.wording import Text, describe_sample


@dataclass(frozen=True)
class SlopeTest:
    """The bootstrap test that the curve does not matter, given the covariates."""

    statistic: float
    pvalue: float
    n_resamples: int
    given_covariates: bool

    def __str__(self) -> str:
        given = ", given the covariates" if self.given_covariates else ""
        least = self.pvalue < 1.5 / (self.n_resamples + 1)
        floor = f" (the least that {self.n_resamples} resamples can give)" if least else ""
        return f"Does the curve matter{given}? p = {self.pvalue:.3g}{floor}"

    def _repr_html_(self) -> str:
        return Text(self)._repr_html_()


def cautions(model: Calibration) -> list[str]:
    """What fitting warned of, for a reader who did not see it."""
    training = model.training
    found = [
        "" if model.converged else "The fit did not converge, so its intervals may be wrong.",
        too_few(training.n_subjects, training.fixed.shape[1], "independent curves"),
        repeats(training.sample) if training.grouped_by is None else "",
        unreliable_filling(
            training.sample.n_interpolated / (training.n_rows * len(training.sample.grid)), "X"
        ),
    ]
    return [text for text in found if text]


def facts(model: Calibration) -> dict[str, str]:
    training, subjects = model.training, model.fit.design.subjects
    found = {"Data": describe_sample(training.sample), "Response": _response(training)}
    notes = []
    if training.n_rows > len(training.subjects):
        notes.append(f"replicate scans averaged, from {training.n_rows} rows")
    if training.has_visits:
        notes.append(f"repeated visits have a working correlation of {subjects.correlation:g}")
    if notes:
        found["Subjects"] = "; ".join([str(subjects.count), *notes])
    if training.covariates:
        found["Covariates"] = ", ".join(
            c.name + (f" (against {c.categories[0]})" if c.categories else "")
            for c in training.covariates
        )
    if model.preprocessing.steps:
        found["Preprocessing"] = ", then ".join(model.preprocessing.names)
    used = np.max(model.fit.kept.sum(axis=1))
    found["Fit"] = f"{used:.1f} effective components of {len(model.fit.design.s)}" + (
        "" if model.converged else "; IT DID NOT CONVERGE"
    )
    return found


def _response(training: Training) -> str:
    if training.family == "binomial":
        (first, second), count = training.classes, int(training.y.sum())
        return (
            f"{training.response}: the probability of {second!r} ({count} curves), against "
            f"{first!r} ({len(training.y) - count})"
        )
    if training.points is not None:
        return f"{len(training.points)} values for each curve: {listing(training.points)}"
    return training.response + (", a count" if training.family == "poisson" else "")
