"""What the curves are curves of, as their headers name it: tmax_900, or a column "rain".

Most words in headers name no quantity, such as the X, wl, NIR and nm beside a wavelength. Those
agree with everything.
"""

import re

import pandas as pd

from btsinflrm.inputs.points import family
from btsinflrm.inputs.units import Units, point_unit, value_unit

_GENERAL_WORD = re.compile(
    r"(x|wl)\d*|y|cm|[ap]m|utc|wav|wave|wavelen(gth)?s?|length|lambda|freq(uency)?|bands?|shift"
    r"|nirs?|vis|visnir|uv|ir|mir|ftir|swir|raman|spc|spec|spectrum|spectra|curves?|scan"
    r"|time|date|at|pt|points?|pixel|px|ch|channel|col|column|var|variable|feature|unnamed"
    r"|val|values?|data|signal|reading|measurement|intensity|arb|arbitrary|units?|au"
)
# A word keeps a short number of its own, as in ch2 and pm10, but not the hour of a time.
_WORD = re.compile(r"[^\W\d_]+(?:\d\d?(?![\d:]))?")
_LAST_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?: ?mins?\b)?(?=\D*$)")
_WAVENUMBER_UNIT = re.compile(r"cm[\s^.(]*-?1(?!\d)|(?<![\d.])1\s*/\s*cm")


def quantity_of_point(header: str) -> str:
    """The quantity that the header of a point names, or "" if it names none.

    >>> [quantity_of_point(name) for name in ("Tmax_900", "ch2 900", "NIR.900 nm", "X900")]
    ['tmax', 'ch2', '', '']
    """
    text = _LAST_NUMBER.sub(" ", _WAVENUMBER_UNIT.sub(" ", header.casefold()))
    return "".join(word for word in _telling_words(text) if len(word) > 1)


def quantity_of_values(header: str | None) -> str:
    """The quantity that the header of a column of values names, or "" if it names none."""
    if value_unit(header):
        return ""
    text = re.sub(r"[(\[].*|\ba\.u\b", "", (header or "").casefold())  # without its unit
    return "".join(_telling_words(text))


def quantity_of_curves(labels: pd.Index | None, units: Units) -> str:
    """The quantity that the labels of the points name, or else the header of the values."""
    in_labels = "" if labels is None or not len(labels) else quantity_of_point(str(labels[0]))
    return in_labels or quantity_of_values(units.values)


def doubt_about_quantity(
    new_labels: pd.Index | None, new_units: Units, labels: pd.Index | None, units: Units
) -> str | None:
    """Return a caution if new curves are named as another quantity than the training curves."""
    new, trained = quantity_of_curves(new_labels, new_units), quantity_of_curves(labels, units)
    new_unit, unit = value_unit(new_units.values), value_unit(units.values)
    if new_units.values and units.values and new_unit != unit:  # such as absorbance and rain
        new, trained = new or new_unit or "", trained or unit or ""
    if not new or not trained or new == trained:
        return None
    return (
        f"The new curves are named {new!r}, but the training curves {trained!r}. The predictions "
        "hold only if these are the same quantity; if so, give them the same name."
    )


def _telling_words(text: str) -> list[str]:
    return [word for word in _WORD.findall(text) if not _is_general(word)]


def _is_general(word: str) -> bool:
    is_month = word.isalpha() and family(word) is not None
    is_unit = len(word) > 1 and word != "min" and bool(point_unit(word) or value_unit(word))
    return is_month or is_unit or _GENERAL_WORD.fullmatch(word) is not None
