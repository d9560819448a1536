"""The reader's options; `read_curves` documents them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from btsinflrm.errors import ReadError
from btsinflrm.inputs.scalars import choice
from btsinflrm.reading.data import CurveData

LAYOUTS = ("rows", "columns")
UNMATCHED = ("raise", "empty")


@dataclass(frozen=True)
class ReadOptions:
    response: str | None = None
    curves: str | Sequence[str] | None = None
    id: str | None = None
    group: str | None = None
    layout: str | None = None
    time: str | None = None
    value: str | None = None
    response_file: str | Path | None = None
    rename_id: Mapping[str, str] | None = None
    unmatched: str = "raise"
    grid: str | None = None
    table: str | None = None
    header: bool = True
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_format: str | None = None
    na: Sequence[str] = ()
    like: CurveData | None = None

    def __post_init__(self) -> None:
        for name in ("response", "id", "group", "time", "value", "grid", "table"):
            if not isinstance(getattr(self, name), str | None):
                raise TypeError(f"{name} must be a name, as a string, not {getattr(self, name)!r}.")
        choice(self.unmatched, "unmatched", UNMATCHED)
        if self.layout is not None:
            choice(self.layout, "layout", LAYOUTS)
        if self.decimal is not None:
            choice(self.decimal, "decimal", (".", ","))
        if self.value and not (self.id and self.time):
            raise ReadError("A long table needs all three of id=, time= and value=.")
        if self.value and (self.curves or self.layout):
            raise ReadError("value= is for long tables, and curves= and layout= are for wide ones.")
        if self.time and not self.value and self.layout != "columns":
            raise ReadError('time= needs value= (a long table) or layout="columns".')
        if self.response_file and not self.response:
            raise ReadError("response_file= needs response=, the column to take from it.")
