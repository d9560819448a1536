"""`CurveRegressor` and `CurveClassifier` as a method of a study."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from btsinflrm._options import Nonlinear, Target
from btsinflrm._types import Floats
from btsinflrm.fitted.choices import checked_nonlinear
from btsinflrm.inputs import scalars
from btsinflrm.inputs.aliases import SeedLike
from btsinflrm.inputs.arrays import finite_floats
from btsinflrm.inputs.grid import cell_widths
from btsinflrm.paper.flrm import FLRM
from btsinflrm.study import measures
from btsinflrm.study.classical import FTest as FTest  # released code and pickles find it here
from btsinflrm.study.measures import Performance, Row
from btsinflrm.study.simulated import Simulated

if TYPE_CHECKING:
    from btsinflrm.estimators.base import CurveEstimator

REPORTS = ("symmetric", "simultaneous", "score", "test", "coefficients", "contrast", "effects")


# A study's folder stores these fields by name, so renaming one stops old folders from resuming. A
# new one must be listed in `folder._LATER_FIELDS`.
@dataclass(frozen=True)
class Estimator:
    """`CurveRegressor` as a method of a study, or `CurveClassifier` if the response is a class.

    Parameters
    ----------
    name : str, default="estimator"
        The method's label in the table.
    target : {"mean", "response"}, default="mean"
        "mean" studies confidence intervals for the mean response, and "response" studies
        prediction intervals for one new measurement.
    reports : str or sequence of str, default=("symmetric",)
        What to measure:

        - "symmetric": the coverage of each new curve's interval on its own.
        - "score": as "symmetric", with the interval score in place of the width.
        - "simultaneous": how often the intervals contain the truth at all new curves at once.
          With several responses, it is how often one new curve's band contains them all.
        - "test": how often the test of a zero slope rejects.
        - "coefficients": the coverage for the coefficients of the covariates.
        - "contrast": the coverage for the difference between each new curve and the first.
        - "effects": the coverage for the mean slope over each window of the grid.
    preprocess : str, default=None
        Steps that are applied to every curve, such as "snv,d1", as in `CurveRegressor`.
    use_groups : bool, default=True
        Tell the estimator which rows belong to one subject. False shows what ignoring that costs,
        so the estimator then does not search for scans either.
    nonlinear : bool or "auto", default=False
        Whether the model may bend, as in `CurveRegressor`. A curved model has no "effects".

    See Also
    --------
    Method : A bootstrap of `FLRM` as a method.
    FTest : The classical test, for comparison with the report "test".

    Examples
    --------
    >>> from btsinflrm.study import Design, Estimator, run_study
    >>> method = Estimator(reports=["symmetric", "test"])
    >>> table = run_study(Design(n=40), method, n_replicates=2, n_resamples=100, n_jobs=1)
    >>> table["report"].tolist()
    ['symmetric', 'test']
    """

    name: str = "estimator"
    _: KW_ONLY
    target: Target = "mean"
    reports: Sequence[str] = ("symmetric",)
    preprocess: str | None = None
    use_groups: bool = True
    nonlinear: Nonlinear = False

    def __post_init__(self) -> None:
        scalars.choice(self.target, "target", ("mean", "response"))
        scalars.flag(self.use_groups, "use_groups")
        checked_nonlinear(self.nonlinear)

        reports = [self.reports] if isinstance(self.reports, str) else self.reports
        if not reports:
            raise ValueError(f"Estimator {self.name!r} needs at least one report.")
        checked_reports = tuple(scalars.choice(report, "reports", REPORTS) for report in reports)
        if self.nonlinear and "effects" in checked_reports:
            raise ValueError(
                'A curved model has no "effects". Leave out that report, or nonlinear.'
            )
        object.__setattr__(self, "reports", checked_reports)

    def rows(self, levels: Sequence[float]) -> list[Row]:
        """List the rows that this method adds to a study's table for each design.

        Parameters
        ----------
        levels : sequence of float
            The confidence levels.

        Returns
        -------
        list of Row
            Named tuples of ``report``, ``level``, ``h`` and ``r``. The last two are None.
        """
        combinations = product(self.reports, levels)
        return [Row(report, level, h=None, r=None) for report, level in combinations]

    def measure(
        self,
        flrm: FLRM | Callable[[], FLRM],
        data: Simulated,
        levels: Sequence[float],
        n_resamples: int,
        seed: SeedLike | None,
    ) -> Floats:
        """Fit the estimator to one data set, and measure its intervals and its test.

        Parameters
        ----------
        flrm : FLRM or callable
            Not used. Every method of a study takes the same arguments.
        data : Simulated
            The data set.
        levels : sequence of float
            The confidence levels.
        n_resamples : int
            The number of bootstrap resamples.
        seed : int, numpy.random.SeedSequence, numpy.random.Generator or None
            The seed of the resamples.

        Returns
        -------
        ndarray of shape (n_rows, 5)
            For each of `rows`: the coverage (for a test, 1 if it rejects), the mean width, the
            effective number of components, and two NaNs where `Method` reports on h.
        """
        model = self._unfitted_model(data, n_resamples, seed)
        model.set_params(find_scans=self.use_groups, nonlinear=self.nonlinear)
        groups = data.groups if self.use_groups else None
        model.fit(data.X, data.y, data.covariates, groups)
        effective_components = max(fit.effective_components for fit in model.fits())

        measured_rows = []
        for report, level in product(self.reports, levels):
            performance = self._performance(model, data, report, level)
            measured_rows.append([*performance, effective_components, np.nan, np.nan])
        return np.array(measured_rows)

    def _unfitted_model(
        self, data: Simulated, n_resamples: int, seed: SeedLike | None
    ) -> "CurveEstimator":
        # scikit-learn is slow to import, and many studies do not need it.
        from btsinflrm.estimators.classifier import CurveClassifier
        from btsinflrm.estimators.regressor import CurveRegressor

        generator = np.random.default_rng(seed)
        if data.family == "binomial":
            return CurveClassifier(
                data.grid, self.preprocess, n_resamples=n_resamples, random_state=generator
            )
        return CurveRegressor(
            data.grid,
            self.preprocess,
            family=data.family,
            n_resamples=n_resamples,
            random_state=generator,
        )

    def _performance(
        self, model: "CurveEstimator", data: Simulated, report: str, level: float
    ) -> Performance:
        """How the fitted model does on one report at one confidence level."""
        if report == "test":
            return measures.rejection(model.test().pvalue, level)

        table, truth = self._intervals_and_truth(model, data, report, level)
        bounds = measures.bounds_of(table)
        if report == "score":
            return measures.interval_score(bounds, truth, level, data)
        if report == "simultaneous":
            # With several responses, each new curve has a band of its own.
            has_several_responses = table.index.nlevels > 1
            n_bands = len(np.atleast_2d(data.X_new)) if has_several_responses else 1
            return measures.simultaneous_coverage(bounds, truth, n_bands)
        return measures.individual_coverage(bounds, truth)

    def _intervals_and_truth(
        self, model: "CurveEstimator", data: Simulated, report: str, level: float
    ) -> tuple[pd.DataFrame, Floats]:
        """The intervals that a report is about, and the true value for each."""
        if report == "effects":
            table = model.effects(level=level)
            return table, _true_window_means(data, table)

        if report == "coefficients":
            table = model.coefficients(level)
            return table, measures.true_values(data, "coefficients", len(table))

        if report == "contrast":
            new_curves = np.atleast_2d(data.X_new)
            table = model.contrast(new_curves[1:], new_curves[0], level)
            return table, measures.true_values(data, "contrast", len(table))

        table = model.intervals(
            data.X_new,
            target=self.target,
            level=level,
            simultaneous=report == "simultaneous",
            covariates=data.new_covariates,
        )
        return table, measures.true_values(data, self.target, len(table))


def _true_window_means(data: Simulated, effects: pd.DataFrame) -> Floats:
    """The mean of the true slope over each window of a table of effects."""
    if "slope" not in data.truth:
        raise ValueError('The report "effects" needs truth["slope"], a value for each grid point.')
    slope = finite_floats(data.truth["slope"], "truth")
    if data.grid is None:
        grid: Floats = np.arange(len(slope), dtype=float)
    else:
        grid = finite_floats(data.grid, "grid")

    # With several responses, the table lists each window once for each of them.
    windows = effects[["start", "end"]].drop_duplicates()
    starts = windows[["start"]].to_numpy()
    ends = windows[["end"]].to_numpy()
    in_window = (grid >= starts) & (grid <= ends)

    weights = in_window * cell_widths(grid)
    return np.ravel(weights / weights.sum(axis=1, keepdims=True) @ slope)
