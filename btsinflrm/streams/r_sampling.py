"""The positions that R's ``sample`` picks, counted from 0.

R has five algorithms, which use the stream differently. The thresholds between them are R's.
"""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.streams.r_stream import RStream

_REDRAWING_ABOVE_POPULATION = 10**7
# The alias method is for more than so many items whose chance is above this share of the average.
_ALIAS_ABOVE_ITEMS = 200
_NEGLIGIBLE_SHARE = 0.1


def unweighted(stream: RStream, population: int, size: int, replace: bool) -> list[int]:
    """Pick `size` positions below `population`, all equally likely."""
    if replace:
        return [_index_below(stream, population) for _ in range(size)]
    if population > _REDRAWING_ABOVE_POPULATION and size <= population / 2:
        return _by_redrawing_repeats(stream, population, size)
    return _by_partial_shuffle(stream, population, size)


def weighted(stream: RStream, weights: Floats, size: int, replace: bool) -> list[int]:
    """Pick `size` positions in `weights`, with chances in proportion to them."""
    chances = weights / np.cumsum(weights)[-1]  # summed in order, as R does
    if replace:
        likely_items = np.count_nonzero(len(chances) * chances > _NEGLIGIBLE_SHARE)
        if likely_items > _ALIAS_ABOVE_ITEMS:
            return _by_alias(stream, chances, size)
    return _by_inversion(stream, chances, size, replace)


def _index_below(stream: RStream, limit: int) -> int:
    """Draw just enough random bits, 16 from each uniform, until their value is below `limit`."""
    bits = (limit - 1).bit_length()
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            value = (value << 16) | int(stream.next_uniform() * 2**16)
        value %= 1 << bits
        if value < limit:
            return value


def _by_redrawing_repeats(stream: RStream, population: int, size: int) -> list[int]:
    """Draw with replacement, and skip any position that has come up before."""
    picks: dict[int, None] = {}  # a set that keeps its order
    while len(picks) < size:
        picks[_index_below(stream, population)] = None
    return list(picks)


def _by_partial_shuffle(stream: RStream, population: int, size: int) -> list[int]:
    """Draw from a shrinking row of items, in which the last one fills each gap."""
    picks = []
    item_in_slot: dict[int, int] = {}  # only the slots that have changed, as the row may be huge
    for remaining in range(population, population - size, -1):
        slot = _index_below(stream, remaining)
        picks.append(item_in_slot.get(slot, slot))
        last_slot = remaining - 1
        item_in_slot[slot] = item_in_slot.get(last_slot, last_slot)
    return picks


def _by_inversion(stream: RStream, chances: Floats, size: int, replace: bool) -> list[int]:
    """Find where each uniform falls among the cumulative chances, with the likeliest item first."""
    items = np.array(_descending_order(chances.tolist()))
    if replace:
        uniforms = stream.reserve_uniform((size,))()
        boundaries = np.cumsum(chances[items])[:-1]
        return items[np.searchsorted(boundaries, uniforms)].tolist()

    picks = []
    remaining_chance = 1.0
    for _ in range(size):
        boundaries = np.cumsum(chances[items])[:-1]
        slot = np.searchsorted(boundaries, remaining_chance * stream.next_uniform())
        picks.append(int(items[slot]))
        remaining_chance -= chances[items[slot]]
        items = np.delete(items, slot)
    return picks


def _descending_order(values: list[float]) -> list[int]:
    """The positions of `values` from the largest to the smallest, by heapsort (Williams 1964).

    No other sort will do: heapsort is not stable, and its order of ties decides the draws.
    """
    heap = list(range(len(values)))

    def sift_down(parent: int, end: int) -> None:
        """Move an entry down ``heap[:end]`` until neither of its children is smaller."""
        while (child := 2 * parent + 1) < end:
            if child + 1 < end and values[heap[child]] > values[heap[child + 1]]:
                child += 1
            if values[heap[parent]] <= values[heap[child]]:
                return
            heap[parent], heap[child] = heap[child], heap[parent]
            parent = child

    for parent in reversed(range(len(heap) // 2)):
        sift_down(parent, len(heap))
    for end in reversed(range(1, len(heap))):
        heap[0], heap[end] = heap[end], heap[0]  # the smallest that is left goes to the back
        sift_down(0, end)
    return heap


def _by_alias(stream: RStream, chances: Floats, size: int) -> list[int]:
    """Pick a slot at random, and then either its item or its alias (Walker 1977)."""
    shares, aliases = _alias_table(chances)
    picks = []
    for _ in range(size):
        slot = _index_below(stream, len(shares))
        picks.append(slot if stream.next_uniform() < shares[slot] else aliases[slot])
    return picks


def _alias_table(chances: Floats) -> tuple[list[float], list[int]]:
    """Each item's share of its slot, and the item that has the rest, as in Ripley (1987).

    Items of less than average chance cannot fill a slot, so likelier ones top them up.
    """
    item_count = len(chances)
    shares = (chances * item_count).tolist()
    aliases = list(range(item_count))
    short_items = [i for i in range(item_count) if shares[i] < 1]
    if not short_items:
        return shares, aliases

    donors = [i for i in reversed(range(item_count)) if shares[i] >= 1]
    queue = short_items + donors
    donor_position = len(short_items)
    for item in queue[:-1]:
        if donor_position == item_count:
            break
        donor = queue[donor_position]
        aliases[item] = donor
        shares[donor] += shares[item] - 1
        if shares[donor] < 1:  # now short itself, and topped up when its turn comes
            donor_position += 1
    return shares, aliases
