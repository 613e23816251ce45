"""An optimiser of stress that shares no code with pyhomals: L-BFGS, random starts and hops.

A model turns a vector of parameters into points, (sources, objects, dimensions), and carries a
gradient in the points back to the parameters.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import isotonic_regression, minimize, nnls

from benchmarks.map_panel import MapProblem

RANDOM_STARTS, HOPS = 100, 200
Array = np.ndarray
Regression = Callable[[Array], Array]


def regression(values: Array, weights: Array, options: dict) -> Regression:
    """The function from distances to the nearest disparities that the type allows."""
    kind = options.get("type", "ratio")
    distinct, blocks = np.unique(values, return_inverse=True)
    masses = np.bincount(blocks, weights)

    def primary(distances: Array) -> Array:
        order = np.lexsort((distances, values))
        fitted = np.empty(len(values))
        fitted[order] = isotonic_regression(distances[order], weights=weights[order]).x
        return fitted

    def secondary(distances: Array) -> Array:
        means = np.bincount(blocks, weights * distances) / masses
        return isotonic_regression(means, weights=masses).x[blocks]

    if kind == "ordinal":
        return primary if options["ties"] == "primary" else secondary
    roots = np.sqrt(weights)
    if kind == "mspline":
        inner = np.quantile(distinct, [1 / 3, 2 / 3], method="weibull")
        knots = np.r_[[distinct[0]] * 3, inner, [distinct[-1]] * 3]
        basis = BSpline.design_matrix(values, knots, 2).toarray() @ np.tri(5)
        q, r = np.linalg.qr(roots[:, None] * basis)
        return lambda distances: basis @ nnls(r, (roots * distances) @ q)[0]
    basis = values[:, None] if kind == "ratio" else np.c_[np.ones(len(values)), values]
    inverse = np.linalg.pinv(roots[:, None] * basis) * roots
    return lambda distances: basis @ (inverse @ distances)


class Pairs:
    """One source: the pairs that have a value and a weight."""

    def __init__(
        self, first: Array, second: Array, values: Array, weights: Array, options: dict
    ) -> None:
        used = ~np.isnan(values) & (weights > 0)
        self.size = len(values)
        self.first, self.second = first[used], second[used]
        self.values, self.weights = values[used], weights[used]
        self.regression = regression(self.values, self.weights, options)
        self.by_row = options.get("conditionality") == "row"
        self.signs = np.zeros((max(first.max(), second.max()) + 1, used.sum()))
        self.signs[self.first, np.arange(used.sum())] = 1
        self.signs[self.second, np.arange(used.sum())] = -1

    def distances(self, points: Array) -> tuple[Array, Array]:
        apart = points[self.first] - points[self.second]
        return apart, np.sqrt((apart**2).sum(axis=1) + 1e-30)

    def disparities(self, distances: Array) -> Array:
        if not self.by_row:
            return self.regression(distances)
        products = np.bincount(self.first, self.weights * self.values * distances)
        squares = np.bincount(self.first, self.weights * self.values**2)
        return (products / squares)[self.first] * self.values

    def loss(self, points: Array) -> tuple[float, Array]:
        """The squared stress at disparities of a fixed size, and its gradient."""
        apart, distances = self.distances(points)
        fitted = self.disparities(distances)
        size = self.size
        errors = distances - fitted * np.sqrt(size / (self.weights @ fitted**2))
        pushes = (2 * self.weights * errors / distances / size)[:, None] * apart
        return self.weights @ errors**2 / size, self.signs @ pushes

    def is_sound(self, points: Array) -> bool:
        """No row has flown off, no tenth of the pairs has collapsed, and no line falls."""
        distances = self.distances(points)[1]
        if self.by_row:
            sizes = np.bincount(self.first, self.weights * distances**2)
            sizes /= np.bincount(self.first, self.weights)
            return sizes.max() < 8 * np.median(sizes)
        collapsed = np.mean(distances < 0.05 * np.sqrt(np.mean(distances**2)))
        rising = np.cov(self.values, distances, aweights=self.weights)[0, 1] > 0
        return rising and (collapsed < 0.1 or self.loss(points)[0] > 0.05**2)


def sources_of(problem: MapProblem) -> list[Pairs]:
    weights = np.ones_like(problem.delta) if problem.weights is None else problem.weights
    if problem.function == "unfolding":
        rows, columns = np.indices(problem.delta.shape).reshape(2, -1)
        cells = problem.delta.ravel(), weights.ravel()
        return [Pairs(rows, len(problem.delta) + columns, *cells, problem.options)]
    count = problem.delta.shape[-1]
    ends = np.triu_indices(count, 1)
    tables = zip(*(own.reshape(-1, count, count) for own in (problem.delta, weights)), strict=True)
    return [Pairs(*ends, values[ends], own[ends], problem.options) for values, own in tables]


class Free:
    """Every source has the same points, which are the parameters."""

    def __init__(self, problem: MapProblem, sources: int, count: int) -> None:
        self.sources, self.shape = sources, (count, problem.options["ndim"])
        self.size = self.cut = count * problem.options["ndim"]
        self.problem = problem

    def points(self, vector: Array) -> Any:
        return [vector.reshape(self.shape)] * self.sources

    def back(self, vector: Array, gradients: Any) -> Array:
        return sum(gradients).ravel()


class OnSphere(Free):
    """Directions, and a radius."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.size += 1

    def points(self, vector: Array) -> Any:
        x = vector[:-1].reshape(self.shape)
        return [vector[-1] * x / np.linalg.norm(x, axis=1, keepdims=True)]

    def back(self, vector: Array, gradients: Any) -> Array:
        x = vector[:-1].reshape(self.shape)
        lengths = np.linalg.norm(x, axis=1, keepdims=True)
        along = (gradients[0] * x / lengths).sum(axis=1, keepdims=True)
        across = gradients[0] - along * x / lengths
        return np.append(vector[-1] * across / lengths, along.sum())


class Stretched(Free):
    """A common map, and a matrix for each source, which INDSCAL keeps diagonal."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        ndim = self.shape[1]
        self.size += self.sources * ndim**2
        self.mask = np.eye(ndim) if self.problem.options["constraint"] == "indscal" else 1

    def parts(self, vector: Array) -> tuple[Array, Array]:
        spaces = vector[self.cut :].reshape(self.sources, self.shape[1], -1)
        return vector[: self.cut].reshape(self.shape), (np.eye(self.shape[1]) + spaces) * self.mask

    def points(self, vector: Array) -> Any:
        group, spaces = self.parts(vector)
        return group @ spaces

    def back(self, vector: Array, gradients: Any) -> Array:
        group, spaces = self.parts(vector)
        of_group = (np.array(gradients) @ spaces.transpose(0, 2, 1)).sum(axis=0)
        return np.append(of_group, group.T @ np.array(gradients) * self.mask)


class Unique(Free):
    """Free points, and an axis for each object."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.size += self.shape[0]

    def points(self, vector: Array) -> Any:
        return [np.c_[vector[: self.cut].reshape(self.shape), np.diag(vector[self.cut :])]]

    def back(self, vector: Array, gradients: Any) -> Array:
        ndim = self.shape[1]
        return np.append(gradients[0][:, :ndim], gradients[0][:, ndim:].diagonal())


class Explained(Free):
    """Coefficients of the variables. An ordinal variable's steps are squares of parameters."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        external, options = self.problem.external, self.problem.options
        self.shape = external.shape[1], options["ndim"]
        self.size = self.cut = self.shape[0] * self.shape[1]
        self.mask = np.eye(options["ndim"]) if options["constraint"] == "diagonal" else 1
        self.ordinal = options["constraint_type"] == "ordinal"
        self.fixed = (external - external.mean(axis=0)) / external.std(axis=0)
        stairs = [own[:, None] >= np.unique(own)[1:] for own in external.T]
        self.stairs = np.hstack([(own - own.mean(axis=0)) / own.shape[1] for own in stairs])
        self.owners = np.eye(len(stairs)).repeat([own.shape[1] for own in stairs], axis=0)
        self.size += self.ordinal * len(self.owners)

    def parts(self, vector: Array) -> tuple[Array, Array]:
        coefficients = vector[: self.cut].reshape(self.shape) * self.mask
        if not self.ordinal:
            return self.fixed, coefficients
        return self.stairs * vector[self.cut :] ** 2 @ self.owners, coefficients

    def points(self, vector: Array) -> Any:
        variables, coefficients = self.parts(vector)
        return [variables @ coefficients]

    def back(self, vector: Array, gradients: Any) -> Array:
        variables, coefficients = self.parts(vector)
        found = (variables.T @ gradients[0] * self.mask).ravel()
        if not self.ordinal:
            return found
        of_steps = (self.stairs.T @ gradients[0] @ coefficients.T * self.owners).sum(axis=1)
        return np.append(found, 2 * vector[self.cut :] * of_steps)


def model_of(problem: MapProblem, sources: list[Pairs]) -> Free:
    by_constraint = {
        "indscal": Stretched,
        "idioscal": Stretched,
        "unique": Unique,
        "linear": Explained,
        "diagonal": Explained,
    }
    kind = by_constraint.get(problem.options.get("constraint"), Free)
    if problem.function == "smacofSphere":
        kind = OnSphere
    return kind(problem, len(sources), len(sources[0].signs))


def lowest_stress(problem: MapProblem, seed: int = 0) -> float:
    """Among the sound maps that it finds. It is infinite if there is none."""
    sources = sources_of(problem)
    model, random = model_of(problem, sources), np.random.default_rng(seed)

    def objective(vector: Array) -> tuple[float, Array]:
        each = [own.loss(x) for own, x in zip(sources, model.points(vector), strict=True)]
        losses, gradients = zip(*each, strict=True)
        return np.mean(losses), model.back(vector, gradients) / len(sources)

    def end_of(start: Array, tolerance: float, steps: int) -> tuple[float, Array]:
        limits = {"ftol": tolerance, "gtol": 0, "maxiter": steps}
        end = minimize(objective, start, jac=True, method="L-BFGS-B", options=limits)
        return end.fun, end.x

    def is_sound(vector: Array) -> bool:
        return sources[0].is_sound(model.points(vector)[0])

    ends = [(np.inf, np.ones(model.size))]
    for number in range(RANDOM_STARTS + HOPS):
        start = 0.5 * random.standard_normal(model.size)
        if number >= RANDOM_STARTS:
            best = min(ends, key=lambda end: end[0])[1]
            kept = random.random(model.size) > random.choice([0.05, 0.15, 0.4])
            start = np.where(kept, best, 2 * best.std() * start)
        end = end_of(start, 1e-8, 300)
        if is_sound(end[1]):
            ends.append(end)
    # A map that is still on its way to a degenerate one shows that when it is run out.
    for _, vector in sorted(ends[1:], key=lambda end: end[0])[:8]:
        loss, vector = end_of(vector, 1e-14, 3000)
        if is_sound(vector):
            return float(np.sqrt(loss))
    return np.inf
