"""Intervals for the fat content of ten held-out meat samples."""

import argparse

import numpy as np

from btsinflrm.datasets import load_tecator
from btsinflrm.model.flrm import FLRM


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0)


def run(arguments: argparse.Namespace) -> int:
    data = load_tecator()
    # Some spectra occur twice, and a twin in the training data would not be held out.
    _, first, counts = np.unique(data.spectra, axis=0, return_index=True, return_counts=True)
    held_out = np.sort(first[counts == 1])[::18]
    model = FLRM(
        np.delete(data.spectra, held_out, 0), np.delete(data.fat, held_out), data.wavelengths
    )
    boot = model.bootstrap(data.spectra[held_out], rng=arguments.seed)
    table = boot.intervals()[["estimate", "lower", "upper", "h"]]
    table.insert(0, "sample", held_out + 1)
    table["measured"] = data.fat[held_out]
    print("Fat content (%) of held-out meat samples, from Tecator's near-infrared spectra\n")
    print(boot.describe(), end="\n\n")
    print(table.to_string(index=False, float_format="{:.2f}".format))
    print(
        "\nThese 95% intervals are for the mean fat content of all samples with such a spectrum,\n"
        "not for single samples, so measured values often fall outside them."
    )
    return 0
