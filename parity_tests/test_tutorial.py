"""The tutorial's steps print what its page shows."""

import shlex
import shutil
from pathlib import Path

import pytest

from btsinflrm.cli import main
from parity_tests.script_pairs import RECORDED, tutorial_blocks


@pytest.mark.parametrize(
    "r_side", ["recorded", pytest.param("live", marks=pytest.mark.live_original)]
)
def test_the_tutorial(r_side, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if r_side == "live":
        Path("simulation.R").write_text(tutorial_blocks("r")[0])
    else:  # under the script's name, so that the report reads the same
        shutil.copytree(RECORDED / "tutorial", "simulation.R")
    lines = "".join(tutorial_blocks("console")).splitlines()
    check, keep, check_kept = (shlex.split(line)[2:] for line in lines)
    with_mistake, mended = tutorial_blocks("text")

    (translation,) = tutorial_blocks("python")
    Path("simulation.py").write_text(translation)
    assert main(check) == 1
    assert capsys.readouterr().out.startswith(with_mistake)

    wrong, right = (line[1:] for line in tutorial_blocks("diff")[0].splitlines())
    Path("simulation.py").write_text(translation.replace(wrong, right))
    assert main(check) == 0
    assert capsys.readouterr().out == mended
    if r_side == "live":
        assert (main(keep), main(check_kept)) == (0, 0)
