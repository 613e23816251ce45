"""A progress bar that appears only when work turns out to be slow."""

import sys
from time import monotonic
from typing import Any

DELAY_SECONDS = 2.0


class Progress:
    """Counts steps inside a ``with`` block, and shows them once it has run for a while."""

    def __init__(self, task: str, total: int | None = None) -> None:
        self._task = task
        self._total = total
        self._done = 0
        self._due = monotonic() + DELAY_SECONDS
        self._bar: Any = None

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def step(self, count: int = 1) -> None:
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        elif monotonic() >= self._due and _watched():
            from tqdm import tqdm

            self._bar = tqdm(desc=self._task, total=self._total, initial=self._done, leave=False)


def _watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
