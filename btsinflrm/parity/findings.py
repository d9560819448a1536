"""What a check of scripts finds, beyond the verdict on each call."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Site:
    """Where a call stands in the scripts. Whatever is not known is empty.

    Attributes
    ----------
    function : str
        The function that is called.
    r_place, python_place : str
        The file and line in each script, such as ``"analysis.R, line 12"``.
    r_code, python_code : str
        What stands on those lines.
    """

    function: str = ""
    r_place: str = ""
    r_code: str = ""
    python_place: str = ""
    python_code: str = ""


@dataclass(frozen=True)
class Cause:
    """A likely reason for a difference.

    Attributes
    ----------
    kind : str
        A short name, such as ``"fill order"`` or ``"seed"``. It is ``"unknown"`` where only the
        size of the difference can be given.
    text : str
        What was found, and how to mend it.
    """

    kind: str
    text: str


@dataclass(frozen=True)
class Parting:
    """A place where Python and R part.

    Attributes
    ----------
    source : str
        The name of the call, as in `Reports.outcomes`.
    site : Site
        Its line in each script.
    differing : tuple of str
        What differs there: arguments, the random stream, or fields of the result.
    causes : tuple of Cause
        The likely reasons.
    """

    source: str
    site: Site
    differing: tuple[str, ...]
    causes: tuple[Cause, ...]


@dataclass(frozen=True)
class ChangedTest:
    """A test that decides otherwise once a departure is corrected.

    Attributes
    ----------
    where : str
        The call, and the labels of the p-value.
    in_r, corrected : float
        The p-value without and with the correction.
    ap : float
        The call's level, which lies between the two.
    """

    where: str
    in_r: float
    corrected: float
    ap: float


@dataclass(frozen=True)
class DepartureEffect:
    """How far one of R's departures from the method moves a script's results.

    Attributes
    ----------
    code : str
        ``"D1"`` to ``"D8"``, each corrected alone; or ``"all"``, as by ``corrected=True``.
    summary : str
        What the departure is.
    calls : int
        How many calls it touches.
    width_ratio : float
        R's width over the corrected width, for the interval that changes most. Intervals of zero
        width count under D1 alone.
    where : str
        That interval's call and labels.
    tests : int
        How many p-values those calls gave.
    changed_tests : tuple of ChangedTest
        Those that cross their call's level ``ap``.
    """

    code: str
    summary: str
    calls: int = 0
    width_ratio: float = 1.0
    where: str = ""
    tests: int = 0
    changed_tests: tuple[ChangedTest, ...] = ()
