"""The documentation's examples run, and its links lead somewhere."""

import re
import shlex
import subprocess
import warnings
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import btsinflrm
from btsinflrm.cli import main
from btsinflrm.parity import bridge
from docs.examples import coverage_figures, executed_pages, real_curve_tables, us_weather

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SPECIAL = {"files.md", "parity.md", "tutorial.md", "checking-scripts.md", *executed_pages.PAGES}


def text_of(page):
    return next(path for path in PAGES if path.name == page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def run_python(page):
    namespace = {}
    with warnings.catch_warnings():
        for category in (
            "RDepartureWarning",
            "TruncationWarning",
            "MissingDataWarning",
            "RepeatedCurvesWarning",
        ):
            warnings.simplefilter("ignore", getattr(btsinflrm, category))
        for block in blocks(page, "python"):
            exec(compile(block, page, "exec"), namespace)
    plt.close("all")
    return namespace


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("btsinflrm ")]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def beside_the_data(data_dir, tmp_path):
    for path in data_dir.iterdir():
        (tmp_path / path.name).symlink_to(path)


@pytest.mark.parametrize(
    "page", [p.name for p in PAGES if p.name not in SPECIAL and blocks(p.name, "python")]
)
def test_python_examples(page):
    assert len(run_python(page)) > 1


def test_the_readme_prints_what_it_shows(capsys):
    run_python("README.md")
    printed = capsys.readouterr().out
    assert all(block.strip() in printed for block in blocks("README.md", "text"))


@pytest.mark.live_original
def test_the_translated_script_and_the_readme_give_rs_numbers():
    script = """
    j <- 1:15; grid <- seq(0, 1, len = 100); gaps <- 2 * j^-3.5
    ga <- 2 * sum((1e6:1)^-3.5) - (cumsum(gaps) - gaps)
    waves <- lapply(2 * pi * 1:7, function(w) sqrt(2) * rbind(sin(w * grid), cos(w * grid)))
    phi <- do.call(rbind, c(1, waves))
    beta <- c((gaps * (stats::rbinom(15, 1, 0.5) * 2 - 1)) %*% phi)
    curves <- function(n) matrix(stats::rnorm(n * 15), n) %*% (phi * sqrt(ga))
    X <- curves(50); X0 <- curves(3); Y <- c(X %*% beta / 100 + stats::runif(50))
    BTSinFLRM::WBinFLRM(X, Y, X0, grid, 3:4, 4:6, 5, 100)$WBintervals
    """
    with bridge.seeded(1):
        translated = bridge.to_field(bridge.evaluate(script)).values
        code = blocks("README.md", "r")[0] + "res$WBintervals"
        readme = bridge.to_field(
            bridge.evaluate(f"local({{ {code} }}, new.env(parent = globalenv()))")
        ).values
    np.testing.assert_allclose(run_python("migrating.md")["res"].WBintervals, translated, atol=1e-9)
    np.testing.assert_allclose(run_python("README.md")["res"].WBintervals, readme, atol=1e-9)


@pytest.mark.live_r
def test_the_loops_for_parallel_studies_give_rs_numbers():
    in_python = run_python("migrating.md")
    comments = re.findall(
        r"^# (RNGkind.*|cl <- .*|future.*|library.*)$", text_of("migrating.md"), re.MULTILINE
    )
    for name, code in zip(("forked", "clustered", "futures", "looped"), comments, strict=True):
        script = f"library(parallel); cat(sprintf('%.17g', unlist({{ {code} }})))"
        printed = subprocess.check_output(["Rscript", "-e", script], text=True)
        np.testing.assert_allclose(in_python[name], np.array(printed.split(), float), rtol=1e-15)


@pytest.mark.live_original
def test_the_readmes_two_scripts_agree():
    Path("analysis.R").write_text(blocks("README.md", "r")[0])
    Path("analysis.py").write_text(blocks("README.md", "python")[0])
    assert main(["verify", "analysis.R", "analysis.py"]) == 0
    run_python("checking-scripts.md")  # which asserts the same


@pytest.mark.live_original
def test_the_parity_example():
    assert run_python("parity.md")["report"].agrees


@pytest.mark.live_original
def test_the_r_lines_that_save_a_call():
    data = "X <- matrix(rnorm(300), 30); Y <- rnorm(30); X0 <- X[1:2, ]; tGrid <- 1:10\n"
    Path("save.R").write_text(data + blocks("parity.md", "r")[0])
    subprocess.run(["Rscript", "save.R"], check=True)
    assert main(["verify", "call.rds"]) == 0


@pytest.mark.usefixtures("beside_the_data")
@pytest.mark.parametrize("page", ["command-line.md", "files.md", "examples.md"])
def test_commands(page):
    assert commands(page)
    for command in commands(page):
        if command[0] == "fit" or "vector" in command:
            assert main(command) == 0
            continue
        assert main([*command, "--output", "out.csv"]) == 0, command
        table = pd.read_csv("out.csv")
        lower, upper = (table.filter(like=end).iloc[:, 0] for end in ("lower", "upper"))
        assert len(table) > 2
        assert ((lower < table.estimate) & (table.estimate < upper)).all()


@pytest.mark.usefixtures("beside_the_data")
def test_the_study_of_ones_own_curves(capsys):
    assert main([*commands("studies.md")[0], "--jobs", "1", "--truth", "ridge"]) == 0
    assert "estimator" in capsys.readouterr().out


@pytest.mark.live_original
@pytest.mark.usefixtures("beside_the_data")
def test_the_verify_command():
    assert [main(command) for command in commands("parity.md")] == [0]


@pytest.mark.usefixtures("beside_the_data")
def test_derived_responses():
    assert "35 curves on 365" in run_python("files.md")["model"].describe()


def test_the_weather_example_is_within_0_02_of_the_papers_table(data_dir, tmp_path):
    X, y, regions = us_weather.load(data_dir / "us_weather_2022_reconstructed")
    model, means = btsinflrm.FLRM(X, y), btsinflrm.group_means(X, regions)
    table = us_weather.compare_with_paper(model, means, 20_000)[["lower", "upper"]]
    np.testing.assert_allclose(
        table.loc["ours, paper's levels"], table.loc["paper"], atol=0.02, rtol=0
    )
    page = text_of("us-weather.md")
    assert all(f"{lower:.3f}, {upper:.3f}" in page for lower, upper in table.to_numpy())
    us_weather.draw_figures(model, means, regions, tmp_path)
    plt.close("all")
    assert len(list(tmp_path.glob("*.png"))) == 2


def executed(page, data_dir, folder):
    """The variables of a page's code, which must print and draw what the page shows."""
    text, variables = executed_pages.execute(page, data_dir, folder)
    assert text == text_of(page), "Run docs/examples/executed_pages.py to renew the page."
    assert {path.name for path in folder.iterdir()} == set(re.findall(r"figures/(\w+\.png)", text))
    return SimpleNamespace(**variables)


def assert_says(page, *phrases):
    prose = " ".join(text_of(page).split())
    assert [phrase for phrase in phrases if phrase not in prose] == []


def test_the_fuel_example_says_what_its_code_finds(data_dir, tmp_path):
    found = executed("fuel-spectra.md", data_dir, tmp_path)
    nir, uvvis = found.importance.loc["NIR"], found.importance.loc["UV-VIS"]
    assert_says(
        "fuel-spectra.md",
        f"of {len(found.held_out)} samples",
        f"NIR is needed: without it the RMSE rises by {nir.rise:.0%}",
        f"Without it the RMSE rises by {uvvis.rise:.0%}",
    )
    assert uvvis.lower < 0 < min(uvvis.upper, nir.lower)
    assert found.rmse / found.nir.y.std() == pytest.approx(1 / 3, abs=0.04)
    assert nir.error_without / found.nir.y.std() == pytest.approx(1 / 2, abs=0.04)
    assert ((found.effects.lower < 0) & (found.effects.upper > 0)).all()


def test_the_liver_example_says_what_its_code_finds(data_dir, tmp_path):
    with pytest.warns(btsinflrm.ReliabilityWarning, match="goes with outcome") as caught:
        found = executed("liver-visits.md", data_dir, tmp_path)
    assert [doubt.category for doubt in caught].count(btsinflrm.ReliabilityWarning) == 1
    n_events, n_unknown = found.event.sum(), found.is_unknown.sum()
    n_followed = len(found.event) + n_unknown
    early, whole = found.aucs["two years"], found.aucs["all follow-up"]
    assert_says(
        "liver-visits.md",
        f"trial, {len(found.everyone)} patients",
        f"The {len(found.everyone) - n_followed} who died or had a transplant",
        f"The {n_unknown} who were censored",
        f"between {n_events / n_followed:.1%} and {(n_events + n_unknown) / n_followed:.1%}, "
        f"against {found.event.mean():.1%} here",
        f"AUC is {whole['fewer visits']:.2f}, against {early['fewer visits']:.2f}",
        f"too, {whole['the model, held out']:.2f} against {early['the model, held out']:.2f}",
        f"alone, at {early['last bilirubin']:.2f}",
    )
    np.testing.assert_allclose(found.by_risk.predicted, found.by_risk.observed, atol=0.05)
    assert found.early["log bilirubin"].select([86]).to_frame().day.tolist() == [0]


def test_the_coverage_figures_are_drawn_from_the_tables(tmp_path):
    coverage_figures.main(tmp_path)
    plt.close("all")
    page = text_of("coverage.md")
    shown = set(re.findall(r"figures/(\w+\.png)", page))
    assert {path.name for path in tmp_path.iterdir()} == shown


@pytest.mark.parametrize(("name", "rate"), [("defaults", "coverage"), ("tests", "rejection")])
def test_the_coverage_page_quotes_its_tables(name, rate):
    page = text_of("coverage.md")
    table = coverage_figures.results(name).query("report != 'test_unenforced' or method == 'wild'")
    for _, rows in table.groupby(["method", "report"]):
        cells = 100 * rows[rate].to_numpy().reshape(-1, 3)
        assert " | ".join(", ".join(f"{value:.1f}" for value in cell) for cell in cells) in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_page_on_real_curves_quotes_its_tables():
    for table in real_curve_tables.tables().values():
        assert table in text_of("real-curves.md")


def test_the_api_reference_has_every_public_name():
    listed = set(re.findall(r":: btsinflrm\.(\w+)", text_of("api.md"))) | set(
        vars(btsinflrm.errors)
    )
    assert set(btsinflrm.__all__) - listed == {"__version__"}


def test_no_message_or_public_docstring_points_to_a_page_that_is_not_installed():
    for path in (ROOT / "btsinflrm").rglob("*.py"):
        assert "docs/" not in path.read_text(encoding="utf-8").split('"""', 2)[-1], path
