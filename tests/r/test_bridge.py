"""`pyhomals.r`. What needs only R itself runs wherever R is; the rest needs the originals."""

import os
import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyhomals as ph
from pyhomals import r
from pyhomals.r import exchange, session
from r_reference import categorical as smacof
from r_reference import splines
from r_reference.case import with_gaps
from tests.support import allow_all_warnings, close, quietly, skip_if

pytestmark = allow_all_warnings
HOSTILE = ['a"); stop("ran', "`x` <- 1", "naïve да", "NA", "\\n", "$(y)"]
NAILS, GAS = ph.datasets.load("hartigan"), ph.datasets.load("neumann")
SCALES = with_gaps(ph.datasets.load("ABC").iloc[:60, 5:], 5)
ORDERED = NAILS.assign(
    length=pd.Categorical(NAILS["length"].astype(int) * 4, [20, 16, 12, 8, 4], True)
)
AWKWARD = NAILS.set_axis(HOSTILE, axis=1).apply(
    lambda c: pd.Categorical(np.take(HOSTILE, c.factorize()[0]))
)
# The package that each needs, the path to its function, and its arguments.
CALLS = {
    "homals": ("homals", "homals", [NAILS], {"rank": 1, "active": {"brass": False}}),
    "homals with sets": ("homals", "homals", [SCALES], {"sets": [[1, 2], [3, 4], 5, 6]}),
    "homals in text order": ("homals", "homals", [GAS], {"level": "ordinal", "rank": 1, "ndim": 1}),
    "homals in declared order": ("homals", "homals", [ORDERED], {"level": "ordinal", "rank": 1}),
    "homals with code for names": ("homals", "homals", [AWKWARD], {"eps": 1e-4}),
    "Gifi's homals": ("Gifi", "gifi.homals", [AWKWARD], {"eps": 1e-4}),
    "princals": ("Gifi", "gifi.princals", [SCALES], {"levels": {1: "metric", 2: "nominal"}}),
    "princals with copies": ("Gifi", "gifi.princals", [NAILS], {"levels": "nominal", "copies": 2}),
    "morals": ("Gifi", "gifi.morals", [GAS.iloc[:, :2], GAS["density"]], {"itmax": 5}),
}
each_call = pytest.mark.parametrize("name", CALLS)


def function_of(root, path):
    for part in path.split("."):
        root = getattr(root, part)
    return root


@cache
def fitted(name):
    _, path, positional, named = CALLS[name]
    return function_of(ph, path)(*positional, **named)


@pytest.fixture
def in_r(require_r):
    require_r("base")
    return lambda source, *arguments: session.value_of(source, *arguments)


def test_a_frame_survives_both_directions(in_r):
    frame = pd.DataFrame(
        {
            "numbers": pd.Categorical([10, None, 2], [10, 2, 7], ordered=True),
            "fractions": pd.Categorical([0.1 + 0.2, 1.0, None]),
            "digits": pd.Categorical(["10", "2", None], ["2", "10"]),
            "flags": pd.Categorical([True, None, False]),
            HOSTILE[0]: pd.Categorical(HOSTILE[1:4], HOSTILE),
            HOSTILE[2]: ["NA", None, "ö"],
            "whole": [1, 2, 3],
            "gaps": pd.array([1, None, -3], "Int64"),
            "real": [0.1, np.nan, np.inf],
            "yes": pd.array([True, None, False], "boolean"),
            "day": [date(2020, 1, 2), None, date(1900, 1, 1)],
            "time": pd.to_datetime(["2020-01-02 03:04:05", None, "1969-12-31 00:00:00"]),
        },
        ["ö", "01", "NA"],
    )
    back = r.from_r(r.to_r(frame))
    pd.testing.assert_frame_equal(back.astype({"time": frame["time"].dtype}), frame)
    checks = """function(d) c(
      identical(d$numbers, ordered(c(10, NA, 2), c(10, 2, 7))), identical(d$gaps, c(1L, NA, -3L)),
      identical(d$flags, factor(c(TRUE, NA, FALSE))), identical(d$real, c(0.1, NA, Inf)),
      identical(d[[6]], c("NA", NA, "\\u00f6")), nchar(names(d)[6]) == 8, rownames(d)[2] == "01",
      format(d$day[1]) == "2020-01-02", format(d$time[1]) == "2020-01-02 03:04:05"
    )"""
    assert in_r(checks, r.to_r(frame)).values.tolist() == [True] * 9


@given(
    st.lists(
        st.text(st.characters(codec="utf-8", exclude_characters="\0")), min_size=1, unique=True
    )
)
def test_any_text_crosses_as_text(in_r, labels):
    frame = pd.DataFrame({labels[0]: pd.Categorical(labels, labels[::-1], ordered=True)}, labels)
    pd.testing.assert_frame_equal(r.from_r(r.to_r(frame)), frame)


def test_rs_own_frames_and_the_users_converters(in_r):
    from rpy2.robjects import default_converter, pandas2ri

    with (default_converter + pandas2ri.converter).context():
        iris = r.from_r(session.call("function() iris"))
        assert in_r("function(d) identical(d, iris)", r.to_r(iris)).item()
    pd.testing.assert_frame_equal(iris.set_axis(iris.index.astype(str)), ph.datasets.load("iris"))


def test_errors_and_warnings_arrive_as_pythons_and_leave_the_session_alone(in_r):
    state = "function() c(Sys.getlocale('LC_COLLATE'), getOption('warn'))"
    before = session._started()[0].baseenv["Sys.getlocale"]("LC_COLLATE")[0]
    with pytest.warns(r.RWarning, match="careful"), pytest.raises(r.RError, match="R stopped: no"):
        in_r("function() { options(warn = 1); warning('careful'); stop('no') }")
    assert in_r(state).values.tolist() == ["C", "0"]
    assert session._started()[0].baseenv["Sys.getlocale"]("LC_COLLATE")[0] == before


@each_call
def test_a_fit_survives_both_directions(name, in_r):
    fit = fitted(name)
    back = r.from_r(r.to_r(fit))
    assert type(back) is type(fit)
    r.assert_parity(fit, back)
    assert exchange.call_of(back).arguments.keys() == exchange.call_of(fit).arguments.keys()
    assert back.plot().axes


@pytest.mark.parametrize(
    ("name", "field", "spoil"),
    [
        ("homals", "loss", lambda value: value * (1 + 1e-7)),
        ("homals", "objscores", lambda value: value * [1, -1]),
        ("homals", "objscores", lambda value: value.mask(value == value.max().max())),
        ("homals", "catscores", lambda value: {**value, "head": value["head"].rename(str.lower)}),
        ("princals", "ntel", lambda value: value + 1),
        ("princals", "quantifications", lambda value: {k: v + 2e-4 for k, v in value.items()}),
        ("morals", "smc", lambda value: value - 2e-4),
    ],
)
def test_parity_fails_on_a_perturbed_fit(name, field, spoil):
    fit = fitted(name)
    spoilt = replace(fit, **{field: spoil(fit[field])})
    table = r.compare(spoilt, fit)
    assert table.index[table["verdict"] == "differs"].tolist() == [field]
    with pytest.raises(AssertionError, match=f"(?s)1 of .* fields differ.*{field}"):
        r.assert_parity(spoilt, fit)


@each_call
def test_live_the_original_gives_the_same_result(name, require_r):
    package, path, positional, named = CALLS[name]
    require_r(package)
    theirs = function_of(r, path)(*positional, **named)
    r.assert_parity(fitted(name), theirs)
    assert pickle.loads(pickle.dumps(theirs)).plot().axes
    r.assert_parity(fitted(name))
    loss = "loss" if package == "homals" else "f"
    with pytest.raises(r.ParityError, match=loss):
        r.assert_parity(replace(fitted(name), **{loss: theirs[loss] * 1.01}))


def test_live_rs_own_methods_work_with_both_packages_loaded(require_r, in_r):
    require_r("homals")
    require_r("Gifi")
    methods = """function(fit, types) {
      pdf(NULL)
      on.exit(dev.off())
      setHook("before.plot.new", function() devAskNewPage(FALSE), "replace")
      for (type in types) plot(fit, plot.type = type)
      capture.output(print(fit), summary(fit))
    }"""
    for name, types, words in [
        ("homals", ("objplot", "starplot", "catplot"), "Category centroids"),
        ("Gifi's homals", ("jointplot", "screeplot"), "Cumulative VAF"),
        ("homals in text order", (), "Variable Loadings"),
        ("princals", ("loadplot", "biplot", "transplot"), "Loadings (cutoff"),
        ("morals", ("transplot", "resplot"), "Multiple R-squared"),
    ]:
        assert words in "\n".join(in_r(methods, r.to_r(fitted(name)), types).values)
    rates = in_r("function(fit) predict(fit)$cr.vec", r.to_r(fitted("homals")))
    close(rates.values, fitted("homals").predict().cr_vec)


def test_live_fits_made_in_r(require_r):
    require_r("homals")
    require_r("Gifi")
    for source, ours in [
        (
            "homals::homals(d, sets = list(3, 1:2), rank = 1)",
            ph.homals(GAS, sets=[3, [1, 2]], rank=1),
        ),
        (
            "Gifi::princals(d, levels = 'metric', normobj.z = F)",
            ph.gifi.princals(GAS, levels="metric", normobj_z=False),
        ),
        (
            "Gifi::morals(d[1:2], d[3], xdegrees = 1)",
            ph.gifi.morals(GAS.iloc[:, :2], GAS["density"], xdegrees=1),
        ),
    ]:
        exchange.call_of(ours).load()
        theirs = r.from_r(session.call(f"function(d) {source}", GAS))
        r.assert_parity(ours, theirs)
        r.assert_parity(theirs)


def test_live_gifis_helpers(require_r):
    require_r("Gifi")
    close(r.knotsGifi(GAS, "R", 2), ph.gifi.knotsGifi(GAS, "R", 2))
    pd.testing.assert_frame_equal(r.makeNumeric(NAILS), ph.gifi.makeNumeric(NAILS))
    close(r.cv(fitted("morals"), 3, seed=1), ph.gifi.cv(fitted("morals"), 3, seed=1))


def test_live_the_older_homals_and_its_errors(require_r):
    require_r("homals", "1.0-0")
    r.assert_parity(ph.homals(NAILS, r_version="1.0-0"))
    with pytest.raises(r.RError, match="maximum number of iterations"):
        r.homals(NAILS, itermax=2)


def test_live_the_scripts():
    skip_if(smacof.CASES[0].why_unavailable() or splines.CASES[0].why_unavailable())
    outer = {"itmax": 5, "verbose": False}
    weights = {"wmat": {"head": np.arange(1.0, 25)}, "yform": {"length": 1}}
    for path, named in {
        "smacof.smacofHomogeneityHO": {},
        "smacof.smacofHO": outer | weights,
        "smacof.smacofHC": {"itpar": outer},
        "smacof.smacofHS": outer,
        "splines.homals": {"knots": None, "degrees": -1, "ordinal": False, **outer},
    }.items():
        ours = function_of(ph, path)(ORDERED, **named)
        r.assert_parity(ours, function_of(r, path)(ORDERED, **named))
        r.assert_parity(ours)


def test_a_smacof_fit_crosses_as_the_scripts_list(in_r):
    fit = ph.smacof.smacofHS(NAILS, itmax=5, verbose=False)
    r.assert_parity(fit, r.to_r(fit))


def test_what_r_has_no_original_of(in_r):
    for fit, message in [
        (ph.homals(NAILS, exact=True), "exact=True"),
        (ph.smacof.voronoi(NAILS), "voronoi"),
        (ph.gifi.canals(GAS.iloc[:, :2], GAS["density"]), "no original of a CanalsResult"),
    ]:
        with pytest.raises(ph.PyhomalsError, match=message):
            r.compare(fit)
    with pytest.raises(ph.PyhomalsError, match="R has no exact=True"):
        r.princals(NAILS, exact=True)
    with pytest.raises(ph.PyhomalsError, match="class 'lm'"):
        r.from_r(session.call("function() lm(dist ~ speed, cars)"))
    with pytest.raises(r.RUnavailableError, match=r"install\.packages\('absent'\)"):
        session.use_package("absent")


def test_pickles_of_format_1_get_their_controls_back():
    path = Path(__file__).parents[1] / "results" / "format-1-gifi.pickle"
    princals, splines = pickle.loads(path.read_bytes())
    arguments = exchange.call_of(princals).arguments
    assert (arguments["itmax"], arguments["eps"]) == (7, 1e-9)
    assert exchange.call_of(splines).arguments["seed"] == 5
    r.assert_parity(princals, ph.gifi.princals(princals.data, itmax=7, eps=1e-9))
    r.assert_parity(splines, ph.splines.homals(princals.data, None, -1, False, seed=5))


@pytest.mark.parametrize(
    ("setup", "remedy"),
    [
        ("os.environ['PATH'] = ''", "R is not installed.*Run: "),
        ("os.environ['R_HOME'] = home + '/none'", "where there is no R"),
        ("os.environ['R_HOME'] = home; sys.modules['rpy2'] = None", r'pip install "pyhomals\[r\]"'),
        ("os.environ['R_HOME'] = home; sys.path.insert(0, home)", r"R_getVar.*rpy2==3\.5\.17"),
    ],
)
def test_r_starts_on_first_use_and_says_what_it_lacks(setup, remedy, tmp_path):
    (tmp_path / "library" / "base").mkdir(parents=True)
    (tmp_path / "rpy2").mkdir()
    (tmp_path / "rpy2" / "__init__.py").write_text("raise OSError('undefined symbol: R_getVar')")
    script = f"""import os, re, sys, pyhomals as ph
ph.r.homals
assert not {{"rpy2", "numba", "matplotlib"}} & set(sys.modules)
home = sys.argv[1]
os.environ.pop("R_HOME", None)
{setup}
try:
    ph.r.homals(ph.datasets.load("small"))
except ph.r.RUnavailableError as error:
    sys.exit(0 if re.search({remedy!r}, str(error)) else str(error))
sys.exit("no error")"""
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path], capture_output=True, env=os.environ
    )
    assert done.returncode == 0, done.stderr


def test_threads_take_turns_and_ctrl_c_stops_r(require_r):
    require_r("base")
    program = """
import os, signal, threading
from concurrent.futures import ThreadPoolExecutor
from pyhomals.r import session
session.value_of("sum", 1)
with ThreadPoolExecutor(4) as pool:
    print(sum(pool.map(lambda n: len(session.value_of("rev", [1] * n).values), range(60))))
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    session.call("function() repeat {}")
except KeyboardInterrupt:
    print(session.value_of("sum", 1, 2).item())
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=120
    )
    assert (list(map(float, done.stdout.split())), done.stderr) == ([1770, 3], "")


def test_live_numbers_among_words_and_periods_reach_r_as_categories(require_r):
    require_r("homals")
    require_r("Gifi")
    codes = NAILS["length"].astype(int).to_numpy() % 3
    mixed = NAILS.assign(length=np.array([10, "x", 2.5], dtype=object)[codes])
    r.assert_parity(ph.homals(mixed, level="numerical", rank=1))
    years = NAILS.assign(length=pd.period_range("2020", periods=3, freq="Y")[codes])
    r.assert_parity(ph.gifi.princals(years))


def test_rows_that_r_fails_on_are_named():
    with pytest.raises(ph.PyhomalsError, match=r"no active answers \(3\)"):
        r.homals(NAILS.reset_index(drop=True).drop(3).reindex(range(24)))


def test_live_a_verdict_says_when_r_was_called_otherwise(require_r, run):
    require_r("Gifi", "0.4-0")
    line = "parity ABC --columns 6,7,8 --method princals --level nominal"
    printed = run(line)[1]
    assert ("--r-version 0.4-0" in printed) == ("Gifi 0.4-0:" in printed)
    assert run(f"{line} --r-version 0.4-0")[1].endswith("Gifi 0.4-0: the same in every field.\n")


@pytest.mark.parametrize("version", ["0.4-0", "0.3-10"])
@pytest.mark.filterwarnings("ignore::pyhomals.PyhomalsWarning")
def test_live_earlier_versions_of_gifi_cross_the_bridge(version, require_r):
    require_r("Gifi", version)
    data = ph.datasets.load("ABC").iloc[:, 5:9].mask(np.eye(208, 4, dtype=bool))
    nominal = {"levels": "nominal"} if version == "0.4-0" else {"ordinal": False}
    for function, options in [("princals", {}), ("princals", nominal), ("homals", {})]:
        fit = getattr(ph.gifi, function)(data, **options, r_version=version)
        r.assert_parity(fit)
        assert set(exchange.call_of(fit).arguments) == set(options)
        r.assert_parity(fit, r.to_r(fit))


@pytest.mark.parametrize("version", ["1.0-0", "0.4-0", "0.3-10"])
@pytest.mark.parametrize("function", ["homals", "princals"])
def test_a_gifi_fit_keeps_its_version_in_both_directions(function, version, in_r):
    fit = getattr(ph.gifi, function)(SCALES, r_version=version)
    back = r.from_r(r.to_r(fit))
    assert back.r_version == version
    r.assert_parity(fit, back)


@pytest.mark.parametrize(("maker", "loaded"), [("0.4-0", "0.3-10"), ("0.3-10", "0.4-0")])
@pytest.mark.parametrize(("function", "gaps"), [("homals", True), ("princals", False)])
def test_live_a_gifi_object_is_read_alike_whichever_version_is_loaded(
    function, gaps, maker, loaded, require_r
):
    require_r("Gifi", maker)
    require_r("Gifi", loaded)
    data = ph.datasets.load("ABC").iloc[:, 5:9].astype(float)
    data = data.mask((np.arange(data.size).reshape(data.shape) % 37 == 0) & gaps)
    session.use_package("Gifi", maker)
    made = session.call(f"function(d) Gifi::{function}(d)", data)
    session.use_package("Gifi", loaded)
    theirs = r.from_r(made)
    assert (theirs.r_version == "0.3-10") == (maker == "0.3-10")
    r.assert_parity(getattr(ph.gifi, function)(data, r_version=maker), theirs)


def test_live_the_users_options_for_numbers_do_not_matter(require_r):
    require_r("homals")
    from rpy2 import robjects

    data = (
        ph.datasets.load("neumann")
        .round(-1)
        .assign(
            density=lambda own: 1e5 * (own.index.astype(int) % 3) + 0.5 * (own["pressure"] > 200)
        )
    )
    robjects.r('before <- options(scipen = 99, OutDec = ",")')
    try:
        r.assert_parity(quietly(ph.homals, data))
        assert robjects.r('getOption("OutDec")')[0] == ","
    finally:
        robjects.r("options(before)")


@pytest.mark.parametrize("offset", ["+05:30", "-03:00"])
def test_a_time_keeps_its_fixed_offset(offset, require_r):
    require_r("base")
    table = pd.DataFrame({"when": pd.to_datetime([f"2020-06-01 12:00{offset}"])})
    shown = session.value_of("function(x) format(x$when, '%H:%M%z')", sent := r.to_r(table))
    assert shown.item() == f"12:00{offset.replace(':', '')}"
    assert r.from_r(sent)["when"].iloc[0].isoformat() == f"2020-06-01T12:00:00{offset}"
