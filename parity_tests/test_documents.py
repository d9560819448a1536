"""Notebooks and Markdown documents in place of scripts, and scripts that take arguments."""

import json
from pathlib import Path

import pytest

from btsinflrm import ReadError, parity
from btsinflrm.cli import main
from btsinflrm.parity.documents import cells_of, language_of
from parity_tests.reading_reports import text_of

R_CODE = "set.seed(1); BTSinFLRM::Xsim(3, 1:2, diag(2))"
IMPORTS = "import sys; from btsinflrm import *"
PYTHON_CODE = "set_seed(1); Xsim(3, [1, 2], [[1, 0], [0, 1]])"

QUARTO = f"""---
title: Both languages
---

````markdown
```{{r}}
stop("only shown")
```
````

```{{r}}
#| eval: false
stop("not run")
```

```{{r}}
{R_CODE}
```

```{{r}}
#| error: true
{R_CODE}  # the same call, at another line
stop("allowed")
```

- A list item, with `code` in it.

  ```{{python}}
  {IMPORTS}
  {PYTHON_CODE}
  ```

```{{python}}
#| eval: false
raise SystemExit(1)
```

```{{python}}
{PYTHON_CODE}
```
"""


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_notebook(path, language, *sources):
    cells = [{"cell_type": "markdown", "source": ["# A title"]}]
    cells += [{"cell_type": "code", "source": text.splitlines(keepends=True)} for text in sources]
    metadata = {"kernelspec": {"language": language}}
    Path(path).write_text(json.dumps({"cells": cells, "metadata": metadata, "nbformat": 4}))


def test_only_chunks_that_run_are_taken_and_they_keep_their_lines():
    Path("a.qmd").write_bytes(QUARTO.replace("\n", "\r\n").encode("utf-8-sig"))
    assert [cell.first_line for cell in cells_of(Path("a.qmd"), "r")] == [17, 21]
    first, second = cells_of(Path("a.qmd"), "python")
    assert (first.code, second.first_line) == (f"{IMPORTS}\n{PYTHON_CODE}", 39)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.Rmd", "Prose alone.", "no R or Python code"),
        ("a.ipynb", "[1]", "not a Jupyter notebook"),
    ],
)
def test_a_document_without_code_is_refused(name, text, message):
    Path(name).write_text(text)
    with pytest.raises(ReadError, match=message):
        language_of(Path(name))


@pytest.mark.live_r
def test_a_document_with_both_languages_is_checked_against_itself(stand_in, tmp_path):
    shown_only = QUARTO[QUARTO.index("````") : QUARTO.rindex("````") + 4]  # which knitr would run
    Path("a.qmd").write_text(QUARTO.replace(shown_only, "\n" * shown_only.count("\n")))
    assert main(["verify", "a.qmd", "a.qmd", "--output", "out.json"]) == 0
    sites = [call["site"] for call in json.loads(Path("out.json").read_text())["calls"]]
    assert [(site["r_place"], site["python_place"]) for site in sites] == [
        ("a.qmd, line 17", "a.qmd, line 30"),
        ("a.qmd, line 22", "a.qmd, line 39"),
    ]
    assert {path.name for path in tmp_path.iterdir()} == {"a.qmd", "out.json"}


@pytest.mark.live_r
def test_inline_code_runs_on_both_sides(stand_in):
    Path("a.Rmd").write_text(f"```{{r}}\n1\n```\nIt is `r {R_CODE}`.\n")
    Path("b.qmd").write_text(f"```{{python}}\n{IMPORTS}\n```\nIt is `{{python}} {PYTHON_CODE}`.\n")
    outcome = parity.check_scripts("a.Rmd", "b.qmd")
    assert outcome.agrees
    assert (outcome.sites[0].r_place, outcome.sites[0].python_place) == (
        "a.Rmd, line 4",
        "b.qmd, line 4",
    )


@pytest.mark.live_r
def test_an_error_in_a_chunk_stops_the_document(stand_in):
    Path("a.Rmd").write_text(f"```{{r}}\n{R_CODE}\nstop('oh')\n```\n")
    assert parity.check_all("a.Rmd").conclusion == "incomplete (calls: 1 agree)"


@pytest.mark.live_r
def test_notebooks_run_in_their_own_folder_with_their_magics(stand_in):
    Path("inner").mkdir()
    Path("inner/beside.txt").touch()
    write_notebook("inner/r.ipynb", "R", "stopifnot(file.exists('beside.txt'))", f"\n{R_CODE}")
    magics = "%matplotlib inline\nfiles = !ls\nassert 'beside.txt' in files"
    cells = magics, IMPORTS, f"\n\n%time {PYTHON_CODE}", "Xsim?", "%%capture out\n1", "out.show()"
    write_notebook("inner/p.ipynb", "python", *cells)
    outcome = parity.check_scripts("inner/r.ipynb", "inner/p.ipynb")
    assert outcome.agrees, outcome
    (site,) = outcome.sites
    assert (site.r_place, site.python_place) == (
        "r.ipynb, cell 3, line 2",
        "p.ipynb, cell 4, line 3",
    )


@pytest.mark.live_r
def test_a_notebook_that_fails_shows_its_cell(stand_in, capfd):
    Path("a.R").write_text(R_CODE)
    write_notebook("p.ipynb", "python", IMPORTS, PYTHON_CODE, "1 / 0")
    outcome = parity.check_scripts("a.R", "p.ipynb")
    assert (outcome.verdict, "Python stopped" in text_of(outcome)) == ("incomplete", True)
    assert '"p.ipynb, cell 4", line 1' in capfd.readouterr().err


@pytest.mark.live_r
@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--args", "4 'a b'"], 0),
        (["--args", "4 'a b'", "--python-args", "5 'a b'"], 1),
        (["--r-args", "5 'a b'", "--python-args", "5 'a b'"], 0),
    ],
)
def test_scripts_take_arguments(options, status, stand_in):
    r_code = R_CODE.replace("(3,", "(as.integer(commandArgs(TRUE)[1]),")
    Path("a.R").write_text(f"stopifnot(commandArgs(TRUE)[2] == 'a b'); {r_code}")
    Path("a.py").write_text(f"{IMPORTS}\n{PYTHON_CODE.replace('(3,', '(int(sys.argv[1]),')}")
    assert main(["verify", "a.py", "a.R", *options]) == status


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.py", "is a Python script. It is checked against one R script"),
        ("a.R a.R a.py", "is a Python script"),
        ("a.py a.py", "with R code to run"),
        ("a.R a.py 100", "arguments go in --args"),
        ("a.R absent.py", "Cannot open"),
        ("a.R --python-args 1", "--python-args is for a Python script"),
        (". a.py --r-args 1", "--r-args is for an R script"),
        (". a.py --keep calls", "--keep is for the calls of an R script"),
        ("a.R a.py --keep .", "is not empty"),
    ],
)
def test_a_command_that_makes_no_sense_runs_nothing(words, message, capsys):
    Path("a.R").write_text("file.create('ran')")
    Path("a.py").write_text("open('ran', 'w')")
    assert main(["verify", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert not Path("ran").exists()


def test_one_string_is_not_taken_for_a_list_of_arguments():
    Path("a.py").touch()
    with pytest.raises(TypeError, match="args must be a list of words"):
        parity.check_scripts(".", "a.py", args="100 wild")
