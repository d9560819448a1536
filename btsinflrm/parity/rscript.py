"""Calling the original through Rscript, which needs R alone. Results come back as saved calls."""

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ParityUnavailableError
from btsinflrm.mirror.session import SeedLike, stream_for
from btsinflrm.parity.installation import MISSING_PACKAGE, rscript
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.saved import load_call

RECORDER = Path(__file__).with_name("record.R")

_ABSENT = """
cat(Filter(function(name) !requireNamespace(name, quietly = TRUE), commandArgs(TRUE)), "")
"""
_ONE_CALL = """
given <- commandArgs(TRUE)
input <- file(given[1], "rb")
seed <- readBin(input, "integer", readBin(input, "integer"))
args <- list()
while (length(name <- readBin(input, "character"))) {
  shape <- readBin(input, "integer", readBin(input, "integer"))
  value <- if (length(shape)) readBin(input, "double", prod(shape)) else readBin(input, "character")
  if (length(shape) > 1) dim(value) <- shape
  args[[name]] <- value
}
original <- getExportedValue("BTSinFLRM", given[2])
assign(".Random.seed", seed, globalenv())
invisible(try(do.call(original, args), silent = TRUE))
"""


def require_original() -> None:
    """Raise `ParityUnavailableError` unless Rscript can load the original."""
    words = _run(_ABSENT, list(MISSING_PACKAGE), {}).stdout.split()
    for name, message in MISSING_PACKAGE.items():
        if name.encode() in words:
            raise ParityUnavailableError(message)


def recorder_variables(folder: Path) -> dict[str, str]:
    """The environment in which R starts with the recorder, and saves its calls in `folder`."""
    return {
        "R_TESTS": str(RECORDER),  # R sources this file at every start, before any profile
        "BTSINFLRM_CALLS": str(folder.resolve()),
    }


def call_original(
    function: str, arguments: Mapping[str, Floats | str], seed: SeedLike
) -> Output | str:
    """Its output, or R's error."""
    state = stream_for(seed).random_seed
    content = [_with_length(state.tolist())]
    for name, value in arguments.items():
        content.append(name.encode() + b"\0")
        if isinstance(value, str):
            content += [_with_length([]), value.encode() + b"\0"]
        else:
            content += [_with_length(value.shape), value.tobytes("F")]
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "arguments"
        path.write_bytes(b"".join(content))
        run = _run(_ONE_CALL, [str(path), function], recorder_variables(Path(name)))
        for saved in Path(name).glob("*.rds"):
            call = load_call(saved)
            return call.output or call.error
    return " ".join(run.stderr.decode(errors="replace").split())[-300:] or "R ended early"


def _with_length(integers: Sequence[int]) -> bytes:
    return np.array([len(integers), *integers], np.int32).tobytes()


def _run(
    code: str, words: list[str], variables: Mapping[str, str]
) -> subprocess.CompletedProcess[bytes]:
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "run.R"
        path.write_text(code)
        return subprocess.run(
            [rscript(), str(path), *words],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
