"""Keeps numba's kernels on disk where that is possible, and survives a cache that is damaged."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba


def cached(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """A kernel that Python calls. With no cache to be had, each process compiles it afresh."""
    fresh = numba.njit(**options)(function)
    try:
        kernels = [numba.njit(cache=True, **options)(function)]
    except RuntimeError:
        return fresh

    def call(*arguments: Any) -> Any:
        kernel = kernels[0]
        try:
            return kernel(*arguments)
        except Exception:
            # Any error can come of a damaged file, but only before the kernel has been loaded.
            if kernel is fresh or tuple(map(numba.typeof, arguments)) in kernel.signatures:
                raise
        kernels[0] = fresh
        # This empties the cache's index, so that the next process mends it.
        with suppress(OSError):
            kernel.recompile()
        return fresh(*arguments)

    return call
