"""Batches, threads and the paired bootstrap's eigensolver change no result."""

import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import btsinflrm as bts
from btsinflrm.engine.basis import decompose
from btsinflrm.engine.batches import Execution, run_batches
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.truncation import reweighted, subspace
from btsinflrm.inputs import cgroups

# Pairs of batch size and number of threads.
EXECUTIONS = [(1, 1), (7, 2), (13, 3), (10_000, -1)]


@pytest.mark.parametrize(("batch_size", "n_jobs"), EXECUTIONS)
@pytest.mark.parametrize("function", [bts.RBinFLRM, bts.PBinFLRM, bts.WBinFLRM])
def test_batch_size_changes_nothing_in_the_mirror(function, batch_size, n_jobs, call):
    bts.set_seed(1)
    expected = function(**call)
    state = bts.get_random_seed()
    bts.set_seed(1)
    for name, field in function(**call, batch_size=batch_size, n_jobs=n_jobs).items():
        np.testing.assert_allclose(field, expected[name], atol=1e-12)
    np.testing.assert_array_equal(bts.get_random_seed(), state)


@pytest.mark.parametrize(("batch_size", "n_jobs"), EXECUTIONS)
@pytest.mark.parametrize(
    "options",
    [
        {"multiplier": "mammen", "target": "population_projection"},
        {"multiplier": "rademacher"},
        {"method": "residual", "target": "response"},
        {"method": "paired"},
    ],
)
def test_batch_size_changes_nothing_in_flrm(options, batch_size, n_jobs, data):
    model = bts.FLRM(*data[:2])
    options = {**options, "k": 3, "h": 5, "n_resamples": 99, "rng": 1}
    roots = model.bootstrap(data[2], **options, batch_size=batch_size, n_jobs=n_jobs).roots
    np.testing.assert_allclose(roots, model.bootstrap(data[2], **options).roots, atol=1e-12)


@pytest.mark.parametrize("method", ["wild", "paired"])
def test_a_curves_interval_ignores_the_other_new_curves(method, data):
    """Many new curves take the sandwich through moments, one takes it through weights."""
    model = bts.FLRM(*data[:2])
    options = {"method": method, "k": 2, "h": 3, "rng": 1}
    new = np.vstack([data[0].mean(axis=0), data[0]])
    together = model.bootstrap(new, **options).intervals()
    for row in (0, 9):
        alone = model.bootstrap(new[row], **options).intervals()
        np.testing.assert_allclose(alone.iloc[0], together.iloc[row])


def test_seeded_calls_from_many_threads_and_blas_restored(call, data):
    model = bts.FLRM(*data[:2])
    before = threadpool_info()

    def work(seed):
        roots = model.bootstrap(data[2], h=9, rng=seed).roots
        return bts.PBinFLRM(**call, seed=seed, batch_size=9), roots.tolist()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(12))) == [work(seed) for seed in range(12)]
    assert threadpool_info() == before


@pytest.mark.parametrize("fails_in_main", [True, False])
def test_ctrl_c_or_an_error_stops_every_worker(fails_in_main):
    done = []
    both_started = threading.Barrier(2)
    failed = threading.Event()

    def evaluate(batch, _):
        done.append(batch)
        if batch.start < 2:
            both_started.wait(30)
        if (threading.current_thread() is threading.main_thread()) == fails_in_main:
            failed.set()
            if fails_in_main:
                signal.raise_signal(signal.SIGINT)
            raise MemoryError
        failed.wait(30)

    with pytest.raises(KeyboardInterrupt if fails_in_main else MemoryError):
        run_batches(
            total=10**7,
            cells_per_row=1,
            reserve=lambda count: list,
            evaluate=evaluate,
            execution=Execution(batch_size=1, workers=2),
        )
    assert len(done) < 10**6


def test_progress_is_shown_only_on_request(call, capsys):
    bts.RBinFLRM(**call)
    assert not capsys.readouterr().err
    bts.RBinFLRM(**call, progress=True)
    assert "60/60" in capsys.readouterr().err


def noisy_scores():
    """The scores of curves with 8 strong components, and the counts of 12 resamples."""
    rng = np.random.default_rng(0)
    curves = rng.normal(size=(300, 8)) @ rng.normal(size=(8, 120)) + rng.normal(0, 0.05, (300, 120))
    return decompose(curves).scores(curves), rng.multinomial(300, [1 / 300] * 300, 12) * 1.0


@pytest.mark.parametrize("iterations", [12, 1], ids=["converging", "falling back"])
def test_subspace_iteration_equals_a_direct_svd(iterations, monkeypatch):
    monkeypatch.setattr(subspace, "_MAX_ITERATIONS", iterations)
    scores, counts = noisy_scores()
    counts[0] = np.append([100.0] * 3, np.zeros(297))  # a resample of rank 2
    solver = reweighted.Reweighter(scores, 5)
    assert solver.head_size is not None
    components = solver.components(counts)
    assert components.ranks.tolist() == [2] + [5] * 11
    for row in range(1, 12):
        exact = decompose(np.repeat(scores, counts[row].astype(int), axis=0))
        exact_scatter = exact.singular_values[:5] ** 2
        np.testing.assert_allclose(components.scatter[row], exact_scatter, rtol=1e-12)
        np.testing.assert_allclose(abs(components.axes[row]), abs(exact.axes[:5]), atol=1e-11)


@pytest.mark.parametrize("unit", [1e-120, 1, 1e120])
@pytest.mark.parametrize("noise", [1e-6, 0.02, 0.3])
@pytest.mark.parametrize("decay", [1, 0.7], ids=["nearly equal values", "falling values"])
def test_single_precision_steps_leave_full_accuracy(decay, noise, unit):
    rng = np.random.default_rng(1)
    basis = np.linalg.qr(rng.normal(size=(150, 8)))[0].T * 20 * decay ** np.arange(8)[:, None]
    curves = unit * (rng.normal(size=(400, 8)) @ basis + rng.normal(0, noise, (400, 150)))
    scores = decompose(curves).scores(curves)
    counts = rng.multinomial(400, [1 / 400] * 400, 30)
    iteration = subspace.SubspaceIteration(scores, top=4, head_size=8)
    eigenpairs, is_solved = iteration.solve(counts * 1.0)
    assert is_solved.all()
    for row, (values, axes, scores_on_axes) in enumerate(zip(*eigenpairs, strict=True)):
        scatter = np.cov(scores.T, fweights=counts[row], ddof=0) * 400
        np.testing.assert_allclose(values, np.linalg.eigvalsh(scatter)[::-1][:4], rtol=1e-13)
        residuals = axes @ scatter / values[:, None] - axes
        assert np.linalg.norm(residuals, axis=1).max() < 2e-13
        np.testing.assert_allclose(
            scores_on_axes / unit, axes @ scores.T / unit, rtol=0, atol=1e-12
        )


def test_steeply_falling_values_keep_their_axes_accurate():
    rng = np.random.default_rng(2)
    curves = rng.normal(size=(300, 100)) * np.arange(1.0, 101) ** -4
    scores = decompose(curves).scores(curves)
    counts = rng.multinomial(300, [1 / 300] * 300, 10)
    solver = reweighted.Reweighter(scores, 8)
    assert solver.head_size is not None
    components = solver.components(counts * 1.0)
    for axes, resample_counts in zip(components.axes, counts, strict=True):
        exact = decompose(np.repeat(scores, resample_counts, axis=0)).axes[:8]
        np.testing.assert_allclose(abs(axes), abs(exact), rtol=0, atol=1e-11)


def test_tall_curves_in_blocks_equal_one_svd(monkeypatch):
    monkeypatch.setattr("btsinflrm.engine.basis._BLOCK_CELLS", 1)
    curves = np.random.default_rng(0).normal(size=(101, 6))
    _, values, axes = np.linalg.svd(curves - curves.mean(axis=0))
    for needed in (None, 3):
        basis = decompose(curves, needed)
        np.testing.assert_allclose(basis.singular_values, values[:needed])
        np.testing.assert_allclose(abs(basis.axes), abs(axes[:needed]))


def test_wide_curves_form_no_square_matrix():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(20, 8000)), rng.normal(size=20)
    tracemalloc.start()
    bts.PBinFLRM(X, y, X[:2], np.arange(8000), 2, 3, 2, 20)
    bts.FLRM(X, y).bootstrap(X[:2], h=12, n_resamples=20).test()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8000**2  # an eighth of the matrix's bytes


def test_import_is_light():
    code = "import sys, btsinflrm; print({'polars', 'matplotlib', 'rpy2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_blas_stays_limited_until_the_last_caller_leaves():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    first, second = single_threaded_blas(), single_threaded_blas()
    with threadpool_limits(2, "blas"):
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        during = threads()
        second.__exit__(None, None, None)
        assert (during, threads()) == ({1}, {2})


def test_a_blas_that_is_loaded_later_is_limited_too():
    script = """
import numpy, threadpoolctl
from btsinflrm.engine.blas import single_threaded_blas
with single_threaded_blas():
    pass
import scipy.linalg
with threadpoolctl.threadpool_limits(2), single_threaded_blas():
    print({p["num_threads"] for p in threadpoolctl.threadpool_info() if p["user_api"] == "blas"})
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "{1}"


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/slurm/job/step\n",
            "sys/fs/cgroup/slurm/job/step/memory.max": "max\n",
            "sys/fs/cgroup/slurm/job/memory.max": "4096\n",
            "sys/fs/cgroup/slurm/job/cpu.max": "250000 100000\n",
        },
        {
            "proc/self/cgroup": "5:memory:/job\n4:cpu,cpuacct:/job\n3:pids:/other\n",
            "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "4096\n",
            "sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us": "300000\n",
            "sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us": "100000\n",
        },
    ],
)
def test_the_limits_of_a_job_below_the_root_group(files, tmp_path):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert set(cgroups.memory_limits(tmp_path)) == {4096}
    assert set(cgroups.core_limits(tmp_path)) == {3}
