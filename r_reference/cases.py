"""The calls that are recorded. A case is a seed and calls made one after another on its stream."""

from itertools import product
from typing import Any, TypeAlias

import numpy as np

from btsinflrm import fourier
from btsinflrm.datasets import load_tecator

Call: TypeAlias = tuple[str, dict[str, Any]]
Case: TypeAlias = tuple[int, list[Call]]

BOOTSTRAPS: list[Call] = [
    ("RBinFLRM", {}),
    ("PBinFLRM", {}),
    *(("WBinFLRM", {"multiplier": name}) for name in ("normal", "bin", "HM")),
]


def random_walks(seed: int, n: int, p: int, m: int) -> dict[str, Any]:
    """Curves with an offset, and responses with an intercept and unequal variances."""
    rng = np.random.default_rng(seed)
    curves = (2 + rng.normal(size=(n + m, p)).cumsum(axis=1) / np.sqrt(p)).round(4)
    grid = np.linspace(0, 2, p)
    errors = rng.normal(size=n) * (0.2 + 0.3 * np.abs(curves[:n, -1] - 2))
    y = (1 + curves[:n] @ np.cos(2 * grid) / p + errors).round(4)
    return {"X": curves[:n], "Y": y, "X0": curves[n:], "tGrid": grid}


def bootstraps(data: dict[str, Any], k: Any, h: Any, g: Any, **options: Any) -> list[Call]:
    shared = {**data, "kn_vec": k, "hn_vec": h, "gn_vec": g, **options}
    return [(function, {**shared, **own}) for function, own in BOOTSTRAPS]


def simulators() -> list[Call]:
    grid = np.linspace(0, 1, 12)
    components = {"ev": np.array([6, 2, 0.7, 0.2, 0.1]), "ef": fourier(grid, 5).T}
    design = {"X": random_walks(0, 25, 12, 0)["X"] - 2, "beta": np.sin(3 * grid), "tGrid": grid}
    names = ("distn_type", "var_type", "dep_type")
    return [
        ("Xsim", {"n": 9, **components}),
        *(("Xsim", {"n": 9, **components, "xi_type": 2, "nu_xi": nu}) for nu in (2.5, 4, 30)),
        *(
            ("Ysim", {**design, **components, **dict(zip(names, types, strict=True))})
            for types in product((1, 2), repeat=3)
        ),
    ]


def cases() -> dict[str, Case]:
    tecator = load_tecator()
    spectra = {
        "X": tecator.spectra[:212],
        "Y": tecator.fat[:212],
        "X0": tecator.spectra[212:],
        "tGrid": tecator.wavelengths,
    }
    groups = random_walks(6, 24, 10, 0)
    groups["X0"] = groups["X"].reshape(3, 8, 10).mean(axis=1)
    return {
        "defaults": (1, bootstraps(random_walks(1, 40, 15, 3), 3, 4, 3)),
        "more_points_than_curves": (2, bootstraps(random_walks(2, 18, 45, 2), 3, [3, 5], 3)),
        "one_new_curve": (-7, bootstraps(random_walks(3, 30, 12, 1), 2, 4, 2, M_bts=150, ap=0.1)),
        "unsorted_levels_and_h_below_g": (
            4,
            bootstraps(random_walks(4, 35, 14, 2), [4, 2], [5, 1, 3, 5], [4, 2], M_bts=80),
        ),
        "three_resamples": (5, bootstraps(random_walks(5, 20, 8, 4), 2, [2, 3], 2, M_bts=3)),
        "one_resample": (0, bootstraps(random_walks(5, 20, 8, 2), 1, 1, 1, M_bts=1)),
        "group_means": (6, bootstraps(groups, 2, 3, 2, M_bts=100)),
        "tecator": (2026, bootstraps(spectra, 5, [5, 10, 20], 5, M_bts=200)),
        "simulators": (2147483647, simulators()),
    }
