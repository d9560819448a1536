"""What a filed report must say of a call: its options, its data and the software."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from threadpoolctl import threadpool_info

from btsinflrm._types import Floats
from btsinflrm.display.pages import versions
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.mirror.session import INTEGER_NA, RSeedLike
from btsinflrm.parity.signatures import BOOTSTRAPS, DATA_ARGUMENTS, LEVEL_ARGUMENTS, Arguments

# The data arguments in the order of their checksum. Filed reports hold that, so it must not change.
_CHECKSUM_ORDER = ("X", "Y", "X0", "tGrid", "beta", "ev", "ef")


def describe_call(
    function: str, arguments: Arguments, seed: RSeedLike, r_versions: Mapping[str, str]
) -> dict[str, object]:
    """What identifies a call, in the types of JSON. `arguments` must include the defaults."""
    description: dict[str, object] = {"function": function, "seed": _describe_seed(seed)}

    options = {}
    for name, value in arguments.items():
        if name not in DATA_ARGUMENTS + LEVEL_ARGUMENTS:
            options[name] = np.ravel(value).tolist()[0]  # to R, a number is a vector of length 1
    if function in BOOTSTRAPS:
        description["levels"] = {
            name: as_floats(arguments[name], name).astype(int).ravel().tolist()
            for name in LEVEL_ARGUMENTS
        }
        description["resamples"] = int(options.pop("M_bts"))
    description["options"] = options

    data = [as_floats(arguments[name], name) for name in _CHECKSUM_ORDER if name in arguments]
    description["data"] = _checksum(data)
    description["versions"] = {
        **versions("numpy", "scipy"),
        "NumPy's BLAS": _blas_of_numpy(),
        "R": r_versions.get("R"),
        "BTSinFLRM": r_versions.get("BTSinFLRM"),
        "R's BLAS": r_versions.get("BLAS"),
    }
    return description


def _describe_seed(seed: RSeedLike) -> int | str | None:
    """The number that was given to ``set.seed``, or the checksum of a whole ``.Random.seed``."""
    if seed is None:
        return None
    state = np.nan_to_num(np.asarray(seed, dtype=float).ravel(), nan=INTEGER_NA)
    if len(state) == 1:
        return int(state[0])
    return f".Random.seed, {_checksum([state])}"


def _checksum(arrays: Sequence[Floats]) -> str:
    """SHA-256 of the numbers as R holds them: little-endian doubles, column by column."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.asarray(array, dtype="<f8").tobytes(order="F"))
    return f"sha256:{digest.hexdigest()}"


@cache
def _blas_of_numpy() -> str:
    """Its name and version. SciPy and R may each have loaded another BLAS into this process."""
    libraries = [library for library in threadpool_info() if library["user_api"] == "blas"]
    if not libraries:
        return "not known"
    bundled_with_numpy = [library for library in libraries if "numpy" in library["filepath"]]
    library = (bundled_with_numpy or libraries)[0]
    return f"{library['internal_api']} {library['version']}"
