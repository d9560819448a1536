"""Weighing the evidence of ties and of clusters, and putting it in words."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.inputs.doubts import TAKEN_AS_INDEPENDENT, first_copies
from btsinflrm.inputs.scan_search import ties
from btsinflrm.inputs.scan_search.clusters import Clusters, Neighbours
from btsinflrm.inputs.scan_search.ties import TiedRows
from btsinflrm.inputs.scan_search.views import unexplained, views

_FEWEST_ROWS = 8
# A few large clusters may as well be kinds of sample, or the levels of an experiment.
_FEWEST_SAMPLES = 8
_MOST_SCANS_OF_FEW_SAMPLES = 12
_MANY_SAMPLES = 20
# The distance between tied rows, as a share of that from their rivals.
_RATIO_THAT_SHOWS = 0.7
_RATIO_THAT_SUGGESTS = 0.85
_KEYS_PER_EXPLAINING_COLUMN = 2
_MOST_EXPLAINING_COLUMNS = 3
# In fewer of the samples than this, covariates that differ show a chance tie of two responses.
_LEAST_SHARE_WITH_VARYING_COVARIATES = 0.1


@dataclass(frozen=True)
class ScanEvidence:
    """What a search found. Evidence without samples is suggestive, but not enough."""

    sample_of_row: Ints | None = None  # numbered by first appearance
    evidence: str = ""  # a clause, without a full stop
    example: tuple[int, ...] = ()  # the positions of rows that seem to be one sample

    @property
    def doubt(self) -> str:
        """The caution for an analysis that keeps the rows apart; empty without evidence."""
        if not self.evidence:
            return ""
        verb = "may be" if self.sample_of_row is None else "seem to be"
        return f"Some rows {verb} scans of one sample: {self.evidence}. {TAKEN_AS_INDEPENDENT}"


def search_for_scans(
    curves: Floats, responses: Floats, covariates: Floats | None = None
) -> ScanEvidence:
    """Find the rows that are scans of one sample. Each argument has a row for each curve.

    Exact copies are no evidence of scans, but join the sample of their original if scans are found.
    Covariates tell apart the samples that share a response, unless they change from scan to scan,
    as the temperature of the instrument may.
    """
    by_responses = _search_by(curves, responses)
    if covariates is None or not covariates.size:
        return by_responses
    samples = by_responses.sample_of_row
    if samples is not None and _covariates_vary_within(samples, covariates):
        return by_responses
    by_both = _search_by(curves, np.column_stack([responses, covariates]))
    return by_both if by_both.evidence or samples is not None else by_responses


def keys_of(columns: Floats) -> Ints:
    """Number the distinct rows, in an order in which the first column changes fastest."""
    keys = np.zeros(len(columns), dtype=np.int64)
    for column in columns.T[::-1]:
        codes, values = pd.factorize(column, sort=True)
        keys = pd.factorize(keys * len(values) + codes, sort=True)[0]
        if keys.max() + 1 == len(keys):
            break
    return keys


def _search_by(curves: Floats, shared: Floats) -> ScanEvidence:
    """Find scans that agree in every column of `shared`, whose first is a response."""
    keys = keys_of(shared)
    if keys.max() + 1 == len(keys):
        return ScanEvidence()
    distinct_of_row = pd.factorize(keys * len(keys) + first_copies(curves))[0]
    rows = np.unique(distinct_of_row, return_index=True)[1]
    if keys.max() + 1 == len(rows) or len(rows) < _FEWEST_ROWS:
        return ScanEvidence()

    with single_threaded_blas():
        finding = _search(curves, rows, keys[rows], shared[rows, :_MOST_EXPLAINING_COLUMNS])
        if finding.sample_of_row is None:
            example = _likeliest_pair(curves, rows, keys[rows]) if finding.evidence else ()
            return replace(finding, example=example)

    samples = pd.factorize(finding.sample_of_row[distinct_of_row])[0]
    n_samples = samples.max() + 1
    if n_samples == len(rows):
        return ScanEvidence()
    example = tuple(rows[list(_first_sample(samples[rows]))].tolist())
    has_large_samples = len(rows) > _MOST_SCANS_OF_FEW_SAMPLES * n_samples
    if n_samples < (_MANY_SAMPLES if has_large_samples else _FEWEST_SAMPLES):
        evidence = f"{finding.evidence}, but that would leave {n_samples} samples"
        return ScanEvidence(evidence=evidence, example=example)
    return ScanEvidence(samples, finding.evidence, example)


def _search(curves: Floats, rows: Ints, keys: Ints, shared: Floats) -> ScanEvidence:
    """Search among distinct rows.

    Closeness counts only if it remains once the responses are allowed for. Mixtures made to a few
    concentrations cluster by concentration without being scans, and those clusters then vanish.
    """
    explained_by = _explaining_columns(shared, n_keys=int(keys.max()) + 1)
    by_clusters, is_settled = _by_clusters(curves, rows, keys, explained_by)
    # Clusters tell apart the samples that share a response; ties may not.
    if is_settled or not ties.tie_beyond_chance(shared[:, 0], keys):
        return by_clusters

    by_ties = _by_ties(curves, rows, keys, explained_by)
    if by_ties.sample_of_row is None:
        return by_clusters if by_clusters.evidence else by_ties
    if by_clusters.sample_of_row is None:
        return by_ties
    is_crowded = ties.crowded_keys(keys)[keys]
    samples = np.where(is_crowded, -1 - by_clusters.sample_of_row, by_ties.sample_of_row)
    return ScanEvidence(samples, by_ties.evidence)


def _by_ties(curves: Floats, rows: Ints, keys: Ints, explained_by: Floats | None) -> ScanEvidence:
    best: tuple[TiedRows, Floats] | None = None
    for points in views(curves, rows, explained_by):
        tied = TiedRows.measured(points, keys)
        if tied is None or not tied.is_significant or (best and tied.ratio >= best[0].ratio):
            continue
        allowed_for = TiedRows.measured(unexplained(points, explained_by), keys)
        if allowed_for and allowed_for.is_significant and allowed_for.ratio < _RATIO_THAT_SUGGESTS:
            best = tied, points

    n_tied = np.count_nonzero(np.bincount(keys)[keys] > 1)
    evidence = f"{n_tied} rows share their response with another, far more than rounding explains"
    if best is None or best[0].ratio > _RATIO_THAT_SUGGESTS:
        if ties.tie_regularly(keys):
            return ScanEvidence(evidence=f"{evidence}, though their curves are not much alike")
        return ScanEvidence()
    tied, points = best
    evidence += f", and their curves are {_percent(tied.ratio)} as far apart as other curves"
    if tied.ratio > _RATIO_THAT_SHOWS:
        return ScanEvidence(evidence=evidence)
    return ScanEvidence(tied.samples(points, keys), evidence)


def _by_clusters(
    curves: Floats, rows: Ints, keys: Ints, explained_by: Floats | None
) -> tuple[ScanEvidence, bool]:
    """Return the finding, and whether ties could add nothing to it."""
    best: tuple[Clusters, Floats] | None = None
    suggestion = ""
    for points in views(curves, rows, explained_by):
        neighbours = Neighbours.of(points, keys)
        clusters = Clusters.among(neighbours)
        if clusters and best and clusters.merit <= best[0].merit:
            continue
        if not clusters and not neighbours.nearest_is_mostly_tied:
            continue
        allowed_for = neighbours
        if explained_by is not None:
            allowed_for = Neighbours.of(unexplained(points, explained_by), keys)
        if clusters and Clusters.among(allowed_for):
            best = clusters, points
        elif neighbours.nearest_is_mostly_tied and allowed_for.nearest_is_mostly_tied:
            suggestion = "most rows have the very response of the curve that is nearest to theirs"

    if best is None:
        return ScanEvidence(evidence=suggestion), False
    clusters, points = best
    evidence = (
        f"{_percent(clusters.share)} of the rows form clusters that have one response, with curves "
        f"{_percent(clusters.ratio)} as far from each other as from the next curve"
    )
    if not clusters.is_clear:
        return ScanEvidence(evidence=evidence), False
    return ScanEvidence(clusters.samples(points, keys), evidence), clusters.leave_no_doubt


def _first_sample(samples: Ints) -> tuple[int, ...]:
    """Return the rows of the first sample that has several."""
    first = np.argmax(np.bincount(samples) > 1)
    return tuple(np.flatnonzero(samples == first).tolist())


def _likeliest_pair(curves: Floats, rows: Ints, keys: Ints) -> tuple[int, ...]:
    """Return the two rows of one key that are closest in any view, if any such are neighbours."""
    pairs = [Neighbours.of(points, keys).closest_tied_pair for points in views(curves, rows)]
    distance, *positions = min(pairs, default=(np.inf, 0, 0))
    return tuple(sorted(rows[positions].tolist())) if np.isfinite(distance) else ()


def _covariates_vary_within(samples: Ints, covariates: Floats) -> bool:
    first_rows = np.unique(keys_of(np.column_stack([covariates, samples])), return_index=True)[1]
    n_varying = np.count_nonzero(np.bincount(samples[first_rows]) > 1)
    n_rescanned = np.count_nonzero(np.bincount(samples) > 1)
    return bool(n_varying >= _LEAST_SHARE_WITH_VARYING_COVARIATES * n_rescanned)


def _explaining_columns(shared: Floats, n_keys: int) -> Floats | None:
    """Return ones, the first columns of `shared`, and powers of the first, as keys allow."""
    n_columns = (n_keys - 1) // _KEYS_PER_EXPLAINING_COLUMN
    if not n_columns:
        return None
    scaled = (shared - shared.mean(axis=0)) / np.where(np.ptp(shared, 0), np.ptp(shared, 0), 1)
    varying = scaled[:, scaled.any(axis=0)]
    columns = np.column_stack([np.ones(len(shared)), varying, scaled[:, :1] ** [2, 3]])
    return columns[:, : n_columns + 1]


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"
