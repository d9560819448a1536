"""The units of curves: those that a file declares or its headers show, and comparing them.

Only spellings that are listed here count. Any other, such as "arbitrary units", says nothing, and
so agrees with every unit.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

# The usual name of each unit, and its spellings as `_plain` leaves them.
_POINT_SPELLINGS = {
    "nm": r"nm|nanomet(er|re)s?",
    "µm": r"[uμ]m|microns?|micromet(er|re)s?",
    "Å": r"å|angstro[e]?ms?|ångströms?",
    "cm-1": r"cm-?1|1/?cm|/cm|percm|wavenumbers?|ramanshift|wn",
    "eV": r"ev",
    "Hz": r"hz|hertz",
    "kHz": r"khz",
    "MHz": r"mhz",
    "ppm": r"ppm",
    "m/z": r"m/?z",
    "milliseconds": r"ms|msec|milliseconds?",
    "seconds": r"s|secs?|seconds?",
    "minutes": r"mins?|minutes?",
    "hours": r"h|hrs?|hours?",
    "days": r"d|days?",
    "weeks": r"wks?|weeks?",
    "months": r"months?",
    "years": r"yrs?|years?",
}
_TRANSMITTANCE = r"t|trans|transmittances?|transmission"
_REFLECTANCE = r"r|refl|reflectances?|reflection"
_VALUE_SPELLINGS = {
    "absorbance": r"a|abs|absorbances?(units?)?|od|opticaldensity|log(10)?1/[rt]|-log(10)?[rt]",
    "transmittance": _TRANSMITTANCE,
    "% transmittance": rf"(%|percent)({_TRANSMITTANCE})|({_TRANSMITTANCE})/?(%|percent)",
    "reflectance": _REFLECTANCE,
    "% reflectance": rf"(%|percent)({_REFLECTANCE})|({_REFLECTANCE})/?(%|percent)",
    "Kubelka-Munk": r"kubelka-?munk",
    "interferogram": r"interferogram",
    "counts": r"counts|singlebeam|ramanintensity",
}
_QUANTITIES = {
    "nm": "Wavelength",
    "µm": "Wavelength",
    "Å": "Wavelength",
    "cm-1": "Wavenumber",
    "eV": "Energy",
    "Hz": "Frequency",
    "kHz": "Frequency",
    "MHz": "Frequency",
    "ppm": "Chemical shift",
    "m/z": "Mass to charge",
}
# In a header, these abbreviations are as likely to name something else: T1, min_3, wn12, od600.
_DOUBTFUL_BEFORE_A_NUMBER = re.compile(r".|ms|mins?|secs?|wn|od|ev|trans|counts")
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_WAVENUMBER_UNIT = re.compile(r"cm[\s^.(]*-?1(?!\d)\)?|(?<![\d.])1\s*/\s*cm")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:e[-+]?\d+)?")
_WORD = re.compile(r"%?[^\W\d_]+(?:/z|%)?")
_LETTER_AND_POINT = re.compile(r"([atr])[\s_.]?\d{3,}(?:[.,]\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Units:
    """The units of some curves. Each is spelled as in the file, or is None if that does not say.

    A grid of dates is in ``"days"``, and one of times of day in ``"hours"``. Where the
    labels do not show when the dates start, or in which time zone, that follows in brackets.
    """

    points: str | None = None  # of the grid, such as "nm" or "1/CM"
    values: str | None = None  # of the curves, such as "ABSORBANCE"

    def completed_by(self, other: Units) -> Units:
        """Return these units, with those of `other` wherever these are not given."""
        return Units(self.points or other.points, self.values or other.values)

    @property
    def points_axis_name(self) -> str | None:
        """A title for the axis of the grid, such as "Wavelength (nm)"."""
        unit = point_unit(self.points)
        if unit is None:
            return self.points
        return f"{_QUANTITIES.get(unit, 'Time')} ({unit})"

    @property
    def values_axis_name(self) -> str | None:
        """A title for the axis of the curves' values, such as "Absorbance"."""
        unit = value_unit(self.values)
        if unit is None or unit == "counts":  # the file's own word may say what was counted
            return self.values
        return unit[0].upper() + unit[1:]


def point_unit(spelling: str | None) -> str | None:
    """The usual name of a unit of grid points, or None if the spelling is not a known one.

    >>> point_unit("1/CM"), point_unit("Wavelength (nm)"), point_unit("ARBITRARY UNITS")
    ('cm-1', 'nm', None)
    """
    return _usual_name(spelling, _POINT_SPELLINGS)


def value_unit(spelling: str | None) -> str | None:
    """The usual name of a unit of the curves' values, or None if it is not a known one.

    >>> value_unit("Abs"), value_unit("log(1/R)"), value_unit("%T"), value_unit("a.u.")
    ('absorbance', 'absorbance', '% transmittance', None)
    """
    return _usual_name(spelling, _VALUE_SPELLINGS)


def conflict(new: Units, expected: Units) -> tuple[str, str, str] | None:
    """What is in other units ("points" or "values"), with the new unit and the expected one.

    >>> conflict(Units("1/CM", "TRANSMITTANCE"), Units("cm-1", "Abs"))
    ('values', 'transmittance', 'absorbance')
    """
    comparisons = [
        ("points", point_unit(new.points), point_unit(expected.points)),
        ("values", value_unit(new.values), value_unit(expected.values)),
    ]
    for part, new_unit, expected_unit in comparisons:
        if new_unit and expected_unit and new_unit != expected_unit:
            return part, new_unit, expected_unit
    return None


def difference_in_units(new: Units, model: Units) -> str | None:
    """Say in what units new curves differ from those of a model, or return None if in none."""
    difference = conflict(new, model)
    if difference is None:
        return None
    part, new_unit, model_unit = difference
    return (
        f"The {part} of the new curves are in {new_unit}, but those of the training curves in "
        f"{model_unit}. Convert them, or export them in {model_unit}."
    )


def with_lettered_values(units: Units, labels: pd.Index | None) -> Units:
    """The units, with those of the values taken from headers such as A900 or T900 if unknown.

    One letter is too little to name an axis by, but enough to tell A900 from T900.
    """
    if labels is None or not len(labels) or value_unit(units.values):
        return units
    match = _LETTER_AND_POINT.fullmatch(str(labels[0]))
    return units if match is None else Units(units.points, match[1])


def units_in_headers(names: Sequence[str]) -> Units:
    """The units that the first and the last header of some curves both show.

    >>> units_in_headers(["Abs 900 nm", "Abs 902 nm"])
    Units(points='nm', values='absorbance')
    """
    if not names:
        return Units()
    first, last = _units_in_header(names[0]), _units_in_header(names[-1])
    return Units(
        points=first.points if first.points == last.points else None,
        values=first.values if first.values == last.values else None,
    )


def units_of_columns(points_name: str, values_name: str = "") -> Units:
    """The units that the headers of a column of points and a column of values name.

    A single letter is no unit, since a column "t" or "a" could hold anything. Where both
    columns are given, as in a long table, headers such as "depth" and "temp" are kept to name axes
    by. Being no known units, they agree with every unit.
    """
    points = points_name if len(points_name) > 1 else None
    is_doubtful = len(values_name) <= 1 and value_unit(values_name) is not None
    values = None if is_doubtful else values_name or None
    return Units(points=point_unit(points) or (points if values_name else None), values=values)


def _units_in_header(name: str) -> Units:
    # The 1 of cm-1 must not be taken for the point.
    text = _WAVENUMBER_UNIT.sub(" percm ", _folded(name))
    before, *after = _NUMBER.split(text)
    if not after:
        return Units()
    words_before = [
        word for word in _WORD.findall(before) if not _DOUBTFUL_BEFORE_A_NUMBER.fullmatch(word)
    ]
    words_after = _WORD.findall(after[-1])

    points = [point_unit(word) for word in words_after[:1] + words_before]
    long_words_after = [word for word in words_after if len(word) > 1]
    values = [value_unit(word) for word in words_before + long_words_after]
    return Units(next(filter(None, points), None), next(filter(None, values), None))


def _usual_name(spelling: str | None, spellings: Mapping[str, str]) -> str | None:
    if not spelling:
        return None
    text = _folded(spelling)
    # A title may have the unit in brackets, or after the quantity: "Wavelength / nm".
    candidates = [text, *_IN_BRACKETS.findall(text), _IN_BRACKETS.sub("", text)]
    last_word = re.split(r"[\s_/,.]+", text.strip())[-1]
    if len(last_word) > 1:
        candidates.append(last_word)

    for candidate in map(_plain, candidates):
        for name, pattern in spellings.items():
            if re.fullmatch(pattern, candidate):
                return name
    return None


def _folded(text: str) -> str:
    """The text in lower case, with superscripts, the micro sign and the minus sign made plain."""
    return unicodedata.normalize("NFKC", text).casefold().replace("\N{MINUS SIGN}", "-")


def _plain(text: str) -> str:
    return re.sub(r"[\s_.^()\[\]{}]", "", text)
