"""btsinflrm fit, and the fitting that predict shares."""

import argparse
import sys
import warnings
from collections.abc import Hashable

import pandas as pd

from btsinflrm._options import Nonlinear, SeveralResponses
from btsinflrm.cli import data, output
from btsinflrm.cli.messages import say
from btsinflrm.cli.shared_flags import chosen_options, with_auto
from btsinflrm.errors import MissingDataWarning, ReliabilityWarning
from btsinflrm.estimators.classifier import CurveClassifier
from btsinflrm.estimators.regressor import CurveRegressor
from btsinflrm.features.catalogue import requested_steps
from btsinflrm.features.covariates import as_text
from btsinflrm.inputs import scalars
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.responses import DECLARED_ORDER
from btsinflrm.reading import CurveData, CurveSet


def run(arguments: argparse.Namespace) -> int:
    """Fit a model and save it."""
    check_options(arguments)
    output.require_writable(
        None, None, data.input_files(arguments), report=arguments.report, model=arguments.output
    )
    inputs = data.load(arguments)
    estimator, remark = fitted_estimator(inputs, arguments)
    summary = estimator.summary(arguments.level)  # a model that can give no intervals is not saved

    say(f"{inputs.understood()}{remark}")
    estimator.save(arguments.output, notes=inputs.notes)
    output.write(f"{summary}\n")
    if arguments.report:
        estimator.report(
            arguments.report,
            level=arguments.level,
            notes=inputs.notes,
            command=arguments.command_line,
            progress=sys.stderr.isatty(),
        )
    say(f"Saved. For new curves: btsinflrm predict {arguments.output} --new FILE")
    return 0


def check_options(arguments: argparse.Namespace) -> None:
    """Refuse bad options before a long read, and join the uses of ``--response`` into one list."""
    scalars.probability(arguments.level, "--level", 0.95)
    scalars.whole_number(arguments.seed or 0, "--seed", minimum=0)
    if arguments.preprocess:
        requested_steps(arguments.preprocess.rpartition("=")[2])  # after any name of a curve
    if arguments.response:
        arguments.response = ",".join(arguments.response)


def fitted_estimator(
    inputs: data.Inputs[CurveData | CurveSet], arguments: argparse.Namespace
) -> tuple[CurveRegressor | CurveClassifier, str]:
    """Return the fitted estimator, and any remark on its family."""
    training = inputs.fitted
    assert training.y is not None
    family, remark = _family(training.y, arguments.family)

    estimator: CurveRegressor | CurveClassifier
    if family == "binomial":
        estimator = CurveClassifier(positive_class=_positive_class(training.y, arguments))
    elif arguments.positive_class is not None:
        raise ValueError("--positive-class is for two classes; give --family binomial with it.")
    else:
        several_responses: SeveralResponses = arguments.several_responses or "auto"
        estimator = CurveRegressor(several_responses=several_responses).set_params(family=family)
    if arguments.response_scale == "log":
        if family != "gaussian":
            raise ValueError("--response-scale log is for measurements, not classes or counts.")
        estimator.set_params(response_scale="log")
    preprocess, nonlinear = _choices(training, arguments)
    estimator.set_params(
        grid=training.grid,
        preprocess=preprocess,
        nonlinear=nonlinear,
        missing=arguments.missing or "raise",
        find_scans=arguments.subject != "none",
        random_state=arguments.seed or 0,
    )
    if arguments.n_resamples is not None:
        estimator.set_params(n_resamples=arguments.n_resamples)

    # The estimator fills the gaps itself, so that its summary and report count them. The user has
    # been told of them already, with the name of the file.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MissingDataWarning)
        warnings.filterwarnings("ignore", ".* were filled in", ReliabilityWarning)
        warnings.filterwarnings("always", "The response .* is missing for", MissingDataWarning)
        estimator.fit(
            inputs.as_read.X,
            _named(training.y, arguments.response),
            covariates=training.covariates,
            groups=training.subjects,
            progress=sys.stderr.isatty(),
        )
    return estimator, remark


def _choices(
    training: CurveData | CurveSet, arguments: argparse.Namespace
) -> tuple[str | dict[str, str] | None, Nonlinear]:
    """Return `preprocess` and `nonlinear`. ``--auto`` chooses the steps of each curve on a grid."""
    if not isinstance(training, CurveSet) or not arguments.auto:
        return chosen_options(arguments)
    steps = arguments.preprocess
    if training.grid is not None:
        if not isinstance(steps, dict):
            steps = dict.fromkeys(training.curves if steps else (), steps)
        steps |= {name: with_auto(steps.get(name)) for name in training.grid}
    return steps, arguments.nonlinear or "auto"


def _family(y: pd.Series | pd.DataFrame, requested: str | None) -> tuple[str, str]:
    """Return the family to fit, and a remark if the user should know of the choice."""
    is_text = any(dtype.kind != "f" for dtype in pd.DataFrame(y).dtypes)
    if (is_text or requested == "binomial") and y.ndim > 1:
        raise ValueError("Several responses must all be measurements; fit each class apart.")
    if is_text and requested not in (None, "binomial"):
        raise ValueError(f"The response is text, so --family {requested} cannot be; leave it out.")

    if is_text and isinstance(y, pd.Series) and y.nunique() > 2:
        return "binomial", _remark_on_classes(y, is_asked_for=bool(requested))
    if requested:
        return requested, ""
    if is_text:
        return "binomial", "\nThe response has two classes, so it is taken as binary."
    if isinstance(y, pd.Series) and y.nunique() == 2:
        remark = "\nThe response has only two values. For probabilities, give --family binomial."
        return "gaussian", remark
    return "gaussian", ""


def _remark_on_classes(y: pd.Series, is_asked_for: bool) -> str:
    """Say that three or more labels are classes, or ask where one may be a missing value."""
    classes = sorted(str(label) for label in y.dropna().unique())
    found = f"The response {str(y.name)!r} has {len(classes)} classes: {listing(classes)}."
    for label in classes:
        if label.lower() == "none" and not is_asked_for and not y.attrs.get(DECLARED_ORDER):
            raise ValueError(
                f"{found} If {label!r} means a missing value, give --na {label}. If it is a class, "
                "give --family binomial."
            )
    return f"\n{found} Each gets a probability."


def _positive_class(y: pd.Series | pd.DataFrame, arguments: argparse.Namespace) -> Hashable | None:
    """Return the label that ``--positive-class`` spells, which may be a number."""
    spelling = arguments.positive_class
    if spelling is None:
        return None
    labels = list(pd.unique(y.to_numpy().ravel()))
    return dict(zip(as_text(labels), labels, strict=True)).get(spelling, spelling)


def _named(y: pd.Series | pd.DataFrame, name: str) -> pd.Series | pd.DataFrame:
    """Give a response curve, or a response that the file does not name, the name in the flag."""
    if isinstance(y, pd.DataFrame):
        return y.rename_axis(columns=name)
    has_own_name = isinstance(y.name, str) and y.name not in ("", "y")
    return y if has_own_name else y.rename(name)
