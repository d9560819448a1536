"""The classical F test as a method of a study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import fdtrc

from btsinflrm._types import Floats
from btsinflrm.inputs import scalars
from btsinflrm.inputs.aliases import SeedLike
from btsinflrm.inputs.arrays import finite_floats
from btsinflrm.paper.flrm import FLRM
from btsinflrm.study import measures
from btsinflrm.study.measures import Row
from btsinflrm.study.simulated import Simulated


# A study's folder stores these fields by name, so renaming or adding one stops old folders from
# resuming.
@dataclass(frozen=True)
class FTest:
    """The classical F test of a zero slope, as a method to compare with `Estimator`'s test.

    It regresses the response on the leading principal components of the curves, beside any
    covariates. It assumes independent errors of equal variance.

    Parameters
    ----------
    name : str, default="F test"
        The method's label in the table.
    k : int, default=5
        The number of principal components.

    Attributes
    ----------
    target : str
        Always "mean". It fills that column of the table.
    """

    name: str = "F test"
    k: int = 5
    target: ClassVar[str] = "mean"

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", scalars.whole_number(self.k, "k"))

    def rows(self, levels: Sequence[float]) -> list[Row]:
        """List the rows that this method adds to a study's table for each design.

        Parameters
        ----------
        levels : sequence of float
            The confidence levels. The test's significance level is one minus each.

        Returns
        -------
        list of Row
            One named tuple for each level, with the report "test".
        """
        return [Row("test", level, h=None, r=None) for level in levels]

    def measure(
        self,
        flrm: FLRM | Callable[[], FLRM],
        data: Simulated,
        levels: Sequence[float],
        n_resamples: int,
        seed: SeedLike | None,
    ) -> Floats:
        """Run the test on one data set.

        Parameters
        ----------
        flrm : FLRM or callable
            Not used. Every method of a study takes the same arguments.
        data : Simulated
            The data set.
        levels : sequence of float
            The confidence levels. The test's significance level is one minus each.
        n_resamples : int
            Not used.
        seed : int, numpy.random.SeedSequence, numpy.random.Generator or None
            Not used.

        Returns
        -------
        ndarray of shape (n_levels, 5)
            The first column is 1 where the test rejects, and the third is the number of
            components. The others are NaN.
        """
        curves = finite_floats(data.X, "X")
        y = finite_floats(data.y, "y")

        null_columns = np.ones((len(y), 1))
        if data.covariates is not None:
            covariates = finite_floats(data.covariates, "covariates")
            null_columns = np.column_stack([null_columns, covariates])
        scores = np.linalg.svd(curves - curves.mean(axis=0), full_matrices=False).U[:, : self.k]
        full_columns = np.hstack([null_columns, scores])

        k = scores.shape[1]
        residual_df = len(y) - full_columns.shape[1]
        if residual_df < 1:
            raise ValueError(
                f"The F test with k = {self.k} leaves no residual degrees of freedom in {len(y)} "
                "curves. Use a lower k."
            )
        null_rss = _residual_sum_of_squares(null_columns, y)
        full_rss = _residual_sum_of_squares(full_columns, y)
        statistic = (null_rss - full_rss) / k / (full_rss / residual_df)
        pvalue = fdtrc(k, residual_df, statistic)

        return np.array(
            [[*measures.rejection(pvalue, level), k, np.nan, np.nan] for level in levels]
        )


def _residual_sum_of_squares(columns: Floats, y: Floats) -> float:
    coefficients = np.linalg.lstsq(columns, y)[0]
    return ((y - columns @ coefficients) ** 2).sum()
