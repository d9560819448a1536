"""Writing a result as the list that the R package returns."""

import gzip
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from btsinflrm._files import write_atomically
from btsinflrm._types import Floats
from btsinflrm.mirror.printing import AxisLabels

if TYPE_CHECKING:
    from rdata.conversion.to_r import Converter
    from rdata.parser import RObject

_LEVEL_AXES = 3  # kn, hn and gn, which R holds as a list array


@dataclass(frozen=True)
class LabelledArray:
    """Numbers with R's dimnames. If `is_list_array`, each (kn, hn, gn) is an array of its own."""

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
    write_atomically(Path(path), gzip.compress(unparse_data(content), mtime=0))


def _to_r(array: LabelledArray, converter: "Converter") -> "RObject":
    values, labels = array.values, array.labels
    if array.is_list_array:
        shape = values.shape[:_LEVEL_AXES]
        cells = [
            LabelledArray(values[reversed_position[::-1]], labels[_LEVEL_AXES:])
            for reversed_position in np.ndindex(shape[::-1])  # R's first axis runs fastest
        ]
        converted, labels = converter.convert_to_r_object(cells), labels[:_LEVEL_AXES]
    else:
        converted, shape = converter.convert_to_r_object(values.ravel(order="F")), values.shape

    attributes: dict[str, object] = {"dim": np.array(shape)}
    if any(labels):
        attributes["dimnames"] = [np.array(axis) if axis else None for axis in labels]
    converted.attributes = converter.convert_to_r_attributes(attributes)
    converted.info.attributes = True
    return converted
