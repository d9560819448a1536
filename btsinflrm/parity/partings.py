"""Picking out, among the calls that differ, the places that a reader must look at."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from btsinflrm.mirror.recording import Draws
from btsinflrm.parity.call_report import OUTCOME, Report
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.causes.diagnosis import causes_in_data, causes_in_options
from btsinflrm.parity.causes.streams import draws_apart
from btsinflrm.parity.findings import Cause, Parting, Site
from btsinflrm.parity.pairing import Pair
from btsinflrm.parity.runs import Entry, Run
from btsinflrm.parity.signatures import DATA_ARGUMENTS

MOST_PARTINGS = 5
_CALLS_SEARCHED_FOR_DRAWS = 12
_PARTNERS_SEARCHED = 100
_OUT_OF_STEP = ("stream ahead", "stream behind")  # kinds of cause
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
    causes = _causes_of(_pair_on_one_workers_stream(first, differences), r_run, python_run)
    partings = [parting_at(first.source, first.site, first.report, causes)]

    options_in_r = {entry.options for entry in r_run.entries}
    for later in differences[1:]:
        if len(partings) == MOST_PARTINGS:
            break
        if any(later.site.python_place == parting.site.python_place for parting in partings):
            continue
        causes = _mistakes_in_the_call(later.pair, options_in_r)
        explained = {cause.text for parting in partings for cause in parting.causes}
        if any(cause.text not in explained for cause in causes):
            partings.append(parting_at(later.source, later.site, later.report, causes))
    return partings


def parting_at(source: str, site: Site, report: Report, causes: list[Cause]) -> Parting:
    """The parting at a call that differs. Without `causes`, it says how the results differ."""
    return Parting(
        source=source,
        site=site,
        differing=tuple(row.name for row in report.fields if row.status == "differ"),
        causes=tuple(causes or [_difference_in_results(report)]),
    )


def _difference_in_results(report: Report) -> Cause:
    """What can be said when nothing before the call differs."""
    rows = [row for row in report.fields if row.status == "differ"]
    sentences = ["The arguments and the stream before the call agree, but not what comes of it."]
    for row in rows:
        if row.note:
            sentences.append(f"{row.note}." if row.name == OUTCOME else f"{row.name}: {row.note}.")
    one_side_stopped = any(row.name == OUTCOME for row in rows)
    return Cause("error" if one_side_stopped else "result", " ".join(sentences))


def _mistakes_in_the_call(pair: Pair, options_in_r: set[tuple[object, ...]]) -> list[Cause]:
    """How Python's options differ from its partner's, unless another of R's calls has them."""
    if pair.r is None or pair.python is None:
        return []
    python_call = pair.python.load()
    if pair.python.options in options_in_r and not python_call.corrected:
        return []
    return causes_in_options(pair.r.load(), python_call)


def _pair_on_one_workers_stream(first: Difference, differences: list[Difference]) -> Pair:
    """The pair that best explains the first difference.

    Calls of parallel workers that share neither data nor stream are paired by chance. If another of
    Python's calls at the same line is on the stream of R's worker, it is the true partner.
    """
    r_entry, partner = first.pair
    if r_entry is None or partner is None:
        return first.pair

    candidates = []
    for difference in differences[:_PARTNERS_SEARCHED]:
        entry = difference.pair.python
        if entry and difference.site == first.site and entry.options == r_entry.options:
            candidates.append(entry)
    if partner not in candidates:  # it has other options, which explains enough
        return first.pair

    r_stream = r_entry.load().stream
    distances = {}  # of the candidates that are on the same worker's stream
    for entry in candidates:
        distance = draws_apart(r_stream, entry.load().stream)
        if distance is not None:
            distances[entry] = distance
    if not distances or partner in distances:
        return first.pair
    return Pair(r_entry, min(distances, key=lambda entry: distances[entry]))


def _causes_of(pair: Pair, r_run: Run, python_run: Run) -> list[Cause]:
    """The likely causes of the first difference, for which both whole runs may be searched."""
    r_entry, python_entry = pair
    if r_entry is None or python_entry is None:
        return [_lone_call(pair, r_run, python_run)]
    if cause := _other_order(r_entry, r_run, python_run):
        return [cause]

    r_call = r_entry.load()
    python_call = python_entry.load()
    causes = causes_in_options(r_call, python_call)
    causes += causes_in_data(r_call, python_call, _recent_draws(python_entry, python_run))

    streams_are_out_of_step = any(cause.kind in _OUT_OF_STEP for cause in causes)
    if streams_are_out_of_step and (cause := _stop_just_before(r_entry, r_run)):
        return [cause]
    if not causes and r_call.output and python_call.output:
        return _magnified_rounding(r_call, python_call)
    return causes


def _stop_just_before(r_entry: Entry, r_run: Run) -> Cause | None:
    """R may fail after it has drawn, where the port refuses a call before it draws."""
    position = r_run.entries.index(r_entry)
    if position == 0:
        return None
    previous_call = r_run.entries[position - 1].load()
    if not previous_call.drew_before_stopping:
        return None
    return Cause(
        "stopped call",
        f"R's call before this one ({previous_call.place}) drew random numbers and then stopped. "
        "The port does not stop at the same point, so the streams part there. Avoid that call in "
        "both scripts, or set the seed again after it.",
    )


def _lone_call(pair: Pair, r_run: Run, python_run: Run) -> Cause:
    """A call that only one script makes."""
    function = pair.either.function
    r_count = sum(entry.function == function for entry in r_run.entries)
    python_count = sum(entry.function == function for entry in python_run.entries)
    counts = f"In all, R calls {function} {r_count:,} time(s), and Python {python_count:,}."
    if pair.python is None:
        return Cause("missing call", f"The Python script does not make this call. {counts}")
    return Cause("extra call", f"The R script does not make this call. {counts}")


def _other_order(r_entry: Entry, r_run: Run, python_run: Run) -> Cause | None:
    """Both scripts make the same kinds of call, but Python has another at this point."""
    r_kinds = [entry.kind for entry in r_run.entries]
    python_kinds = [entry.kind for entry in python_run.entries]
    if Counter(r_kinds) != Counter(python_kinds):
        return None

    at_this_point = [
        entry for entry in python_run.entries if entry.stream_key == r_entry.stream_key
    ]
    if not at_this_point or any(entry.kind == r_entry.kind for entry in at_this_point):
        return None

    r_position = r_run.entries.index(r_entry)
    python_position = python_run.entries.index(at_this_point[0])
    made_by_r = r_kinds[: r_position + 1].count(r_entry.kind)
    made_by_python = python_kinds[:python_position].count(r_entry.kind)
    if made_by_python >= made_by_r:
        return None  # Python has made the call already, but from another point of the stream

    other_call = at_this_point[0].load()
    return Cause(
        "order",
        "The scripts make the same calls in another order, so each gets other random numbers. At "
        f"this point of the stream, Python makes another call of {other_call.function} "
        f"({other_call.place}). Compare the order of the lines and loops. R evaluates an argument "
        "only when it is needed, so a call inside another may come later than it stands.",
    )


def _recent_draws(python_entry: Entry, python_run: Run) -> list[Draws]:
    """What Python's samplers drew before this call and the few calls that precede it."""
    calls_so_far = python_run.entries[: python_run.entries.index(python_entry) + 1]
    draws: list[Draws] = []
    for entry in calls_so_far[-_CALLS_SEARCHED_FOR_DRAWS:]:
        draws += entry.load().draws
    return draws


def _magnified_rounding(r_call: RecordedCall, python_call: RecordedCall) -> list[Cause]:
    """Results that differ although the data count as the same, if the data are not quite equal."""
    shares = {}  # each argument's largest difference, over its mean size
    for name in DATA_ARGUMENTS:
        r_values = r_call.all_arguments.get(name)
        python_values = python_call.all_arguments.get(name)
        if not isinstance(r_values, np.ndarray) or not isinstance(python_values, np.ndarray):
            continue
        if r_values.any():
            shares[name] = float(np.abs(r_values - python_values).max() / np.abs(r_values).mean())
    if not shares:
        return []

    name = max(shares, key=lambda name: shares[name])
    if shares[name] < _PLAIN_ROUNDING:
        return []
    text = (
        f"{name} differs by only {shares[name]:.1g} of its size, but the fit magnifies that beyond "
        "the tolerance. Look for a constant or a file with fewer than 15 digits."
    )
    return [Cause("precision", text)]
