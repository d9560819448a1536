"""Making users' labels safe to show in a terminal, a figure or a web page."""

import re

_UNPRINTABLE = re.compile(
    "["
    "\x00-\x08\x0b-\x1f\x7f-\x9f"  # control codes but tab and newline, which can steer a terminal
    "\u202a-\u202e\u2066-\u2069"  # changes of writing direction, which reorder the text around them
    "\ufffe\uffff"  # not allowed in XML, like most control codes
    "]"
)


def printable(text: str) -> str:
    """Replace each character that could disturb the display with a question mark."""
    return _UNPRINTABLE.sub("?", text)
