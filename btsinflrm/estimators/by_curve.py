"""The questions that only a model of several curves, or of a sparse one, can answer."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from btsinflrm._options import BandTarget
from btsinflrm.errors import MissingDataWarning, warn
from btsinflrm.estimators.core import EstimatorCore, by_pairs
from btsinflrm.fitted.multiclass.importance import importance_table
from btsinflrm.fitted.reconstruction import reconstruction_table, sparse_branch
from btsinflrm.fitted.separate import questions
from btsinflrm.inputs.aliases import CurvesLike
from btsinflrm.inputs.names import listing
from btsinflrm.inputs.sparse import SparseCurves


class ByCurve(EstimatorCore):
    """The methods `importance` and `reconstruct`."""

    def importance(self, *, progress: bool = False) -> pd.DataFrame:
        """Measure how much each of several curves adds to the others.

        The model is cross-validated in the folds of `held_out`, with all curves and without each in
        turn. Two curves that tell the same can both show no rise, though one of them is needed.
        With more than 5,000 rows, only as many folds are used as hold that many.

        Parameters
        ----------
        progress : bool, default=False
            Whether to show progress on standard error, if the work takes a while.

        Returns
        -------
        pandas.DataFrame
            A row for each curve, or for each curve and separately fitted response, with:

            - ``weight``: its variance in the fit, as a share of the heaviest curve's. A small
              weight does not prove a curve useless; go by ``rise``.
            - ``error``: the RMSE with all curves; for classes, the log loss.
            - ``error_without``: the same without this curve.
            - ``rise``: how much larger that is, such as 0.2 for 20%.
            - ``lower``, ``upper``: a 95% confidence interval for the rise.

        Examples
        --------
        >>> import numpy as np
        >>> from btsinflrm import CurveRegressor
        >>> rng = np.random.default_rng(0)
        >>> X = {"useful": rng.normal(size=(60, 5)), "noise": rng.normal(size=(60, 8))}
        >>> y = X["useful"].sum(axis=1) + rng.normal(size=60)
        >>> (CurveRegressor().fit(X, y).importance()["lower"] > 0).to_dict()
        {'useful': True, 'noise': False}
        """
        if (model := by_pairs(self)) is not None:
            return importance_table(model, progress)
        return questions.importance_of_all(self.fits(), progress)

    def reconstruct(
        self,
        X: SparseCurves | Mapping[str, CurvesLike | SparseCurves],
        level: float = 0.95,
        *,
        target: BandTarget = "curve",
        curve: str | None = None,
    ) -> pd.DataFrame:
        """Reconstruct each unit's sparse curve over the whole range, with a band.

        The estimate is the curve's conditional mean, given the unit's own observations and the
        pattern of the training units. The response plays no part. The band holds at each time on
        its own, and takes that pattern as known and Gaussian.

        Parameters
        ----------
        X : SparseCurves or dict
            The units, from training or new. Of a dict, only the sparse curve is used.
        level : float, default=0.95
            The level of the band.
        target : {"curve", "observation"}, default="curve"
            "curve" gives a band for the curve without noise. Changes that are quicker than the
            visits can show are partly taken for noise, so it is too narrow for very rough curves.
            "observation" gives a wider band, for one further measurement.
        curve : str, default=None
            The name of the curve, if the model has more than one that is sparse.

        Returns
        -------
        pandas.DataFrame
            A row for each unit and each time of the grid, with the columns ``estimate``, ``lower``,
            ``upper`` and ``se``. ``table["estimate"].unstack()`` has a unit's curve in each row.

        See Also
        --------
        btsinflrm.plots.reconstruction : Draw it with the observations.

        Examples
        --------
        >>> import numpy as np
        >>> from btsinflrm import CurveRegressor, SparseCurves
        >>> rng = np.random.default_rng(0)
        >>> growth, unit, age = rng.normal(size=50), np.arange(200) // 4, rng.uniform(size=200)
        >>> size = growth[unit] * age + rng.normal(scale=0.1, size=200)
        >>> table = pd.DataFrame({"unit": unit, "age": age, "size": size})
        >>> visits = SparseCurves(table, id="unit", time="age", value="size")
        >>> model = CurveRegressor().fit(visits, growth + rng.normal(size=50))
        >>> model.reconstruct(visits)["estimate"].unstack().shape
        (50, 40)
        """
        pairs = by_pairs(self)
        # Of responses that were measured on different units, one has seen the most curves.
        fit = pairs.overall if pairs else max(self.fits(), key=lambda fit: fit.training.n_rows)
        branch = sparse_branch(fit, curve)
        curves = X.get(str(branch.part.name)) if isinstance(X, Mapping) else X
        if not isinstance(curves, SparseCurves):
            name = branch.part.within("X") if isinstance(X, Mapping) else "X"
            raise TypeError(f"{name} must be SparseCurves, as it was in training.")

        table = reconstruction_table(branch, curves, level, target, fit.training.origin.policy)
        dropped = curves.ids[~curves.ids.to_flat_index().isin(table.index.get_level_values(0))]
        if len(dropped):
            warn(
                f"Dropped the unit(s) {listing(dropped)}, with no observations.", MissingDataWarning
            )
        return table
