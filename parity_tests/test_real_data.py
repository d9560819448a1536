"""The port against the installed original, on the real data sets."""

import numpy as np
import pytest

from btsinflrm import group_means, parity, read_curves
from docs.examples import us_weather
from r_reference.cases import bootstraps

pytestmark = pytest.mark.live_original

HOURS = {"id": "dteday", "time": "hr"}
FILES = {
    "tecator.rda": {"response": "Fat"},
    "gasoline.csv": {"response": "octane"},
    "peach_spectra_brix.csv": {"response": "Brix"},
    "DTI.RData": {"response": "pasat", "curves": "cca"},
    "growth.rda": {"response": 'hgtf["18", ]', "curves": "hgtf[1:19, ]"},
    "CanadianWeather.rda": {"response": "monthlyPrecip[1, ]", "curves": "dailyAv[, , 1]"},
    "bike_hour.csv": {**HOURS, "value": "temp"},
}


@pytest.mark.parametrize("name", FILES)
def test_files(name, data_dir, assert_agrees):
    data = read_curves(data_dir / name, **FILES[name])
    y = data.y
    if y is None:
        y = read_curves(data_dir / name, **HOURS, value="cnt").X.sum(axis=1)
    complete = data.X.notna().all(axis=1) & y.notna()
    X, y = data.X[complete], y[complete]
    call = {"X": X[3:], "Y": y[3:], "X0": X[:3], "tGrid": data.grid}
    for function, arguments in bootstraps(call, [3, 5], [2, 6, 10], 4, M_bts=25):
        assert_agrees(parity.check(function, **arguments))


def test_us_weather(data_dir, assert_agrees):
    X, y, regions = us_weather.load(data_dir / "us_weather_2022_reconstructed")
    call = {"X": X, "Y": y, "X0": group_means(X, regions), "tGrid": np.arange(365)}
    for function, arguments in bootstraps(call, 6, np.arange(1, 21), 6, M_bts=25):
        report = parity.check(function, **arguments)
        assert_agrees(report)
        assert ("not comparable" in str(report)) == (function != "RBinFLRM")
