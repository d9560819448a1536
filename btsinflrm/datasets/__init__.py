"""The data set that ships with the package."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from btsinflrm._types import Floats, Ints

__all__ = ["Tecator", "load_tecator"]

# The file's first columns are water, fat and protein. The spectra fill the rest.
_N_CONTENTS = 3
_FIRST_WAVELENGTH = 850
_LAST_WAVELENGTH = 1050


@dataclass(frozen=True, repr=False)
class Tecator:
    """Near-infrared spectra of 215 meat samples, with their water, fat and protein contents.

    Parameters
    ----------
    spectra : ndarray of shape (215, 100)
        The absorbance spectra, one in each row.
    wavelengths : ndarray of shape (100,)
        The wavelengths in nanometres, from 850 to 1050.
    water : ndarray of shape (215,)
        The water content, in percent.
    fat : ndarray of shape (215,)
        The fat content, in percent.
    protein : ndarray of shape (215,)
        The protein content, in percent.
    permission : str
        The note that must stay with any copy of the data.

    See Also
    --------
    load_tecator : Loads the data.
    """

    spectra: Floats
    wavelengths: Floats
    water: Floats
    fat: Floats
    protein: Floats
    permission: str

    @property
    def sample(self) -> Ints:
        """A label for each row's meat sample, to pass as ``groups``.

        The data list 22 samples twice. A sample's label is the number of its first row, from 1.
        """
        _, first_rows, spectrum_of_row = np.unique(
            self.spectra, axis=0, return_index=True, return_inverse=True
        )
        return first_rows[spectrum_of_row.ravel()] + 1

    def __repr__(self) -> str:
        return "Tecator(spectra, wavelengths, water, fat, protein, permission): 215 samples"


def load_tecator() -> Tecator:
    """Load the meat spectra that were recorded on a Tecator Infratec Food and Feed Analyzer.

    Keep the note in ``permission`` with any copy of the data.

    Returns
    -------
    Tecator
        The spectra, their wavelengths, and each sample's water, fat and protein contents.

    Examples
    --------
    >>> from btsinflrm.datasets import load_tecator
    >>> meat = load_tecator()
    >>> meat.spectra.shape, meat.fat.shape
    ((215, 100), (215,))
    """
    folder = files(__name__)
    with (folder / "tecator.csv").open(encoding="ascii") as file:
        table = np.loadtxt(file, delimiter=",", skiprows=1)

    water, fat, protein = table[:, :_N_CONTENTS].T.copy()
    spectra = table[:, _N_CONTENTS:].copy()
    return Tecator(
        spectra=spectra,
        wavelengths=np.linspace(_FIRST_WAVELENGTH, _LAST_WAVELENGTH, spectra.shape[1]),
        water=water,
        fat=fat,
        protein=protein,
        permission=(folder / "tecator_permission.txt").read_text(encoding="utf-8"),
    )
