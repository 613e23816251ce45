"""R's homals package: its call, and its fits in both directions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.classic import api
from pyhomals.classic.data import Responses, with_sets_blanked
from pyhomals.classic.fitting import label
from pyhomals.classic.result import HomalsResult
from pyhomals.classic.solution import HomalsSolution, Quantification
from pyhomals.classic.specification import HomalsModel, HomalsSpecification
from pyhomals.core import options
from pyhomals.core.control import Control
from pyhomals.core.errors import PyhomalsError, listing
from pyhomals.r.calls import Bridge, RCall, Tolerance, known_arguments, like, unlike, with_fields
from pyhomals.rcompat.values import (
    LARGEST_INTEGER,
    RValue,
    as_pandas,
    r_field,
    r_matrix,
    r_value,
    texts,
)
from pyhomals.tables.coding import Variable, encode_frame, text_order
from pyhomals.tables.frames import as_frame
from pyhomals.tables.missing import as_category

_DEFAULTS = {"ndim": 2, "level": "nominal", "active": True, "eps": 1e-6, "itermax": 1000}
LOSS, SCORES = 1e-8, 1e-6
_BY_VARIABLE = ("catscores", "cat.centroids", "loadings", "low.rank")


@like(api.homals)
def homals(specification: HomalsSpecification, call: str) -> HomalsResult:
    variables = encode_frame(as_frame(specification.data), numbered=False)
    if specification.missing == "category":
        variables = as_category(variables, specification.model.levels)
    return _run(specification, variables, call)


def rerun(fit: HomalsResult) -> HomalsResult:
    return _run(_specification_of(fit), fit._variables, fit.call)


def call_of(fit: HomalsResult) -> RCall:
    return _call(_specification_of(fit), fit._variables)


def _specification_of(fit: HomalsResult) -> HomalsSpecification:
    names = list(fit.catscores)
    sets = [[names.index(name) for name in members] for members in fit.sets]
    # A rank that the categories limit is R's default too.
    sizes = zip(fit.rank_vec.tolist(), fit._variables, strict=True)
    ranks = [rank if rank < min(fit.ndim, each.size - 1) else None for rank, each in sizes]
    if set(fit.rank_vec) == {1}:
        ranks = [1] * len(names)
    model = HomalsModel(fit.ndim, ranks, fit.level.tolist(), fit.active.tolist(), sets)
    control = Control(fit.itermax, fit.eps)
    return HomalsSpecification(fit.dframe, model, control, False, None, fit.missing, fit.r_version)


def _call(specification: HomalsSpecification, variables: Sequence[Variable]) -> RCall:
    model, control, version = specification.model, specification.control, specification.r_version
    arguments = {
        "ndim": model.ndim,
        "rank": tuple(rank or model.ndim for rank in model.ranks),
        "level": tuple(model.levels),
        "sets": [np.add(places, 1) for places in model.sets],
        "active": tuple(model.active),
        "eps": control.eps,
        "itermax": control.itmax,
        "verbose": control.verbose,
    }
    if model.sets == [[place] for place in range(len(variables))]:
        del arguments["sets"]
    data = pd.DataFrame({variable.name: _column(variable) for variable in variables})
    arguments = unlike({**_DEFAULTS, "rank": model.ndim, "verbose": 0}, arguments)
    ordered = [
        each.name for each in variables if each.ordered and (np.diff(text_order(each)) < 0).any()
    ]
    remarks: tuple[str, ...] = ()
    if ordered:
        remarks += (
            f"The categories of {listing(ordered)} were numbered, since R would sort them as text.",
        )
    if specification.missing == "category":
        remarks += ("Missing answers were made a category first, which R has no option for.",)
    return RCall(
        "homals", "homals", {"data": data}, arguments, version, version != "1.0-0", remarks=remarks
    )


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
    specification: HomalsSpecification, variables: Sequence[Variable], call: str
) -> HomalsResult:
    frame, model = specification.data, specification.model
    silent = frame.index[~with_sets_blanked(list(variables), model, None).placed]
    if len(silent):
        raise PyhomalsError(
            f"R's homals fails on rows with no active answers ({listing(silent)}). Drop them."
        )
    obj = _call(specification, variables).run(bool(specification.control.verbose))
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
    return _result(obj, specification, as_r_has_them, call)


def from_r(obj: RValue, original: Any) -> HomalsResult | None:
    if obj.texts("class") != ["homals"]:
        return None
    frame = as_pandas(obj["dframe"])
    # The levels, not the row names: R mislabels the rows where text order is not numeric order.
    variables = [
        Variable(name, column.cat.codes.to_numpy(), column.cat.categories, bool(column.cat.ordered))
        for name, column in frame.items()
    ]
    known: dict[str, Any] = _DEFAULTS | known_arguments(original, ["sets", "eps", "itermax"])
    sets = options.partition(known.get("sets"), list(frame.columns))
    levels, active = obj["level"].values.tolist(), [bool(each) for each in obj["active"].values]
    model = HomalsModel(int(obj["ndim"].item()), [None] * len(variables), levels, active, sets)
    # Only version 1.0-0 leaves the scores with a mean square near 1.
    version = "1.0-0" if np.nanmean(obj["objscores"].array() ** 2) > 0.5 else "1.0-11"
    control = Control(int(known["itermax"]), known["eps"])
    specification = HomalsSpecification(frame, model, control, False, r_version=version)
    return _result(obj, specification, variables, "homals(data), in R")


def _result(
    obj: RValue, specification: HomalsSpecification, variables: list[Variable], call: str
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
        loadings, measures = loadings.reshape(-1, ndim), discrimination[place]
        parts.append(Quantification(centroids, low_rank, loadings, scaled, measures))
    solution = HomalsSolution(scores, parts, obj["eigenvalues"].array(), [obj["loss"].item()], True)
    responses = Responses(variables, np.ones(len(scores), dtype=int), None)
    fit = replace(label(solution, responses, specification, call), niter=int(obj["niter"].item()))
    return with_fields(fit, scoremat=obj["scoremat"].array())


def to_r(fit: HomalsResult) -> Any:
    if fit.objscores.iloc[:, 0].isna().any():
        raise PyhomalsError("R's homals cannot hold rows without scores. Drop them, and fit again.")
    dimensions = fit.eigenvalues.index
    names = (f"dim{d + 1}" for d in range(fit.ndim))
    layers = [texts(fit.objscores.index), texts(fit.catscores), texts(names)]
    plain = ["ndim", "niter", "level", "eigenvalues", "loss", "rank.vec", "active"]
    fields = {
        "datname": "data",
        **{name: r_field(fit[name]) for name in _BY_VARIABLE},
        "scoremat": r_value(fit.scoremat, {"dimnames": layers}),
        "objscores": r_matrix(fit.objscores[dimensions]),
        "ind.mat": r_matrix(fit.ind_mat),
        "discrim": r_value(fit.discrim[dimensions].to_numpy(), {"dimnames": layers[1:]}),
        **{name: np.asarray(fit[name]) for name in plain},
        "dframe": fit.dframe,
    }
    return call_of(fit).attached_to(r_value(fields, {"class": "homals"}))


_TOLERANCES = {
    "niter ndim rank_vec level active dframe": Tolerance(0),
    "loss eigenvalues": Tolerance(LOSS, np.inf),
    # R's scores shrink with the number of rows, so the tolerance shrinks with them.
    "objscores catscores cat_centroids loadings low_rank discrim scoremat": Tolerance(SCORES, 1),
}
BRIDGE = Bridge(call_of, rerun, to_r, lambda _: _TOLERANCES, from_r)
