"""The paper's formulas on dense matrices, as a calculation independent of the package."""

import numpy as np
import pandas as pd


def indicator(column):
    return pd.get_dummies(column.astype(object)).to_numpy(dtype=float)


def answered(data, sets):
    """M_v for each set, as columns."""
    return np.column_stack([data[names].notna().all(axis=1) for names in sets]).astype(float)


def optimum(data, sets, ndim, basis=indicator):
    """The eigenvalues and X of the mean projector on the sets' spaces, without the trivial root."""
    masks = answered(data, sets)
    total = np.zeros((len(data), len(data)))
    for names, mask in zip(sets, masks.T, strict=True):
        space = mask[:, None] * np.hstack([basis(data[name]) for name in names])
        total += space @ np.linalg.pinv(space, 1e-10)
    roots = np.sqrt(masks.sum(axis=1))
    trivial = roots / np.linalg.norm(roots)
    centring = np.eye(len(data)) - np.outer(trivial, trivial)
    values, vectors = np.linalg.eigh(centring @ (total / np.outer(roots, roots)) @ centring)
    scores = vectors[:, ::-1][:, :ndim] / roots[:, None] * np.sqrt(len(data) * len(sets))
    return values[::-1][:ndim], scores


def loss(fit, data, sets):
    """Equation (23) at a fit's scores and quantifications, per object and set."""
    scores, total = fit.objscores.to_numpy(), 0.0
    for names, mask in zip(sets, answered(data, sets).T, strict=True):
        rows = mask > 0
        fitted = sum(fit.catscores[name].loc[data[name][rows]].to_numpy() for name in names)
        total += np.sum((scores[rows] - fitted) ** 2)
    return total / (len(data) * len(sets))
