"""A resample's solution, turned towards the fit, as the numbers that get intervals."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pyhomals.algebra.orientation import nearest_rotation
from pyhomals.core.arrays import Floats, Ints
from pyhomals.interpretation.resampling import Refit, is_constant
from pyhomals.results.analysis import Analysis, Estimates

# A spline's transformation is reported at this many quantiles.
_POINTS = 21


class Alignment:
    """`rows` are those of the fit that the resamples weigh."""

    def __init__(self, analysis: Analysis, rows: Ints) -> None:
        self.analysis, self._scores = analysis, analysis.scores[rows]
        fitted = analysis.estimates.transformations
        self.single = [place for place, own in enumerate(fitted) if own.shape[1] == 1]
        self.listed = [place for place, shown in enumerate(analysis.listed) if shown]
        self._guides = {at: analysis.counts[at] * fitted[at][:, 0] for at in self.single}

    @cached_property
    def shown(self) -> dict[int, Ints]:
        """For each variable with one transformation, the categories at which it is reported."""
        found: dict[int, Ints] = {}
        for place in self.single:
            below = self.analysis.counts[place].cumsum()
            some = np.searchsorted(below, np.linspace(0, below[-1], _POINTS))
            few = self.analysis.listed[place] or len(below) <= _POINTS
            found[place] = np.arange(len(below)) if few else np.unique(some)
        return found

    def of_refit(self, refit: Refit) -> tuple[dict[str, Floats], Floats]:
        """Its numbers, and the cosines of its dimensions, in rows, with the fit's."""
        (problem, rows, weights, counts), member = refit.table, refit.member
        assert weights is not None
        z, root = refit.fits.z[member], len(problem.sets) ** 0.5
        loadings = refit.fits.axes.loadings[member] * root
        products = refit.fits.products[member] * root
        mass, length = weights * rows.answered, weights.sum() ** 0.5
        scores = self._scores - mass @ self._scores / mass.sum()
        sums = rows.indicator.collect(weights[:, None] * scores / np.sqrt(mass @ scores**2))

        cosines = np.zeros((problem.ndim, problem.ndim))
        found = Estimates([], [], refit.eigenvalues, [])
        assert found.correlations is not None
        for place in range(len(self.analysis.variables)):
            own = [at for at, unit in enumerate(problem.units) if unit.place == place]
            unit, space = problem.units[own[0]], problem.spaces[own[0]]
            by_cell = np.hstack(
                [
                    problem.spaces[at].values(z[problem.blocks[at], : problem.copies[at]])
                    for at in own
                ]
            )
            a, c = (each[own][problem.used[own]] for each in (loadings, products))
            if own[1:]:
                # The copies of two units need not be orthogonal.
                factor = np.linalg.qr(np.sqrt(space.counts)[:, None] * by_cell, mode="r")
                inverse = np.linalg.pinv(factor)
                by_cell, a, c = by_cell @ inverse, factor @ a, inverse.T @ c
            if unit.set is not None:
                cosines += (by_cell @ a).T @ sums[rows.indicator.blocks[own[0]]]
            elif is_constant(unit, counts[own[0]]):
                by_cell, a, c = by_cell * np.nan, a * np.nan, c * np.nan
            listed = self.analysis.listed[place]
            values = unit.by_category(by_cell, counts[own[0]] if listed else space.counts)
            found.transformations.append(values * length)
            found.loadings.append(a)
            found.correlations.append(c)
        cosines *= root / refit.eigenvalues[:, None]
        coefficients = self.analysis.coefficients
        if coefficients and coefficients.canonical:
            return self.numbers(found, np.diag(np.copysign(1, cosines.diagonal()))), cosines
        return self.numbers(found, nearest_rotation(cosines)), cosines

    def of_fit(self) -> dict[str, Floats]:
        estimates, coefficients = self.analysis.estimates, self.analysis.coefficients
        found = self.numbers(estimates, np.eye(len(estimates.eigenvalues)))
        if coefficients:
            found["coefficients"] = _by_variable(coefficients.values, {})
        return found

    def numbers(self, found: Estimates, turn: Floats) -> dict[str, Floats]:
        # A nominal transformation and its loadings can change sign together.
        signs = {
            at: np.copysign(1, np.nansum(guide * found.transformations[at][:, 0]))
            for at, guide in self._guides.items()
        }
        loadings = [own @ turn for own in found.loadings]
        numbers = {
            "loadings": _by_variable(loadings, signs),
            "categories": np.vstack(
                [turn[:0], *(found.transformations[at] @ loadings[at] for at in self.listed)]
            ),
            "transformations": np.concatenate(
                [
                    [],
                    *(
                        found.transformations[at][shown, 0] * signs[at]
                        for at, shown in self.shown.items()
                    ),
                ]
            ),
            "eigenvalues": found.eigenvalues,
        }
        coefficients = self.analysis.coefficients
        if coefficients and found.correlations:
            factors = coefficients.factors(found.eigenvalues)
            numbers["coefficients"] = _by_variable(
                [own * factors for own in loadings[: len(coefficients.values)]], signs
            )
            numbers["loadings"] = _by_variable([own @ turn for own in found.correlations], signs)
            numbers["correlations"] = (found.eigenvalues - 1) / (len(self.analysis.sets) - 1)
        return numbers


def _by_variable(blocks: Sequence[Floats], signs: dict[int, Floats]) -> Floats:
    """A variable with several copies has their length on each dimension."""
    return np.array(
        [
            own[0] * signs.get(at, 1) if len(own) == 1 else np.sqrt((own**2).sum(axis=0))
            for at, own in enumerate(blocks)
        ]
    )
