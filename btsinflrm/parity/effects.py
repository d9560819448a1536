"""Measuring how far R's departures from the method move the results of recorded calls."""

import math
from dataclasses import replace

import numpy as np

from btsinflrm._types import Ints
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
from btsinflrm.parity.replay import without_advice
from btsinflrm.parity.signatures import BOOTSTRAPS, with_defaults
from btsinflrm.parity.stops import REFUSALS

_ALL = "all"  # the code of all departures together
_SUMMARIES = {**SUMMARIES, _ALL: "all of these together, as corrected=True removes them"}
_ZERO_WIDTH_DEPARTURE = "D1"  # by which R's CLT prediction interval has no width
# Changes that are equal to this many decimals count as equal, so that the first of them is named.
_DECIMALS_OF_A_CHANGE = 9


class DepartureTally:
    """The largest effect of each departure, over the calls measured so far."""

    def __init__(self) -> None:
        self._effects: dict[str, DepartureEffect] = {}

    @property
    def effects(self) -> tuple[DepartureEffect, ...]:
        """Those of D1 to D8 that touch some call, and then all of them together."""
        return tuple(self._effects[code] for code in _SUMMARIES if code in self._effects)

    def measure(self, r_call: RecordedCall, call_name: str) -> None:
        """Repeat one of R's calls with each departure corrected in turn, on the same stream."""
        if r_call.output is None or r_call.function not in BOOTSTRAPS:
            return
        scheme = r_call.function.removesuffix("inFLRM")
        arguments = with_defaults(r_call.function, r_call.arguments)
        multiplier = arguments.pop("multiplier", None)

        with single_threaded_blas(), without_advice():
            try:
                if multiplier is not None:
                    choice(multiplier, "multiplier", MULTIPLIERS)
                call = checked_call(scheme, **arguments, corrected=False)
                r_fields = _bootstrap(call, multiplier, r_call.stream, ORIGINAL)
            except REFUSALS:
                return  # the report lists such a call as one that the port refuses
            for code in (*touching(scheme, multiplier), _ALL):
                corrected_fields = _bootstrap(call, multiplier, r_call.stream, _correcting(code))
                effect = _effect_on_call(code, call, call_name, r_fields, corrected_fields)
                self._include(effect)

    def _include(self, effect: DepartureEffect) -> None:
        """Add up the counts, and keep the larger change of width."""
        earlier = self._effects.get(effect.code, DepartureEffect(effect.code, effect.summary))
        larger = effect if _changes_more(effect.width_ratio, earlier.width_ratio) else earlier
        self._effects[effect.code] = replace(
            larger,
            calls=earlier.calls + effect.calls,
            tests=earlier.tests + effect.tests,
            changed_tests=earlier.changed_tests + effect.changed_tests,
        )


def _correcting(code: str) -> Conventions:
    """R's conventions, but with one departure corrected, or all."""
    if code == _ALL:
        return CORRECTED
    convention = CONVENTIONS[code]
    return replace(ORIGINAL, **{convention: getattr(CORRECTED, convention)})


def _bootstrap(
    call: Call, multiplier: str | None, random_seed: Ints, conventions: Conventions
) -> dict[str, Field]:
    """The call's intervals and p-values under `conventions`."""
    execution = checked_execution(batch_size=None, n_jobs=-1)
    result = resample(call.under(conventions), multiplier, stream_for(random_seed), execution)
    new_curve_count = len(call.problem.new_curves)
    axes = labels.field_axes(result.scheme, result.kn, result.hn, result.gn, new_curve_count)
    return {name: Field(result[name].values, tuple(axes[name].values())) for name in axes}


def _effect_on_call(
    code: str,
    call: Call,
    call_name: str,
    r_fields: dict[str, Field],
    corrected_fields: dict[str, Field],
) -> DepartureEffect:
    """What correcting one departure does to one call's intervals and tests."""
    effect = DepartureEffect(code, _SUMMARIES[code], calls=1)
    for field_name, r_field in r_fields.items():
        corrected_field = corrected_fields[field_name]
        where = f"{call_name}: {field_name}"
        if field_name.endswith("pvalues"):
            count, changed_tests = _changed_tests(where, call, r_field, corrected_field)
            effect = replace(effect, tests=count, changed_tests=changed_tests)
            continue
        ratio, subscripts = _largest_change(
            r_field, corrected_field, count_zero_widths=code == _ZERO_WIDTH_DEPARTURE
        )
        if _changes_more(ratio, effect.width_ratio):
            effect = replace(effect, width_ratio=ratio, where=f"{where}[{subscripts}]")
    return effect


def _largest_change(
    r_field: Field, corrected_field: Field, *, count_zero_widths: bool
) -> tuple[float, str]:
    """R's width over the corrected width where that is furthest from 1, and the labels there."""
    end_axis = r_field.labels.index(labels.ENDS)
    r_widths = np.diff(r_field.values, axis=end_axis)
    corrected_widths = np.diff(corrected_field.values, axis=end_axis)

    has_ratio = corrected_widths > 0
    if not count_zero_widths:
        has_ratio &= r_widths > 0
    ratios = np.divide(r_widths, corrected_widths, out=np.ones_like(r_widths), where=has_ratio)

    with np.errstate(divide="ignore"):
        changes = np.abs(np.log(ratios)).round(_DECIMALS_OF_A_CHANGE)
    position = np.unravel_index(changes.argmax(), changes.shape)
    return float(ratios[position]), _labels_at(r_field, position)


def _changes_more(ratio: float, other_ratio: float) -> bool:
    return _size_of_change(ratio) > _size_of_change(other_ratio)


def _size_of_change(ratio: float) -> float:
    """On the log scale, so that half the width is as large a change as twice the width."""
    if ratio == 0:
        return math.inf
    return round(abs(math.log(ratio)), _DECIMALS_OF_A_CHANGE)


def _changed_tests(
    where: str, call: Call, r_field: Field, corrected_field: Field
) -> tuple[int, tuple[ChangedTest, ...]]:
    """How many of R's p-values there are, and those whose decision changes."""
    r_pvalues = r_field.values
    corrected_pvalues = corrected_field.values
    if call.dependent:  # the port's tilde p-values are then not R's, so only the hat ones count
        r_pvalues = r_pvalues[..., :1]
        corrected_pvalues = corrected_pvalues[..., :1]

    significance_level = round(call.alpha, 12)  # 1 - 0.95 is not quite 0.05
    r_rejects = r_pvalues < significance_level
    corrected_rejects = corrected_pvalues < significance_level

    changed_tests = []
    for indices in np.argwhere(r_rejects != corrected_rejects):
        position = tuple(indices)
        changed_tests.append(
            ChangedTest(
                where=f"{where}[{_labels_at(r_field, position)}]",
                in_r=float(r_pvalues[position]),
                corrected=float(corrected_pvalues[position]),
                ap=significance_level,
            )
        )
    return r_pvalues.size, tuple(changed_tests)


def _labels_at(field: Field, position: tuple[np.intp, ...]) -> str:
    """The labels of one test or one whole interval, such as "kn=3, hn=4, X0_1"."""
    axes = zip(field.labels, position, strict=True)
    return ", ".join(axis[index] for axis, index in axes if axis and axis != labels.ENDS)
