"""An estimator's regression vector."""

from btsinflrm.estimators.core import EstimatorCore


class WithRegressionVector(EstimatorCore):
    """The regression vector."""
