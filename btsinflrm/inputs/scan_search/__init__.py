"""Deciding from the data whether rows are scans of one sample.

Scans have equal responses, and curves much closer to each other than to the rest.
Either half can carry the proof. In `ties`, the responses repeat far more than rounding explains, so
the curves need only agree. In `clusters`, the responses may say little, as classes do, and the
curves must form tight clusters. Both look at the curves through the few coordinates of `views`.
"""

from btsinflrm.inputs.scan_search.search import ScanEvidence, keys_of, search_for_scans

__all__ = ["ScanEvidence", "keys_of", "search_for_scans"]
