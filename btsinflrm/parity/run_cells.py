"""Running a document's Python cells as one program: python -m btsinflrm.parity.run_cells FILE."""

import ast
import linecache
import os
import re
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from btsinflrm.parity.documents import Cell, cells_of

# These change only what a notebook shows, and some of them fail outside one.
_DISPLAY_MAGIC = re.compile(
    r"^(?P<indent>[ \t]*)%(matplotlib|config|autoreload|(re)?load_ext +autoreload|%time)\b.*$",
    re.MULTILINE,
)


def main() -> int:
    """Run in the document's own folder, as Jupyter and Quarto do. Returns the exit status."""
    sys.argv = sys.argv[1:]  # so that the document is the program, with its own arguments
    path = Path(sys.argv[0]).resolve()
    cells = cells_of(path, "python")
    os.chdir(path.parent)
    sys.path[0] = str(path.parent)
    program = _new_main_module()

    sources = [_DISPLAY_MAGIC.sub(_in_place_of_magic, cell.code) for cell in cells]
    if not all(_is_plain_python(source) for source in sources):
        translate = _ipython_translator(program)
        sources = [translate(source) for source in sources]

    for cell, source in zip(cells, sources, strict=True):
        try:
            _run(cell, source, program)
        except Exception as error:
            _print_traceback(error)
            return 1
    return 0


def _new_main_module() -> ModuleType:
    """The cells' namespace. It is __main__, where worker processes look up their functions."""
    program = ModuleType("__main__")
    vars(program)["display"] = print  # which a notebook has without importing it
    sys.modules["__main__"] = program
    return program


def _in_place_of_magic(magic: re.Match[str]) -> str:
    # An indented one may be a block's only statement. Others may stand above a cell magic.
    indent = magic["indent"]
    return f"{indent}pass" if indent else ""


def _print_traceback(error: Exception) -> None:
    """Show an error as the document's own, without the frames of this file."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    traceback.print_exception(type(error), error, frames)


def _run(cell: Cell, source: str, program: ModuleType) -> None:
    """Run one cell's `source`, so that errors and recorded calls name the document's lines."""
    # Blank lines in front make Python's line numbers those of the document.
    padding = "\n" * (cell.first_line - 1)
    if not os.path.exists(cell.name):  # a notebook's cell has no file to show its lines from
        lines = cell.code.splitlines(keepends=True)
        linecache.cache[cell.name] = (len(cell.code), None, lines, cell.name)
    exec(compile(padding + source, cell.name, "exec"), vars(program))


def _is_plain_python(source: str) -> bool:
    try:
        ast.parse(source)
    except SyntaxError:
        return False
    return True


def _ipython_translator(program: ModuleType) -> Callable[[str], str]:
    """A function that turns magics and shell commands into calls of IPython."""
    try:
        from IPython.core.interactiveshell import InteractiveShell
        from traitlets.config import Config
    except ImportError:
        sys.exit("A cell is not plain Python. For IPython's % and ! commands, pip install ipython.")
    no_history = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(user_module=program, config=no_history)
    transform_cell: Callable[[str], str] = shell.transform_cell

    def translate(source: str) -> str:
        if _is_plain_python(source):
            return source
        leading_blank_lines = len(source) - len(source.lstrip("\n"))  # which IPython drops
        return "\n" * leading_blank_lines + transform_cell(source)

    return translate


if __name__ == "__main__":
    sys.exit(main())
