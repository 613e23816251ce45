"""R's homals package: its call, and its fits in both directions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic import api
from pyhomals.classic.missing import TREATMENTS, as_category, complete_rows
from pyhomals.classic.problem import Model, Sample, specify, with_sets_blanked
from pyhomals.classic.r_solver import R_VERSIONS
from pyhomals.classic.result import HomalsResult, label
from pyhomals.classic.solution import Quantification, Solution
from pyhomals.core import options
from pyhomals.core.coding import Variable, encode_frame, text_order
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.core.frames import as_frame
from pyhomals.core.rvalues import LARGEST_INTEGER, RValue, as_pandas, r_matrix, r_value, texts
from pyhomals.r.calls import RCall, known_arguments, like, unlike, with_fields

_DEFAULTS = {"ndim": 2, "level": "nominal", "active": True, "eps": 1e-6, "itermax": 1000}
_BY_VARIABLE = ("catscores", "cat.centroids", "loadings", "low.rank")


@like(api.homals)
def homals(given: dict[str, Any], call: str) -> HomalsResult:
    """Run R's ``homals::homals``, with the arguments and the result type of `pyhomals.homals`."""
    frame = as_frame(given["data"])
    model = specify(frame, *(given[name] for name in ("ndim", "rank", "level", "sets", "active")))
    if (missing := options.one_of("missing", given["missing"], TREATMENTS)) == "drop":
        frame = frame[complete_rows(frame, model.active)]
    variables = encode_frame(frame)
    variables = as_category(variables, model.levels) if missing == "category" else variables
    settings = {
        "eps": options.tolerance("eps", given["eps"]),
        "itermax": options.whole_number("itermax", given["itermax"], 1),
        "r_version": options.one_of("r_version", given["r_version"], R_VERSIONS),
    }
    verbose = given["verbose"]
    verbose = (
        int(verbose) if options.is_flag(verbose) else options.whole_number("verbose", verbose, 0)
    )
    return _run(frame, variables, model, {**settings, "call": call, "missing": missing}, verbose)


def rerun(fit: HomalsResult) -> HomalsResult:
    settings = {name: fit[name] for name in ("eps", "itermax", "r_version", "call", "missing")}
    return _run(fit.dframe, fit._variables, _model_of(fit), settings, 0)


def call_of(fit: HomalsResult) -> RCall:
    return _call(fit._variables, _model_of(fit), fit)


def _model_of(fit: HomalsResult) -> Model:
    names = list(fit.catscores)
    sets = [[names.index(name) for name in members] for members in fit.sets]
    # A rank that the categories limit is R's default too.
    sizes = zip(fit.rank_vec.tolist(), fit._variables, strict=True)
    ranks = [rank if rank < min(fit.ndim, each.size - 1) else None for rank, each in sizes]
    if set(fit.rank_vec) == {1}:
        ranks = [1] * len(names)
    return Model(fit.ndim, ranks, fit.level.tolist(), fit.active.tolist(), sets)


def _call(variables: Sequence[Variable], model: Model, settings: Any) -> RCall:
    arguments = {
        "ndim": model.ndim,
        "rank": tuple(rank or model.ndim for rank in model.ranks),
        "level": tuple(model.levels),
        "sets": [np.add(places, 1) for places in model.sets],
        "active": tuple(model.active),
        "eps": settings["eps"],
        "itermax": settings["itermax"],
    }
    if model.sets == [[place] for place in range(len(variables))]:
        del arguments["sets"]
    data = pd.DataFrame({variable.name: _column(variable) for variable in variables})
    version, arguments = settings["r_version"], unlike({**_DEFAULTS, "rank": model.ndim}, arguments)
    return RCall("homals", "homals", {"data": data}, arguments, version, version != "1.0-0")


def _sent_texts(variable: Variable) -> list[str]:
    """R sorts categories as text, so it keeps a declared order only if they are numbered."""
    order, texts = text_order(variable), variable.texts()
    # It also fails on numbers among words.
    mixed = pd.to_numeric(pd.Series(texts), "coerce").isna().nunique() > 1
    if not mixed and (not variable.ordered or (np.diff(order) > 0).all()):
        return texts
    places = np.arange(variable.size) if variable.ordered else np.argsort(order)
    width = len(str(variable.size))
    return [f"{place + 1:0{width}}: {text}" for place, text in zip(places, texts, strict=True)]


def _column(variable: Variable) -> Any:
    """Numbers go as numbers, so that R makes their categories itself."""
    labels = variable.labels
    plain = labels.dtype.kind in "fb" or (
        labels.dtype.kind in "iu" and np.abs(labels).max() <= LARGEST_INTEGER
    )
    if plain and not variable.ordered:
        return pd.array(labels.to_numpy()).take(variable.codes.astype(np.intp), allow_fill=True)
    return pd.Categorical.from_codes(variable.codes, pd.Index(_sent_texts(variable)))


def _run(
    frame: pd.DataFrame,
    variables: Sequence[Variable],
    model: Model,
    settings: dict[str, Any],
    verbose: int,
) -> HomalsResult:
    if len(silent := frame.index[~with_sets_blanked(list(variables), model, None).placed]):
        raise PyhomalsError(
            f"R's homals fails on rows with no active answers ({listing(silent)}). Drop them."
        )
    call = _call(variables, model, settings)
    if verbose:
        call.arguments["verbose"] = verbose
    obj = call.run(bool(verbose))
    as_r_has_them = []
    for variable, column in zip(variables, obj["dframe"].values, strict=True):
        order = pd.Index(_sent_texts(variable)).get_indexer(pd.Index(column.texts("levels")))
        if order.min() < 0:
            raise PyhomalsError(
                f"R and pyhomals write the categories of {variable.name!r} differently. Convert "
                "that column to text."
            )
        codes = np.ma.filled(column.values, 0) - 1
        as_r_has_them.append(replace(variable, codes=codes, labels=variable.labels.take(order)))
    return _result(obj, frame, as_r_has_them, model.sets, settings)


def from_r(obj: RValue, original: Any) -> HomalsResult:
    frame = as_pandas(obj["dframe"])
    # The levels, not the row names: R mislabels the rows where text order is not numeric order.
    variables = [
        Variable(name, column.cat.codes.to_numpy(), column.cat.categories, bool(column.cat.ordered))
        for name, column in frame.items()
    ]
    given: dict[str, Any] = _DEFAULTS | known_arguments(original, ["sets", "eps", "itermax"])
    sets = options.partition(given.get("sets"), list(frame.columns))
    # Only version 1.0-0 leaves the scores with a mean square near 1.
    old = np.nanmean(obj["objscores"].array() ** 2) > 0.5
    settings = {"eps": given["eps"], "itermax": int(given["itermax"]), "call": "homals(data), in R"}
    return _result(
        obj, frame, variables, sets, {**settings, "r_version": "1.0-0" if old else "1.0-11"}
    )


def _result(
    obj: RValue,
    frame: pd.DataFrame,
    variables: list[Variable],
    sets: list[list[int]],
    settings: dict[str, Any],
) -> HomalsResult:
    ndim, scores = int(obj["ndim"].item()), obj["objscores"].array()
    discrimination, parts = obj["discrim"].array().reshape(-1, ndim), []
    for place, variable in enumerate(variables):
        scaled, centroids, loadings, low_rank = (
            obj[name].values[place].array() for name in _BY_VARIABLE
        )
        centroids, low_rank, scaled = (
            each.reshape(variable.size, -1) for each in (centroids, low_rank, scaled)
        )
        parts.append(
            Quantification(
                centroids, low_rank, loadings.reshape(-1, ndim), scaled, discrimination[place]
            )
        )
    solution = Solution(scores, parts, obj["eigenvalues"].array(), [obj["loss"].item()], True)
    levels, active = obj["level"].values.tolist(), [bool(each) for each in obj["active"].values]
    model = Model(ndim, [None] * len(variables), levels, active, sets)
    sample = Sample(variables, np.ones(len(frame), dtype=int), None)
    fit = replace(
        label(solution, sample, model, frame, exact=False, **settings),
        niter=int(obj["niter"].item()),
    )
    return with_fields(fit, scoremat=obj["scoremat"].array())


def to_r(fit: HomalsResult) -> Any:
    if fit.objscores.iloc[:, 0].isna().any():
        raise PyhomalsError("R's homals cannot hold rows without scores. Drop them, and fit again.")
    dimensions = fit.eigenvalues.index
    layers = [
        texts(fit.objscores.index),
        texts(fit.catscores),
        texts(f"dim{d + 1}" for d in range(fit.ndim)),
    ]
    fields = {
        "datname": "data",
        **{
            name: {key: r_matrix(table) for key, table in fit[name].items()}
            for name in _BY_VARIABLE
        },
        "scoremat": r_value(fit.scoremat, {"dimnames": layers}),
        "objscores": r_matrix(fit.objscores[dimensions]),
        "ind.mat": r_matrix(fit.ind_mat),
        "discrim": r_value(fit.discrim[dimensions].to_numpy(), {"dimnames": layers[1:]}),
        **{
            name: np.asarray(fit[name])
            for name in ("ndim", "niter", "level", "eigenvalues", "loss")
        },
        **{name: np.asarray(fit[name]) for name in ("rank.vec", "active")},
        "dframe": fit.dframe,
    }
    return call_of(fit).attached_to(r_value(fields, {"class": "homals"}))
