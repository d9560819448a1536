"""The flags of btsinflrm validate. Nothing heavy is imported here, so that --help is quick."""

from argparse import ArgumentParser
from pathlib import Path

from btsinflrm.cli import shared_flags


def validate(parser: ArgumentParser) -> None:
    """Test a saved model on measured samples that it has not seen."""
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model that fit has saved")
    parser.add_argument(
        "data", type=Path, metavar="FILE", help=f"the test set: {shared_flags.DATA_HELP}"
    )
    parser.add_argument(
        "--response",
        action="append",
        metavar="COLUMN",
        help="the column of the measured response, or a list of them (default: the model's own)",
    )
    parser.add_argument(
        "--subject",
        metavar="COLUMN",
        help="the column that says which rows are scans or visits of one subject, or 'none' to "
        "keep every row apart (default: the model's own, or the id column if its values repeat)",
    )
    parser.add_argument(
        "--level",
        type=float,
        default=0.95,
        help="the confidence level of the metrics and of the prediction intervals, on which the "
        "verdict does not depend (default: 0.95)",
    )
    parser.add_argument(
        "--show",
        choices=("metrics", "predictions", "confusion"),
        default="metrics",
        help="the table to give: the metrics (the default), each curve's prediction beside its "
        "measurement, or for classes the confusion table",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="for scripts: exit with status 1 if the model no longer holds, and 2 if the test set "
        "cannot tell (default: 0 whatever the verdict)",
    )
    shared_flags.add_output(parser)
    shared_flags.add_report(parser)
    shared_flags.add_reading(parser, takes_any_curves=True)
