"""Results print as in R, and cross to R and back as files."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

import btsinflrm as bts
from btsinflrm.mirror.printing import as_r_prints
from r_reference.cases import random_walks

CALLS = """
library(BTSinFLRM)
set.seed(1)
X <- matrix(rnorm(300), 30); Y <- rnorm(30)
"""


def run_r(code):
    Path("script.R").write_text(code)
    run = subprocess.run(["Rscript", "script.R"], capture_output=True, text=True)
    assert not run.returncode, run.stderr
    return run.stdout


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def awkward_arrays():
    rng = np.random.default_rng(0)
    for shape in [(1,), (40,), (9, 2), (12, 15), (99, 1), (2, 3, 2), (1, 2, 2, 3)]:
        for scale in (1e-9, 1e-4, 0.01, 1, 1e4, 1e9, 1e16):
            values = rng.normal(size=shape) * scale
            yield values
            yield values.round(2)
            yield values * 10.0 ** rng.integers(-3, 3, shape)
    yield np.array([[0.0, -0.0, np.nan], [np.inf, -np.inf, 0.5], [100000.0, 1e-5, 0.99999999]])


@pytest.mark.live_r
@pytest.mark.parametrize("labelled", [False, True])
def test_arrays_are_laid_out_as_r_prints_them(labelled):
    arrays, lines = list(awkward_arrays()), []
    for number, values in enumerate(arrays):
        Path(f"{number}.bin").write_bytes(values.tobytes("F"))
        lines.append(f"x <- readBin('{number}.bin', 'double', {values.size})")
        if values.ndim > 1:
            lines.append(f"dim(x) <- c{values.shape}")
        if labelled and values.ndim > 1:
            lines.append("dimnames(x) <- lapply(dim(x), function(n) paste0('at_', 1:n))")
        elif labelled:
            lines.append("names(x) <- paste0('at_', seq_along(x))")
        lines.append("print(x); cat('NEXT\\n')")
    printed = run_r("\n".join(lines)).split("NEXT\n")[:-1]
    for values, expected in zip(arrays, printed, strict=True):
        labels = [[f"at_{i + 1}" for i in range(n)] if labelled else None for n in values.shape]
        assert as_r_prints(values, labels) == expected.rstrip("\n")


@pytest.mark.live_r
def test_plain_r_reads_a_list_array_from_the_file():
    data = random_walks(0, 30, 9, 2)
    result = bts.WBinFLRM(**data, kn_vec=[3, 2], hn_vec=[2, 4, 5], gn_vec=[3, 4], corrected=True)
    result.to_rds("ours.rds")
    printed = run_r(
        "res <- readRDS('ours.rds'); print(res$WBintervals[['kn=2', 'hn=4', 'gn=3']])\n"
        "saveRDS(res, 'again.rds')"
    )
    assert printed.strip() == str(result.at(kn=2, hn=4, gn=3).WBintervals)
    assert bts.read_result("again.rds") == result


@pytest.mark.live_original
@pytest.mark.filterwarnings("ignore::btsinflrm.RDepartureWarning")
@pytest.mark.parametrize("function", ["RBinFLRM", "PBinFLRM", "WBinFLRM"])
@pytest.mark.parametrize(
    ("new", "k", "h", "g"), [(1, [2], [3], [2]), (3, [3, 2], [2, 5, 4], [3, 4])]
)
def test_all_equal_accepts_the_file_against_rs_own_result(function, new, k, h, g):
    bts.set_seed(1)
    X, Y = bts.rnorm(300).reshape(30, 10, order="F"), bts.rnorm(30)
    result = getattr(bts, function)(X, Y, X[:new], range(1, 11), k, h, g, 70)
    result.to_rds("ours.rds")
    levels = ", ".join(f"c({', '.join(map(str, values))})" for values in (k, h, g))
    printed = run_r(
        f"{CALLS}res <- {function}(X, Y, X[1:{new}, , drop = FALSE], 1:10, {levels}, 70)\n"
        "print(all.equal(res, readRDS('ours.rds'))); saveRDS(res, 'theirs.rds')"
    )
    assert printed == "[1] TRUE\n"
    theirs = bts.read_result("theirs.rds")
    assert bts.parity.compare(result, bts.parity.Output.from_python(theirs)).agrees
    np.testing.assert_allclose(theirs.to_pandas().estimate, result.to_pandas().estimate)


@pytest.mark.live_original
def test_simulated_data_cross_too():
    bts.set_seed(1)
    X, _ = bts.rnorm(300).reshape(30, 10, order="F"), bts.rnorm(30)
    simulated = bts.Ysim(X, range(1, 11), [1, 2], X[:2], range(1, 11))
    simulated.to_rds("ours.rds")
    printed = run_r(
        f"{CALLS}res <- Ysim(X, 1:10, 1:2, X[1:2, ], 1:10); saveRDS(X, 'X.rds')\n"
        "stopifnot(isTRUE(all.equal(res, readRDS('ours.rds')))); saveRDS(res, 'theirs.rds'); res"
    )
    assert printed.strip() == str(simulated)
    np.testing.assert_allclose(bts.read_result("theirs.rds").Y, simulated.Y)
    np.testing.assert_allclose(bts.read_result("X.rds"), X)
