"""The package's own errors and warnings.

Other invalid arguments raise a plain `ValueError` or `TypeError`. Every warning here is a
`UserWarning`, and can be silenced by its class with `warnings.simplefilter`.
"""

import os
import sys
import warnings
from types import FrameType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class PerfectFitError(ValueError):
    """The model fits the response exactly, which leaves no errors to make intervals from.

    It is raised when the response is constant or has only one class, or when all residuals are
    zero. Check that the response is the right column, and is not computed from the curves or the
    covariates. If you chose the truncation level k, choose a lower one.
    """


class MeanCurveError(ValueError):
    """A new curve equals the mean of the training curves.

    It is raised when an interval is asked for the centred projection of such a curve, which is
    exactly zero and has no variance. Leave that curve out, or ask `FLRM` for the mean response with
    ``target="mean"``.
    """


class DegenerateResampleError(ValueError):
    """A resample of the paired bootstrap has fewer principal components than the truncation level.

    A resample holds only about 63% of the distinct curves, so this is raised when a level is high
    for the size of the training set. Use lower levels, or the wild bootstrap.
    """


class RandomKindError(ValueError):
    """A seed asks for one of R's random number generators that is not reproduced.

    It is raised for the ``kind`` of `set_seed`, and for a saved ``.Random.seed``. Only
    Mersenne-Twister and L'Ecuyer-CMRG are reproduced, with normal draws by inversion. In R, run
    ``RNGkind("Mersenne-Twister", "Inversion")`` before setting or saving the seed.
    """


class ReadError(ValueError):
    """A file cannot be read, or can be read in more than one way.

    It is raised by `read_curves` and `read_result`, and wherever column labels could stand for two
    different grids. Correct the file or the cell that the message names, or pass the option that it
    suggests to settle the reading.
    """


class ModelFileError(ValueError):
    """A model cannot be saved, or a file cannot be loaded as a model.

    Saving raises it for a model with a part that a file cannot hold, such as a transformer of your
    own. Use the named preprocessing steps, or apply the transformer before fitting.

    Loading raises it for a file that is damaged, is not a saved model, is too large for the memory
    or comes from a later release. Restore the file or fit the model again; for a later release,
    upgrade btsinflrm.
    """


class ParityUnavailableError(RuntimeError):
    """A comparison with R cannot be run.

    It is raised when R, rpy2 or an R package is missing or does not start. Install what the message
    names, or check against calls that were recorded in R, which needs none of them. It is also
    raised when the R package stops on the input to be compared, and the message then has R's error.
    """


class RDepartureWarning(UserWarning):
    """One of R's departures from the method matters for this call of an R-named function.

    It is issued in four cases:

    - ``multiplier="bin"``, whose mean in R is 1. Pass ``corrected=True``.
    - A wild bootstrap whose intercept is larger than the residuals' standard deviation. Pass
      ``corrected=True``.
    - An uneven ``tGrid``, which R treats as even. Use `FLRM`, which weights the points.
    - Linearly dependent new curves. Do not expect the ``tilde`` p-values to equal R's.

    If R's numbers are what you want, silence the warning.
    """


class TruncationWarning(UserWarning):
    """The truncation level h is one at which the intervals may not be valid.

    `FLRM` issues it when h is below g, where the bootstrap is not known to be valid: raise h or
    lower g. It also issues it when the automatic choice finds no h at which an interval is stable:
    see how the intervals move with h before relying on them.
    """


class MissingDataWarning(UserWarning):
    """Curves with missing values were dropped, or their gaps were interpolated.

    It is issued only after you ask for that with ``missing="drop"`` or ``missing="interpolate"``,
    and says how much was affected. Check that this is what you expected.
    """


class RepeatedCurvesWarning(UserWarning):
    """Ids or whole rows repeat, but the rows are being treated as independent.

    Repeated scans or visits then make the intervals too narrow. Remove accidental copies. For real
    repeats, tell `CurveRegressor` or `CurveClassifier` which rows belong to one subject.

    It is also issued when rows were found to be scans of one sample and were averaged, or may be
    such scans.
    """


class ReliabilityWarning(UserWarning):
    """A result was computed, but something in the data or the options makes it doubtful.

    Examples are too few curves or resamples, a response that is also a column of the curves, and
    new curves whose grid is not that of the training set. The message names the cause. Deal with
    it before relying on the result.
    """


class ConvergenceWarning(UserWarning):
    """The iterative fit of a binary response or of counts did not converge.

    Its estimates and intervals may be wrong. Look for extreme curves, counts or covariates.
    """


class FailedReplicatesWarning(UserWarning):
    """Some replicates of a coverage study raised an error.

    The study goes on, and counts them in the column ``failed``. Read the first error, which the
    message quotes, and change the design or the method if many replicates fail.
    """


def warn(message: str, category: type[Warning]) -> None:
    """Issue a warning that points at the user's line: the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    stack_level = 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame = frame.f_back
        stack_level += 1
    warnings.warn(message, category, stacklevel=stack_level)
