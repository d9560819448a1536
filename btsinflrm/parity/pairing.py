"""Pairing the calls of an R script with those of its Python translation.

Calls are paired by what they hold, so the order in which parallel workers end does not matter.
Order decides only among calls that their content does not tell apart.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from btsinflrm.parity.runs import Entry

# Loose, since it only picks a partner. The pair's arguments are then compared value by value.
_SKETCH_TOLERANCE = 1e-8


class Pair(NamedTuple):
    """One call on each side. A call that the other script does not make stands alone."""

    r: Entry | None
    python: Entry | None


def pair_calls(r_calls: list[Entry], python_calls: list[Entry]) -> list[Pair]:
    """Every call once, in R's order, with Python's extra calls where it made them."""
    r_counts, python_counts = (
        Counter(call.function for call in calls) for calls in (r_calls, python_calls)
    )
    # If a function is called equally often, the call at the same point of the stream is the
    # translation, right or wrong. If not, that may be the call after one that was left out.
    balanced = {name for name, count in r_counts.items() if count == python_counts[name]}
    # That call may have other options than R's only if R uses some more often than Python does.
    r_options, python_options = (
        Counter((call.function, call.options) for call in calls)
        for calls in (r_calls, python_calls)
    )
    with_other_options = balanced & {function for function, _ in r_options - python_options}

    matcher = _Matcher(r_calls, python_calls)
    # The same call.
    matcher.match(lambda call: (call.options, call.shapes, call.stream_key), same_data=True)
    # At the same point of the stream: with other options, with other data, or with both.
    matcher.match(
        lambda call: (call.function, call.stream_key), same_data=True, only=with_other_options
    )
    matcher.match(lambda call: (call.options, call.stream_key), only=balanced)
    matcher.match(lambda call: (call.function, call.stream_key), only=with_other_options)
    # The same arguments, at another point of the stream.
    matcher.match(lambda call: (call.options, call.shapes), same_data=True)
    # The same options: at the same point, or else in order.
    matcher.match(lambda call: (call.options, call.stream_key))
    matcher.match(lambda call: (call.options, call.shapes))
    # The same function, likewise.
    matcher.match(lambda call: (call.function, call.stream_key))
    matcher.match(lambda call: call.function)
    # Another bootstrap: on the same data and stream, or else in order.
    matcher.match(lambda call: call.stream_key, same_data=True)
    matcher.match(lambda call: call.shapes, only={"RBinFLRM", "PBinFLRM", "WBinFLRM"})
    return _in_order(r_calls, python_calls, matcher.r_partner)


class _Matcher:
    """Pairs the calls that are still single, by one rule after another."""

    def __init__(self, r_calls: list[Entry], python_calls: list[Entry]) -> None:
        self._single_r, self._single_python = r_calls, python_calls
        self.r_partner: dict[Entry, Entry] = {}  # of each paired Python call

    def match(
        self,
        key: Callable[[Entry], Hashable],
        *,
        same_data: bool = False,
        only: set[str] | None = None,
    ) -> None:
        """Pair calls of equal `key`, in order. `only` limits the rule to some functions."""
        groups: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
        for side, calls in enumerate((self._single_r, self._single_python)):
            for call in calls:
                if only is None or call.function in only:
                    groups[key(call)][side].append(call)
        for r_calls, python_calls in groups.values():
            if same_data:
                self._match_data(r_calls, python_calls)
            else:
                self.r_partner.update(zip(python_calls, r_calls, strict=False))
        paired = {*self.r_partner, *self.r_partner.values()}
        self._single_r = [call for call in self._single_r if call not in paired]
        self._single_python = [call for call in self._single_python if call not in paired]

    def _match_data(self, r_calls: list[Entry], python_calls: list[Entry]) -> None:
        if not python_calls:
            return
        python_sums = np.array([call.sketch[0] for call in python_calls])
        taken = np.zeros(len(python_calls), dtype=bool)
        for call in r_calls:
            sums, sizes = call.sketch
            distances = (np.abs(python_sums - sums) / np.where(sizes > 0, sizes, 1)).max(axis=1)
            distances[taken] = np.inf
            nearest = int(distances.argmin())
            if distances[nearest] <= _SKETCH_TOLERANCE:
                self.r_partner[python_calls[nearest]] = call
                taken[nearest] = True


def _in_order(
    r_calls: list[Entry], python_calls: list[Entry], r_partner: dict[Entry, Entry]
) -> list[Pair]:
    # An extra call goes after the partner of the last paired call that Python made before it.
    extra_after: dict[Entry | None, list[Pair]] = defaultdict(list)
    last_partner = None
    for call in python_calls:
        if call in r_partner:
            last_partner = r_partner[call]
        else:
            extra_after[last_partner].append(Pair(None, call))
    python_partner = {r_call: python_call for python_call, r_call in r_partner.items()}
    pairs = list(extra_after[None])
    for call in r_calls:
        pairs += [Pair(call, python_partner.get(call)), *extra_after[call]]
    return pairs
