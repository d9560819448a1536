"""Bootstrap inference for regression on curves. Each name loads its libraries on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from btsinflrm._version import __version__ as __version__

if TYPE_CHECKING:
    from btsinflrm import datasets as datasets
    from btsinflrm import parity as parity
    from btsinflrm import plots as plots
    from btsinflrm import study as study
    from btsinflrm.errors import ConvergenceWarning as ConvergenceWarning
    from btsinflrm.errors import DegenerateResampleError as DegenerateResampleError
    from btsinflrm.errors import FailedReplicatesWarning as FailedReplicatesWarning
    from btsinflrm.errors import MeanCurveError as MeanCurveError
    from btsinflrm.errors import MissingDataWarning as MissingDataWarning
    from btsinflrm.errors import ModelFileError as ModelFileError
    from btsinflrm.errors import ParityUnavailableError as ParityUnavailableError
    from btsinflrm.errors import PerfectFitError as PerfectFitError
    from btsinflrm.errors import RandomKindError as RandomKindError
    from btsinflrm.errors import RDepartureWarning as RDepartureWarning
    from btsinflrm.errors import ReadError as ReadError
    from btsinflrm.errors import ReliabilityWarning as ReliabilityWarning
    from btsinflrm.errors import RepeatedCurvesWarning as RepeatedCurvesWarning
    from btsinflrm.errors import TruncationWarning as TruncationWarning
    from btsinflrm.estimators.classifier import CurveClassifier as CurveClassifier
    from btsinflrm.estimators.loading import load_model as load_model
    from btsinflrm.estimators.regressor import CurveRegressor as CurveRegressor
    from btsinflrm.fitted.linearity import LinearityTest as LinearityTest
    from btsinflrm.fitted.significance import SlopeTest as SlopeTest
    from btsinflrm.fitted.validation.record import ResponseValidation as ResponseValidation
    from btsinflrm.fitted.validation.record import Validation as Validation
    from btsinflrm.inputs.groups import group_means as group_means
    from btsinflrm.inputs.sparse import SparseCurves as SparseCurves
    from btsinflrm.mirror.bootstraps import PBinFLRM as PBinFLRM
    from btsinflrm.mirror.bootstraps import RBinFLRM as RBinFLRM
    from btsinflrm.mirror.bootstraps import WBinFLRM as WBinFLRM
    from btsinflrm.mirror.counts import rbinom as rbinom
    from btsinflrm.mirror.counts import rgeom as rgeom
    from btsinflrm.mirror.counts import rmultinom as rmultinom
    from btsinflrm.mirror.counts import rnbinom as rnbinom
    from btsinflrm.mirror.counts import rpois as rpois
    from btsinflrm.mirror.distributions import rbeta as rbeta
    from btsinflrm.mirror.distributions import rcauchy as rcauchy
    from btsinflrm.mirror.distributions import rchisq as rchisq
    from btsinflrm.mirror.distributions import rexp as rexp
    from btsinflrm.mirror.distributions import rgamma as rgamma
    from btsinflrm.mirror.distributions import rlnorm as rlnorm
    from btsinflrm.mirror.distributions import rlogis as rlogis
    from btsinflrm.mirror.distributions import rnorm as rnorm
    from btsinflrm.mirror.distributions import rt as rt
    from btsinflrm.mirror.distributions import runif as runif
    from btsinflrm.mirror.distributions import rweibull as rweibull
    from btsinflrm.mirror.lists import ResultAtLevels as ResultAtLevels
    from btsinflrm.mirror.lists import SimulatedResponses as SimulatedResponses
    from btsinflrm.mirror.multivariate import mvrnorm as mvrnorm
    from btsinflrm.mirror.multivariate import rmvnorm as rmvnorm
    from btsinflrm.mirror.parallel import next_rng_stream as next_rng_stream
    from btsinflrm.mirror.parallel import next_rng_substream as next_rng_substream
    from btsinflrm.mirror.parallel import split_indices as split_indices
    from btsinflrm.mirror.result import RResult as RResult
    from btsinflrm.mirror.sampling import sample as sample
    from btsinflrm.mirror.session import get_random_seed as get_random_seed
    from btsinflrm.mirror.session import set_seed as set_seed
    from btsinflrm.mirror.simulate import Xsim as Xsim
    from btsinflrm.mirror.simulate import Ysim as Ysim
    from btsinflrm.mirror.simulate import fourier as fourier
    from btsinflrm.mirror.splines import bs as bs
    from btsinflrm.paper.flrm import FLRM as FLRM
    from btsinflrm.paper.result import Bootstrap as Bootstrap
    from btsinflrm.paper.result import JointTest as JointTest
    from btsinflrm.reading import CurveData as CurveData
    from btsinflrm.reading import CurveSet as CurveSet
    from btsinflrm.reading import read_curves as read_curves
    from btsinflrm.reading.r_results import read_result as read_result

_MODULES = ("datasets", "parity", "plots", "study")
_NAMES = {
    "errors": [
        "ConvergenceWarning",
        "DegenerateResampleError",
        "FailedReplicatesWarning",
        "MeanCurveError",
        "MissingDataWarning",
        "ModelFileError",
        "ParityUnavailableError",
        "PerfectFitError",
        "RandomKindError",
        "RDepartureWarning",
        "ReadError",
        "ReliabilityWarning",
        "RepeatedCurvesWarning",
        "TruncationWarning",
    ],
    "estimators.classifier": ["CurveClassifier"],
    "estimators.regressor": ["CurveRegressor"],
    "estimators.loading": ["load_model"],
    "fitted.linearity": ["LinearityTest"],
    "fitted.significance": ["SlopeTest"],
    "fitted.validation.record": ["ResponseValidation", "Validation"],
    "inputs.groups": ["group_means"],
    "inputs.sparse": ["SparseCurves"],
    "mirror.bootstraps": ["PBinFLRM", "RBinFLRM", "WBinFLRM"],
    "mirror.counts": ["rbinom", "rgeom", "rmultinom", "rnbinom", "rpois"],
    "mirror.distributions": [
        "rbeta",
        "rcauchy",
        "rchisq",
        "rexp",
        "rgamma",
        "rlnorm",
        "rlogis",
        "rnorm",
        "rt",
        "runif",
        "rweibull",
    ],
    "mirror.lists": ["ResultAtLevels", "SimulatedResponses"],
    "mirror.multivariate": ["mvrnorm", "rmvnorm"],
    "mirror.parallel": ["next_rng_stream", "next_rng_substream", "split_indices"],
    "mirror.result": ["RResult"],
    "mirror.sampling": ["sample"],
    "mirror.session": ["get_random_seed", "set_seed"],
    "mirror.simulate": ["Xsim", "Ysim", "fourier"],
    "mirror.splines": ["bs"],
    "paper.flrm": ["FLRM"],
    "paper.result": ["Bootstrap", "JointTest"],
    "reading": ["CurveData", "CurveSet", "read_curves"],
    "reading.r_results": ["read_result"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

if not TYPE_CHECKING:  # so that a checker still reports a misspelt name
    __all__ = ["__version__", *_MODULES, *_HOMES]

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            globals()[name] = getattr(import_module(f"btsinflrm.{_HOMES[name]}"), name)
            return globals()[name]
        if name in (*_MODULES, "errors", "mirror", "model", "reading"):
            return import_module(f"btsinflrm.{name}")
        raise AttributeError(f"module 'btsinflrm' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
