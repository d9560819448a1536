"""Whether a file of new curves holds the quantity that the training curves held."""

import pandas as pd

from btsinflrm.errors import ReadError, ReliabilityWarning, warn
from btsinflrm.inputs.names import brief
from btsinflrm.inputs.points import family
from btsinflrm.inputs.quantities import (
    doubt_about_quantity,
    quantity_of_curves,
    quantity_of_point,
)
from btsinflrm.inputs.units import Units, difference_in_units, with_lettered_values
from btsinflrm.reading.data import CurveData, was_left_out
from btsinflrm.reading.layouts.parts import Parts
from btsinflrm.reading.options import ReadOptions

_FEWEST_POINTS = 3


def require_same_quantity(
    parts: Parts, units: Units, like: CurveData, options: ReadOptions
) -> None:
    """Refuse other units, and curves that the training file had too, but that were left out."""
    difference = difference_in_units(
        with_lettered_values(units, pd.Index(parts.point_names)),
        with_lettered_values(like.units, like.X.columns),
    )
    if difference:
        raise ReadError(difference)

    were_chosen_by_user = options.curves or options.value
    left_out = [] if were_chosen_by_user else _as_left_out_of_training(parts, units, like)
    if left_out:
        raise ReadError(
            f"Its curves are named like {brief(left_out, limit=4)}, which the training file has "
            "too, but which the model was not fitted on. Give a file with the model's quantity, "
            "or rename the columns if they do hold it."
        )


def warn_of_other_quantity(
    parts: Parts, units: Units, like: CurveData, options: ReadOptions
) -> bool:
    """Warn if a name suggests another quantity, and return whether one does."""
    doubt = doubt_about_quantity(pd.Index(parts.point_names), units, like.X.columns, like.units)
    # A matrix beside the training curves may also be a test set, so this is no refusal.
    if not doubt and not options.curves and parts.matrix_name in like.left_out:
        doubt = (
            f"The new curves are the matrix {parts.matrix_name!r}, which the training file has "
            "too, but which the model was not fitted on. Check that it holds the same quantity."
        )
    if doubt:
        warn(doubt, ReliabilityWarning)
    return bool(doubt)


def _as_left_out_of_training(parts: Parts, units: Units, like: CurveData) -> list[str]:
    """The columns left out of the training file that are named as these curves are."""
    if was_left_out(parts.value_name, like):
        return [parts.value_name]

    quantity = quantity_of_curves(pd.Index(parts.point_names), units)
    if quantity and quantity != quantity_of_curves(like.X.columns, like.units):
        return [name for name in like.left_out if quantity_of_point(name) == quantity]

    # Headers that name no quantity, such as A900 beside B900, still tell two sets apart.
    new_family = family(parts.point_names[0])
    if new_family in (None, family(str(like.X.columns[0]))):
        return []
    if parts.numbering_note or parts.value_name:  # then the file has no such headers
        return []
    same_family = [name for name in like.left_out if family(name) == new_family]
    return same_family if len(same_family) >= _FEWEST_POINTS else []
