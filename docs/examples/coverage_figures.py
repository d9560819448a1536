"""Draw the figures of coverage.md from the tables in results/: python coverage_figures.py"""

from pathlib import Path

import pandas as pd

from btsinflrm.study import plot_study

DOCS = Path(__file__).parent.parent


def results(name: str) -> pd.DataFrame:
    return pd.read_csv(DOCS / "results" / f"{name}.csv")


def main(folder: Path = DOCS / "figures") -> None:
    paper = results("paper")
    figures = {
        "paper_coverage": plot_study(paper),
        "paper_width": plot_study(paper, "width"),
        "volatility": plot_study(results("volatility")),
    }
    for ax in figures["paper_coverage"].axes:
        ax.set_ylim(0.6, 1.01)  # the CLT at h = 1 would flatten the rest
    for ax in figures["paper_width"].axes:
        ax.set_yscale("log")
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=85)


if __name__ == "__main__":
    main()
