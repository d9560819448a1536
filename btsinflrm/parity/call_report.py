"""The outcome of comparing one call."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from math import isfinite
from typing import Literal, TypeAlias

import pandas as pd

from btsinflrm.inputs.wording import ShownAsText

Status: TypeAlias = Literal["agree", "differ", "not comparable"]

# Names of the rows that are not about a field of the result.
OUTCOME = "outcome"  # says what each side did, where one or both gave no numbers
STREAM_AFTERWARDS = "stream afterwards"
LONE_CALL = "call"  # the only row of a call that one script does not make
ARGUMENT = "argument "  # followed by the name of an argument that differs


@dataclass(frozen=True)
class FieldReport:
    """One row of a `Report`: a field of the result, an argument, or the random stream.

    Parameters
    ----------
    name : str
        What was compared.
    status : {"agree", "differ", "not comparable"}
        The verdict on it.
    difference : float or None, default=None
        The absolute difference of the value that is nearest its limit, or furthest beyond it. In
        a row that is not comparable, it is the largest difference.
    allowed : float or None, default=None
        That value's limit: the largest difference at which it agrees.
    relative : float or None, default=None
        The largest difference of any value, as a share of that value's size.
    note : str, default=""
        Where the two sides differ, or why they cannot be compared.
    count : int, default=0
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
    """The comparison of one call, which is true when the two sides agree.

    Printing it shows a table with a row for each thing that was compared.

    Parameters
    ----------
    title : str
        The report's first line, which names the function that was called.
    fields : tuple of FieldReport
        A row for each thing that was compared. ``report[name]`` gives one of them.
    call : mapping, optional
        The call's seed, truncation levels and options, a checksum of its data, and the versions
        of the software on both sides.

    See Also
    --------
    Reports : Several calls under one verdict.
    """

    title: str
    fields: tuple[FieldReport, ...]
    call: Mapping[str, object] = field(default_factory=dict)

    @property
    def verdict(self) -> Status:
        """One of "agree", "differ" and "not comparable".

        A call agrees only if nothing differs and some of its result could be compared. For a
        bootstrap, that must include some of its bootstrap intervals.
        """
        if any(row.status == "differ" for row in self.fields):
            return "differ"
        # Equal streams show only that both sides drew equally many random numbers.
        result_rows = [row for row in self.fields if row.name != STREAM_AFTERWARDS]
        deciding_rows = self._interval_rows() or result_rows
        if any(row.status == "agree" for row in deciding_rows):
            return "agree"
        return "not comparable"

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
        if self.verdict == "differ":
            return "differ"
        if self.verdict == "agree":
            return agreement_on(self.compared, self.total)
        noun = "intervals" if self._interval_rows() else "values"
        return f"not comparable, since none of its {noun} could be compared"

    def __bool__(self) -> bool:
        return self.agrees

    def __getitem__(self, name: str) -> FieldReport:
        rows_by_name = {row.name: row for row in self.fields}
        return rows_by_name[name]

    def to_pandas(self) -> pd.DataFrame:
        """Give the rows as a table.

        Returns
        -------
        DataFrame
            One row for each `FieldReport`, indexed by its name.
        """
        return pd.DataFrame(self.fields).set_index("name")

    def to_dict(self) -> dict[str, object]:
        """Give the whole report in the types of JSON.

        Returns
        -------
        dict
            The title, the verdict, the counts ``compared`` and ``total``, the entries of `call`,
            and the rows under ``fields``. A number that is not finite becomes None.
        """
        return {
            "title": self.title,
            "verdict": self.verdict,
            "compared": self.compared,
            "total": self.total,
            **self.call,
            "fields": [_as_json_object(row) for row in self.fields],
        }

    def __repr__(self) -> str:
        lines = [self.title, _table_line("field", "values", "difference", "allowed")]
        lines += [_printed_row(row) for row in self.fields]
        if self.conclusion in ("agree", "differ"):  # any other conclusion states its own extent
            lines.append(f"{self.compared:,} of {self.total:,} values were compared.")
        lines.append(f"Verdict: {self.conclusion}")
        return "\n".join(lines)

    def _interval_rows(self) -> list[FieldReport]:
        return [row for row in self.fields if "intervals" in row.name]


def title_of(function: str) -> str:
    """The title of a report on one call."""
    return f"{function}: btsinflrm against BTSinFLRM"


def agreement_on(compared: int, total: int) -> str:
    """The word "agree", with its extent if some values could not be compared."""
    if compared == total:
        return "agree"
    return f"agree on the {compared:,} of {total:,} values that could be compared"


def _as_json_object(row: FieldReport) -> dict[str, object]:
    entries = asdict(row)
    for name, value in entries.items():
        if isinstance(value, float) and not isfinite(value):  # which JSON cannot hold
            entries[name] = None
    return entries


def _printed_row(row: FieldReport) -> str:
    cells = _table_line(
        name=row.name,
        count=str(row.count) if row.count else "-",
        difference=_two_digits(row.difference),
        allowed=_two_digits(row.allowed),
    )
    if row.note:
        return f"{cells}  {row.status}: {row.note}"
    return f"{cells}  {row.status}"


def _table_line(name: str, count: str, difference: str, allowed: str) -> str:
    return f"  {name:<22} {count:>7} {difference:>10} {allowed:>9}"


def _two_digits(number: float | None) -> str:
    return "-" if number is None else f"{number:.2g}"
