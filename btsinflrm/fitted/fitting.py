"""From a training set to a fitted model, with every choice that is left to the data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from btsinflrm._options import Nonlinear
from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.curvature.kernel import CURVED_RECIPE, Kernel
from btsinflrm.engine.curvature.linearity import linearity_test
from btsinflrm.engine.curvature.tuning import best_kernel
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.features.absorbance import require_suitable_units
from btsinflrm.features.automatic import NO_STEP
from btsinflrm.features.chain import Features
from btsinflrm.features.step import Step
from btsinflrm.fitted.branches import choose_weights, fit_branch, joined_features
from btsinflrm.fitted.choices import LINEARITY_LEVEL, CurvatureChoice, PreprocessingChoice, Request
from btsinflrm.fitted.engine_input import engine_data, training_features
from btsinflrm.fitted.model import Coefficients, FittedModel
from btsinflrm.fitted.preprocessing_choice import choose_preprocessing, with_candidate
from btsinflrm.fitted.training import TrainingSet
from btsinflrm.inputs.doubts import copied_rows
from btsinflrm.inputs.resources import counting

_Choices: TypeAlias = tuple[PreprocessingChoice | None, ...]  # one for each curve


@dataclass(frozen=True)
class _LinearStage:
    """The linear fit after some steps, and the kernel that is to be added to it, if any."""

    features: Features  # with that kernel
    data: fitting.Data
    fit: Fit
    converged: bool
    curvature: CurvatureChoice


def fit_model(
    training: TrainingSet, request: Request, n_resamples: int, seed: int, progress: bool = False
) -> FittedModel:
    """Choose and fit the steps, then the regression on their output, and then any kernel."""
    with counting("steps", progress) as on_step:
        best_stage = _best_joined_stage if training.parts else _best_linear_stage
        stage, choices = best_stage(training, request, seed, on_step)
        features, data, curvature = stage.features, stage.data, stage.curvature
        fit, converged = stage.fit, stage.converged
        del stage

        with single_threaded_blas():
            if features.kernel is not None:
                del fit  # it is as large as the curves
                data = replace(_for_a_kernel(data), curves=features.kernel.rows_to_fit(data.curves))
                fit, converged = fitting.fit_model(data)
            fit_to_repeats, converged_too = _fit_to_repeats(training, data)

    # The curves may be the caller's array. Copying them only now keeps the peak of memory down.
    del data
    curves = replace(training.curves, values=training.curves.values.copy())
    return FittedModel(
        training=replace(training, curves=curves),
        features=features,
        fit=fit,
        fit_to_repeats=fit_to_repeats,
        converged=converged and converged_too,
        n_resamples=n_resamples,
        seed=seed,
        preprocessing_choices=choices,
        curvature_choice=curvature,
    )


def _best_linear_stage(
    training: TrainingSet, request: Request, seed: int, on_step: Callable[[], object] | None
) -> tuple[_LinearStage, _Choices]:
    """Return the linear fit after the chosen steps, and the record of any choice among steps."""
    require_suitable_units(request.steps, training.units.values)

    def stage_after(steps: Sequence[Step]) -> _LinearStage:
        features, matrix = training_features(training, steps)
        return _linear_stage(features, engine_data(training, matrix, on_step), request, seed)

    with single_threaded_blas():
        choice = choose_preprocessing(training, request.steps, on_step)
    if choice is None:
        return stage_after(request.steps), (None,)
    best_step = choice.ranking[0]
    stage = stage_after(with_candidate(request.steps, best_step))
    if not request.nonlinear or best_step == NO_STEP:
        return stage, (choice,)

    # The step suits a linear model. It may remove what a kernel needs, such as a level that matters
    # by its square.
    without_step = stage_after(with_candidate(request.steps, NO_STEP))
    gains = {best_step: stage.curvature.gain or 0.0, NO_STEP: without_step.curvature.gain or 0.0}
    with_kernels = choice.with_gains(gains)
    if without_step.curvature.gain is not None and with_kernels.ranking[0] == NO_STEP:
        return without_step, (with_kernels,)
    return stage, (choice,)


def _best_joined_stage(
    training: TrainingSet, request: Request, seed: int, on_step: Callable[[], object] | None
) -> tuple[_LinearStage, _Choices]:
    """Return the linear fit to several curves or a sparse one, and each one's choice of steps."""
    with single_threaded_blas():
        branches = [fit_branch(training, part, request, on_step) for part in training.parts]
        weights, gain_from_weights = choose_weights(training, branches, seed)

    def stage_with(weights: Floats) -> _LinearStage:
        features, matrix = joined_features(branches, weights)
        return _linear_stage(features, engine_data(training, matrix, on_step), request, seed)

    stage = stage_with(weights)
    if request.nonlinear and weights.min() < 1:
        # The weights suit a linear model, to which a curve that matters by its square is noise.
        equal = stage_with(np.ones(len(branches)))
        # Both gains in the evidence are over the linear model with equal weights.
        gain_when_equal = equal.curvature.gain or 0
        gain_when_weighted = gain_from_weights + (stage.curvature.gain or 0)
        if gain_when_equal > max(gain_when_weighted, 0):
            stage = equal
    return stage, tuple(branch.choice for branch in branches)


def _linear_stage(
    features: Features, data: fitting.Data, request: Request, seed: int
) -> _LinearStage:
    with single_threaded_blas():
        fit, converged = fitting.fit_model(data)
        kernel, curvature = _choose_kernel(data, fit, request.nonlinear, seed)
    return _LinearStage(replace(features, kernel=kernel), data, fit, converged, curvature)


def _choose_kernel(
    data: fitting.Data, linear_fit: Fit, option: Nonlinear, seed: int
) -> tuple[Kernel | None, CurvatureChoice]:
    """Return the kernel, if there is to be one, and the record of that choice."""
    if not option or (data.family.is_linear and linear_fit.is_perfect()):
        return None, CurvatureChoice(option)
    test = None
    if option == "auto":
        statistic, pvalue = linearity_test(linear_fit, data.curves, seed)
        test = (statistic, pvalue)
        if pvalue > LINEARITY_LEVEL:
            return None, CurvatureChoice(option, test)
    kernel, gain = best_kernel(linear_fit, _for_a_kernel(data), seed)
    return kernel, CurvatureChoice(option, test, gain)


def _for_a_kernel(data: fitting.Data) -> fitting.Data:
    """Give the data the recipe of a curved model.

    Exact copies of rows look like measurements without error, and a kernel could follow every one.
    So they add nothing to the degrees of freedom that it may use.
    """
    distinct_share = 1 - copied_rows(data.curves, data.y).mean()
    largest_share = float(distinct_share * CURVED_RECIPE.largest_share)
    return replace(data, recipe=replace(CURVED_RECIPE, largest_share=largest_share))


def _fit_to_repeats(training: TrainingSet, data: fitting.Data) -> tuple[Coefficients | None, bool]:
    """Return the fit to repeated rows, if the weights are counts, and whether it converged."""
    if training.repeats is None:
        return None, True
    rows = np.repeat(np.arange(training.n_rows), training.repeats)
    repeated = replace(
        data,
        curves=data.curves[rows],
        fixed=data.fixed[rows],
        y=data.y[rows],
        subjects=Subjects(np.arange(len(rows))),
        row_weights=None,
    )
    fit, converged = fitting.fit_model(repeated)
    return Coefficients.of(fit), converged
