"""Compiles the kernels with numba, and keeps them on disk where that is possible."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba

from pyhomals.core.kernels import CachedKernel

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_OPTIONS = {
    # Sums may be reordered, to run on vector registers. NaN and infinity keep their rules.
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "nogil": True,
    # No kernel allocates. Without reference counts they compile and run much faster.
    "_nrt": False,
}
_SOURCES = crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def inner(function: Kernel) -> Kernel:
    """A kernel that only other kernels call, and that is cached as a part of them."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def compiled(function: Kernel) -> Kernel:
    """A kernel that Python calls."""
    # numba notices a change in a kernel's own file only, but it names the cache after the kernel.
    function.__qualname__ += f"_{_SOURCES:08x}"
    return cast(Kernel, CachedKernel(function, no_cfunc_wrapper=True, **_OPTIONS))
