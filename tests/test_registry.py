"""The registry and the contract are all that the fronts know of a family."""

import ast
import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pyhomals as ph
from pyhomals import registry
from pyhomals.cli.plans import Command, Plan
from pyhomals.r.calls import Bridge, RCall, Tolerance
from pyhomals.results.base import Printout
from pyhomals.results.contract import Fit, Roles
from tests.results import stored
from tests.support import close


@dataclass(frozen=True, eq=False)
class MeansResult(Fit):
    """A family that the package does not know."""

    points: pd.DataFrame
    means: dict
    spread: float

    roles = Roles("means", "points", "spread")
    leading_plots = "objplot"

    def summary(self):
        return Printout("The means.")

    def category_points(self):
        return self.means

    def plot(self, plot_type):
        from matplotlib.figure import Figure

        return Figure()

    def tables(self):
        return {**super().tables(), "spread": pd.DataFrame({"D1": [self.spread]}).rename_axis("of")}

    def r_function(self):
        return "means"


def means(data):
    points = pd.DataFrame({"D1": np.arange(len(data), dtype=float)})
    by_variable = {name: points.groupby(data[name].to_numpy()).mean() for name in data}
    return MeansResult(points, by_variable, 1.0)


@pytest.fixture
def registered(monkeypatch):
    command = Command(
        "means", lambda add: None, [], lambda given, _: Plan("means.means", given.chosen())
    )
    call = RCall("", "means", {})
    bridge = Bridge(
        lambda fit: call,
        lambda fit: replace(fit, spread=1.5),
        repr,
        lambda _: {"points spread": Tolerance(0.1)},
    )
    module = SimpleNamespace(means=means, COMMANDS={"means": command}, BRIDGE=bridge)
    monkeypatch.setitem(sys.modules, "pyhomals.means", module)
    monkeypatch.setattr(
        registry, "FAMILIES", [*registry.FAMILIES, registry.Family("means", "means", "means")]
    )


def test_one_entry_gives_a_family_its_command_files_report_and_parity(registered, run, tmp_path):
    assert run(f"means small --summary --out {tmp_path} --report {tmp_path / 'fit.html'}")[0] == 0
    assert {path.name for path in tmp_path.iterdir()} == {
        "scores.csv",
        "quantifications.csv",
        "spread.csv",
        "fit.html",
    }
    page = (tmp_path / "fit.html").read_text()
    assert all(
        text in page
        for text in ["The means.", 'alt="objplot"', "ph.means.means(", "fit &lt;- means("]
    )
    status, printed, _ = run("parity small --method means")
    assert (status, "1 of 2 fields differ" in printed) == (3, True)


def test_a_family_that_is_not_registered_is_an_error():
    with pytest.raises(ph.PyhomalsError, match="'means' is not registered"):
        ph.r.compare(means(ph.datasets.load("small")))


@pytest.mark.filterwarnings("ignore::pyhomals.PyhomalsWarning")
def test_every_fit_says_what_it_holds():
    fits = [each for each, _ in stored.in_memory().values() if isinstance(each, Fit)]
    fits.append(ph.smacof.mds(ph.datasets.load("trading")))
    assert {fit.roles.family for fit in fits} == {family.name for family in registry.FAMILIES}
    for fit in fits:
        dimensions = list(fit.object_points())
        assert all(list(points) == dimensions for points in fit.category_points().values())
        assert all(None not in table.index.names for table in fit.tables().values())
        if len(fit.history) and getattr(fit, "model", "") != "voronoi":
            close(fit.final_loss(), fit.history[-1])


def test_a_class_name_means_one_thing():
    trees = (ast.parse(path.read_text("utf-8")) for path in Path(ph.__file__).parent.rglob("*.py"))
    names = Counter(
        node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
