"""`Method.measure` takes its model in every form that a release has accepted."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

from btsinflrm import FLRM, FailedReplicatesWarning
from btsinflrm.study import Design, Method, Simulated, run_study
from btsinflrm.study.methods import MEASURES, TESTS, Row

DESIGN = Design(30, n_new=2)
DATA = DESIGN(0)
MODEL = FLRM(DATA.X, DATA.y, DATA.grid)
METHOD = Method("wild", k=2, h=3)
OTHER_ARGUMENTS = {"data": DATA, "levels": [0.9], "n_resamples": 50, "seed": 1}
SMALL = {"levels": 0.9, "n_replicates": 12, "n_resamples": 50}


class UsesTheModel(Method):
    """Written for the release in which the first argument was an FLRM."""

    def measure(self, model, data, levels, n_resamples, seed):
        assert isinstance(model, FLRM)
        bootstrap = model.bootstrap(data.X_new, k=2, h=3, n_resamples=n_resamples, rng=seed)
        table, truth = bootstrap.intervals(levels[0]), data.truth["mean"]
        coverage = ((table.lower <= truth) & (truth <= table.upper)).mean()
        return np.array([[coverage, (table.upper - table.lower).mean(), 2, 3, np.nan]])


class PassesTheModelOn(Method):
    def measure(self, model, data, levels, n_resamples, seed):
        return super().measure(model, data, levels, n_resamples, seed)


class PassesTheModelByKeyword(Method):
    def measure(self, model, data, levels, n_resamples, seed):
        return super().measure(
            model=model, data=data, levels=levels, n_resamples=n_resamples, seed=seed
        )


class CopiesTheModel(Method):
    def measure(self, model, *others):
        return super().measure(pickle.loads(pickle.dumps(copy.deepcopy(model))), *others)


class CallsTheFunction(Method):
    """Written for the release in which the first argument was a function."""

    def measure(self, flrm, data, levels, n_resamples, seed):
        model = flrm()
        assert isinstance(model, FLRM)
        assert flrm() is model
        return super().measure(lambda: model, data, levels, n_resamples, seed)


class PassesTheFunctionByKeyword(Method):
    def measure(self, flrm, data, levels, n_resamples, seed):
        return super().measure(
            flrm=flrm, data=data, levels=levels, n_resamples=n_resamples, seed=seed
        )


class NeedsNoModel(Method):
    def measure(self, flrm, data, levels, n_resamples, seed):
        return np.ones((1, len(MEASURES)))


SUBCLASSES = [
    UsesTheModel,
    PassesTheModelOn,
    PassesTheModelByKeyword,
    CopiesTheModel,
    CallsTheFunction,
    PassesTheFunctionByKeyword,
]


@pytest.mark.parametrize("model", [MODEL, lambda: MODEL], ids=["model", "function"])
def test_every_way_of_passing_the_model_gives_the_same_measures(model):
    expected = UsesTheModel("wild").measure(MODEL, **OTHER_ARGUMENTS)
    for measures in (
        METHOD.measure(model, DATA, [0.9], 50, 1),
        METHOD.measure(model, DATA, [0.9], n_resamples=50, seed=1),
        METHOD.measure(model, **OTHER_ARGUMENTS),
        METHOD.measure(model=model, **OTHER_ARGUMENTS),
        METHOD.measure(flrm=model, **OTHER_ARGUMENTS),
    ):
        np.testing.assert_array_equal(measures, expected)


def test_a_seed_of_none_counts_as_given():
    assert METHOD.measure(MODEL, DATA, [0.9], 50, None).shape == (1, len(MEASURES))


@pytest.mark.parametrize("name", OTHER_ARGUMENTS)
def test_a_missing_argument_is_named(name):
    arguments = {key: value for key, value in OTHER_ARGUMENTS.items() if key != name}
    with pytest.raises(TypeError, match=rf"missing the argument\(s\) {name}\."):
        METHOD.measure(model=MODEL, **arguments)


@pytest.mark.parametrize(
    ("positional", "keywords", "message"),
    [
        ([], {}, "missing its model"),
        ([], {"flrm": MODEL, "model": MODEL}, "both flrm .* and model"),
        ([MODEL], {"model": MODEL}, "both flrm .* and model"),
        ([MODEL], {"flrm": MODEL}, "multiple values for argument 'flrm'"),
        (["wild"], {}, "needs an FLRM.* got str"),
        ([lambda: 3], {}, "needs an FLRM.* got int"),
    ],
)
def test_a_missing_doubled_or_wrong_model_is_refused(positional, keywords, message):
    with pytest.raises(TypeError, match=message):
        METHOD.measure(*positional, **keywords, **OTHER_ARGUMENTS)


@pytest.mark.parametrize("subclass", SUBCLASSES)
def test_subclasses_for_either_release_give_the_table_of_method(subclass):
    table = run_study(DESIGN, subclass("wild", k=2, h=3), **SMALL, n_jobs=1)
    expected = run_study(DESIGN, METHOD, **SMALL, n_jobs=1)
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


def test_subclasses_for_both_releases_run_together_in_worker_processes():
    methods = [subclass(subclass.__name__, k=2, h=3) for subclass in SUBCLASSES]
    table = run_study(DESIGN, methods, **SMALL, n_jobs=2)
    assert not table.failed.any()
    assert table.width.nunique() == 1


def test_methods_share_one_cross_validation(monkeypatch):
    calls = []
    cross_validate = FLRM.cross_validate

    def counted(self, *arguments, **options):
        calls.append(self)
        return cross_validate(self, *arguments, **options)

    monkeypatch.setattr(FLRM, "cross_validate", counted)
    methods = [PassesTheModelOn("model"), CallsTheFunction("function"), Method("plain")]
    run_study(DESIGN, methods, **SMALL, n_jobs=1)
    assert len(calls) == SMALL["n_replicates"]


def test_data_that_flrm_refuses_fail_only_the_methods_that_use_it():
    def constant_curves(rng):
        return Simulated(np.ones_like(DATA.X), DATA.y, DATA.X_new, DATA.truth)

    methods = [UsesTheModel("model"), NeedsNoModel("neither"), CallsTheFunction("function")]
    with pytest.warns(FailedReplicatesWarning):
        table = run_study(constant_curves, methods, **SMALL, n_jobs=1)
    assert table.failed.tolist() == [12, 0, 12]
    assert table.first_error[0] == table.first_error[2]
    assert table.first_error[0].startswith("ValueError")


def test_the_names_that_a_subclass_needs_are_beside_method():
    assert MEASURES == ("hit", "width", "k", "h", "stable")
    assert TESTS == {"test": True, "test_unenforced": False}
    assert METHOD.rows([0.9]) == [Row("symmetric", 0.9, 3, None)]
