"""From observations of three or more classes to a fitted model."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from btsinflrm.engine.shrinkage.families import FAMILIES, Family
from btsinflrm.errors import ConvergenceWarning, ReliabilityWarning, warn
from btsinflrm.fitted.choices import Request
from btsinflrm.fitted.fitting import fit_model
from btsinflrm.fitted.multiclass.coupling import pairs_of
from btsinflrm.fitted.multiclass.folds import folds_by_class
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.multiclass.pairs import Pair, PairRows
from btsinflrm.fitted.odd_observations import doubt_about_observations
from btsinflrm.fitted.separate.each import for_each_response
from btsinflrm.fitted.separation import separation_doubt
from btsinflrm.fitted.training import TrainingSet, training_set
from btsinflrm.inputs.doubts import warn_if_spelled_alike
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.resources import progress_of
from btsinflrm.inputs.responses import ClassLabels

MOST_CLASSES = 30  # which make 435 pairs
_FEWEST_SUBJECTS_WITHOUT_WARNING = 5  # in a class
_CURE_FOR_RARE_CLASSES = "Check the spelling, merge rare classes, or leave their rows out."


class Multinomial(Family):
    """Three or more classes, coded by position. Only their pairs reach the engine."""

    name = "multinomial"
    mean_name = "probability"
    scale_name = "log odds"
    is_linear = False


MULTINOMIAL = Multinomial()


def classes_in(observations: Observations, declared_order: Sequence[Hashable] = ()) -> ClassLabels:
    """Return the classes of the rows that are used, in any declared order, or else sorted."""
    assert observations.responses is not None
    try:
        classes = np.unique(observations.responses.values[observations.is_used])
    except TypeError:
        raise TypeError("y mixes labels of several types; make them all text.") from None
    if not len(declared_order):
        return classes
    return classes[np.argsort(pd.Index(list(declared_order)).get_indexer(pd.Index(classes)))]


def class_training_set(
    observations: Observations, classes: ClassLabels, policy: str, *, find_scans: bool
) -> TrainingSet:
    """Check the rows of all classes together, and average their scans."""
    responses = observations.responses
    assert responses is not None
    _require_classes(classes, n_rows=int(observations.is_used.sum()))
    warn_if_spelled_alike(classes, "y")

    positions = pd.Index(classes).get_indexer(pd.Index(responses.values)).astype(float)
    coded = replace(observations, responses=replace(responses, values=positions))
    training = training_set(coded, MULTINOMIAL, policy, find_scans=find_scans)
    return replace(training, response=replace(training.response, classes=classes))


def fit_classes(
    training: TrainingSet, request: Request, n_resamples: int, seed: int, progress: bool = False
) -> MulticlassModel:
    """Fit every pair of classes. Each makes its own choices, where the request leaves any."""
    classes_of_pairs = pairs_of(len(training.response.class_names))
    names = []
    for classes in classes_of_pairs:
        rows = PairRows.of(training, classes)
        _require_enough_subjects(rows)
        names.append(rows.training.response.name)
    for doubt in doubts_about_classes(training):
        warn(doubt, ReliabilityWarning)

    remaining = iter(progress_of(classes_of_pairs, len(names), "pairs", progress))

    def fit_next(_: int) -> Pair:
        rows = PairRows.of(training, next(remaining))
        model = fit_model(rows.training, request, n_resamples, seed)
        if not model.converged:
            warn("The fit did not converge, so its intervals may be wrong.", ConvergenceWarning)
        return Pair(model, rows.columns)

    # A step that only some pairs choose could hide from the check what the others see.
    overall = fit_model(
        commonest_against_rest(training), request.without_choices(), n_resamples, seed
    )
    pairs = for_each_response(names, fit_next)
    training = replace(training, curves=overall.training.curves)  # a copy of the caller's array
    overall = replace(overall, stored_folds=folds_by_class(training, seed))
    for doubt in filter(None, [*doubts_about_separation(pairs), doubt_about_observations(overall)]):
        warn(doubt, ReliabilityWarning)
    return MulticlassModel(training, tuple(pairs), overall)


def commonest_against_rest(training: TrainingSet) -> TrainingSet:
    """Return the training set of a model's `overall` fit."""
    positions = training.response.values
    commonest = np.bincount(positions[:, 0].astype(int)).argmax()
    response = replace(
        training.response,
        values=(positions == commonest).astype(float),
        family=FAMILIES["binomial"],
        classes=np.array([False, True]),
    )
    return replace(training, response=response)


def doubts_about_classes(training: TrainingSet) -> list[str]:
    """Return a caution on classes with few subjects, if there are any."""
    n_subjects = pd.Series(training.subjects).groupby(training.response.values[:, 0]).nunique()
    is_rare = n_subjects.to_numpy() < _FEWEST_SUBJECTS_WITHOUT_WARNING
    if not is_rare.any():
        return []
    return [
        f"The class(es) {listing(np.array(training.response.class_names)[is_rare])} have fewer "
        f"than {_FEWEST_SUBJECTS_WITHOUT_WARNING} independent curves, so the model will seldom "
        f"recognise them, and their intervals may not keep their level. {_CURE_FOR_RARE_CLASSES}"
    ]


def doubts_about_separation(pairs: Sequence[Pair]) -> list[str]:
    """Return one caution on the pairs that may be better separated than they seem, if any are."""
    doubtful = [pair.name for pair in pairs if separation_doubt(pair.model)]
    if not doubtful:
        return []
    return [
        f"The classes seem to overlap in {listing(doubtful)}, but have too few independent curves "
        "to rule out that they are nearly separated. If they are, true probabilities lie nearer to "
        "0 or 1 than the intervals reach. Use more curves of those classes."
    ]


def _require_classes(classes: ClassLabels, n_rows: int) -> None:
    """Refuse what is likelier a measurement or an id. scikit-learn looks for the first words."""
    if any(isinstance(label, float) and not label.is_integer() for label in classes.tolist()):
        raise ValueError("Unknown label type: y is continuous. For numbers use CurveRegressor.")
    if len(classes) > MOST_CLASSES or len(classes) > n_rows / 2:
        raise ValueError(
            f"y has {len(classes)} classes in {n_rows} rows: {listing(classes)}. There may be at "
            f"most {MOST_CLASSES}, and one for every two rows. For numbers use CurveRegressor; "
            "otherwise merge some classes."
        )


def _require_enough_subjects(rows: PairRows) -> None:
    if rows.can_be_fitted:
        return
    earlier, later = rows.training.response.class_names
    raise ValueError(
        f"The classes {earlier!r} and {later!r} have {rows.training.n_subjects} independent curves "
        f"between them, where at least {rows.fewest_subjects} are needed. {_CURE_FOR_RARE_CLASSES}"
    )
