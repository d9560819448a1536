"""Calls that end in an error, on one side or on both."""

from btsinflrm.errors import RandomKindError
from btsinflrm.mirror.recording import NotNumbers
from btsinflrm.parity.call_report import OUTCOME, FieldReport, Report, title_of
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.replay import r_parameters, run_port

# What the port raises for input that it refuses.
REFUSALS = (ValueError, TypeError)


def judge_stopped_call(call: RecordedCall) -> Report | str:
    """Try in the port a call that stopped in R. Unless it stops too, nothing can be compared."""
    if reason := why_not_repeatable(call):
        return f"R {call.what_it_did}. The port was not tried, since {reason}."
    try:
        run_port(call.function, call.arguments, call.seed)
    except RandomKindError as error:  # which says nothing of what stopped R
        return f"R {call.what_it_did}. {error}"
    except REFUSALS as error:
        note = f"R {call.what_it_did}. The port {stopped_with(error)}"
        return Report(title_of(call.function), (FieldReport(OUTCOME, "agree", note=note),))
    return f"R {call.what_it_did}. The port returned numbers, with nothing to compare them with."


def why_not_repeatable(call: RecordedCall) -> str:
    """What keeps one of R's calls from being known well enough to repeat it, if anything."""
    if call.output is None and not call.error:
        return "what R would have done is not known"
    for parameter in r_parameters(call.function):
        value = call.arguments.get(parameter.name, parameter.default)
        if value is parameter.empty:
            return f"R got no value for {parameter.name}"
        if isinstance(value, NotNumbers):
            return f"{parameter.name} is {value}"
    return ""


def stopped_with(error: Exception) -> str:
    """The end of a sentence about the side that raised `error`."""
    return f"stopped ({type(error).__name__}: {str(error).rstrip('.')})"
