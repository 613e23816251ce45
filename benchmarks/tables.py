"""The benchmarks' data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr


@dataclass(frozen=True)
class Survey:
    """Variables of 5 categories that share two normal factors, in random row order."""

    rows: int
    variables: int = 20
    share_missing: float = 0.0
    first_categories: int = 5
    dtype: str = "int64"

    def __call__(self) -> pd.DataFrame:
        rng = np.random.default_rng(1)
        loadings = rng.uniform([0.5, -0.9], [1.2, 0.9], (self.variables, 2))
        factors = rng.standard_normal((2, self.rows))
        columns = {}
        for place, weights in enumerate(loadings):
            scores = weights @ factors + rng.standard_normal(self.rows)
            size = 5 if place else self.first_categories
            quantiles = ndtr(scores / np.sqrt(1 + weights @ weights))
            column = pd.Series(np.minimum(quantiles * size, size - 1).astype(np.int64) + 1)
            if self.share_missing:
                column = column.mask(rng.random(self.rows) < self.share_missing)
            columns[f"v{place + 1}"] = (
                column if self.dtype == "int64" else column.astype(self.dtype)
            )
        return pd.DataFrame(columns)


@dataclass(frozen=True)
class Measurements:
    """10 continuous variables that share two normal factors. Every second one is skewed."""

    rows: int

    def __call__(self) -> pd.DataFrame:
        rng = np.random.default_rng(1)
        loadings = rng.uniform([0.5, -0.9], [1.2, 0.9], (10, 2))
        values = rng.standard_normal((self.rows, 2)) @ loadings.T
        values += rng.standard_normal(values.shape)
        values[:, ::2] = np.exp(values[:, ::2] / 2)
        return pd.DataFrame(values, columns=[f"v{number}" for number in range(1, 11)])
