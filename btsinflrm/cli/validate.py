"""btsinflrm validate."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path

import pandas as pd

from btsinflrm.cli import data, output
from btsinflrm.cli.gaps import has_no_response, ids_of, select_rows
from btsinflrm.cli.messages import say
from btsinflrm.cli.model_curves import labelled_as
from btsinflrm.cli.second_file import read_for_model
from btsinflrm.display.class_pictures import reliability_picture
from btsinflrm.errors import MissingDataWarning, ReadError, warn
from btsinflrm.estimators.base import CurveEstimator
from btsinflrm.estimators.core import by_pairs, intakes
from btsinflrm.estimators.loading import load_model
from btsinflrm.features.covariates import as_text
from btsinflrm.fitted.figures import validation_figure
from btsinflrm.fitted.multiclass.tables import for_reading
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.response_order import response_order
from btsinflrm.fitted.storage.archive import is_model_file
from btsinflrm.fitted.tables import side_by_side, with_labels_as_columns
from btsinflrm.fitted.validation.record import Validation, worth_drawing
from btsinflrm.inputs import scalars
from btsinflrm.inputs.frames import is_default_index
from btsinflrm.inputs.names import listing
from btsinflrm.reading import CurveData, CurveSet

# With --check, by whether the model holds. They mean what they mean for verify.
_EXIT_STATUS = {True: 0, False: 1, None: 2}


def run(arguments: argparse.Namespace) -> int:
    """Test a saved model on a file, and print the table that ``--show`` names and the verdict."""
    scalars.probability(arguments.level, "--level", 0.95)
    inputs = [arguments.model, *data.input_files(arguments)]
    output.require_writable(arguments.output, arguments.plot, inputs, arguments.report)
    estimator = _saved_model(arguments)
    test_set, how_read = _test_set(arguments, estimator)

    with warnings.catch_warnings(record=True) as cautions:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", MissingDataWarning)  # the result's notes name those rows
        result = _validated(estimator, test_set, arguments)

    say(f"{arguments.model.name}: a saved model\n{how_read}")
    for caution in cautions:
        warn(str(caution.message), caution.category)
    say("\n".join(response.heading for response in result.responses))
    output.emit(_chosen_table(result, arguments.show), arguments.format, arguments.output)
    sys.stdout.flush()
    say(_explanation(result, arguments.show, [str(caution.message) for caution in cautions]))

    if arguments.plot and by_pairs(estimator) is not None:
        output.save_figure(reliability_picture(result.predictions), arguments.plot)
    elif arguments.plot:
        drawn = Validation(worth_drawing(result.responses))
        output.save_figure(validation_figure(drawn), arguments.plot)
    if arguments.report:
        estimator.report(
            arguments.report,
            level=arguments.level,
            notes=f"{estimator.notes_}\n{how_read}".strip(),
            validation=result,
            command=arguments.command_line,
            progress=sys.stderr.isatty(),
        )
    return _EXIT_STATUS[result.holds] if arguments.check else 0


def _saved_model(arguments: argparse.Namespace) -> CurveEstimator:
    if arguments.model.exists() and not is_model_file(arguments.model):
        cure = "Make one with btsinflrm fit."
        if is_model_file(arguments.data):
            cure = "Give the model first, and then the test set."
        raise ValueError(f"{arguments.model} is not a saved model. {cure}")
    estimator = load_model(arguments.model)
    if arguments.show == "confusion" and intakes(estimator)[0].training.response.classes is None:
        raise ValueError("--show confusion needs a model of classes; leave it out.")
    return estimator


def _test_set(
    arguments: argparse.Namespace, estimator: CurveEstimator
) -> tuple[CurveData | CurveSet, str]:
    """Return the rows of the file that have a response, and how the file was understood."""
    responses = [fit.training.response for fit in intakes(estimator)]
    if arguments.response:
        columns = ",".join(arguments.response)
        test_set = read_for_model(copy(arguments), estimator, arguments.data, columns)
    else:
        test_set = _with_own_responses(arguments, estimator, responses)
    _require_fitted_responses(test_set, responses, arguments.data)
    if responses[0].classes is None:
        _require_numbers(test_set, arguments.data)

    how_read = str(test_set)
    is_empty = has_no_response(test_set)
    if is_empty.all():
        raise ValueError(
            f"{arguments.data}: The response is empty for every curve, so there is nothing to test "
            "against. For predictions, use btsinflrm predict."
        )
    if is_empty.any():
        labels = listing(ids_of(test_set)[is_empty])
        how_read += f"\n{is_empty.sum()} curve(s) have no response, and are left out: {labels}."
    if len(responses) > 1 and isinstance(test_set.y, pd.DataFrame):
        unmeasured = test_set.y.columns[test_set.y.isna().all()]
        if len(unmeasured):
            how_read += f"\nNot tested, since empty for every curve: {listing(unmeasured)}."
            test_set = replace(test_set, y=test_set.y.drop(columns=unmeasured))
    return select_rows(test_set, ~is_empty), how_read


def _with_own_responses(
    arguments: argparse.Namespace, estimator: CurveEstimator, responses: Sequence[Response]
) -> CurveData | CurveSet:
    """Read the file with the model's responses, under the first of their spellings that it has."""
    errors = []
    for columns in _own_columns(responses):
        try:
            return read_for_model(copy(arguments), estimator, arguments.data, columns)
        except ReadError as error:
            if "response=" not in str(error):
                raise
            errors.append(error)

    if len(responses) > 1:
        names = listing([response.name for response in responses])
        cure = f"The model predicts {names}; to test only some, name them with --response."
    elif responses[0].is_several:
        cure = "If the measurements have other headers, name them with --response FIRST:LAST."
    else:
        raise errors[0]
    raise ReadError(f"{errors[0]} {cure}") from errors[0]


def _require_fitted_responses(
    test_set: CurveData | CurveSet, responses: Sequence[Response], path: Path
) -> None:
    """Refuse columns that cannot be matched to the several responses of a model."""
    columns, points = pd.DataFrame(test_set.y).columns, responses[0].points
    if len(responses) > 1:
        points = pd.Index([response.name for response in responses])
        were_numbered = points.tolist() == [str(position) for position in range(len(points))]
        is_matched = columns.isin(points).all() or (were_numbered and len(columns) == len(points))
    else:
        is_matched = points is None or response_order(columns, points) is not None
    if points is not None and not is_matched:
        raise ValueError(
            f"{path}: The response is read from {listing(columns)}, but the model predicts "
            f"{listing(as_text(points))}. Name those with --response, or correct the headers."
        )


def _require_numbers(test_set: CurveData | CurveSet, path: Path) -> None:
    for name, column in pd.DataFrame(test_set.y).items():
        is_text = column.notna() & pd.to_numeric(column.astype(object), errors="coerce").isna()
        if is_text.any():
            raise ValueError(
                f"{path}: The model predicts numbers, but the column {name!r} has "
                f"{listing(column[is_text].unique())} in row(s) {listing(column.index[is_text])}. "
                "Correct or empty those cells, or name another column with --response."
            )


def _own_columns(responses: Sequence[Response]) -> list[str | list[str]]:
    """Return the ways in which a file may name the model's responses, as the reader takes them."""
    name, points = responses[0].name, responses[0].points
    if points is None:
        return [name if len(responses) == 1 else [response.name for response in responses]]
    if is_default_index(points):
        return [name]

    # pandas writes 1.0 and 2024-01-31, where others write 1 and 2024-01-31 00:00:00.
    spellings: list[str | list[str]] = [points.to_flat_index().astype(str).tolist()]
    if as_text(points) not in spellings:
        spellings.append(as_text(points))
    # A response curve from the command is named by its flag, such as the name of a matrix.
    if name == "y":
        return spellings
    is_name_of_axis = name == points.name
    return [*spellings, name] if is_name_of_axis else [name, *spellings]


def _validated(
    estimator: CurveEstimator, test_set: CurveData | CurveSet, arguments: argparse.Namespace
) -> Validation:
    curves = labelled_as(intakes(estimator)[0].training, test_set)
    tested = copy(estimator)
    tested.covariate_columns = None  # the reader has found the covariates by name
    if arguments.subject == "none":
        tested.find_scans = False
    assert test_set.y is not None
    return tested.validate(
        curves,
        test_set.y,
        covariates=test_set.covariates,
        groups=test_set.subjects,
        level=arguments.level,
        missing=arguments.missing,
    )


def _chosen_table(result: Validation, show: str) -> pd.DataFrame:
    if show == "metrics":
        return result.metrics.reset_index()
    if show == "predictions":
        table = result.predictions
        if result.confusion is not None and len(result.confusion) > 2:
            return for_reading(table)
        return with_labels_as_columns(side_by_side({table.attrs["target"]: table}))
    assert result.confusion is not None
    table = result.confusion.add_prefix("predicted ").rename_axis(columns=None)
    return table.reset_index()


def _explanation(result: Validation, show: str, warned: list[str]) -> str:
    """Return what follows the table. The verdict comes last, where the eye rests."""
    lines: list[str] = []
    if show == "metrics":
        lines += dict.fromkeys(response.legend for response in result.responses)
        if result.confusion is not None:
            lines.append(result.confusion.to_string())
    for response in result.responses:
        prefix = f"{response.name}: " if len(result.responses) > 1 else ""
        for note in response.notes:
            if not any(note in warning for warning in warned):
                lines.append(prefix + note)
    return "\n".join([*lines, result.verdict])
