"""Ctrl-C while R runs. Python's own handler would raise inside a callback, where it is lost."""

import ctypes
import platform
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module


@contextmanager
def passed_to_r() -> Iterator[None]:
    """R stops at its next check, and then the program's own handler gets the signal."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    pending, pressed = _pending(), []

    def note(*_: object) -> None:
        pressed.append(True)
        pending.value = 1

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        pending.value = 0
        if pressed:
            previous(signal.SIGINT, None)


@cache
def _pending() -> ctypes.c_int:
    """R's flag for an interrupt. Without it, the signal waits until R is done."""
    home, system = import_module("rpy2.rinterface_lib.openrlib").R_HOME, platform.system()
    try:
        library = ctypes.CDLL(import_module("rpy2.situation").get_rlib_path(home, system))
        name = "UserBreak" if system == "Windows" else "R_interrupts_pending"
        return ctypes.c_int.in_dll(library, name)
    except (OSError, ValueError):
        return ctypes.c_int()
