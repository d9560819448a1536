"""Choosing the preprocessing by the evidence."""

from collections.abc import Callable, Iterator, Sequence

from btsinflrm._types import Floats
from btsinflrm.engine.shrinkage import fitting
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.evidence import Spectrum, evidence
from btsinflrm.engine.shrinkage.fit import Responses
from btsinflrm.features.automatic import NO_STEP, Automatic
from btsinflrm.features.catalogue import requested_steps
from btsinflrm.features.savitzky_golay import SavitzkyGolay
from btsinflrm.features.scatter import StandardNormalVariate
from btsinflrm.features.step import Step
from btsinflrm.fitted.choices import PreprocessingChoice
from btsinflrm.fitted.engine_input import data_for_evidence, training_features
from btsinflrm.fitted.training import TrainingSet

_FEWEST_POINTS_FOR_DERIVATIVES = 25


def choose_preprocessing(
    training: TrainingSet, steps: Sequence[Step], on_step: Callable[[], object] | None
) -> PreprocessingChoice | None:
    """Compare the candidates for the step "auto". Return None if `steps` lacks it."""
    automatic = next((step for step in steps if isinstance(step, Automatic)), None)
    if automatic is None:
        return None

    evidence_of = _evidence_function(training, steps, on_step)
    of_no_step = evidence_of(NO_STEP)
    evidences = {NO_STEP: 0.0}
    left_out = {}
    for name in automatic.candidates[1:]:
        try:
            _require_suitable(name, training, steps[: steps.index(automatic)])
            evidences[name] = evidence_of(name) - of_no_step
        except ValueError as refusal:
            first_sentence = str(refusal).partition(". ")[0].removesuffix(".")
            # The engine calls its matrix X, which here is not the user's.
            left_out[name] = first_sentence.replace("X is", "the result is")
    return PreprocessingChoice(trying_only(steps, tuple(evidences)), evidences, left_out)


def with_candidate(steps: Sequence[Step], name: str) -> list[Step]:
    """Return the steps, with this candidate in the place of "auto"."""
    filled: list[Step] = []
    for step in steps:
        filled += _steps_of(name) if isinstance(step, Automatic) else [step]
    return filled


def trying_only(steps: Sequence[Step], names: tuple[str, ...]) -> tuple[Step, ...]:
    """Narrow "auto" to these candidates, so that no fold picks one that a held-out row refuses."""
    return tuple(Automatic(names) if isinstance(step, Automatic) else step for step in steps)


def candidate_matrices(training: TrainingSet, choice: PreprocessingChoice) -> Iterator[Floats]:
    """Yield the training matrix of each candidate that was tried, beginning with no step."""
    for name in choice.evidence:
        yield training_features(training, with_candidate(choice.steps, name))[1]


def _steps_of(name: str) -> list[Step]:
    return [] if name == NO_STEP else requested_steps(name)


def _evidence_function(
    training: TrainingSet, steps: Sequence[Step], on_step: Callable[[], object] | None
) -> Callable[[str], float]:
    """Return a function from a candidate to its evidence, with the same row weights for all."""

    def data_of(name: str) -> fitting.Data:
        _, matrix = training_features(training, with_candidate(steps, name))
        return data_for_evidence(training, matrix, on_step)

    subjects = fitting.correlated_subjects(data_of(NO_STEP))

    def evidence_of(name: str) -> float:
        data = data_of(name)
        design = Design.of(data.curves, data.fixed, subjects, data.root_row_weights)
        spectrum = Spectrum.of(design, design.weigh(Responses.of(data.y).components).T)
        if on_step is not None:
            on_step()
        return evidence(spectrum, known_scale=False, recipe=data.recipe)

    return evidence_of


def _require_suitable(name: str, training: TrainingSet, earlier_steps: Sequence[Step]) -> None:
    if _steps_of(name)[0] == StandardNormalVariate() and StandardNormalVariate() in earlier_steps:
        raise ValueError("snv is among the steps already")
    grid = training.curves.grid
    for step in earlier_steps:
        grid = step.grid_after(grid)
    has_derivative = any(isinstance(step, SavitzkyGolay) for step in _steps_of(name))
    if has_derivative and len(grid) < _FEWEST_POINTS_FOR_DERIVATIVES:
        raise ValueError(f"a derivative needs {_FEWEST_POINTS_FOR_DERIVATIVES} points")
