"""The study's table: right, the same on every back end, and resumable."""

import io
import json
import os
import shutil
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from btsinflrm import FLRM, FailedReplicatesWarning
from btsinflrm.cli import main
from btsinflrm.datasets import load_tecator
from btsinflrm.study import (
    PRESETS,
    Design,
    Estimator,
    FTest,
    Method,
    RealCurves,
    plot_study,
    run_study,
)
from btsinflrm.study.replicates import Plan
from docs.examples import coverage_figures
from tests import FIXTURES

DESIGNS = [Design(30, n_new=2), Design(40, False, n_new=2)]
METHODS = [
    Method("fixed", "paired", k=2, h=[2, 4], reports=["symmetric", "clt"]),
    Method("chosen", target="projection", reports=["symmetric", "simultaneous", "test"]),
]
SMALL = {"n_replicates": 25, "n_resamples": 50}
COMMAND = ["study", "--n", "30", "--k", "2", "--h", "2:3", "--resamples", "40", "--format", "csv"]


@pytest.fixture(scope="module")
def serial():
    return run_study(DESIGNS, METHODS, **SMALL, n_jobs=1)


def assert_identical(first, second):
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.mark.filterwarnings("ignore::btsinflrm.TruncationWarning")
def test_the_table_equals_a_loop_over_flrm():
    design = DESIGNS[0]
    methods = [
        Method("joint", k=2, h=3, reports=["simultaneous", "test"]),
        Method("r", k=2, r=[0, 3]),
    ]
    table = run_study(design, methods, 0.6, **SMALL, n_jobs=1)
    plan, rows = Plan({}, (), (), 0, 0, seed=0), []
    for replicate in range(25):
        data_seed, seed = plan.seeds(design.name, replicate)
        data = design(data_seed)
        model, truth = FLRM(data.X, data.y, data.grid), data.truth["mean"]
        fixed, chosen = (
            model.bootstrap(data.X_new, k=2, n_resamples=50, rng=seed, **options)
            for options in ({"h": 3}, {"r": 3})
        )
        band, own = fixed.intervals(0.6, simultaneous=True), chosen.intervals(0.6)
        held = [(t.lower <= truth) & (truth <= t.upper) for t in (band, own)]
        width = (own.upper - own.lower).mean()
        rows.append([held[0].all(), fixed.test().pvalue < 0.4, held[1].mean(), width, own.h.mean()])
    found = [table.coverage[0], table.rejection[1], *table.loc[3, ["coverage", "width", "mean_h"]]]
    np.testing.assert_allclose(found, np.mean(rows, axis=0))
    assert table.mc_se[0] == pytest.approx((found[0] * (1 - found[0]) / 25) ** 0.5)


def test_workers_and_other_designs_change_nothing(serial):
    assert_identical(run_study(DESIGNS, METHODS, **SMALL, n_jobs=2), serial)
    alone = run_study(DESIGNS[1], METHODS[1], **SMALL, n_jobs=1)
    assert_identical(alone, serial[-3:].reset_index(drop=True))


def test_dask_gives_the_same_table_though_a_worker_is_lost(serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    marker, design = tmp_path / "lost", DESIGNS[1]

    def kills_its_first_worker(rng):
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            return design(rng)
        os._exit(1)

    designs = {DESIGNS[0].name: DESIGNS[0], design.name: kills_its_first_worker}
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, silence_logs=60, **options) as cluster:
        table = run_study(designs, METHODS, **SMALL, scheduler=cluster.scheduler_address)
    assert marker.exists()
    assert_identical(table, serial)


def test_failed_replicates_are_counted_and_shown():
    def sometimes_fails(rng):
        if rng.random() < 0.3:
            raise RuntimeError("no data today")
        return Design(30)(rng)

    methods = [Method("fine", k=2, h=3), Method("too high", k=2, h=16)]
    with pytest.warns(
        FailedReplicatesWarning, match="sometimes_fails: RuntimeError: no data today"
    ):
        table = run_study(sometimes_fails, methods, **SMALL, n_jobs=2)
    assert (table.failed + table.replicates == 25).all()
    assert 0 < table.failed[0] < table.failed[1] == 25
    assert table.coverage.isna().tolist() == [False, True]


def test_a_killed_study_resumes_to_the_same_table(tmp_path, capsys):
    folder, command = tmp_path / "out", [*COMMAND, "--replicates", "400", "--jobs", "1"]
    process = subprocess.Popen([sys.executable, "-m", "btsinflrm", *command, "--output", folder])
    while len(list(folder.glob("*.npz"))) < 3 and process.poll() is None:
        time.sleep(0.005)
    process.kill()
    process.wait()
    saved = {path: path.stat().st_mtime_ns for path in folder.glob("*.npz")}
    assert 3 <= len(saved) < 40
    assert main([*command, "--output", str(folder)]) == 0
    resumed = capsys.readouterr().out
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in saved.items())
    main(command)
    assert resumed == capsys.readouterr().out == (folder / "summary.csv").read_text()


def test_a_folder_of_format_1_opens_whole(tmp_path, capsys, monkeypatch):
    stored = FIXTURES / "study_v1"
    shutil.copytree(stored, tmp_path / "out")
    monkeypatch.delattr("btsinflrm.study.backends.on_local_cores")  # nothing may be redone
    assert main([*COMMAND, "--replicates", "12", "--output", str(tmp_path / "out")]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    pd.testing.assert_frame_equal(table, pd.read_csv(stored / "summary.csv"), rtol=1e-12)


def test_a_released_folder_of_real_curves_and_estimators_resumes(tmp_path):
    """The folder was written by this call in commit c509777."""
    folder = shutil.copytree(Path(__file__).parent / "folder_of_real_curves", tmp_path / "out")
    (folder / "design0_from10.npz").unlink()
    finished_chunk = folder / "design0_from0.npz"
    written_at = finished_chunk.stat().st_mtime_ns

    meat = load_tecator()
    design = RealCurves(meat.spectra[:, ::4], meat.fat, truth="smooth", n=30, covariates=True)
    methods = [Estimator(reports=["symmetric", "test"]), FTest(), Method("wild", k=2, h=3)]
    table = run_study(design, methods, n_replicates=12, n_resamples=60, n_jobs=1, output=folder)

    assert finished_chunk.stat().st_mtime_ns == written_at
    as_read = pd.read_csv(io.StringIO(table.to_csv(index=False)))
    pd.testing.assert_frame_equal(as_read, pd.read_csv(folder / "summary.csv"), rtol=1e-8)


@pytest.mark.parametrize("k", [0, -1, 2.5])
def test_the_f_test_refuses_a_k_that_is_no_number_of_components(k):
    with pytest.raises(ValueError, match="k must be a whole number of at least 1"):
        FTest(k=k)


def test_an_f_test_without_residual_degrees_of_freedom_fails_and_gives_no_rate():
    methods = [FTest("one left", k=4), FTest("none left", k=5)]
    with pytest.warns(FailedReplicatesWarning, match="no residual degrees of freedom"):
        table = run_study(Design(n=6), methods, n_replicates=3, n_jobs=1)
    assert table.failed.tolist() == [0, 3]
    assert table.rejection.isna().tolist() == [False, True]


def test_folders_from_other_settings_are_refused(tmp_path):
    def study(design=DESIGNS[0], method=METHODS[0], **options):
        options = {"n_replicates": 2, "n_resamples": 9, "n_jobs": 1, "output": tmp_path} | options
        return run_study({"own": lambda rng: design(rng)}, method, **options)

    assert_identical(study(), study())
    changes = {
        "seed": {"seed": 1},
        "resamples": {"n_resamples": 10},
        "methods": {"method": replace(METHODS[0], k=3)},
        "designs": {"design": replace(DESIGNS[0], tau2=1)},
    }
    for name, change in changes.items():
        with pytest.raises(ValueError, match=f"with other .*{name}"):
            study(**change)
    next(tmp_path.glob("*.npz")).write_bytes(b"cut")
    with pytest.raises(ValueError, match="damaged; delete it"):
        study()
    settings = tmp_path / "settings.json"
    settings.write_text(json.dumps({"format": 2}))
    with pytest.raises(ValueError, match="in format 2"):
        study()
    settings.unlink()
    with pytest.raises(ValueError, match="holds other files"):
        study()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--preset paper --n 50", "leave out --n"),
        ("--preset paper --truth pls", "leave out --truth"),
        ("--truth pls", "--truth is for your own curves"),
        ("--data a.csv --response y --points 9 --variance equal", "--variance is for the paper's"),
        ("--data a.csv --response y --target projection", "--target is mean or response"),
        ("--variance wide", "--variance must be one of"),
        ("--method jackknife", "--method must be one of"),
        ("--h 1:3 --simultaneous", "single h"),
        ("--n 50,50", "Two of the designs"),
        ("--n 30 --h 16 --replicates 2 --jobs 1", "Every replicate failed"),
    ],
)
def test_command_errors(options, message, capsys):
    assert main(["study", *options.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("name", PRESETS)
def test_presets_run_and_plot(name, capsys):
    designs, methods = PRESETS[name]
    table = run_study(designs[:2], methods, n_replicates=2, n_resamples=20, n_jobs=1, progress=True)
    assert "4/4" in capsys.readouterr().err
    assert not table.failed.any()
    figure = plot_study(table)
    titles = [ax.get_title().replace("\n", " ") for ax in figure.axes]
    assert titles == [design.name for design in designs[:2]]
    plt.close(figure)


def test_long_design_names_do_not_run_into_each_other():
    figure = plot_study(coverage_figures.results("tests"))
    figure.draw_without_rendering()
    titles = [ax.title.get_window_extent() for ax in figure.axes]
    plt.close(figure)
    assert [title.count_overlaps(titles) for title in titles] == [1] * 6


def test_a_scheduler_without_workers_says_so_and_a_lost_one_says_how_to_resume():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
    said = []

    def close_on_warning(message, *_, **__):
        said.append(str(message))
        if "no workers" in said[-1]:
            cluster.close()

    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = close_on_warning
        with pytest.raises(ConnectionError, match="was lost.*finished work is kept"):
            run_study(DESIGNS, METHODS, **SMALL, scheduler=cluster.scheduler_address)
    assert any("dask worker tcp://127.0.0.1" in message for message in said)
