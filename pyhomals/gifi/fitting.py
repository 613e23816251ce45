"""Runs the engine as R's Gifi does, or to the exact optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core.arrays import Floats
from pyhomals.core.rrandom import RStream
from pyhomals.gifi import defects
from pyhomals.splines import fitted, optimum, terms
from pyhomals.splines.solver import Controls, Solution, Variant, iterate, random_scores
from pyhomals.splines.spaces import Space, Term
from pyhomals.splines.system import System

_SEED = 123


@dataclass(frozen=True)
class Fit:
    """A solution with the pieces that every Gifi result is labelled from."""

    system: System
    solution: Solution

    @cached_property
    def parts(self) -> list[fitted.Transformed]:
        return fitted.transformed(self.system, self.solution)

    @cached_property
    def rhat(self) -> pd.DataFrame:
        names = fitted.copy_index(self.parts)
        return pd.DataFrame(self.system.correlations(self.solution.transformations), names, names)

    @cached_property
    def correlations_with_scores(self) -> Floats:
        """H'X, (copies, p)."""
        products = self.system.products(self.solution.transformations, self.solution.sums)
        return products[self.system.used]

    def common_fields(self) -> dict[str, Any]:
        history = fitted.frozen_history(self.solution)
        return {
            "rhat": self.rhat,
            "ntel": len(history),
            "f": float(history[-1]),
            "history": history,
            "converged": self.solution.converged,
            "_parts": self.parts,
        }


def fit_terms(
    frame: pd.DataFrame,
    chosen: Sequence[Term],
    sets: list[list[int]],
    ndim: int,
    given: Mapping[str, Any],
    exact: bool,
) -> Fit:
    controls = terms.checked_controls(given["itmax"], given["eps"], given["verbose"])
    chosen = chosen if exact else defects.with_average_defect(chosen)
    spaces = [Space(term, lone_maximum=True) for term in chosen]
    # R quietly gives a variable no more copies than it supports, which homals relies on.
    terms.require_copies(spaces, tolerated=max(ndim, 2))
    terms.caution(spaces, frame)
    system = System(spaces, sets, ndim, alternating=not exact)
    solution = optimum.minimise(system, controls) if exact else _as_r(system, controls)
    arguments = [name for name in given if name.endswith("missing")]
    cure = f"Set {' and '.join(arguments)} to 'a', or drop those rows."
    fitted.caution_free_rows(system, solution.object_scores, frame.index, cure)
    if exact:
        return Fit(system, solution)
    if any(len(places) > 1 for places in sets):
        # R fails on an inactive variable in a set, so there is nothing to equal.
        return Fit(system, optimum.with_inactive_fitted(system, solution))
    defects.check_unfitted([term for term in chosen if not term.active])
    return Fit(system, solution)


def _as_r(system: System, controls: Controls) -> Solution:
    stream = RStream(_SEED)
    start = random_scores(stream, system.indicator.n_rows, system.ndim)
    starts = []
    for space, copies in zip(system.spaces, system.copies, strict=True):
        rising = np.arange(1.0, space.n_functions + 1)[:, None]
        others = stream.matrix(space.n_functions, copies - 1)
        starts.append(space.evaluate(np.hstack([rising, others])))
    stacked = system.stacked(starts)
    transformations = system.orthogonalised(system.standardised(stacked))
    variant = Variant("B", system.active, orthogonal_copies=True, fewest_iterations=2)
    solution = iterate(system, start, transformations, None, variant, controls)
    settled = solution.converged and defects.check_rise(solution.history, controls.eps)
    return replace(solution, converged=settled)
