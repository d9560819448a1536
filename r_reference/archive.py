"""Saving and loading a recorded case: one .npz of arrays, with a JSON index inside it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from btsinflrm.parity import Field, Output
from r_reference.cases import Call

FOLDER = Path(__file__).parent / "outputs"


def save(name: str, seed: int, calls: list[tuple[Call, Output]]) -> None:
    arrays: dict[str, Any] = {}

    def stored(value: Any) -> Any:
        """Arrays are kept once, however many calls share them."""
        if not isinstance(value, np.ndarray):
            return value
        key = next((k for k, v in arrays.items() if np.array_equal(v, value)), f"a{len(arrays)}")
        arrays[key] = value
        return {"array": key}

    index = [
        {
            "function": function,
            "arguments": {key: stored(value) for key, value in arguments.items()},
            "fields": {key: [stored(f.values), f.labels] for key, f in output.fields.items()},
            "random_seed": stored(output.random_seed),
        }
        for (function, arguments), output in calls
    ]
    FOLDER.mkdir(exist_ok=True)
    encoded = json.dumps({"seed": seed, "calls": index}).encode()
    np.savez_compressed(FOLDER / f"{name}.npz", index=np.frombuffer(encoded, np.uint8), **arrays)


def load(name: str) -> Iterator[tuple[Any, Call, Output]]:
    """Each call with the seed or state that it started from, and what R returned."""
    with np.load(FOLDER / f"{name}.npz") as file:
        index = json.loads(
            file["index"].tobytes(), object_hook=lambda d: file[d["array"]] if "array" in d else d
        )
    seed = index["seed"]
    for call in index["calls"]:
        fields = {
            key: Field(values, tuple(axis and tuple(axis) for axis in labels))
            for key, (values, labels) in call["fields"].items()
        }
        yield seed, (call["function"], call["arguments"]), Output(fields, call["random_seed"])
        seed = call["random_seed"]
