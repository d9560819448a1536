"""Running a script unedited, with its calls recorded. What it prints goes to standard error."""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from btsinflrm.mirror.recording import FOLDER_VARIABLE
from btsinflrm.parity import documents, logs, rscript
from btsinflrm.parity.installation import find_rscript
from btsinflrm.parity.runs import Run, read_python_run, read_r_run
from btsinflrm.parity.watching import Command, Recording, run_watched

_KNITTER = Path(__file__).with_name("knit.R")


def checked_arguments(arguments: Sequence[str], name: str) -> list[str]:
    """A script's command-line arguments. One string would be taken apart letter by letter."""
    if isinstance(arguments, str | os.PathLike):
        raise TypeError(f'{name} must be a list of words, such as ["100", "wild"].')
    return [str(argument) for argument in arguments]


def run_r(script: Path, arguments: Sequence[str], folder: Path, progress: bool) -> Run:
    """Run an R script or document with Rscript, and save its calls in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    earlier_files = frozenset(folder.iterdir())
    recording = Recording(
        language="R",
        variables=rscript.recorder_variables(folder),
        folder_variable=rscript.R_FOLDER_VARIABLE,
    )
    with tempfile.TemporaryDirectory() as scratch:
        status, doubts = run_watched(_r_command(script, arguments, Path(scratch)), recording)

    log_files = sorted(set(folder.glob(logs.LOG_PATTERN)) - earlier_files)
    if log_files:
        logs.append_doubts(log_files[0], doubts)
    run = read_r_run(folder, str(script), progress, skipped=earlier_files)
    if not log_files:
        run.doubts = [*doubts, "R did not start the recorder, so no call was seen."]

    if status != 0 and not run.entries:
        # Checked only now, since a script may itself tell R where the package is.
        rscript.require_original()
    return run


def run_python(script: Path, arguments: Sequence[str], folder: Path, progress: bool) -> Run:
    """Run a Python script or document with this interpreter, and save its calls in `folder`."""
    runner = [] if documents.is_plain_script(script) else ["-m", "btsinflrm.parity.run_cells"]
    command = Command(
        words=[sys.executable, *runner, _as_word(script), *arguments],
        # Without a screen's backend, plt.show() does not wait for someone to close a window.
        variables={"MPLBACKEND": "Agg"},
    )
    recording = Recording(
        language="Python",
        variables={FOLDER_VARIABLE: str(folder)},
        folder_variable=FOLDER_VARIABLE,
    )
    _, doubts = run_watched(command, recording)
    run = read_python_run(folder, str(script), progress)
    run.doubts += doubts
    return run


def _r_command(script: Path, arguments: Sequence[str], scratch: Path) -> Command:
    """How to run a script, a notebook or a Markdown document.

    BTSINFLRM_SCRIPT names the code in which the recorder looks up the line of each call.
    """
    if documents.is_plain_script(script):
        return Command(
            words=[find_rscript(), _as_word(script), *arguments],
            variables={"BTSINFLRM_SCRIPT": str(script.resolve())},
        )

    code_file = _write_r_code(script, scratch)
    if script.suffix.lower() == documents.NOTEBOOK:
        return Command(
            words=[find_rscript(), str(code_file), *arguments],
            variables={"BTSINFLRM_SCRIPT": str(code_file)},
            working_folder=script.parent,
        )

    # knitr moves to the document's folder by itself.
    return Command(
        words=[find_rscript(), "-e", "source(Sys.getenv('BTSINFLRM_KNIT'))", *arguments],
        variables={
            "BTSINFLRM_SCRIPT": str(code_file),
            "BTSINFLRM_DOCUMENT": str(script.resolve()),
            "BTSINFLRM_KNIT": str(_KNITTER),
        },
    )


def _write_r_code(document: Path, scratch: Path) -> Path:
    """A document's R code as a script, and beside it the place that each line comes from."""
    lines = []
    places = []
    for cell in documents.cells_of(document, "r"):
        for number, line in enumerate(cell.code.split("\n"), start=cell.first_line):
            is_chunk_reference = line.lstrip().startswith("<<")  # knitr's, and not R code
            lines.append("" if is_chunk_reference else line)
            places.append(f"{cell.name}, line {number}")

    code_file = scratch / "code.R"
    code_file.write_text("\n".join(lines) + "\n", encoding="utf-8")
    places_file = scratch / "code.R.places"
    places_file.write_text("\n".join(places) + "\n", encoding="utf-8")
    return code_file


def _as_word(script: Path) -> str:
    """The script's path, written so that no interpreter takes it for an option."""
    if str(script).startswith("-"):
        return os.path.join(os.curdir, script)
    return str(script)
