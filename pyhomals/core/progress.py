"""A progress bar that appears only when work turns out to be slow."""

import sys
from contextvars import ContextVar
from time import monotonic
from typing import Any

DELAY_SECONDS = 2.0
_OUTERMOST: "ContextVar[Progress | None]" = ContextVar("outermost", default=None)


class Progress:
    """Counts steps inside a ``with`` block, and shows them once it has run for a while.

    Within a block that has no `total`, inner blocks count as its steps. Many short pieces of work
    in a row then get one bar.
    """

    def __init__(self, task: str, total: int | None = None) -> None:
        self._task = task
        self._total = total
        self._done = 0
        self._due = monotonic() + DELAY_SECONDS
        self._bar: Any = None
        self._outer: Progress | None = None

    def __enter__(self) -> "Progress":
        self._outer = _OUTERMOST.get()
        self._token = _OUTERMOST.set(self._outer or (self if self._total is None else None))
        return self

    def __exit__(self, *_: object) -> None:
        _OUTERMOST.reset(self._token)
        if self._bar is not None:
            self._bar.close()

    def step(self, count: int = 1) -> None:
        if self._outer:
            self._outer.step()
            return
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        elif monotonic() >= self._due and _watched():
            from tqdm import tqdm

            self._bar = tqdm(desc=self._task, total=self._total, initial=self._done, leave=False)


def _watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
