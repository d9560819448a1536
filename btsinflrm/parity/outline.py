"""What the report on several calls says, for the terminal and the HTML page alike."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import pandas as pd

from btsinflrm.parity.call_report import ARGUMENT, OUTCOME, Report
from btsinflrm.parity.causes.wording import joined
from btsinflrm.parity.findings import ChangedTest, DepartureEffect, Parting, Site

_DEPARTURES_EXPLAINED = (
    "The port repeats these on purpose. Each was corrected alone, on the same data and stream. The "
    "width is that of the interval which changes most; a test changes if its p-value crosses ap."
)

_SAME_IN_A_LINE = ("function", "versions")
_BOTH_STOP = "stop on both sides"
_MOST_REMARKS_A_LINE = 3
_MOST_TESTS_SHOWN = 5
_UNNAMED_CAUSES = ("unknown", "shape", "result", "error")


class CheckedCall(NamedTuple):
    """One call's name, its lines in the scripts, and its report or why it has none."""

    source: str
    site: Site
    outcome: Report | str


def outcome_word(outcome: Report | str) -> str:
    """How a call is counted in a summary."""
    if isinstance(outcome, str):
        return "not checked"
    return _BOTH_STOP if outcome.both_stopped else outcome.verdict


def counted(count: int, noun: str) -> str:
    """Such as "1 call" or "1,000 calls"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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
        """Such as "98 agree, 2 differ"."""
        counts = Counter(outcome_word(call.outcome) for call in self.calls)
        return ", ".join(f"{count:,} {word}" for word, count in counts.items())

    @property
    def remarks(self) -> list[str]:
        """What each side did where one gave no numbers, and why any values were set aside."""
        sources_by_remark = defaultdict(list)
        for source, _, outcome in self.calls:
            for remark in _remarks_on(outcome):
                sources_by_remark[remark].append(source)
        remarks = []
        for remark, sources in sources_by_remark.items():
            first = sources[0] if len(sources) == 1 else f"the first is {sources[0]}"
            remarks.append(f"{self.name}, {counted(len(sources), 'call')} ({first}). {remark}")
        if (more := len(remarks) - _MOST_REMARKS_A_LINE) > 0:
            remarks[-more:] = [f"{self.name} has {more:,} more such; the JSON report has them all."]
        return remarks

    @property
    def first_report(self) -> Report | None:
        """The report that best stands for the line: the first that does not agree, if any."""
        reports = [call.outcome for call in self.calls if isinstance(call.outcome, Report)]
        return min(reports, key=bool, default=None)

    @property
    def facts(self) -> dict[str, str]:
        """The seed, levels and versions of that report's call."""
        facts = self.first_report.call if self.first_report is not None else {}
        return {name: _spelled(value) for name, value in facts.items()}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each call."""
        rows = []
        for source, _, outcome in self.calls:
            row = {"call": source, "outcome": outcome_word(outcome)}
            if isinstance(outcome, Report):
                differing = [field.name for field in outcome.fields if field.status == "differ"]
                row |= {
                    "values compared": f"{outcome.compared:,}",
                    "differs in": ", ".join(differing),
                }
                row |= {n: _spelled(v) for n, v in outcome.call.items() if n not in _SAME_IN_A_LINE}
            rows.append(row)
        return pd.DataFrame(rows).fillna("")


@dataclass(frozen=True)
class Outline:
    """The parts of the report, as sentences and tables."""

    subject: str
    verdict: str
    conclusion: str
    calls: list[CheckedCall]
    doubts: list[str]
    partings: Sequence[Parting]
    departures: Sequence[DepartureEffect]
    notes: Sequence[str]
    departures_explained: ClassVar[str] = _DEPARTURES_EXPLAINED

    @cached_property
    def lines(self) -> list[Line]:
        """The calls grouped by where they stand, in the order of each line's first call."""
        grouped = defaultdict(list)
        for call in self.calls:
            grouped[call.site].append(call)
        return [Line(site, calls) for site, calls in grouped.items()]

    @property
    def summary(self) -> list[str]:
        """The sentences that open the report."""
        counts = Counter(outcome_word(call.outcome) for call in self.calls)
        reports = [call.outcome for call in self.calls if isinstance(call.outcome, Report)]
        compared, total = sum(r.compared for r in reports), sum(r.total for r in reports)
        checked = f"{self.subject}: {counted(len(self.calls), 'call')}"
        if counts:
            checked += f" ({', '.join(f'{count:,} {word}' for word, count in counts.items())})"
        sentences = [f"{checked}."]
        if self.verdict != "differ" and total:
            extent = f"All {total:,}" if compared == total else f"{compared:,} of the {total:,}"
            sentences.append(f"{extent} values in their results were compared, and agree.")
        if self.partings:
            site = self.partings[0].site
            places = [place for place in (site.r_place, site.python_place) if place]
            sentences.append(
                f"They first part at {' and '.join(places) or self.partings[0].source}."
            )
        if self.doubts:
            sentences.append("Some calls may not have been seen.")
        elif set(counts) == {_BOTH_STOP}:
            sentences.append("No call gave numbers to compare.")
        return [*sentences, *self._departures_in_brief(), *self.notes]

    @property
    def remarks(self) -> list[str]:
        """Whatever was not compared, and why."""
        return [*self.doubts, *(remark for line in self.lines for remark in line.remarks)]

    @property
    def further_differences(self) -> str:
        """How many calls differ beyond those that are listed."""
        count = sum(outcome_word(call.outcome) == "differ" for call in self.calls)
        count -= len(self.partings)
        if not self.partings or not count:
            return ""
        return (
            f"Not listed: {counted(count, 'more call')} with a difference, which may merely follow "
            "from the above or repeat it. Mend that, and check again."
        )

    @property
    def lines_table(self) -> pd.DataFrame:
        """A row for each line of the scripts."""
        rows = [
            (line.site.r_place, line.site.python_place, line.site.function, line.outcomes)
            for line in self.lines
        ]
        table = pd.DataFrame(rows, columns=["R", "Python", "Function", "Calls"])
        return table.loc[:, (table != "").any()].replace("", "-")

    @property
    def departures_table(self) -> pd.DataFrame:
        """A row for each departure that touches the calls."""
        rows = [
            (
                effect.code,
                effect.summary,
                f"{effect.calls:,}",
                _width_in_r(effect.width_ratio),
                f"{len(effect.changed_tests):,} of {effect.tests:,}" if effect.tests else "-",
            )
            for effect in self.departures
        ]
        return pd.DataFrame(rows, columns=["", "In R", "Calls", "Interval in R", "Tests changed"])

    @property
    def departures_in_detail(self) -> list[str]:
        """The interval that corrected=True changes most, and the tests that it changes."""
        if not self.departures:
            return []
        together = self.departures[-1]
        sentences = (
            [f"The largest change of width is at {together.where}."] if together.where else []
        )
        tests = sorted(together.changed_tests, key=lambda test: -abs(test.in_r - test.corrected))
        sentences += map(_changed_test, tests[:_MOST_TESTS_SHOWN])
        if (more := len(tests) - _MOST_TESTS_SHOWN) > 0:
            sentences.append(f"The JSON report has {counted(more, 'more changed test')}.")
        return sentences

    @staticmethod
    def account_of(parting: Parting) -> list[tuple[str, str]]:
        """A parting, as headed lines."""
        site = parting.site
        account = [
            (side, f"{place}:  {code}" if code else place)
            for side, place, code in (
                ("R", site.r_place, site.r_code),
                ("Python", site.python_place, site.python_code),
            )
            if place
        ]
        account.append(("Call", parting.source))
        if parting.differing != ("call",):
            names = [name.removeprefix(ARGUMENT) for name in parting.differing]
            account.append(("Differs in", joined(names)))
        for cause in parting.causes:
            account.append(
                ("Found" if cause.kind in _UNNAMED_CAUSES else "Likely cause", cause.text)
            )
        return account

    def _departures_in_brief(self) -> Iterator[str]:
        if not self.departures:
            return
        *single, together = self.departures
        codes = ", ".join(effect.code for effect in single)
        sentence = (
            f"R's numbers carry its departures from the method ({codes}). Beside corrected=True, "
            f"the interval that changes most is {_width_in_r(together.width_ratio)} in R"
        )
        if any(effect.code == "D1" for effect in single):
            sentence += " (apart from the CLT prediction interval, which has no width)"
        if together.tests:
            changed = len(together.changed_tests)
            sentence += f", and the decision changes in {changed:,} of {together.tests:,} tests"
        yield f"{sentence}."


def _remarks_on(outcome: Report | str) -> Iterator[str]:
    if isinstance(outcome, str):
        yield f"Not checked. {outcome}"
        return
    for row in outcome.fields:
        if row.name == OUTCOME:
            yield f"{row.note}."
        elif row.status == "not comparable":
            yield f"{row.name} is not comparable: {row.note}."


def _width_in_r(ratio: float) -> str:
    if ratio == 0:
        return "zero width"
    if abs(ratio - 1) < 1e-9:
        return "no change"
    if ratio >= 2:
        return f"{ratio:,.1f} times as wide"
    return f"{100 * abs(ratio - 1):.3g}% {'wider' if ratio > 1 else 'narrower'}"


def _changed_test(test: ChangedTest) -> str:
    decision = "rejects" if test.in_r < test.ap else "does not reject"
    return (
        f"At {test.ap:g}, R {decision} with p = {test.in_r:.3g}, but the corrected p is "
        f"{test.corrected:.3g}: {test.where}."
    )


def _spelled(value: object) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name} {_spelled(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "not known" if value is None else str(value)
