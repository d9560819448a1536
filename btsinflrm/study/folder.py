"""A study's output folder, from which a stopped study resumes.

It holds settings.json, which describes the plan, and one .npz file for each finished chunk.
"""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np

from btsinflrm._files import write_atomically
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.study.design import Design
from btsinflrm.study.replicates import Chunk, Outcome, Plan
from btsinflrm.study.simulated import Simulated

FORMAT = 1

# Fields of a method that the format began without. They are stored only where they are set.
_LATER_FIELDS = {"nonlinear": False}


class Folder:
    """The stored outcomes of one plan.

    Making a `Folder` claims a new or empty folder for the plan, or checks that an existing one was
    written for the same plan.
    """

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        self._design_names = list(plan.designs)
        if path.exists() and not path.is_dir():
            raise ValueError(f"The output {path} is a file; give a folder.")

        settings = _settings(plan)
        settings_file = path / "settings.json"
        if settings_file.exists():
            _require_same_settings(settings_file, settings)
        elif _holds_visible_files(path):
            raise ValueError(f"The folder {path} holds other files; give a new or empty one.")
        else:
            path.mkdir(parents=True, exist_ok=True)
            write_atomically(settings_file, json.dumps(settings, indent=1).encode() + b"\n")

    def save(self, chunk: Chunk, outcome: Outcome) -> None:
        """Store a finished chunk. A run that is killed meanwhile leaves no partial file."""
        buffer = io.BytesIO()
        np.savez_compressed(buffer, values=outcome.values, errors=np.array(outcome.errors))
        write_atomically(self._file_of(chunk), buffer.getvalue())

    def load(self, chunk: Chunk) -> Outcome | None:
        """The chunk's stored outcome, or None if it has yet to be run."""
        file = self._file_of(chunk)
        if not file.exists():
            return None
        try:
            with np.load(io.BytesIO(file.read_bytes())) as arrays:
                return Outcome(arrays["values"], arrays["errors"].tolist())
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise ValueError(f"{file} is damaged; delete it to redo its work.") from None

    def _file_of(self, chunk: Chunk) -> Path:
        design_number = self._design_names.index(chunk.design)
        return self.path / f"design{design_number}_from{chunk.start}.npz"


def _holds_visible_files(path: Path) -> bool:
    return path.exists() and any(not item.name.startswith(".") for item in path.iterdir())


def _settings(plan: Plan) -> dict[str, object]:
    """The content of settings.json for a plan."""
    settings = {
        "format": FORMAT,
        "designs": [[name, _design_description(plan, name)] for name in plan.designs],
        "methods": [_without_unset_fields(asdict(method)) for method in plan.methods],
        "levels": plan.levels,
        "replicates": plan.n_replicates,
        "resamples": plan.n_resamples,
        "seed": plan.seed,
        "chunk_size": plan.chunk_size,
    }
    # The round trip turns tuples into lists and NumPy scalars into numbers, as in a stored file.
    text = json.dumps(settings, default=lambda numpy_scalar: numpy_scalar.item())
    return json.loads(text)


def _without_unset_fields(fields: dict[str, object]) -> dict[str, object]:
    return {
        name: value
        for name, value in fields.items()
        if name not in _LATER_FIELDS or value != _LATER_FIELDS[name]
    }


def _design_description(plan: Plan, name: str) -> dict[str, object] | str | None:
    """A `Design`'s parameters, or for any other design, a fingerprint of its first data set.

    The fingerprint changes when an edit to a user's function changes the data.
    """
    design = plan.designs[name]
    if isinstance(design, Design):
        return asdict(design)

    for replicate in range(plan.n_replicates):
        generator = np.random.default_rng(plan.seeds(name, replicate).data)
        try:
            return _fingerprint(design(generator))
        except Exception:  # the study itself reports this replicate's failure
            continue
    return None


def _fingerprint(data: Simulated) -> str:
    """A hash of the curves, responses, true values and grid of a data set."""
    arrays = [data.X, data.y, data.X_new]
    arrays += [data.truth[name] for name in sorted(data.truth)]
    if data.grid is not None:
        arrays.append(data.grid)

    digest = hashlib.sha256()
    for array in arrays:
        # In single precision, another machine's rounding is unlikely to matter.
        digest.update(as_floats(array, "data").astype("<f4").tobytes())
    return digest.hexdigest()


def _require_same_settings(file: Path, settings: dict[str, object]) -> None:
    """Refuse a folder that was written in another format or for another plan."""
    try:
        stored = dict(json.loads(file.read_bytes()))
    except (ValueError, TypeError):
        raise ValueError(f"{file} is not a study's settings; give another folder.") from None

    if stored.get("format") != FORMAT:
        raise ValueError(
            f"{file.parent} is in format {stored.get('format')}, and this btsinflrm reads format "
            f"{FORMAT}. Upgrade, or give another folder."
        )
    differing = [name for name in settings if stored.get(name) != settings[name]]
    if differing:
        raise ValueError(
            f"{file.parent} holds a study with other {' and '.join(differing)}. Repeat those "
            "in its settings.json, or give another folder."
        )
