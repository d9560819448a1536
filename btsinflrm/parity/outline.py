"""What the report on several calls says, for the terminal and the HTML page alike."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import pandas as pd

from btsinflrm.parity.call_report import ARGUMENT, LONE_CALL
from btsinflrm.parity.findings import ChangedTest, DepartureEffect, Parting
from btsinflrm.parity.lines import BOTH_STOP, CheckedCall, Line, count_outcomes, outcomes_in_words
from btsinflrm.parity.wording import counted, joined

_DEPARTURES_EXPLAINED = (
    "The port repeats these on purpose. Each was corrected alone, on the same data and stream. The "
    "width is that of the interval which changes most; a test changes if its p-value crosses ap."
)

_MOST_TESTS_SHOWN = 5
_SMALLEST_CHANGE_OF_WIDTH = 1e-9  # anything less is rounding
# These kinds of cause describe a difference, but do not explain it.
_MERE_DESCRIPTIONS = ("unknown", "shape", "result", "error")


@dataclass(frozen=True)
class Outline:
    """The parts of the report, as sentences and tables."""

    subject: str
    verdict: str
    conclusion: str
    compared: int  # values, of the total in all results
    total: int
    calls: list[CheckedCall]
    doubts: list[str]  # reasons why calls may be missing
    partings: Sequence[Parting]
    departures: Sequence[DepartureEffect]  # each alone, and last all of them together
    notes: Sequence[str]
    departures_explained: ClassVar[str] = _DEPARTURES_EXPLAINED

    @cached_property
    def lines(self) -> list[Line]:
        """The calls grouped by where they stand, in the order of each line's first call."""
        calls_by_site = defaultdict(list)
        for call in self.calls:
            calls_by_site[call.site].append(call)
        return [Line(site, calls) for site, calls in calls_by_site.items()]

    @property
    def summary(self) -> list[str]:
        """The sentences that open the report."""
        sentences = [self._what_was_checked()]
        if self.verdict != "differ" and self.total:
            sentences.append(self._how_much_agrees())
        if self.partings:
            sentences.append(_where_they_first_part(self.partings[0]))
        if self.doubts:
            sentences.append("Some calls may not have been seen.")
        elif set(count_outcomes(self.calls)) == {BOTH_STOP}:
            sentences.append("No call gave numbers to compare.")
        if self.departures:
            sentences.append(_departures_in_brief(self.departures))
        return [*sentences, *self.notes]

    @property
    def remarks(self) -> list[str]:
        """Whatever was not compared, and why."""
        remarks = list(self.doubts)
        for line in self.lines:
            remarks += line.remarks
        return remarks

    @property
    def further_differences(self) -> str:
        """A sentence on how many calls differ beyond those that are listed; empty if none do."""
        unlisted_count = count_outcomes(self.calls)["differ"] - len(self.partings)
        if not self.partings or not unlisted_count:
            return ""
        return (
            f"Not listed: {counted(unlisted_count, 'more call')} with a difference, which may "
            "merely follow from the above or repeat it. Mend that, and check again."
        )

    @property
    def lines_table(self) -> pd.DataFrame:
        """A row for each line of the scripts. Columns that would be empty are left out."""
        rows = [
            (line.site.r_place, line.site.python_place, line.site.function, line.outcomes)
            for line in self.lines
        ]
        table = pd.DataFrame(rows, columns=["R", "Python", "Function", "Calls"])
        has_entries = (table != "").any()
        return table.loc[:, has_entries].replace("", "-")

    @property
    def departures_table(self) -> pd.DataFrame:
        """A row for each departure that touches the calls."""
        rows = []
        for effect in self.departures:
            width = _width_in_r(effect.width_ratio)
            tests = f"{len(effect.changed_tests):,} of {effect.tests:,}" if effect.tests else "-"
            rows.append((effect.code, effect.summary, f"{effect.calls:,}", width, tests))
        return pd.DataFrame(rows, columns=["", "In R", "Calls", "Interval in R", "Tests changed"])

    @property
    def departures_in_detail(self) -> list[str]:
        """The interval that corrected=True changes most, and the tests that it changes."""
        if not self.departures:
            return []
        together = self.departures[-1]
        sentences = []
        if together.where:
            sentences.append(f"The largest change of width is at {together.where}.")

        tests = sorted(together.changed_tests, key=_change_of_pvalue, reverse=True)
        sentences += [_describe_test(test) for test in tests[:_MOST_TESTS_SHOWN]]
        surplus = len(tests) - _MOST_TESTS_SHOWN
        if surplus > 0:
            sentences.append(f"The JSON report has {counted(surplus, 'more changed test')}.")
        return sentences

    @staticmethod
    def account_of(parting: Parting) -> list[tuple[str, str]]:
        """A parting, as pairs of a heading and its text."""
        site = parting.site
        account = []
        if site.r_place:
            account.append(("R", _place_with_code(site.r_place, site.r_code)))
        if site.python_place:
            account.append(("Python", _place_with_code(site.python_place, site.python_code)))
        account.append(("Call", parting.source))

        if parting.differing != (LONE_CALL,):
            names = [name.removeprefix(ARGUMENT) for name in parting.differing]
            account.append(("Differs in", joined(names)))
        for cause in parting.causes:
            heading = "Found" if cause.kind in _MERE_DESCRIPTIONS else "Likely cause"
            account.append((heading, cause.text))
        return account

    def _what_was_checked(self) -> str:
        sentence = f"{self.subject}: {counted(len(self.calls), 'call')}"
        if self.calls:
            sentence += f" ({outcomes_in_words(self.calls)})"
        return f"{sentence}."

    def _how_much_agrees(self) -> str:
        if self.compared == self.total:
            extent = f"All {self.total:,}"
        else:
            extent = f"{self.compared:,} of the {self.total:,}"
        return f"{extent} values in their results were compared, and agree."


def _where_they_first_part(parting: Parting) -> str:
    places = [place for place in (parting.site.r_place, parting.site.python_place) if place]
    where = " and ".join(places) or parting.source
    return f"They first part at {where}."


def _place_with_code(place: str, code: str) -> str:
    return f"{place}:  {code}" if code else place


def _departures_in_brief(departures: Sequence[DepartureEffect]) -> str:
    """The summary's sentence on what corrected=True would change."""
    *each_alone, together = departures
    codes = [effect.code for effect in each_alone]
    sentence = (
        f"R's numbers carry its departures from the method ({', '.join(codes)}). Beside "
        f"corrected=True, the interval that changes most is {_width_in_r(together.width_ratio)} "
        "in R"
    )
    if "D1" in codes:
        sentence += " (apart from the CLT prediction interval, which has no width)"
    if together.tests:
        changed_count = len(together.changed_tests)
        sentence += f", and the decision changes in {changed_count:,} of {together.tests:,} tests"
    return f"{sentence}."


def _width_in_r(ratio: float) -> str:
    """R's width over the corrected width, in words."""
    if ratio == 0:
        return "zero width"
    if abs(ratio - 1) < _SMALLEST_CHANGE_OF_WIDTH:
        return "no change"
    if ratio >= 2:
        return f"{ratio:,.1f} times as wide"
    direction = "wider" if ratio > 1 else "narrower"
    return f"{100 * abs(ratio - 1):.3g}% {direction}"


def _change_of_pvalue(test: ChangedTest) -> float:
    return abs(test.in_r - test.corrected)


def _describe_test(test: ChangedTest) -> str:
    decision = "rejects" if test.in_r < test.ap else "does not reject"
    return (
        f"At {test.ap:g}, R {decision} with p = {test.in_r:.3g}, but the corrected p is "
        f"{test.corrected:.3g}: {test.where}."
    )
