"""The pages that the command writes on public data, as their readers see them."""

import re
import shlex

import pytest

from btsinflrm import CurveRegressor, read_curves
from tests.fitted.test_report_page import page_of, pictures_of, text_of


@pytest.fixture
def page_by(run, data_dir, tmp_path):
    """Run ``predict`` on a public file. Return the page, and the command that made it."""

    def page_and_command(name, flags):
        line = f"predict {shlex.quote(str(data_dir / name))} {flags} --report page.html"
        assert run(line)[0] == 0
        return (tmp_path / "page.html").read_text(), f"btsinflrm {line}"

    return page_and_command


def test_the_peach_report_opens_by_saying_that_its_intervals_are_of_no_use(page_by):
    page, command = page_by("peach_spectra_brix.csv", "--response Brix")
    opening = text_of(page).partition("What was read")[0]
    assert re.search(
        rf"on \d{{4}}-\d\d-\d\d \d\d:\d\d UTC by {re.escape(command)} Verdict", opening
    )
    assert "is not shown to predict Brix better than always guessing the mean" in opening
    assert "wider than the whole range of Brix: too wide to be of use" in opening


def test_the_gasoline_report_praises_the_model_and_draws_by_wavelength(page_by):
    page, _ = page_by("gasoline.csv", "--response octane")
    assert "predicts octane far better than always guessing the mean" in text_of(page)
    assert "narrow enough to be of use" in text_of(page)
    pictures = pictures_of(page)
    for name in ("The training curves", "The regression vector", "Effects by window, 1"):
        assert ">Wavelength (nm)<" in pictures[name]
    assert ">Measured octane<" in pictures["Cross-validated predictions against measurements"]


@pytest.mark.parametrize("preprocess", [None, "d1"])
def test_the_gasoline_report_has_one_count_of_unusual_curves(preprocess, data_dir, tmp_path):
    data = read_curves(data_dir / "gasoline.csv", "octane")
    model = CurveRegressor(preprocess=preprocess, n_resamples=99).fit(data.X[:50], data.y[:50])
    # Curve 5 is a close call, on which the limits of the whole model and of its fold disagree.
    assert not model.unusual().unusual.any()

    page = page_of(model, tmp_path)
    assert "Unusual training curves: 1 of 50" in text_of(page)
    assert "By label, they are '5'." in text_of(page)
    assert re.findall(r"<tr><td>(\w+)</td>.*>yes<", page) == ["5"]
    assert ">Unusual<" in pictures_of(page)["The training curves"]

    page = page_of(model, tmp_path, data.X[50:])
    n_unusual = model.unusual(data.X[50:]).unusual.sum()
    assert n_unusual == (0 if preprocess else 6)
    assert page.count(">yes<") == page.count("<li><strong>") == n_unusual
    assert f"Unusual new curves: {n_unusual} of 10" in text_of(page)
    assert f"{n_unusual} of 10 new curves unusual" in pictures_of(page)["Unusual new curves"]
    assert (f"{n_unusual} of 10 new curves are unusual" in text_of(page)) == (n_unusual > 0)
