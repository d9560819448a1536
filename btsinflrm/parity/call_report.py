"""The outcome of comparing one call."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from math import isfinite
from typing import Any, Literal, TypeAlias

import pandas as pd

from btsinflrm.inputs.wording import ShownAsText

Status: TypeAlias = Literal["agree", "differ", "not comparable"]

OUTCOME = "outcome"  # the row that says what each side did, where one or both gave no numbers
ARGUMENT = "argument "  # begins the name of a row on an argument that differs


@dataclass(frozen=True)
class FieldReport:
    """One row of a `Report`: a field of the result, an argument, or the random stream.

    Attributes
    ----------
    name : str
        What was compared.
    status : {"agree", "differ", "not comparable"}
        The verdict on it.
    difference, allowed : float or None
        The difference and the tolerance of the value that is nearest its limit, or furthest beyond.
    relative : float or None
        The largest difference, as a share of its value's size.
    note : str
        Where the two differ, or why they cannot be compared.
    count : int
        How many values of the result the row covers.
    """

    name: str
    status: Status
    difference: float | None = None
    allowed: float | None = None
    relative: float | None = None
    note: str = ""
    count: int = 0


@dataclass(frozen=True)
class Report(ShownAsText):
    """The comparison of one call. It is true when the two sides agree.

    Attributes
    ----------
    title : str
        The function that was called.
    fields : tuple of FieldReport
        A row for each thing compared. ``report[name]`` gives one of them.
    call : mapping
        The call's seed, levels and options, a checksum of its data, and the software's versions.
    """

    title: str
    fields: tuple[FieldReport, ...]
    call: Mapping[str, Any] = field(default_factory=dict)

    @property
    def verdict(self) -> Status:
        """A bootstrap agrees only if some of its own intervals could be compared."""
        if any(row.status == "differ" for row in self.fields):
            return "differ"
        rows = [row for row in self.fields if "intervals" in row.name] or self.fields
        return "agree" if any(row.status == "agree" for row in rows) else "not comparable"

    @property
    def agrees(self) -> bool:
        """Whether the verdict is "agree"."""
        return self.verdict == "agree"

    @property
    def both_stopped(self) -> bool:
        """Whether the two sides agree in raising an error."""
        return self.agrees and any(row.name == OUTCOME for row in self.fields)

    @property
    def total(self) -> int:
        """The number of values that the call returned."""
        return sum(row.count for row in self.fields)

    @property
    def compared(self) -> int:
        """The number of values that could be compared."""
        return sum(row.count for row in self.fields if row.status != "not comparable")

    @property
    def conclusion(self) -> str:
        """The verdict, with its extent if some values could not be compared."""
        if self.verdict == "not comparable":
            return "not comparable, since none of its intervals could be compared"
        return agreement_on(self.compared, self.total) if self.agrees else self.verdict

    def __bool__(self) -> bool:
        return self.agrees

    def __getitem__(self, name: str) -> FieldReport:
        return {row.name: row for row in self.fields}[name]

    def to_pandas(self) -> pd.DataFrame:
        """The rows as a table."""
        return pd.DataFrame(self.fields).set_index("name")

    def to_dict(self) -> dict[str, Any]:
        """All of it, in the types of JSON."""
        rows = [
            {
                k: None if isinstance(v, float) and not isfinite(v) else v
                for k, v in asdict(r).items()
            }
            for r in self.fields
        ]
        counts = {"compared": self.compared, "total": self.total}
        return {"title": self.title, "verdict": self.verdict, **counts, **self.call, "fields": rows}

    def __repr__(self) -> str:
        lines = [self.title, f"  {'field':<22} {'values':>7} {'difference':>10} {'allowed':>9}"]
        for row in self.fields:
            gap, allowed = ("-" if v is None else f"{v:.2g}" for v in (row.difference, row.allowed))
            note = f": {row.note}" if row.note else ""
            cells = f"{row.name:<22} {row.count or '-':>7} {gap:>10} {allowed:>9}"
            lines.append(f"  {cells}  {row.status}{note}")
        if self.conclusion in ("agree", "differ"):
            lines.append(f"{self.compared:,} of {self.total:,} values were compared.")
        return "\n".join([*lines, f"Verdict: {self.conclusion}"])


def title_of(function: str) -> str:
    """The title of a report on one call."""
    return f"{function}: btsinflrm against BTSinFLRM"


def agreement_on(compared: int, total: int) -> str:
    """The word "agree", with its extent if some values could not be compared."""
    if compared == total:
        return "agree"
    return f"agree on the {compared:,} of {total:,} values that could be compared"
