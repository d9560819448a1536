"""Public signatures can be read, and the types of options list the values that are accepted."""

import inspect
from typing import get_args

import pytest

import btsinflrm as bts
from btsinflrm import _options
from btsinflrm.engine.truncation.roots import KINDS
from btsinflrm.engine.truncation.schemes import METHODS
from btsinflrm.engine.truncation.significance import STATISTICS
from btsinflrm.engine.truncation.targets import TARGETS
from btsinflrm.mirror import bootstraps
from btsinflrm.paper.options import MULTIPLIERS
from btsinflrm.study import PRESETS


def public_functions():
    """The package's functions, and the methods of its classes."""
    functions = []
    for name in bts.__all__:
        member = getattr(bts, name)
        if inspect.isfunction(member):
            functions.append(member)
        elif inspect.isclass(member):
            functions.extend(filter(inspect.isfunction, vars(member).values()))
    return functions


@pytest.mark.parametrize(
    ("option_type", "accepted"),
    [
        (_options.Method, METHODS),
        (_options.PaperTarget, TARGETS),
        (_options.Multiplier, MULTIPLIERS),
        (_options.RMultiplier, bootstraps.MULTIPLIERS),
        (_options.Kind, KINDS),
        (_options.Statistic, STATISTICS),
        (_options.Preset, PRESETS),
    ],
)
def test_the_types_of_options_list_what_is_accepted(option_type, accepted):
    assert set(get_args(option_type)) == set(accepted)


def test_signatures_can_be_read():
    functions = public_functions()
    assert len(functions) > 50

    # Without postponed annotations, ArrayLike is spelled out over several lines.
    spelled_out = [
        function.__qualname__
        for function in functions
        if "numpy._typing" in str(inspect.signature(function))
    ]
    assert spelled_out == []
    assert len(str(inspect.signature(bts.WBinFLRM))) < 450
