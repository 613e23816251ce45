"""Keeps numba's kernels on disk where that is possible, and survives a cache that is damaged."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from pyhomals.core.threads import interruptibly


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
        if not hasattr(kernel, "overloads"):
            # With NUMBA_DISABLE_JIT it is the plain Python function.
            return kernel(*arguments)
        try:
            if not kernel.overloads:
                # Ctrl-C in the midst of a first compilation would leave numba broken for good.
                interruptibly(lambda: kernel.compile(_types_of(arguments)), may_abandon=True)
            return kernel(*arguments)
        except Exception as error:
            is_compiled = _types_of(arguments) in kernel.signatures
            if is_compiled and isinstance(error, OSError):
                # It could not be saved, as on a full disk, but it is there in memory.
                return kernel(*arguments)
            # Any error can come of a damaged file, but only before the kernel has been loaded.
            if is_compiled or kernel is self._fresh:
                raise
        self._kernel = self._fresh
        # This empties the cache's index, so that the next process mends it.
        with suppress(OSError):
            kernel.recompile()
        return self(*arguments)


def _types_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, arguments))
