"""From flags to the options by curve for new curves, whose names the model has settled."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from btsinflrm.cli.curve_flags import (
    uses_of,
)
from btsinflrm.cli.messages import flag_name
from btsinflrm.cli.named_values import (
    SETTINGS,
    by_name,
    listed_names,
    named_paths,
    setting_by_curve,
    sparse_names,
    unknown_curve,
    without_name,
)
from btsinflrm.inputs.names import listing
from btsinflrm.reading import CurveData, CurveSet, lookup
from btsinflrm.reading.curve_names import default_name, known_name, name_of_file, option_for
from btsinflrm.reading.curve_set import UNNAMED


def options_for_new_curves(
    arguments: Namespace,
    like: CurveData | CurveSet | None,
    path: Path | None = None,
    has_saved_model: bool = False,
) -> tuple[Path, dict[str, Any]]:
    """Return the file with the new curves' variables, and the options by curve.

    That file is `path`, or else one of ``--new``. With a saved model, every flag is about the new
    curves. Otherwise only those are that start with ``--new``.
    """
    if not isinstance(like, CurveSet):
        if has_saved_model:
            _require_one_dense_curve(arguments)
        return path or arguments.new, {}

    names = list(like.curves)
    entries = named_paths(arguments, "new")
    if path:
        entries.insert(0, (None, path))
    if has_saved_model:
        entries += [(name or name_of_file(f), f) for name, f in named_paths(arguments, "files")]
    path, files = _files_of_new_curves(entries, names)
    uses = {flag: uses_of(arguments, f"new_{flag}") for flag in ("curves", "table")}
    options: dict[str, Any] = {"files": files}
    if has_saved_model:
        for flag in ("curves", *SETTINGS):
            uses[flag] = uses_of(arguments, flag, f"new_{flag}")
        uses["value"] = listed_names(uses_of(arguments, "value"), names)
        options["sparse"] = sparse_names(arguments, names) or arguments.sparse

    in_first_file = [name for name in names if files.get(name, path) == path]
    for flag, texts in uses.items():
        if flag in ("curves", "value") and names != [UNNAMED]:
            options[flag] = _selectors_for_model(texts, like, flag_name(flag))
        else:
            options[flag] = setting_by_curve(
                flag, texts, names, in_first_file if flag == "table" else names
            )
    return path, options


def _selectors_for_model(uses: list[str], like: CurveSet, flag: str) -> dict[str, str] | None:
    """Return where a model's curves are. Each is named, or is called as it was in training."""
    names = list(like.curves)
    name_of_place = {lookup.training_place(curve): name for name, curve in like.curves.items()}
    pairs = []
    for use in uses:
        name, text = without_name(use, names)
        name = name or name_of_place.get(use) or known_name(default_name(use), names)
        if name is None and len(names) > 1:
            raise ValueError(
                f"The model has the curves {listing(names)}. Say which of them {use!r} is, by "
                "writing its name and = in front."
            )
        pairs.append((name or names[0], text))
    return by_name(flag, pairs) or None


def _files_of_new_curves(
    entries: list[tuple[str | None, Path]], names: list[str]
) -> tuple[Path, dict[str, str]]:
    """Return the first file, and the file of each curve that names one."""
    unnamed = [path for name, path in entries if name is None]
    pairs = [(name, path) for name, path in entries if name is not None]
    if names == [UNNAMED] and not pairs:
        return unnamed[-1], {}
    if len(unnamed) > 1:
        raise ValueError(
            f"--new has several files without a name. Say which of the curves {listing(names)} is "
            f"in each further one, as in {option_for(names[-1], 'new', str(unnamed[-1]))}."
        )
    files = []
    for name, path in pairs:
        known = known_name(name, names)
        if known is None and names == [UNNAMED]:
            raise ValueError(f"The model has one curve, without a name. Give only the file {path}.")
        if known is None:
            raise unknown_curve(f"the file {path}", name, names)
        files.append((known, str(path)))
    return (unnamed or [pairs[0][1]])[0], by_name("The list of files", files)


def _require_one_dense_curve(arguments: Namespace) -> None:
    is_sparse = arguments.sparse or uses_of(arguments, "sparse_curves")
    are_several = any(len(uses_of(arguments, flag)) > 1 for flag in ("curves", "value"))
    if is_sparse or are_several or arguments.files:
        kind = "sparse" if is_sparse else "several"
        raise ValueError(
            f"The model was fitted on one curve for each unit, on a grid, so it cannot take {kind} "
            "curves. Fit a model on such curves."
        )
