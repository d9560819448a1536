"""The sentences of a verdict, as a record."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

#: "note" is for a finding that passes no judgement.
Grade: TypeAlias = Literal["good", "limited", "poor", "note"]


@dataclass(frozen=True)
class Finding:
    """A judgement in plain words, and the figures behind it."""

    grade: Grade
    judgement: str
    evidence: str

    def __str__(self) -> str:
        return f"{self.judgement} {self.evidence}"


def number(value: float) -> str:
    """Write a value with three digits or more, and without an exponent unless it is extreme.

    >>> number(1388.2), number(0.23456), number(2.0)
    ('1,388', '0.235', '2')
    """
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def percent(share: float) -> str:
    """Write a share as a percentage, with a decimal where it would round to none or all.

    >>> percent(0.254), percent(0.997), percent(1)
    ('25%', '99.7%', '100%')
    """
    is_near_an_end = 0 < abs(share) < 0.01 or 0.99 < share < 1
    return f"{share:.1%}" if is_near_an_end else f"{share:.0%}"
