"""The smacof scripts, with the arguments and the result type of `pyhomals.smacof`.

PYHOMALS_SMACOF_SCRIPTS must name a folder that holds them.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import smacof as ours
from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.rvalues import RValue, as_pandas, r_matrix, r_value
from pyhomals.r import session
from pyhomals.r.calls import RCall, Script, like, with_fields
from pyhomals.r.gifi_objects import matrix
from pyhomals.smacof import SmacofResult, api
from pyhomals.smacof.controls import HC_DEFAULTS, from_dict
from pyhomals.smacof.loop import Solution
from pyhomals.smacof.profiles import merge_rows
from pyhomals.smacof.result import labelled
from pyhomals.smacof.sample import Sample, appearance, checked_sample

__all__ = ["smacofHC", "smacofHO", "smacofHS", "smacofHomogeneityHO"]

_NAMES = {
    "homogeneity": "smacofHomogeneityHO",
    "voronoi": "smacofHO",
    "centroid": "smacofHC",
    "circle": "smacofHS",
}


@like(ours.smacofHomogeneityHO)
def smacofHomogeneityHO(given: dict[str, Any], call: str) -> SmacofResult:
    """Run R's ``smacofHomogeneityHO``."""
    return _fit("homogeneity", given, call)


@like(ours.smacofHO)
def smacofHO(given: dict[str, Any], call: str) -> SmacofResult:
    """Run R's ``smacofHO``."""
    return _fit("voronoi", given, call)


@like(ours.smacofHC)
def smacofHC(given: dict[str, Any], call: str) -> SmacofResult:
    """Run R's ``smacofHC``, after ``set.seed(seed)``."""
    return _fit("centroid", given, call)


@like(ours.smacofHS)
def smacofHS(given: dict[str, Any], call: str) -> SmacofResult:
    """Run R's ``smacofHS``, after ``set.seed(seed)``."""
    return _fit("circle", given, call)


def script_of(name: str) -> Script:
    file = "smacofHO.R" if name in ("smacofHomogeneityHO", "smacofPredictionTable") else f"{name}.R"
    source = "a copy of the repository deleeuw/smacofCode, at commit 4ceb06c"
    return Script("PYHOMALS_SMACOF_SCRIPTS", file, source, ("mgcv", "deldir"))


def rerun(fit: SmacofResult) -> SmacofResult:
    return _result(call_of(fit).run(), fit._sample, fit.model, fit._options, fit.call)


def call_of(fit: SmacofResult) -> RCall:
    return _call(fit.model, fit._sample, fit._options)


def to_r(fit: SmacofResult) -> Any:
    """R's plots and tables take the categories in order of appearance."""
    orders = [appearance(variable) for variable in fit._sample.variables]
    fields: dict[str, Any] = {
        "x": r_matrix(fit.x),
        "y": [r_matrix(y.iloc[order]) for y, order in zip(fit.y.values(), orders, strict=True)],
        "thedata": fit.thedata,
    }
    for name in ("gind", "dmat", "dhat", "wmat"):
        fields[name] = [
            each.to_numpy()[:, order]
            for each, order in zip(fit[name].values(), orders, strict=True)
        ]
    scalars = {name: fit[name] for name in ("stress", "rho", "itel") if fit[name] is not None}
    return session.to_sexp(r_value(fields | scalars))


def from_r(obj: RValue, _: Any) -> SmacofResult:
    """R's list does not hold the options of the fit, so the result cannot be compared."""
    frame = as_pandas(obj.get("thedata") or obj["mydata"])
    frame = frame.apply(lambda column: column.astype(object).infer_objects())
    wmat = [each.array() for each in obj["wmat"].values] if obj.get("wmat") else None
    model = "circle" if obj.get("rho") else "centroid" if obj.get("xnew") else "voronoi"
    model = "homogeneity" if obj.get("xini") or obj["itel"].item() == 0 else model
    return _result(obj, checked_sample(frame, wmat, False), model, {}, f"{_NAMES[model]}, in R")


def _fit(model: str, given: dict[str, Any], call: str) -> SmacofResult:
    sample = checked_sample(given.get("thedata", given.get("mydata")), given["wmat"], False)
    kept = api.options_of(given)
    return _result(_call(model, sample, kept).run(verbose=True), sample, model, kept, call)


def _call(model: str, sample: Sample, given: dict[str, Any]) -> RCall:
    if not given:
        raise PyhomalsError("This fit came from an R list, which does not say how it was made.")
    name, variables = _NAMES[model], sample.variables
    ndim = options.whole_number("ndim", given["ndim"], 1, MAX_DIMENSIONS)
    arguments = {key: value for key, value in given.items() if key not in ("seed", "exact")}
    if arguments.pop("yform", None) is not None:
        arguments["yform"] = api.checked_ranks(given["yform"], sample, ndim)
    if model == "centroid":
        arguments |= {key: from_dict(key, given[key])._asdict() for key in HC_DEFAULTS}
    if any(each is not None for each in sample.weights):
        arguments["wmat"] = [
            (sample.weights_of(place) * np.ones(variable.size))[:, appearance(variable)]
            for place, variable in enumerate(variables)
        ]
    data = pd.DataFrame({each.name: each.categorical() for each in variables})
    inputs = {"mydata" if model == "centroid" else "thedata": data}
    return RCall("", name, inputs, arguments, script=script_of(name), seed=given.get("seed"))


def _result(
    obj: RValue, sample: Sample, model: str, given: dict[str, Any], call: str
) -> SmacofResult:
    def field(*names: str) -> Any:
        return next(filter(None, map(obj.get, names)), None)

    profiles, x = merge_rows(sample), field("x", "xnew", "xini").array()
    places = [np.argsort(appearance(variable)) for variable in sample.variables]
    ys = [
        each.array()[own]
        for each, own in zip(field("y", "ynew", "yini").values, places, strict=True)
    ]
    x, y, layout = x[profiles.rows], np.vstack(ys), profiles.layout
    itel, limit = 0, given.get("itmax") or from_dict("itpar", given.get("itpar")).itmax
    if model == "homogeneity":
        stress = float((layout.own_weights * ((x - y[layout.answers]) ** 2).sum(axis=2)).sum())
    else:
        itel, stress = int(obj["itel"].item()), field("stress", "snew").item()
    radius = obj["rho"].item() if model == "circle" else 0.0
    solution = Solution(x, y, radius, np.array([stress] * (itel > 0)), itel < limit)
    fit = replace(labelled(sample, profiles, solution, stress, model, call, given), itel=itel)
    lazy = {
        name: {
            variable.name: pd.DataFrame(
                matrix(each, len(sample.index))[:, own], sample.index, variable.labels
            )
            for variable, each, own in zip(sample.variables, obj[name].values, places, strict=True)
        }
        for name in ("dmat", "dhat")
        if obj.get(name)
    }
    return with_fields(fit, **lazy)
