"""The values in JCAMP-DX's (X++(Y..Y)) tables, plain or in "ASCII squeezed difference form".

Each line holds one abscissa (a grid point) and then several ordinates (the curve's values). In
the compressed forms a letter stands for a number's sign and first digit, and also says whether the
number is a value, a difference from the last value, or a count of repeats. So ``900A0K%T`` is the
point 900 and the values 10, 12, 12, 12: the value 10, a difference of 2, then one of 0, twice.

After McDonald and Wilks (1988), Applied Spectroscopy 42, 151-162. The jcamp package is not used
because it misreads repeat counts, and reports failed checks only by printing.
"""

import re
from collections.abc import Sequence
from math import isclose, nan
from typing import NamedTuple, TypeAlias

from btsinflrm.errors import ReadError

#: A line's number in the file, and its text.
NumberedLine: TypeAlias = tuple[int, str]

_SIGNED_DIGITS = [*range(10), *range(-1, -10, -1)]  # 0 to 9, then -1 to -9
_VALUE_DIGITS = dict(zip("@ABCDEFGHIabcdefghi", _SIGNED_DIGITS, strict=True))
_DIFFERENCE_DIGITS = dict(zip("%JKLMNOPQRjklmnopqr", _SIGNED_DIGITS, strict=True))
_REPEAT_DIGITS = dict(zip("STUVWXYZs", range(1, 10), strict=True))

_DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_PLAIN_NUMBER = re.compile(rf"{_DECIMAL}(?:[Ee][-+]?\d+)?|\?")  # "?" is a missing value
_COMPRESSED_NUMBER = r"[@%A-Za-s]\d*\.?\d*"
# E is also the compressed digit 5, so among compressed numbers an exponent needs its sign.
_SIGNED_EXPONENT = r"[Ee][-+]\d{1,3}(?![\d.])"
# Any other character is a token too, so that it fails to be read and is not skipped.
_TOKEN = re.compile(rf"{_COMPRESSED_NUMBER}|{_DECIMAL}(?:{_SIGNED_EXPONENT})?|[^\s,;]")
_CHECK_TOLERANCE = 1e-9


class LineStart(NamedTuple):
    """The abscissa that starts a line, and the point that it should stand for."""

    line_number: int
    abscissa: float
    last_digit: float  # what the last written digit of the abscissa is worth: 0.1 in 900.5
    point: int  # the position in the curve of the line's first value


def ordinates(lines: Sequence[NumberedLine], n_points: int) -> tuple[list[float], list[LineStart]]:
    """All the values of a table, and the start of each line that adds to them."""
    is_plain = all(_is_plain_line(line) for _, line in lines)
    values: list[float] = []
    line_starts = []
    starts_with_check = False

    for line_number, line in lines:
        tokens = line.split() if is_plain else _TOKEN.findall(line)
        most_values = n_points - len(values) + 1  # one more, for a check value
        try:
            abscissa = float(tokens[0])
            last_digit = _worth_of_last_digit(tokens[0])
            line_values, ends_in_difference = _decode(tokens[1:], most_values)
        except (ValueError, IndexError, OverflowError):
            raise ReadError(f"Line {line_number} is not JCAMP-DX data; export it again.") from None

        # A line that follows a difference first repeats the last value, as a check.
        point = len(values)
        if starts_with_check and line_values:
            point -= 1
            check_value = line_values.pop(0)
            is_final_check = not line_values and len(values) == n_points
            if not (is_final_check and check_value == 0):  # some writers put 0 there
                _require_equal(check_value, values[-1], line_number)
        if line_values:
            line_starts.append(LineStart(line_number, abscissa, last_digit, point))
        values += line_values
        starts_with_check = ends_in_difference

    if len(values) != n_points:
        raise ReadError(
            f"It holds {len(values)} values, but NPOINTS is {n_points}; export it again."
        )
    return values, line_starts


def _is_plain_line(line: str) -> bool:
    """Whether a line is ordinary numbers with spaces between them."""
    words = line.split()
    return len(words) > 1 and all(map(_PLAIN_NUMBER.fullmatch, words))


def _worth_of_last_digit(number: str) -> float:
    mantissa, _, exponent = number.lower().partition("e")
    n_decimals = len(mantissa.partition(".")[2])
    return 10.0 ** (int(exponent or 0) - n_decimals)


def _decode(tokens: list[str], most_values: int) -> tuple[list[float], bool]:
    """A line's values, and whether it ends in a difference."""
    values: list[float] = []
    difference = None
    for token in tokens:
        letter, digits = token[0], token[1:]
        if letter in _REPEAT_DIGITS:
            n_copies = int(f"{_REPEAT_DIGITS[letter]}{digits}") - 1  # the count includes the first
            if len(values) + n_copies > most_values:
                raise ValueError("more repeats than points")
            step = difference or 0
            values += [values[-1] + step * (i + 1) for i in range(n_copies)]
        elif letter in _DIFFERENCE_DIGITS:
            difference = float(f"{_DIFFERENCE_DIGITS[letter]}{digits}")
            values.append(values[-1] + difference)
        else:
            difference = None
            values.append(_single_value(token))
    return values, difference is not None


def _single_value(token: str) -> float:
    if token == "?":
        return nan
    if token[0] in _VALUE_DIGITS:
        return float(f"{_VALUE_DIGITS[token[0]]}{token[1:]}")
    return float(token)


def _require_equal(check_value: float, last_value: float, line_number: int) -> None:
    if not isclose(check_value, last_value, rel_tol=_CHECK_TOLERANCE, abs_tol=_CHECK_TOLERANCE):
        raise ReadError(f"Line {line_number} fails its check of the last value; export it again.")
