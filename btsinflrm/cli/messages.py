"""Messages on standard error, with Python's options shown as flags."""

import re
import shlex
import sys

_SWITCHES = {
    "header=False": "--no-header",
    "studentize=False": "--no-studentize",
    "n_resamples": "--resamples",
    "M_bts": "--resamples",
    "n_jobs": "--jobs",
    "n_replicates": "--replicates",
    "kn_vec": "--k",
    "hn_vec": "--h",
    "gn_vec": "--g",
    "rng must be None, a non-negative integer or a numpy.random.Generator": "--seed must be >= 0",
}
_OPTION = re.compile(
    r"(?<![\w'.-])(response|curves|id|group|layout|time|value|response_file|grid|table|delimiter"
    r'|unmatched|rename_id|decimal|encoding|date_format|na|missing|method|target|multiplier|kind)=(?:"([^"]*)")?'
)


def as_flags(text: str) -> str:
    for python, flag in _SWITCHES.items():
        text = text.replace(python, flag)

    def flag_for(match: re.Match[str]) -> str:
        value = "" if match[2] is None else f" {shlex.quote(match[2])}"
        return f"--{match[1].replace('_', '-')}{value}"

    return _OPTION.sub(flag_for, text)


def printable(text: str) -> str:
    """Labels come from files, and must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    print(printable(as_flags(text)), file=sys.stderr)
