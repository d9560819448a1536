"""Every named error and warning of the package."""

import os
import sys
import warnings
from types import FrameType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class PerfectFitError(ValueError):
    """The residuals are zero, so there is nothing to resample."""


class MeanCurveError(ValueError):
    """A new curve equals the mean curve, so its centred projection has no variance."""


class DegenerateResampleError(ValueError):
    """A paired resample has fewer components than the truncation level."""


class RandomKindError(ValueError):
    """A saved ``.Random.seed`` or a ``kind`` names a generator that is not reproduced."""


class ReadError(ValueError):
    """A file cannot be read, or can be read in more than one way."""


class ModelFileError(ValueError):
    """A model cannot be saved, or a file cannot be loaded as one."""


class ParityUnavailableError(RuntimeError):
    """R, rpy2 or an R package that the live comparison needs is missing."""


class RDepartureWarning(UserWarning):
    """This call is badly hit by one of R's departures from the method."""


class TruncationWarning(UserWarning):
    """A truncation level is one that the method does not vouch for."""


class MissingDataWarning(UserWarning):
    """Curves were dropped, or values interpolated, at the caller's request."""


class RepeatedCurvesWarning(UserWarning):
    """Ids or whole rows repeat, but the rows are being taken as independent."""


class ReliabilityWarning(UserWarning):
    """Something in the data or the options makes the intervals doubtful."""


class ConvergenceWarning(UserWarning):
    """The fit of a binary response or of counts did not settle."""


class FailedReplicatesWarning(UserWarning):
    """Some replicates of a coverage study raised an error."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn, pointing at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)
