"""Upgrading a document of format 4 to format 5."""

from typing import cast

from btsinflrm.fitted.storage import schema
from btsinflrm.fitted.storage.format_2 import Fields


def upgraded(old: Fields) -> schema.Document:
    """Return the same model in format 5. In format 4, each unit had one curve, on one grid."""
    models = [
        _with_one_branch(model, model["curves"][0]["steps"])
        | {"curves": [_without(curve, "steps") | {"timing": None} for curve in model["curves"]]}
        | {"importance": None, "origin": model["origin"] | {"largest_filled_share": None}}
        for model in old["models"]
    ]
    new = {**old, "version": 5, "models": models}
    if "classes" in old:
        pairs = [_with_one_branch(pair, pair["steps"]) for pair in old["classes"]["pairs"]]
        new["classes"] = {**old["classes"], "pairs": pairs}
    return cast("schema.Document", new)


def _with_one_branch(predictor: Fields, steps: list[schema.StepEntry]) -> dict[str, object]:
    branch: schema.BranchEntry = {
        "steps": steps,
        "preprocessing_choice": predictor["preprocessing_choice"],
        "spread": 1.0,
        "weight": 1.0,
    }
    return _without(predictor, "steps", "preprocessing_choice") | {"branches": [branch]}


def _without(entry: Fields, *keys: str) -> dict[str, object]:
    return {key: value for key, value in entry.items() if key not in keys}
