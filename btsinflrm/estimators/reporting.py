"""An estimator's HTML report."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from btsinflrm.estimators.core import EstimatorCore, by_pairs, intakes
from btsinflrm.fitted.multiclass.report import write_class_report
from btsinflrm.fitted.new_curves import NewCurves
from btsinflrm.fitted.report import ReportPart, write_report
from btsinflrm.fitted.validation.record import Validation
from btsinflrm.inputs.aliases import CovariatesLike, LabelsLike, ModelCurvesLike


class Reporting(EstimatorCore):
    """The method `report`."""

    def report(
        self,
        path: str | PathLike[str],
        X_new: ModelCurvesLike | None = None,
        *,
        covariates: CovariatesLike | None = None,
        groups: LabelsLike | None = None,
        level: float = 0.95,
        notes: str = "",
        validation: Validation | None = None,
        command: str = "",
        progress: bool = False,
    ) -> None:
        """Write one self-contained HTML page on the model, and on any new curves.

        The page opens with a verdict: how well the model predicts in cross-validation, against
        guessing the mean, and whether its intervals are narrow enough to be of use.

        Parameters
        ----------
        path : str or path-like
            The file to write, such as "fat.html".
        X_new : array-like of shape (n_curves, n_points), SparseCurves or dict, default=None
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
            Text for the section on the data, such as where the data came from.
        validation : Validation, default=None
            What `validate` returned for this model. The page shows it, and its verdict weighs it.
            That of another model is refused, as is one from before a refit to other data.
        command : str, default=""
            The command or script that made the page, to be shown under its title.
        progress : bool, default=False
            Whether to show progress on standard error, if the work takes a while.
        """
        new: Sequence[NewCurves | None] = [None] * len(intakes(self))
        if X_new is not None:
            new = self._new_curves(X_new, covariates, groups)
        if (model := by_pairs(self)) is not None:
            write = partial(write_class_report, model, new[0])
        else:
            write = partial(write_report, list(map(ReportPart, self.fits(), new)))
        write(
            Path(path),
            level=level,
            notes=notes or self.notes_,
            command=command,
            validation=validation,
            progress=progress,
        )
