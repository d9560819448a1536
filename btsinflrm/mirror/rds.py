"""Writing a result as the list that the R package returns."""

import gzip
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from btsinflrm._files import write_atomically
from btsinflrm._types import Floats
from btsinflrm.mirror.labels import LEVEL_AXES
from btsinflrm.mirror.printing import AxisLabels, in_r_order

if TYPE_CHECKING:
    from rdata.conversion.to_r import Converter
    from rdata.parser import RObject


@dataclass(frozen=True)
class LabelledArray:
    """Numbers with R's dimnames.

    If `is_list_array`, R holds the first three axes (kn, hn and gn) as a list with dimensions. Each
    entry of that list is an array with the remaining axes.
    """

    values: Floats
    labels: Sequence[AxisLabels]
    is_list_array: bool = False


def write_list(path: str | Path, fields: Mapping[str, LabelledArray]) -> None:
    """Write a named list of arrays, as ``saveRDS`` would."""
    from rdata.conversion import convert_python_to_r_data
    from rdata.unparser import unparse_data

    if not Path(path).resolve().parent.is_dir():
        raise FileNotFoundError(f"path {path} is in a folder that does not exist; create it first.")
    content = convert_python_to_r_data(dict(fields), constructor_dict={LabelledArray: _to_r})
    # Without a time stamp, equal results give equal files.
    write_atomically(Path(path), gzip.compress(unparse_data(content), mtime=0))


def _to_r(array: LabelledArray, converter: "Converter") -> "RObject":
    """Convert to rdata's form of an R array, with the attributes ``dim`` and ``dimnames``."""
    if array.is_list_array:
        outer_axes = len(LEVEL_AXES)
        shape = array.values.shape[:outer_axes]
        labels = array.labels[:outer_axes]
        entries = [
            LabelledArray(array.values[position], array.labels[outer_axes:])
            for position in in_r_order(shape)
        ]
        converted = converter.convert_to_r_object(entries)
    else:
        shape = array.values.shape
        labels = array.labels
        converted = converter.convert_to_r_object(array.values.ravel(order="F"))

    attributes: dict[str, object] = {"dim": np.array(shape)}
    if any(labels):
        attributes["dimnames"] = [np.array(axis) if axis else None for axis in labels]
    converted.attributes = converter.convert_to_r_attributes(attributes)
    converted.info.attributes = True
    return converted
