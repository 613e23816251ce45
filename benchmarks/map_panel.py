"""Problems for the search among maps, on real tables of R's smacof, datasets and MASS.

A problem's name is its table, its function and a number. Its options are drawn from that name.
"""

from functools import cache
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from scipy.spatial.distance import squareform

from pyhomals.r import session
from pyhomals.rcompat.values import as_pandas

# Each entry is R code. Neighbours go to different halves of the panel.
PAIRS = {
    "ekman": "1 - ekman",
    "morse": "morse",
    "wish": "7 - wish",
    "trading": "trading",
    "Guttman1965": "sqrt(1 - Guttman1965[[1]])",
    "Duration": "sqrt(1 - Duration[, 1:24])",
    "eurodist": "eurodist",
    "Harman74": "sqrt(1 - Harman74.cor$cov)",
    "crimes": "sqrt(1 - crimes)",
    "Lawler": "sqrt(1 - Lawler)",
    "PVQ40": "sqrt(1 - cor(PVQ40, use = 'pairwise'))",
    "OCP": "sqrt(1 - OCP[, 1:54] - diag(54))",
}
# Dissimilarities, and external variables of their objects.
EXPLAINED = {
    "kinship": ("kinshipdelta", "replace(kinshipscales, is.na(kinshipscales), 1.5)"),
    "faces": ("FaceExp", "FaceScale"),
    "mtcars": ("dist(scale(mtcars[1:7]))", "mtcars[c(2, 4, 6, 10)]"),
    "swiss": ("dist(scale(swiss), 'manhattan')", "swiss[c(2, 4, 5)]"),
    "rectangles": ("rectangles", "cbind(rect_constr, apply(rect_constr, 1, prod))"),
    "states": ("dist(scale(state.x77))", "state.x77[, c(2, 3, 6, 7)]"),
    "longley": ("dist(scale(longley))", "longley[c(2, 3, 4)]"),
    "stackloss": ("dist(scale(stackloss), 'manhattan')", "stackloss[1:3]"),
}
SOURCES = {
    "EW_eng": "lapply(EW_eng, function(r) sqrt(1 - r))",
    "helm": "helm",
    "perception": "perception",
    "bread": "bread",
    "winedat": "winedat",
    "VaziriXu": "lapply(VaziriXu, function(r) 1 - r)",
    "values": "lapply(split(PVQ40[1:20], 1:151 %% 3), function(x) sqrt(1 - cor(x, use = 'p')))",
    "judges": "lapply(list(1:4, 5:8, 9:12), function(j) dist(scale(USJudgeRatings[1:25, j])))",
}
PREFERENCES = {
    "attitude": "100 - attitude",
    "indvalues": "max(indvalues) - indvalues[1:60, ]",
    "breakfast": "breakfast",
    "csrranking": "csrranking[1:70, ]",
    "PVQ40": "7 - PVQ40[1:40, 1:21]",
    "RockHard": "10.5 - RockHard[1:50, 5:12]",
    "painters": "20 - MASS::painters[1:4]",
    "Plato7": "t(Plato7)",
}
TYPES = ["ratio", "interval", "ordinal", "mspline"]


class MapProblem(NamedTuple):
    """`delta` and `weights` are square tables, a stack of them, or a table of preferences."""

    function: str
    delta: np.ndarray
    weights: np.ndarray | None
    external: np.ndarray | None
    options: dict[str, Any]

    def reordered(self, seed: int) -> "MapProblem":
        """The same problem, with its objects in another order."""
        random = np.random.default_rng(seed)
        columns = random.permutation(self.delta.shape[-1])
        rows = random.permutation(len(self.delta)) if self.function == "unfolding" else columns
        return self._replace(
            delta=self.delta[..., rows, :][..., columns],
            weights=None if self.weights is None else self.weights[..., rows, :][..., columns],
            external=None if self.external is None else self.external[rows],
        )

    def arguments(self) -> dict[str, Any]:
        found = {"delta": self.delta, "weightmat": self.weights, **self.options}
        if self.external is not None:
            found["external"] = self.external
        if self.function == "smacofConstraint":
            found["seed"] = 1
        return found


def names(half: int) -> list[str]:
    """Half 0 is for tuning the search, and half 1 for judging it. They share no table."""
    plan = [
        (PAIRS, "mds", 2),
        (EXPLAINED, "mds", 1),
        (PAIRS, "smacofSphere", 2),
        (EXPLAINED, "smacofConstraint", 4),
        (SOURCES, "smacofIndDiff", 4),
        (PREFERENCES, "unfolding", 4),
    ]
    return [
        f"{table}-{function}-{number}"
        for tables, function, count in plan
        for table in list(tables)[half::2]
        for number in range(10 * half, 10 * half + count)
    ]


@cache
def _from_r(code: str) -> np.ndarray:
    session.use_package("smacof")
    function = f"""function() {{
        data(list = data(package = "smacof")$results[, "Item"], package = "smacof")
        as.data.frame(unname(as.matrix({code})))
    }}"""
    return as_pandas(session.value_of(function)).to_numpy(float)


def _square(table: np.ndarray) -> np.ndarray:
    """Symmetric, from the lower triangle."""
    return squareform(squareform(table.T, checks=False))


def _symmetric_draws(random: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    draws = np.triu(random.random(shape), 1)
    return draws + np.swapaxes(draws, -1, -2)


def problem(name: str) -> MapProblem:
    table, function, _ = name.split("-")
    random = np.random.default_rng(crc32(name.encode()))
    options: dict[str, Any] = {"ndim": int(random.choice([1, 2, 2, 3]))}
    if function == "unfolding":
        return _unfolding(_from_r(PREFERENCES[table]), options, random)

    options["type"] = str(random.choice(TYPES))
    if options["type"] == "ordinal":
        options["ties"] = str(random.choice(["primary", "primary", "secondary"]))
    external = None
    if function == "smacofIndDiff":
        stacked = _from_r(f"do.call(rbind, lapply({SOURCES[table]}, as.matrix))")
        count = stacked.shape[1]
        delta = np.array([_square(own) for own in stacked.reshape(-1, count, count)])
        options["constraint"] = str(random.choice(["indscal", "indscal", "idioscal", "identity"]))
    else:
        delta = _square(_from_r(PAIRS[table] if table in PAIRS else EXPLAINED[table][0]))
    if function == "smacofSphere":
        options |= {"ndim": max(options["ndim"], 2), "algorithm": "primal"}
    if function == "smacofConstraint":
        external = _constrain(_from_r(EXPLAINED[table][1]), options, random)

    weights = None
    kind = random.choice(["plain", "plain", "gaps", "weights", "inverse"])
    draws = _symmetric_draws(random, delta.shape)
    if kind == "gaps":
        delta = np.where(draws > 0.85, np.nan, delta)
    elif kind == "weights":
        weights = 3 * draws
    elif kind == "inverse":
        weights = 1 / (delta + 0.1 * delta.mean())
    return MapProblem(function, delta, weights, external, options)


def _constrain(
    external: np.ndarray, options: dict[str, Any], random: np.random.Generator
) -> np.ndarray | None:
    """Adds a constraint to the options, and returns the variables that it uses."""
    constraint = str(random.choice(["linear", "linear", "diagonal", "unique"]))
    options |= {"constraint": constraint, "spline_intKnots": 2}
    if constraint == "unique":
        return None
    options["constraint_type"] = str(random.choice(["interval", "ordinal"]))
    options["constraint_ties"] = "secondary"
    return external[:, : options["ndim"]] if constraint == "diagonal" else external


def _unfolding(
    delta: np.ndarray, options: dict[str, Any], random: np.random.Generator
) -> MapProblem:
    options["conditionality"] = str(random.choice(["matrix", "matrix", "row"]))
    kind = random.choice(["plain", "plain", "gaps", "weights"])
    draws = random.random(delta.shape)
    if kind == "gaps":
        delta = np.where(draws > 0.92, np.nan, delta)
    # A row with one value throughout has no order.
    varied = np.nanmax(delta, axis=1) > np.nanmin(delta, axis=1)
    weights = 0.2 + draws[varied] if kind == "weights" else None
    return MapProblem("unfolding", delta[varied], weights, None, options)
