"""Shares the parts of one piece of compiled work among the processor's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Part = TypeVar("Part")
Found = TypeVar("Found")
_MOST_THREADS = 8


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, _MOST_THREADS)


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads, and needs its own."""
    return ThreadPoolExecutor(_MOST_THREADS - 1)


def in_parallel(work: Callable[[Part], Found], parts: Sequence[Part]) -> list[Found]:
    """The calling thread does the first part."""
    others = [_helpers(os.getpid()).submit(work, part) for part in parts[1:]]
    return [work(parts[0]), *(each.result() for each in others)]
