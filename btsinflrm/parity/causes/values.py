"""Causes by which the numbers of an argument are changed in place.

Each function looks for one cause in an argument's values on both sides. It returns None if that
cause does not fit.
"""

from collections.abc import Callable

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.parity.closeness import close_cells, same_numbers
from btsinflrm.parity.findings import Cause
from btsinflrm.parity.wording import cell, listed, positions, shape_of

_FEW_CELLS = 3
_ROUNDING_AT_MOST = 1e-4
_NEGLIGIBLE_SLOPE = 1e-6  # as a share of the largest
_NEGLIGIBLE_SINGULAR_VALUE = 1e-10  # likewise
_NEGLIGIBLE_RESIDUAL = 1e-7  # as a share of what is fitted
# Below this range, n / (n - 1) is a factor that a script may well hold for other reasons.
_SMALLEST_SAMPLE = 10
_LARGEST_SAMPLE = 10**6
_TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    "square root": np.sqrt,
    "square": np.square,
    "logarithm": np.log,
    "exponential": np.exp,
}


def few_cells(name: str, in_r: Floats, in_python: Floats) -> Cause | None:
    """A few values that are not R's, and no more than a quarter of them all."""
    differing = np.argwhere(~close_cells(in_r, in_python))
    if len(differing) > min(_FEW_CELLS, in_r.size // 4):
        return None
    clauses = []
    for indices in differing:
        position = tuple(indices)
        clauses.append(
            f"{name}{cell(position)} is {in_python[position]:.12g} in Python, but "
            f"{in_r[position]:.12g} in R"
        )
    return Cause("cells", f"{'; '.join(clauses)} (counted from 1). The rest agrees.")


def transformed(name: str, in_r: Floats, in_python: Floats) -> Cause | None:
    """A common function of R's values, such as a standard deviation in place of a variance."""
    for noun, transform in _TRANSFORMS.items():
        if same_numbers(transform(in_r), in_python):
            return Cause("transformed", f"{name} in Python is the {noun} of R's.")
    return None


def scaled_or_shifted(name: str, in_r: Floats, in_python: Floats) -> Cause | None:
    """Times a factor or plus a constant: the whole array, or each column or row by its own."""
    if linear_map := _linear_maps(in_r.reshape(-1, 1), in_python.reshape(-1, 1)):
        factors, shifts = linear_map
        return _whole_array_changed(name, in_r, factor=factors[0], shift=shifts[0])
    if in_r.ndim != 2:
        return None
    by_column = _each_column_changed(name, in_r, in_python, noun="column")
    return by_column or _each_column_changed(name, in_r.T, in_python.T, noun="row")


def rounded(name: str, in_r: Floats, in_python: Floats) -> Cause | None:
    """The same numbers to a few digits only."""
    if not same_numbers(in_r, in_python, _ROUNDING_AT_MOST):
        return None
    relative_difference = np.abs(in_r - in_python).max() / np.abs(in_r).mean()
    digits = int(-np.log10(relative_difference))
    return Cause(
        "precision",
        f"{name} agrees only to about {digits} digits, which is more than rounding in a "
        "computation explains. Look for a rounded constant, a file written with few digits, or "
        "float32.",
    )


def other_slope(in_r: Floats, in_python: Floats, curves: Floats) -> Cause | None:
    """Responses that have R's errors, but depend on the curves in another way."""
    if len(in_r) != len(curves):
        return None
    coefficients = exact_fit(with_intercept(curves), in_python - in_r)
    if coefficients is None:
        return None

    slope_changes = np.abs(coefficients[1:])
    columns = np.flatnonzero(slope_changes > _NEGLIGIBLE_SLOPE * slope_changes.max())
    text = "Y has the same errors on both sides, but another slope on X"
    if len(columns) < len(slope_changes) / 2:
        text += f", in {positions('column', columns)} (counted from 1). R's X[, j] is X[:, j - 1]"
    return Cause("slope", f"{text}.")


def size_of_difference(name: str, in_r: Floats, in_python: Floats) -> Cause:
    """What can be said when no cause is found."""
    if in_r.shape != in_python.shape:
        text = f"{name} is {shape_of(in_python)} in Python, but {shape_of(in_r)} in R."
        return Cause("shape", text)

    differs = ~close_cells(in_r, in_python)
    differences = np.where(differs, np.abs(in_r - in_python), 0)
    differences[np.isnan(differences)] = np.inf
    worst = np.unravel_index(differences.argmax(), differences.shape)
    return Cause(
        "unknown",
        f"{name} differs in {differs.sum():,} of its {in_r.size:,} values, by up to "
        f"{differences[worst]:.3g}: {name}{cell(worst)} is {in_python[worst]:.7g} in Python, but "
        f"{in_r[worst]:.7g} in R (counted from 1).",
    )


def with_intercept(predictors: Floats) -> Floats:
    """A design matrix: a column of ones, and then the predictors."""
    return np.column_stack([np.ones(len(predictors)), predictors])


def exact_fit(design: Floats, target: Floats) -> Floats | None:
    """The coefficients that give `target` exactly, if that could not happen by chance."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, target, rcond=_NEGLIGIBLE_SINGULAR_VALUE)
    residual_norm = np.linalg.norm(design @ coefficients - target)
    is_exact = residual_norm <= _NEGLIGIBLE_RESIDUAL * np.linalg.norm(target)
    would_fit_anything = rank >= len(design)
    return coefficients if is_exact and not would_fit_anything else None


def _linear_maps(in_r: Floats, in_python: Floats) -> tuple[Floats, Floats] | None:
    """For each column the factor and shift that turn R's values into Python's, if there are any."""
    if len(in_r) < 3:  # any two points lie on a line
        return None
    # The least-squares line of each column; a constant column gets the factor 1.
    r_centred = in_r - in_r.mean(axis=0)
    python_centred = in_python - in_python.mean(axis=0)
    squares = (r_centred**2).sum(axis=0)
    products = (r_centred * python_centred).sum(axis=0)
    factors = np.divide(products, squares, out=np.ones_like(squares), where=squares > 0)
    shifts = in_python.mean(axis=0) - factors * in_r.mean(axis=0)

    if not same_numbers(factors * in_r + shifts, in_python):
        return None
    return factors, shifts


def _whole_array_changed(name: str, in_r: Floats, factor: float, shift: float) -> Cause:
    """Describe values that are `factor` times R's, plus `shift`."""
    in_python = factor * in_r + shift
    if name == "tGrid":
        return Cause(
            "grid",
            f"tGrid runs {_first_to_last(in_python.round(12))} in Python, but "
            f"{_first_to_last(in_r)} in R.",
        )
    if same_numbers(in_r + shift, in_python):
        return Cause("shifted", f"{name} in Python is R's plus {shift:.7g}.")

    text = f"{name} in Python is {factor:.7g} times R's"
    if not same_numbers(factor * in_r, in_python):
        text += f", plus {shift:.7g}"
    return Cause("scaled", f"{text}.{_hint_on_ddof(np.array([factor]))}")


def _first_to_last(grid: Floats) -> str:
    return f"from {listed(grid[:1])} to {listed(grid[-1:])}"


def _each_column_changed(name: str, in_r: Floats, in_python: Floats, noun: str) -> Cause | None:
    """Columns with a factor or shift of their own. `noun` says what the columns stand for."""
    linear_maps = _linear_maps(in_r, in_python)
    if linear_maps is None:
        return None
    factors, _ = linear_maps
    changed = np.flatnonzero(~close_cells(in_r, in_python).all(axis=0))
    which = f"Each {noun}" if len(changed) == len(factors) else positions(noun.title(), changed)

    if np.allclose(factors, 1, rtol=1e-9):
        text = f"{which} of {name} differs by a constant of its own, as after centring it."
        return Cause("shifted", text)
    text = f"{which} of {name} is on another scale than in R."
    return Cause("scaled", text + _hint_on_ddof(factors))


def _hint_on_ddof(factors: Floats) -> str:
    """A sentence for factors of n / (n - 1), its square root, or the inverse of either."""
    for power in (-2, -1, 1, 2):
        ratios = factors**power
        # ratio = n / (n - 1), solved for n
        n = np.round(ratios[0] / (ratios[0] - 1))
        is_sample_size = _SMALLEST_SAMPLE <= n <= _LARGEST_SAMPLE
        if is_sample_size and np.allclose(ratios, n / (n - 1), rtol=1e-12, atol=0):
            return " R's sd and var divide by n - 1, which is ddof=1 in NumPy."
    return ""
