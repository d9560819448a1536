"""Storing and restoring what the data chose: the preprocessing, and any kernel."""

from btsinflrm.engine.curvature.kernel import N_SCORES, Kernel, Landmarks
from btsinflrm.engine.curvature.metric import Metric
from btsinflrm.features.automatic import CANDIDATES, NO_STEP, Automatic
from btsinflrm.features.catalogue import requested_steps
from btsinflrm.fitted.choices import CurvatureChoice, PreprocessingChoice, checked_nonlinear
from btsinflrm.fitted.preprocessing_choice import trying_only
from btsinflrm.fitted.storage import schema
from btsinflrm.fitted.storage.shapes import ANY, shaped

KERNEL = "kernel"


def joint_steps_of(kernel: Kernel | None) -> list[schema.StepEntry]:
    """Return the kernel as the only step on the joined curves."""
    if kernel is None:
        return []
    return [
        {
            "kind": KERNEL,
            "settings": {"width": kernel.landmarks.width, "weight": kernel.weight},
            "arrays": {
                "mean": kernel.metric.mean_curve,
                "v_t": kernel.metric.axes,
                "stretches": kernel.metric.stretches,
                "landmarks": kernel.landmarks.scores,
                "whitening": kernel.landmarks.whitening,
            },
        }
    ]


def kernel_from(joint_steps: list[schema.StepEntry], n_points: int) -> Kernel | None:
    """Return the kernel for preprocessed curves of `n_points`, if there is one."""
    if not joint_steps:
        return None
    settings, arrays = joint_steps[0]["settings"], joint_steps[0]["arrays"]
    stretches = shaped(arrays["stretches"], ANY)
    if not (settings["width"] > 0 and settings["weight"] > 0 and (stretches > 0).all()):
        raise ValueError("its kernel has settings that are not positive")
    scores = shaped(arrays["landmarks"], ANY, min(len(stretches), N_SCORES))
    return Kernel(
        metric=Metric(
            mean_curve=shaped(arrays["mean"], n_points),
            axes=shaped(arrays["v_t"], len(stretches), n_points),
            stretches=stretches,
        ),
        landmarks=Landmarks(
            scores, settings["width"], whitening=shaped(arrays["whitening"], len(scores), ANY)
        ),
        weight=settings["weight"],
    )


def preprocessing_choice_entry(
    choice: PreprocessingChoice | None,
) -> schema.PreprocessingChoiceEntry | None:
    """Return the choice as plain values."""
    if choice is None:
        return None
    return {
        "requested": ",".join(step.name for step in choice.steps),
        "evidence": list(choice.evidence.items()),
        "left_out": list(choice.left_out.items()),
    }


def preprocessing_choice_from(
    entry: schema.PreprocessingChoiceEntry | None,
) -> PreprocessingChoice | None:
    """Return the choice that was stored."""
    if entry is None:
        return None
    evidence = {name: float(value) for name, value in entry["evidence"]}
    steps = requested_steps(entry["requested"])
    are_known = list(evidence)[:1] == [NO_STEP] and set(evidence) <= set(CANDIDATES)
    if not are_known or Automatic() not in steps or len(steps) > schema.MOST_STEPS:
        raise ValueError("its choice of preprocessing is none that auto could have made")
    left_out = {str(name): str(reason) for name, reason in entry["left_out"]}
    return PreprocessingChoice(trying_only(steps, tuple(evidence)), evidence, left_out)


def curvature_entry(choice: CurvatureChoice) -> schema.CurvatureEntry:
    """Return the choice as plain values."""
    return {"option": choice.option, "test": choice.test, "gain": choice.gain}


def curvature_from(entry: schema.CurvatureEntry, kernel: Kernel | None) -> CurvatureChoice:
    """Return the choice that was stored, if it suits the model's kernel."""
    option, test, gain = checked_nonlinear(entry["option"]), entry["test"], entry["gain"]
    if (gain is None) != (kernel is None) or (kernel is not None and not option):
        raise ValueError("its kernel does not suit its option nonlinear")
    return CurvatureChoice(
        option=option,
        test=None if test is None else (float(test[0]), float(test[1])),
        gain=None if gain is None else float(gain),
    )
