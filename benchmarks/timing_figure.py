"""The paper's timing figure, for R and the port: python -m benchmarks.timing_figure FILE.png"""

import argparse
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from benchmarks.measuring import in_new_process
from benchmarks.sides import R_SETTINGS, RESAMPLES, simulated, time_original, time_port
from btsinflrm.study import Design

SIZES, POINTS = (50, 200, 1000), range(25, 251, 25)
R_RESAMPLES = {"RB": RESAMPLES, "WB": 100, "PB": 20}


def time_in_r(scheme: str, calls: list[dict[str, Any]]) -> list[float]:
    return [time_original(f"{scheme}inFLRM", c, R_RESAMPLES[scheme], 0.2).seconds for c in calls]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    file = parser.parse_args().file
    figure, axes = plt.subplots(1, 3, figsize=(11, 4.2), sharey=True, layout="constrained")
    for n, ax in zip(SIZES, axes, strict=True):
        k = round(2 * n ** (1 / 6))
        calls = [simulated(Design(n, False, 1.0, p), k, k + 1) for p in POINTS]
        for number, scheme in enumerate(R_RESAMPLES):
            function = f"{scheme}inFLRM"
            runs = [in_new_process(time_in_r, scheme, calls, **s) for s in R_SETTINGS]
            theirs = list(map(min, *runs))
            ours = [time_port(function, call).seconds for call in calls]
            ax.plot(POINTS, theirs, "o--", color=f"C{number}", mfc="white", label=f"{scheme}, R")
            ax.plot(POINTS, ours, "o-", color=f"C{number}", label=f"{scheme}, btsinflrm")
            print(
                n, scheme, *(f"{a / b:.0f}x" for a, b in zip(theirs, ours, strict=True)), flush=True
            )
        ax.set(title=f"n = {n}", xlabel="Grid points p", yscale="log")
    axes[0].set_ylabel("Seconds for 1000 resamples")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    figure.savefig(file, dpi=90)


if __name__ == "__main__":
    main()
