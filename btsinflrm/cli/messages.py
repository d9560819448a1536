"""Messages on standard error.

The library words its messages for Python, as in ``missing="drop"``. Here they are reworded for the
command, as in ``--missing drop``.

Only the library's own words may be reworded, never a user's, such as the file time=3.csv. A user's
text enters a message in one of two ways, and both are passed over. Cells, headers and labels are
quoted, as `repr` does it. Whatever stands without quotes, such as a path, is made known beforehand
to `keep_verbatim`.
"""

import re
import shlex
import sys
from ast import literal_eval
from collections.abc import Iterable
from pathlib import PurePath

from btsinflrm._text import printable

# Phrases whose wording for the command follows no rule. Each must match the library's exactly.
_PHRASES = {
    "header=False": "--no-header",
    "studentize=False": "--no-studentize",
    "n_resamples": "--resamples",
    "CurveRegressor with groups= (btsinflrm predict)": "btsinflrm predict with --subject",
    "For numbers use CurveRegressor": "For numbers leave out --family",
    "groups=": "--subject",
    "SparseCurves (on the command, --sparse)": "--sparse",
    "sparse=True": "--sparse",
    "sparse=": "--sparse-curves",
    "files=": "--file",
    "set find_scans=False": "give --subject none",
    "give covariates= to fit. See effects()": "give --covariates, or see --show effects",
    "n_jobs": "--jobs",
    "n_replicates": "--replicates",
    "rng must be None, a non-negative integer or a numpy.random.Generator": "--seed must be >= 0",
}

# Keyword arguments that have a flag of the same name.
_KEYWORDS = (
    "aggregate",
    "categories",
    "covariates",
    "curves",
    "date_format",
    "decimal",
    "delimiter",
    "encoding",
    "family",
    "grid",
    "group",
    "id",
    "join",
    "kind",
    "layout",
    "method",
    "missing",
    "multiplier",
    "na",
    "positive_class",
    "rename_id",
    "response",
    "response_file",
    "response_table",
    "several_responses",
    "subject",
    "table",
    "target",
    "time",
    "unmatched",
    "value",
)
_QUOTED = "|".join(rf"{quote}(?:[^{quote}\\\n]|\\.)*{quote}" for quote in "'\"")
# An option for one of several curves, such as grid={"nir": "wl"}, is the flag --grid nir=wl.
_FOR_ONE_CURVE = rf"(?P<option>[a-z_]+)=(?P<by_curve>\{{(?:{_QUOTED}): (?:{_QUOTED})\}})"
# The library's words stand alone, and are never part of a longer name or of a path.
_START = r"(?<![^\s(])"
_END = r"(?=[.,;:)]*(?:\s|$))"
_LIBRARY_WORDS = (
    rf"{_START}(?:(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})"
    rf"|{_FOR_ONE_CURVE}"
    rf"|(?P<keyword>{'|'.join(_KEYWORDS)})=(?P<value>{_QUOTED})?){_END}"
)
_MISTAKABLE = re.compile("|".join(["[='\"]", *map(re.escape, _PHRASES)]))

_verbatim_texts: set[str] = set()


def say(text: str) -> None:
    """Print a message on standard error, in the command's terms and free of control codes."""
    print(printable(as_flags(text)), file=sys.stderr)


def keep_verbatim(values: Iterable[object]) -> None:
    """Make known some of the user's names and paths, or lists of them, that messages may show."""
    for value in values:
        if isinstance(value, PurePath):
            keep_verbatim([str(value), *value.parts])
        elif isinstance(value, list | tuple):
            keep_verbatim(value)
        elif isinstance(value, str) and len(value) > 1 and _MISTAKABLE.search(value):
            _verbatim_texts.add(value)


def as_flags(text: str) -> str:
    """Reword Python's keyword arguments in a message as the command's flags."""
    # The message is read once from the left, so nothing within a user's text is looked at.
    longest_first = sorted(_verbatim_texts, key=len, reverse=True)
    users_texts = [rf"(?<!\w){re.escape(known)}" for known in longest_first]
    pieces = [*users_texts, rf"(?<!\w)(?:{_QUOTED})(?!\w)", _LIBRARY_WORDS]
    return re.sub("|".join(pieces), _reworded, text)


def flag_name(keyword: str) -> str:
    """The flag for a keyword argument, such as --n-new for n_new."""
    return "--" + keyword.replace("_", "-")


def _reworded(piece: re.Match[str]) -> str:
    if piece["phrase"]:
        return _PHRASES[piece["phrase"]]
    if piece["option"]:
        [(name, setting)] = literal_eval(piece["by_curve"]).items()
        flag = _PHRASES.get(f"{piece['option']}=") or flag_name(piece["option"])
        return f"{flag} {shlex.quote(f'{name}={setting}')}"
    if not piece["keyword"]:
        return piece[0]
    flag = flag_name(piece["keyword"])
    if piece["value"] is None:
        return flag
    value = piece["value"][1:-1]
    separator = "=" if value.startswith("-") else " "  # or the value would be taken for a flag
    return f"{flag}{separator}{shlex.quote(value)}"
