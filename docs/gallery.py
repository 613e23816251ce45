"""Draws the pictures of the manual. Run: python docs/gallery.py [FOLDER]"""

import doctest
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matplotlib.figure import Figure

import pyhomals as ph

Pictures = Iterator[tuple[str, Figure]]


def as_in_paper(name: str, **arguments: Any) -> ph.HomalsResult:
    """The paper's limits suit the scale of homals 1.0-0."""
    return ph.homals(ph.datasets.load(name), r_version="1.0-0", **arguments)


def page(rows: int, columns: int, first_in_3d: bool = False) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(5 * columns, 5.3 * rows), layout="constrained")
    kinds = ["3d" if first_in_3d else None] + [None] * (rows * columns - 1)
    return figure, [
        figure.add_subplot(rows, columns, number, projection=kind)
        for number, kind in enumerate(kinds, start=1)
    ]


def paper() -> Pictures:
    senate = as_in_paper("senate", active={"Party": False}, ndim=3)
    figure, axes = page(2, 2, first_in_3d=True)
    senate.plot3dstatic(plot_type="objplot", cex=0.8, ax=axes[0])
    for plot_dim, ax in zip([(1, 2), (1, 3), (2, 3)], axes[1:], strict=True):
        senate.plot(plot_dim, "spanplot", 1, xlim=(-2, 3), ylim=(-2, 3.4), asp=1, ax=ax)
    yield "figure-1", figure
    yield "figure-2", senate.plot3dstatic(plot_type="loadplot")

    galo = as_in_paper("galo", active={"School": False}, sets=[[1, 2, 4], 3, 5])
    figure, (left, right) = page(1, 2)
    galo.plot(plot_type="vorplot", var_subset=3, asp=1, ax=left)
    galo.plot(plot_type="labplot", var_subset=2, asp=1, ax=right)
    yield "figure-3", figure

    iris = as_in_paper("iris", sets=[[1, 2, 3, 4], 5], level=["polynomial"] * 4 + ["nominal"])
    figure, (left, right) = page(1, 2)
    iris.plot(plot_type="hullplot", var_subset=5, xlim=(-3, 3), ylim=(-4, 3), ax=left)
    iris.plot(plot_type="labplot", var_subset=3, xlim=(-3, 3), ylim=(-4, 3), cex=0.7, ax=right)
    yield "figure-4", figure
    yield "figure-5", iris.plot(plot_type="lossplot", var_subset=range(1, 5), cex=0.7)

    regressions = {
        name: as_in_paper("neumann", sets=[3, [1, 2]], level=level, rank=1)
        for name, level in (("linear", "numerical"), ("monotone", "ordinal"))
    }
    figure, axes = page(1, 2)
    for (name, fit), ax in zip(regressions.items(), axes, strict=True):
        fit.plot(main=f"Loadings, {name} regression", xlim=(-10, 10), ylim=(-7, 11), ax=ax)
    yield "figure-6", figure
    figure, axes = page(1, 3)
    for fit, colour in zip(regressions.values(), ["#0072B2", "#D55E00"], strict=True):
        fit.plot(plot_type="trfplot", col=colour, ax=axes)
    axes[0].legend(axes[0].lines, list(regressions))
    yield "figure-7", figure

    roskam = as_in_paper("roskam", rank=1, level="ordinal")
    figure, (left, right) = page(1, 2)
    limits = {"xlim": (-3, 3), "ylim": (-3, 3)}
    roskam.plot(plot_type="objplot", **limits, ax=left)
    roskam.plot(plot_type="vecplot", var_subset=2, main="Vector plot, rater 2", **limits, ax=right)
    yield "figure-8", figure


def others() -> Pictures:
    galo = ph.datasets.load("galo").drop(columns="School")
    fit = ph.homals(galo, exact=True)
    for plot_type in ("jointplot", "starplot", "catplot"):
        yield plot_type, fit.plot(plot_type=plot_type)
    yield "graphplot", ph.homals(ph.datasets.load("small"), exact=True).plot(plot_type="graphplot")
    single = ph.homals(galo, rank=1, exact=True)
    yield "prjplot", single.plot(plot_type="prjplot", var_subset="advice")
    figure, (left, right) = page(1, 2)
    fit.plot(plot_type="dmplot", ax=left)
    ph.homals(galo, ndim=8, exact=True).plot(plot_type="screeplot", ax=right)
    yield "dmplot-screeplot", figure
    line = ph.homals(galo, ndim=1, exact=True)
    yield "one-dimension", line.plot(plot_type="starplot", var_subset="advice")


def spline_family() -> Pictures:
    epi, gas, iris = map(ph.datasets.load, ("epi_bfi", "neumann", "iris"))
    steps = ph.splines.homals(epi, ph.splines.hinge_knots(epi), 0, False, copies=2, verbose=False)
    yield "spline-steps", steps.plot("transplot", var_subset=[1, 5, 11])
    yield "spline-stars", steps.plot("starplot", var_subset=[1, 5, 11])
    yield "morals", ph.gifi.morals(gas.iloc[:, :2], gas["density"]).plot()
    figure, (left, right) = page(1, 2)
    ph.gifi.princals(ph.datasets.load("ABC").iloc[:, 5:]).plot("biplot", ax=left)
    ph.gifi.criminals(iris.iloc[:, :4], iris["Species"], xlevels="metric").plot(ax=right)
    yield "princals-criminals", figure


def smacof_family() -> Pictures:
    """The figures of the smacof manual, by its numbers, and `voronoi`."""
    smacof, quiet = ph.smacof, {"verbose": False}
    small, senate = ph.datasets.load("small"), ph.datasets.load("senate")
    votes, pupils = senate.iloc[:, 1:], ph.datasets.load("galo").iloc[:, :4]
    fits = {
        1: smacof.smacofHomogeneityHO(small),
        2: smacof.smacofHO(small, verbose=False),
        3: smacof.smacofHO(small, yform=1, verbose=False),
        4: smacof.smacofHC(small, itpar=quiet),
        5: smacof.smacofHS(small, verbose=False),
    }
    for number, fit in fits.items():
        yield f"smacof-{number}", fit.plot(stars=True, xlabels=1)

    fits = {
        9: smacof.smacofHomogeneityHO(votes),
        10: smacof.smacofHO(votes, verbose=False),
        11: smacof.smacofHC(votes, itpar=quiet),
        12: smacof.smacofHC(votes, xnorm=False, itpar=quiet),
    }
    names = ["homogeneity", "Voronoi", "centroids", "centroids, unnormed"]
    parties = senate["Party"].map({"(D)": "#0072B2", "(R)": "#D55E00", "(I)": "#009E73"}).tolist()
    figure, axes = page(2, 2)
    for (number, fit), name, ax in zip(fits.items(), names, axes, strict=True):
        smacof.smacofObjectsPlotHO(fit, col=parties, main=f"{number}: {name}", ax=ax)
    yield "smacof-9-12", figure
    yield "smacof-senate", fits[10].plot(jvar=[6, 8, 10], stars=True)

    start, end = smacof.smacofHomogeneityHO(pupils), smacof.smacofHO(pupils, verbose=False)
    figure, (left, right) = page(1, 2)
    smacof.smacofObjectsPlotHO(start, main="Homogeneity", ax=left)
    smacof.smacofObjectsPlotHO(end, main="smacofHO", ax=right)
    yield "smacof-galo-objects", figure
    yield "smacof-galo-homogeneity", start.plot(jvar=[1, 2])
    yield "smacof-galo", end.plot()
    separated = smacof.voronoi(pupils)
    yield "voronoi-galo", separated.plot()
    yield "voronoi-categories", separated.plot("catplot")


def multilevel_family() -> Pictures:
    galo, nine = ph.datasets.load("galo"), range(1, 10)
    fit = ph.multilevel.homals(galo, "School", target="pooled")
    yield "multilevel-discrimination", fit.plot("discrimplot")
    yield "multilevel-categories", fit.plot("catplot", clusters=nine)
    yield "multilevel-objects", fit.plot("objplot", clusters=nine)
    model = ph.multilevel.regression(galo, "School")
    figure, axes = page(2, 2)
    for plot_type, ax in zip(["quantplot", "slopeplot", "fitplot", "dmplot"], axes, strict=True):
        model.plot(plot_type, ax=ax)
    yield "regression", figure
    yield "regression-categories", model.plot("catplot", clusters=nine)


def proximities() -> Pictures:
    smacof, load = ph.smacof, ph.datasets.load
    colours, kin, scales = (
        1 - load("ekman"),
        load("kinshipdelta"),
        load("kinshipscales").fillna(1.5),
    )
    fit, (figure, axes) = smacof.mds(colours, type="ordinal"), page(2, 3)
    kinds = ["confplot", "Shepard", "resplot", "bubbleplot", "stressplot", "histogram"]
    for plot_type, ax in zip(kinds, axes, strict=True):
        fit.plot(plot_type, ax=ax)
    yield "mds", figure

    fit, (figure, axes) = smacof.mds(kin), page(2, 2, first_in_3d=True)
    smacof.mds(kin, 3).plot3dstatic(ax=axes[0])
    smacof.biplotmds(fit, scales).plot(ax=axes[1])
    smacof.Procrustes(fit.conf, smacof.torgerson(kin)).plot(ax=axes[2])
    smacof.svm_mdsplot(fit, None, scales["Degree"], ax=axes[3])
    yield "mds-meaning", figure

    values = load("PVQ40agg")
    fit, (figure, axes) = smacof.mds(smacof.sim2diss(values.corr())), page(2, 3)
    smacof.permtest(fit, verbose=False, seed=1).plot(ax=axes[0])
    smacof.bootmds(fit, values, seed=1).plot(ax=axes[1])
    smacof.jackmds(fit).plot(ax=axes[2])
    smacof.confEllipse(fit).plot(ax=axes[3])
    smacof.icExplore(7 - load("wish"), 20, seed=1).plot(ax=axes[4])
    smacof.smacofSphere(load("trading")).plot(main="On a circle", ax=axes[5])
    yield "mds-stability", figure

    fit, (figure, axes) = smacof.unfolding(load("breakfast"), type="ordinal"), page(2, 3)
    fit.plot(ax=axes[0])
    fit.plot("Shepard", ax=axes[1])
    smacof.vmu(values).plot(ax=axes[2])
    fit = smacof.indscal(load("helm"), type="interval")
    fit.plot(ax=axes[3])
    fit.plot("weightplot", ax=axes[4])
    smacof.driftVectors(load("morse2"), "ordinal", exact=True).plot(ax=axes[5])
    yield "unfolding-indscal", figure

    figure, (left, right) = page(1, 2)
    smacof.smacofConstraint(kin, "linear", scales, exact=True).plot(main="Constrained", ax=left)
    smacof.uniscale(load("crimes").pipe(smacof.sim2diss)).plot(ax=right)
    yield "constraint-line", figure


def interpretation() -> Pictures:
    galo, scales = ph.datasets.load("galo").iloc[:, :4], ph.datasets.load("epi_bfi").iloc[:, 5:]
    mca = ph.bootstrap(ph.homals(galo, 1, exact=True), 300, seed=1)
    pca = ph.gifi.princals(scales, levels="metric", exact=True)
    gas = ph.datasets.load("neumann")
    regression = ph.gifi.morals(gas.iloc[:, :2], gas["density"], exact=True)
    figure, axes = page(2, 2)
    mca.plot("catplot", 1, ["gender", "advice"], ax=axes[0])
    ph.bootstrap(regression, 200, seed=1).plot("transplot", 1, "temperature", ax=axes[1])
    ph.bootstrap(pca, 200, seed=1).plot("loadplot", ax=axes[2])
    ph.varimax(pca).plot("loadplot", ax=axes[3])
    yield "interpretation", figure


def tutorials() -> Pictures:
    """Each figure that their examples draw, in turn."""
    for page in sorted(Path(__file__).resolve().parent.glob("tutorial-*.md")):
        scope: dict[str, Any] = {}
        examples = doctest.DocTestParser().get_examples(page.read_text("utf-8"))
        last = max(
            place for place, each in enumerate(examples) if each.source.startswith("figure =")
        )
        with TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
            before = Path.cwd()
            os.chdir(folder)
            figures = []
            try:
                for example in examples[: last + 1]:
                    exec(example.source, scope)
                    figures += [scope.pop("figure")] if "figure" in scope else []
            finally:
                os.chdir(before)
        for number, figure in enumerate(figures, start=1):
            yield f"{page.stem}-{number}", figure


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with warnings.catch_warnings():
        # Some of these fits are shown for their faults.
        warnings.simplefilter("ignore", ph.PyhomalsWarning)
        for name, figure in (
            *paper(),
            *others(),
            *spline_family(),
            *smacof_family(),
            *multilevel_family(),
            *interpretation(),
            *proximities(),
            *tutorials(),
        ):
            figure.savefig(folder / f"{name}.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("gallery"))
