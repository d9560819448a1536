"""The order in which people, and their file managers, list files: s1, s2, ..., s10."""

import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import PurePosixPath

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief

_WHOLE_NUMBER = re.compile(r"([0-9]+)")
_DECIMAL_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)")


def in_natural_order(file_names: Sequence[str]) -> list[str]:
    """The names sorted without regard to letter case, and with their numbers by size.

    >>> in_natural_order(["s10.csv", "S2.csv", "s1.csv"])
    ['s1.csv', 'S2.csv', 's10.csv']

    Names such as c0.5.csv and c0.25.csv are refused: 0.25 is below 0.5, but 5 is below 25.
    """
    ordered = _sorted_by(_WHOLE_NUMBER, file_names)
    if ordered != _sorted_by(_DECIMAL_NUMBER, file_names):
        raise ReadError(
            f"The order of {brief(ordered, limit=6)} depends on whether their numbers have "
            'decimals. Give the responses a column of the file names, and leave out join="order".'
        )
    return ordered


def is_in_natural_order(file_names: Sequence[str]) -> bool:
    """Whether the names are already listed as a file manager would list them."""
    return list(file_names) == _sorted_by(_WHOLE_NUMBER, file_names)


def _sorted_by(number: re.Pattern[str], file_names: Sequence[str]) -> list[str]:
    """Sort by folder, then by name, and last by ending, so that a.csv is before a-2.csv."""

    def sort_key(file_name: str) -> list[list[str | Decimal]]:
        path = PurePosixPath(file_name.casefold())
        ending = path.suffix.removeprefix(".")
        return [_text_and_numbers(number, part) for part in (str(path.parent), path.stem, ending)]

    return sorted(file_names, key=sort_key)


def _text_and_numbers(number: re.Pattern[str], name: str) -> list[str | Decimal]:
    """A name's pieces. Text and numbers alternate, so that a sort compares like with like."""
    pieces = number.split(name)
    return [Decimal(piece) if position % 2 else piece for position, piece in enumerate(pieces)]
