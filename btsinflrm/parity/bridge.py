"""Talking to R through rpy2's low-level interface, which has no global converters to disturb."""

import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from btsinflrm._types import Floats, Ints
from btsinflrm.errors import ParityUnavailableError
from btsinflrm.parity import installation
from btsinflrm.parity.outputs import Field, Labels, Output

RObject: TypeAlias = Any  # rpy2 is optional, so its classes cannot be named here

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
_IS_INSTALLED = "function(name) requireNamespace(name, quietly = TRUE)"
_VERSIONS = """
c(R = as.character(getRversion()),
  BTSinFLRM = format(utils::packageVersion("BTSinFLRM")),
  BLAS = basename(extSoftVersion()[["BLAS"]]))
"""


# ---- Starting R ----------------------------------------------------------------------------------


def interface() -> ModuleType:
    """The module ``rpy2.rinterface``, with R started.

    Raises `ParityUnavailableError`, with the cure, if R or rpy2 is missing or cannot start.
    """
    # On Windows, rpy2 can also find R through the registry.
    r_may_be_installed = os.environ.get("R_HOME") or shutil.which("R") or os.name == "nt"
    if not r_may_be_installed:
        raise ParityUnavailableError(installation.NO_R)

    rinterface = _import_rpy2()
    if problem := installation.wrong_home():
        raise ParityUnavailableError(problem)
    if not rinterface.embedded.isinitialized():
        _require_that_rpy2_starts()
        _start_r(rinterface)
    return rinterface


def _import_rpy2() -> ModuleType:
    # Where rpy2 cannot start R, even importing it prints errors. So it is tried elsewhere first.
    is_first_import = "rpy2.rinterface" not in sys.modules
    if is_first_import and find_spec("rpy2") and not installation.wrong_home():
        _require_that_rpy2_starts()
    try:
        import rpy2.rinterface as rinterface
    except Exception as error:  # rpy2 fails with cffi's own error classes, among others
        if isinstance(error, ModuleNotFoundError) and error.name in ("rpy2", "rpy2.rinterface"):
            raise _error_with_advice("rpy2 is not installed.") from error
        first_line = str(error).strip().partition("\n")[0]
        raise _cannot_start(first_line or type(error).__name__) from error
    return rinterface


def _require_that_rpy2_starts() -> None:
    if cause := installation.why_rpy2_cannot_start(os.environ.get("R_HOME")):
        raise _cannot_start(cause)


def _cannot_start(cause: str) -> ParityUnavailableError:
    return _error_with_advice(f"rpy2 cannot start this R ({cause}).")


def _error_with_advice(problem: str) -> ParityUnavailableError:
    advice = installation.rpy2_advice(installation.r_version())
    return ParityUnavailableError(f"{installation.wrong_home()} {problem} {advice}".strip())


def _start_r(rinterface: ModuleType) -> None:
    # rpy2 puts the system's libraries on this path. Child processes, such as a study's workers,
    # would then load the system's libpython in place of their own.
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        rinterface.initr()
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        if library_path is not None:
            os.environ["LD_LIBRARY_PATH"] = library_path


# ---- Running R code ------------------------------------------------------------------------------


def evaluate(code: str) -> RObject:
    """The value of R `code`, which sees R's own functions and leaves no variable behind."""
    base = interface().baseenv
    expression = base["str2expression"](code)
    scratch_environment = base["new.env"](parent=base)
    return base["eval"](expression, scratch_environment)


def require_original() -> None:
    """Raise `ParityUnavailableError` unless R can load the original and the package it needs."""
    for package, message in installation.MISSING_PACKAGE.items():
        (is_installed,) = evaluate(_IS_INSTALLED)(package)
        if not is_installed:
            raise ParityUnavailableError(message)


def call_original(
    function: str, arguments: Mapping[str, Floats | str], seed: ArrayLike
) -> Output | str:
    """Call one of the original's functions. Returns its output, or the text of R's error."""
    r_arguments = {name: to_r(value) for name, value in arguments.items()}
    with seeded(seed):
        result = evaluate(_CALL_ORIGINAL)(function, **r_arguments)
        seed_after = random_seed()
    if result.typeof == interface().RTYPES.STRSXP:
        return result[0].strip()

    arrays = {"X": result} if function == "Xsim" else _by_name(result)
    return Output(
        fields={name: to_field(array) for name, array in arrays.items()},
        random_seed=seed_after,
        versions=_by_name(evaluate(_VERSIONS)),
    )


@contextmanager
def seeded(seed: ArrayLike) -> Iterator[None]:
    """Start R's stream at a number or a ``.Random.seed``, and afterwards put it back as it was."""
    restore_random_state = evaluate(_REMEMBER_RANDOM_STATE)()
    try:
        integers = np.atleast_1d(seed).astype(np.int64).tolist()
        evaluate(_START_STREAM)(interface().IntSexpVector(integers))
        yield
    finally:
        restore_random_state()


def random_seed() -> Ints:
    """A copy of R's ``.Random.seed`` as it is now."""
    return np.array(interface().globalenv[".Random.seed"].memoryview(), dtype=np.int32)


# ---- Converting values ---------------------------------------------------------------------------


def to_r(value: ArrayLike) -> RObject:
    """Convert a string, or numbers, to an R vector or matrix."""
    rinterface = interface()
    if isinstance(value, str):
        return rinterface.StrSexpVector([value])
    array = np.asarray(value, dtype=float)
    vector = rinterface.FloatSexpVector.from_memoryview(array.flatten(order="F").data)
    if array.ndim > 1:
        vector.do_slot_assign("dim", rinterface.IntSexpVector(array.shape))
    return vector


def to_field(value: RObject) -> Field:
    """Convert an R vector, array or list array, with its labels."""
    rinterface = interface()
    attributes = set(value.list_attrs())
    dim = list(value.do_slot("dim")) if "dim" in attributes else [len(value)]

    labels: Labels | None = None
    if "dimnames" in attributes:
        dimnames = value.do_slot("dimnames")
        labels = tuple(None if axis is rinterface.NULL else tuple(axis) for axis in dimnames)

    is_list = value.typeof == rinterface.RTYPES.VECSXP
    if is_list:
        return Field.from_r_cells([to_field(cell) for cell in value], dim, labels)
    return Field.from_r(list(value), dim, labels)


def _by_name(named_vector: RObject) -> dict[str, RObject]:
    return dict(zip(named_vector.names, named_vector, strict=True))
