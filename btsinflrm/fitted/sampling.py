"""Which rows are one sample, and which are one subject: what the groups say and the data show."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.features.step import Curves
from btsinflrm.fitted.scans import Scans, least_tied_share
from btsinflrm.inputs.doubts import TAKEN_AS_INDEPENDENT
from btsinflrm.inputs.groups import is_guess
from btsinflrm.inputs.scan_search import search_for_scans
from btsinflrm.inputs.scan_search.spread import are_alike_within

# Where the ids have this many different responses for each id, rows do not share one by chance.
_LEAST_DISTINCT_SHARE = 0.5


@dataclass(frozen=True)
class Sampling:
    """How rows become curves and subjects, and what the user should be told of it."""

    scans: Scans | None  # None if each row is a curve and a subject of its own
    uses_groups: bool
    found: str = ""  # the scans that the data showed, with the evidence
    doubt: str = ""  # why rows that stay apart may be scans


def sampling_of(
    curves: Curves, shared: Floats, groups: pd.Series | None, family: Family, find_scans: bool
) -> Sampling:
    """Settle which rows are scans. `shared` holds the responses, and then the covariates.

    Groups that the user gave are believed. Those that the reader guessed from a column's name keep
    their rows together in cross-validation, but average them only as the data support.
    """
    if groups is None:
        return _without_groups(curves, shared) if find_scans else Sampling(None, uses_groups=False)

    declared = Scans.among(groups, shared, curves.labels, least_tied_share(family))
    subjects = pd.factorize(groups)[0]
    averages = len(declared.first_rows) < len(subjects)
    if not find_scans or (averages and not is_guess(groups)):
        return Sampling(declared, uses_groups=True)
    if averages and _guess_marks_scans(declared, curves.values, shared, family):
        return Sampling(declared, uses_groups=True)

    finding = search_for_scans(curves.values, shared)
    apart = Scans.of_samples(np.arange(len(subjects)), subjects, curves.labels)
    samples = finding.sample_of_row
    if samples is None:
        # The rows of one subject are allowed for already, so mere closeness is no news.
        return Sampling(apart, uses_groups=True)

    within = Scans.of_samples(samples * len(subjects) + subjects, subjects, curves.labels)
    n_joined = len(samples) - (samples.max() + 1)
    n_joined_within = len(samples) - len(within.first_rows)
    if 2 * n_joined_within >= n_joined:
        return Sampling(within, uses_groups=True, found=_found(within, finding.evidence))
    if is_guess(groups):
        across = Scans.of_samples(samples, samples, curves.labels)
        remark = f" The column {groups.name!r} splits those samples, and is not used."
        return Sampling(across, uses_groups=False, found=_found(across, finding.evidence) + remark)
    doubt = f"Rows of different groups seem to be scans of one sample: {finding.evidence}."
    return Sampling(apart, uses_groups=True, doubt=f"{doubt} {TAKEN_AS_INDEPENDENT}")


def _without_groups(curves: Curves, shared: Floats) -> Sampling:
    finding = search_for_scans(curves.values, shared)
    samples = finding.sample_of_row
    if samples is None:
        return Sampling(None, uses_groups=False, doubt=finding.doubt)
    scans = Scans.of_samples(samples, samples, curves.labels)
    return Sampling(scans, uses_groups=False, found=_found(scans, finding.evidence))


def _guess_marks_scans(declared: Scans, curves: Floats, shared: Floats, family: Family) -> bool:
    """Say whether each id has one response, and either that or its curves show a single sample."""
    n_ids = int(declared.subjects.max()) + 1
    if len(declared.first_rows) > n_ids:
        return False
    if family.is_linear and len(np.unique(shared[:, 0])) >= _LEAST_DISTINCT_SHARE * n_ids:
        return True
    return are_alike_within(curves, declared.curve_of_row)


def _found(scans: Scans, evidence: str) -> str:
    sizes: Ints = np.bincount(scans.curve_of_row)
    rescanned = sizes[sizes > 1]
    return (
        f"{rescanned.sum()} rows are taken as replicate scans of {len(rescanned)} samples: "
        f"{evidence}."
    )
