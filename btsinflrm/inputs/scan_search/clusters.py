"""Scans that the curves give away: small clusters with a wide gap around each."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.inputs.scan_search.views import distances_between, evenly_spaced, linked

# Each probe is compared with every row, so a fixed number of them keeps the time linear.
_MOST_PROBES = 300
_MOST_NEIGHBOURS = 64
_BLOCK_CELLS = 2**19
_FEWEST_CLUSTERS_IN_ALL = 4  # a cluster that holds more than a quarter of the rows is a class

# A cluster is tight if its reach is at most one of these shares of the distance to the next row.
_TIGHTNESSES = (2 / 3, 1 / 2, 1 / 3, 1 / 10, 1 / 30, 1 / 100)
# Clusters that are looser than this only suggest scans, and only if most rows are in one.
_LOOSE = 0.6
_VERY_TIGHT = 0.1
_NEARLY_ALL = 0.99
_SIGNIFICANCE = 1e-6  # small, as there are many tries, and real curves are clumpy
_LEAST_AGREEING_SHARE = 0.9  # of the tight clusters, whose rows must all have one key
_FEWEST_CLUSTERS = 3
_MOST_ROWS_OF_A_LONE_CLUSTER = 5

_FEWEST_KEYS_TO_COMPARE = 8
_LEAST_SHARE_NEAREST_TIED = 0.6
_MOST_ROWS_OF_A_RARE_KEY = 24


@dataclass(frozen=True)
class Neighbours:
    """The nearest rows of some probes in one view, as (probe, rank)."""

    probes: Ints
    rows: Ints
    distances: Floats
    key_steps: Ints  # how far each neighbour's key is from the probe's; 0 if they share it
    n_rows: int
    has_rare_key: Bools  # for each probe: whether few enough rows have its key to be one sample
    n_keys: int

    @classmethod
    def of(cls, points: Floats, keys: Ints) -> Self:
        """Find them for all rows, or for probes from all over the first coordinate."""
        n_rows = len(points)
        probes = np.argsort(points[:, 0])[evenly_spaced(n_rows, _MOST_PROBES)]
        count = min(_MOST_NEIGHBOURS, n_rows - 1)
        half_squares = np.einsum("ij,ij->i", points, points) / 2
        nearest = []
        for block in np.array_split(
            probes, min(len(probes) * n_rows // _BLOCK_CELLS + 1, len(probes))
        ):
            remoteness = half_squares - points[block] @ points.T  # in the order of the distances
            remoteness[np.arange(len(block)), block] = np.inf
            nearest.append(np.argpartition(remoteness, count - 1)[:, :count].copy())

        rows = np.vstack(nearest)
        distances = distances_between(points, probes, rows)
        order = np.argsort(distances)
        rows = np.take_along_axis(rows, order, axis=1)
        key_steps = np.abs(keys[rows] - keys[probes, None])
        key_sizes = np.bincount(keys)
        return cls(
            probes=probes,
            rows=rows,
            distances=np.take_along_axis(distances, order, axis=1),
            key_steps=key_steps,
            n_rows=n_rows,
            has_rare_key=key_sizes[keys[probes]] <= _MOST_ROWS_OF_A_RARE_KEY,
            n_keys=len(key_sizes),
        )

    @property
    def dimension(self) -> float:
        """The D for which the number of rows within a distance d grows as d^D; at least 1."""
        far = max(min(self.distances.shape[1], self.n_rows // 2), 2)
        near = far // 2
        growth = np.median(np.log(self.distances[:, far - 1] / self.distances[:, near - 1]))
        return max(float(np.log(far / near) / max(growth, 0.01)), 1)

    @property
    def closest_tied_pair(self) -> tuple[float, int, int]:
        """The least distance of a probe from a row with its key, and those two rows.

        The distance is a share of that from its farthest neighbour, and infinite without a pair.
        """
        shares = np.where(self.key_steps == 0, self.distances / self.distances[:, -1:], np.inf)
        probe, rank = np.unravel_index(shares.argmin(), shares.shape)
        return float(shares[probe, rank]), int(self.probes[probe]), int(self.rows[probe, rank])

    @property
    def nearest_is_mostly_tied(self) -> bool:
        """Whether a row's nearest mostly has its very key, and seldom a neighbouring one."""
        tied = np.mean((self.key_steps[:, 0] == 0) & self.has_rare_key)
        next_to_tied = np.mean(self.key_steps[:, 0] == 1)
        has_keys_enough = self.n_keys >= _FEWEST_KEYS_TO_COMPARE
        return bool(has_keys_enough and tied >= max(_LEAST_SHARE_NEAREST_TIED, 6 * next_to_tied))


@dataclass(frozen=True)
class Clusters:
    """Tight clusters of rows with one key: more of them than independent curves would form."""

    share: float  # of the rows that are in one
    ratio: float  # the median of a cluster's reach over the distance to the next row
    radius: float  # links the rows of a cluster, and no others
    is_clear: bool  # if not, tight clusters shade into loose ones, with no line between

    @classmethod
    def among(cls, neighbours: Neighbours) -> Self | None:
        """Return the clusters at the tightness that is clear and takes in most, if any."""
        candidates = [cls._at(tightness, neighbours) for tightness in _TIGHTNESSES]
        return max(filter(None, candidates), key=lambda found: found.merit, default=None)

    @property
    def leave_no_doubt(self) -> bool:
        """Whether they take in all rows, or most rows and very tightly."""
        is_very_tight = self.share >= 0.5 and self.ratio <= _VERY_TIGHT
        return self.is_clear and (self.share >= _NEARLY_ALL or is_very_tight)

    @property
    def merit(self) -> tuple[bool, float, float]:
        """What one finding is preferred to another by."""
        return self.is_clear, self.share, -self.ratio

    def samples(self, points: Floats, keys: Ints) -> Ints:
        """Number the samples. A chain of more rows than any cluster had is left apart."""
        samples = linked(points, keys, self.radius)
        is_chain = np.bincount(samples)[samples] > _MOST_NEIGHBOURS
        return np.where(is_chain, len(samples) + np.arange(len(samples)), samples)

    @classmethod
    def _at(cls, tightness: float, neighbours: Neighbours) -> Self | None:
        from scipy.special import pdtrc

        distances = neighbours.distances[:, : max(neighbours.n_rows // _FEWEST_CLUSTERS_IN_ALL, 2)]
        ratios = distances[:, :-1] / distances[:, 1:]  # for clusters of 2, 3, ... rows
        all_tied = np.logical_and.accumulate(
            neighbours.key_steps[:, : ratios.shape[1]] == 0, axis=1
        )
        tied_ratios = np.where(all_tied, ratios, 1)
        is_tight = tied_ratios.min(axis=1) <= tightness
        if not is_tight.any() or (tightness > _LOOSE and is_tight.mean() < 0.5):
            return None
        last_ranks = tied_ratios.argmin(axis=1)[is_tight]

        # Where tight pairs often differ in their responses, closeness is no sign of one sample.
        n_disagreeing = np.count_nonzero(~is_tight & (ratios[:, 0] <= tightness))
        if is_tight.sum() < _LEAST_AGREEING_SHARE * (is_tight.sum() + n_disagreeing):
            return None

        # Among independent curves in D dimensions, a row's j nearest are within a share t of the
        # distance to the next with chance t^(jD). A cluster is met once from each of its probes.
        share_probed = len(distances) / neighbours.n_rows
        n_clusters = round(np.sum(1 / (1 + (last_ranks + 1) * share_probed)))
        chance = tightness**neighbours.dimension
        expected = len(distances) * chance / (1 - chance) / (1 + share_probed)
        # They must have one key as well. The other probes show how often a nearest row nearly has.
        is_nearly_tied = neighbours.key_steps[~is_tight, 0] <= 1
        expected *= (is_nearly_tied.sum() + 1) / (len(is_nearly_tied) + 1)
        is_lone_blob = n_clusters < _FEWEST_CLUSTERS and (
            last_ranks.max() + 2 > _MOST_ROWS_OF_A_LONE_CLUSTER
        )
        if is_lone_blob or not n_clusters or pdtrc(n_clusters - 1, expected) > _SIGNIFICANCE:
            return None

        reaches = distances[is_tight, last_ranks]
        gaps = distances[is_tight, last_ranks + 1]
        long_reach = np.quantile(reaches, 0.95)
        # Where few rows are in clusters, those must be far closer than nearly all other rows are.
        is_clear = is_tight.mean() >= 0.5 or (
            2 * long_reach <= np.quantile(distances[~is_tight, 0], 0.02)
        )
        is_clear = is_clear and tightness < _LOOSE
        if not is_clear and n_clusters < _FEWEST_CLUSTERS:
            return None
        return cls(
            share=float(is_tight.mean()),
            ratio=float(np.median(reaches / gaps)),
            radius=float(np.clip(np.quantile(gaps, 0.1) / 2, 1.15 * long_reach, 3 * long_reach)),
            is_clear=bool(is_clear),
        )
