"""What a filed report must say of a call: its options, its data and the software."""

import hashlib
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info

from btsinflrm.display.pages import versions
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.mirror.session import INTEGER_NA

_DATA = ("X", "Y", "X0", "tGrid", "beta", "ev", "ef")
_LEVELS = ("kn_vec", "hn_vec", "gn_vec")


def describe_call(
    function: str, arguments: Mapping[str, Any], seed: Any, r_versions: Mapping[str, str]
) -> dict[str, Any]:
    """`arguments` include the defaults. A saved ``.Random.seed`` is given by its checksum."""
    options = {n: np.ravel(v).tolist()[0] for n, v in arguments.items() if n not in _DATA + _LEVELS}
    found: dict[str, Any] = {"function": function, "seed": None}
    if seed is not None:
        state = np.nan_to_num(np.ravel(seed).astype(float), nan=INTEGER_NA)
        found["seed"] = int(state[0]) if len(state) == 1 else f".Random.seed, {checksum([state])}"
    if "M_bts" in options:
        found["levels"] = {
            n: as_floats(arguments[n], n).astype(int).ravel().tolist() for n in _LEVELS
        }
        found["resamples"] = int(options.pop("M_bts"))
    data = [as_floats(arguments[name], name) for name in _DATA if name in arguments]
    theirs = {
        own: r_versions.get(n) for n, own in (("R", "R"), ("BTSinFLRM",) * 2, ("BLAS", "R's BLAS"))
    }
    return found | {"options": options, "data": checksum(data), "versions": _ours() | theirs}


def checksum(arrays: list[Any]) -> str:
    """Of the arrays' numbers, as little-endian doubles by column, which is how R holds them."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.asarray(array, "<f8").tobytes("F"))
    return f"sha256:{digest.hexdigest()}"


@cache
def _ours() -> dict[str, str]:
    pools = [own for own in threadpool_info() if own["user_api"] == "blas"]
    pools = [own for own in pools if "numpy" in own["filepath"]] or pools
    blas = [f"{own['internal_api']} {own['version']}" for own in pools]
    return versions("numpy", "scipy") | {"NumPy's BLAS": blas[0] if blas else "not known"}
