"""btsinflrm demo."""

import argparse
import os
from pathlib import Path

import numpy as np
import pandas as pd

from btsinflrm.cli import output
from btsinflrm.datasets import load_tecator
from btsinflrm.display.pictures import picture_of
from btsinflrm.estimators.regressor import CurveRegressor

_PICTURE = Path("btsinflrm-demo.png")
_EVERY_NTH_HELD_OUT = 18  # which gives ten samples


def run(arguments: argparse.Namespace) -> int:
    """Predict the fat content of some meat samples from the others."""
    picture_path = _picture_path(arguments)
    output.require_writable(None, picture_path, [])

    meat = load_tecator()
    spectra = pd.DataFrame(meat.spectra, pd.Index(meat.sample, name="sample"), meat.wavelengths)
    fat = pd.Series(meat.fat, spectra.index, name="fat, %")
    # Some samples are listed twice, and one with a copy in the training set would not be held out.
    listed_once = np.flatnonzero(~spectra.index.duplicated(keep=False))
    is_held_out = np.isin(np.arange(len(fat)), listed_once[::_EVERY_NTH_HELD_OUT])
    is_training = ~is_held_out

    model = CurveRegressor(preprocess="auto", nonlinear="auto", random_state=arguments.seed)
    model.fit(spectra[is_training], fat[is_training], groups=meat.sample[is_training])
    table = model.intervals(spectra[is_held_out], target="response")
    table["measured"] = meat.fat[is_held_out]

    print("Fat content (%) of held-out meat samples, from Tecator's near-infrared spectra\n")
    print(model.describe(), end="\n\n")
    _print_predictions(table)
    if picture_path:
        output.save_figure(picture_of(table), picture_path)
        print(f"The picture is in {picture_path}.")
    print("For your own file: btsinflrm predict FILE --response COLUMN --auto")
    return 0


def _picture_path(arguments: argparse.Namespace) -> Path | None:
    if arguments.no_plot:
        return None
    if arguments.plot:
        return arguments.plot
    return _PICTURE if os.access(".", os.W_OK) else None


def _print_predictions(table: pd.DataFrame) -> None:
    is_inside = table["measured"].between(table["lower"], table["upper"])
    shown = table[["estimate", "lower", "upper", "measured"]].reset_index()
    shown["inside"] = np.where(is_inside, "yes", "no")
    print(shown.to_string(index=False, float_format="{:.1f}".format))
    print(
        "\nEach is a 95% prediction interval for a sample that the model has not seen.\n"
        f"{is_inside.sum()} of {len(table)} hold the measured value."
    )
