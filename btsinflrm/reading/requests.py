"""From the arguments of `read_curves` to what is asked of each of several curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias, TypeVar, cast

from btsinflrm._options import Layout
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse import SparseCurves
from btsinflrm.reading.curve_names import default_name, known_name, name_of_file, option_for
from btsinflrm.reading.curve_set import UNNAMED, CurveSet
from btsinflrm.reading.data import CurveData

Setting = TypeVar("Setting")
Columns: TypeAlias = str | Sequence[str]


@dataclass(frozen=True)
class ByCurve:
    """The arguments of `read_curves` that may differ from curve to curve."""

    curves: Columns | Mapping[str, Columns] | None
    value: Columns | Mapping[str, str] | None
    id: str | Mapping[str, str] | None
    time: str | Mapping[str, str] | None
    grid: str | Mapping[str, str] | None
    table: str | Mapping[str, str] | None
    layout: Layout | Mapping[str, Layout] | None
    files: Mapping[str, str | Path] | None
    sparse: bool | Columns

    @property
    def names_curves(self) -> bool:
        """Whether the curves have names, as several have."""
        has_mapping = any(isinstance(setting, Mapping) for setting in vars(self).values())
        return has_mapping or isinstance(self.value, list | tuple)


@dataclass(frozen=True)
class Request:
    """Where one curve is, and how to read it."""

    name: str
    path: Path
    is_sparse: bool
    like: CurveData | SparseCurves | None
    curves: Columns | None
    value: str | None
    id: str | None
    time: str | None
    grid: str | None
    table: str | None
    layout: Layout | None


def requests_for(path: Path, given: ByCurve, like: CurveSet | None) -> list[Request]:
    """A request for each curve. A setting without a name is for every curve that it can be for."""
    if not isinstance(given.files, Mapping | None):
        raise TypeError(f"files must be a dict from names to paths, not {given.files!r}.")
    if like is None:
        given, names = _with_names(path, given)
    else:
        names = list(like.curves)
        _require_names_for_new_curves(given, names)

    paths = dict.fromkeys(names, path)
    for name, file in (given.files or {}).items():
        paths[_required_name(name, "files", names)] = Path(file)
    in_first_file = [name for name in names if paths[name] == path]
    if not in_first_file:
        raise ReadError(
            f"{path}: Every curve has another file. Give one of those in its place, and any table "
            "of responses as response_file=."
        )
    curves, values = _each(given.curves, "curves", names), _each(given.value, "value", names)
    ids, times = _each(given.id, "id", names), _each(given.time, "time", names)
    grids = _each(given.grid, "grid", names)
    layouts: dict[str, Layout] = _each(given.layout, "layout", names)
    tables = _each(given.table, "table", names, in_first_file)
    sparse_names = _sparse_names(given.sparse, names, like)
    return [
        Request(
            name=name,
            path=paths[name],
            is_sparse=name in sparse_names,
            like=None if like is None else like.curves[name],
            curves=curves.get(name),
            value=cast("str | None", values.get(name)),  # a list has become a dict by now
            id=ids.get(name),
            time=times.get(name),
            grid=grids.get(name),
            table=tables.get(name),
            layout=layouts.get(name),
        )
        for name in names
    ]


def _with_names(path: Path, given: ByCurve) -> tuple[ByCurve, list[str]]:
    """The arguments with every matrix or column under its curve's name, and all those names."""
    if not given.names_curves:
        return given, [UNNAMED]
    curves, values = given.curves or {}, given.value or {}
    if not isinstance(curves, Mapping):
        curves = {default_name(curves): curves}
    if not isinstance(values, Mapping):
        values = {column: column for column in ([values] if isinstance(values, str) else values)}

    tables = given.table if isinstance(given.table, Mapping) else {}
    names = all_names(path, [*curves, *values, *tables], given.files or {})
    return replace(given, curves=curves, value=values), names


def all_names(path: Path, named: list[str], files: Mapping[str, str | Path]) -> list[str]:
    """The names of the curves. If none of those `named` is in `path`, that has one more."""
    names = list(named)
    if all(Path(files.get(name, path)) != path for name in [*names, *files]):
        names.insert(0, name_of_file(path))
        if names[0] in files:
            raise ReadError(f"{names[0]!r} is the name of the curve in {path}; choose another.")
    names = list(dict.fromkeys([*names, *files]))
    if not all(isinstance(name, str) and name for name in names):
        raise TypeError(f"The names of curves must be strings, and not empty; they are {names}.")
    return names


def _require_names_for_new_curves(given: ByCurve, names: list[str]) -> None:
    if isinstance(given.value, list | tuple):
        raise ReadError(f"Say which curve each column is, as in {option_for(names[0], 'value')}.")
    for option in ("curves", "value"):
        setting = getattr(given, option)
        if setting and not isinstance(setting, Mapping) and len(names) > 1:
            raise ReadError(
                f"The model has the curves {listing(names)}. Say which is meant, as in "
                f"{option_for(names[0], option)}."
            )


def _each(
    setting: Setting | Mapping[str, Setting] | None,
    option: str,
    names: list[str],
    default_names: list[str] | None = None,
) -> dict[str, Setting]:
    """A setting by curve. Without names it is for the `default_names`, or else for all."""
    if setting is None:
        return {}
    if not isinstance(setting, Mapping):
        return dict.fromkeys(default_names or names, setting)
    return {_required_name(name, option, names): value for name, value in setting.items()}


def _required_name(name: str, option: str, names: list[str]) -> str:
    known = known_name(str(name), names)
    if known is None:
        curves = "the one curve has no name" if UNNAMED in names else f"there are {listing(names)}"
        raise ReadError(f"No curve is called {name!r}, for {option}=; {curves}.")
    return known


def _sparse_names(sparse: bool | Columns, names: list[str], like: CurveSet | None) -> list[str]:
    if isinstance(sparse, str | list | tuple):
        wanted = [sparse] if isinstance(sparse, str) else sparse
        asked_for = [_required_name(name, "sparse", names) for name in wanted]
    else:
        asked_for = names if sparse else []
    if like is None:
        return asked_for

    in_model = [name for name, curve in like.curves.items() if isinstance(curve, SparseCurves)]
    on_a_grid = [name for name in asked_for if name not in in_model]
    if on_a_grid and not (in_model and sparse is True):
        raise ReadError(
            f"The training set has {listing(on_a_grid)} on a grid, so new curves cannot be sparse. "
            "Fit the model on sparse curves."
        )
    return in_model
