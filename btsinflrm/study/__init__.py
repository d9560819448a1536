"""Simulation studies of how often the intervals contain the true value.

A study has designs, which draw data sets whose truth is known, and methods, which compute
intervals or tests on each data set. `run_study` runs every method on every design.
"""

from btsinflrm.study.classical import FTest
from btsinflrm.study.design import Design
from btsinflrm.study.estimators import Estimator
from btsinflrm.study.figures import plot_panel, plot_study
from btsinflrm.study.methods import Method
from btsinflrm.study.presets import PRESETS
from btsinflrm.study.real_curves import RealCurves
from btsinflrm.study.runner import run_study
from btsinflrm.study.simulated import Simulated

__all__ = [
    "PRESETS",
    "Design",
    "Estimator",
    "FTest",
    "Method",
    "RealCurves",
    "Simulated",
    "plot_panel",
    "plot_study",
    "run_study",
]
