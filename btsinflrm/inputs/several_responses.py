"""Whether the columns of a table of responses are separate quantities, or the points of a curve."""

import re
from collections.abc import Sequence

from btsinflrm._options import SeveralResponses
from btsinflrm.errors import ReadError
from btsinflrm.inputs.points import points

#: More names than this are taken for a curve, since each separate response costs a fit.
MOST_NAMED_RESPONSES = 20
# So many names that differ only in a number are a curve: y1, y2, y3 are not, and t1 to t24 are.
_FEWEST_NUMBERED_POINTS = 5
_BARE_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*", re.IGNORECASE)


def are_separate(labels: Sequence[object] | None, option: SeveralResponses) -> bool:
    """Say whether responses with these column labels are each to be fitted alone.

    >>> are_separate(["fat", "water"], "auto"), are_separate(["06:00", "07:00"], "auto")
    (True, False)
    """
    if option != "auto":
        return option == "separate"
    if labels is None or len(labels) > MOST_NAMED_RESPONSES:
        return False
    names = [label for label in labels if isinstance(label, str) and label.strip()]
    if len(set(names)) < len(labels):
        return False
    return not _are_points_of_a_curve(names)


def _are_points_of_a_curve(names: list[str]) -> bool:
    if all(_BARE_NUMBER.fullmatch(name) for name in names):
        return True
    try:
        named_points = points(names, date_format=None)
    except ReadError:  # they are dates, of which the day and month cannot be told apart
        return True
    if named_points is None:
        return False
    return named_points.kind in ("dates", "times") or len(names) >= _FEWEST_NUMBERED_POINTS
