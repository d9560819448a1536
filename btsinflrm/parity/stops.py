"""Calls that end in an error, on one side or on both."""

from btsinflrm.errors import RandomKindError
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.replay import r_parameters, run_port
from btsinflrm.parity.report import OUTCOME, FieldReport, Report, title_of

# What the port raises for input that it refuses.
REFUSALS = (ValueError, TypeError)


def judge_stopped_call(call: RecordedCall) -> Report | str:
    """Try in the port a call that stopped in R. Unless it stops too, nothing can be compared."""
    required = [p.name for p in r_parameters(call.function) if p.default is p.empty]
    if absent := [name for name in required if name not in call.arguments]:
        return f"R {call.what_it_did} with no value for {absent[0]}, so the port was not tried."
    try:
        run_port(call.function, call.arguments, call.seed)
    except RandomKindError as error:  # which says nothing of what stopped R
        return f"R {call.what_it_did}. {error}"
    except REFUSALS as error:
        note = f"R {call.what_it_did}. The port {stopped_with(error)}"
        return Report(title_of(call.function), (FieldReport(OUTCOME, "agree", note=note),))
    return f"R {call.what_it_did}. The port returned numbers, with nothing to compare them with."


def stopped_with(error: Exception) -> str:
    """The end of a sentence about the side that raised `error`."""
    return f"stopped ({type(error).__name__}: {str(error).rstrip('.')})"
