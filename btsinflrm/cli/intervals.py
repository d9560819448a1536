"""btsinflrm intervals: the paper's bootstrap intervals, from a file of curves."""

import argparse
import sys

from btsinflrm.cli import data, output
from btsinflrm.cli.messages import say
from btsinflrm.paper.flrm import FLRM
from btsinflrm.paper.options import checked_alpha, checked_generator, checked_scheme

# Flags that are stored under the names of the arguments of `FLRM.bootstrap`.
_BOOTSTRAP_OPTIONS = (
    "method",
    "target",
    "k",
    "h",
    "g",
    "n_resamples",
    "multiplier",
    "hc3",
    "h_candidates",
    "r",
    "rho_relative",
    "rho_width",
    "rho_center",
    "rng",
    "n_jobs",
)
# Likewise for `Bootstrap.intervals` and `Bootstrap.plot`.
_INTERVAL_OPTIONS = ("level", "simultaneous", "kind", "studentize")
_KIND_IN_WORDS = {
    "symmetric": "symmetric",
    "equal_tailed": "equal-tailed",
    "clt": "normal approximation",
}


def run(arguments: argparse.Namespace) -> int:
    """Read the data, run the bootstrap, and write its intervals. Return the exit status."""
    flags = vars(arguments)
    interval_options = {name: flags[name] for name in _INTERVAL_OPTIONS}
    # A flag that was left out is not passed on, so that the library's default applies.
    bootstrap_options = {
        name: flags[name] for name in _BOOTSTRAP_OPTIONS if flags[name] is not None
    }

    # These checks need no data, so they come before a read that may be long.
    checked_alpha(**interval_options)
    checked_scheme(arguments.method, arguments.target, arguments.multiplier, arguments.hc3)
    checked_generator(arguments.rng)
    output.require_writable(arguments.output, arguments.plot, data.input_files(arguments))

    training, new_curves, data_notes = data.load_for_flrm(arguments)
    assert training.y is not None
    model = FLRM(training.X, training.y, training.grid)
    bootstrap = model.bootstrap(new_curves, **bootstrap_options, progress=sys.stderr.isatty())
    table = bootstrap.intervals(**interval_options).rename_axis("curve").reset_index()

    say(data_notes)
    say(bootstrap.describe())
    say(_describe_intervals(arguments))
    say("This is the paper's method. On real curves, btsinflrm predict has better coverage.")
    output.emit(table, arguments.format, arguments.output)
    if arguments.plot:
        output.save_figure(bootstrap.plot(**interval_options).figure, arguments.plot)
    return 0


def _describe_intervals(arguments: argparse.Namespace) -> str:
    """A sentence that gives the confidence level and the kind of the intervals."""
    percent = f"{100 * arguments.level:g}%"
    kind = _KIND_IN_WORDS[arguments.kind]
    scaling = "studentised" if arguments.studentize else "not studentised"
    scope = "all at once" if arguments.simultaneous else "each on its own"
    return f"{percent} intervals for that target: {kind}, {scaling}, {scope}."
