"""Proof that the port gives the original's numbers. Importing this needs neither R nor rpy2."""

from btsinflrm.parity.comparison import compare
from btsinflrm.parity.live import check, run_original
from btsinflrm.parity.outputs import Field, Output
from btsinflrm.parity.report import FieldReport, Report
from btsinflrm.parity.saved import check_saved

__all__ = [
    "Field",
    "FieldReport",
    "Output",
    "Report",
    "check",
    "check_saved",
    "compare",
    "run_original",
]
