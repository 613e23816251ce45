"""The command's families, its files, its report and `parity`."""

import os
import re
import shlex
from dataclasses import replace
from html import unescape
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

import pyhomals as ph
from pyhomals.cli import parser, scripts
from pyhomals.cli.inputs import Input
from pyhomals.r import exchange, session
from tests.support import allow_all_warnings, close, quietly

pytestmark = [allow_all_warnings, pytest.mark.usefixtures("in_a_folder")]
LABELS = ["=1+1", "<script>alert(1)</script>", "@SUM(A1)", "-2+3", "1-2", 'ö"\\', "$x^$"]
EXAMPLES = [
    f"{name} {example}"
    for name, command in parser.subcommands().items()
    for example in command.examples
    if not re.match(r"\w+\.\w+ ", example)
]
GAS, GALO = ph.datasets.load("neumann"), ph.datasets.load("galo")


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def awkward(pupils):
    advice = pupils["advice"].cat.rename_categories(LABELS)
    frame = pupils.assign(advice=advice).rename(columns={"SES": "</td><img src=x>"})
    frame.rename(index={"1": "=A1"}).to_csv("a<b>.csv", sep=";")
    return "'a<b>.csv'"


def planned(line):
    arguments = parser.parse(shlex.split(line))
    given = Input(arguments.data, arguments)
    return given, parser.subcommands()[arguments.command].plan(given, arguments)


def scores_of(fit):
    return next(
        fit[name]
        for name in ("objscores", "scores", "objectscores", "x", "conf_row", "gspace", "conf")
        if name in fit
    )


@pytest.mark.parametrize("line", EXAMPLES)
def test_every_example_runs_and_its_python_gives_the_scores_written(run, line):
    assert run(f"{line} --out tables --report page.html")[0] == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert page.count("<img") >= 2
    namespace = {}
    exec(unescape(re.search("In Python</h3><pre>(.*?)</pre>", page, re.S)[1]), namespace)
    written = pd.read_csv("tables/scores.csv").filter(regex=r"^D\d")
    close(written, scores_of(namespace["fit"]), 1e-12)
    second = "stress" if line.startswith(("mds", "indscal", "unfolding")) else "quantifications"
    assert len(pd.read_csv(f"tables/{second}.csv"))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "princals neumann --level 1=metric --ndim 1 --exact",
            lambda: ph.gifi.princals(GAS, 1, {1: "metric"}, exact=True),
        ),
        (
            "morals neumann -y 3 --degree 1 --nominal pressure",
            lambda: ph.gifi.morals(
                GAS.iloc[:, :2], GAS["density"], xdegrees=1, ydegrees=1, xordinal=[True, False]
            ),
        ),
        (
            "smacof galo --columns IQ,SES --model HC --itmax 3",
            lambda: ph.smacof.smacofHC(GALO[["IQ", "SES"]], itpar={"itmax": 3}),
        ),
        (
            "multilevel galo --groups 5 --target 4",
            lambda: ph.multilevel.homals(GALO, "School", target=4),
        ),
        ("homals galo --d School --n 3", lambda: ph.homals(GALO.iloc[:, :4], 3)),
    ],
)
def test_options_reach_each_family(line, expected):
    close(scores_of(planned(line)[1].fit()), scores_of(expected()))


def test_the_tables_hold_the_fit_and_their_labels_stay_text(run, awkward):
    run(f"homals {awkward} --exact --out out")
    fit = ph.homals(ph.read_table("a<b>.csv"), exact=True)
    points = pd.read_csv("out/quantifications.csv").query("variable == 'advice'")
    close(points[["D1", "D2"]], fit.catscores["advice"])
    assert set(points["category"]) == {
        *(f"'{LABELS[i]}" for i in (0, 2, 3, 4)),
        *LABELS[5:],
        LABELS[1],
    }
    assert pd.read_csv("out/scores.csv")["object"][0] == "'=A1"
    close(pd.read_csv("out/loadings.csv")[["D1", "D2"]], pd.concat(fit.loadings))


def test_the_report_is_self_contained_and_its_labels_stay_text(run, awkward):
    run(f"homals {awkward} --level IQ=ordinal --level advice=ordinal --report page.html")
    tags, links, texts = set(), [], []
    reader = HTMLParser()
    reader.handle_starttag = lambda tag, pairs: (
        tags.add(tag),
        links.extend(v for k, v in pairs if k in ("src", "href")),
    )
    reader.handle_data = texts.append
    reader.feed(Path("page.html").read_text(encoding="utf-8"))
    assert not tags & {"script", "b"}
    assert all(link.startswith(("data:", "#")) for link in links)
    assert {*LABELS, "</td><img src=x>", "whole numbers", "In R"} <= set(texts)
    assert any("no declared order" in text for text in texts)
    assert any("delimiter ';'" in text for text in texts)


@pytest.mark.parametrize(
    "line",
    [
        "homals {} --order 'IQ=9,8,7,6,5,4,3,2,1' --level IQ=ordinal --set 1,2 --inactive 4",
        "princals {} --level IQ=metric --level gender=nominal",
        "morals {} -y IQ",
    ],
)
def test_the_reports_r_builds_the_call_that_the_bridge_makes(line, awkward, require_r):
    """With a stand-in for the R function, so that this needs only R itself."""
    require_r("base")
    given, plan = planned(line.format(awkward))
    fit = plan.fit()
    call = exchange.call_of(fit)
    source = scripts.in_r(given, fit).replace(f"{call.package}::{call.name}(", "list(")
    same = """function(source, expected) {
      eval(parse(text = source))
      isTRUE(all.equal(fit, expected, check.attributes = FALSE))
    }"""
    assert session.value_of(same, source, [*call.inputs.values(), *call.arguments.values()]).item()


@pytest.mark.parametrize("suffix", ["csv", "sav"])
def test_the_reports_r_keeps_labels_that_its_readers_change(suffix, require_r, tmp_path):
    require_r("haven" if suffix == "sav" else "base")
    frame, path = pd.DataFrame({"a": list("TFFTTF"), "b": [1, 2, 3] * 2}), tmp_path / f"a.{suffix}"
    frame.to_csv(path, index=False)
    if suffix == "sav":
        pyreadstat.write_sav(
            frame, str(path), variable_value_labels={"b": {1: "x", 2: "x", 3: "y"}}
        )
    given, plan = planned(f"gifi {path} --ndim 1")
    source = scripts.in_r(given, quietly(plan.fit)).replace("Gifi::homals(", "list(")
    run_it = "function(source) { eval(parse(text = source)); sapply(data, as.integer) }"
    close(session.value_of(run_it, source).array().T, [[2, 1, 1, 2, 2, 1], [1, 2, 3] * 2])


@pytest.mark.parametrize("line", ["homals senate --inactive Party --ndim 3", "gifi hartigan"])
def test_live_the_reports_r_gives_the_fit(line, require_r):
    given, plan = planned(line)
    fit = plan.fit()
    require_r("homals")
    require_r(exchange.call_of(fit).package)
    exchange.call_of(fit).load()
    run_it = "function(source) { eval(parse(text = source)); c(fit$objscores, fit$objectscores) }"
    found = session.value_of(run_it, scripts.in_r(given, fit)).array()
    close(found, scores_of(fit).to_numpy().ravel("F"), 1e-6)


def test_the_input_is_never_written_over(run, pupils):
    pupils.to_csv("scores.csv")
    before = Path("scores.csv").read_bytes()
    os.symlink("scores.csv", "link.html")
    for option in ("--out .", "--report link.html"):
        status, _, err = run(f"homals scores.csv {option}")
        assert status == 1
        assert "is the input file" in err
    assert sorted(os.listdir()) == ["link.html", "scores.csv"]
    assert Path("scores.csv").read_bytes() == before


def test_a_failure_midway_leaves_everything_as_it_was(run, monkeypatch):
    Path("out").mkdir()
    Path("out/scores.csv").write_text("old")
    move = os.replace

    def full_disk(source, target):
        if Path(target).name == "page.html":
            raise OSError(28, "No space left on device")
        move(source, target)

    monkeypatch.setattr(os, "replace", full_disk)
    status, out, err = run("homals small --out out --report new/page.html")
    assert (status, out) == (1, "")
    assert "No space left on device. Nothing was written" in err
    assert [str(path) for path in Path().rglob("*")] == ["out", os.path.join("out", "scores.csv")]
    assert Path("out/scores.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("homals ambiguous.csv", "Pass --decimal '.' for the former"),
        ("homals galo --out ambiguous.csv/x", "is not a folder"),
        ("homals galo --report page.txt", "must end in .html"),
        ("homals galo --sheet 1", "is for files"),
        ("overals galo", "Give each with --set"),
        ("morals neumann -y 1,2,3", "needs a column besides"),
        ("smacof small --rank 1", "--rank does not apply"),
        ("multilevel galo --groups School --regression --target 1", "--target does not apply"),
        ("multilevel galo --groups School --ndim 12", "--drop-unusable"),
        ("parity small --exact", "nothing to equal a fit with --exact"),
    ],
)
def test_a_mistake_is_one_line(run, line, message):
    Path("ambiguous.csv").write_text("a;b\n1.880;x\n950;y\n")
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err


def test_live_parity_exits_with_3_on_a_difference(run, require_r, monkeypatch):
    require_r("homals")
    status, out, _ = run("parity small hartigan --rank 1")
    assert (status, out.count("the same in every field")) == (0, 2)
    rerun = exchange.rerun
    monkeypatch.setattr(exchange, "rerun", lambda fit: replace(rerun(fit), niter=0))
    status, out, _ = run("parity small")
    assert status == 3
    assert "1 of 15 fields differ" in out
