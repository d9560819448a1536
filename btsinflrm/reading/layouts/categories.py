"""Whether a covariate or a response holds numbers, or categories that may look like numbers."""

import re
from collections.abc import Sequence

import pandas as pd

from btsinflrm.inputs.names import brief
from btsinflrm.reading import numbers

_MOST_CODES = 10  # a column with more different numbers is taken for measurements
_FEWEST_CODES = 3  # one slope through two codes is the same model as two categories
_PADDED_CODE = re.compile(r"0\d\d+")  # 007, but not 07, which may be an hour or a month
_PAIRS_OF_ANSWERS = ({"yes", "no"}, {"y", "n"}, {"true", "false"}, {"t", "f"})


def numbers_are_codes(labels: pd.Series, is_declared_text: bool) -> bool:
    """Whether a covariate, all of whose cells could be read as numbers, is categories.

    Its labels must repeat, and be written as codes are: with leading zeros, as a few whole numbers
    in a column that the file declares to be text, or as a few percentages.
    """
    levels = _levels(labels)
    if not levels or not _repeat(labels):
        return False
    is_few = len(levels) <= _MOST_CODES
    if all(level.isdecimal() for level in levels):
        return _has_padded_code(levels) or (is_declared_text and is_few)
    return is_few and all(level.endswith("%") for level in levels)


def text_is_categories(labels: pd.Series) -> bool:
    """Whether a covariate that has some text is categories, and not numbers with a faulty cell."""
    levels = _levels(labels)
    words = [level for level in levels if not _is_measurement(level)]
    codes = [level for level in levels if _is_measurement(level)]
    if len(words) >= len(codes):  # as in "placebo" and "10"
        return True
    if all(level.endswith("%") for level in codes):
        return len(codes) <= _MOST_CODES and _repeat(labels)
    if not all(code.isdecimal() for code in codes) or any(map(numbers.limit_side, words)):
        return False
    if _has_padded_code(codes):  # as in 007, 012 and A3
        return True

    # A slip of the hand is seldom made twice.
    counts = labels.value_counts()
    words_recur = all(word.isalnum() and counts[word] > 1 for word in words)
    return words_recur and len(codes) <= _MOST_CODES


def could_be_codes(labels: pd.Series) -> bool:
    """Whether it is worth suggesting that a column is categories."""
    return _repeat(labels) or labels.nunique() <= _MOST_CODES


def text_is_classes(labels: pd.Series) -> bool:
    """Whether a response is classes: none of it is a number, or it has just two percentages."""
    levels = _levels(labels)
    if any(map(numbers.looks_numeric, levels)):
        return False
    if any(map(_is_measurement, levels)):
        return len(levels) == 2 and _repeat(labels)
    return bool(levels)


def none_is_a_class(other_classes: Sequence[str]) -> bool:
    """Whether "None" is a class, as beside Mild and Severe. Beside yes and no, it is no answer."""
    answers = {label.lower() for label in other_classes}
    return not any(answers and answers <= pair for pair in _PAIRS_OF_ANSWERS)


def as_categorical(labels: pd.Series) -> pd.Series:
    """Labels as categories, sorted by value if all are whole numbers, and otherwise as text."""
    levels = sorted(_levels(labels))
    if all(level.isdecimal() for level in levels):
        levels.sort(key=lambda level: len(level.lstrip("0")))
    return labels.astype(pd.CategoricalDtype(levels))


def describe_covariate(name: str, column: pd.Series, is_new: bool) -> str:
    """A covariate's name for the notes, with how it was read wherever that is not plain.

    New curves have to follow the training set, so no other reading is offered for them.
    """
    if column.dtype.kind != "f":
        return f"{name} (categories)"
    values = column.dropna().drop_duplicates().sort_values()
    is_few = _FEWEST_CODES <= len(values) <= _MOST_CODES
    if is_new or not (is_few and _repeat(column) and (values % 1 == 0).all()):
        return name
    codes = ", ".join(f"{value:.0f}" for value in values)
    return f'{name} (a number with one slope; if {codes} are codes, give categories="{name}")'


def describe_classes(response: pd.Series) -> str:
    """The classes of a response, to follow its name in the notes. Numbers give ""."""
    if response.dtype.kind == "f":
        return ""
    classes = [str(label) for label in response.dropna().drop_duplicates().sort_values()]
    text = f"; classes {brief(classes, limit=6)}"
    for label in classes:
        if label.lower() == "none":
            return f'{text} (if {label!r} means missing, give na="{label}")'
    return text


def _levels(labels: pd.Series) -> list[str]:
    return list(labels.dropna().unique())


def _repeat(values: pd.Series) -> bool:
    """Whether each different value occurs twice or more, on average."""
    return 2 * values.nunique() <= values.count()


def _has_padded_code(levels: Sequence[str]) -> bool:
    return any(map(_PADDED_CODE.fullmatch, levels))


def _is_measurement(label: str) -> bool:
    return numbers.looks_numeric(label.removesuffix("%"))
