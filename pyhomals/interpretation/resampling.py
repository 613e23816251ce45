"""Random tables from a fit's own rows, and the loop that fits them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints, are_counts
from pyhomals.core.errors import ConvergenceWarning, PyhomalsError, ignoring, warn
from pyhomals.core.limits import check_array_size
from pyhomals.core.progress import Progress
from pyhomals.results.analysis import Analysis, Estimates

MAX_RESAMPLES = 1_000_000
_FAILURES_BEFORE_JUDGING = 20

# The rows that each variable takes, and their weights.
Draw = tuple[list[Ints], Floats | None]


def generator(seed: Any) -> np.random.Generator:
    plain = seed is None or isinstance(seed, np.random.Generator)
    return np.random.default_rng(seed if plain else options.whole_number("seed", seed, 0))


def with_replacement(analysis: Analysis, random: np.random.Generator) -> Callable[[], Draw]:
    """Whole weights are counts of rows. With any others, each drawn row keeps its weight."""
    weights, count = analysis.weights, len(analysis.variables)
    rows: Ints = np.arange(len(analysis.index))
    if not analysis.merges_rows:
        return lambda: ([random.choice(rows, len(rows))] * count, None)
    each: Floats = np.ones(len(rows))
    if weights is None or are_counts(weights):
        codes = pd.DataFrame(dict(enumerate(variable.codes for variable in analysis.variables)))
        patterns = codes.groupby(list(codes), sort=False).ngroup().to_numpy()
        rows, sizes = np.unique(patterns, return_index=True)[1], np.bincount(patterns, weights)
    else:
        each, sizes = weights, (weights > 0).astype(float)

    def draw() -> Draw:
        times = random.multinomial(round(sizes.sum()), sizes / sizes.sum())
        drawn = np.flatnonzero(times)
        return [rows[drawn]] * count, times[drawn] * each[drawn]

    return draw


def shuffled(analysis: Analysis, random: np.random.Generator) -> Callable[[], Draw]:
    """Each active set in a random order of its own."""
    rows, weights = np.arange(len(analysis.index)), analysis.weights
    if not are_counts(weights):
        raise PyhomalsError("permutation_test needs weights that are counts, or none.")
    if weights is not None:
        check_array_size("The rows", int(weights.sum()), len(analysis.variables), "Lower weights.")
        rows = rows.repeat(weights.astype(int))
    # An inactive variable goes with the first set. It changes no eigenvalue.
    set_of = {place: number for number, places in enumerate(analysis.sets) for place in places}

    def draw() -> Draw:
        orders = [random.permutation(rows) for _ in analysis.sets]
        return [orders[set_of.get(place, 0)] for place in range(len(analysis.variables))], None

    return draw


def refits(
    analysis: Analysis, draw: Callable[[], Draw], count: int, warm: bool
) -> Iterator[tuple[Draw, Estimates]]:
    """A table that cannot be fitted, as when a variable is constant in it, is drawn again."""
    done, unsettled, failed, reason = 0, 0, 0, ""
    with Progress("Resampling", count) as progress:
        while done < count:
            drawn = draw()
            try:
                with ignoring(ConvergenceWarning):
                    found = analysis.refit(*drawn, warm)
            except PyhomalsError as error:
                failed, reason = failed + 1, str(error).partition(". ")[0].rstrip(".")
                if failed > max(done, _FAILURES_BEFORE_JUDGING):
                    raise PyhomalsError(
                        f"Most resamples cannot be fitted ({reason}). Drop variables that nearly "
                        "all answer alike, or lower ndim."
                    ) from error
                continue
            done, unsettled = done + 1, unsettled + (not found.converged)
            progress.step()
            yield drawn, found
    if failed:
        warn(f"{failed:,} resamples could not be fitted, and were redrawn ({reason}).")
    if unsettled:
        warn(
            f"{unsettled:,} of {count:,} resamples reached the fit's limit of iterations. Fit with "
            "a higher one.",
            ConvergenceWarning,
        )


def checked_share(argument: str, value: Any) -> float:
    if not 0 < (share := options.tolerance(argument, value)) < 1:
        raise PyhomalsError(f"{argument} must lie between 0 and 1; got {value!r}.")
    return share
