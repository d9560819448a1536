"""btsinflrm intervals."""

import argparse
import sys

from btsinflrm.cli import data, output
from btsinflrm.cli.messages import say
from btsinflrm.paper.flrm import FLRM
from btsinflrm.paper.options import checked_alpha, checked_generator, checked_scheme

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


def run(arguments: argparse.Namespace) -> int:
    shape = {
        name: getattr(arguments, name) for name in ("level", "simultaneous", "kind", "studentize")
    }
    checked_alpha(**shape)  # these need no data, so they are refused before a long read
    checked_scheme(arguments.method, arguments.target, arguments.multiplier, arguments.hc3)
    checked_generator(arguments.rng)
    output.require_writable(arguments.output, arguments.plot, data.input_files(arguments))

    own, new, understood = data.load_for_flrm(arguments)
    given = {
        name: value
        for name in _BOOTSTRAP_OPTIONS
        if (value := getattr(arguments, name)) is not None
    }
    model = FLRM(own.X, own.y, own.grid)
    boot = model.bootstrap(new, **given, progress=sys.stderr.isatty())
    table = boot.intervals(**shape).rename_axis("curve").reset_index()
    kind = "normal approximation" if arguments.kind == "clt" else arguments.kind.replace("_", "-")
    scope = "all at once" if arguments.simultaneous else "each on its own"
    say(
        f"{understood}\n{boot.describe()}\n{100 * arguments.level:g}% intervals for that target: "
        f"{kind}, {'' if arguments.studentize else 'not '}studentised, {scope}.\n"
        "This is the paper's method. On real curves, btsinflrm predict covers better."
    )
    output.emit(table, arguments.format, arguments.output)
    if arguments.plot:
        output.save_figure(boot.plot(**shape).figure, arguments.plot)
    return 0
