"""The outcome of checking several calls, or whole scripts."""

import json
from dataclasses import KW_ONLY, asdict, dataclass
from pathlib import Path
from typing import Literal

from btsinflrm.display.pages import versions, write_page
from btsinflrm.inputs.wording import ShownAsText
from btsinflrm.parity import as_text
from btsinflrm.parity.call_report import FieldReport as FieldReport  # for older pickles
from btsinflrm.parity.call_report import Report, agreement_on
from btsinflrm.parity.findings import DepartureEffect, Parting, Site
from btsinflrm.parity.lines import CheckedCall, count_outcomes
from btsinflrm.parity.outline import Outline


@dataclass(frozen=True)
class Reports(ShownAsText):
    """Several calls under one verdict, which is true when that is "agree".

    Printing it shows a summary, the first difference with its likely cause, and whatever was not
    compared.

    Parameters
    ----------
    outcomes : tuple of (str, Report or str)
        For each call, its name and its `Report`, or why it has none. Reasons why calls may be
        missing are here too, under the name of their script.
    subject : str, default="btsinflrm against BTSinFLRM"
        What was checked against what.
    sites : tuple of (Site or None), default=()
        For each outcome, its lines in the scripts; None for one that is about a whole script.
    partings : tuple of Parting, default=()
        The first place where Python and R differ, and up to four more that do not merely follow
        from it.
    departures : tuple of DepartureEffect, default=()
        R's departures from the method that touch these calls, and how far they move the results.
    notes : tuple of str, default=()
        What the verdict does not cover.

    See Also
    --------
    assert_agrees : Fail a test unless the verdict is "agree".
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
        """One of "agree", "differ" and "incomplete".

        It is "agree" only if every call was checked and agrees, and some call gave numbers.
        """
        reports = self.reports
        if any(report.verdict == "differ" for report in reports):
            return "differ"
        all_were_checked = len(reports) == len(self.outcomes)
        all_agree = all(report.agrees for report in reports)
        some_gave_numbers = any(not report.both_stopped for report in reports)
        if all_were_checked and all_agree and some_gave_numbers:
            return "agree"
        return "incomplete"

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
        counts = count_outcomes(self._calls())
        tally = ", ".join(f"{count} {word}" for word, count in counts.items()) or "none"
        verdict = agreement_on(self.compared, self.total) if self.agrees else self.verdict
        return f"{verdict} (calls: {tally})"

    def __bool__(self) -> bool:
        return self.agrees

    def to_dict(self) -> dict[str, object]:
        """Give the whole report in the types of JSON.

        Returns
        -------
        dict
            The verdict, the counts ``compared`` and ``total``, the partings, departures and notes,
            and under ``calls`` what `Report.to_dict` gives for each call, with its name and site.
        """
        calls = []
        for source, site, outcome in self._outcomes_with_sites():
            if isinstance(outcome, Report):
                details = outcome.to_dict()
            else:
                details = {"verdict": "not checked", "error": outcome}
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
        """Give the whole report as the text of a JSON file.

        Returns
        -------
        str
            What `to_dict` gives, as JSON.
        """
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

    def _outcomes_with_sites(self) -> list[tuple[str, Site | None, Report | str]]:
        """Each outcome with its name and site. Without `sites`, all are calls at unknown lines."""
        sites = self.sites or (Site(),) * len(self.outcomes)
        return [
            (source, site, outcome)
            for (source, outcome), site in zip(self.outcomes, sites, strict=True)
        ]

    def _calls(self) -> list[CheckedCall]:
        """The outcomes that are about one call."""
        return [
            CheckedCall(source, site, outcome)
            for source, site, outcome in self._outcomes_with_sites()
            if site is not None
        ]

    def _doubts(self) -> list[str]:
        """The outcomes that are about a whole script: reasons why calls may be missing."""
        return [
            f"{source}: {reason}"
            for source, site, reason in self._outcomes_with_sites()
            if site is None
        ]

    def _outline(self) -> Outline:
        return Outline(
            subject=self.subject,
            verdict=self.verdict,
            conclusion=self.conclusion,
            compared=self.compared,
            total=self.total,
            calls=self._calls(),
            doubts=self._doubts(),
            partings=self.partings,
            departures=self.departures,
            notes=self.notes,
        )
