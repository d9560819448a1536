"""The outcome of a comparison."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import pandas as pd

Status: TypeAlias = Literal["agree", "differ", "not comparable"]


@dataclass(frozen=True)
class FieldReport:
    name: str
    status: Status
    difference: float | None = None  # the largest; None where shapes or labels already differ
    allowed: float | None = None
    relative: float | None = None  # the difference over the field's largest value
    note: str = ""


@dataclass(frozen=True)
class Report:
    """A row for each field, and a verdict. It is true when the two sides agree."""

    title: str
    fields: tuple[FieldReport, ...]

    @property
    def agrees(self) -> bool:
        return all(field.status != "differ" for field in self.fields)

    @property
    def verdict(self) -> str:
        return "agree" if self.agrees else "differ"

    def __bool__(self) -> bool:
        return self.agrees

    def __getitem__(self, name: str) -> FieldReport:
        return {field.name: field for field in self.fields}[name]

    def to_pandas(self) -> pd.DataFrame:
        return pd.DataFrame(self.fields).set_index("name")

    def __repr__(self) -> str:
        lines = [self.title, f"  {'field':<18} {'largest difference':>18} {'allowed':>9}"]
        for field in self.fields:
            difference, allowed = (
                "-" if value is None else f"{value:.2g}"
                for value in (field.difference, field.allowed)
            )
            note = f": {field.note}" if field.note else ""
            lines.append(f"  {field.name:<18} {difference:>18} {allowed:>9}  {field.status}{note}")
        return "\n".join([*lines, f"Verdict: {self.verdict}"])
