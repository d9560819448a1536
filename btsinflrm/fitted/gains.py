"""The part of a verdict that says how much better than a baseline the predictions are."""

from dataclasses import dataclass

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.fitted.accuracy import log_losses
from btsinflrm.fitted.baselines import CONFIDENCE, Comparison, HeldOutRows
from btsinflrm.fitted.findings import Finding, Grade, number, percent
from btsinflrm.fitted.response import Response

# An error as a share of the baseline's. For the RMSE, these are an RPD of 3 and of 1.5.
FAR_BETTER_BELOW = 1 / 3
BETTER_BELOW = 2 / 3
# With very many rows, even a gain of no consequence is beyond noise.
_NEGLIGIBLE_ABOVE = 0.99


@dataclass(frozen=True)
class Predictions:
    """The held-out results for one response or one response curve. Arrays are (row, point)."""

    name: str
    rows: HeldOutRows
    measured: Floats
    estimates: Floats
    lower: Floats
    upper: Floats
    from_covariates: Floats | None  # the estimates of a model without the curve

    @property
    def means(self) -> Floats:
        """The weighted mean of the measurements at each point; for classes, the second's share."""
        return np.average(self.measured, axis=0, weights=self.rows.weights)


def gain_findings(response: Response, predictions: Predictions) -> list[Finding]:
    """Compare the model with the mean, and then with its covariates alone."""
    are_classes = response.classes is not None
    against_mean = compared(predictions, predictions.means, are_classes)
    if are_classes:
        findings = [
            _probabilities_against_shares(predictions, against_mean),
            _classes_against_commonest(predictions, response.class_names),
        ]
    else:
        findings = [_against_mean(predictions, against_mean)]

    if predictions.from_covariates is not None:
        against_covariates = compared(predictions, predictions.from_covariates, are_classes)
        error_name = "log loss" if are_classes else "RMSE"
        finding = finding_against_covariates(predictions.name, against_covariates, error_name)
        # Covariates that only add noise are a weaker rival than the mean, and no test of the curve.
        are_useless = against_covariates.baseline_loss >= against_mean.baseline_loss
        if are_useless and finding.grade != "poor" and not against_mean.is_gain:
            finding = Finding(
                "note",
                "The covariates alone predict no better than always guessing.",
                f"Their {error_name} for {predictions.name} is "
                f"{number(against_covariates.baseline_loss)}, so any gain is the curve's.",
            )
        findings.append(finding)
    return findings


def compared(predictions: Predictions, baseline: Floats, are_classes: bool) -> Comparison:
    """Compare the log losses of classes, or else the RMSEs."""
    measured, rivals = predictions.measured, (predictions.estimates, baseline)
    if are_classes:
        losses, baseline_losses = (log_losses(measured, rival)[:, 0] for rival in rivals)
        return Comparison.of(losses, baseline_losses, predictions.rows).widened_for_folds()
    with np.errstate(over="ignore"):  # an expected count can be enormous
        losses, baseline_losses = (((measured - rival) ** 2).mean(axis=1) for rival in rivals)
    return Comparison.of(losses, baseline_losses, predictions.rows).widened_for_folds().rooted()


def _against_mean(predictions: Predictions, rmse: Comparison) -> Finding:
    baseline = "the mean curve" if predictions.measured.shape[1] > 1 else "the mean"
    grade, claim = graded_claim(rmse, predictions.name, f"always guessing {baseline}")
    return Finding(
        grade,
        f"{_subject(predictions)} {claim}.",
        f"In cross-validation the RMSE is {number(rmse.loss)}, against "
        f"{number(rmse.baseline_loss)} for {baseline}{gain_in_words(rmse)}. "
        f"R² is {1 - rmse.ratio**2:.3f}.",
    )


def _probabilities_against_shares(predictions: Predictions, log_loss: Comparison) -> Finding:
    # The root of a log loss is on the scale of an RMSE, for which the grades are set.
    what = f"the probability of {predictions.name}"
    grade, claim = graded_claim(
        log_loss.rooted(), what, "always giving the classes' overall shares"
    )
    return Finding(
        grade,
        f"{_subject(predictions)} {claim}.",
        f"In cross-validation the log loss is {number(log_loss.loss)}, against "
        f"{number(log_loss.baseline_loss)} for those shares{gain_in_words(log_loss)}.",
    )


def _classes_against_commonest(predictions: Predictions, class_names: tuple[str, ...]) -> Finding:
    classes = predictions.measured[:, 0]
    is_wrong = (predictions.estimates[:, 0] > 0.5) != classes
    commonest = int(predictions.means[0] > 0.5)
    errors = Comparison.of(1.0 * is_wrong, 1.0 * (classes != commonest), predictions.rows)
    errors = errors.widened_for_folds()
    grade, claim = graded_claim(
        errors.rooted(), "the class", f"always answering {class_names[commonest]!r}"
    )

    # With a rare class, the share that is correct hides whether that class is ever found.
    hits = [
        f"{np.sum(~is_wrong[classes == code])} of the {np.sum(classes == code)} that are {name!r}"
        for code, name in enumerate(class_names)
    ]
    evidence = (
        f"Taking the likelier class, it is right for {1 - errors.loss:.1%} of curves, against "
        f"{1 - errors.baseline_loss:.1%}"
    )
    if errors.ratio < 1 and not errors.is_gain:
        evidence += ", a gain that is within noise"
    return Finding(grade, f"It {claim}.", f"{evidence}. It recognises {hits[0]}, and {hits[1]}.")


def finding_against_covariates(name: str, errors: Comparison, error_name: str) -> Finding:
    evidence = (
        f"For {name}, the {error_name} is {number(errors.loss)} with the curve, against "
        f"{number(errors.baseline_loss)} from the covariates alone{gain_in_words(errors)}."
    )
    if errors.ratio >= 1:
        return Finding("poor", "The curve adds nothing to the covariates' predictions.", evidence)
    if not errors.is_gain:
        return Finding("poor", "The curve is not shown to add to the covariates.", evidence)
    if errors.ratio > _NEGLIGIBLE_ABOVE:
        return Finding("poor", "The curve adds next to nothing to the covariates.", evidence)
    if errors.ratio >= BETTER_BELOW:
        return Finding("limited", "The curve adds something to the covariates.", evidence)
    return Finding("good", "The curve adds much to the covariates.", evidence)


def _subject(predictions: Predictions) -> str:
    if predictions.from_covariates is None:
        return "The model"
    return "With curve and covariates together, the model"


def graded_claim(errors: Comparison, what: str, baseline: str) -> tuple[Grade, str]:
    """Return a grade, and the rest of a sentence that begins "The model"."""
    if errors.ratio >= 1:
        return "poor", f"predicts {what} no better than {baseline}"
    if not errors.is_gain:
        return "poor", f"is not shown to predict {what} better than {baseline}"
    if errors.ratio > _NEGLIGIBLE_ABOVE:
        return "poor", f"predicts {what} hardly better than {baseline}"
    if errors.ratio >= BETTER_BELOW:
        return "limited", f"predicts {what} only somewhat better than {baseline}"
    if errors.ratio >= FAR_BETTER_BELOW:
        return "good", f"predicts {what} clearly better than {baseline}"
    return "good", f"predicts {what} far better than {baseline}"


def gain_in_words(errors: Comparison) -> str:
    """Return a clause on how much lower the model's error is, or nothing if it is not lower."""
    if errors.ratio >= 1:
        return ""
    clause = f": {percent(1 - errors.ratio)} lower"
    if np.isinf(errors.highest_ratio):
        return f"{clause}, which rests on a single subject"
    least, most = percent(abs(1 - errors.highest_ratio)), percent(1 - errors.lowest_ratio)
    interval = f"{CONFIDENCE:.0%} confidence interval"
    if errors.is_gain:
        return f"{clause} ({interval} {least} to {most})"
    return f"{clause}, which is within noise ({interval} {least} higher to {most} lower)"
