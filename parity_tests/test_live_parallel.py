"""L'Ecuyer-CMRG streams, and studies that use R's package parallel, against R."""

import os
import subprocess

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm import parity
from btsinflrm.parity import bridge
from r_reference.cases import bootstraps, random_walks, simulators
from r_reference.samplers import in_r, seeded_in_r

pytestmark = pytest.mark.live_r

LECUYER = "L'Ecuyer-CMRG"

# The number of uniforms that a job takes varies, so a wrong order of jobs cannot go unnoticed.
R_JOB = "job <- function(i) sum(rnorm(i), rgamma(2, i), sample(100, 3))"


def job(number):
    return bts.rnorm(number).sum() + bts.rgamma(2, number).sum() + bts.sample(100, 3).sum()


def results_of_rscript(code, folder):
    """In a process of its own, because forking the R inside Python is not safe."""
    script = folder / "study.R"
    printing = 'cat(sprintf("%.17g", unlist(results)))'
    script.write_text(f"library(parallel)\n{R_JOB}\n{code}\n{printing}\n")
    printed = subprocess.check_output(["Rscript", str(script)], text=True, timeout=120)
    return np.array(printed.split(), dtype=float)


@pytest.mark.skipif(os.name == "nt", reason="mclapply cannot fork on Windows")
@pytest.mark.parametrize("preschedule", [True, False])
@pytest.mark.parametrize(("job_count", "cores"), [(7, 2), (8, 3), (2, 3)])
def test_mclapply(job_count, cores, preschedule, tmp_path):
    code = f"""
    set.seed(11, kind = "{LECUYER}")
    before <- runif(1)
    results <- mclapply(
      1:{job_count}, job, mc.cores = {cores}, mc.preschedule = {str(preschedule).upper()})
    results <- c(before, results, runif(1))
    """
    bts.set_seed(11, kind=LECUYER)
    before = bts.runif(1)

    worker_count = cores if preschedule else job_count
    session = stream = bts.get_random_seed()
    results = [None] * job_count
    for worker in range(worker_count):
        stream = bts.next_rng_stream(stream)
        bts.set_seed(stream)
        for index in range(worker, job_count, worker_count):
            results[index] = job(index + 1)
    bts.set_seed(session)

    ours = [*before, *results, *bts.runif(1)]
    np.testing.assert_allclose(ours, results_of_rscript(code, tmp_path), rtol=1e-12)


@pytest.mark.parametrize(("job_count", "worker_count"), [(7, 3), (5, 2), (2, 3)])
def test_a_cluster_with_parlapply(job_count, worker_count, tmp_path):
    code = f"""
    cluster <- makeCluster({worker_count}, master = "localhost")
    clusterSetRNGStream(cluster, 123)
    results <- parLapply(cluster, 1:{job_count}, job)
    stopCluster(cluster)
    """
    bts.set_seed(123, kind=LECUYER)
    stream = bts.get_random_seed()
    results = []
    for indices in bts.split_indices(job_count, worker_count):
        bts.set_seed(stream)
        for index in indices:
            results.append(job(index + 1))
        stream = bts.next_rng_stream(stream)
    np.testing.assert_allclose(results, results_of_rscript(code, tmp_path), rtol=1e-12)


@pytest.mark.parametrize("worker_count", [1, 2, 3, 4, 6, 7, 8, 10, 16, 48, 500])
def test_split_indices(worker_count):
    for job_count in [*range(1, 70), 100, 501, 999, 1000, 1001, 5000, 10_001]:
        expected = in_r(f"lengths(parallel::splitIndices({job_count}, {worker_count}))")
        runs = bts.split_indices(job_count, worker_count)
        assert [len(run) for run in runs] == expected.tolist(), job_count
        np.testing.assert_array_equal(np.concatenate(runs), np.arange(job_count))


@pytest.mark.parametrize(
    ("jump", "r_name"),
    [(bts.next_rng_stream, "nextRNGStream"), (bts.next_rng_substream, "nextRNGSubStream")],
)
@pytest.mark.parametrize("seed", [1, -2147483647])
def test_fifty_jumps(seed, jump, r_name):
    bts.set_seed(seed, kind=LECUYER)
    state = bts.get_random_seed()
    with seeded_in_r(seed, LECUYER):
        for _ in range(50):
            state = jump(state)
            bridge.evaluate(f"evalq(.Random.seed <- parallel::{r_name}(.Random.seed), globalenv())")
            np.testing.assert_array_equal(state, bridge.random_seed())


@pytest.mark.parametrize("place", range(6))
@pytest.mark.parametrize("word", [2**32 - 1, 2**32 - 22853, 2**32 - 22854])
def test_seeds_whose_words_meet_the_modulus(word, place):
    """One seed in 30,000 yields a word that is too large, so the seeding is run backwards."""
    for _ in range(51 + place):
        word = (word - 1) * pow(69069, -1, 2**32) % 2**32
    seed = word if word < 2**31 else word - 2**32
    bts.set_seed(seed, kind=LECUYER)
    with seeded_in_r(seed, LECUYER):
        np.testing.assert_array_equal(bts.get_random_seed(), bridge.random_seed())


@pytest.mark.parametrize("count", [5, 300_000])
@pytest.mark.parametrize(
    "words",
    [
        pytest.param([-(2**31), 2, 3, 4, -(2**31), 6], id="NA words"),
        pytest.param([0, 0, 1, 0, 1, 0], id="equal recurrences"),
        pytest.param([-210, -210, -210, -22854, -22854, -22854], id="largest words"),
    ],
)
def test_uniforms_are_identical_from_unusual_states(words, count):
    state = [10407, *words]
    bts.set_seed(state)
    with bridge.seeded(state):
        np.testing.assert_array_equal(bts.runif(count), in_r(f"runif({count})"))
        np.testing.assert_array_equal(bts.get_random_seed(), bridge.random_seed())


@pytest.mark.live_original
@pytest.mark.parametrize("seed", [1, -77])
@pytest.mark.filterwarnings("ignore::btsinflrm.RDepartureWarning")
def test_the_five_functions_on_a_workers_stream(seed, assert_agrees):
    bts.set_seed(seed, kind=LECUYER)
    state = bts.next_rng_stream(bts.get_random_seed())
    calls = bootstraps(random_walks(3, 40, 15, 3), 3, [3, 5], 3, M_bts=150) + simulators()
    for function, arguments in calls:
        assert_agrees(parity.check(function, seed=state, **arguments))
        bts.set_seed(state)
        getattr(bts, function)(**arguments)
        theirs = parity.run_original(function, seed=state, **arguments)
        np.testing.assert_array_equal(bts.get_random_seed(), theirs.random_seed)
