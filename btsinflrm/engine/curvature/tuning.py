"""Choosing the kernel's width and weight by the evidence."""

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.curvature.kernel import N_SCORES, Kernel, Landmarks
from btsinflrm.engine.curvature.metric import Metric
from btsinflrm.engine.shrinkage.blocks import MOST_SCORES, JoinedBlocks, Sample
from btsinflrm.engine.shrinkage.draws import drawn_rows
from btsinflrm.engine.shrinkage.evidence import MOST_RESPONSE_COMPONENTS, evidence
from btsinflrm.engine.shrinkage.fit import Fit
from btsinflrm.engine.shrinkage.fitting import Data

_RELATIVE_WIDTHS = (1 / 4, 1, 4, 16)
_WEIGHTS = (0.01, 0.1, 1, 10)
_MOST_LANDMARKS = 500


def best_kernel(fit: Fit, data: Data, seed: int) -> tuple[Kernel, float]:
    """The likeliest kernel for the data of a linear fit, and its evidence less that without it.

    The recipe of `data` is that of the curved model.
    """
    curves = data.curves
    metric = Metric.of_fit(fit)
    sample = Sample.of(data.fixed, fit.design.subjects, fit.design.root_weights, seed)
    scores = metric.scores(curves[sample.positions], MOST_SCORES)
    linear_part = sample.projected(scores)
    y = sample.projected(fit.responses.components[sample.positions, :MOST_RESPONSE_COMPONENTS])
    landmark_scores = metric.scores(
        curves[drawn_rows(len(curves), _MOST_LANDMARKS, seed)], N_SCORES
    )

    def evidences(features: Floats, weights: tuple[float, ...]) -> list[float]:
        joined = JoinedBlocks([linear_part, features], y, sample.degrees_of_freedom)
        spectra = (joined.spectrum((1, weight)) for weight in weights)
        return [evidence(spectrum, fit.known_scale, data.recipe) for spectrum in spectra]

    kernels: list[Kernel] = []
    kernel_evidences: list[float] = []
    for relative_width in _RELATIVE_WIDTHS:
        landmarks = Landmarks.of(landmark_scores, relative_width)
        features = sample.projected(landmarks.features(scores[:, :N_SCORES]))
        kernels += [Kernel(metric, landmarks, weight) for weight in _WEIGHTS]
        kernel_evidences += evidences(features, _WEIGHTS)
        if data.on_step is not None:
            data.on_step()

    (without_kernel,) = evidences(np.empty((len(y), 0)), (0,))
    best = int(np.argmax(kernel_evidences))
    return kernels[best], kernel_evidences[best] - without_kernel
