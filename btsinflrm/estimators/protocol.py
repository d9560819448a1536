"""What scikit-learn expects of an estimator's input and attributes, in its own words."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import check_array

from btsinflrm.inputs.frames import as_labelled
from btsinflrm.inputs.joining import has_parts
from btsinflrm.inputs.parts import Part
from btsinflrm.inputs.scalars import whole_number

#: A seed, a generator to draw one from, or None for a fresh one.
RandomStateLike: TypeAlias = int | np.random.RandomState | np.random.Generator | None

_SEED_BOUND = 2**31


def checked_X(X: object, estimator: BaseEstimator, fitting: bool) -> Any:
    """Give bare arrays scikit-learn's checks of form. Tables are matched by label later."""
    if has_parts(X) or (not fitting and estimator._has_parts()):
        return X
    if isinstance(X, list | tuple) and X and all(map(_is_matrix, X)):
        raise ValueError(
            'X is a list of tables. Give several curves as a dict: {"a": X1, "b": X2}.'
        )
    X = as_labelled(X)
    if hasattr(X, "columns") or isinstance(X, pd.Series) or np.ma.is_masked(X):
        return X

    dtype: type | None = np.float64
    if estimator.covariate_columns is not None:  # some columns may be text
        dtype = None if isinstance(X, np.ndarray) else object
    array = check_array(
        X,
        dtype=dtype,
        ensure_all_finite=False,
        ensure_min_samples=2 if fitting else 1,
        estimator=estimator,
        input_name="X",
    )
    if not fitting and array.shape[1] != estimator.n_features_in_:
        raise ValueError(
            f"X has {array.shape[1]} features, but {type(estimator).__name__} is expecting "
            f"{estimator.n_features_in_} features as input. Curves go in rows, on the same grid."
        )
    return array


def require_y(y: object, estimator: BaseEstimator) -> None:
    """Refuse a response of None."""
    if y is None:
        name = type(estimator).__name__
        raise ValueError(f"{name} requires y to be passed, but the target y is None.")


def record_features(estimator: BaseEstimator, X: Any, parts: Sequence[Part] = ()) -> None:
    """Set ``n_features_in_``, and ``feature_names_in_`` if every column is named by text."""
    estimator.n_features_in_ = sum(len(part.grid) for part in parts) or np.shape(X)[1]
    vars(estimator).pop("feature_names_in_", None)  # of an earlier fit
    names = list(getattr(X, "columns", []))
    if names and all(isinstance(name, str) for name in names):
        estimator.feature_names_in_ = np.array(names, dtype=object)


def seed_from(random_state: RandomStateLike) -> int:
    """Draw a seed once, so that a fitted model gives the same intervals every time."""
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(_SEED_BOUND))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(_SEED_BOUND))
    return whole_number(random_state, "random_state", minimum=0)


def _is_matrix(value: object) -> bool:
    shape = getattr(value, "shape", ())
    return len(shape) == 2 and min(shape) > 1
