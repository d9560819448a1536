"""The report on several calls, laid out for a terminal."""

import textwrap
from collections.abc import Iterator

import pandas as pd

from btsinflrm._text import printable
from btsinflrm.parity.outline import Outline

_WIDTH = 100
_HEADING_WIDTH = 14


def render(outline: Outline) -> str:
    """The summary first. The verdict ends it too, since that is what stays on the screen."""
    sections = [
        [f"Verdict: {outline.verdict}", *map(_paragraph, outline.summary)],
        list(_partings(outline)),
        _section("Not compared", [_paragraph(remark) for remark in outline.remarks]),
        _section("Calls by line", _table(outline.lines_table)),
        list(_departures(outline)),
        [f"Overall verdict: {outline.conclusion}"],
    ]
    return printable("\n\n".join("\n".join(lines) for lines in sections if lines))


def _partings(outline: Outline) -> Iterator[str]:
    for number, parting in enumerate(outline.partings):
        yield "\nAnother difference" if number else "The first difference"
        for heading, text in outline.account_of(parting):
            yield _paragraph(text, f"  {heading:<{_HEADING_WIDTH}}")
    if outline.further_differences:
        yield "\n" + _paragraph(outline.further_differences, "")


def _departures(outline: Outline) -> Iterator[str]:
    if outline.departures:
        yield "R's departures from the method"
        yield _paragraph(outline.departures_explained)
        yield from _table(outline.departures_table)
        if outline.verdict != "differ":  # until then, the difference is what matters
            yield from map(_paragraph, outline.departures_in_detail)


def _section(heading: str, lines: list[str]) -> list[str]:
    return [heading, *lines] if lines else []


def _paragraph(text: str, start: str = "  ") -> str:
    """Wrapped, with later lines set in far enough to tell where the next paragraph begins."""
    indent = " " * (4 if start == "  " else len(start))
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=start,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table(table: pd.DataFrame) -> list[str]:
    if table.empty:
        return []
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
