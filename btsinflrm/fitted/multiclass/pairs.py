"""The fit of one pair of classes, to the rows of those two."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import logit

from btsinflrm._types import Bools, Floats
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.features.step import Curves
from btsinflrm.fitted.fixed_columns import FixedColumns
from btsinflrm.fitted.intervals import Intervals, mean_intervals
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.training import TrainingSet

_FEWEST_SPARE_SUBJECTS = 2  # beyond one for each fixed column; the engine takes no fewer


@dataclass(frozen=True)
class PairRows:
    """The part of a training set that belongs to a pair."""

    training: TrainingSet  # whose response is 1 for the later class
    columns: FixedColumns

    @classmethod
    def of(cls, whole: TrainingSet, pair: tuple[int, int], among: Bools | None = None) -> Self:
        """Take the rows of two classes, from a set whose response is each class's position."""
        classes, names = whole.response.classes, whole.response.class_names
        assert classes is not None
        earlier, later = pair
        rows = np.isin(whole.response.values[:, 0], pair)
        if among is not None:
            rows &= among
        columns = FixedColumns.among(whole.fixed, rows)
        training = whole.subset(rows, columns.is_estimable)
        response = Response(
            values=(training.response.values == later).astype(float),
            family=FAMILIES["binomial"],
            name=f"{names[later]} vs {names[earlier]}",
            points=None,
            classes=classes[[earlier, later]],
        )
        return cls(replace(training, response=response), columns)

    @property
    def fewest_subjects(self) -> int:
        """The number of subjects that a fit to these rows needs."""
        return self.training.fixed.shape[1] + _FEWEST_SPARE_SUBJECTS

    @property
    def can_be_fitted(self) -> bool:
        """Whether both classes occur, in subjects enough."""
        has_both = len(np.unique(self.training.response.values)) == 2
        return has_both and self.training.n_subjects >= self.fewest_subjects


@dataclass(frozen=True)
class Pair:
    """A fitted pair. It is asked about curves as measured, with all the model's fixed columns."""

    model: FittedModel
    columns: FixedColumns

    @property
    def name(self) -> str:
        """Such as "B vs A", for the log odds of B against A."""
        return self.model.training.response.name

    def prepared(self, new: NewCurves) -> NewCurves:
        """Return curves as `model` takes them: through its steps, and with its fixed columns."""
        curves = Curves(new.matrix, self.model.training.curves.grid, new.labels)
        fixed = new.fixed[:, self.columns.is_estimable]
        return NewCurves.of(self.model, curves, fixed, new.retained, new.n_scans)

    def log_odds(self, new: NewCurves) -> Floats:
        """Return the estimate for each curve, as (curve, 1)."""
        rows = self.prepared(new)
        return self.model.linear_predictor(rows.matrix, rows.fixed)

    def log_odds_intervals(self, new: NewCurves, level: float) -> Intervals:
        """Return confidence intervals, which have no bounds for covariates that the pair lacks."""
        rows, is_known = self.prepared(new), self.columns.are_known(new.fixed)[:, None]
        # Unlike `linear_intervals`, this allows for curves that average fewer scans.
        means = mean_intervals(self.model, rows, level, simultaneous=False)
        slopes = self.model.family.weight(means.estimate)
        se = np.divide(means.se, slopes, out=np.zeros_like(slopes), where=slopes > 0)
        return Intervals(
            estimate=self.model.linear_predictor(rows.matrix, rows.fixed),
            lower=np.where(is_known, logit(means.lower), -np.inf),
            upper=np.where(is_known, logit(means.upper), np.inf),
            se=np.where(is_known, se, np.inf),
        )


@dataclass(frozen=True)
class UnfittedPair:
    """A pair that a fold of cross-validation has left with too few rows. It goes by their count."""

    response: Response

    @property
    def usual_log_odds(self) -> float:
        """The log odds among the rows that are left, with half a row added to each class."""
        is_later = self.response.values
        return float(logit((is_later.sum() + 0.5) / (len(is_later) + 1)))

    def log_odds(self, new: NewCurves) -> Floats:
        """Return those for each curve, as (curve, 1)."""
        return np.full((len(new.labels), 1), self.usual_log_odds)

    def log_odds_intervals(self, new: NewCurves, level: float) -> Intervals:
        """Return intervals without bounds, which hold at any level."""
        estimates = self.log_odds(new)
        infinite = np.full_like(estimates, np.inf)
        return Intervals(estimates, lower=-infinite, upper=infinite, se=infinite)
