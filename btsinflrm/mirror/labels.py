"""R's labels for the axes of each field."""

from functools import lru_cache

ENDS = ("lower", "upper")
CLT_INTERVALS = ("CI", "PI")
RESIDUAL_INTERVALS = (
    "ICI_trunc_unsym",
    "ICI_unsym",
    "IPI_unsym",
    "ICI_trunc_sym",
    "ICI_sym",
    "IPI_sym",
    "SCI_trunc_nonstd",
    "SCI_nonstd",
    "SPI_nonstd",
    "SCI_trunc_std",
    "SCI_std",
    "SPI_std",
)
ROOTS = ("trunc", "untrunc")
ROBUST_INTERVALS = (
    "II_unsym/nonstd",
    "II_sym/nonstd",
    "II_unsym/std",
    "II_sym/std",
    "SI_nonstd",
    "SI_std1",
    "SI_std2",
)
SCALINGS = ("nonstd", "std1", "std2")
STATISTICS = ("L2", "max")
WORLDS = ("hat", "tilde")


@lru_cache(maxsize=32)  # a simulation asks for the same in every replicate
def field_axes(
    scheme: str, kn: tuple[int, ...], hn: tuple[int, ...], gn: tuple[int, ...], n_new: int
) -> dict[str, dict[str, tuple[str, ...]]]:
    """For each labelled field of "RB", "PB" or "WB", its axes in R's order."""
    k, h, g = (
        {name: tuple(f"{name}={level}" for level in levels)}
        for name, levels in (("kn", kn), ("hn", hn), ("gn", gn))
    )
    curves = {"X0": tuple(f"X0_{row + 1}" for row in range(n_new))}
    ends = {"end": ENDS}
    if scheme == "RB":
        return {
            "CLT": {**h, **ends, **curves, "interval": CLT_INTERVALS, **k},
            "RBintervals": {**k, **h, **g, **curves, **ends, "interval": RESIDUAL_INTERVALS},
        }
    intervals = {"root": ROOTS, "interval": ROBUST_INTERVALS}
    tests = {"scaling": SCALINGS, "statistic": STATISTICS, "world": WORLDS}
    return {
        "CLT": {**h, **ends, **curves, **k},
        f"{scheme}intervals": {**k, **h, **g, **curves, **ends, **intervals},
        f"{scheme}pvalues": {**k, **h, **g, **tests},
    }
