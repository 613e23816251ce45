"""exact=True against other programs: ca, FactoMineR, prcomp, cancor and lm in R, and prince."""

import numpy as np
import prince
import pytest

import pyhomals as ph
from r_reference import link
from tests.support import close, same_axes

LINEAR = {"level": "numerical", "rank": 1, "exact": True}
nominal_tables = pytest.mark.parametrize(
    ("name", "columns"), [("galo", 4), ("hartigan", 6), ("mammals", 8), ("ABC", 11)]
)


def factors(name, columns):
    return ph.datasets.load(name).iloc[:, :columns].astype("category")


@nominal_tables
def test_equals_ca(name, columns, require_r):
    require_r("ca")
    data = factors(name, columns)
    r = link.call(
        """function(data) {
          fit <- ca::mjca(data, nd = 3, lambda = "indicator")
          list(values = fit$sv^2, categories = fit$colpcoord[, 1:3])
        }""",
        data,
    )
    fit = ph.homals(data, ndim=3, exact=True)
    close(fit.eigenvalues, r["values"][:3])
    same_axes(np.vstack(list(fit.catscores.values())), r["categories"])


@nominal_tables
@pytest.mark.parametrize("weighted", [False, True])
def test_equals_factominer(name, columns, weighted, require_r):
    require_r("FactoMineR")
    data = factors(name, columns)
    weights = np.random.default_rng(0).uniform(0.2, 3, len(data)) ** weighted
    r = link.call(
        """function(data, weights) {
          fit <- FactoMineR::MCA(data, ncp = 3, row.w = weights, graph = FALSE)
          list(values = fit$eig[1:3, 1], objects = fit$ind$coord, eta2 = fit$var$eta2)
        }""",
        data,
        weights,
    )
    fit = ph.homals(data, ndim=3, exact=True, weights=weights if weighted else None)
    close(fit.eigenvalues, r["values"])
    close(fit.discrim, r["eta2"])
    same_axes(fit.objscores, r["objects"] / np.sqrt(r["values"]))


@nominal_tables
def test_equals_prince(name, columns):
    data = factors(name, columns)
    peer = prince.MCA(n_components=3, engine="scipy").fit(data)
    fit = ph.homals(data, ndim=3, exact=True)
    close(fit.eigenvalues, peer.eigenvalues_)
    same_axes(fit.objscores, peer.row_coordinates(data) / np.sqrt(peer.eigenvalues_))


def test_numerical_levels_equal_prcomp(require_r):
    require_r("stats")
    data = ph.datasets.load("epi_bfi")
    r = link.call("function(data) prcomp(data, scale. = TRUE)[c('sdev', 'rotation', 'x')]", data)
    fit, deviations, n = ph.homals(data, ndim=3, **LINEAR), r["sdev"][:3], len(data)
    close(fit.eigenvalues * data.shape[1], deviations**2)
    same_axes(np.vstack(list(fit.loadings.values())), r["rotation"][:, :3] * deviations)
    same_axes(fit.objscores, r["x"][:, :3] / deviations * np.sqrt(n / (n - 1)))


def test_two_sets_equal_cancor(require_r):
    require_r("stats")
    data = ph.datasets.load("epi_bfi")
    r = link.call("function(data) cancor(data[1:5], data[6:13])['cor']", data)
    fit = ph.homals(data, ndim=4, sets=[range(1, 6), range(6, 14)], **LINEAR)
    close(2 * fit.eigenvalues - 1, r["cor"][:4])


def test_one_variable_against_a_set_equals_lm(require_r):
    require_r("stats")
    data = ph.datasets.load("neumann")
    r = link.call(
        """function(data) {
          fit <- lm(density ~ temperature + pressure, data.frame(scale(data)))
          list(r2 = summary(fit)$r.squared, slopes = coef(fit)[-1])
        }""",
        data,
    )
    fit = ph.homals(data, ndim=1, sets=[3, [1, 2]], **LINEAR)
    correlation = 2 * fit.eigenvalues["D1"] - 1
    close(correlation**2, r["r2"])
    loadings = np.array([each.iloc[0, 0] for each in fit.loadings.values()])
    close(loadings[:2] / loadings[2] * correlation, r["slopes"])
