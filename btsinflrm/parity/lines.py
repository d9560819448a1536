"""What the report says about all the calls that one line of the scripts makes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from btsinflrm.parity.call_report import OUTCOME, Report
from btsinflrm.parity.findings import Site
from btsinflrm.parity.wording import counted

BOTH_STOP = "stop on both sides"

_FACTS_SHARED_BY_A_LINE = ("function", "versions")  # and so left out of its table
_MOST_REMARKS_A_LINE = 3


class CheckedCall(NamedTuple):
    """One call's name, its lines in the scripts, and its report or why it has none."""

    source: str
    site: Site
    outcome: Report | str


def count_outcomes(calls: Iterable[CheckedCall]) -> Counter[str]:
    """How many calls agree, differ, stop on both sides, and so on."""
    return Counter(_outcome_word(call.outcome) for call in calls)


def outcomes_in_words(calls: Iterable[CheckedCall]) -> str:
    """The count of each outcome, such as "98 agree, 2 differ"."""
    return ", ".join(f"{count:,} {word}" for word, count in count_outcomes(calls).items())


@dataclass(frozen=True)
class Line:
    """All the calls that one line of the scripts makes."""

    site: Site
    calls: list[CheckedCall]

    @property
    def name(self) -> str:
        """Its place in R, or else in Python, or else the name of its first call."""
        place = self.site.r_place or self.site.python_place or self.calls[0].source
        return f"{place}, {self.site.function}" if self.site.function else place

    @property
    def outcomes(self) -> str:
        """The count of each outcome, in words."""
        return outcomes_in_words(self.calls)

    @property
    def remarks(self) -> list[str]:
        """What each side did where one gave no numbers, and why any values were set aside."""
        sources_by_remark = defaultdict(list)
        for call in self.calls:
            for remark in _remarks_on(call.outcome):
                sources_by_remark[remark].append(call.source)

        remarks = []
        for remark, sources in sources_by_remark.items():
            example = sources[0] if len(sources) == 1 else f"the first is {sources[0]}"
            remarks.append(f"{self.name}, {counted(len(sources), 'call')} ({example}). {remark}")

        surplus = len(remarks) - _MOST_REMARKS_A_LINE
        if surplus <= 0:
            return remarks
        pointer = f"{self.name} has {surplus:,} more such; the JSON report has them all."
        return [*remarks[:_MOST_REMARKS_A_LINE], pointer]

    @property
    def first_report(self) -> Report | None:
        """The report that best stands for the line: the first that does not agree, if any."""
        reports = [call.outcome for call in self.calls if isinstance(call.outcome, Report)]
        for report in reports:
            if not report.agrees:
                return report
        return reports[0] if reports else None

    @property
    def facts(self) -> dict[str, str]:
        """The seed, levels and versions of the call in `first_report`."""
        if self.first_report is None:
            return {}
        return {name: _fact_as_text(value) for name, value in self.first_report.call.items()}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each call."""
        return pd.DataFrame([_table_row(call) for call in self.calls]).fillna("")


def _outcome_word(outcome: Report | str) -> str:
    if isinstance(outcome, str):
        return "not checked"
    return BOTH_STOP if outcome.both_stopped else outcome.verdict


def _remarks_on(outcome: Report | str) -> Iterator[str]:
    """A sentence on each part of one call that was not compared."""
    if isinstance(outcome, str):
        yield f"Not checked. {outcome}"
        return
    for row in outcome.fields:
        if row.name == OUTCOME:
            yield f"{row.note}."
        elif row.status == "not comparable":
            yield f"{row.name} is not comparable: {row.note}."


def _table_row(call: CheckedCall) -> dict[str, str]:
    row = {"call": call.source, "outcome": _outcome_word(call.outcome)}
    if isinstance(call.outcome, str):
        return row

    report = call.outcome
    row["values compared"] = f"{report.compared:,}"
    row["differs in"] = ", ".join(field.name for field in report.fields if field.status == "differ")
    for name, value in report.call.items():
        if name not in _FACTS_SHARED_BY_A_LINE:
            row[name] = _fact_as_text(value)
    return row


def _fact_as_text(value: object) -> str:
    """One entry of `Report.call`, such as "kn_vec 3; hn_vec 4, 5"."""
    if isinstance(value, Mapping):
        return "; ".join(f"{name} {_fact_as_text(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(str(item) for item in value)
    return "not known" if value is None else str(value)
