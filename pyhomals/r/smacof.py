"""The smacof package and scripts, with the arguments and the result type of `pyhomals.smacof`.

For the scripts, PYHOMALS_SMACOF_SCRIPTS must name a folder that holds them.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhomals import smacof as ours
from pyhomals.categorical.controls import HC_DEFAULTS, NestedControls
from pyhomals.categorical.data import WeightedData, appearance, weighted_data
from pyhomals.categorical.fitting import label
from pyhomals.categorical.loop import Configuration
from pyhomals.categorical.profiles import merge_rows
from pyhomals.categorical.result import R_FUNCTIONS
from pyhomals.categorical.specification import SmacofSettings, SmacofSpecification
from pyhomals.categorical.updates import FREE
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError
from pyhomals.core.wording import Worded
from pyhomals.r import session
from pyhomals.r.calls import Bridge, RCall, Script, Tolerance, like, with_fields
from pyhomals.r.proximities import FUNCTIONS
from pyhomals.rcompat.values import RValue, as_matrix, as_pandas, r_matrix, r_value
from pyhomals.results.base import ByVariable
from pyhomals.smacof import SmacofResult

__all__ = ["mds", "smacofHC", "smacofHO", "smacofHS", "smacofHomogeneityHO", "unfolding"]
__all__ += [name for name in FUNCTIONS if name not in __all__]
globals().update(FUNCTIONS)

if TYPE_CHECKING:
    # These are made when the module loads, each with the signature of its namesake in pyhomals.
    mds, unfolding = ours.mds, ours.unfolding

    def __getattr__(name: str) -> Any: ...


# The tolerances of a fit that its limit stopped, and of one that ran to its end.
STOPPED, RUN_OUT = 1e-6, 1e-2


def script_of(name: str) -> Script:
    file = "smacofHO.R" if name in ("smacofHomogeneityHO", "smacofPredictionTable") else f"{name}.R"
    source = "a copy of the repository deleeuw/smacofCode, at commit 4ceb06c"
    return Script("PYHOMALS_SMACOF_SCRIPTS", file, source, ("mgcv", "deldir"))


def rerun(fit: SmacofResult) -> SmacofResult:
    return _result(call_of(fit).run(), fit._data, fit.model, fit._settings, fit.call)


def call_of(fit: SmacofResult) -> RCall:
    return _call(fit._data, fit._settings)


def to_r(fit: SmacofResult) -> Any:
    """R's plots and tables take the categories in order of appearance."""
    orders = [appearance(variable) for variable in fit._data.variables]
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


def from_r(obj: RValue, _: Any) -> SmacofResult | None:
    """R's list does not hold the options of the fit, so the result cannot be compared."""
    if "gind" not in obj.texts("names"):
        return None
    frame = as_pandas(obj.get("thedata") or obj["mydata"])
    frame = frame.apply(lambda column: column.astype(object).infer_objects())
    wmat = [each.array() for each in obj["wmat"].values] if obj.get("wmat") else None
    model = "circle" if obj.get("rho") else "centroid" if obj.get("xnew") else "voronoi"
    model = "homogeneity" if obj.get("xini") or obj["itel"].item() == 0 else model
    return _result(
        obj, weighted_data(frame, wmat, False), model, None, f"{R_FUNCTIONS[model]}, in R"
    )


def _fit(specification: SmacofSpecification, call: str) -> SmacofResult:
    data, settings = specification.data, specification.settings
    return _result(_call(data, settings).run(verbose=True), data, settings.model, settings, call)


def _call(weighted: WeightedData, settings: SmacofSettings | None) -> RCall:
    if settings is None:
        raise PyhomalsError("This fit came from an R list, which does not say how it was made.")
    if settings.penalty is not None:
        raise PyhomalsError(
            "R has no original of "
            + Worded("smacof.voronoi", "--model voronoi")
            + ", which is this project's own."
        )
    model, variables, controls = settings.model, weighted.variables, settings.controls
    arguments: dict[str, Any] = {"ndim": settings.ndim}
    for prefix, control in _spelt(controls, model).items():
        if model == "centroid":
            arguments[f"{prefix}itpar"] = control._asdict()
        else:
            arguments |= {prefix + name: value for name, value in control._asdict().items()}
    if model != "homogeneity":
        arguments["xnorm"] = settings.norm if model == "voronoi" else settings.norm != FREE
    if settings.ranks is not None:
        arguments["yform"] = settings.ranks
    if weighted.has_weights:
        arguments["wmat"] = [
            (weighted.weights_of(place) * np.ones(variable.size))[:, appearance(variable)]
            for place, variable in enumerate(variables)
        ]
    data = pd.DataFrame({each.name: each.categorical() for each in variables})
    name, inputs = R_FUNCTIONS[model], {"mydata" if model == "centroid" else "thedata": data}
    return RCall("", name, inputs, arguments, script=script_of(name), seed=settings.seed)


def _spelt(controls: NestedControls, model: str) -> dict[str, Control]:
    """The controls that R's function has, by the prefix of their arguments."""
    every = dict(zip(["", "k", "x", "j"], controls, strict=True))
    lacking = {"homogeneity": every, "voronoi": ["j"]}.get(model, [])
    return {prefix: every[prefix] for prefix in ("", "x", "j", "k") if prefix not in lacking}


def _result(
    obj: RValue, weighted: WeightedData, model: str, settings: SmacofSettings | None, call: str
) -> SmacofResult:
    def field(*names: str) -> Any:
        return next(filter(None, map(obj.get, names)), None)

    profiles, x = merge_rows(weighted), field("x", "xnew", "xini").array()
    places = [np.argsort(appearance(variable)) for variable in weighted.variables]
    ys = [
        each.array()[own]
        for each, own in zip(field("y", "ynew", "yini").values, places, strict=True)
    ]
    x, y, layout = x[profiles.rows], np.vstack(ys), profiles.layout
    itel, limit = 0, (settings.controls.outer if settings else HC_DEFAULTS["itpar"]).itmax
    if model == "homogeneity":
        stress = float((layout.own_weights * ((x - y[layout.answers]) ** 2).sum(axis=2)).sum())
    else:
        itel, stress = int(obj["itel"].item()), field("stress", "snew").item()
    radius = obj["rho"].item() if model == "circle" else 0.0
    solution = Configuration(x, y, radius, np.array([stress] if itel > 0 else []), itel < limit)
    fit = replace(label(weighted, profiles, solution, stress, model, call, settings), itel=itel)
    lazy: dict[str, ByVariable] = {name: {} for name in ("dmat", "dhat") if obj.get(name)}
    for name, tables in lazy.items():
        for variable, each, own in zip(weighted.variables, obj[name].values, places, strict=True):
            values = as_matrix(each, len(weighted.index))[:, own]
            tables[variable.name] = pd.DataFrame(values, weighted.index, variable.labels)
    return with_fields(fit, **lazy)


def _tolerances(theirs: SmacofResult) -> dict[str, Tolerance]:
    share = RUN_OUT if theirs.converged and theirs.itel else STOPPED
    return {"itel stress rho x y dmat dhat": Tolerance(share, np.inf)}


def _aligned(fit: SmacofResult, theirs: SmacofResult) -> SmacofResult:
    """The signs of the axes are arbitrary."""
    if fit.x.shape != theirs.x.shape:
        return fit
    signs = np.where(np.nansum(fit.x.to_numpy() * theirs.x.to_numpy(), axis=0) < 0, -1.0, 1.0)
    turned = replace(fit, x=fit.x * signs, y={name: y * signs for name, y in fit.y.items()})
    return with_fields(turned, dmat=fit.dmat, dhat=fit.dhat)


smacofHomogeneityHO = like(ours.smacofHomogeneityHO)(_fit)
smacofHO = like(ours.smacofHO)(_fit)
smacofHC = like(ours.smacofHC)(_fit)
smacofHS = like(ours.smacofHS)(_fit)
BRIDGE = Bridge(call_of, rerun, to_r, _tolerances, from_r, _aligned)
