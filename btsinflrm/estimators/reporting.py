"""An estimator's HTML report."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from btsinflrm.estimators.core import EstimatorCore
from btsinflrm.fitted.report import write_report
from btsinflrm.inputs.aliases import CovariatesLike, CurvesLike, LabelsLike


class Reporting(EstimatorCore):
    """The method `report`."""

    def report(
        self,
        path: str | PathLike[str],
        X_new: CurvesLike | None = None,
        *,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
        level: float = 0.95,
        notes: str = "",
        progress: bool = False,
    ) -> None:
        """Write one self-contained HTML page on the model, and on any new curves.

        Parameters
        ----------
        path : str or path-like
            The file to write, such as "fat.html".
        X_new : array-like of shape (n_curves, n_points) or (n_points,), default=None
            New curves to give intervals for. By default, the page lists those of `held_out`.
        covariates : table, dict or array-like, default=None
            The covariates of these curves, if the model has any. A single row, or a dict of single
            values, serves for all.
        groups : array-like of shape (n_curves,), default=None
            The sample that each row is a scan of. Rows that share it and their covariates are
            averaged, and give one result.
        level : float, default=0.95
            The confidence level.
        notes : str, default=""
            Text for the first section, such as where the data came from.
        progress : bool, default=False
            Whether to show progress on standard error, if the work takes a while.
        """
        model = self.fitted()
        new = None if X_new is None else self._new_curves(X_new, covariates, groups)
        notes = notes or self.notes_
        write_report(model, Path(path), new=new, level=level, notes=notes, progress=progress)
