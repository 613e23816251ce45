"""What the manual says of all functions and all fits is true."""

import inspect
import re
from functools import reduce
from pathlib import Path

import pytest

import pyhomals as ph
from pyhomals.r import exchange
from tests.support import allow_all_warnings

PAGE = (Path(__file__).parents[1] / "docs" / "choosing.md").read_text("utf-8")
MODULES = [ph, ph.datasets, ph.gifi, ph.splines, ph.smacof, ph.multilevel, ph.r]
FUNCTIONS = {
    f"{module.__name__}.{name}": own
    for module in MODULES
    for name in module.__all__
    if inspect.isfunction(own := getattr(module, name))
}


def table_under(heading):
    lines = re.search(rf"## {heading}\n.*?((?:^\|[^\n]*\n)+)", PAGE, re.DOTALL | re.MULTILINE)[1]
    names, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]] for line in lines.splitlines()
    )
    return [dict(zip(names, row, strict=True)) for row in rows]


def in_code(cell):
    return re.findall("`(.+?)`", cell)


def test_every_public_function_is_documented_in_full():
    lacking = {}
    for name, function in FUNCTIONS.items():
        text, parameters = inspect.getdoc(function), inspect.signature(function).parameters
        sections = ["Parameters"] * bool(parameters) + ["Returns", "References", "Examples"]
        listed = text.partition("Parameters\n")[2].partition("\nReturns\n")[0]
        heads = re.findall(r"\w+", " ".join(re.findall(r"(?m)^[\w*][^:\n]*", listed)))
        lacking[name] = [each for each in sections if f"\n{each}\n---" not in text]
        lacking[name] += [each for each in parameters if each not in heads]
    assert {name: own for name, own in lacking.items() if own} == {}


def r_functions(package):
    rows = (row for row in table_under("R's functions and ours") if row["in R"].startswith(package))
    return {name for row in rows for name in in_code(row["functions"])}


def test_each_of_rs_functions_is_where_the_table_says():
    for row in table_under("R's functions and ours"):
        module = reduce(getattr, in_code(row["in pyhomals"])[0].split(".")[1:], ph)
        assert all(callable(getattr(module, name)) for name in in_code(row["functions"]))
    assert r_functions("the smacof package") == set(ph.smacof.R_EXPORTS)


@pytest.mark.parametrize("package", ["homals", "Gifi"])
def test_live_the_table_lacks_none_of_rs_exports(package, require_r):
    require_r(package, version := {"homals": "1.0-11"}.get(package))
    exchange.session.use_package(package, version or "")
    exports = exchange.session.value_of("getNamespaceExports", package).values
    assert {name for name in exports if "." not in name} <= r_functions(f"the {package} package")


GALO, IRIS = ph.datasets.load("galo").iloc[::9, :4], ph.datasets.load("iris").iloc[::3]
X, KIN, RANKS = IRIS.iloc[:, :3], ph.datasets.load("kinshipdelta"), ph.datasets.load("breakfast")
LINES = {"xknots": [], "xdegrees": 1}
FITS = {
    "homals": lambda: (ph.homals(GALO, 3), GALO),
    "homals(exact=True)": lambda: (ph.homals(GALO, 3, exact=True), GALO),
    "gifi.homals": lambda: (ph.gifi.homals(GALO, 3), GALO),
    "princals": lambda: (ph.princals(GALO, 3, "nominal"), GALO),
    "gifi.overals": lambda: (ph.gifi.overals(X, [1, 1, 2], levels="metric"), X),
    "morals": lambda: (ph.morals(X, IRIS["Petal.Width"], **LINES, ydegrees=1), X),
    "gifi.canals": lambda: (ph.gifi.canals(X, IRIS["Petal.Width"], **LINES), X),
    "gifi.criminals": lambda: (ph.gifi.criminals(X, IRIS["Species"], **LINES), X),
    "splines.homals": lambda: (ph.splines.homals(X, None, 1, False, verbose=False), X),
    "smacof.smacofHO": lambda: (ph.smacof.smacofHO(GALO, itmax=2, verbose=False), GALO),
    "smacof.voronoi": lambda: (ph.smacof.voronoi(GALO, itmax=2), GALO),
    "multilevel.homals": lambda: (ph.multilevel.homals(GALO, "gender"), GALO),
    "multilevel.regression": lambda: (ph.multilevel.regression(GALO, "gender", itermax=2), GALO),
    "mds": lambda: (ph.mds(KIN, 3), KIN),
    "smacof.smacofConstraint": lambda: (
        ph.smacof.smacofConstraint(KIN, external=KIN.iloc[:, :3], ndim=3, seed=1),
        KIN,
    ),
    "smacof.smacofSphere": lambda: (ph.smacof.smacofSphere(KIN, 3, itmax=9), KIN),
    "smacof.smacofIndDiff": lambda: (ph.smacof.smacofIndDiff([KIN, KIN**2], 3, itmax=9), KIN),
    "unfolding": lambda: (ph.unfolding(RANKS, 3), RANKS),
}
OPERATIONS = {
    "project": lambda fit, data: fit.project(data),
    "predict": lambda fit, _: ph.predict(fit),
    "plot3d": lambda fit, _: ph.plot3d(fit),
    "variance": lambda fit, _: ph.variance(fit),
    "contributions": lambda fit, _: ph.contributions(fit),
    "varimax": lambda fit, _: ph.varimax(fit),
    "bootstrap": lambda fit, _: ph.bootstrap(fit, 2, 1),
    "permutation_test": lambda fit, _: ph.permutation_test(fit, 19, 1),
    "residuals": lambda fit, _: ph.residuals(fit),
    "permtest": lambda fit, _: ph.smacof.permtest(fit, nrep=1, verbose=False),
    "biplotmds": lambda fit, data: ph.smacof.biplotmds(fit, data),
    "r.compare": lambda fit, _: exchange.call_of(fit),
}


def supported(name):
    (fit, data), found = FITS[name](), []
    for operation, attempt in OPERATIONS.items():
        try:
            attempt(fit, data)
        except ph.PyhomalsError:
            continue
        found.append(operation)
    return found


@pytest.mark.parametrize("name", FITS)
@allow_all_warnings
def test_a_fit_supports_what_the_table_says(name):
    (row,) = (row for row in table_under("What each fit supports") if name in in_code(row["fit"]))
    assert supported(name) == in_code(row["operations"])
