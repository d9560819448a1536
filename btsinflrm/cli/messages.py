"""Messages on standard error.

The library words its messages for Python, as in ``missing="drop"``. Here they are reworded for the
command, as in ``--missing drop``.
"""

import re
import shlex
import sys

from btsinflrm._text import printable

# Phrases whose wording for the command follows no rule. Each must match the library's exactly.
_PHRASES = {
    "header=False": "--no-header",
    "studentize=False": "--no-studentize",
    "n_resamples": "--resamples",
    "CurveRegressor with groups= (btsinflrm predict)": "btsinflrm predict with --subject",
    "For numbers use CurveRegressor": "For numbers leave out --family",
    "groups=": "--subject",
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
    "rename_id",
    "response",
    "response_file",
    "response_table",
    "subject",
    "table",
    "target",
    "time",
    "unmatched",
    "value",
)
_KEYWORD_ARGUMENT = re.compile(
    r"(?<![\w'.-])"  # not the tail of a longer name, nor the start of a quoted label
    rf"(?P<keyword>{'|'.join(_KEYWORDS)})="
    r'(?:"(?P<value>[^"]*)")?'
)


def say(text: str) -> None:
    """Print a message on standard error, in the command's terms and free of control codes."""
    print(printable(as_flags(text)), file=sys.stderr)


def as_flags(text: str) -> str:
    """Reword Python's keyword arguments in a message as the command's flags."""
    for python_phrase, command_phrase in _PHRASES.items():
        text = text.replace(python_phrase, command_phrase)
    return _KEYWORD_ARGUMENT.sub(_flag_with_value, text)


def flag_name(keyword: str) -> str:
    """The flag for a keyword argument, such as --n-new for n_new."""
    return "--" + keyword.replace("_", "-")


def _flag_with_value(match: re.Match[str]) -> str:
    flag = flag_name(match["keyword"])
    if match["value"] is None:
        return flag
    return f"{flag} {shlex.quote(match['value'])}"
