"""100,000,000 rows from Parquet, beside merely reading them. Prints a Markdown table.

python -m benchmarks.scale

It writes 800 MB to the temporary folder. Memory is the peak of the whole process.
"""

import resource
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter

import dask.dataframe as dd
import numpy as np
import pyarrow.dataset

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import apart
from benchmarks.tables import Survey

FILES, ROWS, TURNS = 100, 1_000_000, 3


def read_with_arrow(folder: Path) -> None:
    for _ in pyarrow.dataset.dataset(folder).to_batches(fragment_readahead=1):
        pass


def read_with_dask(folder: Path) -> None:
    dd.read_parquet(folder).map_partitions(lambda part: part.iloc[:1].copy()).compute()


def homals(folder: Path) -> float:
    return ph.homals(ph.read_table(folder, lazy=True), exact=True).loss


def homals_from_dask(folder: Path) -> float:
    return ph.homals(dd.read_parquet(folder), exact=True).loss


def multilevel(folder: Path) -> float:
    return ph.multilevel.homals(ph.read_table(folder, lazy=True), "v1").loss


def timed(work: Callable[[Path], float | None], folder: Path) -> tuple[float, float, float | None]:
    start = perf_counter()
    loss = work(folder)
    return perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, loss


def write(folder: Path) -> float:
    """Every file has the same rows, so the loss must be that of one file in memory."""
    rows = Survey(ROWS)()
    rows.to_parquet(folder / "0.parquet")
    for number in range(1, FILES):
        shutil.copy(folder / "0.parquet", folder / f"{number}.parquet")
    return ph.homals(rows, exact=True).loss


def parquet() -> None:
    works = {
        "reading with Arrow": read_with_arrow,
        "reading with Dask": read_with_dask,
        "`homals` on `read_table(lazy=True)`": homals,
        "`homals` on `dask.dataframe.read_parquet`": homals_from_dask,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        expected = apart(write, folder)
        turns = [[apart(timed, work, folder) for work in works.values()] for _ in range(TURNS)]
        once = apart(timed, multilevel, folder)
    report.header("work", "time", "memory", "times Arrow's", "times Dask's", "error in the loss")
    for place, title in enumerate(works):
        seconds, megabytes, losses = zip(*(turn[place] for turn in turns), strict=True)
        ratios = (median(turn[place][0] / turn[base][0] for turn in turns) for base in (0, 1))
        error = "" if losses[0] is None else f"{np.abs(np.subtract(losses, expected)).max():.0e}"
        cells = f"{median(seconds):.1f} s", f"{max(megabytes):,.0f} MB"
        report.row(title, *cells, *(f"{ratio:.2f}" for ratio in ratios), error)
    report.row("`multilevel.homals`, once", f"{once[0]:.0f} s", f"{once[1]:,.0f} MB", "", "", "")


if __name__ == "__main__":
    report.run([parquet], __doc__, "numpy", "pandas", "pyarrow", "dask")
