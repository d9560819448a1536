"""Units are recognised in their usual spellings, and say nothing where they are unknown."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm.inputs import attrs
from btsinflrm.inputs.labels import units_of_labels
from btsinflrm.inputs.units import Units, conflict, point_unit, value_unit


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("nm", ["NANOMETERS", "Wavelength (nm)", "wavelength_nm", "λ / nm"]),
        ("µm", ["um", "µm", "μm", "MICROMETERS", "Wavelength [micron]"]),
        ("cm-1", ["1/CM", "cm-1", "cm^-1", "cm⁻¹", "Wavenumber", "Raman shift (cm-1)"]),
        ("hours", ["h", "Time (hr)", "HOURS"]),
        (None, [None, "", "ARBITRARY UNITS", "wavelength", "pixel", "cm", "x"]),
    ],
)
def test_spellings_of_points(unit, spellings):
    assert [point_unit(spelling) for spelling in spellings] == [unit] * len(spellings)


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("absorbance", ["ABSORBANCE", "Abs", "A", "Absorbances", "log(1/R)", "Absorbance (AU)"]),
        ("transmittance", ["TRANSMITTANCE", "T", "Transmission"]),
        ("% transmittance", ["%T", "T%", "% transmittance", "Transmittance (%)"]),
        (None, [None, "ARBITRARY UNITS", "a.u.", "AU", "I / a.u.", "Intensity", "y"]),
    ],
)
def test_spellings_of_values(unit, spellings):
    assert [value_unit(spelling) for spelling in spellings] == [unit] * len(spellings)


def test_only_known_units_conflict():
    assert conflict(Units("um"), Units("NANOMETERS")) == ("points", "µm", "nm")
    assert conflict(Units("1/CM", "Abs"), Units("cm-1", "ABSORBANCE")) is None
    assert conflict(Units(None, "ARBITRARY UNITS"), Units("nm", "ABSORBANCE")) is None


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("{} nm", Units("nm")),
        ("NIR.{} nm", Units("nm")),
        ("X{}.nm", Units("nm")),
        ("nm_{}", Units("nm")),
        ("{} cm-1", Units("cm-1")),
        ("X{}.cm.1", Units("cm-1")),
        ("{} 1/cm", Units("cm-1")),
        ("Abs {}µm", Units("µm", "absorbance")),
        ("day{}", Units("days")),
        ("2022-01-{}", Units("days")),
        ("06:{}", Units("hours")),
        ("wl{}", Units()),
        ("T{}", Units()),
        ("s{}", Units()),
        ("min_{}", Units()),
    ],
)
def test_units_in_headers(header, expected):
    assert units_of_labels(pd.Index([header.format(point) for point in (11, 12, 21)])) == expected


def test_axis_names():
    units = Units("1/CM", "ABSORBANCE")
    assert (units.points_axis_name, units.values_axis_name) == ("Wavenumber (cm-1)", "Absorbance")
    assert Units(values="I / a.u.").values_axis_name == "I / a.u."
    assert Units().points_axis_name is None


def test_declared_units_last_through_selection_but_not_through_conversion():
    X = pd.DataFrame([[0.3, 0.4, 0.5], [0.2, 0.6, 0.7]], columns=["4000", "5000", "6000"])
    attrs.record(X, Units("1/CM", "TRANSMITTANCE"), grid=None)

    def units(table):
        return attrs.units_of_table(table, table.to_numpy())

    assert units(X.iloc[:1, 1:]) == units(X.astype("f4")) == Units("1/CM", "TRANSMITTANCE")
    assert units(-np.log10(X)) == Units("1/CM", None)
    assert units(X.set_axis([2500, 2000, 1667], axis=1)) == Units(None, "TRANSMITTANCE")
