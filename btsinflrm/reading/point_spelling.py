"""Grid points spelled as text: times as on a clock, and numbers without thousands separators."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

# A name with one number in it, and no other digits.
_NAME_WITH_NUMBER = re.compile(
    r"(?P<before>\D*)(?P<number>\d(?:[\d.,' \u00a0\u202f]*\d)?)(?P<after>\D*)"
)
_SPACES = "' \u00a0\u202f"  # and the Swiss apostrophe: these never mark decimals
_FEWEST_POINTS = 3


def clock(seconds: float) -> str:
    """A time as a clock shows it, with seconds only if it has any.

    >>> clock(72000), clock(97230.5)
    ('20:00', '27:00:30.5')
    """
    minutes, milliseconds = divmod(round(abs(seconds) * 1000), 60_000)
    text = f"{minutes // 60:02d}:{minutes % 60:02d}"
    if milliseconds:
        text += f":{milliseconds / 1000:06.3f}".rstrip("0").removesuffix(".")
    return f"-{text}" if seconds < 0 else text


def without_thousands_separators(names: Sequence[str], decimal: str | None) -> list[str]:
    """The names, with 1,000 respelled as 1000 wherever it cannot mean 1.000.

    `decimal` is the mark that the file's numbers are known to have, if any. Without it the names
    must settle the matter themselves, by being in order only when they are read as thousands.

    >>> without_thousands_separators(["fat", "996", "1,000", "1,004"], None)
    ['fat', '996', '1000', '1004']
    >>> without_thousands_separators(["0,996", "1,000", "1,004"], None)
    ['0,996', '1,000', '1,004']
    """
    families: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for position, name in enumerate(names):
        match = _NAME_WITH_NUMBER.fullmatch(name)
        if match is not None:
            families[match["before"], match["after"]][position] = match["number"]

    respelled = list(names)
    for (before, after), numbers in families.items():
        if len(numbers) >= _FEWEST_POINTS:
            plain_numbers = _ungrouped(list(numbers.values()), decimal)
            for position, number in zip(numbers, plain_numbers, strict=True):
                respelled[position] = f"{before}{number}{after}"
    return respelled


def _ungrouped(numbers: list[str], decimal: str | None) -> list[str]:
    """The numbers of one family without their separators, or as they are if in doubt."""
    for separators, marks in ((_SPACES, ".,"), (",", "."), (".", ",")):
        # With separators, every number from 1000 up has them.
        grouped = re.compile(rf"(?:0|[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})*)(?:[{marks}]\d+)?")
        if not all(map(grouped.fullmatch, numbers)):
            continue
        plain = [re.sub(f"[{separators}]", "", number) for number in numbers]
        if plain == numbers or not _is_in_order(plain):
            continue
        if separators == _SPACES or decimal == marks or not _is_in_order(numbers):
            return plain
    return numbers


def _is_in_order(numbers: list[str]) -> bool:
    """Whether numbers rise or fall throughout, when a dot or comma marks decimals."""
    try:
        values = np.array([float(number.replace(",", ".")) for number in numbers])
    except ValueError:  # as for 1,000.5
        return False
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())
