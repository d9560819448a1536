"""The test of no effect against a loop over the resamples."""

from dataclasses import replace

import numpy as np
import pytest

from btsinflrm.engine.shrinkage import draws
from btsinflrm.engine.shrinkage.families import FAMILIES
from btsinflrm.engine.shrinkage.fitting import Data, fit_model, fit_without_curves
from btsinflrm.engine.shrinkage.slope_test import _truncation_levels, slope_test
from btsinflrm.engine.shrinkage.subjects import Subjects
from tests.engine.shrinkage import literal
from tests.engine.shrinkage.cases import CASES, data_of, fit_of

M, SEED = 39, 2


def literal_test(data, fit, levels):
    if data.family.is_linear:
        responses, root_weights = fit.responses.components, fit.design.root_weights
    else:
        responses, root_weights = fit_without_curves(data)
    tau = fit.design.subjects.correlation
    model = literal.LiteralFit(data, responses[:, 0], root_weights, tau)
    projection = np.eye(model.n) - model.Q @ model.Q.T
    e = projection @ model.weighing @ responses

    T = []
    for v in [np.ones(data.subjects.count), *literal.signs(data.subjects.count, M, SEED)]:
        resampled = projection @ (v[data.subjects.codes, None] * e)
        terms = []
        for U_j in model.U.T[: max(levels)]:
            by_subject = model.membership @ (U_j[:, None] * resampled)
            terms.append(((U_j @ resampled) ** 2).sum() / (by_subject**2).sum())
        T.append([sum(terms[:h]) for h in levels])
    largest = ((T - np.mean(T, axis=0)) / np.std(T, axis=0)).max(axis=1)
    reached = (largest > largest[0]) | np.isclose(largest, largest[0])
    return largest[0], reached.sum() / (M + 1)


@pytest.mark.parametrize("name", CASES)
def test_the_statistic_and_its_p_value(name):
    if "visits" in name:
        levels = [1, 2, 3]  # a quarter of 12 subjects
    elif "wide" in name:
        levels = [1, 2, 4, 8, 9]  # a quarter of 36
    else:
        levels = [1, 2, 4, 8]  # the rank
    data, fit = data_of(name), fit_of(name)
    assert slope_test(data, fit, M, SEED) == pytest.approx(literal_test(data, fit, levels))


@pytest.mark.parametrize("component", [1, 2, 4, 8, 16, 32, None])
def test_each_truncation_level_can_decide_the_statistic(component):
    rng = np.random.default_rng(6)
    curves, y = rng.normal(size=(140, 34)), rng.normal(size=(140, 1))
    if component:  # the signal lies in the components that this level adds to the one before
        left_vectors = np.linalg.svd(curves - curves.mean(axis=0), full_matrices=False)[0]
        y += 10 * left_vectors[:, component // 2 : component].sum(axis=1, keepdims=True)
    data = Data(curves, np.ones((140, 1)), y, Subjects(np.arange(140)), FAMILIES["gaussian"])
    fit, _ = fit_model(data)
    result = slope_test(data, fit, M, SEED)
    assert result == pytest.approx(literal_test(data, fit, [1, 2, 4, 8, 16, 32]))
    assert (result[1] == 1 / (M + 1)) == (component is not None)


def test_with_three_subjects_it_uses_one_component_and_counts_ties():
    data = replace(data_of("plain"), subjects=Subjects(np.arange(36) % 3))
    fit, _ = fit_model(data)
    result = slope_test(data, fit, M, SEED)
    assert result == pytest.approx(literal_test(data, fit, [1]))
    assert result[1] > 0.15  # a quarter of the resamples flip no sign or every sign


def test_batches_change_nothing(monkeypatch):
    arguments = data_of("visits"), fit_of("visits"), M, SEED
    expected = slope_test(*arguments)
    monkeypatch.setattr(draws, "_CACHE_CELLS", 1)
    monkeypatch.setattr(draws, "_EFFICIENT_BATCH", 7)
    assert slope_test(*arguments) == pytest.approx(expected)


def test_with_fewer_than_eight_subjects_only_the_first_component_is_tried():
    design = replace(fit_of("plain").design, subjects=Subjects(np.arange(36) % 7))
    assert _truncation_levels(design).tolist() == [1]
