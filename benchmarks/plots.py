"""Plots of a 1,000,000-row fit, with R's on fewer rows beside them. Prints a Markdown table.

python -m benchmarks.plots
"""

from collections.abc import Callable
from io import BytesIO

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import apart, measure
from benchmarks.tables import Survey
from r_reference import link

TYPES = ("objplot", "jointplot", "starplot", "hullplot")
# R draws a line or a name for every object, so it is compared on fewer.
PEER_ROWS = 10_000


def ours(rows: int, plot_type: str) -> Callable[[], float]:
    ph.homals(ph.datasets.load("small")).plot(plot_type=plot_type).savefig(BytesIO())
    fit = ph.homals(Survey(rows)(), exact=True)

    def draw() -> float:
        fit.plot(plot_type=plot_type).savefig(BytesIO(), format="png")
        return fit.loss

    return draw


def r_plot(rows: int, plot_type: str) -> Callable[[], float]:
    return link.prepared("prepare_plot", Survey(rows)(), plot_type)


def main() -> None:
    report.machine("numpy", "scipy", "pandas", "matplotlib", "textalloc")
    r_is_here = report.present(apart(link.why_unavailable, "homals", "1.0-11"))
    few = f"{PEER_ROWS:,} rows"
    report.header("plot", "1,000,000 rows", "memory", few, f"R, {few}")
    for plot_type in TYPES:
        large, small = (measure(ours, rows, plot_type) for rows in (1_000_000, PEER_ROWS))
        peer = measure(r_plot, PEER_ROWS, plot_type) if r_is_here else None
        times = [report.cells(each)[0] for each in (small, peer)]
        report.row(plot_type, *report.cells(large)[:2], *times)


if __name__ == "__main__":
    main()
