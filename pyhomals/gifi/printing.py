"""Printouts laid out as those of R's Gifi are."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.gifi.fields import GifiFields
from pyhomals.rcompat.text import format_frame, format_numbers, format_texts


def numbers(values: Iterable[float], decimals: int) -> str:
    return " ".join(format_numbers([round(value, decimals)])[0] for value in values)


def heading(fit: GifiFields) -> str:
    note = "" if fit.converged else "\nNote: The fit had not converged when it stopped."
    return (
        f"Call:\n{fit.call}\n\nLoss value: {numbers([fit.f], 3)} \n"
        f"Number of iterations: {fit.ntel} {note}"
    )


def table(title: str, frame: pd.DataFrame) -> str:
    return f"{title}:\n{format_frame(frame.round(4))}"


def importance(
    evals: Floats, shares: Floats, prefix: str, cumulative_decimals: int
) -> pd.DataFrame:
    shares, ndim = 100 * shares, len(shares)
    return pd.DataFrame(
        [evals[:ndim].round(4), shares.round(4), shares.cumsum().round(cumulative_decimals)],
        ["Eigenvalues", "VAF", "Cumulative VAF"],
        [f"{prefix}{number}" for number in range(1, ndim + 1)],
    )


def importance_text(frame: pd.DataFrame) -> str:
    return table("Importance (Variance Accounted For)", frame)


def loadings_text(loadings: pd.DataFrame, digits: Any, cutoff: Any, sort: Any) -> str:
    digits = options.whole_number("digits", digits, 0, 15)
    cutoff = options.tolerance("cutoff", cutoff)
    if options.flag("sort", sort):
        # By the dimension that each loads on most, and those with no loading of 0.5 last.
        sizes = loadings.abs().to_numpy()
        groups = np.where(sizes.max(axis=1) < 0.5, sizes.shape[1], sizes.argmax(axis=1))
        loadings = loadings.iloc[np.argsort(groups, kind="stable")]
    values = loadings.to_numpy()
    texts = format_numbers(values.round(digits).ravel())
    width = max(map(len, texts))
    cells = np.reshape([text.rjust(width) for text in texts], values.shape)
    cells[np.abs(values) < cutoff] = " " * width
    names = [f"Comp{number}" for number in range(1, values.shape[1] + 1)]
    body = format_texts(pd.DataFrame(cells, loadings.index, names))
    return f"Loadings (cutoff = {format_numbers([cutoff])[0]}):\n{body}"
