"""Seeded random tables and arguments, for comparison with live R."""

from typing import Any

import numpy as np
import pandas as pd

LEVELS = ["nominal", "ordinal", "numerical", "polynomial"]


def random_case(
    seed: int, rows: tuple[int, int] = (60, 300)
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A table of correlated variables of several types, and arguments that R can fit it with."""
    rng = np.random.default_rng(seed)
    n_rows, n_variables, ndim = rng.integers([rows[0], 5, 1], [rows[1], 9, 4]).tolist()
    latent = rng.normal(size=(n_rows, 3)) @ rng.normal(size=(3, n_variables))
    latent += rng.normal(size=latent.shape)
    share_missing = rng.choice([0, 0, 0.05])

    columns = {}
    for place, scores in enumerate(latent.T):
        size = int(rng.integers(2, 8))
        codes = np.digitize(scores, np.quantile(scores, np.linspace(0, 1, size + 1)[1:-1]))
        labels = [
            np.arange(size) + rng.integers(-2, 9),
            (np.arange(size) * rng.uniform(0.5, 30)).round(2),
            rng.permutation(list("aBcDeFg"))[:size],
        ][rng.integers(3)]
        # The first variable is complete, active and alone: R fails on a row with no answers.
        gaps = rng.random(n_rows) < share_missing * bool(place)
        columns[f"v{place + 1}"] = pd.Series(labels[codes]).mask(gaps)

    arguments: dict[str, Any] = {
        "ndim": ndim,
        "rank": rng.integers(1, ndim + 1, n_variables).tolist(),
        "level": rng.choice(LEVELS, n_variables).tolist(),
        "active": [True] * (n_variables - 1) + [bool(rng.random() < 0.7)],
        "r_version": str(rng.choice(["1.0-11", "1.0-11", "1.0-0"])),
        "itermax": 5000,
    }
    if rng.random() < 0.5:
        others = rng.permutation(np.arange(2, n_variables + 1))
        arguments["sets"] = [[1], *(part.tolist() for part in np.array_split(others, 2))]
    return pd.DataFrame(columns), arguments


def random_gifi_case(seed: int) -> tuple[str, pd.DataFrame, dict[str, Any]]:
    """A Gifi function, a table of numbers, and arguments that R can fit it with."""
    table, _ = random_case(seed, rows=(60, 150))
    data = table.apply(lambda column: column.rank(method="dense") ** 1.5)
    rng, count = np.random.default_rng([seed, 1]), data.shape[1]
    function = str(rng.choice(["homals", "princals"]))
    arguments: dict[str, Any] = {
        "ndim": int(rng.integers(1, 4)),
        "knots": "".join(rng.choice(list("QRD"), count)),
        "ordinal": (rng.random(count) < 0.5).tolist(),
        "degrees": rng.integers(-1, 3, count).tolist(),
        "missing": str(rng.choice(["s", "m"])),
        "eps": 1e-5,
    }
    # A step function needs a knot between the values.
    arguments["knots"] = "".join(
        "R" if degree == 0 else kind
        for degree, kind in zip(arguments["degrees"], arguments["knots"], strict=True)
    )
    return function, data, arguments
