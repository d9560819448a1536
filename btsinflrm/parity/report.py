"""The outcome of checking several calls, or whole scripts."""

import json
from collections import Counter
from dataclasses import KW_ONLY, asdict, dataclass
from pathlib import Path
from typing import Literal

from btsinflrm.display.pages import versions, write_page
from btsinflrm.inputs.wording import ShownAsText
from btsinflrm.parity import as_text
from btsinflrm.parity.call_report import FieldReport as FieldReport  # for older pickles
from btsinflrm.parity.call_report import Report, agreement_on
from btsinflrm.parity.findings import DepartureEffect, Parting, Site
from btsinflrm.parity.outline import CheckedCall, Outline, outcome_word


@dataclass(frozen=True)
class Reports(ShownAsText):
    """Several calls under one verdict. It is true when that is "agree", and prints as a report.

    Attributes
    ----------
    outcomes : tuple of (str, Report or str)
        For each call, its name and its `Report`, or why it has none. Reasons why calls may be
        missing are here too, under the name of their script.
    subject : str
        What was checked against what.
    sites : tuple of Site or None
        For each outcome, its lines in the scripts; None for one that is about a whole script.
    partings : tuple of Parting
        The first place where Python and R part, and up to four more that do not merely follow.
    departures : tuple of DepartureEffect
        R's departures from the method that touch these calls, and how far they move the results.
    notes : tuple of str
        What the verdict does not cover.
    """

    outcomes: tuple[tuple[str, Report | str], ...]
    _: KW_ONLY
    subject: str = "btsinflrm against BTSinFLRM"
    sites: tuple[Site | None, ...] = ()
    partings: tuple[Parting, ...] = ()
    departures: tuple[DepartureEffect, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def reports(self) -> list[Report]:
        """The reports of the calls that have one."""
        return [outcome for _, outcome in self.outcomes if isinstance(outcome, Report)]

    @property
    def verdict(self) -> Literal["agree", "differ", "incomplete"]:
        """It is "agree" only if every call was checked, and some gave numbers."""
        if any(report.verdict == "differ" for report in self.reports):
            return "differ"
        all_agree = len(self.reports) == len(self.outcomes) and all(self.reports)
        any_gave_numbers = not all(report.both_stopped for report in self.reports)
        return "agree" if all_agree and any_gave_numbers else "incomplete"

    @property
    def agrees(self) -> bool:
        """Whether the verdict is "agree"."""
        return self.verdict == "agree"

    @property
    def compared(self) -> int:
        """The number of values that could be compared."""
        return sum(report.compared for report in self.reports)

    @property
    def total(self) -> int:
        """The number of values in the results that were set side by side."""
        return sum(report.total for report in self.reports)

    @property
    def conclusion(self) -> str:
        """The verdict, with the number of calls that had each outcome."""
        counts = Counter(outcome_word(call.outcome) for call in self._calls())
        listed = ", ".join(f"{count} {word}" for word, count in counts.items()) or "none"
        verdict = agreement_on(self.compared, self.total) if self.agrees else self.verdict
        return f"{verdict} (calls: {listed})"

    def __bool__(self) -> bool:
        return self.agrees

    def to_dict(self) -> dict[str, object]:
        """All of it, in the types of JSON."""
        calls = []
        for (source, outcome), site in zip(self.outcomes, self._all_sites(), strict=True):
            details: dict[str, object] = {"verdict": "not checked", "error": outcome}
            if isinstance(outcome, Report):
                details = outcome.to_dict()
            calls.append({"source": source, **details, "site": asdict(site) if site else None})
        return {
            "verdict": self.verdict,
            "compared": self.compared,
            "total": self.total,
            "partings": [asdict(parting) for parting in self.partings],
            "departures": [asdict(effect) for effect in self.departures],
            "notes": list(self.notes),
            "calls": calls,
        }

    def to_json(self) -> str:
        """`to_dict`, as the text of a JSON file."""
        return json.dumps(self.to_dict(), indent=1) + "\n"

    def report(self, path: str | Path) -> None:
        """Write the report as one self-contained HTML page.

        Parameters
        ----------
        path : str or Path
            The file to write.
        """
        write_page(
            Path(path),
            "parity.html",
            title=self.subject,
            outline=self._outline(),
            versions=versions("numpy", "scipy"),
        )

    def __repr__(self) -> str:
        return as_text.render(self._outline())

    def _all_sites(self) -> tuple[Site | None, ...]:
        return self.sites or (Site(),) * len(self.outcomes)

    def _calls(self) -> list[CheckedCall]:
        with_sites = zip(self.outcomes, self._all_sites(), strict=True)
        return [
            CheckedCall(source, site, outcome) for (source, outcome), site in with_sites if site
        ]

    def _outline(self) -> Outline:
        with_sites = zip(self.outcomes, self._all_sites(), strict=True)
        return Outline(
            subject=self.subject,
            verdict=self.verdict,
            conclusion=self.conclusion,
            calls=self._calls(),
            doubts=[f"{source}: {reason}" for (source, reason), site in with_sites if not site],
            partings=self.partings,
            departures=self.departures,
            notes=self.notes,
        )
