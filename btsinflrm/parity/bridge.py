"""Talking to R through rpy2's low-level interface, which has no global converters to disturb."""

import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import numpy as np

from btsinflrm._types import Ints
from btsinflrm.errors import ParityUnavailableError
from btsinflrm.parity import installation
from btsinflrm.parity.outputs import Field, Labels, Output

# Returns a function that puts the generator back as it is now, even if it was never started.
_REMEMBER_RANDOM_STATE = """
function() {
  saved <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  function() {
    suppressWarnings(do.call(RNGkind, as.list(kinds)))
    if (is.null(saved)) rm(".Random.seed", envir = globalenv())
    else assign(".Random.seed", saved, globalenv())
  }
}
"""
_START_STREAM = """
function(seed) {
  if (length(seed) == 1) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  else assign(".Random.seed", seed, globalenv())
}
"""
# Errors come back as text, off R's console. The dot stops Xsim's n from matching the name.
_CALL_ORIGINAL = """
function(.name, ...) tryCatch(getExportedValue("BTSinFLRM", .name)(...), error = conditionMessage)
"""
_VERSIONS = """
c(as.character(getRversion()), format(utils::packageVersion("BTSinFLRM")),
  basename(extSoftVersion()[["BLAS"]]))
"""


def interface() -> Any:
    """``rpy2.rinterface``, with R started."""
    if not (os.environ.get("R_HOME") or shutil.which("R") or os.name == "nt"):
        raise ParityUnavailableError(installation.NO_R)
    # Where rpy2 cannot start R, even importing it prints errors. So it is tried elsewhere first.
    if "rpy2.rinterface" not in sys.modules and find_spec("rpy2") and not installation.wrong_home():
        _require_start()
    try:
        import rpy2.rinterface as rinterface
    except Exception as error:  # rpy2 fails with cffi's own error classes, among others
        absent = isinstance(error, ModuleNotFoundError) and error.name in (
            "rpy2",
            "rpy2.rinterface",
        )
        raise _unavailable("" if absent else str(error).strip().partition("\n")[0]) from error
    if problem := installation.wrong_home():
        raise ParityUnavailableError(problem)
    if not rinterface.embedded.isinitialized():
        _require_start()
        _start(rinterface)
    return rinterface


def _require_start() -> None:
    if cause := installation.why_rpy2_cannot_start(os.environ.get("R_HOME")):
        raise _unavailable(cause)


def _unavailable(cause: str) -> ParityUnavailableError:
    problem = f"rpy2 cannot start this R ({cause})." if cause else "rpy2 is not installed."
    advice = installation.rpy2_advice(installation.r_version())
    return ParityUnavailableError(f"{installation.wrong_home()} {problem} {advice}".strip())


def _start(rinterface: Any) -> None:
    # rpy2 puts the system's libraries on this path. Child processes, such as a study's workers,
    # would then load the system's libpython in place of their own.
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        rinterface.initr()
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        if library_path is not None:
            os.environ["LD_LIBRARY_PATH"] = library_path


def evaluate(code: str) -> Any:
    """The value of R `code`, which sees R's own functions and leaves no variable behind."""
    base = interface().baseenv
    return base["eval"](base["str2expression"](code), base["new.env"](parent=base))


def require_package(name: str) -> None:
    if not evaluate("function(name) requireNamespace(name, quietly = TRUE)")(name)[0]:
        raise ParityUnavailableError(installation.MISSING_PACKAGE[name])


def require_original() -> None:
    for name in installation.MISSING_PACKAGE:
        require_package(name)


def call_original(function: str, arguments: Mapping[str, Any], seed: Any) -> Output | str:
    """Its output, or R's error. `arguments` are strings and float arrays."""
    converted = {name: to_r(value) for name, value in arguments.items()}
    with seeded(seed):
        result = evaluate(_CALL_ORIGINAL)(function, **converted)
        after = random_seed()
    if result.typeof == interface().RTYPES.STRSXP:
        return result[0].strip()
    named = {"X": result} if function == "Xsim" else dict(zip(result.names, result, strict=True))
    versions = dict(zip(("R", "BTSinFLRM", "BLAS"), evaluate(_VERSIONS), strict=True))
    return Output({name: to_field(value) for name, value in named.items()}, after, versions)


@contextmanager
def seeded(seed: Any) -> Iterator[None]:
    """R's default generator at `seed` (a number or a .Random.seed), then the session's own."""
    restore = evaluate(_REMEMBER_RANDOM_STATE)()
    try:
        words = np.atleast_1d(seed).astype(np.int64).tolist()
        evaluate(_START_STREAM)(interface().IntSexpVector(words))
        yield
    finally:
        restore()


def random_seed() -> Ints:
    return np.array(interface().globalenv[".Random.seed"].memoryview(), dtype=np.int32)


def to_r(value: Any) -> Any:
    """A string, or numbers as a vector or matrix."""
    rinterface = interface()
    if isinstance(value, str):
        return rinterface.StrSexpVector([value])
    array = np.asarray(value, dtype=float)
    vector = rinterface.FloatSexpVector.from_memoryview(array.flatten(order="F").data)
    if array.ndim > 1:
        vector.do_slot_assign("dim", rinterface.IntSexpVector(array.shape))
    return vector


def to_field(value: Any) -> Field:
    """An R vector, array or list array."""
    rinterface, attributes = interface(), set(value.list_attrs())
    dim = list(value.do_slot("dim")) if "dim" in attributes else [len(value)]
    labels: Labels | None = None
    if "dimnames" in attributes:
        dimnames = value.do_slot("dimnames")
        labels = tuple(None if axis is rinterface.NULL else tuple(axis) for axis in dimnames)
    if value.typeof == rinterface.RTYPES.VECSXP:
        return Field.from_r_cells([to_field(cell) for cell in value], dim, labels)
    return Field.from_r(list(value), dim, labels)
