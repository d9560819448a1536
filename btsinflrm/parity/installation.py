"""Finding R, and saying what is missing. Nothing here starts R in this process."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from btsinflrm.errors import ParityUnavailableError

ORIGINAL_PAGE = "https://github.com/luckyhm1928/BTSinFLRM"
# The R packages that the original needs, each with the message for when it is missing.
MISSING_PACKAGE = {
    "BTSinFLRM": f"The R package BTSinFLRM is not in R's library path. Get it from {ORIGINAL_PAGE}"
    ", or point R_LIBS at the library that holds it.",
    "abind": "The R package abind, which BTSinFLRM uses without declaring it, is not installed. "
    'Run install.packages("abind") in R.',
}
NO_R = "R was not found. Install R (Debian: apt-get install r-base-dev), or set R_HOME."
_START_SECONDS = 120


def wrong_home() -> str:
    """What is wrong with R_HOME, if anything. R would end the process over it."""
    home = os.environ.get("R_HOME")
    if not home or (Path(home) / "library" / "base").is_dir():
        return ""
    return f"R_HOME is {home}, which holds no R. Unset it, or set it to what `R RHOME` prints."


def find_rscript() -> str:
    """The path of Rscript: that of the R in R_HOME, or else the first on the PATH."""
    if problem := wrong_home():
        raise ParityUnavailableError(problem)
    home = os.environ.get("R_HOME")
    in_home = shutil.which("Rscript", path=Path(home) / "bin") if home else None
    path = in_home or shutil.which("Rscript")
    if not path:
        raise ParityUnavailableError(NO_R)
    return path


def r_version() -> tuple[int, int] | None:
    """R's major and minor version; None if R cannot tell it."""
    try:
        process = subprocess.run([find_rscript(), "--version"], capture_output=True, text=True)
    except (ParityUnavailableError, OSError):
        return None
    match = re.search(r"version (?P<major>\d+)\.(?P<minor>\d+)", process.stdout + process.stderr)
    if not match:
        return None
    return int(match["major"]), int(match["minor"])


def rpy2_advice(version: tuple[int, int] | None) -> str:
    """A sentence on how to install the rpy2 that suits this version of R."""
    for_older_r = 'pip uninstall rpy2-rinterface rpy2-robjects, then pip install "rpy2==3.5.17"'
    for_newer_r = 'pip install --upgrade "rpy2>=3.6.7"'
    if version is None:
        return f"With R 4.5 or later, run {for_newer_r}; with an older R, {for_older_r}."
    major, minor = version
    command = for_newer_r if version >= (4, 5) else for_older_r
    return f"With R {major}.{minor}, run {command}."


@cache
def why_rpy2_cannot_start(home: str | None) -> str:
    """The last line that rpy2 prints as it fails to start R; empty if it starts.

    It is tried in a process of its own, since a fatal error of R's would end this one. `home` is
    the value of R_HOME, and serves only to keep one answer for each.
    """
    command = [sys.executable, "-c", "import rpy2.rinterface as r; r.initr()"]
    try:
        process = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_START_SECONDS
        )
    except subprocess.TimeoutExpired:
        return f"no answer in {_START_SECONDS} seconds"
    if process.returncode == 0:
        return ""
    lines = (process.stdout + process.stderr).decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else f"status {process.returncode}"
