"""Prints measurements as Markdown tables."""

import os
import platform
import sys
from collections.abc import Callable
from importlib.metadata import version
from importlib.util import find_spec

from benchmarks.measuring import Measurement


def machine(*packages: str) -> None:
    versions = [f"{name} {version(name)}" for name in packages if find_spec(name)]
    hardware = f"{os.cpu_count()} cores, {platform.machine()}"
    print(hardware, f"Python {platform.python_version()}", *versions, sep=", ")


def present(why_not: str | None) -> bool:
    """Whether a peer can run; says why it is left out if it cannot."""
    if why_not:
        print(f"Left out: {why_not}", file=sys.stderr)
    return not why_not


def cells(found: Measurement | None) -> list[str]:
    if found is None:
        return ["not run", "", ""]
    seconds = found.seconds
    time = f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"
    return [time, f"{found.megabytes:,.0f} MB", f"{found.loss:.7g}"]


def row(*texts: str) -> None:
    print(f"| {' | '.join(texts)} |", flush=True)


def header(*texts: str) -> None:
    print()
    row(*texts)
    print("|---" * len(texts) + "|")


def against(work: str, found: Measurement, peer: Measurement | None) -> None:
    ratio = f"{peer.seconds / found.seconds:,.1f}x" if peer else ""
    row(work, *cells(found), *cells(peer), ratio)


def comparison_header() -> None:
    header("work", "time", "memory", "loss", "peer's time", "memory", "loss", "faster")


def run(parts: list[Callable[[], None]], usage: str | None, *packages: str) -> None:
    """Run the parts that the command line names, or all."""
    by_name = {part.__name__: part for part in parts}
    if not set(sys.argv[1:]) <= set(by_name):
        sys.exit(usage)
    machine(*packages)
    for name in sys.argv[1:] or by_name:
        by_name[name]()
