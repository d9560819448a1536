"""The positions that R's ``sample`` picks, counted from 0."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.streams.r_stream import RStream

_HASHED_ABOVE = 10**7
_ALIAS_ABOVE = 200


def equally(stream: RStream, population: int, size: int, replace: bool) -> list[int]:
    """`size` positions below `population`, all equally likely."""
    if replace:
        return [_index_below(stream, population) for _ in range(size)]
    if population > _HASHED_ABOVE and size <= population / 2:  # R draws again after a repeat
        distinct: dict[int, None] = {}
        while len(distinct) < size:
            distinct[_index_below(stream, population)] = None
        return list(distinct)
    picks = []
    moved: dict[int, int] = {}  # each pick's place goes to the last item left
    for left in range(population, population - size, -1):
        place = _index_below(stream, left)
        picks.append(moved.get(place, place))
        moved[place] = moved.get(left - 1, left - 1)
    return picks


def weighted(stream: RStream, weights: Floats, size: int, replace: bool) -> list[int]:
    """`size` positions in `weights`, with chances in proportion to them."""
    chances = weights / np.cumsum(weights)[-1]  # summed in order, as R does
    if replace and np.count_nonzero(len(chances) * chances > 0.1) > _ALIAS_ABOVE:
        return _by_alias(stream, chances, size)
    order, total, picks = np.array(_descending(chances.tolist())), 1.0, []
    if replace:
        uniforms = stream.reserve_uniform((size,))()
        return order[np.searchsorted(np.cumsum(chances[order])[:-1], uniforms)].tolist()
    for _ in range(size):
        place = np.searchsorted(np.cumsum(chances[order])[:-1], total * stream.next_uniform())
        picks.append(int(order[place]))
        total, order = total - chances[order[place]], np.delete(order, place)
    return picks


def _index_below(stream: RStream, limit: int) -> int:
    """By rejection from 16-bit pieces."""
    bits = (limit - 1).bit_length()
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            value = value << 16 | int(stream.next_uniform() * 65536)
        value %= 1 << bits
        if value < limit:
            return value


def _descending(values: list[float]) -> list[int]:
    """By heapsort (Williams 1964). It is not stable, and its order of ties decides the draws."""
    heap = list(range(len(values)))

    def sift(parent: int, end: int) -> None:
        while (child := 2 * parent + 1) < end:
            child += child + 1 < end and values[heap[child]] > values[heap[child + 1]]
            if values[heap[parent]] <= values[heap[child]]:
                return
            heap[parent], heap[child], parent = heap[child], heap[parent], child

    for parent in reversed(range(len(heap) // 2)):
        sift(parent, len(heap))
    for end in reversed(range(1, len(heap))):
        heap[0], heap[end] = heap[end], heap[0]
        sift(0, end)
    return heap


def _by_alias(stream: RStream, chances: Floats, size: int) -> list[int]:
    """Walker (1977), with the table built as in Ripley (1987)."""
    count, shares = len(chances), (chances * len(chances)).tolist()
    small = [i for i in range(count) if shares[i] < 1]
    queue = small + [i for i in reversed(range(count)) if shares[i] >= 1]
    aliases, donor = list(range(count)), len(small)
    for item in queue[:-1] if small else []:
        if donor == count:
            break
        aliases[item] = queue[donor]
        shares[queue[donor]] += shares[item] - 1
        donor += shares[queue[donor]] < 1
    picks = []
    for _ in range(size):
        slot = _index_below(stream, count)
        picks.append(slot if stream.next_uniform() < shares[slot] else aliases[slot])
    return picks
