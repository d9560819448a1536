"""Renew the examples' pictures and printed output: python executed_pages.py DATA_FOLDER"""

import argparse
import contextlib
import io
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent.parent
PAGES = {"fuel-spectra.md": "fuelSubset.RData", "liver-visits.md": "pbc.rda"}
# A block of Python, and the block of its output if one follows
_BLOCK = re.compile(r"```python\n(.*?)```\n(?:\n```text\n.*?```\n)?", re.DOTALL)


def execute(page: str, data_folder: Path, figure_folder: Path) -> tuple[str, dict[str, Any]]:
    """Run a page's code. Return its text with the output renewed, and the code's variables."""
    variables: dict[str, Any] = {}

    def with_output(block: re.Match[str]) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(block[1], page, "exec"), variables)
        output = "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())
        return f"```python\n{block[1]}```\n" + (f"\n```text\n{output}```\n" if output else "")

    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(data_folder / PAGES[page], scratch)
        with contextlib.chdir(scratch):
            text = _BLOCK.sub(with_output, (DOCS / page).read_text(encoding="utf-8"))
        plt.close("all")
        for picture in Path(scratch).glob("*.png"):
            shutil.copy(picture, figure_folder)
    return text, variables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for page in PAGES:
        text, _ = execute(page, folder, DOCS / "figures")
        (DOCS / page).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
