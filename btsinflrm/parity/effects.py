"""Measuring how far R's departures from the method move the results of recorded calls."""

import math
from dataclasses import replace

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.engine.blas import single_threaded_blas
from btsinflrm.engine.truncation.conventions import CORRECTED, ORIGINAL, Conventions
from btsinflrm.inputs.resources import checked_execution
from btsinflrm.inputs.scalars import choice
from btsinflrm.mirror import labels
from btsinflrm.mirror.arguments import Call, checked_call
from btsinflrm.mirror.bootstraps import MULTIPLIERS
from btsinflrm.mirror.departures import CONVENTIONS, SUMMARIES, touching
from btsinflrm.mirror.resampling import resample
from btsinflrm.mirror.session import stream_for
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.findings import ChangedTest, DepartureEffect
from btsinflrm.parity.outputs import Field
from btsinflrm.parity.replay import with_defaults, without_advice
from btsinflrm.parity.stops import REFUSALS

ALL = "all"

Fields = dict[str, Field]


class DepartureTally:
    """The largest effect of each departure, over the calls added so far."""

    def __init__(self) -> None:
        self._effects: dict[str, DepartureEffect] = {}

    @property
    def effects(self) -> tuple[DepartureEffect, ...]:
        """Those of D1 to D8 that touch some call, and then all of them together."""
        return tuple(self._effects[code] for code in (*SUMMARIES, ALL) if code in self._effects)

    def add(self, call: RecordedCall, name: str) -> None:
        """Repeat one of R's calls with each departure corrected in turn, on the same stream."""
        if call.output is None or not call.function.endswith("inFLRM"):
            return
        scheme = call.function[:2]
        arguments = with_defaults(call.function, call.arguments)
        multiplier = arguments.pop("multiplier", None)
        with single_threaded_blas(), without_advice():
            try:
                if multiplier is not None:
                    choice(multiplier, "multiplier", MULTIPLIERS)
                checked = checked_call(scheme, **arguments, corrected=False)
                in_r = _fields(checked, ORIGINAL, multiplier, call)
            except REFUSALS:
                return  # the report lists such a call as one that the port refuses
            for code in (*touching(scheme, multiplier), ALL):
                corrected = _fields(checked, _correcting(code), multiplier, call)
                self._note(code, name, checked, in_r, corrected)

    def _note(self, code: str, name: str, call: Call, in_r: Fields, corrected: Fields) -> None:
        summary = SUMMARIES.get(code, "all of these together, as corrected=True removes them")
        effect = self._effects.get(code, DepartureEffect(code, summary))
        effect = replace(effect, calls=effect.calls + 1)
        for field_name, field in in_r.items():
            if field_name.endswith("pvalues"):
                count, changed = _changed_tests(name, call, field, corrected[field_name])
                effect = replace(
                    effect, tests=effect.tests + count, changed_tests=effect.changed_tests + changed
                )
                continue
            ratio, cell = _largest_change(field, corrected[field_name], count_zero=code == "D1")
            if _size_of_change(ratio) > _size_of_change(effect.width_ratio):
                effect = replace(effect, width_ratio=ratio, where=f"{name}: {field_name}[{cell}]")
        self._effects[code] = effect


def _correcting(code: str) -> Conventions:
    if code == ALL:
        return CORRECTED
    return replace(ORIGINAL, **{CONVENTIONS[code]: getattr(CORRECTED, CONVENTIONS[code])})


def _fields(
    checked: Call, conventions: Conventions, multiplier: str | None, call: RecordedCall
) -> Fields:
    """The intervals and p-values under `conventions`."""
    execution = checked_execution(batch_size=None, n_jobs=-1)
    result = resample(checked.under(conventions), multiplier, stream_for(call.stream), execution)
    axes = labels.field_axes(
        result.scheme, result.kn, result.hn, result.gn, len(checked.problem.new_curves)
    )
    return {name: Field(result[name].values, tuple(axes[name].values())) for name in axes}


def _largest_change(in_r: Field, corrected: Field, count_zero: bool) -> tuple[float, str]:
    """The ratio of widths that is furthest from 1, and its interval's labels."""
    end_axis = in_r.labels.index(labels.ENDS)
    r_widths, widths = (np.diff(field.values, axis=end_axis) for field in (in_r, corrected))
    counted = (widths > 0) & ((r_widths > 0) | count_zero)
    ratios = np.divide(r_widths, widths, out=np.ones_like(widths), where=counted)
    with np.errstate(divide="ignore"):
        sizes = np.abs(np.log(ratios)).round(9)  # so that the first of equal changes is named
    position = np.unravel_index(sizes.argmax(), sizes.shape)
    return float(ratios[position]), _labels_at(in_r, position)


def _size_of_change(ratio: float) -> float:
    return round(abs(math.log(ratio)), 9) if ratio else math.inf


def _changed_tests(
    name: str, call: Call, in_r: Field, corrected: Field
) -> tuple[int, tuple[ChangedTest, ...]]:
    """How many of R's p-values there are, and those whose decision changes."""
    # With dependent new curves, the port's tilde p-values are not R's.
    worlds = slice(1) if call.dependent else slice(None)
    r_pvalues: Floats = in_r.values[..., worlds]
    pvalues: Floats = corrected.values[..., worlds]
    level = round(call.alpha, 12)  # 1 - 0.95 is not quite 0.05
    positions = map(tuple, np.argwhere((r_pvalues < level) != (pvalues < level)))
    changed = tuple(
        ChangedTest(
            where=f"{name}: {call.scheme}pvalues[{_labels_at(in_r, position)}]",
            in_r=float(r_pvalues[position]),
            corrected=float(pvalues[position]),
            ap=level,
        )
        for position in positions
    )
    return r_pvalues.size, changed


def _labels_at(field: Field, position: tuple[np.intp, ...]) -> str:
    axes = zip(field.labels, position, strict=True)
    return ", ".join(axis[index] for axis, index in axes if axis and axis != labels.ENDS)
