"""The findings' false alarms, the planted faults that they find, and what the step costs.

python -m benchmarks.findings [false_alarms] [planted] [cost]
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

import pyhomals as ph
from benchmarks import report
from benchmarks.tables import Survey

CLEAN_TABLES, TABLES_FOR_A_FAULT = 600, 100
WORDS = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
FOREIGN_WORDS = ["nie", "selten", "manchmal", "oft", "immer"]
Random = np.random.Generator
Model = Callable[[pd.DataFrame], Any]


def homals(data: pd.DataFrame) -> Any:
    return ph.homals(data, exact=True)


def metric(data: pd.DataFrame) -> Any:
    return ph.gifi.princals(data, levels="metric")


def morals(data: pd.DataFrame) -> Any:
    return ph.gifi.morals(
        data.iloc[:, 1:], data.iloc[:, 0], xdegrees=-1, ydegrees=-1, xmissing="s", ymissing="s"
    )


MODELS: list[Model] = [ph.homals, homals, ph.gifi.homals, ph.gifi.princals, metric, morals]
MCA = MODELS[:3]


def survey(random: Random, points: int | None = None, gaps: bool = True) -> pd.DataFrame:
    """100 to 2,000 rows; 4 to 20 items of 2 to 7 uneven categories, on 1 to 3 factors.

    Half of the tables have up to 8% of their answers missing at random.
    """
    rows, count = int(np.exp(random.uniform(np.log(100), np.log(2000)))), random.integers(4, 21)
    factors = random.standard_normal((rows, random.integers(1, 4)))
    missing, columns = random.uniform(0, 0.08) * random.integers(2) * gaps, {}
    size = points or random.integers(2, 8)
    for number in range(count):
        loading = random.uniform(0.4, 0.85)
        latent = loading * random.choice([1, 1, -1]) * factors[:, number % factors.shape[1]]
        latent += np.sqrt(1 - loading**2) * random.standard_normal(rows)
        shares = 0.15 / size + 0.85 * random.dirichlet(np.full(size, 4))
        answers = np.digitize(latent, ndtri(shares.cumsum()[:-1])) + 1
        columns[f"q{number + 1}"] = pd.Series(answers).mask(random.random(rows) < missing)
    return pd.DataFrame(columns)


def _items(data: pd.DataFrame, random: Random, fewest: int) -> list[str]:
    return list(random.choice(data.columns, random.integers(fewest, data.shape[1] + 1), False))


def rare_category(random: Random) -> tuple[pd.DataFrame, list[Model]]:
    """Up to 3% of the rows give an answer of their own to most items."""
    data = survey(random)
    rows = random.integers(1, max(2, 0.03 * len(data)))
    data.loc[
        : rows - 1, _items(data, random, round(0.6 * data.shape[1] + 0.5))[: data.shape[1] - 1]
    ] = 0
    return data, MCA


def separate_groups(random: Random) -> tuple[pd.DataFrame, list[Model]]:
    data = survey(random, gaps=False)
    data.iloc[: int(random.uniform(0.02, 0.5) * len(data))] += 10
    return data, MCA


def missing_answers(random: Random) -> tuple[pd.DataFrame, list[Model]]:
    """3% to 20% of the rows stop before the middle."""
    data = survey(random).astype(float)
    for row in range(int(random.uniform(0.03, 0.2) * len(data))):
        data.iloc[row, random.integers(1, data.shape[1] // 2 + 1) :] = np.nan
    return data, [ph.gifi.homals, ph.gifi.princals]


def accidental_order(random: Random) -> tuple[pd.DataFrame, list[Model]]:
    data = survey(random, 5)
    days = pd.Timestamp("2023-01-20") + pd.to_timedelta(np.arange(5) * random.integers(10, 28), "D")
    labels = [WORDS, FOREIGN_WORDS, list(days.strftime("%d/%m/%Y"))][random.integers(3)]
    for name in _items(data, random, 1):
        column = data[name].map(dict(enumerate(labels, 1)))
        data[name] = column.astype("category") if random.integers(2) else column
    return data, [
        ph.gifi.princals,
        lambda data: ph.homals(data, rank=1, level="numerical", exact=True),
    ]


def missing_code(random: Random) -> tuple[pd.DataFrame, list[Model]]:
    data, code = survey(random, random.integers(3, 8)), random.choice([9, 98, 99, 999, -1, -9, -99])
    for name in _items(data, random, 1):
        data.loc[random.choice(len(data), 1 + int(random.uniform(0, 0.1) * len(data))), name] = code
    return data, [ph.gifi.princals, metric]


def several_answers(random: Random) -> tuple[pd.DataFrame, list[Model]]:
    data, options = survey(random), ["Bus", "Bike", "Car", "Tram", "On foot", "Train", "Taxi"]
    ticks = random.random((len(data), random.integers(3, 8))) < random.uniform(0.15, 0.5)
    mark = random.choice([", ", ";", "|"])
    return data.assign(
        travel=[mark.join(np.compress(row, options[: len(row)])) or None for row in ticks]
    ), MCA


def thin_categories(random: Random) -> tuple[pd.DataFrame, list[Model]]:
    """2 to 5 rows a category."""
    data = survey(random)
    towns = random.integers(len(data) // random.uniform(2, 5), size=len(data))
    return data.assign(town=[f"town {number}" for number in towns]), MCA


FAULTS = [rare_category, separate_groups, missing_answers, accidental_order, missing_code]
FAULTS += [several_answers, thin_categories]


def kinds(model: Model, data: pd.DataFrame) -> set[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ph.PyhomalsWarning)
        return {finding.kind for finding in model(data).findings}


def clean_alarms(count: int, seed: int) -> list[set[str]]:
    random = np.random.default_rng(seed)
    return [kinds(MODELS[number % len(MODELS)], survey(random)) for number in range(count)]


def found(fault: Callable[[Random], Any], count: int, seed: int) -> int:
    random, kind = np.random.default_rng(seed), fault.__name__.replace("_", " ")
    tables = (fault(random) for _ in range(count))
    return sum(kind in kinds(own[at % len(own)], data) for at, (data, own) in enumerate(tables))


def usual_analyses() -> Iterator[tuple[str, Model, pd.DataFrame]]:
    """Those of the papers and help pages, and each one's counterpart in the other families."""
    load, gifi = ph.datasets.load, ph.gifi
    tables = {name: load(name) for name in ["hartigan", "mammals", "small", "gubell"]}
    tables |= {name: load(name).iloc[:, 1:] for name in ["senate", "senate07", "house"]}
    tables |= {"galo": load("galo").iloc[:, :4], "WilPat2": load("WilPat2").iloc[:, :6]}
    tables["ABC"] = load("ABC").iloc[:, 5:]
    for name, data in tables.items():
        yield f"{name}, homals", ph.homals, data
        yield f"{name}, exact homals", homals, data
        yield f"{name}, voronoi", ph.smacof.voronoi, data
        if not data.isna().any(axis=None):
            yield f"{name}, gifi.homals", gifi.homals, data
    for name in ["ABC", "roskam", "mammals", "epi_bfi", "neumann", "WilPat2"]:
        data = tables.get(name, load(name))
        yield f"{name}, princals", gifi.princals, data
        yield f"{name}, metric princals", metric, data
        yield f"{name}, ordinal homals", lambda data: ph.homals(data, rank=1, level="ordinal"), data
    yield (
        "neumann, morals",
        lambda data: gifi.morals(data.iloc[:, :2], data.iloc[:, 2]),
        load("neumann"),
    )
    yield (
        "iris, criminals",
        lambda data: gifi.criminals(data.iloc[:, :4], data["Species"]),
        load("iris"),
    )
    yield (
        "epi_bfi, canals",
        lambda data: gifi.canals(data.iloc[:, :5], data.iloc[:, 5:10]),
        load("epi_bfi"),
    )
    yield "galo, sets", lambda data: ph.homals(data, sets=[[1, 2, 4], 3]), tables["galo"]
    for model in (ph.multilevel.homals, ph.multilevel.regression):
        yield (
            f"galo, multilevel.{model.__name__}",
            lambda data, model=model: model(data, "School"),
            load("galo"),
        )


def false_alarms() -> None:
    shipped = {name: kinds(model, data) for name, model, data in usual_analyses()}
    generated = dict(enumerate(clean_alarms(CLEAN_TABLES, seed=2)))
    report.header("fits", "number", "with a finding", "which")
    for title, every in {"shipped data": shipped, "generated tables": generated}.items():
        raised = [f"{name}: {', '.join(own)}" for name, own in every.items() if own]
        report.row(title, str(len(every)), f"{len(raised) / len(every):.1%}", "; ".join(raised))


def planted() -> None:
    report.header("planted fault", "found")
    for fault in FAULTS:
        count = found(fault, TABLES_FOR_A_FAULT, seed=2)
        report.row(fault.__name__.replace("_", " "), f"{count} of {TABLES_FOR_A_FAULT}")


def cost() -> None:
    warnings.simplefilter("ignore")
    complete, gappy = Survey(1_000_000)(), Survey(1_000_000, share_missing=0.05)()
    rare = complete.copy()
    rare.iloc[:1000, :15] = 0
    report.header("1,000,000 rows", "the fit without the step", "the step", "added")
    for title, (model, data) in {
        "exact `homals`": (homals, complete),
        "with 5% missing": (homals, gappy),
        "with a rare category, which it finds": (homals, rare),
        "`princals`": (ph.gifi.princals, complete),
        "`princals` with 5% missing": (ph.gifi.princals, gappy),
    }.items():
        times = []
        for _ in range(7):
            start, fit, middle = perf_counter(), model(data), perf_counter()
            # A copy has not been examined.
            assert replace(fit).findings == fit.findings
            times.append((middle - start, perf_counter() - middle))
        whole, step = map(median, zip(*times, strict=True))
        cells = (f"{1000 * seconds:.3g} ms" for seconds in (whole - step, step))
        report.row(title, *cells, f"{step / (whole - step):.0%}")


if __name__ == "__main__":
    report.run([false_alarms, planted, cost], __doc__, "numpy", "pandas")
