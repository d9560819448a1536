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


def run(arguments: argparse.Namespace) -> int:
    wanted = not arguments.no_plot and (arguments.plot or os.access(".", os.W_OK))
    path = (arguments.plot or _PICTURE) if wanted else None
    output.require_writable(None, path, [])
    meat = load_tecator()
    # Some samples are listed twice, and a twin in the training data would not be held out.
    single = np.flatnonzero(np.bincount(meat.sample)[meat.sample] == 1)
    out = np.isin(np.arange(len(meat.fat)), single[::18])
    spectra = pd.DataFrame(meat.spectra, pd.Index(meat.sample, name="sample"), meat.wavelengths)
    model = CurveRegressor(preprocess="snv", random_state=arguments.seed)
    fat = pd.Series(meat.fat, spectra.index, name="fat, %")
    model.fit(spectra[~out], fat[~out], groups=meat.sample[~out])
    table = model.intervals(spectra[out], "response").assign(measured=meat.fat[out])
    inside = (table.lower <= table.measured) & (table.measured <= table.upper)
    shown = table[["estimate", "lower", "upper", "measured"]].reset_index()
    shown["inside"] = np.where(inside, "yes", "no")

    print("Fat content (%) of held-out meat samples, from Tecator's near-infrared spectra\n")
    print(model.describe(), end="\n\n")
    print(shown.to_string(index=False, float_format="{:.1f}".format))
    print(
        f"\nEach is a 95% interval for the measurement of a sample that the model has not seen.\n"
        f"{inside.sum()} of {len(table)} hold the measured value."
    )
    if path:
        output.save_figure(picture_of(table), path)
        print(f"The picture is in {path}.")
    print("For your own file: btsinflrm predict FILE --response COLUMN")
    return 0
