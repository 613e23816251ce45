"""The inputs of the cases of R's smacof package. Each is a function, so that import is quick."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import datasets, smacof
from pyhomals.proximities.input.dist import Dist, lower


def pairs(table: pd.DataFrame) -> Dist:
    return Dist(lower(table.to_numpy(float)), table.index)


def data(name: str) -> partial[Any]:
    return partial(datasets.load, name)


def made(function: str, source: Any, *positional: Any, **named: Any) -> partial[Any]:
    """One of our functions, on what `source` makes."""
    return partial(lambda: getattr(smacof, function)(source(), *positional, **named))


def blanked(values: Any, *places: Any) -> Any:
    values = values.astype(float)
    (values.iloc if isinstance(values, pd.DataFrame) else values)[places] = np.nan
    return values


def drawn(*shape: int, seed: int = 0) -> partial[Any]:
    """From 1 to 2, with few digits, by the generator whose numbers NumPy never changes."""
    return partial(lambda: 1 + np.random.RandomState(seed).random_sample(shape).round(3))


def pair_weights(count: int, seed: int = 0) -> partial[Any]:
    return partial(lambda: Dist(drawn(count * (count - 1) // 2, seed=seed)()))


E = partial(lambda: pairs(1 - datasets.load("ekman")))
K = partial(lambda: pairs(datasets.load("kinshipdelta")))
K_GAPS = partial(lambda: blanked(K(), [2, 19, 49]))
WISH = partial(lambda: pairs(7 - datasets.load("wish")))
TRADING = partial(lambda: pairs(datasets.load("trading")))
VALUES = partial(lambda: datasets.load("PVQ40agg").iloc[:60].fillna(3.5))
B, P = data("breakfast"), data("perception")
Z = partial(lambda: datasets.load("kinshipscales").astype(float).fillna(1.5))


TYPES: dict[str, dict[str, Any]] = {
    **{name: {"type": name} for name in ("ratio", "interval", "mspline")},
    **{ties: {"type": "ordinal", "ties": ties} for ties in ("primary", "secondary", "tertiary")},
}
