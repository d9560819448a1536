"""Print the tables of real-curves.md from those in results/: python real_curve_tables.py"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

RESULTS = Path(__file__).parent.parent / "results"
RESPONSES = {
    "binomial": "two classes",
    "separated": "nearly separated classes",
    "poisson": "counts",
    "curves": "a curve",
}


def results(*names: str) -> pd.DataFrame:
    table = pd.concat((pd.read_csv(RESULTS / f"{name}.csv") for name in names), ignore_index=True)
    curves = (
        table.design.str.split().str[0].where(~table.design.str.startswith("n="), "the paper's")
    )
    return table.assign(curves=curves.mask(table.design.str.contains("tau2=3"), "heavy skew"))


def markdown(rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def rate(rows: pd.DataFrame, method: str, report: str, column: str = "coverage") -> str:
    """The mean over designs, and for several, the lowest (of rejections, the range)."""
    rates = 100 * rows[(rows.method == method) & (rows.report == report)][column]
    if len(rates) < 2:
        return "".join(f"{value:.1f}" for value in rates)
    if column == "rejection":
        return f"{rates.min():.1f} to {rates.max():.1f}"
    return f"{rates.mean():.1f} ({rates.min():.1f})"


def means() -> str:
    table = results("estimator", "wild", "paired")
    cells = [(m, r) for r in ("symmetric", "simultaneous") for m in ("estimator", "wild", "paired")]
    groups = [
        *table.groupby("curves"),
        ("**all**", table),
        *results("other_curves").groupby("curves"),
    ]
    return markdown([name, *(rate(rows, *cell) for cell in cells)] for name, rows in groups)


def over_flrm() -> str:
    widths = results("estimator", "wild", "paired").pivot_table(
        "width", "design", ["report", "method"]
    )
    return markdown(
        [
            name,
            *(
                f"{np.exp(np.log(widths[report].estimator / widths[report][other]).mean()):.2f}"
                for other in ("wild", "paired")
            ),
        ]
        for name, report in (("width", "symmetric"), ("interval score", "score"))
    )


def subjects() -> str:
    cells = [
        ("estimator", report) for report in ("symmetric", "coefficients", "contrast", "effects")
    ]
    cells += [("measurement", "symmetric"), ("subjects ignored", "symmetric")]
    designs = results("subjects").groupby("design", sort=False)
    return markdown([name, *(rate(rows, *cell) for cell in cells)] for name, rows in designs)


def slope_test() -> str:
    table = results("slope_test")
    kinds = table.design.str.replace(r" (signal|slope_scale)=.*| tau2=0.1| ridge", "", regex=True)
    rows = []
    for name, own in table.groupby(kinds.to_numpy(), sort=False):
        rates = 100 * own.rejection.to_numpy().reshape(2, 2).T.ravel()
        rows.append([name, *(f"{value:.1f}" for value in rates)])
    return markdown(rows)


def families() -> str:
    table = results("families", "separated")
    kinds = table.design.str.extract(f"({'|'.join(RESPONSES)})")[0]
    cells = [
        ("estimator", "symmetric"),
        ("estimator", "simultaneous"),
        ("estimator", "test", "rejection"),
    ]
    return markdown(
        [name, *(rate(table[kinds == kind], *cell) for cell in cells)]
        for kind, name in RESPONSES.items()
    )


def tables() -> dict[str, str]:
    return {make.__name__: make() for make in (means, over_flrm, subjects, slope_test, families)}


if __name__ == "__main__":
    print(*tables().values(), sep="\n")
