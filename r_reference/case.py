"""The one kind of parity case: run live where its original is installed, replayed everywhere."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from os import environ
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
import pandas as pd

from pyhomals import datasets
from r_reference import link


@dataclass(frozen=True)
class Case:
    """A function of `original`, on a table with some cells blanked, and its arguments.

    `source` is the name of a `table`, or makes the data. `published` is an iteration count and a
    loss that are known apart from the recording.
    """

    name: str
    original: "Original"
    function: str
    source: str | Callable[[], pd.DataFrame]
    arguments: dict[str, Any]
    percent_missing: int = 0
    published: tuple[int, float] | None = None

    def data(self) -> pd.DataFrame:
        whole = table(self.source) if isinstance(self.source, str) else self.source()
        return with_gaps(whole, self.percent_missing)

    def fit(self, **more: Any) -> Any:
        return self.original.prepare(self, **more)()

    def why_no_data(self) -> str | None:
        return why_no_table(self.source) if isinstance(self.source, str) else None

    def why_unavailable(self) -> str | None:
        return self.why_no_data() or self.original.why_unavailable(self)

    def run_in_r(self) -> link.Fields:
        return self.original.run(self)

    def prepared_in_r(self) -> Callable[[], float]:
        return self.original.prepare_in_r(self)

    def differences(self, fit: Any, r: link.Fields) -> list[str]:
        """A line for each field of the fit that is not R's."""
        return self.original.differences(self, fit, r)


class Original(ABC):
    """How one family's cases are run in both languages. `package` is None for loose scripts."""

    package: str | None = None

    def version(self, case: Case) -> str | None:
        """The version of the package that the case needs, if it needs one."""
        return None

    def why_unavailable(self, case: Case) -> str | None:
        return link.why_unavailable(self.package, self.version(case))

    @abstractmethod
    def prepare(self, case: Case, **more: Any) -> Callable[[], Any]:
        """Our fit, with its input made already, so that it can be timed."""

    @abstractmethod
    def prepare_in_r(self, case: Case) -> Callable[[], float]:
        """The same for R's fit, which returns its loss."""

    @abstractmethod
    def run(self, case: Case) -> link.Fields:
        """Every field of R's fit."""

    @abstractmethod
    def differences(self, case: Case, fit: Any, r: link.Fields) -> list[str]: ...


def table(name: str) -> pd.DataFrame:
    """A dataset, or the part of one that the originals' examples use."""
    if name == "cetacea":
        return pd.read_csv(_cetacea(), index_col=0)
    if name == "WilPatMixed":
        frame = datasets.load("WilPat2")
        return frame.assign(Age=pd.cut(frame["Age"], [17, 20, 23, 30, 40, 100]))
    whole, columns = {
        "ABC6": ("ABC", slice(5, 11)),
        "WilPat7": ("WilPat2", slice(7)),
        "epi6": ("epi_bfi", slice(6)),
        "galo4": ("galo", slice(4)),
        "votes": ("senate", slice(1, None)),
        "iris4": ("iris", slice(4)),
    }.get(name, (name, slice(None)))
    return datasets.load(whole).iloc[:, columns]


def why_no_table(name: str) -> str | None:
    if name == "cetacea" and not _cetacea().is_file():
        return "PYHOMALS_TEST_DATA does not name a folder with cetacea.csv"
    return None


def _cetacea() -> Path:
    return Path(environ.get("PYHOMALS_TEST_DATA", ""), "cetacea.csv")


def with_gaps(frame: pd.DataFrame, percent: int) -> pd.DataFrame:
    if not percent:
        return frame
    # A checksum picks the cells, since it never changes with a library's version. The last column
    # stays whole: R's homals fails on a row with no answers.
    blank = {
        name: [crc32(f"{name} {row}".encode()) % 100 < percent for row in frame.index]
        for name in frame.columns[:-1]
    }
    return frame.assign(**{name: frame[name].mask(rows) for name, rows in blank.items()})


def close(ours: Any, theirs: np.ndarray, rtol: float = 0, atol: float = 0) -> str | None:
    ours = np.atleast_1d(np.asarray(ours, dtype=float))
    if ours.shape != theirs.shape:
        return f"shape {ours.shape} is not {theirs.shape}"
    if np.allclose(ours, theirs, rtol=rtol, atol=atol, equal_nan=True):
        return None
    return f"differs by up to {np.nanmax(np.abs(ours - theirs)):.3g}"
