"""A study's output folder: settings.json, and one .npz file for each finished chunk."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from btsinflrm._files import write_atomically
from btsinflrm.inputs.arrays import as_floats
from btsinflrm.study.design import Design
from btsinflrm.study.replicates import Chunk, Outcome, Plan

FORMAT = 1


class Folder:
    def __init__(self, path: Path, plan: Plan) -> None:
        """Claim an empty folder for `plan`, or check that it was made for it."""
        self.path, self._designs = path, list(plan.designs)
        settings, file = _settings(plan), path / "settings.json"
        if path.exists() and not path.is_dir():
            raise ValueError(f"The output {path} is a file; give a folder.")
        if file.exists():
            _require_same(file, settings)
        elif path.exists() and any(not item.name.startswith(".") for item in path.iterdir()):
            raise ValueError(f"The folder {path} holds other files; give a new or empty one.")
        else:
            path.mkdir(parents=True, exist_ok=True)
            write_atomically(file, json.dumps(settings, indent=1).encode() + b"\n")

    def save(self, chunk: Chunk, outcome: Outcome) -> None:
        buffer = io.BytesIO()
        np.savez_compressed(buffer, values=outcome.values, errors=np.array(outcome.errors))
        write_atomically(self._file(chunk), buffer.getvalue())

    def load(self, chunk: Chunk) -> Outcome | None:
        if not self._file(chunk).exists():
            return None
        try:
            with np.load(io.BytesIO(self._file(chunk).read_bytes())) as saved:
                return Outcome(saved["values"], saved["errors"].tolist())
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise ValueError(
                f"{self._file(chunk)} is damaged; delete it to redo its work."
            ) from None

    def _file(self, chunk: Chunk) -> Path:
        return self.path / f"design{self._designs.index(chunk.design)}_from{chunk.start}.npz"


def _settings(plan: Plan) -> dict[str, Any]:
    settings = {
        "format": FORMAT,
        "designs": [[name, _described(plan, name)] for name in plan.designs],
        "methods": [asdict(method) for method in plan.methods],
        "levels": plan.levels,
        "replicates": plan.n_replicates,
        "resamples": plan.n_resamples,
        "seed": plan.seed,
        "chunk_size": plan.chunk_size,
    }
    return json.loads(json.dumps(settings, default=lambda value: value.item()))


def _described(plan: Plan, name: str) -> Any:
    """A function is known by the first data set that it makes, so an edit to it is noticed."""
    design = plan.designs[name]
    if isinstance(design, Design):
        return asdict(design)
    for replicate in range(plan.n_replicates):
        try:
            data = design(np.random.default_rng(plan.seeds(name, replicate)[0]))
            parts = [data.X, data.y, data.X_new, *(data.truth[key] for key in sorted(data.truth))]
            parts += [] if data.grid is None else [data.grid]
            # Single precision, so that another machine's rounding is unlikely to matter.
            content = b"".join(as_floats(p, name).astype("<f4").tobytes() for p in parts)
        except Exception:  # the study itself reports this replicate's failure
            continue
        return hashlib.sha256(content).hexdigest()
    return None


def _require_same(file: Path, settings: dict[str, Any]) -> None:
    try:
        saved = dict(json.loads(file.read_bytes()))
    except (ValueError, TypeError):
        raise ValueError(f"{file} is not a study's settings; give another folder.") from None
    if saved.get("format") != FORMAT:
        raise ValueError(
            f"{file.parent} is in format {saved.get('format')}, and this btsinflrm reads format "
            f"{FORMAT}. Upgrade, or give another folder."
        )
    differing = [name for name in settings if saved.get(name) != settings[name]]
    if differing:
        raise ValueError(
            f"{file.parent} holds a study with other {' and '.join(differing)}. Repeat those "
            "in its settings.json, or give another folder."
        )
