"""The btsinflrm command: parsing its flags, running a subcommand, and reporting errors."""

import argparse
import io
import os
import re
import shlex
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from btsinflrm._version import __version__
from btsinflrm.cli import curve_flags, flags, validate_flags
from btsinflrm.cli.messages import keep_verbatim, say
from btsinflrm.errors import ParityUnavailableError

# Exit statuses. No error may give 1, which means that verify found a difference.
COULD_NOT_RUN = 2
_INTERRUPTED = 130  # as a shell reports SIGINT
_BROKEN_PIPE = 141  # as a shell reports SIGPIPE

# Each function adds one subcommand's flags. Its name is also that of the subcommand, and of the
# module in this package that runs it. Its docstring is the subcommand's line in --help.
_COMMANDS = (
    flags.demo,
    flags.predict,
    flags.fit,
    validate_flags.validate,
    flags.intervals,
    flags.verify,
    flags.study,
)

# The messages of these errors are written for users. Any other error is a fault in the package.
_USER_ERRORS = (ValueError, TypeError, OSError, ImportError, MemoryError, ParityUnavailableError)
_LONGEST_UNEXPECTED_MESSAGE = 300


class _Parser(argparse.ArgumentParser):
    """A parser that reports a bad flag in one line, without the usage text."""

    def error(self, message: str) -> NoReturn:
        self.exit(COULD_NOT_RUN, f"error: {message}. See {self.prog} --help.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or the process's own, and return its exit status."""
    arguments = _parser().parse_args(argv)
    keep_verbatim(vars(arguments).values())
    arguments.command_line = shlex.join(
        ["btsinflrm", *map(str, sys.argv[1:] if argv is None else argv)]
    )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")

    try:
        return _run(arguments)
    except KeyboardInterrupt:
        say("Interrupted.")
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as in `| head`. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except Exception as error:
        if os.environ.get("BTSINFLRM_DEBUG"):
            raise
        say(f"error: {_one_line(error)}")
        return COULD_NOT_RUN


def _parser() -> _Parser:
    parser = _Parser(prog="btsinflrm", description="Bootstrap inference for regression on curves.")
    parser.add_argument("--version", action="version", version=f"btsinflrm {__version__}")

    subparsers = parser.add_subparsers(dest="command", required=True)
    for add_flags in _COMMANDS:
        summary = add_flags.__doc__
        subparser = subparsers.add_parser(add_flags.__name__, help=summary, description=summary)
        add_flags(subparser)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    """Run the chosen subcommand. Its module is imported only now, so that --help is quick."""
    curve_flags.refuse_repeats(arguments)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        command = import_module(f"{__name__}.{arguments.command}")
        status: int = command.run(arguments)
    sys.stdout.flush()  # so that a broken pipe is raised here, where it is handled
    return status


def _one_line(error: Exception) -> str:
    """An error's message for the user, without line breaks or a traceback."""
    error_name = type(error).__name__
    message = re.sub(r"\s*\n\s*", " ", str(error).strip()) or error_name
    if isinstance(error, _USER_ERRORS):
        return message
    shortened = message[:_LONGEST_UNEXPECTED_MESSAGE]
    return f"unexpected {error_name}: {shortened} (BTSINFLRM_DEBUG=1 shows where)"


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Show a warning without the file and line that Python would add."""
    say(f"warning: {message}")
