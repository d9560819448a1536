"""What a model file holds."""

from dataclasses import dataclass

from btsinflrm._types import Floats
from btsinflrm.fitted.model import FittedModel
from btsinflrm.fitted.multiclass.model import MulticlassModel

_N_CHECKED_ROWS = 5


@dataclass(frozen=True)
class SavedModel:
    """A fitted model, with what an estimator needs besides to take input as it did."""

    fits: tuple[FittedModel, ...]  # one, or one for each response that is fitted separately
    notes: str
    grid_was_given: bool
    covariate_columns: str | int | list[str | int] | None
    covariate_positions: list[int] | None  # of those among the columns of X, if known
    find_scans: bool
    n_input_columns: int  # of X, with any covariates among them
    input_names: list[str] | None  # of those columns, if they are all text
    classes: MulticlassModel | None = None  # three or more; `fits` is then their `overall` fit


def check_values(model: FittedModel) -> Floats:
    """Return a few fitted values, which a loaded model must give again."""
    rows = slice(_N_CHECKED_ROWS)
    matrix = model.features.matrix(model.training.curves_at(rows))
    return model.linear_predictor(matrix, model.training.fixed[rows]).ravel()
