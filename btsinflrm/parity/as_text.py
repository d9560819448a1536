"""The report on several calls, laid out for a terminal."""

import textwrap

import pandas as pd

from btsinflrm._text import printable
from btsinflrm.parity.outline import Outline

_WIDTH = 100
_HEADING_WIDTH = 14
_INDENT = "  "


def render(outline: Outline) -> str:
    """The whole report. The verdict also ends it, since that is what stays on the screen."""
    sections = [
        _section(f"Verdict: {outline.verdict}", _paragraphs(outline.summary)),
        _partings(outline),
        _section("Not compared", _paragraphs(outline.remarks)),
        _section("Calls by line", _table(outline.lines_table)),
        _section("R's departures from the method", _departures(outline)),
        f"Overall verdict: {outline.conclusion}",
    ]
    return printable("\n\n".join(section for section in sections if section))


def _section(heading: str, lines: list[str]) -> str:
    """Lines under their heading; nothing if there are no lines."""
    return "\n".join([heading, *lines]) if lines else ""


def _partings(outline: Outline) -> str:
    """A section for each place where the scripts part, with its headings in the margin."""
    sections = []
    for number, parting in enumerate(outline.partings, start=1):
        lines = []
        for heading, text in outline.account_of(parting):
            margin = _INDENT + heading.ljust(_HEADING_WIDTH)
            lines.append(_wrapped(text, first_indent=margin, later_indent=" " * len(margin)))
        title = "The first difference" if number == 1 else "Another difference"
        sections.append(_section(title, lines))
    if outline.further_differences:
        sections.append(_wrapped(outline.further_differences, first_indent="", later_indent=""))
    return "\n\n".join(sections)


def _departures(outline: Outline) -> list[str]:
    if not outline.departures:
        return []
    lines = _paragraphs([outline.departures_explained]) + _table(outline.departures_table)
    if outline.verdict != "differ":  # while the scripts differ, that is what matters
        lines += _paragraphs(outline.departures_in_detail)
    return lines


def _paragraphs(texts: list[str]) -> list[str]:
    """Later lines are set in further, which shows where the next paragraph begins."""
    return [_wrapped(text, first_indent=_INDENT, later_indent=2 * _INDENT) for text in texts]


def _wrapped(text: str, *, first_indent: str, later_indent: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table(table: pd.DataFrame) -> list[str]:
    """A table of text, with its columns aligned on the left."""
    if table.empty:
        return []
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(len(text) for text in column) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [text.ljust(width) for text, width in zip(row, widths, strict=True)]
        lines.append((_INDENT + "  ".join(cells)).rstrip())
    return lines
