"""Format 5 of a saved model.

These keys are the format. They are not the names of any class in the package, and `writer` and
`reader` spell out each one, so renaming a field in the code changes no file. A change here needs a
new `VERSION`, an upgrade like `format_4`, and a new fixture beside the old ones.

Shapes use n rows, p grid points, m columns of the engine's matrix, q fixed columns, T responses,
K principal components of the responses, and r components of the matrix.

The lists `joint_steps` and `fits`, and the keys `layout` and `scale`, leave room for other steps,
fits, layouts and scales. A reader refuses a value there that it does not know, and asks for a newer
release.
"""

from typing import NotRequired, TypedDict

from btsinflrm._types import Floats, Ints
from btsinflrm.fitted.storage.labels import StoredLabels

VERSION = 5

# Limits that no real model reaches. They keep a damaged file from starting hours of work.
MOST_RESAMPLES = 10**7
MOST_STEPS = 100


class StepEntry(TypedDict):
    """A fitted step. Each kind has its own names for settings and arrays."""

    kind: str
    settings: dict[str, float]
    arrays: dict[str, Floats]


class ScansEntry(TypedDict):
    """The single scans behind training curves that are averages. Up to about 1,500 are kept."""

    counts: Floats  # (n), how many scans each training curve averages
    values: Floats  # (scans, p)
    rows: Ints  # (scans), the training row of each, ascending


class TimingEntry(TypedDict):
    """The times and values of a sparse curve."""

    kind: str  # of the times: "numbers", or "dates" or "durations", which count in days
    start: StoredLabels | None  # (1), the date that is day 0
    centre: float  # was subtracted from the values
    names: list[str]  # of the columns of ids, times and values


class CurveEntry(TypedDict):
    """The training curves of one kind."""

    name: str | None  # None for an only one that was not given in a dict
    layout: str  # "dense": every curve is on the one grid; or "sparse"
    grid: Floats  # (p); for a sparse curve, its knots
    column_labels: StoredLabels | None  # (p)
    point_unit: str | None  # as the data declared them
    value_unit: str | None
    timing: TimingEntry | None  # of a sparse curve
    # (n, p), before any step. A sparse curve has (n, 3p): with the matrix B that interpolates from
    # the knots to a unit's times, the diagonal of B'B, the band beside it, B'v, and v'v.
    values: Floats
    scans: ScansEntry | None


class RowsEntry(TypedDict):
    """The training rows, after replicate scans were averaged."""

    labels: StoredLabels  # (n)
    subjects: Ints  # (n), from 0
    folds: Ints  # (n), from 0; for held-out predictions
    limit_folds: Ints  # (n), from 0; for the limits of unusual curves
    weights: Floats | None  # (n)
    repeats: Ints | None  # (n)


class OriginEntry(TypedDict):
    """How the user's rows became the training rows."""

    n_rows_used: int
    dropped_labels: StoredLabels
    n_interpolated: int
    largest_filled_share: float | None  # of any one curve's values; None for a plain table
    n_zero_weights: int
    groups_name: str | None  # None without groups
    groups_were_guessed: bool  # by the reader of a file
    scans_found: str  # a sentence on the scans that the data showed, or ""
    scans_doubt: str  # a sentence on rows that may be scans, or ""
    scan_noise_is_unknown: bool  # first saved in an older format, which kept no single scans


class ResponseEntry(TypedDict):
    """What is predicted."""

    name: str
    family: str  # "gaussian", "binomial" or "poisson"
    scale: str  # "identity", or "log" if the logarithms of the values are fitted
    values: Floats  # (n, T)
    points: StoredLabels | None  # (T), if there are several
    classes: StoredLabels | None  # (2), for "binomial"; the second is the positive class


class CovariateEntry(TypedDict):
    """One covariate."""

    name: str
    categories: list[str] | None  # the first is the reference; None for numbers
    centre: float


class ShrinkageEntry(TypedDict):
    """How one principal component of the responses is fitted."""

    factors: Floats  # (r)
    scores: Floats  # (r)
    noise_variance: float
    within_variances: Floats  # (r)
    outside_variance: float
    between_loadings: Floats  # (candidates, r)
    evidence: float


class FitEntry(TypedDict):
    """One weighted fit: F = QR, and X - QQ'X = U S V'."""

    correlation: float  # of the errors within a subject
    root_weights: Floats  # (n)
    mean: Floats  # (m)
    q: Floats  # (n, q)
    r: Floats  # (q, q)
    q_t_x: Floats  # (q, m)
    u: Floats  # (n, r)
    s: Floats  # (r)
    v_t: Floats  # (r, m)
    response_centre: Floats  # (T)
    response_components: Floats  # (n, K)
    response_rotation: Floats  # (K, T)
    shrinkages: list[ShrinkageEntry]  # (K)
    converged: bool


class CoefficientsEntry(TypedDict):
    """A linear predictor."""

    slope: Floats  # (m, T)
    fixed: Floats  # (q, T)


class PreprocessingChoiceEntry(TypedDict):
    """How the step "auto" was chosen."""

    requested: str  # the names of the steps, with "auto" among them, joined by commas
    evidence: list[tuple[str, float]]  # of each candidate that was tried, less that of "none"
    left_out: list[tuple[str, str]]  # the other candidates, each with the reason


class CurvatureEntry(TypedDict):
    """Whether a kernel was asked for, and what spoke for it."""

    option: bool | str  # false, true or "auto"
    test: tuple[float, float] | None  # the statistic and p-value of linearity, for "auto"
    gain: float | None  # in the evidence, if there is a kernel


class OptionsEntry(TypedDict):
    """The estimator's options, and the form of its input."""

    missing: str
    n_resamples: int
    seed: int
    grid_was_given: bool
    covariate_columns: str | int | list[str | int] | None
    covariate_positions: list[int] | None  # of those among the input's columns, if known
    find_scans: bool
    n_input_columns: int
    input_names: list[str] | None


class BranchEntry(TypedDict):
    """What turns one curve into columns, which are then multiplied by sqrt(weight) / spread."""

    steps: list[StepEntry]  # those of a sparse curve begin with its "reconstruction"
    preprocessing_choice: PreprocessingChoiceEntry | None
    spread: float
    weight: float


class ImportanceEntry(TypedDict):
    """The cross-validated error with all of several curves, and without each."""

    error: float
    errors_without: Floats  # (curves)
    # The confidence interval of the share by which that is larger; an end may be infinite
    rises: Floats  # (2, curves)


class PredictorEntry(TypedDict):
    """From the curves to the linear predictor."""

    branches: list[BranchEntry]  # one for each curve
    joint_steps: list[StepEntry]  # for the joined columns of all curves; none, or a "kernel"
    curvature: CurvatureEntry
    fits: list[FitEntry]  # one
    fit_to_repeats: CoefficientsEntry | None  # where the rows have repeats
    check_values: list[float]  # the linear predictor of the first five rows


class ModelEntry(PredictorEntry):
    """The model of one response, or of a response curve."""

    origin: OriginEntry
    rows: RowsEntry
    response: ResponseEntry
    covariates: list[CovariateEntry]
    fixed_columns: Floats  # (n, q)
    curves: list[CurveEntry]
    importance: ImportanceEntry | None  # if it had been computed


class ClassesEntry(TypedDict):
    """Three or more classes, C in all."""

    labels: StoredLabels  # (C)
    of_rows: Ints  # (n), the position of each row's class among the labels
    # Of the classes (0, 1), (0, 2), ..., (1, 2), ...; each is fitted to their rows, and to the
    # fixed columns that those can estimate.
    pairs: list[PredictorEntry]
    # The logarithms of the probabilities that cross-validation gives, for the prediction sets
    held_out: Floats  # (n, C)
    held_out_scans: Floats | None  # (scans, C)


class Document(TypedDict):
    """A whole file."""

    format: str  # "btsinflrm model"
    version: int
    written_by: str  # the release
    notes: str
    options: OptionsEntry
    models: list[ModelEntry]  # one, or one for each response that is fitted separately
    # With this, the one model is of the commonest class against the rest, and holds the rows.
    classes: NotRequired[ClassesEntry]
