"""The steps before a fit: dissimilarities from similarities or cases, and their weights."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, warn_of_defect
from pyhomals.core.keywords import naming_keywords
from pyhomals.core.progress import Progress
from pyhomals.core.wording import EXACT
from pyhomals.proximities.input import associations, inputs
from pyhomals.proximities.input import dist as pairs
from pyhomals.proximities.input.differences import differs
from pyhomals.proximities.input.dist import Dist
from pyhomals.rcompat.text import label_texts

# Each method, and the range of similarities that it takes.
METHODS = {
    "corr": (-1, 1),
    "reverse": (-np.inf, np.inf),
    "reciprocal": (-np.inf, np.inf),
    "ranks": (-np.inf, np.inf),
    "exp": (0, np.inf),
    "Gaussian": (0, np.inf),
    "cooccurrence": (0, np.inf),
    "gravity": (0, np.inf),
    "confusion": (0, 1),
    "transition": (0, np.inf),
    "membership": (-np.inf, np.inf),
    "probability": (0, 1),
}
_TINY = np.finfo(float).eps
# More work than this is done a row at a time, so that it shows progress and hears Ctrl-C.
_MOST_TERMS_AT_ONCE = 500_000_000
_IN_SCIPY = {"euclidean": "euclidean", "maximum": "chebyshev", "manhattan": "cityblock"}


@naming_keywords
def sim2diss(s: Any, method: Any = "corr", to_dist: bool = False, *, exact: bool = False) -> Any:
    """Turn similarities into dissimilarities.

    Parameters
    ----------
    s : table, or condensed vector
    method : str or number
        A number from which the similarities are taken, or one of "corr" (the root of 1 - s),
        "reverse" (the largest plus the smallest, less s), "reciprocal", "ranks", "exp", "Gaussian",
        "cooccurrence", "gravity", "confusion", "transition", "membership" and "probability".
    to_dist : bool
        Give a condensed vector.
    exact : bool
        With "ranks", leave a missing value missing.

    Returns
    -------
    DataFrame or Dist

    References
    ----------
    The help page of ``sim2diss`` in R's smacof package.

    Examples
    --------
    >>> import pyhomals as ph
    >>> ph.smacof.sim2diss(ph.datasets.load("wish"), 7).loc["BRAZIL", "CUBA"].round(2).item()
    1.72
    """
    method, exact = checked_method(method), options.flag("exact", exact)
    condensed = options.flag("to_dist", to_dist)
    table = inputs.square_of("s", s) if condensed or np.ndim(s) == 1 else inputs.table_of("s", s)
    values = inputs.require_finite("s", table, gaps=True).values
    if np.isnan(values).all():
        raise PyhomalsError("s has no values.")
    if method == "ranks" and not exact and np.isnan(values).any():
        warn_of_defect(
            "R gives missing similarities the largest ranks, as if those pairs were the "
            "least alike. With " + EXACT + " they stay missing."
        )
    found = converted(values[None], method, exact)[0]
    return Dist(pairs.lower(found), table.rows) if condensed else table.frame(found)


def checked_method(method: Any) -> Any:
    if isinstance(method, Real) and not options.is_flag(method) and np.isfinite(float(method)):
        return float(method)
    return inputs.choice("method", method, list(METHODS))


def converted(tables: Floats, method: Any, exact: bool) -> Floats:
    """For a batch (members, rows, columns)."""
    if not isinstance(method, str):
        return method - tables
    low, high = (
        extreme.reduce(tables, axis=(1, 2), keepdims=True) for extreme in (np.fmin, np.fmax)
    )
    least, most = METHODS[method]
    # A correlation that another program computed may pass 1 by rounding.
    if (low < least - 1e-12).any() or (high > most + 1e-12).any():
        raise PyhomalsError(
            f"The method {method!r} needs values from {least:g} to {most:g}, but these run from "
            f"{np.nanmin(low):g} to {np.nanmax(high):g}. Try the method 'reverse'."
        )
    s = tables.clip(least, most)
    without_zeros = np.where(s == 0, np.nan, s)
    with np.errstate(invalid="ignore", divide="ignore"):
        match method:
            case "corr":
                return np.sqrt(1 - s)
            case "reverse":
                return high + low - s
            case "reciprocal":
                return 1 / without_zeros
            case "ranks":
                return np.array([_falling_ranks(own, exact) for own in s])
            case "exp" | "Gaussian":
                found = -np.log((_TINY + s) / (_TINY + high)) + 0.0
                return found if method == "exp" else np.sqrt(found)
            case "cooccurrence" | "gravity":
                rows, columns, total = (np.nansum(s, own, keepdims=True) for own in (2, 1, (1, 2)))
                if method == "gravity":
                    return np.sqrt(rows * columns / (total * without_zeros))
                return 1 / (1 + total * s / (rows * columns))
            case "transition" | "probability":
                return 1 / np.sqrt(
                    without_zeros if method == "transition" else np.arcsin(without_zeros)
                )
        return 1 - s


def _falling_ranks(table: Floats, exact: bool) -> Floats:
    flat = table.ravel(order="F")
    seen, ranks = ~np.isnan(flat), np.full(len(flat), np.nan)
    ranks[seen] = scipy.stats.rankdata(-flat[seen])
    if not exact:
        ranks[~seen] = np.arange(seen.sum(), len(flat)) + 1
    return ranks.reshape(table.shape, order="F")


def dist(x: Any, method: str = "euclidean") -> Dist:
    """The distances between the rows of a table, as R's ``dist`` gives them, with their labels.

    Parameters
    ----------
    x : table
    method : {"euclidean", "maximum", "manhattan", "canberra", "binary"}
        A pair uses the columns that both rows have, scaled up for the others.

    Returns
    -------
    Dist

    References
    ----------
    The help page of ``dist`` in R's stats package.

    Examples
    --------
    >>> dist([[0, 0], [3, 4], [3, float("nan")]]).round(3).tolist()
    [5.0, 4.243, 0.0]
    """
    method = inputs.choice("method", method, associations.DISTANCES)
    values, labels, _ = inputs.require_finite("x", inputs.table_of("x", x, True), gaps=True)
    inputs.check_objects(len(values), inputs.MAX_OBJECTS)
    in_scipy = method in _IN_SCIPY and not np.isnan(values.sum())
    n_pairs = len(values) * (len(values) - 1) // 2
    if in_scipy and n_pairs * values.shape[1] <= _MOST_TERMS_AT_ONCE:
        return Dist(scipy.spatial.distance.pdist(values, _IN_SCIPY[method]), labels)
    found, rows = np.empty(n_pairs), np.ascontiguousarray(values)
    columns = values.T[None]
    with Progress("Measuring distances", n_pairs) as progress:
        for row, span in pairs.spans(len(values)):
            if in_scipy:
                found[span] = scipy.spatial.distance.cdist(
                    rows[[row]], rows[row + 1 :], _IN_SCIPY[method]
                )[0]
            else:
                own, later = columns[:, :, [row]], columns[:, :, row + 1 :]
                found[span] = associations.between(own, later, method)[0, 0]
            progress.step(span.stop - span.start)
    return Dist(found, labels)


def without_objects(delta: Any, objects: Any) -> pd.DataFrame:
    """The square table without these objects, which go by their labels.

    Parameters
    ----------
    delta : square table, or condensed vector
    objects : a label, or several

    Returns
    -------
    DataFrame

    References
    ----------
    The manual's page "Multidimensional scaling".

    Examples
    --------
    >>> without_objects([1.0, 2.0, 3.0], [2]).to_numpy().tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """
    table = inputs.square_of("delta", delta).frame()
    gone = label_texts(pd.Index(list(objects) if options.is_sequence(objects) else [objects]))
    texts = pd.Index(label_texts(table.index))
    if absent := [text for text in gone if text not in texts]:
        raise PyhomalsError(f"objects names {listing(absent)}, which delta does not have.")
    return table.loc[~texts.isin(gone), ~texts.isin(gone)]


@naming_keywords
def dissWeights(
    delta: Any, type: str = "unif", k: int | None = None, power: float = 0, *, exact: bool = False
) -> Dist:
    """Weights for the pairs, from their dissimilarities. A missing pair gets 0.

    Parameters
    ----------
    delta
        As for `mds`.
    type : {"unif", "knn", "power", "unifpower"}
        Even out the histogram of the dissimilarities, keep each object's nearest, raise them to a
        power, or do the first and the last.
    k : int, optional
        The number of nearest objects, by default a quarter of all.
    power : float
    exact : bool
        With "unif", give the largest dissimilarity its weight, which R sets to 0.

    Returns
    -------
    Dist

    References
    ----------
    The help page of ``dissWeights`` in R's smacof package.

    Examples
    --------
    >>> dissWeights([1, 2, 4, 7, 11, 16], exact=True).round(1).tolist()
    [0.2, 0.6, 1.0, 1.4, 1.8, 1.0]
    """
    kind = inputs.choice("type", type, ["unif", "knn", "power", "unifpower"])
    exact = options.flag("exact", exact)
    given = inputs.dissimilarities(delta, exact)[0]
    seen, count = ~np.isnan(given), pairs.objects_in(len(given))
    values, found = np.asarray(given)[seen], np.zeros(len(given))
    if kind == "knn":
        k = -(-count // 4) if k is None else options.whole_number("k", k, 1, count - 1)
        nearest = np.argsort(pairs.square(given), axis=1, kind="stable")[:, 1 : k + 1]
        chosen = np.zeros((count, count))
        np.put_along_axis(chosen, nearest, 1, axis=1)
        return Dist(pairs.lower(np.maximum(chosen, chosen.T)) * seen, given.labels)
    found[seen] = _evening(values, exact) if kind != "power" else 1
    if kind != "unif":
        if (
            not isinstance(power, Real)
            or not np.isfinite(power)
            or (power < 0 and not values.all())
        ):
            raise PyhomalsError(
                f"power must be a number, and not negative where delta is 0; got {power!r}."
            )
        found[seen] *= values ** float(power)
    return Dist(found, given.labels)


def _evening(values: Floats, exact: bool) -> Floats:
    """Each distinct value has the width of the stretch about it, shared among its ties."""
    distinct, blocks, sizes = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) == 1:
        return np.ones(len(values))
    edges = np.concatenate([distinct[:1], (distinct[1:] + distinct[:-1]) / 2, distinct[-1:]])
    right, as_r = (
        (len(values) * np.diff(own) / np.ptp(distinct) / sizes)[blocks]
        for own in (edges, np.append(distinct, distinct[-1]))
    )
    if not exact:
        why = (
            "each value has the stretch above it and not about it, so the largest has the weight 0"
        )
        differs("uniform weighting", as_r, right, why)
    return right if exact else as_r
