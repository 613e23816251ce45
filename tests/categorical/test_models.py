"""What each model promises, against the manual's formulas on dense matrices."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import pyhomals as ph
from pyhomals import smacof
from pyhomals.categorical import loop, models
from pyhomals.scaling import eigenproblem
from r_reference.case import with_gaps
from r_reference.categorical import weights
from tests.categorical import manual
from tests.support import allow_all_warnings, close, same_axes, with_warnings

pytestmark = allow_all_warnings
MODELS = ["HO", "HC", "HS"]


def fitted(model, data, itmax=30, inner=None, **options):
    """Any of the three, with controls in one spelling."""
    outer = {"itmax": itmax, "verbose": False}
    if model == "HC":
        return smacof.smacofHC(data, itpar=outer, xitpar=inner, kitpar={"itmax": 1}, **options)
    inner = {f"x{name}": value for name, value in (inner or {}).items()}
    return getattr(smacof, f"smacof{model}")(data, kitmax=1, **outer, **inner, **options)


@pytest.fixture
def nails():
    return with_gaps(ph.datasets.load("hartigan"), 10)


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    rows, sizes = (
        draw(st.integers(12, 40)),
        draw(st.lists(st.integers(2, 5), min_size=3, max_size=5)),
    )
    data = pd.DataFrame({f"v{j}": rng.integers(size, size=rows) for j, size in enumerate(sizes)})
    data = with_gaps(data, draw(st.sampled_from([0, 15])))
    assume((data.nunique() > 1).all())
    model, ndim = draw(st.sampled_from(MODELS)), draw(st.integers(1, 3))
    options = {"ndim": ndim, "xnorm": draw(st.integers(0, 2))}
    if model != "HC" and draw(st.booleans()):
        options["yform"] = rng.integers(1, ndim + 1, len(sizes)).tolist()
    if scale := draw(st.sampled_from([0, 1e-3, 1, 1e4])):
        shapes = [each.shape for each in smacof.smacofMakeIndicators(data).values()]
        options["wmat"] = [scale * rng.exponential(size=shape) for shape in shapes]
    return model, data, options


@given(problems())
def test_the_stress_never_rises(problem):
    model, data, options = problem
    fit = fitted(model, data, exact=True, **options)
    assert (np.diff(fit.history) <= 0).all()
    # Nor is that because an iteration went up and was undone.
    assert fit.converged or fit.itel == 30
    x, ys, gs, ws = manual.arrays(fit)
    expected = manual.stress(x, ys, ws, manual.disparities(x, ys, gs, ws, model == "HS"))
    assert fit.stress == fit.history[-1] == pytest.approx(expected, rel=1e-6, abs=1e-14)


@given(problems())
def test_with_rs_defects_only_a_coarse_radius_raises_the_stress_and_that_warns(problem):
    model, data, options = problem
    fit, caught = with_warnings(fitted, model, data, **options)
    coarse = any("it raised the stress" in str(each) for each in caught)
    assert (np.diff(fit.history[:-1] if coarse else fit.history) <= 0).all()
    assert model == "HS" or not coarse
    dhats = [each.to_numpy() for each in fit.dhat.values()]
    x, ys, _, ws = manual.arrays(fit)
    assert fit.stress == pytest.approx(manual.stress(x, ys, ws, dhats), rel=1e-6, abs=1e-14)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", ["rows", "distances", "light"])
def test_an_iteration_is_the_guttman_transform(nails, model, kind):
    options = {"wmat": weights(kind, nails), "xnorm": 0, "exact": True}
    before, after = (fitted(model, nails, n, {"itmax": 200, "eps": 0}, **options) for n in (1, 2))
    expected = manual.majorised(*manual.arrays(before), model == "HS", model == "HC")
    # The projection stops once the stress does, which is a little short of its end.
    tolerance = (1e-6 if model == "HC" else 2e-3) * pdist(expected).max()
    close(pdist(np.vstack([after.x, *after.y.values()])), pdist(expected), tolerance)


@pytest.mark.parametrize("exact", [False, True])
def test_constraints_hold(nails, exact):
    ranks = {"head": 1, "length": 2}
    for xnorm, summed in [(1, np.trace), (2, np.linalg.eigvalsh)]:
        fit = fitted("HO", nails, ndim=3, xnorm=xnorm, yform=ranks, exact=exact)
        x, _, _, ws = manual.arrays(fit)
        close(summed(x.T @ (np.hstack(ws).sum(axis=1)[:, None] * x)), 1)
        assert {name: np.linalg.matrix_rank(fit.y[name], 1e-10) for name in ranks} == ranks
    fit = fitted("HC", nails, exact=exact)
    for name, y in fit.y.items():
        close(y, fit.x.groupby(nails[name], observed=True).mean().loc[y.index.tolist()])


def test_homogeneity_is_that_of_homals(votes):
    fit, textbook = smacof.smacofHomogeneityHO(votes), ph.homals(votes, exact=True)
    same_axes(*(x / np.linalg.norm(x, axis=0) for x in (fit.x, textbook.objscores)))
    x, ys, gs, _ = manual.arrays(fit)
    own = sum((g.sum(axis=1) @ (x - g @ y) ** 2).sum() for g, y in zip(gs, ys, strict=True))
    close(fit.stress, own)
    close(sum((fit.wmat[v] * (fit.dmat[v] - fit.dhat[v]) ** 2).sum().sum() for v in votes), own)


@pytest.mark.parametrize("model", MODELS)
def test_a_cross_table_gives_the_fit_of_its_rows(pupils, model):
    rows = pupils[["advice", "SES"]]
    cells = smacof.smacofConvertCrossTable(pd.crosstab(rows["advice"], rows["SES"]))
    whole, brief = (
        fitted(model, rows, exact=True),
        fitted(model, cells.thedata, wmat=cells.wmat, exact=True),
    )
    close(whole.history / brief.history, 1, 1e-6)
    for name in rows:
        close(whole.y[name], brief.y[name], 1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_exact_fits_do_not_depend_on_the_order_of_the_rows(nails, model):
    fit, shuffled = (fitted(model, each, exact=True) for each in (nails, nails.iloc[::-1]))
    close(fit.x, shuffled.x.loc[nails.index], 1e-7)


@pytest.mark.parametrize("model", MODELS)
def test_the_size_of_a_batch_changes_nothing(nails, model, monkeypatch):
    whole = fitted(model, nails)
    monkeypatch.setattr(loop, "_DISTANCES_IN_BATCH", 1)
    close(fitted(model, nails).history, whole.history, 0)


def test_many_categories_give_the_same_start(nails, monkeypatch):
    dense = smacof.smacofHomogeneityHO(nails)
    monkeypatch.setattr(eigenproblem, "LARGEST_DENSE", 0)
    close(smacof.smacofHomogeneityHO(nails).x, dense.x)


def test_a_distance_without_weight_takes_no_part(nails):
    wmat = weights("distances", nails)
    for each in wmat:
        each[10:18, 0] = 0
    fit = fitted("HO", nails, wmat=wmat)
    x, ys, gs, ws = manual.arrays(fit)
    nearly = manual.disparities(x, ys, gs, [w + 1e-14 for w in ws])
    assert fit.stress == pytest.approx(manual.stress(x, ys, ws, nearly))


def test_an_exact_fit_whose_stress_rises_says_so(nails, monkeypatch):
    monkeypatch.setattr(models, "_SAFE_BOUND", 0.05)
    fit, caught = with_warnings(fitted, "HC", nails, exact=True, xnorm=False)
    assert not fit.converged
    assert any("raised the loss" in str(each) for each in caught)
