"""What a check of scripts finds, beyond the verdict on each call."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Site:
    """Where a call stands in the scripts.

    Whatever is not known is empty.

    Parameters
    ----------
    function : str, default=""
        The function that is called.
    r_place : str, default=""
        The file and line in the R script, such as ``"analysis.R, line 12"``.
    r_code : str, default=""
        What stands on that line.
    python_place : str, default=""
        The file and line in the Python script.
    python_code : str, default=""
        What stands on that line.
    """

    function: str = ""
    r_place: str = ""
    r_code: str = ""
    python_place: str = ""
    python_code: str = ""


@dataclass(frozen=True)
class Cause:
    """A likely reason for a difference.

    Parameters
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
    """A call at which the Python script and the R script begin to differ.

    Parameters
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
    """A hypothesis test whose decision changes once one of R's departures is corrected.

    Parameters
    ----------
    where : str
        The call, and the labels of the p-value.
    in_r : float
        The p-value as R computes it.
    corrected : float
        The p-value with the correction.
    ap : float
        The call's significance level, which lies between the two.
    """

    where: str
    in_r: float
    corrected: float
    ap: float


@dataclass(frozen=True)
class DepartureEffect:
    """How far one of R's departures from the method moves a script's results.

    Parameters
    ----------
    code : str
        ``"D1"`` to ``"D8"``, each corrected alone; or ``"all"``, as by ``corrected=True``.
    summary : str
        What the departure is.
    calls : int, default=0
        How many calls it touches.
    width_ratio : float, default=1.0
        R's width over the corrected width, for the interval that changes most. Intervals of zero
        width count under D1 alone.
    where : str, default=""
        That interval's call and labels.
    tests : int, default=0
        How many p-values those calls gave.
    changed_tests : tuple of ChangedTest, default=()
        Those that cross their call's significance level ``ap``.
    """

    code: str
    summary: str
    calls: int = 0
    width_ratio: float = 1.0
    where: str = ""
    tests: int = 0
    changed_tests: tuple[ChangedTest, ...] = ()
