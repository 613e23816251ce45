"""From a file to a table and to an answer, beside pandas and prince. Prints Markdown tables.

python -m benchmarks.files [reading] [command] [limit]
"""

import gzip
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import measure
from benchmarks.tables import Survey
from pyhomals.reading import MAX_FILE_BYTES

ROWS = 1_000_000
ENGLISH = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
GERMAN = ["völlig dagegen", "dagegen", "weiß nicht", "dafür", "völlig dafür"]
LEGACY = {"sep": ";", "encoding": "cp1252", "decimal": ","}
WITH_PRINCE = "import sys, pandas, prince; prince.MCA().fit_transform(pandas.read_csv(sys.argv[1]))"


def words(labels: list[str]) -> pd.DataFrame:
    return Survey(ROWS)().apply(lambda column: pd.Categorical.from_codes(column - 1, labels))


def decimals(digits: int) -> pd.DataFrame:
    return pd.DataFrame(
        np.random.default_rng(0).lognormal(size=(ROWS, 20)).round(digits)
    ).add_prefix("v")


FILES: dict[str, tuple[Callable[[], pd.DataFrame], dict[str, str]]] = {
    "text": (lambda: words(ENGLISH), {}),
    "whole numbers": (Survey(ROWS), {}),
    "2 decimals": (lambda: decimals(2), {}),
    "6 decimals": (lambda: decimals(6), {}),
    "15 decimals": (lambda: decimals(15), {}),
    "semicolons, Windows-1252, text and decimal commas": (
        lambda: words(GERMAN).assign(v1=decimals(2)["v1"]),
        LEGACY,
    ),
}


def ours(path: Path) -> Callable[[], float]:
    read = ph.read_table

    def work() -> float:
        with suppress(ph.PyhomalsError):
            return len(read(path))
        return 0

    return work


def with_pandas(path: Path, options: Any) -> Callable[[], float]:
    return lambda: len(pd.read_csv(path, **options))


def reading() -> None:
    report.header(
        "file", "size", "time", "memory", "pandas' time", "memory", "ratio of times", "of memory"
    )
    with TemporaryDirectory() as folder:
        for name, (table, options) in FILES.items():
            table().to_csv(path := Path(folder, "table.csv"), index=False, **options)
            own, peer = measure(ours, path), measure(with_pandas, path, options)
            assert own.loss == peer.loss == ROWS
            ratios = f"{own.seconds / peer.seconds:.1f}", f"{own.megabytes / peer.megabytes:.1f}"
            size = f"{path.stat().st_size / 1e6:.0f} MB"
            report.row(name, size, *report.cells(own)[:2], *report.cells(peer)[:2], *ratios)


def command() -> None:
    report.header("from the text file to scores, in a new process", "time")
    with TemporaryDirectory() as folder:
        words(ENGLISH).to_csv(path := str(Path(folder, "table.csv")), index=False)
        for name, line in {
            "`pyhomals homals FILE`": ["-m", "pyhomals", "homals", path],
            "with `--exact --out DIR`": [
                "-m",
                "pyhomals",
                "homals",
                path,
                "--exact",
                "--out",
                folder,
            ],
            "pandas and prince": ["-c", WITH_PRINCE, path],
        }.items():
            start = perf_counter()
            subprocess.run([sys.executable, *line], check=True, capture_output=True)
            report.row(name, f"{perf_counter() - start:.1f} s")


def limit() -> None:
    """Cells of one digit make the largest table that a file of its size can."""
    report.header("file", "time", "memory")
    head, lines = Survey(100_000)().to_csv(index=False).encode().split(b"\n", 1)
    fitting = MAX_FILE_BYTES // len(lines) - 1
    with TemporaryDirectory() as folder:
        with (path := Path(folder, "table.csv")).open("wb") as file:
            file.writelines([head + b"\n", *[lines] * fitting])
        report.row("at the limit, read", *report.cells(measure(ours, path))[:2])
        path.write_bytes(gzip.compress(lines) * (fitting + 2))
        report.row("compressed and past it, refused", *report.cells(measure(ours, path))[:2])


if __name__ == "__main__":
    report.run([reading, command, limit], __doc__, "pandas", "pyarrow", "prince")
