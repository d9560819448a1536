"""The names of several curves: those they get by default, and how messages spell them."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised
from btsinflrm.reading.curve_set import UNNAMED

#: How an error about one of several curves begins.
FOR_THE_CURVE = "For the curve"

_PLACEHOLDERS = {"curves": "WHERE", "value": "COLUMN", "time": "COLUMN", "id": "COLUMN"}
_ON_A_VARIABLE = re.compile(r" (response|covariates|subject|group|aggregate)=")
_QUOTED_SUBSCRIPT = re.compile(r"""\[[^\]]*["']([^"']+)["']""")  # x[, , "rain"]
_FINAL_SUBSCRIPTS = re.compile(r"(\[[^\[\]]*\])+$")
_WORD_BEFORE_POINTS = re.compile(r"[^\W\d_]+")
_OPTION_BY_CURVE = re.compile(
    r"(?<= )(?<! for )(?<! of )(?<![.:] )"  # where it is offered, and not only spoken of
    r'(curves|value|time|id|grid|table|layout)=(?:("[^"]*")|(?=[\s.,;:]|$))'
)


def default_name(selector: str | Sequence[str]) -> str:
    """What a curve is called after its matrix or its columns.

    >>> [default_name(text) for text in ("fuel$NIR", 'x[, , "rain"]', "uv_*", "uv1:uv9", "3:40")]
    ['NIR', 'rain', 'uv', 'uv', '3:40']
    """
    text = selector if isinstance(selector, str) else ",".join(map(str, selector))
    if quoted := _QUOTED_SUBSCRIPT.search(text):
        return quoted[1]
    name = _FINAL_SUBSCRIPTS.sub("", text).rpartition("$")[2].strip("` ")
    if any(mark in name for mark in ":,*?"):
        word = _WORD_BEFORE_POINTS.match(name)
        return word[0] if word else text
    return name or text


def name_of_file(path: Path) -> str:
    """What a curve is called after its file: raman for raman.csv.gz."""
    name = path.resolve().name if path.is_dir() else path.name
    return name.partition(".")[0] or name


def known_name(name: str, names: Iterable[str]) -> str | None:
    """The curve of this name, or failing that, the only one of this name in another letter case."""
    names = list(names)
    alike = [name] if name in names else [n for n in names if normalised(n) == normalised(name)]
    return alike[0] if len(alike) == 1 else None


def option_for(name: str, option: str, value: str | None = None) -> str:
    """An option for one curve, as in grid={"nir": "wl"}. The command shows it as a flag."""
    value = value or _PLACEHOLDERS.get(option, option.upper())
    return f"{option}={json.dumps({name: value}, ensure_ascii=False)}"


def with_options_for(name: str, text: str) -> str:
    """A message on one of several curves, with each option that it offers given for that curve."""

    def for_curve(option: re.Match[str]) -> str:
        return option_for(name, option[1], option[2][1:-1] if option[2] else None)

    return text if name == UNNAMED else _OPTION_BY_CURVE.sub(for_curve, text)


@contextmanager
def errors_naming_curve(name: str, cure: str = "") -> Iterator[None]:
    """Say in each `ReadError` which of several curves it is about, and add a further `cure`."""
    try:
        yield
    except ReadError as error:
        message = with_options_for(name, str(error))
        if _ON_A_VARIABLE.search(message):  # the curve itself is not at fault
            cure = ""
        start = "" if name == UNNAMED else f"{FOR_THE_CURVE} {name!r}: "
        raise ReadError(f"{start}{message} {cure}".rstrip()) from None
