"""R scripts with their Python translations, and mistakes to plant in those.

To record the R halves again, with the original installed: python -m parity_tests.script_pairs
"""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

from btsinflrm import parity

SCRIPTS = Path(__file__).parent / "scripts"
RECORDED = Path(__file__).parent / "recorded"
ARGS = ["2"]  # the replicates of coverage.R; the other scripts take no arguments

PAIRS = {
    "coverage": ("coverage.R", "moved_coverage.py"),
    "splines": ("splines.R", "moved_splines.py"),
    "spectra": ("spectra.R", "moved_spectra.py"),
    "forks": ("forks.R", "moved_forks.py"),
    "sockets": ("sockets.R", "moved_sockets.py"),
    "notes": ("notes.Rmd", "moved_notes.ipynb"),
}


class Mistake(NamedTuple):
    pair: str
    right: str  # text of the translation
    wrong: str  # what takes its place
    kind: str  # the first cause that the check should name
    words: str  # what its explanation should say
    r_line: int | None  # where the scripts first part


OTHER_LAPACK = (
    "import btsinflrm.mirror.multivariate as m; eigen = m._eigen; "
    "m._eigen = lambda *a: (eigen(*a)[0], eigen(*a)[1] * [1, -1, 1]); set_seed(5)"
)
RESIDUAL_CALL = "residual = bts.RBinFLRM(X, Y, X0, wavelengths, kn_vec=4, hn_vec=5, gn_vec=4)\n"
FIRST_TWO_DRAWS = "X = Xsim(n, ev, ef, xi_type=2, nu_xi=5)", "X0 = Xsim(n_new, ev, ef)"

# fmt: off
MISTAKES = {
    "range stops one level short": Mistake(
        "coverage", "range(3, 6)", "range(3, 5)", "level", "range(a, b + 1)", 20),
    "a:b read as two levels": Mistake(
        "coverage", "[3, 4, 5]", "[3, 5]", "level", "holds every level", 21),
    "kn and gn change places": Mistake(
        "coverage", "2, [3, 4, 5], 3,", "3, [3, 4, 5], 2,", "level", "places with gn_vec", 21),
    "confidence level for ap": Mistake(
        "coverage", "ap=1 - 0.9", "ap=0.9", "option", "one minus the confidence level", 21),
    "multiplier left out": Mistake(
        "coverage", ', multiplier="HM"', "", "option", 'is "normal" in Python, but "HM"', 21),
    "other error law": Mistake(
        "coverage", "distn_type=1", "distn_type=2", "option", "distn_type is 2 in Python", 18),
    "corrected=True": Mistake(
        "coverage", "M_bts=150)", "M_bts=150, corrected=True)", "corrected", "corrected=True", 20),
    "seeds count from 0": Mistake(
        "coverage", "range(1, replicates + 1)", "range(replicates)", "seed", "set_seed(100)", 16),
    "last replicate lost": Mistake(
        "coverage", "replicates + 1", "replicates", "missing call", "4 time(s), and Python 2", 16),
    "numpy's seed": Mistake(
        "coverage", "set_seed(100 + r)", "np.random.seed(100 + r)", "seed", "set.seed(101)", 16),
    "basis not transposed": Mistake(
        "coverage", "X = Xsim(n, ev, ef,", "X = Xsim(n, ev, ef.T,", "transposed", "ef.T", 16),
    "sd for variance": Mistake(
        "coverage", "** -2.0", "** -1.0", "transformed", "ev in Python is the square root", 16),
    "new curves drawn first": Mistake(
        "coverage", "\n    ".join(FIRST_TWO_DRAWS), "\n    ".join(FIRST_TWO_DRAWS[::-1]),
        "order", "another order", 16),
    "seed= in place of the stream": Mistake(
        "coverage", "ev, ef)\n", "ev, ef, seed=100 + r)\n", "stream behind", "seed=", 17),
    "scores filled by row": Mistake(
        "splines", ', order="F"', "", "fill order", "rnorm (moved_splines.py, line 16)", 18),
    "R's row numbers kept": Mistake(
        "splines", "[1, 4, 5]", "[2, 5, 6]", "rows", "rows 3, 6 and 7 of X in Python", 18),
    "noise of another size": Mistake(
        "splines", "0.5 * (", "0.25 * (", "noise scale", "rweibull", 18),
    "another weight on the slope": Mistake(
        "splines", "beta / 10", "beta / 20", "slope", "same errors", 18),
    "a multiplier skipped": Mistake(
        "splines", '"bin", ', "", "missing call", "6 time(s), and Python 4", 18),
    "errors from numpy": Mistake(
        "splines", "rweibull(n, shape=1.5)", "np.random.default_rng(0).weibull(1.5, n)",
        "stream behind", "25 uniform draws behind", 18),
    "a draw too many": Mistake(
        "splines", "    X0 =", "    rnorm(3)\n    X0 =", "stream ahead", "(or 3 normal)", 18),
    "spread recycled along rows": Mistake(
        "splines", "basis * spread[:, None]", "basis * np.resize(spread, basis.shape)",
        "unknown", "X differs in", 18),
    "std divides by n": Mistake(
        "spectra", ", ddof=1", "", "scaled", "ddof=1", 15),
    "not centred": Mistake(
        "spectra", "(raw - raw.mean(axis=0))", "raw", "shifted", "centring", 15),
    "first column lost": Mistake(
        "spectra", "2:20", "3:20", "columns", "columns 2 to 18 of R's 18", 15),
    "sample's 1-based rows kept": Mistake(
        "spectra", ", 4) - 1", ", 4) % 36", "rows", "split them differently", 15),
    "log10 for log": Mistake(
        "spectra", "np.log(", "np.log10(", "scaled", "0.4342945 times", 15),
    "arange stops short": Mistake(
        "spectra", "1071", "1070", "rows", "values 1 to 17 of R's 18", 15),
    "float32": Mistake(
        "spectra", "2:20].to_numpy()", "2:20].to_numpy(np.float32)", "precision", "float32", 15),
    "curves in columns": Mistake(
        "spectra", "PBinFLRM(X,", "PBinFLRM(X.T,", "transposed", "18 x 32 in Python", 15),
    "wild for paired": Mistake(
        "spectra", "bts.PBinFLRM", "bts.WBinFLRM", "function", "calls WBinFLRM", 15),
    "a call repeated": Mistake(
        "spectra", RESIDUAL_CALL, RESIDUAL_CALL * 2, "extra call", "1 time(s), and Python 2", None),
    "session's stream for a worker": Mistake(
        "forks", "next_rng_stream(get_random_seed())", "get_random_seed()",
        "worker stream", "next_rng_stream", 8),
    "R's column number kept": Mistake(
        "forks", "X[:, 2]", "X[:, 3]", "slope", "columns 3 and 4", 8),
    "walks filled by row": Mistake(
        "forks", ', order="F"', "", "fill order", "by row", 8),
    "grid from 0": Mistake(
        "forks", "range(1, 11)", "range(10)", "grid", "from 0 to 9 in Python", 8),
    "default generator": Mistake(
        "sockets", ', kind="L\'Ecuyer-CMRG"', "", "generator", "kind=\"L'Ecuyer-CMRG\"", 12),
    "held-out rows off by one": Mistake(
        "sockets", "curves[30:32]", "curves[31:33]", "rows", "off by one", 12),
    "variance for sd": Mistake(
        "sockets", "sd=0.2", "sd=0.04", "noise scale", "rnorm", 12),
    "other eigenvector signs": Mistake(
        "notes", "set_seed(5)", OTHER_LAPACK, "eigenvector signs", "mvrnorm", 30),
    "second row for the first": Mistake(
        "notes", "X[0]", "X[1]", "rows", "row 2 of X in Python, but row 1 in R", 30),
}
# fmt: on


def tutorial_blocks(language):
    page = (Path(__file__).parent.parent / "docs" / "tutorial.md").read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def record_all():
    shutil.rmtree(RECORDED, ignore_errors=True)
    with contextlib.chdir(SCRIPTS):
        for name, scripts in PAIRS.items():
            parity.assert_agrees(parity.check_scripts(*scripts, args=ARGS, keep=RECORDED / name))
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "simulation.R"
        script.write_text(tutorial_blocks("r")[0])
        parity.assert_agrees(parity.check_all(script, keep=RECORDED / "tutorial"))


if __name__ == "__main__":
    record_all()
