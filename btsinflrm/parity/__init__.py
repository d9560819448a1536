"""Proof that the port gives the original's numbers. Importing this needs neither R nor rpy2."""

from btsinflrm.parity.comparison import compare
from btsinflrm.parity.live import check, run_original
from btsinflrm.parity.outputs import Field, Output
from btsinflrm.parity.report import FieldReport, Report

__all__ = ["Field", "FieldReport", "Output", "Report", "check", "compare", "run_original"]
