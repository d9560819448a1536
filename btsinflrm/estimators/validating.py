"""Testing an estimator on data that it has not seen."""

from btsinflrm.estimators.core import EstimatorCore


class Validating(EstimatorCore):
    """Testing on new data."""
