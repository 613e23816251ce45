"""The manual's algorithm on dense matrices, sharing nothing with the package's solvers."""

import numpy as np
from scipy.optimize import isotonic_regression, minimize_scalar
from scipy.spatial.distance import cdist


def arrays(fit):
    """X, and for each variable Y, G and W."""
    tables = (fit.y, fit.gind, fit.wmat)
    return fit.x.to_numpy(), *([each.to_numpy() for each in table.values()] for table in tables)


def tree_regression(distances, indicator, weights):
    """Kruskal's primary approach: the own category first, the others as they stand."""
    found = distances.copy()
    for row in np.flatnonzero(indicator.any(axis=1)):
        order = np.lexsort([distances[row], -indicator[row]])
        pooled = isotonic_regression(distances[row, order], weights=weights[row, order])
        found[row, order] = pooled.x
    return found


def disparities(x, ys, gs, ws, circles=False):
    ds = [cdist(x, y) for y in ys]
    if not circles:
        return [tree_regression(*each) for each in zip(ds, gs, ws, strict=True)]

    def clipped(rho):
        pairs = zip(ds, gs, strict=True)
        return [np.where(g, np.minimum(d, rho), np.maximum(d, rho)) for d, g in pairs]

    bounds = 0, max(d.max() for d in ds)
    search = {"bounds": bounds, "method": "bounded", "options": {"xatol": 1e-12}}
    return clipped(minimize_scalar(lambda rho: stress(x, ys, ws, clipped(rho)), **search).x)


def stress(x, ys, ws, dhats):
    parts = zip(ys, ws, dhats, strict=True)
    return sum((w * (cdist(x, y) - dhat) ** 2).sum() for y, w, dhat in parts)


def majorised(x, ys, gs, ws, circles=False, centroids=False):
    """One iteration without norms: the Guttman transform of all points at once."""
    w, y = np.hstack(ws), np.vstack(ys)
    b = w * np.hstack(disparities(x, ys, gs, ws, circles)) / cdist(x, y).clip(1e-300)
    span = np.eye(len(x) + len(y))
    if centroids:
        members = np.hstack([g * each.sum(1)[:, None] for g, each in zip(gs, ws, strict=True)])
        span = np.vstack([np.eye(len(x)), (members / members.sum(axis=0)).T])
    inverse = np.linalg.pinv(span.T @ _laplacian(w) @ span, 1e-10, hermitian=True)
    return span @ inverse @ span.T @ _laplacian(b) @ np.vstack([x, y])


def _laplacian(w):
    return np.block([[np.diag(w.sum(axis=1)), -w], [-w.T, np.diag(w.sum(axis=0))]])
