"""Keeps numba's kernels on disk where that is possible, and survives a cache that is damaged."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba


class CachedKernel:
    """A kernel that Python calls. With no cache to be had, each process compiles it afresh."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._kernel = self._fresh = numba.njit(**options)(function)
        with suppress(RuntimeError):
            self._kernel = numba.njit(cache=True, **options)(function)

    @property
    def stats(self) -> Any:
        """numba's counts of what it found in the cache."""
        return self._kernel.stats

    def __call__(self, *arguments: Any) -> Any:
        kernel = self._kernel
        try:
            return kernel(*arguments)
        except Exception:
            # Any error can come of a damaged file, but only before the kernel has been loaded.
            if kernel is self._fresh or tuple(map(numba.typeof, arguments)) in kernel.signatures:
                raise
        self._kernel = self._fresh
        # This empties the cache's index, so that the next process mends it.
        with suppress(OSError):
            kernel.recompile()
        return self._fresh(*arguments)
