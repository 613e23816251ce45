"""Shares work among the processor's cores, within the limits that the user has set."""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Part = TypeVar("Part")
Found = TypeVar("Found")
MOST_THREADS = 8


def cores(most: int = MOST_THREADS) -> int:
    """How many threads may work at once.

    That is no more than OMP_NUM_THREADS, and no more than NumPy's BLAS may use at this moment. So
    `threadpool_limits` and joblib's workers hold our threads back too.
    """
    usable = getattr(os, "sched_getaffinity", None)
    limits = [most, len(usable(0)) if usable else os.cpu_count() or 1]
    # The variable may list a number for each level of nesting.
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if asked.isdecimal():
        limits.append(int(asked))
    limits += [library.num_threads for library in _blas_libraries()]
    return min(limit for limit in limits if limit)


@cache
def _blas_libraries() -> list[Any]:
    """Finding the loaded libraries is slow, but asking each for its limit is quick."""
    return ThreadpoolController().select(user_api="blas").lib_controllers


class Workers:
    """A pool of threads. Where no thread can be had, the caller's own does the work.

    Python refuses new threads once the main one has ended, though other threads may still run.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(count) if count > 1 else None

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def submit(self, work: Callable[..., Found], *arguments: Any) -> Future[Found]:
        if self._pool and threading.main_thread().is_alive():
            try:
                return self._pool.submit(work, *arguments)
            except RuntimeError as error:
                if "shutdown" not in str(error):
                    raise
        done: Future[Found] = Future()
        done.set_result(work(*arguments))
        return done

    def map(self, work: Callable[..., Found], *arguments: Iterable[Any]) -> list[Found]:
        started = [self.submit(work, *each) for each in zip(*arguments, strict=True)]
        return [each.result() for each in started]


@cache
def _helpers(process: int) -> Workers:
    """A forked process has none of its parent's threads, and needs its own."""
    return Workers(MOST_THREADS - 1)


def in_parallel(work: Callable[[Part], Found], parts: Sequence[Part]) -> list[Found]:
    """The calling thread does the first part."""
    others = [_helpers(os.getpid()).submit(work, part) for part in parts[1:]]
    return [work(parts[0]), *(each.result() for each in others)]


def interruptibly(work: Callable[[], Found], may_abandon: bool = False) -> Found:
    """Do work that cannot be stopped midway in another thread, so that Ctrl-C ends the wait.

    The work itself then runs on to its end, and so leaves nothing half done. Python waits for it
    before it exits, unless it `may_abandon` it. Work in BLAS must be waited for: OpenBLAS hangs if
    the process exits in the midst of a call.
    """
    if threading.current_thread() is not threading.main_thread():
        return work()
    outcome: Future[Found] = Future()
    ended = threading.Event()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)
        ended.set()

    try:
        threading.Thread(target=run, daemon=may_abandon).start()
    except RuntimeError:
        return work()
    # On Windows, only a wait with a time limit hears Ctrl-C.
    while not ended.wait(0.1):
        pass
    return outcome.result()
