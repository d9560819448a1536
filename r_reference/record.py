"""Record what the installed BTSinFLRM returns: python -m r_reference.record COMMIT"""

import argparse
import json
import platform
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from btsinflrm.parity import bridge, installation, run_original
from r_reference import archive
from r_reference.cases import cases
from r_reference.samplers import KINDS, SAMPLERS, in_r, seeded_in_r


def provenance(commit: str) -> dict[str, str]:
    blas_folder = Path(bridge.evaluate('extSoftVersion()[["BLAS"]]')[0]).parent
    blas = [
        f"{library['internal_api']} {library['version']}"
        for library in threadpool_info()
        if Path(library["filepath"]).parent == blas_folder
    ]
    return {
        "package": installation.ORIGINAL_PAGE,
        "version": bridge.evaluate('format(utils::packageVersion("BTSinFLRM"))')[0],
        "commit": commit,
        "R": bridge.evaluate("R.version.string")[0],
        "BLAS": blas[0] if blas else blas_folder.name,
        "LAPACK": bridge.evaluate("La_version()")[0],
        "platform": f"{platform.system()} {platform.machine()}",
    }


def record_samplers() -> None:
    """Each call's last draws, which depend on all before them, and then one more uniform."""
    for kind, file_name in KINDS.items():
        tails = {}
        for code in SAMPLERS:
            with seeded_in_r(1, kind):
                tails[code] = [*in_r(code).ravel()[-5:], *in_r("runif(1)")]
        (archive.FOLDER / file_name).write_text(json.dumps(tails, indent=1) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the commit of BTSinFLRM that is installed")
    commit = parser.parse_args().commit
    for name, (seed, calls) in cases().items():
        state: Any = seed
        recorded = []
        for function, arguments in calls:
            output = run_original(function, seed=state, **arguments)
            recorded.append(((function, arguments), output))
            state = output.random_seed
        archive.save(name, seed, recorded)
    record_samplers()
    text = json.dumps(provenance(commit), indent=2)
    (archive.FOLDER / "provenance.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
