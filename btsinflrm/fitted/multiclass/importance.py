"""How much each of several curves adds to a model of classes."""

from itertools import islice

import numpy as np
import pandas as pd

from btsinflrm._types import Floats, Ints
from btsinflrm.fitted.importance import table_from_losses
from btsinflrm.fitted.multiclass.folds import each_fold
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.multiclass.probabilities import log_probabilities
from btsinflrm.fitted.training import TrainingSet


def importance_table(model: MulticlassModel, progress: bool = False) -> pd.DataFrame:
    """Return a row for each curve. Its weight is the mean of those that the pairs give it."""

    def losses(training: TrainingSet, folds: Ints) -> Floats:
        by_row = np.full(training.n_rows, np.nan)
        refits = each_fold(training, model.pairs, model.overall.folds, progress=False)
        for fold in islice(refits, len(folds)):
            by_class = log_probabilities(fold.pairs, len(model.classes), fold.curves)
            by_row[fold.rows] = -by_class[np.arange(len(by_class)), model.true_classes[fold.rows]]
        return by_row

    weights = np.mean([[branch.weight for branch in fit.branches] for fit in model.fits], axis=0)
    return table_from_losses(model.overall, model.training, weights.tolist(), losses, progress)
