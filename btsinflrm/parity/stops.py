"""Repeating one of R's calls in the port, when either side may stop with an error."""

from btsinflrm.errors import RandomKindError
from btsinflrm.mirror.recording import NotNumbers
from btsinflrm.parity.call_report import OUTCOME, FieldReport, Report, title_of
from btsinflrm.parity.calls import RecordedCall
from btsinflrm.parity.replay import judge, run_port
from btsinflrm.parity.signatures import r_parameters

# What the port raises for input that it refuses.
REFUSALS = (ValueError, TypeError)


def repeat_in_port(call: RecordedCall) -> Report | str:
    """A report if both sides give numbers or both stop. Otherwise, why nothing can be compared."""
    what_r_did = f"R {call.what_it_did}."
    if reason := why_not_repeatable(call):
        return f"{what_r_did} The port was not tried, since {reason}."

    try:
        python_output = run_port(call.function, call.arguments, call.seed)
    except RandomKindError as error:  # which is about R's generator, and no refusal of the call
        return f"{what_r_did} {error}" if call.output is None else str(error)
    except REFUSALS as error:
        message = f"{type(error).__name__}: {str(error).rstrip('.')}"
        what_both_did = f"{what_r_did} The port stopped ({message})"
        if call.output is not None:
            return f"{what_both_did}."
        return Report(title_of(call.function), (FieldReport(OUTCOME, "agree", note=what_both_did),))

    if call.output is None:
        return f"{what_r_did} The port returned numbers, with nothing to compare them with."
    return judge(call.function, call.arguments, python_output, call.output, call.seed)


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
