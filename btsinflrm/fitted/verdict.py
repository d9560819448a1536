"""The verdict on a model: how well it predicts, and whether its intervals are of use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from btsinflrm.fitted.accuracy import judged_responses
from btsinflrm.fitted.baselines import HeldOutRows, covariate_predictions
from btsinflrm.fitted.findings import Finding, number
from btsinflrm.fitted.gains import Predictions, gain_findings
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.tables import Tables
from btsinflrm.fitted.validation.record import ResponseValidation
from btsinflrm.fitted.widths import width_findings


@dataclass(frozen=True)
class Verdict:
    """What cross-validation, and any validation, shows of one fit."""

    findings: tuple[Finding, ...]

    @property
    def sentences(self) -> list[str]:
        """Each finding as a short paragraph."""
        return [str(finding) for finding in self.findings]


def verdict_of(
    model: FittedModel, held_out: Tables, validations: Sequence[ResponseValidation] = ()
) -> Verdict:
    """Judge a fit by its tables from `held_out_tables`, for either target or both.

    A validation that the model fails comes first, since it overrules the rest.
    """
    training = model.training
    table = held_out["response"] if "response" in held_out else held_out["mean"]
    rows = HeldOutRows.of(model, table)
    measured = training.response.values[rows.positions]
    estimates, lower, upper = (
        table[name].to_numpy().reshape(measured.shape) for name in ("estimate", "lower", "upper")
    )
    from_covariates = covariate_predictions(model, rows) if training.covariates else None

    findings = []
    if training.origin.scans_doubt:
        evidence = (
            "Some rows may be scans of one sample, which would let cross-validation predict a "
            "sample from itself. Say which rows belong together, and fit again."
        )
        findings.append(Finding("poor", "What follows may be too good.", evidence))
    for name, columns in judged_responses(training.response):
        if not np.ptp(measured[:, columns], axis=0).any():
            evidence = "It has one value in all the rows that cross-validation could predict."
            findings.append(Finding("note", f"The predictions of {name} are not judged.", evidence))
            continue
        predictions = Predictions(
            name=name,
            rows=rows,
            measured=measured[:, columns],
            estimates=estimates[:, columns],
            lower=lower[:, columns],
            upper=upper[:, columns],
            from_covariates=None if from_covariates is None else from_covariates[:, columns],
        )
        findings += gain_findings(training.response, predictions)
        findings += width_findings(model, predictions, table.attrs)
    findings += reservations(model, rows)

    failures = [finding_of_validation(result) for result in validations if result.holds is False]
    others = [finding_of_validation(result) for result in validations if result.holds is not False]
    return Verdict((*failures, *findings, *others))


def finding_of_validation(result: ResponseValidation) -> Finding:
    evidence = f"{_validation_accuracy(result)} {result.verdict}"
    if result.n_repeated and result.holds:
        evidence += (
            f" But {result.n_repeated} of the test curves repeat training curves, which flatters "
            "the model."
        )
    if result.holds is False:
        return Finding(
            "poor",
            "The model fails its validation.",
            f"{evidence} The results of cross-validation, below, are for the training data only.",
        )
    if result.holds is None:
        return Finding("limited", "The validation is inconclusive.", evidence)
    return Finding("note", "The validation does not refute the model.", evidence)


def _validation_accuracy(result: ResponseValidation) -> str:
    """Give the error that the first finding gives for cross-validation, to compare with it."""
    estimates = result.metrics["estimate"]
    if result.confusion is None:
        accuracy = f"the RMSE of {result.name} is {number(estimates['rmse'])}"
    else:
        accuracy = (
            f"the log loss is {number(estimates['log_loss'])}, and the likelier class is right "
            f"for {estimates['accuracy']:.1%}"
        )
    return f"On {result.n_curves} test curve{'' if result.n_curves == 1 else 's'}, {accuracy}."


def reservations(model: FittedModel, rows: HeldOutRows) -> list[Finding]:
    """Say where the figures are for something other than a plain row of the user's."""
    training = model.training
    remarks = []
    if len(rows.positions) < training.n_rows:
        remarks.append(
            f"They are for the {len(rows.positions)} of {training.n_rows} curves that "
            "cross-validation could predict."
        )
    if training.origin.n_rows > training.n_rows:
        remarks.append("They are for averages of replicate scans; a single scan may do worse.")
    if training.weights is not None:
        remarks.append("Errors and spreads are weighted by the sample weights.")
    if not remarks:
        return []
    return [Finding("note", "About these figures:", " ".join(remarks))]
