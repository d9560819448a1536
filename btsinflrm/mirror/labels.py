"""R's labels for the axes of each field, and what they mean."""

from functools import lru_cache

# The truncation levels: k for the residuals, h for the estimate, g for the bootstrap's true slope.
LEVEL_AXES = ("kn", "hn", "gn")

ENDS = ("lower", "upper")

# From the normal approximation: the confidence interval and the prediction interval.
CLT_INTERVALS = ("CI", "PI")

# The residual bootstrap's intervals are individual (I) or simultaneous (S), and confidence (CI) or
# prediction intervals (PI). "unsym" is equal-tailed, "sym" symmetric and "std" standardised.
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

# A root is a resample's estimate less the bootstrap's truth. "trunc" cuts the truth off at level h.
ROOTS = ("trunc", "untrunc")

# The paired and the wild bootstrap's confidence intervals: individual (II) or simultaneous (SI).
# The endings are those of SCALINGS, where "/std" is "std2".
ROBUST_INTERVALS = (
    "II_unsym/nonstd",
    "II_sym/nonstd",
    "II_unsym/std",
    "II_sym/std",
    "SI_nonstd",
    "SI_std1",
    "SI_std2",
)

# The plain root; the root over the data's standard error; the root over its resample's.
SCALINGS = ("nonstd", "std1", "std2")

# How a test combines the new curves: by the sum of squares, or by the largest absolute value.
STATISTICS = ("L2", "max")

# What a test's resamples come from: the fitted slope, or that slope with the null enforced.
WORLDS = ("hat", "tilde")


@lru_cache(maxsize=32)  # a simulation asks for the same in every replicate
def field_axes(
    scheme: str, kn: tuple[int, ...], hn: tuple[int, ...], gn: tuple[int, ...], n_new: int
) -> dict[str, dict[str, tuple[str, ...]]]:
    """The names and labels of the axes of every field but ``est``, all in R's order.

    `scheme` is "RB", "PB" or "WB", and `n_new` is the number of new curves.
    """
    labels = {
        "kn": tuple(f"kn={level}" for level in kn),
        "hn": tuple(f"hn={level}" for level in hn),
        "gn": tuple(f"gn={level}" for level in gn),
        "X0": tuple(f"X0_{row + 1}" for row in range(n_new)),
        "end": ENDS,
        "root": ROOTS,
        "scaling": SCALINGS,
        "statistic": STATISTICS,
        "world": WORLDS,
    }

    def axes(*names: str, intervals: tuple[str, ...] = ()) -> dict[str, tuple[str, ...]]:
        """The named axes. The labels of "interval" differ from field to field."""
        return {name: intervals if name == "interval" else labels[name] for name in names}

    if scheme == "RB":
        return {
            "CLT": axes("hn", "end", "X0", "interval", "kn", intervals=CLT_INTERVALS),
            "RBintervals": axes(*LEVEL_AXES, "X0", "end", "interval", intervals=RESIDUAL_INTERVALS),
        }
    return {
        "CLT": axes("hn", "end", "X0", "kn"),
        f"{scheme}intervals": axes(
            *LEVEL_AXES, "X0", "end", "root", "interval", intervals=ROBUST_INTERVALS
        ),
        f"{scheme}pvalues": axes(*LEVEL_AXES, "scaling", "statistic", "world"),
    }
