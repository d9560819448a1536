"""Bootstrap inference for scalar-on-function linear regression."""

from btsinflrm import datasets, parity
from btsinflrm._version import __version__
from btsinflrm.errors import (
    DegenerateResampleError,
    FailedReplicatesWarning,
    MeanCurveError,
    MissingDataWarning,
    ParityUnavailableError,
    PerfectFitError,
    RandomKindError,
    RDepartureWarning,
    ReadError,
    TruncationWarning,
)
from btsinflrm.mirror.bootstraps import PBinFLRM, RBinFLRM, WBinFLRM
from btsinflrm.mirror.distributions import rbinom, rchisq, rnorm, rt, runif, sample
from btsinflrm.mirror.result import RResult
from btsinflrm.mirror.session import get_random_seed, set_seed
from btsinflrm.mirror.simulate import Xsim, Ysim, fourier
