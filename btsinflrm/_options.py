"""The allowed values of options. Nothing heavy is imported here, so that --help is quick."""

from typing import Literal, TypeAlias

# The paper's method: FLRM and its Bootstrap.

#: How the data are resampled.
Method: TypeAlias = Literal["wild", "residual", "paired"]
#: What an interval is for: the mean response, a centred projection, or one new measurement.
PaperTarget: TypeAlias = Literal["mean", "projection", "population_projection", "response"]
#: The distribution of the wild bootstrap's multipliers.
Multiplier: TypeAlias = Literal["normal", "two_point", "mammen", "rademacher"]
#: How an interval's ends are found; "clt" uses the normal approximation.
Kind: TypeAlias = Literal["symmetric", "equal_tailed", "clt"]
#: How a test combines the new curves: by the largest absolute value, or the sum of squares.
Statistic: TypeAlias = Literal["max", "L2"]

# The estimators.

#: What the band of a reconstruction is for: the curve without noise, or a further measurement.
BandTarget: TypeAlias = Literal["curve", "observation"]
#: A confidence interval for the mean response, or a prediction interval for one new measurement.
Target: TypeAlias = Literal["mean", "response"]
#: The distribution of the response.
FamilyName: TypeAlias = Literal["gaussian", "binomial", "poisson"]
#: Whether the response may bend: never, always, or where the test of linearity rejects.
Nonlinear: TypeAlias = bool | Literal["auto"]
#: The scale on which a measurement is fitted.
ResponseScale: TypeAlias = Literal["identity", "log"]
#: Whether the columns of a table of responses are each fitted alone, or together as a curve.
SeveralResponses: TypeAlias = Literal["auto", "separate", "curve"]
#: What to do about missing values in the curves.
Policy: TypeAlias = Literal["raise", "drop", "interpolate"]

# Reading files.

#: Whether each curve is a row or a column of its table.
Layout: TypeAlias = Literal["rows", "columns"]
#: What to do about a curve that has no row in the file of responses.
Unmatched: TypeAlias = Literal["raise", "empty"]
#: How the rows of a file of responses are matched to the curves.
Join: TypeAlias = Literal["id", "order"]
#: How a long table's response is treated where it varies within a curve.
Aggregate: TypeAlias = Literal["sum", "mean", "curve"]

# The R mirror.

#: R's names for the wild bootstrap's multipliers.
RMultiplier: TypeAlias = Literal["normal", "bin", "HM"]
#: The linear algebra library whose rounding the multivariate normal samplers follow.
Blas: TypeAlias = Literal["reference", "scipy"]
#: How `rmvnorm` finds a square root of the covariance matrix.
MatrixRoot: TypeAlias = Literal["eigen", "svd", "chol"]

# Coverage studies.

#: The studies that come with the package.
Preset: TypeAlias = Literal["paper", "volatility", "defaults", "tests"]
#: The slope that plays the truth in a study on real curves.
Truth: TypeAlias = Literal["ridge", "pls", "smooth", "pcr", "peaks", "zero"]
