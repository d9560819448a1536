"""Telling a script's language, and taking the code out of notebooks and Markdown documents."""

import json
import re
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from btsinflrm.errors import ReadError

Language: TypeAlias = Literal["r", "python"]

MARKDOWN = (".rmd", ".qmd")
NOTEBOOK = ".ipynb"

_PLAIN: dict[str, Language] = {".r": "r", ".py": "python"}
_CHUNK_START = re.compile(
    r"(?P<indent>[\t >]*)(?P<fence>`{3,})\s*\{(?P<engine>\w+)(?P<options>.*)\}\s*"
)
_FENCE = re.compile(r"[\t >]*(`{3,})")
_INLINE = re.compile(r"(?<!`)`(?:(r)|\{(python)\}) ([^`]+)`")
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
    suffix = path.suffix.lower()
    if suffix not in (*MARKDOWN, NOTEBOOK) or not path.is_file():
        return None if path.is_dir() else _PLAIN.get(suffix)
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
    try:
        notebook = json.loads(text)
        metadata = notebook.get("metadata", {})
        language = metadata.get("kernelspec", {}).get("language")
        language = language or metadata.get("language_info", {}).get("name", "python")
        return [
            Cell(language.lower(), f"{path.name}, cell {number}", 1, "".join(cell["source"]))
            for number, cell in enumerate(notebook["cells"], 1)
            if cell["cell_type"] == "code"
        ]
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ReadError(
            f"{path}: It is not a Jupyter notebook of format 4; save it again."
        ) from None


def _markdown_chunks(name: str, lines: list[str]) -> list[Cell]:
    chunks, position = [], 0
    while position < len(lines):
        opening = _FENCE.match(lines[position])
        if not opening or "`" in lines[position][opening.end() :]:  # prose, or code within a line
            for r, python, code in _INLINE.findall(lines[position]):
                chunks.append(Cell(r or python, name, position + 1, code.strip()))
            position += 1
            continue
        end = position + 1
        while end < len(lines) and not lines[end].strip("\t >").startswith(opening[1]):
            end += 1
        if header := _CHUNK_START.fullmatch(lines[position]):
            body = [line.removeprefix(header["indent"]) for line in lines[position + 1 : end]]
            code = "\n".join(body)
            if not (_NOT_RUN_IN_HEADER.search(header["options"]) or _NOT_RUN_IN_CHUNK.search(code)):
                chunks.append(Cell(header["engine"].lower(), name, position + 2, code))
        position = end + 1
    return chunks
