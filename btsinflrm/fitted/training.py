"""The training set: everything that a fit is made from, checked."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.engine.shrinkage.families import Family
from btsinflrm.engine.sparse.sums import squares_of
from btsinflrm.errors import ReliabilityWarning, RepeatedCurvesWarning, warn
from btsinflrm.features.collinearity import require_independent
from btsinflrm.features.covariates import Covariate, fixed_columns, learn_covariates
from btsinflrm.features.step import Curves
from btsinflrm.fitted.kept_scans import KeptScans
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.sampling import Sampling, sampling_of
from btsinflrm.fitted.scans import Scans
from btsinflrm.fitted.visit_checks import doubt_about_visits
from btsinflrm.fitted.weights import DOUBT_ABOUT_REPEATS, repeats_for
from btsinflrm.inputs import doubts
from btsinflrm.inputs.columns import TrainingColumns
from btsinflrm.inputs.groups import is_guess
from btsinflrm.inputs.observations import Observations
from btsinflrm.inputs.part_checks import are_telling, columns_for_scans
from btsinflrm.inputs.parts import Part
from btsinflrm.inputs.scan_search import ScanEvidence
from btsinflrm.inputs.units import Units

_FEWEST_ROWS_TO_EXAMINE = 3  # with fewer, their number is the first thing to complain of
# Numbers of subjects beyond one for each fixed column.
_FEWEST_SPARE_SUBJECTS = 5
_FEWEST_SPARE_WITHOUT_WARNING = 14
_CURE_FOR_REPEATS = (
    "Remove the copies, or give groups= to say which rows share a sample or subject."
)
_CURE_FOR_FOUND_SCANS = (
    "To name the samples yourself, give groups=. To keep every row apart, set find_scans=False."
)
_CURE_FOR_POSSIBLE_SCANS = (
    "If they are scans, give groups= to name the samples. If not, set find_scans=False."
)


@dataclass(frozen=True)
class Origin:
    """How the user's rows became a training set, for the summary and the report."""

    policy: str  # for missing values; it applies to new curves too
    dropped_labels: pd.Index  # of the rows that had missing values
    n_interpolated: int
    n_zero_weights: int
    n_rows: int  # that were used, before scans were averaged
    groups_name: str | None  # None without groups, and "" if they had no name
    groups_were_guessed: bool = False  # by the reader of a file, and not named by the user
    scans_found: str = ""  # which rows the data showed to be scans, and the evidence
    scans_doubt: str = ""  # why rows that were kept apart may be scans
    scan_noise_is_unknown: bool = False  # scans were averaged, but an older file kept none of them
    largest_filled_share: float | None = None  # of the values of any one of the parts


@dataclass(frozen=True)
class TrainingSet:
    """Complete rows, with replicate scans averaged. Nothing is preprocessed yet."""

    curves: Curves
    column_labels: pd.Index | None
    response: Response
    covariates: tuple[Covariate, ...]
    fixed: Floats  # the fixed columns: ones, then the covariates
    subjects: Ints  # numbered by first appearance; without groups, each row is a subject
    weights: Floats | None  # positive; None if all are equal
    repeats: Ints | None  # the weights as counts of rows, where they are such
    origin: Origin
    units: Units = field(default_factory=Units)
    scans: KeptScans | None = None  # None if no curve is a mean of different scans
    # Empty for one plain table. Otherwise `curves` are wide rows, whose grid only counts columns.
    parts: tuple[Part, ...] = ()

    @property
    def n_rows(self) -> int:
        """The number of curves that are fitted."""
        return len(self.subjects)

    @property
    def n_subjects(self) -> int:
        """The number of independent units."""
        return int(self.subjects.max()) + 1

    @property
    def has_visits(self) -> bool:
        """Whether some subject has several curves."""
        return self.n_subjects < self.n_rows

    @property
    def relative_weights(self) -> Floats | None:
        """The weights, scaled to a mean of 1 again, since a fold has only some of them."""
        return None if self.weights is None else self.weights / self.weights.mean()

    @property
    def columns(self) -> TrainingColumns:
        """What the columns of new curves are matched to."""
        curves = self.curves
        return TrainingColumns(
            curves.grid, self.column_labels, self.n_rows, self.units, curves.values, self.parts
        )

    @property
    def has_sparse_curve(self) -> bool:
        """Whether some curve is seen at each unit's own times."""
        return any(part.is_sparse for part in self.parts)

    def first_copies(self) -> Ints:
        """Return, for each row, the position of the first row with exactly the same curves.

        A sparse unit that may equal another by chance gets its own position.
        """
        is_telling = are_telling(self.curves.values, self.parts, self.response.values)
        return np.where(is_telling, doubts.first_copies(self.curves.values), np.arange(self.n_rows))

    def doubt_about_visits(self) -> str | None:
        """Return a caution if the times of a sparse curve seem to depend on the response."""
        values = self.curves.values
        return doubt_about_visits(values, self.parts, self.response, self.fixed, self.subjects)

    def doubt_about_repeats(self) -> str | None:
        """Return a caution if rows that are taken as independent seem to be repeats."""
        if self.origin.groups_name is not None:
            return None
        is_telling = are_telling(self.curves.values, self.parts, self.response.values)
        rows = slice(None) if is_telling.all() else is_telling
        curves = self.curves_at(rows)
        return doubts.doubt_about_repeats(curves.values, self.response.values[rows], curves.labels)

    def curves_at(self, rows: Bools | slice) -> Curves:
        """Return the curves of some rows."""
        return Curves(self.curves.values[rows], self.curves.grid, self.curves.labels[rows])

    def subset(self, rows: Bools, fixed_columns: Bools) -> Self:
        """Return some rows, with some of the fixed columns, for a fold of cross-validation."""
        return replace(
            self,
            curves=self.curves_at(rows),
            response=replace(self.response, values=self.response.values[rows]),
            covariates=(),  # they describe the columns of the whole set
            fixed=self.fixed[rows][:, fixed_columns],
            subjects=pd.factorize(self.subjects[rows])[0],
            weights=None if self.weights is None else self.weights[rows],
            repeats=None if self.repeats is None else self.repeats[rows],
            scans=None if self.scans is None else self.scans.subset(rows),
        )


def training_set(
    observations: Observations,
    family: Family,
    policy: str,
    *,
    find_scans: bool = True,
    known_scans: ScanEvidence | None = None,
) -> TrainingSet:
    """Check that the observations can be fitted, and warn of what makes intervals doubtful.

    With `find_scans`, rows are also averaged where the data show them to be scans of one sample.
    `known_scans` is the result of that search, if it was made for several responses together. The
    curves may still be the caller's array; `fit_model` copies them.
    """
    used = observations.select(observations.is_used)
    if len(used.curves) < _FEWEST_ROWS_TO_EXAMINE:
        _require_enough_subjects(len(used.curves), n_fixed=1, unit="curves")
    assert used.responses is not None

    covariates = learn_covariates(used.covariates)
    training = TrainingSet(
        curves=Curves(used.curves, used.grid, used.row_labels),
        column_labels=used.column_labels,
        response=Response.checked(used.responses, family, used.row_labels),
        covariates=covariates,
        fixed=fixed_columns(covariates, used.covariates, len(used.curves)),
        subjects=np.arange(len(used.curves)),
        weights=used.weights,
        repeats=None,
        origin=Origin(
            policy=policy,
            dropped_labels=observations.dropped_labels,
            n_interpolated=observations.n_interpolated,
            n_zero_weights=int(observations.retained.sum()) - len(used.curves),
            largest_filled_share=observations.largest_filled_share,
            n_rows=len(used.curves),
            groups_name=None if used.subjects is None else str(used.subjects.name or ""),
        ),
        units=used.units,
        parts=used.parts,
    )
    _require_each_curve_to_vary(training)
    _warn_of_slips(training, used.subjects)
    responses, terms = training.response.values, training.fixed[:, 1:]
    columns = columns_for_scans(used.curves, used.parts, responses, terms) if find_scans else None
    # Without columns to search, only the scans that groups declare are averaged.
    sampling = sampling_of(
        replace(training.curves, values=used.curves[:, columns or slice(None)]),
        responses,
        terms,
        groups=used.subjects,
        family=family,
        find_scans=columns is not None,
        known_scans=known_scans,
    )
    if sampling.scans is not None:
        training = _with_scans_averaged(training, sampling.scans)
    training = replace(training, origin=_with_sampling(training.origin, sampling, used.subjects))
    _warn_of_repeats(training)

    unit = "subjects" if sampling.uses_groups else "samples" if sampling.found else "curves"
    n_fixed = training.fixed.shape[1]
    _require_enough_subjects(training.n_subjects, n_fixed, unit)
    doubt = doubt_about_size(training.n_subjects, n_fixed, unit)
    if doubt:
        warn(doubt, ReliabilityWarning)
    require_independent(covariates, training.fixed)
    if doubt := training.doubt_about_visits():
        warn(doubt, ReliabilityWarning)
    return _with_weights_settled(training)


def doubt_about_size(n_subjects: int, n_fixed: int, unit: str) -> str | None:
    """Return a caution if there are so few subjects, which `unit` names."""
    if n_subjects >= n_fixed + _FEWEST_SPARE_WITHOUT_WARNING:
        return None
    return f"With only {n_subjects} {unit}, intervals and tests may not keep their level."


def _require_each_curve_to_vary(training: TrainingSet) -> None:
    for part in training.parts:
        values = training.curves.values[:, part.columns]
        if not np.ptp(values, axis=0).any() or (part.is_sparse and not squares_of(values).any()):
            raise ValueError(
                f"{part.within('X')} is constant: all its curves are equal. Leave it out, or pass "
                "curves that differ."
            )


def _warn_of_slips(training: TrainingSet, subjects: pd.Series | None) -> None:
    curves, y = training.curves, training.response.values
    for covariate in training.covariates:
        doubts.warn_if_spelled_alike(
            covariate.categories or (), f"The covariate {covariate.name!r}"
        )
    doubts.warn_if_response_is_a_column(curves.values, y, training.column_labels)
    if subjects is not None:
        doubts.warn_if_spelled_alike(subjects.unique(), "groups")


def _with_sampling(origin: Origin, sampling: Sampling, groups: pd.Series | None) -> Origin:
    return replace(
        origin,
        groups_name=origin.groups_name if sampling.uses_groups else None,
        groups_were_guessed=sampling.uses_groups and groups is not None and is_guess(groups),
        scans_found=sampling.found,
        scans_doubt=sampling.doubt,
    )


def _warn_of_repeats(training: TrainingSet) -> None:
    origin = training.origin
    if origin.scans_found:
        warn(f"{origin.scans_found} {_CURE_FOR_FOUND_SCANS}", RepeatedCurvesWarning)
    if origin.scans_doubt:
        warn(f"{origin.scans_doubt} {_CURE_FOR_POSSIBLE_SCANS}", RepeatedCurvesWarning)
    if doubt := training.doubt_about_repeats():
        warn(f"{doubt} {_CURE_FOR_REPEATS}", RepeatedCurvesWarning)


def _with_scans_averaged(training: TrainingSet, scans: Scans) -> TrainingSet:
    curves, response, weights = training.curves, training.response, training.weights
    return replace(
        training,
        curves=Curves(
            scans.average(curves.values, weights, training.parts), curves.grid, scans.labels
        ),
        response=replace(response, values=response.values[scans.first_rows]),
        fixed=training.fixed[scans.first_rows],
        subjects=scans.subjects,
        weights=None if weights is None else scans.average_weights(weights),
        scans=KeptScans.of(scans, curves.values, weights),
    )


def _with_weights_settled(training: TrainingSet) -> TrainingSet:
    weights = training.weights
    if weights is None or np.allclose(weights, weights[0], rtol=1e-12, atol=0):
        return replace(training, weights=None)
    # With groups, repeated rows would be scans of one sample, and be averaged again.
    has_groups = training.origin.groups_name is not None or training.origin.scans_found
    repeats = None if has_groups else repeats_for(weights)
    if repeats is not None:
        warn(DOUBT_ABOUT_REPEATS, ReliabilityWarning)
    return replace(training, weights=weights / weights.mean(), repeats=repeats)


def _require_enough_subjects(n_subjects: int, n_fixed: int, unit: str) -> None:
    needed = n_fixed + _FEWEST_SPARE_SUBJECTS
    if n_subjects >= needed:
        return
    with_terms = f" with {n_fixed - 1} covariate term(s)" if n_fixed > 1 else ""
    raise ValueError(
        f"There are too few {unit}: {n_subjects}, where at least {needed} are needed{with_terms}."
    )
