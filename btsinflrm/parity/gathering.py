"""What the checks of folders and scripts share: their paths, and collecting their outcomes."""

from collections.abc import Iterable
from pathlib import Path

from btsinflrm.parity.call_report import Report
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.effects import DepartureTally
from btsinflrm.parity.findings import Parting, Site
from btsinflrm.parity.report import Reports
from btsinflrm.parity.runs import Run


def require_existing(paths: Iterable[Path]) -> None:
    """Refuse a mistyped path before any script runs, so that no work is lost to it."""
    for path in paths:
        if not path.exists():
            raise FileNotFoundError(f"{path}: Cannot open it; check the path.")


def require_empty(keep: str | Path | None) -> None:
    """The folder for kept calls must hold nothing else, or two runs would be taken for one."""
    if keep and Path(keep).exists() and any(Path(keep).iterdir()):
        raise ValueError(f"The folder {keep} is not empty. Remove it, or give a new one.")


class Gathering:
    """The outcomes of a check, as they come in."""

    def __init__(self) -> None:
        self.partings: list[Parting] = []
        self.notes: list[str] = []
        self._outcomes: list[tuple[str, Report | str]] = []
        self._sites: list[Site | None] = []
        self._departures = DepartureTally()

    def add_call(
        self, source: str, site: Site, outcome: Report | str, r_call: RecordedCall | None = None
    ) -> None:
        """Add one call's outcome. If R made the call, measure its departures from the method."""
        self._outcomes.append((source, outcome))
        self._sites.append(site)
        if r_call:
            short_name = source.rpartition(": ")[2]  # the place names the script already
            name = f"{r_call.place} ({short_name})" if r_call.place else source
            self._departures.measure(r_call, name)

    def add_gaps(self, run: Run) -> None:
        """Add whatever keeps a run from being known in full."""
        for file_name, reason in run.unreadable.items():
            self.add_call(f"{run.name}: {file_name}", Site(), reason)
        for doubt in run.doubts:
            self._outcomes.append((run.name, doubt))
            self._sites.append(None)  # it is about the whole script
        self.notes += run.notes

    def reports(self, subject: str) -> Reports:
        """Put all that was gathered under one verdict."""
        return Reports(
            tuple(self._outcomes),
            subject=subject,
            sites=tuple(self._sites),
            partings=tuple(self.partings),
            departures=self._departures.effects,
            notes=tuple(self.notes),
        )
