"""No change breaks a program that was written for a release. tools/surface.py records one."""

import argparse
import json
from dataclasses import dataclass
from functools import cached_property

import pytest

from tools.compatibility import breaks, signature_breaks
from tools.surface import SURFACES, as_json, commands_of, current_surface, names_of

RELEASES = sorted(file.stem for file in SURFACES.glob("*.json"))

# The parser now leaves these unset, and the command then applies the default that it always had.
HARMLESS = {
    "btsinflrm intervals: --missing had the default 'raise', and has None",
    "btsinflrm verify: --missing had the default 'raise', and has None",
    "btsinflrm study: --replicates had the default 1000, and has None",
}


def recorded(release):
    return json.loads((SURFACES / f"{release}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("release", RELEASES)
def test_programs_for_a_release_still_work(release):
    problems = [
        text for text in breaks(recorded(release), current_surface()) if text not in HARMLESS
    ]
    if problems:
        pytest.fail("\n".join([f"Since {release}:", *problems]), pytrace=False)


def test_the_promise_that_the_second_release_broke_is_noticed():
    problems = breaks(recorded("0.1.0"), recorded("0.2.0"))
    assert "study.Method.measure: the keyword model is no longer accepted" in problems


def test_todays_surface_can_be_recorded_and_breaks_nothing_of_its_own():
    today = current_surface()
    assert json.loads(as_json(today)) == today
    assert breaks(today, today) == []


@pytest.mark.parametrize(
    ("released", "today", "problem"),
    [
        ("(X, y)", "(y, X)", "position 1 was X, and is y"),
        ("(X, y)", "(X, response)", "position 2 was y, and is response"),
        ("(X, y)", "(X, y, /)", "the keyword y is no longer accepted"),
        ("(X, k=1)", "(X, *, k=1)", "k can no longer be passed by position"),
        ("(X, k=1)", "(X, h=1, *, k=1)", "position 2 was k, and is h"),
        ("(X, *, k=1)", "(X)", "the keyword k is no longer accepted"),
        ("(X, k=1)", "(X, k=2)", "the default of k was 1, and is 2"),
        ("(X, *, k='cv')", "(X, *, k=None)", "the default of k was 'cv', and is None"),
        ("(X, k=1)", "(X, k)", "k is newly required"),
        ("(X)", "(X, y)", "y is newly required"),
        ("(X)", "(X, *, y)", "y is newly required"),
        ("(*paths)", "(first=None, *paths)", "*args no longer gets the same arguments"),
        ("(**options)", "(k=1)", "**kwargs is gone"),
        ("()", "", "can no longer be called as it was"),
    ],
)
def test_each_break_of_a_signature_is_caught(released, today, problem):
    assert problem in signature_breaks(released, today, renamed={})


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("(X)", "(X, y=None, *, k=1)"),
        ("(X, y)", "(X, y=None)"),
        ("(X, *, k=1, h=2)", "(X, h=2, *, k=1)"),
        ("(function, /, *args)", "(name, /, *args, seed=1)"),
        ("(X, **options)", "(X, *, k=1, **options)"),
    ],
)
def test_additions_to_a_signature_pass(released, today):
    assert list(signature_breaks(released, today, renamed={})) == []


@pytest.mark.parametrize("released", ["(model, data)", "(flrm, data)"])
def test_a_renamed_parameter_passes_if_either_name_will_do(released):
    renamed = {"model": "flrm"}
    assert not list(signature_breaks(released, "(flrm=None, data=None, *, model=None)", renamed))
    assert list(signature_breaks(released, "(flrm=None, data=None, *, model)", renamed))


def test_the_new_name_of_a_renamed_parameter_cannot_be_required():
    problems = signature_breaks("(model)", "(flrm, *, model=None)", {"model": "flrm"})
    assert list(problems) == ["flrm is newly required"]


def test_fields_properties_and_inherited_methods_are_recorded_and_missed(monkeypatch):
    monkeypatch.setattr("tools.public_names.PACKAGE", "tests")
    released = {"names": names_of("Model", Model), "commands": {}}
    assert released["names"] == {
        "Model": "(grid, k='cv')",
        "Model.grid": "",
        "Model.k": "",
        "Model.rank": "",
        "Model.fit": "(X, *, progress=False)",
        "Model.classes_": "",
    }
    problems = breaks(released, {"names": {}, "commands": {}})
    assert problems == [f"{name} is gone" for name in released["names"]]


class Fittable(dict):
    def fit(self, X, *, progress=False):
        self.classes_ = self._rows = X


@dataclass
class Model(Fittable):
    grid: list
    k: str = "cv"

    @cached_property
    def rank(self):
        return len(self.grid)


FLAGS = {
    "data": {},
    "--level": {"default": 0.95},
    "--method": {"choices": ["wild", "paired"]},
    "--na": {"action": "append"},
    "--hc3": {"action": "store_true"},
}


def surface_with(flags, command="fit"):
    parser = argparse.ArgumentParser()
    subparser = parser.add_subparsers().add_parser(command)
    for name, settings in flags.items():
        if settings is not None:
            subparser.add_argument(name, **settings)
    return {"names": {}, "commands": commands_of(parser)}


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"--level": None}, "--level is gone"),
        ({"data": None}, "argument 1 is gone"),
        ({"--level": {"default": 0.9}}, "--level had the default 0.95, and has 0.9"),
        ({"--method": {"choices": ["wild"]}}, "--method has lost the choice paired"),
        ({"data": {"choices": ["a"]}}, "argument 1 is newly limited to a list of choices"),
        ({"--method": {"required": True}}, "--method is newly required"),
        ({"--id": {"required": True}}, "--id is newly required"),
        ({"output": {}}, "argument 2 is newly required"),
        ({"--hc3": {"default": False}}, "--hc3 takes another number of values"),
        ({"--na": {}}, "--na can no longer be repeated"),
    ],
)
def test_each_break_of_a_flag_is_caught(change, problem):
    problems = breaks(surface_with(FLAGS), surface_with(FLAGS | change))
    assert problems == [f"btsinflrm fit: {problem}"]


def test_a_lost_command_is_caught():
    assert breaks(surface_with(FLAGS), surface_with(FLAGS, "train")) == ["btsinflrm fit is gone"]


def test_additions_to_a_command_pass():
    additions = {"--id": {}, "--method": {"choices": ["wild", "paired", "all"]}}
    additions["data"] = {"nargs": "+"}
    assert breaks(surface_with(FLAGS), surface_with(FLAGS | additions)) == []
