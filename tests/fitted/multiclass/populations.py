"""Curves whose classes follow a known multinomial logit model."""

import numpy as np
import pandas as pd
from scipy.special import softmax

KINDS = np.array(["ash", "birch", "cedar"])
POINTS = [str(900 + 2 * point) for point in range(8)]


def draw(n, seed, strength=1.0):
    """Return curves, their classes, and the true probabilities."""
    rng = np.random.default_rng(seed)
    curves = rng.normal(size=(n, len(POINTS))).cumsum(axis=1)
    scores = np.column_stack([np.zeros(n), curves[:, 3], curves[:, 7] - curves[:, 3]])
    probabilities = softmax(strength * scores, axis=1)
    positions = (probabilities.cumsum(axis=1) < rng.random((n, 1))).sum(axis=1)
    ids = pd.Index([f"s{seed}_{row}" for row in range(n)], name="sample")
    kinds = pd.Series(KINDS[positions], ids, name="kind")
    return pd.DataFrame(curves, ids, POINTS), kinds, probabilities


def holds_truth(sets, kinds):
    """Mark the rows of a table of prediction sets that hold the true class."""
    return np.array([kind in classes for kind, classes in zip(kinds, sets["classes"], strict=True)])
