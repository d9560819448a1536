"""The ways in which a new surface would break a program written for a released one."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass

from tools.surface import NOT_CALLED, Flag, Surface

#: Positional parameters that were renamed, and whose old names still work as keywords. Signatures
#: alone cannot tell that from a new parameter that has taken an old one's position.
RENAMED = {"study.Method.measure": {"model": "flrm"}}

#: For each of argparse's `nargs`, the others that accept all that it does.
_WIDER_NARGS: dict[int | str | None, set[str]] = {None: {"?", "+", "*"}, "?": {"*"}, "+": {"*"}}


def breaks(released: Surface, today: Surface) -> list[str]:
    """A sentence for each break. Additions are not breaks."""
    sentences = []
    for name, signature in released["names"].items():
        if name not in today["names"]:
            sentences.append(f"{name} is gone")
            continue
        for problem in signature_breaks(signature, today["names"][name], RENAMED.get(name, {})):
            sentences.append(f"{name}: {problem}")

    for command, flags in released["commands"].items():
        if command not in today["commands"]:
            sentences.append(f"{command} is gone")
            continue
        for problem in _command_breaks(flags, today["commands"][command]):
            sentences.append(f"{command}: {problem}")
    return sentences


# Python


@dataclass(frozen=True)
class _Signature:
    positional: list[str]  # in order
    keywords: list[str]  # all that can be passed by name
    defaults: dict[str, str]  # as code
    takes_more_positions: bool  # *args
    takes_more_keywords: bool  # **kwargs

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.positional + self.keywords))


def _parsed(signature: str) -> _Signature:
    function = ast.parse(f"def function{signature}: pass").body[0]
    assert isinstance(function, ast.FunctionDef)
    parameters = function.args
    positional = parameters.posonlyargs + parameters.args

    # The positional defaults belong to the last parameters.
    with_defaults = [
        *zip(reversed(positional), reversed(parameters.defaults), strict=False),
        *zip(parameters.kwonlyargs, parameters.kw_defaults, strict=True),
    ]
    return _Signature(
        positional=[parameter.arg for parameter in positional],
        keywords=[parameter.arg for parameter in parameters.args + parameters.kwonlyargs],
        defaults={name.arg: ast.unparse(default) for name, default in with_defaults if default},
        takes_more_positions=parameters.vararg is not None,
        takes_more_keywords=parameters.kwarg is not None,
    )


def signature_breaks(released: str, today: str, renamed: dict[str, str]) -> Iterator[str]:
    """Every call that bound must still bind, with each argument meaning what it did."""
    if released == NOT_CALLED:
        return
    if today == NOT_CALLED:
        yield "can no longer be called as it was"
        return
    old, new = _parsed(released), _parsed(today)

    # The present name of each parameter. Callers never see that of a positional-only one.
    new_names = {name: renamed.get(name, name) for name in old.names}
    for old_name, new_name in zip(old.positional, new.positional, strict=False):
        if old_name not in old.keywords:
            new_names[old_name] = new_name

    yield from _position_breaks(old, new, new_names)
    yield from _keyword_breaks(old, new)
    yield from _default_breaks(old, new, new_names)


def _position_breaks(old: _Signature, new: _Signature, new_names: dict[str, str]) -> Iterator[str]:
    for position, name in enumerate(old.positional):
        if position >= len(new.positional):
            yield f"{name} can no longer be passed by position"
        elif new.positional[position] not in (name, new_names[name]):
            yield f"position {position + 1} was {name}, and is {new.positional[position]}"

    has_more_positions = len(new.positional) > len(old.positional)
    if old.takes_more_positions and (has_more_positions or not new.takes_more_positions):
        yield "*args no longer gets the same arguments"


def _keyword_breaks(old: _Signature, new: _Signature) -> Iterator[str]:
    if new.takes_more_keywords:
        return
    for name in old.keywords:
        if name not in new.keywords:
            yield f"the keyword {name} is no longer accepted"
    if old.takes_more_keywords:
        yield "**kwargs is gone"


def _default_breaks(old: _Signature, new: _Signature, new_names: dict[str, str]) -> Iterator[str]:
    for name, default in old.defaults.items():
        new_default = new.defaults.get(new_names[name], default)
        if new_default != default:
            yield f"the default of {name} was {default}, and is {new_default}"

    # Of a renamed parameter's two names, a call gives only one, so neither can be required.
    always_given = set()
    for name in old.names:
        has_two_names = name in old.keywords and new_names[name] != name
        if name not in old.defaults and not has_two_names:
            always_given.add(new_names[name])
    for name in new.names:
        if name not in new.defaults and name not in always_given:
            yield f"{name} is newly required"


# The command


def _command_breaks(released: dict[str, Flag], today: dict[str, Flag]) -> Iterator[str]:
    for name, flag in released.items():
        if name not in today:
            yield f"{name} is gone"
            continue
        for problem in _flag_breaks(flag, today[name]):
            yield f"{name} {problem}"

    for name, flag in today.items():
        if flag.get("required") and not released.get(name, Flag()).get("required"):
            yield f"{name} is newly required"


def _flag_breaks(old: Flag, new: Flag) -> Iterator[str]:
    if old.get("default") != new.get("default") and not old.get("required"):
        yield f"had the default {old.get('default')}, and has {new.get('default')}"

    if "choices" in new and "choices" not in old:
        yield "is newly limited to a list of choices"
    elif "choices" in new:
        for choice in old["choices"]:
            if choice not in new["choices"]:
                yield f"has lost the choice {choice}"

    old_nargs, new_nargs = old.get("nargs"), new.get("nargs")
    if new_nargs != old_nargs and new_nargs not in _WIDER_NARGS.get(old_nargs, set()):
        yield "takes another number of values"
    if old.get("repeats") and not new.get("repeats"):
        yield "can no longer be repeated"
