"""The bootstrap's coverage and the permutation test's false alarms, by simulation.

python -m benchmarks.inference [coverage] [false_alarms]
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import pyhomals as ph
from benchmarks import report

SAMPLES, ROWS, RESAMPLES = 200, 500, 400
TRIALS, PERMUTATIONS = 400, 39
LEVELS = {"xlevels": "ordinal", "ylevels": "ordinal"}
MODELS: dict[str, Callable[[pd.DataFrame], Any]] = {
    "homals": lambda data: ph.homals(data, exact=True),
    "princals": lambda data: ph.gifi.princals(data, exact=True),
    "overals": lambda data: ph.gifi.overals(data, [[1, 2, 3], [4, 5, 6], [7, 8]]),
    "morals": lambda data: ph.gifi.morals(
        data.iloc[:, 1:5], data[0], xdegrees=-1, ydegrees=-1, exact=True
    ),
    "canals": lambda data: ph.gifi.canals(data.iloc[:, :4], data.iloc[:, 4:], **LEVELS),
    "criminals": lambda data: ph.gifi.criminals(data.iloc[:, 1:5], data[0], 1, xlevels="ordinal"),
}


@cache
def respondents() -> pd.DataFrame:
    """8 items of 5 categories on two factors. MCA's eigenvalues are 3.0, 1.9 and then 1.6."""
    random = np.random.default_rng(0)
    loadings = np.array([np.linspace(1.0, 0.7, 8), np.resize([0.65, -0.6], 8)])
    latent = random.standard_normal((200_000, 2)) @ loadings + random.standard_normal((200_000, 8))
    return pd.DataFrame(np.digitize(latent / latent.std(axis=0), [-1.1, -0.4, 0.2, 0.9]))


@cache
def population(model: str) -> Any:
    return MODELS[model](respondents())


def true_values(model: str, sample: pd.DataFrame, fit: Any) -> dict[str, np.ndarray]:
    """The population's, from its fit's fields, turned to the sample's axes as resamples are."""
    rows, truth = respondents(), population(model)
    theirs, ours = truth.project(sample).to_numpy(), fit.project(sample).to_numpy()
    turn = orthogonal_procrustes(theirs, ours)[0]
    found = {"eigenvalues": ph.variance(truth)["eigenvalue"].to_numpy()[:-1]}
    if model == "homals":
        points = [own.to_numpy() @ turn for own in truth.catscores.values()]
        shares = (column.value_counts(normalize=True).sort_index() for _, column in rows.items())
        squares = [share @ own**2 for share, own in zip(shares, points, strict=True)]
        return found | {"loadings": np.sqrt(squares), "categories": np.vstack(points)}
    root = len(rows) ** 0.5
    if model in ("princals", "overals"):
        points = [own.to_numpy() @ turn * root for own in truth.quantifications.values()]
        found |= {"loadings": truth.loadings.to_numpy() @ turn, "categories": np.vstack(points)}
        found |= {"coefficients": truth.weights.to_numpy() @ turn} if model == "overals" else {}
        transformed = truth.transform
    elif model == "morals":
        found = {"correlations": np.sqrt([truth.smc]), "coefficients": truth.beta.to_numpy()}
        transformed = truth.xhat.join(truth.yhat)
    else:
        signs, both = np.sign((theirs * ours).sum(axis=0)), model == "canals"
        # Those of criminals grow with the root of the rows.
        weights = (
            np.vstack([truth.xweights, truth.yweights])
            if both
            else truth.xweights * ROWS**0.5 / root
        )
        found = {"correlations": truth.cancors, "coefficients": np.asarray(weights) * signs}
        transformed = truth.xhat.join(truth.yhat) if both else truth.xhat
    values = [own.groupby(rows[name]).mean() * root for name, own in transformed.items()]
    return found | {"transformations": np.concatenate(values)}


def covered(model: str, resamples: int, seed: int) -> dict[str, float]:
    """The shares of one sample's 95% regions that hold the population's values."""
    sample = respondents().sample(ROWS, replace=True, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ph.DataWarning)
        found = ph.bootstrap(fit := MODELS[model](sample), resamples, seed)
    true, hits = true_values(model, sample, fit), {}
    for name, values in true.items():
        table, flat = found[name], values.ravel()
        hits[name] = ((table["lower"] <= flat) & (flat <= table["upper"])).mean()
    for name in sorted({"loadings", "categories"} & set(true)):
        x, y, major, minor, angle = found.ellipses(name).to_numpy().T
        offsets = (true[name] @ [1, 1j] - x - 1j * y) * np.exp(-1j * np.radians(angle))
        inside = np.hypot(offsets.real / major, offsets.imag / minor) <= 1
        hits[f"ellipses of {name}"] = inside.mean()
    return hits


def _in_processes(function: Callable[[int], Any], count: int) -> list[Any]:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(function, range(1000, 1000 + count), chunksize=10))


def coverage() -> None:
    tables = {
        model: pd.DataFrame(_in_processes(partial(covered, model, RESAMPLES), SAMPLES))
        for model in MODELS
    }
    shares = pd.DataFrame({model: table.mean() for model, table in tables.items()})
    report.header("region", *(f"`{model}`" for model in MODELS))
    for name, row in shares.iterrows():
        report.row(name, *("" if np.isnan(share) else f"{share:.1%}" for share in row))
    print(f"\nLargest standard error: {max(table.sem().max() for table in tables.values()):.1%}")


def alarmed(model: str, design: str, seed: int) -> bool:
    """Whether the test finds a dimension in 200 rows of 8 independent answers."""
    random = np.random.default_rng(seed)
    data, weights, kind = pd.DataFrame(random.integers(4, size=(200, 8)), dtype=float), None, None
    if "skip" in design:
        data.iloc[:40, 2:] = np.nan
    if "counts" in design:
        # Three items, so that many people answer alike.
        table = data.iloc[:, 1:4].value_counts(dropna=False).reset_index()
        data, weights, kind = table.iloc[:, :3], table["count"].to_numpy(), "counts"
    elif "weights" in design:
        weights, kind = random.integers(50, 151, 200), "sampling"
        weights = weights * (1 + 3 * (data[0] == 0).to_numpy() * ("answer" in design))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ph.PyhomalsWarning)
        function = ph.homals if model == "homals" else ph.gifi.princals
        fit = function(data, exact=True, weights=weights)
        return ph.permutation_test(fit, PERMUTATIONS, seed, weights_are=kind).ndim > 0


def false_alarms() -> None:
    designs = ["complete", "a skipped block", "counts", "sampling weights"]
    designs += ["weights that depend on an answer", "weights and a skipped block"]
    report.header("design", "`homals`", "`princals`")
    for design in designs:
        found = (
            _in_processes(partial(alarmed, model, design), TRIALS)
            for model in ("homals", "princals")
        )
        report.row(design, *(f"{np.mean(own):.1%}" for own in found))


if __name__ == "__main__":
    report.run([coverage, false_alarms], __doc__, "numpy", "scipy", "pandas")
