"""The bootstrap's speed beside R's fits. Prints a Markdown table.

python -m benchmarks.resampling
"""

import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

import pyhomals as ph
from benchmarks import report
from benchmarks.measuring import apart, measure
from r_reference import link

MODELS: dict[str, Callable[[pd.DataFrame], Any]] = {
    "homals": lambda data: ph.homals(data, exact=True),
    "princals": lambda data: ph.gifi.princals(data, exact=True),
}


def ours(model: str) -> Callable[[], float]:
    fit = MODELS[model](ph.datasets.load("galo").iloc[:, :4])
    warnings.simplefilter("ignore", ph.DataWarning)
    return lambda: ph.bootstrap(fit, 1000, seed=1).n


def five_in_r(model: str) -> Callable[[], float]:
    galo, function = ph.datasets.load("galo").iloc[:, :4], getattr(ph.r, model)
    function(galo)
    return lambda: len([function(galo) for _ in range(5)])


def speed() -> None:
    report.header("galo", "1,000 resamples", "five fits in R", "ratio")
    for model, package in {"homals": ("homals", "1.0-11"), "princals": ("Gifi",)}.items():
        own = measure(ours, model)
        if report.present(apart(link.why_unavailable, *package)):
            peer = measure(five_in_r, model)
            times = (report.cells(each)[0] for each in (own, peer))
            report.row(f"`{model}`", *times, f"{own.seconds / peer.seconds:.2f}")


if __name__ == "__main__":
    report.run([speed], __doc__, "numpy", "scipy", "pandas")
