"""The record of a fitted model of classes."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.features.chain import Features
from btsinflrm.features.step import Curves
from btsinflrm.fitted.fixed_columns import FixedColumns
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.multiclass.folds import HeldOut, each_fold, held_out_probabilities
from btsinflrm.fitted.multiclass.pairs import Pair
from btsinflrm.fitted.multiclass.probabilities import log_probabilities
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.responses import ClassLabels


@dataclass
class MulticlassModel:
    """All that is known after fitting."""

    training: TrainingSet  # of all classes; the response is the position of each row's class
    pairs: tuple[Pair, ...]  # in the order of `coupling.pairs_of`
    # A linear fit to all rows, of the commonest class against the rest. No probability comes from
    # it. It has the folds, and the limits beyond which a curve is unlike all the training curves.
    overall: FittedModel
    known_held_out: HeldOut | None = field(default=None, repr=False)  # saves work only

    @classmethod
    def of_two_classes(cls, model: FittedModel) -> Self:
        """Return a two-class model as a single pair."""
        training = model.training
        columns = FixedColumns.among(training.fixed, np.ones(training.n_rows, dtype=bool))
        return cls(training, (Pair(model, columns),), overall=model)

    @property
    def classes(self) -> ClassLabels:
        """The labels, in the order that a file declared, or else sorted."""
        assert self.training.response.classes is not None
        return self.training.response.classes

    @property
    def true_classes(self) -> Ints:
        """The position among `classes` of each training row's class."""
        return self.training.response.values[:, 0].astype(int)

    @property
    def fits(self) -> list[FittedModel]:
        """The model of each pair."""
        return [pair.model for pair in self.pairs]

    @property
    def intake(self) -> FittedModel:
        """What to give `new_curves` and the like, for curves that have been through no step.

        Each pair has steps of its own, so in this package ``NewCurves.matrix`` holds the curves
        as they were measured.
        """
        return replace(self.overall, training=self.training, features=Features(()))

    def for_overall_fit(self, new: NewCurves) -> NewCurves:
        """Put curves through the steps of `overall`."""
        curves = Curves(new.matrix, self.training.curves.grid, new.labels)
        return replace(new, matrix=self.overall.features.matrix(curves))

    def log_probabilities(self, new: NewCurves) -> Floats:
        """Return the logarithms of the probabilities, as (curve, class)."""
        return log_probabilities(self.pairs, len(self.classes), new)

    def held_out(self, progress: bool = False) -> HeldOut:
        """Return the cross-validated probabilities, which are computed only once."""
        if self.known_held_out is None:
            folds = each_fold(self.training, self.pairs, self.overall.folds, progress)
            self.known_held_out = held_out_probabilities(self.training, folds)
        return self.known_held_out
