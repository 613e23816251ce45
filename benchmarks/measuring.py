"""Times one piece of work and finds its peak memory, in a process of its own."""

import ctypes
import gc
import re
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

# Work is repeated until it has taken this long, and the median time is reported.
SECONDS_OF_REPEATS = 4.0
MOST_REPEATS = 200
TURNS = 5

# Makes the input and returns the work on it, which returns the loss.
Setup = Callable[..., Callable[[], float]]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    loss: float


def measure(setup: Setup, *arguments: Any) -> Measurement:
    return apart(_measure_here, setup, arguments)


def measure_in_turns(own: Setup, peer: Setup, *arguments: Any) -> tuple[Measurement, Measurement]:
    """The pair with the median ratio of times, since a machine's speed drifts over seconds."""
    pairs = [(measure(own, *arguments), measure(peer, *arguments)) for _ in range(TURNS)]
    return sorted(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)[TURNS // 2]


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a new process.

    R must start only there: it changes the library path, which later processes would inherit.
    """
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _measure_here(setup: Setup, arguments: tuple[Any, ...]) -> Measurement:
    warnings.simplefilter("ignore")
    work = setup(*arguments)
    before = _reset_peak()
    times: list[float] = []
    while sum(times) < SECONDS_OF_REPEATS and len(times) < MOST_REPEATS:
        start = perf_counter()
        loss = work()
        times.append(perf_counter() - start)
        if len(times) == 1:
            megabytes = _resident("VmHWM") - before
    return Measurement(median(times), megabytes, loss)


def _reset_peak() -> float:
    """Give back freed memory, which would hide the work's own, and restart Linux's peak."""
    gc.collect()
    if Path("/proc/self/clear_refs").exists():
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
    return _resident("VmRSS")


def _resident(field: str) -> float:
    status = Path("/proc/self/status")
    found = re.search(rf"{field}:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return int(found[1]) * 1024 / 1e6 if found else float("nan")
