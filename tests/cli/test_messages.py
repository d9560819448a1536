"""Options in messages become flags, and users' text stays as it is."""

from pathlib import Path

import pytest

from btsinflrm.cli import messages
from btsinflrm.cli.messages import as_flags, keep_verbatim


@pytest.fixture(autouse=True)
def _nothing_known(monkeypatch):
    monkeypatch.setattr(messages, "_verbatim_texts", set())


@pytest.mark.parametrize(
    ("python", "command"),
    [
        ('Give missing="drop".', "Give --missing drop."),
        ("Give id=, time= and value=.", "Give --id, --time and --value."),
        ('Give na="<16" (or header=False).', "Give --na '<16' (or --no-header)."),
        ('Give curves="-5:5".', "Give --curves=-5:5."),
        ("Give subject='my id'.", "Give --subject 'my id'."),
        ("The curves' id needs id=, as R's does.", "The curves' id needs --id, as R's does."),
        ("No 'a time= b' for time=.", "No 'a time= b' for --time."),
        ("n_resamples must be positive.", "--resamples must be positive."),
    ],
)
def test_options_become_flags(python, command):
    assert as_flags(python) == command


@pytest.mark.parametrize(
    "text", ["time=3", "a id= b", 'x missing="drop" y', "it's n_jobs here", "'\" header=False \\"]
)
def test_quoted_text_is_never_rewritten(text):
    assert as_flags(f"Cell {text!r} needs na=.") == f"Cell {text!r} needs --na."


@pytest.mark.parametrize("name", ["time=3.csv", "my id= 3.csv", "n_jobs", "'a.csv", "a groups= b"])
def test_a_path_is_never_rewritten(name):
    path = Path("my table= folder") / name
    keep_verbatim([None, 3, [path], "time"])
    for shown in (path, name):
        assert as_flags(f"{shown}: Give time= for 'x'.") == f"{shown}: Give --time for 'x'."
