"""Which column labels the curves, and which says that several curves share a subject."""

import re
from collections.abc import Collection

from btsinflrm.inputs.names import normalised
from btsinflrm.reading.layouts.parts import RepeatedIds
from btsinflrm.reading.table import Table

_ID_NAME = re.compile(r"(.*[ _.-])?(id|name|label)|sample|subject|station|curve")
_SUBJECT_NAME = re.compile(
    r"(.*[ _.-])?id|name"
    r"|(sample|subject|subj|patient|specimen|station)([ _.-]?(id|name|no|number))?"
)
_COLUMNS_SEARCHED_FOR_TEXT = 20
_FEWEST_SUBJECTS = 6  # fewer distinct values are more likely batches or classes


def find_id_column(table: Table, used_columns: Collection[int]) -> int | None:
    """A column that labels each row once.

    Those named like an id are tried first, then those of text, then those without a header.
    """
    unused = table.positions_except(used_columns)
    named_like_id = [i for i in unused if _ID_NAME.fullmatch(normalised(table.names[i]))]
    of_text = [i for i in unused[:_COLUMNS_SEARCHED_FOR_TEXT] if not table.is_numeric(i)]
    unnamed = [i for i in unused if not table.names[i]]
    for position in [*named_like_id, *of_text, *unnamed]:
        labels = table.labels(position)
        if labels.is_unique().all() and (labels != "").all():
            return position
    return None


def find_repeated_ids(
    table: Table, used_columns: Collection[int], has_id: bool
) -> RepeatedIds | None:
    """A column that labels subjects or samples, with several rows to each.

    It must be named like one, or be a first column of text in a table without any other id.
    """
    unused = table.positions_except(used_columns)
    candidates = [i for i in unused if is_subject_name(table.names[i])]
    if 0 in unused and not has_id and not table.is_numeric(0):
        candidates.append(0)
    for position in candidates:
        labels = table.labels(position).to_list()
        if repeat_like_subjects(labels):
            return RepeatedIds(table.names[position], labels)
    return None


def is_subject_name(name: str) -> bool:
    """Whether a name is like id, sample, or patient_no."""
    return _SUBJECT_NAME.fullmatch(normalised(name)) is not None


def repeat_like_subjects(labels: list[str]) -> bool:
    """Whether some labels repeat, none is empty, and there are enough different ones."""
    return _FEWEST_SUBJECTS <= len(set(labels)) < len(labels) and "" not in labels
