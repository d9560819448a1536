"""Telling a script's language, and taking the code out of notebooks and Markdown documents."""

import json
import re
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from btsinflrm.errors import ReadError

Language: TypeAlias = Literal["r", "python"]

MARKDOWN = (".rmd", ".qmd")
NOTEBOOK = ".ipynb"

_LANGUAGE_OF_SUFFIX: dict[str, Language] = {".r": "r", ".py": "python"}
# The first line of a chunk, such as ```{r name, echo=FALSE}. It may be in a list or a quotation.
_CHUNK_START = re.compile(
    r"(?P<indent>[\t >]*)(?P<fence>`{3,})\s*\{(?P<engine>\w+)(?P<options>.*)\}\s*"
)
_FENCE = re.compile(r"[\t >]*(?P<fence>`{3,})(?P<rest>.*)")
# Code within a line of prose: `r 1 + 1` or `{python} 1 + 1`.
_INLINE_CODE = re.compile(r"(?<!`)`(?:(?P<r>r)|\{(?P<python>python)\}) (?P<code>[^`]+)`")
_NOT_RUN_IN_HEADER = re.compile(r"\beval\s*=\s*(FALSE|F|False|false)\b")
_NOT_RUN_IN_CHUNK = re.compile(
    r"^#\s*\|\s*eval\s*[:=]\s*(false|no|F)\b", re.IGNORECASE | re.MULTILINE
)


class Cell(NamedTuple):
    """A piece of code that is run as one."""

    language: str
    name: str  # the file, and in a notebook the cell too
    first_line: int  # of the code, counted within `name`
    code: str


def language_of(path: Path) -> Language | None:
    """The language of a script; None for any other file. A document with both counts as R."""
    if path.is_dir():
        return None
    if is_plain_script(path) or not path.is_file():
        return _LANGUAGE_OF_SUFFIX.get(path.suffix.lower())

    languages = {cell.language for cell in _all_cells(path)}
    if not languages & {"r", "python"}:
        raise ReadError(f"{path}: It has no R or Python code to run.")
    return "r" if "r" in languages else "python"


def is_plain_script(path: Path) -> bool:
    """Whether the file is code from top to bottom."""
    return path.suffix.lower() not in (*MARKDOWN, NOTEBOOK)


def cells_of(path: Path, language: Language) -> list[Cell]:
    """The cells or chunks in one language, less those that are marked not to be run."""
    return [cell for cell in _all_cells(path) if cell.language == language]


def _all_cells(path: Path) -> list[Cell]:
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    if path.suffix.lower() == NOTEBOOK:
        return _notebook_cells(path, text)
    return _markdown_chunks(path.name, text.split("\n"))


def _notebook_cells(path: Path, text: str) -> list[Cell]:
    """A notebook's code cells, which are all in the language of its kernel."""
    try:
        notebook = json.loads(text)
        metadata = notebook.get("metadata", {})
        language = metadata.get("kernelspec", {}).get("language")
        if not language:
            language = metadata.get("language_info", {}).get("name", "python")

        cells = []
        for number, cell in enumerate(notebook["cells"], start=1):
            if cell["cell_type"] == "code":
                name = f"{path.name}, cell {number}"
                code = "".join(cell["source"])
                cells.append(Cell(language.lower(), name, first_line=1, code=code))
        return cells
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ReadError(
            f"{path}: It is not a Jupyter notebook of format 4; save it again."
        ) from None


def _markdown_chunks(name: str, lines: list[str]) -> list[Cell]:
    """The chunks and the inline code of an R Markdown or Quarto document, in order."""
    cells = []
    position = 0
    while position < len(lines):
        line = lines[position]
        line_number = position + 1
        opening = _FENCE.match(line)
        if not opening or "`" in opening["rest"]:  # prose, or backticks that close on this line
            cells += _inline_code(name, line_number, line)
            position += 1
            continue

        end = _closing_fence(lines, position, opening["fence"])
        if chunk := _chunk(name, line_number, header_line=line, body=lines[position + 1 : end]):
            cells.append(chunk)
        position = end + 1
    return cells


def _inline_code(name: str, line_number: int, line: str) -> list[Cell]:
    return [
        Cell(match["r"] or match["python"], name, line_number, match["code"].strip())
        for match in _INLINE_CODE.finditer(line)
    ]


def _closing_fence(lines: list[str], start: int, fence: str) -> int:
    """The position of the line that closes the block at `start`, or else the document's end."""
    for position in range(start + 1, len(lines)):
        if lines[position].strip("\t >").startswith(fence):
            return position
    return len(lines)


def _chunk(name: str, header_number: int, header_line: str, body: list[str]) -> Cell | None:
    """A fenced block as a cell; None if it is only shown, or is marked not to be run."""
    header = _CHUNK_START.fullmatch(header_line)
    if not header:
        return None
    code = "\n".join(line.removeprefix(header["indent"]) for line in body)
    if _NOT_RUN_IN_HEADER.search(header["options"]) or _NOT_RUN_IN_CHUNK.search(code):
        return None
    return Cell(header["engine"].lower(), name, first_line=header_number + 1, code=code)
