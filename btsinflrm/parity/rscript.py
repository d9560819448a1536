"""Calling the original through Rscript, which needs R alone.

The arguments go to R in a small binary file, so that no digit is lost. The result comes back as a
call saved by the recorder.
"""

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.errors import ParityUnavailableError
from btsinflrm.mirror.session import RSeedLike, stream_for
from btsinflrm.parity.installation import MISSING_PACKAGE, find_rscript
from btsinflrm.parity.outputs import Output
from btsinflrm.parity.saved import load_call

#: The R script that saves each call of the five functions, for `check_all` and `check_scripts`.
RECORDER = Path(__file__).with_name("record.R")
R_FOLDER_VARIABLE = "BTSINFLRM_CALLS"  # tells the recorder where to save

_ERROR_CHARACTERS_SHOWN = 300

_PRINT_MISSING_PACKAGES = """
cat(Filter(function(name) !requireNamespace(name, quietly = TRUE), commandArgs(TRUE)), "")
"""
# Takes the file that _encoded_call wrote, and the function's name.
_MAKE_ONE_CALL = """
input <- file(commandArgs(TRUE)[1], "rb")
original <- getExportedValue("BTSinFLRM", commandArgs(TRUE)[2])
read_integers <- function() readBin(input, "integer", readBin(input, "integer"))

seed <- read_integers()
args <- list()
while (length(name <- readBin(input, "character"))) {
  shape <- read_integers()
  value <- if (length(shape)) readBin(input, "double", prod(shape)) else readBin(input, "character")
  if (length(shape) > 1) dim(value) <- shape
  args[[name]] <- value
}

assign(".Random.seed", seed, globalenv())
invisible(try(do.call(original, args), silent = TRUE))
"""


def require_original() -> None:
    """Raise `ParityUnavailableError` unless R can load the original and the package it needs."""
    process = _run_r_code(_PRINT_MISSING_PACKAGES, list(MISSING_PACKAGE), variables={})
    missing_packages = process.stdout.decode(errors="replace").split()
    for package, message in MISSING_PACKAGE.items():
        if package in missing_packages:
            raise ParityUnavailableError(message)


def recorder_variables(folder: Path) -> dict[str, str]:
    """The environment in which R starts with the recorder, and saves its calls in `folder`."""
    return {
        "R_TESTS": str(RECORDER),  # R sources this file at every start, before any profile
        R_FOLDER_VARIABLE: str(folder.resolve()),
    }


def call_original(
    function: str, arguments: Mapping[str, Floats | str], seed: RSeedLike
) -> Output | str:
    """Call one of the original's functions. Returns its output, or the text of R's error."""
    with tempfile.TemporaryDirectory() as folder_name:
        folder = Path(folder_name)
        input_file = folder / "arguments"
        input_file.write_bytes(_encoded_call(arguments, seed))
        process = _run_r_code(
            _MAKE_ONE_CALL, [str(input_file), function], variables=recorder_variables(folder)
        )
        if call_files := list(folder.glob("*.rds")):
            call = load_call(call_files[0])
            return call.output or call.error

    # R died before it could save the call. Its last words may say why.
    printed = " ".join(process.stderr.decode(errors="replace").split())
    return printed[-_ERROR_CHARACTERS_SHOWN:] or "R ended early"


def _encoded_call(arguments: Mapping[str, Floats | str], seed: RSeedLike) -> bytes:
    """``.Random.seed``, and then each argument's name, shape and value. A string has no shape."""
    parts = [_encoded_integers(stream_for(seed).random_seed.tolist())]
    for name, value in arguments.items():
        parts.append(_encoded_text(name))
        if isinstance(value, str):
            parts += [_encoded_integers([]), _encoded_text(value)]
        else:
            parts += [_encoded_integers(value.shape), value.tobytes(order="F")]
    return b"".join(parts)


def _encoded_integers(integers: Sequence[int]) -> bytes:
    """Their count, and then the integers themselves."""
    return np.array([len(integers), *integers], dtype=np.int32).tobytes()


def _encoded_text(text: str) -> bytes:
    return text.encode() + b"\0"


def _run_r_code(
    code: str, script_arguments: list[str], variables: Mapping[str, str]
) -> subprocess.CompletedProcess[bytes]:
    """Run `code` as a script with more environment variables, and capture what it prints."""
    with tempfile.TemporaryDirectory() as folder_name:
        script = Path(folder_name) / "run.R"
        script.write_text(code)
        return subprocess.run(
            [find_rscript(), str(script), *script_arguments],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
