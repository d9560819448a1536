"""Check that Python gives the same numbers as the R package BTSinFLRM.

Here "the original" is that R package, and "the port" is the five Python functions that have its
names: `RBinFLRM`, `PBinFLRM`, `WBinFLRM`, `Xsim` and `Ysim`. `check` runs one call on both sides.
`check_saved` and `check_all` repeat calls that R made, and `check_scripts` compares an R script
with its Python translation. Importing this module needs neither R nor rpy2.
"""

from btsinflrm.parity.call_report import FieldReport, Report
from btsinflrm.parity.comparison import compare
from btsinflrm.parity.findings import Cause, ChangedTest, DepartureEffect, Parting, Site
from btsinflrm.parity.live import check, run_original
from btsinflrm.parity.many import assert_agrees, check_all
from btsinflrm.parity.outputs import Field, Output
from btsinflrm.parity.report import Reports
from btsinflrm.parity.rscript import RECORDER
from btsinflrm.parity.saved import check_saved
from btsinflrm.parity.scripts import check_scripts

__all__ = [
    "RECORDER",
    "Cause",
    "ChangedTest",
    "DepartureEffect",
    "Field",
    "FieldReport",
    "Output",
    "Parting",
    "Report",
    "Reports",
    "Site",
    "assert_agrees",
    "check",
    "check_all",
    "check_saved",
    "check_scripts",
    "compare",
    "run_original",
]
