"""Scans that one response reveals are scans for the others too.

A precise response shows which rows are one sample, where a coarse one, such as a score, cannot.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from btsinflrm.features.covariates import fixed_columns, learn_covariates
from btsinflrm.fitted.separate.each import for_each_response
from btsinflrm.inputs.groups import is_guess
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.part_checks import search_in_any_part
from btsinflrm.inputs.scan_search import ScanEvidence


def scans_shown_by_any(observations_by_fit: Sequence[Observations]) -> list[ScanEvidence | None]:
    """Return the evidence of scans for each fit's rows, or None if the fit is to search alone.

    A response that shows no scans itself takes those of the response that shows the most.
    """
    subjects = observations_by_fit[0].subjects
    if len(observations_by_fit) == 1 or (subjects is not None and not is_guess(subjects)):
        return [None] * len(observations_by_fit)

    names = [each.responses.name for each in observations_by_fit if each.responses is not None]
    searches = for_each_response(names, lambda position: _search(observations_by_fit[position]))
    best = int(np.argmax([_n_rescans(search) for search in searches]))
    found = searches[best].sample_of_row
    if found is None:
        return list(searches)

    # A row that lacks that response is a sample of its own.
    is_searched = observations_by_fit[best].is_used
    samples = len(found) + np.arange(len(is_searched))
    samples[is_searched] = found
    evidence = f"by the response {names[best]!r}, {searches[best].evidence}"
    by_fit: list[ScanEvidence | None] = []
    for own, observations in zip(searches, observations_by_fit, strict=True):
        shared = ScanEvidence(pd.factorize(samples[observations.is_used])[0], evidence)
        by_fit.append(shared if own.sample_of_row is None and _n_rescans(shared) else own)
    return by_fit


def _search(observations: Observations) -> ScanEvidence:
    used = observations.select(observations.is_used)
    assert used.responses is not None
    if not len(used.curves):
        return ScanEvidence()
    covariates = learn_covariates(used.covariates)
    fixed = fixed_columns(covariates, used.covariates, len(used.curves))
    responses, terms = used.responses.as_numbers()[:, None], fixed[:, 1:]
    return search_in_any_part(used.curves, used.parts, responses, terms)


def _n_rescans(search: ScanEvidence) -> int:
    samples = search.sample_of_row
    return 0 if samples is None or not len(samples) else len(samples) - int(samples.max()) - 1
