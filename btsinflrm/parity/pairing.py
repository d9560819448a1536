"""Pairing the calls of an R script with those of its Python translation.

Calls are paired by what they hold, so the order in which parallel workers end does not matter.
Order decides only among calls that their content does not tell apart.
"""

from collections import Counter, defaultdict
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from btsinflrm.parity.runs import Entry
from btsinflrm.parity.signatures import BOOTSTRAPS, FUNCTIONS

# Loose, since it only picks a partner. The pair's arguments are then compared value by value.
_DATA_SUM_TOLERANCE = 1e-8


class Pair(NamedTuple):
    """One call on each side. A call that the other script does not make stands alone."""

    r: Entry | None
    python: Entry | None

    @property
    def either(self) -> Entry:
        """R's call, or Python's if it stands alone."""
        entry = self.r or self.python
        assert entry is not None
        return entry


def pair_calls(r_calls: list[Entry], python_calls: list[Entry]) -> list[Pair]:
    """Every call once, in R's order, with Python's extra calls where it made them."""
    # Two calls at the same point of the random stream are usually a call and its translation, even
    # if their arguments differ. But where one script left a call out, its next call stands at that
    # point. So this is trusted only for functions that both scripts call equally often.
    called_equally = _functions_called_equally_often(r_calls, python_calls)
    # Calls with different options are paired only if some of R's options lack a twin in Python.
    mistranslated = called_equally & _functions_with_unmatched_options(r_calls, python_calls)

    # The rules run from the surest to the weakest. A call's options include its function.
    matcher = _Matcher(r_calls, python_calls)
    # The same call.
    matcher.match_on("options", "shapes", "stream_key", same_data=True)
    # At the same point of the stream: with other options, with other data, or with both.
    matcher.match_on("function", "stream_key", same_data=True, only=mistranslated)
    matcher.match_on("options", "stream_key", only=called_equally)
    matcher.match_on("function", "stream_key", only=mistranslated)
    # The same arguments, at another point of the stream.
    matcher.match_on("options", "shapes", same_data=True)
    # The same options: at the same point, or else in order.
    matcher.match_on("options", "stream_key")
    matcher.match_on("options", "shapes")
    # The same function, likewise.
    matcher.match_on("function", "stream_key")
    matcher.match_on("function")
    # Another bootstrap: on the same data and stream, or else in order.
    matcher.match_on("stream_key", same_data=True)
    matcher.match_on("shapes", only=BOOTSTRAPS)
    return _in_order(r_calls, python_calls, matcher.r_partner)


def _functions_called_equally_often(r_calls: list[Entry], python_calls: list[Entry]) -> set[str]:
    r_counts = Counter(call.function for call in r_calls)
    python_counts = Counter(call.function for call in python_calls)
    return {function for function in r_counts if r_counts[function] == python_counts[function]}


def _functions_with_unmatched_options(r_calls: list[Entry], python_calls: list[Entry]) -> set[str]:
    """The functions that R calls with some options more often than Python does."""
    r_counts = Counter((call.function, call.options) for call in r_calls)
    python_counts = Counter((call.function, call.options) for call in python_calls)
    return {function for function, _ in r_counts - python_counts}


class _Matcher:
    """Pairs the calls that are still single, by one rule after another."""

    def __init__(self, r_calls: list[Entry], python_calls: list[Entry]) -> None:
        self._single_in_r = r_calls
        self._single_in_python = python_calls
        self.r_partner: dict[Entry, Entry] = {}  # of each paired Python call

    def match_on(
        self, *attributes: str, same_data: bool = False, only: Container[str] = FUNCTIONS
    ) -> None:
        """Pair calls that are equal in these attributes of `Entry`.

        They are paired in order, or with `same_data` by their data. `only` limits the rule to some
        functions.
        """
        r_groups = _grouped(self._single_in_r, attributes, only)
        python_groups = _grouped(self._single_in_python, attributes, only)
        for key, r_calls in r_groups.items():
            if key not in python_groups:
                continue
            if same_data:
                self._match_by_data(r_calls, python_groups[key])
            else:
                self.r_partner.update(zip(python_groups[key], r_calls, strict=False))

        paired = {*self.r_partner, *self.r_partner.values()}
        self._single_in_r = [call for call in self._single_in_r if call not in paired]
        self._single_in_python = [call for call in self._single_in_python if call not in paired]

    def _match_by_data(self, r_calls: list[Entry], python_calls: list[Entry]) -> None:
        """Give each of R's calls the free Python call with the nearest data, if near enough."""
        python_sums = np.array([call.data_sums for call in python_calls])
        is_taken = np.zeros(len(python_calls), dtype=bool)
        for r_call in r_calls:
            sizes = np.where(r_call.data_sizes > 0, r_call.data_sizes, 1)
            distances = (np.abs(python_sums - r_call.data_sums) / sizes).max(axis=1)
            distances[is_taken] = np.inf
            nearest = int(distances.argmin())
            if distances[nearest] <= _DATA_SUM_TOLERANCE:
                self.r_partner[python_calls[nearest]] = r_call
                is_taken[nearest] = True


def _grouped(
    calls: list[Entry], attributes: tuple[str, ...], functions: Container[str]
) -> dict[tuple[object, ...], list[Entry]]:
    """The calls of these functions, grouped by their values of the attributes."""
    groups = defaultdict(list)
    for call in calls:
        if call.function in functions:
            key = tuple(getattr(call, attribute) for attribute in attributes)
            groups[key].append(call)
    return groups


def _in_order(
    r_calls: list[Entry], python_calls: list[Entry], r_partner: dict[Entry, Entry]
) -> list[Pair]:
    """The pairs in R's order. An extra call follows the last paired call that Python made."""
    extras_after: dict[Entry | None, list[Pair]] = defaultdict(list)
    last_r_call = None
    for python_call in python_calls:
        if python_call in r_partner:
            last_r_call = r_partner[python_call]
        else:
            extras_after[last_r_call].append(Pair(None, python_call))

    python_partner = {r_call: python_call for python_call, r_call in r_partner.items()}
    pairs = list(extras_after[None])
    for r_call in r_calls:
        pairs.append(Pair(r_call, python_partner.get(r_call)))
        pairs += extras_after[r_call]
    return pairs
