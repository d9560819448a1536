"""Picking out, among the calls that differ, the places that a reader must look at."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from btsinflrm.mirror.recording import Draws
from btsinflrm.parity.call_report import OUTCOME, Report
from btsinflrm.parity.calls import DATA_ARGUMENTS, RecordedCall
from btsinflrm.parity.causes.diagnosis import causes_in_data, causes_in_options
from btsinflrm.parity.causes.streams import draws_apart
from btsinflrm.parity.findings import Cause, Parting, Site
from btsinflrm.parity.pairing import Pair
from btsinflrm.parity.runs import Entry, Run

MOST_PARTINGS = 5
_CALLS_SEARCHED_FOR_DRAWS = 12
_PARTNERS_SEARCHED = 100
_PLAIN_ROUNDING = 1e-13  # a share of the data's size, below which no lost digits are to blame


class Difference(NamedTuple):
    """A pair of calls whose verdict is "differ"."""

    source: str
    site: Site
    pair: Pair
    report: Report


def find_partings(differences: list[Difference], r_run: Run, python_run: Run) -> list[Parting]:
    """The first difference, and then those at other lines that are written in the call itself.

    After the first, the stream and the data may differ merely in consequence. A level or an option
    that R never uses is a mistake of its own.
    """
    if not differences:
        return []
    first = differences[0]
    causes = _causes(_on_one_workers_stream(first, differences), r_run, python_run)
    partings = [parting_at(first.source, first.site, first.report, causes)]
    r_options = {entry.options for entry in r_run.entries}
    for source, site, (r_entry, python_entry), report in differences[1:]:
        is_listed = any(site.python_place == known.site.python_place for known in partings)
        if is_listed or not r_entry or not python_entry or len(partings) == MOST_PARTINGS:
            continue
        r, python = r_entry.load(), python_entry.load()
        if python.corrected or python_entry.options not in r_options:
            causes = causes_in_options(r, python)
            if not {cause.text for cause in causes} <= _texts(partings):
                partings.append(parting_at(source, site, report, causes))
    return partings


def parting_at(source: str, site: Site, report: Report, causes: list[Cause]) -> Parting:
    """A parting, with what `report` says about the results where no cause lies before the call."""
    rows = [row for row in report.fields if row.status == "differ"]
    if not causes:
        notes = [
            row.note if row.name == OUTCOME else f"{row.name}: {row.note}"
            for row in rows
            if row.note
        ]
        text = "The arguments and the stream before the call agree, but not what comes of it."
        kind = "error" if any(row.name == OUTCOME for row in rows) else "result"
        causes = [Cause(kind, " ".join([text, *(f"{note}." for note in notes)]))]
    return Parting(source, site, tuple(row.name for row in rows), tuple(causes))


def _texts(partings: list[Parting]) -> set[str]:
    return {cause.text for parting in partings for cause in parting.causes}


def _on_one_workers_stream(first: Difference, differences: list[Difference]) -> Pair:
    """A better pair to explain, since workers' calls that share nothing are paired by chance."""
    r_entry = first.pair.r
    if r_entry is None or first.pair.python is None:
        return first.pair
    r_stream = r_entry.load().stream
    leads = {}
    for _, site, (_, python_entry), _ in differences[:_PARTNERS_SEARCHED]:
        if python_entry and site == first.site and python_entry.options == r_entry.options:
            leads[python_entry] = draws_apart(r_stream, python_entry.load().stream)
    nearby = {entry: lead for entry, lead in leads.items() if lead is not None}
    if first.pair.python in nearby or first.pair.python not in leads or not nearby:
        return first.pair
    return Pair(r_entry, min(nearby, key=nearby.__getitem__))


def _causes(pair: Pair, r_run: Run, python_run: Run) -> list[Cause]:
    r_entry, python_entry = pair
    if r_entry is None or python_entry is None:
        return [_lone_call(pair, r_run, python_run)]
    if cause := _other_order(r_entry, r_run, python_run):
        return [cause]
    r, python = r_entry.load(), python_entry.load()
    drawn = _recent_draws(python_entry, python_run)
    causes = causes_in_options(r, python) + causes_in_data(r, python, drawn)
    if any(cause.kind.startswith("stream ") for cause in causes):
        causes = _stop_just_before(r_entry, r_run) or causes
    if not causes and r.output and python.output:
        causes = _magnified_rounding(r, python)
    return causes


def _stop_just_before(entry: Entry, r_run: Run) -> list[Cause]:
    """R may fail after it has drawn, where the port refuses a call before it draws."""
    position = r_run.entries.index(entry)
    earlier = r_run.entries[position - 1].load() if position else None
    if earlier is None or not earlier.drew_before_stopping:
        return []
    text = (
        f"R's call before this one ({earlier.place}) drew random numbers and then stopped. The "
        "port does not stop at the same point, so the streams part there. Avoid that call in "
        "both scripts, or set the seed again after it."
    )
    return [Cause("stopped call", text)]


def _lone_call(pair: Pair, r_run: Run, python_run: Run) -> Cause:
    entry = pair.r or pair.python
    assert entry is not None
    r_count, python_count = (
        sum(other.function == entry.function for other in run.entries)
        for run in (r_run, python_run)
    )
    counts = f"In all, R calls {entry.function} {r_count:,} time(s), and Python {python_count:,}."
    if pair.python is None:
        return Cause("missing call", f"The Python script does not make this call. {counts}")
    return Cause("extra call", f"The R script does not make this call. {counts}")


def _other_order(r_entry: Entry, r_run: Run, python_run: Run) -> Cause | None:
    """Both scripts make the same kinds of call, but Python has another at this point."""

    def kind_of(entry: Entry) -> tuple[object, ...]:
        return entry.options, entry.shapes

    if Counter(map(kind_of, r_run.entries)) != Counter(map(kind_of, python_run.entries)):
        return None
    at_this_point = [e for e in python_run.entries if e.stream_key == r_entry.stream_key]
    if not at_this_point or kind_of(r_entry) in map(kind_of, at_this_point):
        return None
    r_so_far = r_run.entries[: r_run.entries.index(r_entry) + 1]
    python_so_far = python_run.entries[: python_run.entries.index(at_this_point[0])]
    r_count, python_count = (
        [kind_of(entry) for entry in entries].count(kind_of(r_entry))
        for entries in (r_so_far, python_so_far)
    )
    if python_count >= r_count:
        return None  # Python has made the call already, but from another point of the stream
    instead = at_this_point[0].load()
    return Cause(
        "order",
        "The scripts make the same calls in another order, so each gets other random numbers. At "
        f"this point of the stream, Python makes another call of {instead.function} "
        f"({instead.place}). Compare the order of the lines and loops. R evaluates an argument "
        "only when it is needed, so a call inside another may come later than it stands.",
    )


def _recent_draws(entry: Entry, run: Run) -> list[Draws]:
    end = run.entries.index(entry) + 1
    recent = run.entries[max(end - _CALLS_SEARCHED_FOR_DRAWS, 0) : end]
    return [drawn for earlier in recent for drawn in earlier.load().draws]


def _magnified_rounding(r: RecordedCall, python: RecordedCall) -> list[Cause]:
    """Results that differ although the data count as the same, if the data are not quite equal."""
    shares = {}
    for name in DATA_ARGUMENTS:
        r_value, python_value = r.all_arguments.get(name), python.all_arguments.get(name)
        if (
            isinstance(r_value, np.ndarray)
            and isinstance(python_value, np.ndarray)
            and r_value.any()
        ):
            shares[name] = float(np.abs(r_value - python_value).max() / np.abs(r_value).mean())
    name = max(shares, key=shares.__getitem__, default="")
    if not name or shares[name] < _PLAIN_ROUNDING:
        return []
    text = (
        f"{name} differs by only {shares[name]:.1g} of its size, but the fit magnifies that beyond "
        "the tolerance. Look for a constant or a file with fewer than 15 digits."
    )
    return [Cause("precision", text)]
