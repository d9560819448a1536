"""Causes by which the numbers of an argument are changed in place."""

from collections.abc import Callable

import numpy as np

from btsinflrm._types import Floats
from btsinflrm.parity.causes.wording import cell, listed, positions, shape_of
from btsinflrm.parity.findings import Cause
from btsinflrm.parity.pairs import close_cells, same_numbers

_FEW_CELLS = 3
_ROUNDING_AT_MOST = 1e-4
_TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    "square root": np.sqrt,
    "square": np.square,
    "logarithm": np.log,
    "exponential": np.exp,
}


def few_cells(name: str, r: Floats, python: Floats) -> Cause | None:
    """A value or two that are not R's."""
    differing = np.argwhere(~close_cells(r, python))
    if len(differing) > min(_FEW_CELLS, r.size // 4):
        return None
    cells = [
        f"{name}{cell(at)} is {python[*at]:.12g} in Python, but {r[*at]:.12g} in R"
        for at in differing
    ]
    return Cause("cells", f"{'; '.join(cells)} (counted from 1). The rest agrees.")


def transformed(name: str, r: Floats, python: Floats) -> Cause | None:
    """Such as a standard deviation in place of a variance."""
    for noun, transform in _TRANSFORMS.items():
        if same_numbers(transform(r), python):
            return Cause("transformed", f"{name} in Python is the {noun} of R's.")
    return None


def scaled_or_shifted(name: str, r: Floats, python: Floats) -> Cause | None:
    """Times a factor or plus a constant: the whole array, or each column or row by its own."""
    if line := _line_through(r.reshape(-1, 1), python.reshape(-1, 1)):
        (factor,), (shift,) = line
        return _whole_array(name, factor, shift, r)
    if r.ndim != 2:
        return None
    for noun, r_lines, python_lines in (("column", r, python), ("row", r.T, python.T)):
        if not (line := _line_through(r_lines, python_lines)):
            continue
        factors, _ = line
        changed = np.flatnonzero(~close_cells(r_lines, python_lines).all(axis=0))
        which = f"Each {noun}" if len(changed) == len(factors) else positions(noun.title(), changed)
        if np.allclose(factors, 1, rtol=1e-9):
            text = f"{which} of {name} differs by a constant of its own, as after centring it."
            return Cause("shifted", text)
        text = f"{which} of {name} is on another scale than in R."
        return Cause("scaled", text + _spread_hint(factors))
    return None


def rounded(name: str, r: Floats, python: Floats) -> Cause | None:
    """The same numbers to a few digits only."""
    if not same_numbers(r, python, _ROUNDING_AT_MOST):
        return None
    share = np.abs(r - python).max() / np.abs(r).mean()
    return Cause(
        "precision",
        f"{name} agrees only to about {int(-np.log10(share))} digits, which is more than rounding "
        "in a computation explains. Look for a rounded constant, a file written with few digits, "
        "or float32.",
    )


def other_slope(r: Floats, python: Floats, curves: Floats) -> Cause | None:
    """Responses that have R's errors, but depend on the curves in another way."""
    if len(r) != len(curves):
        return None
    design = np.column_stack([np.ones(len(curves)), curves])
    coefficients = exact_fit(design, python - r)
    if coefficients is None:
        return None
    sizes = np.abs(coefficients[1:])
    columns = np.flatnonzero(sizes > 1e-6 * sizes.max())
    text = "Y has the same errors on both sides, but another slope on X"
    if len(columns) < len(sizes) / 2:
        text += f", in {positions('column', columns)} (counted from 1). R's X[, j] is X[:, j - 1]"
    return Cause("slope", f"{text}.")


def size_of_difference(name: str, r: Floats, python: Floats) -> Cause:
    """What can be said when no cause is found."""
    if r.shape != python.shape:
        return Cause("shape", f"{name} is {shape_of(python)} in Python, but {shape_of(r)} in R.")
    differing = ~close_cells(r, python)
    gaps = np.nan_to_num(np.where(differing, np.abs(r - python), 0), nan=np.inf, posinf=np.inf)
    worst = np.unravel_index(gaps.argmax(), gaps.shape)
    return Cause(
        "unknown",
        f"{name} differs in {differing.sum():,} of its {r.size:,} values, by up to "
        f"{gaps[worst]:.3g}: {name}{cell(worst)} is {python[worst]:.7g} in Python, but "
        f"{r[worst]:.7g} in R (counted from 1).",
    )


def exact_fit(design: Floats, target: Floats) -> Floats | None:
    """The coefficients that give `target` exactly, if that could not happen by chance."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, target, rcond=1e-10)
    is_exact = np.linalg.norm(design @ coefficients - target) <= 1e-7 * np.linalg.norm(target)
    return coefficients if is_exact and rank < len(design) else None


def _line_through(r: Floats, python: Floats) -> tuple[Floats, Floats] | None:
    """For each column the factor and shift that turn R's values into Python's, if there are any."""
    if len(r) < 3:  # any two points lie on a line
        return None
    r_centred, python_centred = r - r.mean(axis=0), python - python.mean(axis=0)
    spread = (r_centred**2).sum(axis=0)
    covariation = (r_centred * python_centred).sum(axis=0)
    factors = np.divide(covariation, spread, out=np.ones_like(spread), where=spread > 0)
    shifts = python.mean(axis=0) - factors * r.mean(axis=0)
    return (factors, shifts) if same_numbers(factors * r + shifts, python) else None


def _whole_array(name: str, factor: float, shift: float, r: Floats) -> Cause:
    python = factor * r + shift
    is_shifted = not same_numbers(factor * r, python)
    if name == "tGrid":
        return Cause(
            "grid",
            f"tGrid runs from {listed(python[:1].round(12))} to {listed(python[-1:].round(12))} in "
            f"Python, but from {listed(r[:1])} to {listed(r[-1:])} in R.",
        )
    if same_numbers(r + shift, python):
        return Cause("shifted", f"{name} in Python is R's plus {shift:.7g}.")
    text = f"{name} in Python is {factor:.7g} times R's"
    text += f", plus {shift:.7g}." if is_shifted else "."
    return Cause("scaled", text + _spread_hint(np.array([factor])))


def _spread_hint(factors: Floats) -> str:
    """For a factor of n / (n - 1), its square root, or the inverse of either."""
    for power in (-2, -1, 1, 2):
        ratios = factors**power
        count = np.round(ratios[0] / (ratios[0] - 1))
        if 10 <= count <= 10**6 and np.allclose(ratios, count / (count - 1), rtol=1e-12, atol=0):
            return " R's sd and var divide by n - 1, which is ddof=1 in NumPy."
    return ""
