"""Scans that the responses give away: values that repeat far more than rounding explains."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.inputs.scan_search.views import distances_between, evenly_spaced, linked

_FEWEST_VALUES = 6
_SIGNIFICANCE = 1e-3
_MOST_PLACES_TAKEN = 0.5  # beyond that, too many samples share their response with another
_MOST_ROWS_EXAMINED = 600
_RIVALS_EACH_SIDE = 12
_LEAST_REGULAR_SHARE = 0.8
# A key of more rows than both of these allow is not one sample, but a value such as a limit of
# detection that many samples have.
_ROWS_OF_ANY_SAMPLE = 12
_MULTIPLE_OF_USUAL_ROWS = 4
# Scans may be this many times their usual distance apart.
_REACH = 4
_RATIO_OF_CLEAN_SCANS = 0.1


def crowded_keys(keys: Ints) -> Bools:
    """Mark the keys that have too many rows to be one sample."""
    sizes = np.bincount(keys)
    # The lower median, so that one crowded key beside one rescanned sample does not set the norm.
    usual = int(np.quantile(sizes[sizes > 1], 0.5, method="lower"))
    if np.count_nonzero(sizes > 1) < _FEWEST_VALUES:
        usual = 0
    return np.asarray(sizes > max(_ROWS_OF_ANY_SAMPLE, _MULTIPLE_OF_USUAL_ROWS * usual))


def tie_beyond_chance(response: Floats, keys: Ints) -> bool:
    """Say whether far more values of the response repeat than its rounding explains."""
    from scipy.special import bdtrc

    values, value_of_row = np.unique(response, return_inverse=True)
    if len(values) < _FEWEST_VALUES:
        return False
    n_repeated = len(np.unique(value_of_row[np.bincount(keys)[keys] > 1]))

    # Rounded values lie on a lattice, whose step is their commonest gap. The share of gaps that are
    # one step is the share of its places that are taken. If rows fell on them at random, at a rate
    # r for each place, that would be 1 - exp(-r), and r exp(-r) of the places would have one row.
    gaps = np.round(np.log(np.diff(values)), 3)
    taken = (np.unique(gaps, return_counts=True)[1].max() - 0.5) / len(gaps)
    if len(gaps) > _MOST_ROWS_EXAMINED and taken < 0.01:
        taken = 1 / len(gaps)  # among so many gaps, a few agree to three digits by chance
    rate = -np.log1p(-taken)
    chance = 1 - rate * (1 - taken) / taken
    is_far_more = taken <= _MOST_PLACES_TAKEN and n_repeated >= 2 * chance * len(values)
    return bool(is_far_more and bdtrc(n_repeated - 1, len(values), chance) < _SIGNIFICANCE)


def tie_regularly(keys: Ints) -> bool:
    """Say whether nearly every key has one and the same number of rows, above one."""
    keys_of_size = np.bincount(np.bincount(keys))
    return bool(keys_of_size[2:].max() >= _LEAST_REGULAR_SHARE * keys_of_size.sum())


@dataclass(frozen=True)
class TiedRows:
    """How close the rows of one key are in a view, beside those of the neighbouring keys."""

    distance: float  # the median between rows of one key
    spread: float  # that over the first decile
    ratio: float  # of the median to the median distance from their rivals
    is_significant: bool

    @classmethod
    def measured(cls, points: Floats, keys: Ints) -> Self | None:
        """Compare each row's distance from the next of its key with those from its rivals.

        Its rivals are the rows just before and after its key, whose responses are nearly the same.
        """
        from scipy.special import gammaincc

        # Sorting a key's rows by a fine digit of a coordinate pairs them whatever their order was.
        order = np.lexsort([points[:, 0] * 1e5 % 1, keys])
        sorted_keys = keys[order]
        sizes = np.bincount(keys)
        places = np.flatnonzero(((sizes > 1) & ~crowded_keys(keys))[sorted_keys])
        if not len(places):
            return None
        places = places[evenly_spaced(len(places), _MOST_ROWS_EXAMINED)]
        own_keys = sorted_keys[places]
        starts, own_sizes = np.searchsorted(sorted_keys, own_keys), sizes[own_keys]
        partners = starts + np.remainder(places - starts + 1, own_sizes).astype(int)

        # Rivals are counted along the other rows, and shifted inwards at either end.
        n_rivals = min(2 * _RIVALS_EACH_SIDE, len(keys) - own_sizes.max())
        first_rivals = np.clip(starts - n_rivals // 2, 0, len(keys) - own_sizes - n_rivals)
        rivals = first_rivals[:, None] + np.arange(n_rivals)
        rivals += np.where(rivals >= starts[:, None], own_sizes[:, None], 0)

        to_partner = distances_between(points, order[places], order[partners, None])
        to_rivals = distances_between(points, order[places], order[rivals])
        # Fisher's method, with the partner's rank as a p-value, and each key counted once.
        ranks = (1 + (to_rivals <= to_partner).sum(axis=1)) / (1 + n_rivals)
        key_of_place = np.unique(own_keys, return_inverse=True)[1]
        surprises = np.bincount(key_of_place, -np.log(ranks)) / np.bincount(key_of_place)
        return cls(
            distance=float(np.median(to_partner)),
            spread=float(np.median(to_partner) / np.quantile(to_partner, 0.1)),
            ratio=float(np.median(to_partner) / np.median(to_rivals)),
            is_significant=bool(gammaincc(len(surprises), surprises.sum()) < _SIGNIFICANCE),
        )

    def samples(self, points: Floats, keys: Ints) -> Ints:
        """Number the samples. Rows of one key that are far apart only share their response."""
        are_clean = self.ratio <= _RATIO_OF_CLEAN_SCANS
        # Clean scans reach halfway to the rivals on a logarithmic scale, and noisy ones as far as
        # their own distances vary.
        reach = max(_REACH, self.ratio**-0.5) if are_clean else min(_REACH, 1.5 * self.spread**2)
        radius = reach * self.distance
        is_crowded = crowded_keys(keys)[keys]
        samples = linked(points, np.where(is_crowded, -1 - np.arange(len(keys)), keys), radius)
        if are_clean:
            return samples
        # Where scans are noisy, a lone row is more likely a poor scan than another sample.
        is_lone = (np.bincount(samples)[samples] == 1) & ~is_crowded
        return np.where(np.isin(keys, keys[is_lone]), len(samples) + keys, samples)
