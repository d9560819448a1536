"""Running a script unedited, with its calls recorded. What it prints goes to standard error."""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from btsinflrm.mirror.recording import FOLDER_VARIABLE
from btsinflrm.parity import documents, rscript
from btsinflrm.parity.installation import rscript as find_rscript
from btsinflrm.parity.runs import Run, read_python_run, read_r_run
from btsinflrm.parity.watching import Recording, run_watched

_KNITTER = Path(__file__).with_name("knit.R")


def checked_words(words: Sequence[str], argument: str) -> list[str]:
    """A script's command-line arguments. One string would be taken apart letter by letter."""
    if isinstance(words, str | os.PathLike):
        raise TypeError(f'{argument} must be a list of words, such as ["100", "wild"].')
    return [str(word) for word in words]


def run_r(script: Path, arguments: Sequence[str], folder: Path, progress: bool) -> Run:
    """Run an R script or document with Rscript, and save its calls in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    earlier_files = frozenset(folder.iterdir())
    with tempfile.TemporaryDirectory() as scratch:
        words, settings, working_folder = _r_command(script, Path(scratch))
        recording = Recording("R", rscript.recorder_variables(folder), "BTSINFLRM_CALLS")
        command = [find_rscript(), *words, *arguments]
        status, doubts = run_watched(command, recording, settings, working_folder)

    logs = sorted(set(folder.glob("process_*.txt")) - earlier_files)
    if logs:  # so that a folder which is kept tells the same later
        with logs[0].open("a", encoding="utf-8") as log:
            log.writelines(f"doubt\t{doubt}\n" for doubt in doubts)
    run = read_r_run(folder, str(script), progress, earlier_files)
    if not logs:
        run.doubts = [*doubts, "R did not start the recorder, so no call was seen."]
    if status and not run.entries:
        # Only now, since a script may itself tell R where the package is.
        rscript.require_original()
    return run


def run_python(script: Path, arguments: Sequence[str], folder: Path, progress: bool) -> Run:
    """Run a Python script or document with this interpreter, and save its calls in `folder`."""
    runner = [] if documents.is_plain_script(script) else ["-m", "btsinflrm.parity.run_cells"]
    command = [sys.executable, *runner, _as_word(script), *arguments]
    recording = Recording("Python", {FOLDER_VARIABLE: str(folder)}, FOLDER_VARIABLE)
    # Without a screen's backend, plt.show() does not wait for someone to close a window.
    _, doubts = run_watched(command, recording, {"MPLBACKEND": "Agg"}, None)
    run = read_python_run(folder, str(script), progress)
    run.doubts += doubts
    return run


def _r_command(script: Path, scratch: Path) -> tuple[list[str], dict[str, str], Path | None]:
    """Rscript's arguments, the variables that tell the recorder of the code, and where to run."""
    if documents.is_plain_script(script):
        return [_as_word(script)], {"BTSINFLRM_SCRIPT": str(script.resolve())}, None
    code = _write_r_code(script, scratch)
    variables = {"BTSINFLRM_SCRIPT": str(code)}
    if script.suffix.lower() == documents.NOTEBOOK:
        return [str(code)], variables, script.parent
    variables |= {"BTSINFLRM_DOCUMENT": str(script.resolve()), "BTSINFLRM_KNIT": str(_KNITTER)}
    return ["-e", "source(Sys.getenv('BTSINFLRM_KNIT'))"], variables, None  # knitr changes folder


def _write_r_code(document: Path, scratch: Path) -> Path:
    """A document's R code as a script, and beside it the place that each line comes from."""
    lines, places = [], []
    for cell in documents.cells_of(document, "r"):
        for number, line in enumerate(cell.code.split("\n"), cell.first_line):
            # knitr's reference to another chunk is not R.
            lines.append("" if line.lstrip().startswith("<<") else line)
            places.append(f"{cell.name}, line {number}")
    code = scratch / "code.R"
    code.write_text("\n".join(lines) + "\n", encoding="utf-8")
    code.with_name("code.R.places").write_text("\n".join(places) + "\n", encoding="utf-8")
    return code


def _as_word(script: Path) -> str:
    """A path that no interpreter takes for an option."""
    return os.path.join(os.curdir, script) if str(script).startswith("-") else str(script)
