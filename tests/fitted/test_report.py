"""The HTML pages, as a browser shows them."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveRegressor, load_model, parity
from tests import FIXTURES

MARKUP = "<script>document.title='run'</script><b>$x^$"
FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
# Chromium's own window is never as narrow as a phone, so the page is put in a frame.
FRAME = """<iframe src="page.html" width="WIDTH" style="border: 0" onload="
  const page = this.contentDocument, images = [...page.images];
  document.querySelector('pre').textContent = JSON.stringify({
    title: page.title, text: page.body.innerText, width: page.documentElement.scrollWidth,
    images: images.length, broken: images.filter(image => !image.naturalWidth).length,
    markup: page.querySelectorAll('script, b').length})"></iframe><pre></pre>"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("report")
    X = pd.DataFrame(rng.normal(size=(40, 12)).cumsum(axis=1), [MARKUP, *map(str, range(39))])
    y = (X[5] + rng.normal(size=40)).rename(MARKUP)
    model = CurveRegressor().fit(X, y, {"site": [MARKUP, "b"] * 20})
    new = X[:2].mul([50, 1], axis=0)
    model.report(folder / "page.html", new, covariates={"site": "b"}, notes=MARKUP)
    return folder / "page.html"


def in_chromium(page, width):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("Chromium is not on the PATH.")
    page.with_name("frame.html").write_text(FRAME.replace("WIDTH", str(width)))
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={page.with_name(f'profile{width}')}"
    command = [browser, *FLAGS.split(), *as_root, profile, page.with_name("frame.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    return json.loads(unescape(re.search("<pre>(.*)</pre>", shown, re.S)[1]))


@pytest.mark.parametrize("width", [360, 1200])
def test_the_report_fits_its_width_shows_its_pictures_and_keeps_labels_as_text(width, page):
    shown = in_chromium(page, width)
    assert shown["width"] <= width
    assert (shown["images"], shown["broken"], shown["markup"]) == (7, 0, 0)
    assert shown["title"] == f"Predicting {MARKUP} from curves"
    for part in ("What was read", "RMSE", "Does the curve matter", "Do not trust", "Versions"):
        assert part in shown["text"]


def test_the_report_needs_no_other_file(page):
    assert not re.search(r'(src|href)="(?!data:)|url\(|@import', page.read_text())


def test_the_parity_report_fits_a_phone(tmp_path):
    parity.check_all(FIXTURES / "call_tampered.rds").report(tmp_path / "page.html")
    shown = in_chromium(tmp_path / "page.html", 360)
    assert shown["width"] <= 360
    assert "Overall verdict: differ" in shown["text"]


@pytest.mark.parametrize(
    ("family", "word"), [("binomial", "log loss"), ("poisson", "a count"), ("curve", "3 values")]
)
def test_every_family_has_a_report(family, word, tmp_path):
    load_model(FIXTURES / "models_v1" / f"{family}.model").report(tmp_path / "a.html")
    assert word in (tmp_path / "a.html").read_text()
    assert "A fixture" in (tmp_path / "a.html").read_text()
