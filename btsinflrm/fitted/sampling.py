"""Which rows are one sample, and which are one subject: what the groups say and the data show."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.features.step import Curves
from btsinflrm.fitted.scans import Scans, least_tied_share
from btsinflrm.inputs.doubts import TAKEN_AS_INDEPENDENT
from btsinflrm.inputs.groups import is_guess
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.scan_search import ScanEvidence, keys_of, search_for_scans
from btsinflrm.inputs.scan_search.spread import are_alike_within

# Where the ids have this many different responses for each id, rows do not share one by chance.
_LEAST_DISTINCT_SHARE = 0.5
# Groups may part this share of the rescans from their samples, since some ties are by chance.
_MOST_PARTED_SHARE = 0.1


@dataclass(frozen=True)
class Sampling:
    """How rows become curves and subjects, and what the user should be told of it."""

    scans: Scans | None  # None if each row is a curve and a subject of its own
    uses_groups: bool
    found: str = ""  # the scans that the data showed, with the evidence
    doubt: str = ""  # why rows that stay apart may be scans


def sampling_of(
    curves: Curves,
    responses: Floats,
    covariates: Floats,
    *,
    groups: pd.Series | None,
    family: Family,
    find_scans: bool,
    known_scans: ScanEvidence | None = None,
) -> Sampling:
    """Settle which rows are scans, and which are one subject.

    Groups that the user gave are believed. Those that the reader guessed from a column's name keep
    their rows together in cross-validation, but average them only as the data support. With
    `known_scans`, these rows have been searched already.
    """

    def search() -> ScanEvidence:
        finding = known_scans or search_for_scans(curves.values, responses, covariates)
        if family.name == "multinomial" and _are_whole_classes(finding, responses):
            return replace(finding, sample_of_row=None)
        return finding

    shared = np.column_stack([responses, covariates])
    if groups is None:
        if not find_scans:
            return Sampling(None, uses_groups=False)
        return _without_groups(search(), responses, covariates, curves.labels)

    declared = Scans.among(groups, shared, curves.labels, least_tied_share(family))
    subjects = pd.factorize(groups)[0]
    averages = len(declared.first_rows) < len(subjects)
    if not find_scans:
        return Sampling(declared, uses_groups=True)
    if averages and (
        not is_guess(groups) or _guess_marks_scans(declared, curves.values, shared, family)
    ):
        doubt = _doubt_across(subjects, curves, responses, covariates)
        return Sampling(declared, uses_groups=True, doubt=doubt)

    finding = search()
    samples = finding.sample_of_row
    if samples is None:
        apart = Scans.of_samples(np.arange(len(subjects)), subjects, curves.labels)
        doubt = _doubt_across(subjects, curves, responses, covariates) if finding.evidence else ""
        return Sampling(apart, uses_groups=True, doubt=doubt)

    doubt = ""
    if _parted_share(samples, subjects) > _MOST_PARTED_SHARE:
        if is_guess(groups):
            sampling = _without_groups(finding, responses, covariates, curves.labels)
            remark = f"The column {groups.name!r} splits those samples, and is not used."
            return replace(sampling, found=f"{sampling.found} {remark}")
        doubt = _doubt_across(subjects, curves, responses, covariates)

    codes = keys_of(np.column_stack([shared, subjects, samples]))
    scans = Scans.of_samples(codes, subjects, curves.labels)
    if len(scans.first_rows) == len(subjects):
        return Sampling(scans, uses_groups=True, doubt=doubt)
    found = f"{_found(codes, finding, curves.labels)} Each sample's scans are averaged."
    return Sampling(scans, uses_groups=True, found=found, doubt=doubt)


def _are_whole_classes(finding: ScanEvidence, classes: Floats) -> bool:
    """Say whether the seeming samples are about one for each class, as tight classes would be."""
    samples = finding.sample_of_row
    return samples is not None and samples.max() + 1 < 2 * len(np.unique(classes))


def _without_groups(
    finding: ScanEvidence, responses: Floats, covariates: Floats, labels: pd.Index
) -> Sampling:
    samples = finding.sample_of_row
    if samples is None:
        return Sampling(None, uses_groups=False, doubt=finding.doubt + _example(finding, labels))

    codes = keys_of(np.column_stack([responses, covariates, samples]))
    scans = Scans.of_samples(codes, samples, labels)
    treatment = "Each sample's scans are averaged."
    if len(scans.first_rows) > samples.max() + 1:
        has_one_response_each = (
            keys_of(np.column_stack([responses, samples])).max() == samples.max()
        )
        differing = "covariates" if has_one_response_each else "responses"
        treatment = f"Scans whose {differing} differ are not averaged, but are taken as correlated."
    found = f"{_found(samples, finding, labels)} {treatment}"
    return Sampling(scans, uses_groups=False, found=found)


def _parted_share(samples: Ints, subjects: Ints) -> float:
    """Return the share of the rescans that the subjects part from the rest of their sample."""
    n_samples = samples.max() + 1
    n_parts = keys_of(np.column_stack([subjects, samples])).max() + 1
    return float((n_parts - n_samples) / (len(samples) - n_samples))


def _doubt_across(subjects: Ints, curves: Curves, responses: Floats, covariates: Floats) -> str:
    """Return a caution if rows of different subjects look like scans of one sample.

    The rows of one subject are allowed for already, so one stands for all that share its response.
    """
    keys = keys_of(np.column_stack([responses, subjects]))
    rows = np.sort(np.unique(keys, return_index=True)[1])
    finding = search_for_scans(curves.values[rows], responses[rows], covariates[rows])
    if not finding.evidence:
        return ""
    return (
        f"Rows of different groups may be scans of one sample: {finding.evidence}. "
        f"{TAKEN_AS_INDEPENDENT}{_example(finding, curves.labels[rows])}"
    )


def _guess_marks_scans(declared: Scans, curves: Floats, shared: Floats, family: Family) -> bool:
    """Say whether each id has one response, and either that or its curves show a single sample."""
    n_ids = int(declared.subjects.max()) + 1
    if len(declared.first_rows) > n_ids:
        return False
    if family.is_linear and len(np.unique(shared[:, 0])) >= _LEAST_DISTINCT_SHARE * n_ids:
        return True
    return are_alike_within(curves, declared.curve_of_row)


def _found(samples: Ints, finding: ScanEvidence, labels: pd.Index) -> str:
    sizes = np.bincount(samples)
    rescanned = sizes[sizes > 1]
    first_sample = samples[np.argmax(sizes[samples] > 1)]
    return (
        f"{rescanned.sum()} rows are taken as replicate scans of {len(rescanned)} samples: "
        f"{finding.evidence}. The first is in the rows {listing(labels[samples == first_sample])}."
    )


def _example(finding: ScanEvidence, labels: pd.Index) -> str:
    if not finding.example:
        return ""
    return f" For an example, compare the rows {listing(labels[list(finding.example)])}."
