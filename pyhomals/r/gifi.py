"""R's Gifi package, with the arguments and the result types of `pyhomals.gifi`."""

import inspect
import secrets
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import gifi as ours
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, RCompatibilityWarning, ignoring
from pyhomals.core.wording import keyword, missing_as
from pyhomals.gifi.result import GifiHomalsResult, PrincalsResult
from pyhomals.gifi.result_two_sets import MoralsResult, checked_regression
from pyhomals.gifi.specification import GifiSpecification
from pyhomals.gifi.utilities import placed_knots
from pyhomals.gifi.versions import VERSIONS, defaults_in
from pyhomals.r import gifi_objects, session
from pyhomals.r.calls import Bridge, RCall, Tolerance, described_by, known_arguments, like, unlike
from pyhomals.rcompat.stream import checked_seed
from pyhomals.rcompat.values import RValue, as_matrix, as_pandas
from pyhomals.scaling.columns import Column, as_table, code_columns
from pyhomals.scaling.knots import knot_count
from pyhomals.scaling.spaces import Term
from pyhomals.tables.frames import as_frame

__all__ = ["cv", "homals", "knotsGifi", "makeNumeric", "morals", "princals"]

LOSS, SCORES = 1e-6, 1e-4
GifiFit = GifiHomalsResult | PrincalsResult | MoralsResult
_SETTINGS = {"ndim": 2, "normobj.z": True, "itmax": 1000, "eps": 1e-6, "verbose": False}
_COPIES = (
    "It was given copies for each variable, to fit as 1.0-0 does. A plain call of 0.4-0 "
    "gives another fit, which " + keyword("r_version", "0.4-0") + " has."
)
_FAILURE = "R's Gifi fails on ordinal categories whose missing answers get the average value."
_OF_A_SIDE = {
    "degrees": 2,
    "ordinal": True,
    "ties": "s",
    "missing": "m",
    "active": True,
    "copies": 1,
}


@like(ours.homals)
def homals(specification: GifiSpecification, call: str) -> Any:
    return _run("homals", specification, call)


@like(ours.princals)
def princals(specification: GifiSpecification, call: str) -> Any:
    _refuse_passive(specification.terms[0].missing)
    return _run("princals", specification, call)


@like(ours.morals)
def morals(specification: GifiSpecification, call: str) -> Any:
    return _run("morals", specification, call)


@described_by(ours.cv)
@session.alone
def cv(
    object: MoralsResult, folds: int = 10, verbose: bool = False, *, seed: int | None = None
) -> float:
    folds = options.whole_number("folds", folds, 2, len(checked_regression(object).data))
    verbose = options.flag("verbose", verbose)
    seed = secrets.randbelow(2**31) if seed is None else checked_seed(seed)
    session.use_package("Gifi", object.r_version)
    source = "function(fit, seed, ...) { set.seed(seed); Gifi::cv(fit, ...) }"
    found = session.value_of(source, to_r(object), seed, folds, verbose, quiet=not verbose)
    return float(found.item())


@described_by(ours.knotsGifi)
@session.alone
def knotsGifi(x: Any, type: str = "Q", n: int = 3) -> list[Floats]:
    arguments = {"type": options.one_of("type", type, list("QRED")), "n": knot_count(n)}
    frame = as_table(x)
    call = RCall("Gifi", "knotsGifi", {"x": sent_table(code_columns(frame), frame)}, arguments)
    return [each.array() for each in call.run().values]


@described_by(ours.makeNumeric)
@session.alone
def makeNumeric(x: Any) -> pd.DataFrame:
    frame = as_table(x)
    call = RCall("Gifi", "makeNumeric", {"x": sent_table(code_columns(frame), frame)})
    return pd.DataFrame(as_matrix(call.run(), len(frame)), frame.index, frame.columns)


def sent_table(columns: Sequence[Column], frame: pd.DataFrame) -> pd.DataFrame:
    """Words as factors, since R fails on text, and all else as the numbers that are analysed."""
    sent: dict[Any, Any] = {}
    for column in columns:
        variable, sent[column.name] = column.variable, column.by_row()
        # R would read labels such as the period 2020 as numbers.
        if (
            variable.values() is None
            and pd.to_numeric(pd.Series(variable.texts()), "coerce").hasnans
        ):
            own = frame[column.name].array if column.kind == "factor" else variable.categorical()
            sent[column.name] = own
    return pd.DataFrame(sent)


def rerun(fit: GifiFit) -> Any:
    return _run(str(fit.r_function()), fit._specification(), fit.call)


def call_of(fit: GifiFit) -> RCall:
    return _call(str(fit.r_function()), fit._specification())


def to_r(fit: GifiFit) -> Any:
    call = call_of(fit)
    return call.attached_to(gifi_objects.r_object(fit, call.inputs))


def from_r(obj: RValue, original: Any) -> Any:
    if not {"gifi", "morals"} & set(obj.texts("class")):
        return None
    name, held = obj.texts("class")[0], obj["data"]
    frame = as_pandas(held) if "row.names" in held.attributes else as_frame(held.array())
    wanted = ["itmax", "eps", "ties", "missing", "active", "copies"]
    if name == "morals":
        wanted += [side + option for side in "xy" for option in _OF_A_SIDE if option != "ordinal"]
    known = known_arguments(original, wanted)
    _refuse_passive(known.get("missing"))
    for side in "xy" if name == "morals" else [""]:
        known[f"{side}knots"] = [each.array() for each in obj[f"{side}knots"].values]
        known[f"{side}ordinal"] = [bool(each) for each in obj[f"{side}ordinal"].values]
    tables = [frame.iloc[:, 1:], frame.iloc[:, :1]] if name == "morals" else [frame]
    if name != "morals":
        scores, widths = obj["objectscores"].array(), gifi_objects.listed_copies(obj)
        known |= {"ndim": scores.shape[1], "normobj_z": bool((scores**2).sum(axis=0).mean() > 1.5)}
        known["degrees"] = obj["degrees"].values.tolist()
        known |= {"copies": widths} if widths and name == "princals" else {}
    known["r_version"] = _version_of(obj, original)
    # The R call is read as a call of our function of that name.
    with ignoring(RCompatibilityWarning):
        specification = inspect.unwrap(getattr(ours, name))(*tables, **known)
    listed = name == "princals" and bool(gifi_objects.listed_copies(obj))
    specification = replace(specification, copies_listed=listed)
    return gifi_objects.result(name, obj, specification, f"{name}(data), in R")


def _version_of(obj: RValue, original: Any) -> str:
    """The version whose defaults made this object, which need not be the one that is loaded."""
    if marked := obj.texts("r_version"):
        return str(marked[0])
    if obj.get("copies"):
        return "0.4-0"
    given = session.value_of("function(fit) c(names(fit$call), '')", original).values.tolist()
    earliest = gifi_objects.shows_earliest_defaults(obj, given)
    if earliest is None:
        # The versions give the same fit here, so the choice only says which is called again.
        source = 'function() isNamespaceLoaded("Gifi") && getNamespaceVersion("Gifi") == "0.3-10"'
        earliest = session.value_of(source).item()
    return "0.3-10" if earliest else VERSIONS[0]


def _refuse_passive(missing: object) -> None:
    if missing == "passive":
        raise PyhomalsError("R has no " + missing_as("passive") + ". Call pyhomals's own princals.")


def _run(name: str, specification: GifiSpecification, call: str) -> Any:
    for option in ("ties", "missing") if name != "morals" else ():
        if len({getattr(term, option) for term in specification.terms}) > 1:
            raise PyhomalsError(f"R's {name} takes one value of {option} for all variables.")
    obj = _call(name, specification).run(bool(specification.run.control.verbose))
    return gifi_objects.result(name, obj, specification, call)


def _call(name: str, specification: GifiSpecification) -> RCall:
    frame, terms = specification.frame, specification.terms
    scales = {"ndim": specification.ndim, "normobj.z": specification.normobj_z}
    settings = ({} if name == "morals" else scales) | specification.run.control._asdict()
    common = unlike(_SETTINGS, settings)
    version = specification.run.r_version
    fails = any(
        (term.ordinal, term.degree, term.missing) == (True, -1, "a")
        and term.column.variable.has_missing()
        for term in terms
    )
    called = partial(
        RCall,
        "Gifi",
        name,
        version=version,
        any_version=version == VERSIONS[0],
        failure=(_FAILURE if fails else ""),
    )
    if name == "morals":
        inputs, arguments = _sides(terms)
        return called(inputs, arguments | common)

    arguments, defaults = _of_terms(terms), defaults_in(name, version)
    usual: dict[str, Any] = {"levels": defaults.level, "degrees": defaults.degree, "ties": "s"}
    usual |= {"missing": defaults.missing, "active": True}
    if defaults.by_levels and all(
        _placed(term, "D") or (term.ordinal and _placed(term, "E")) for term in terms
    ):
        levels = ["nominal", "ordinal"]
        kinds = tuple(levels[term.ordinal] if _placed(term, "D") else "metric" for term in terms)
        del arguments["ordinal"]
        arguments = {"levels": kinds, **arguments}
    elif all(_placed(term, "D") for term in terms):
        usual["ordinal"] = name == "princals"
    else:
        arguments = {"knots": [term.knots for term in terms], **arguments}
    copies = np.array(arguments.pop("copies"))
    nominal = np.array([not term.ordinal for term in terms])
    arguments, stand_in = unlike(usual, arguments), ""
    # Given one number of copies, 0.4-0 doubles those of nominal variables. The others do not.
    guarded = version == "1.0-0" and bool(nominal.any())
    if name == "princals" and (guarded or (copies != 1 + nominal * (version == "0.4-0")).any()):
        arguments["copies"] = copies
        stand_in = _COPIES if guarded and not specification.copies_listed else ""
    inputs = {"data": sent_table([term.column for term in terms], frame)}
    return called(inputs, arguments | common, stand_in=stand_in)


def _sides(terms: Sequence[Term]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tables of `morals`, and their arguments."""
    inputs, arguments = {}, {}
    for side, own in {"x": terms[:-1], "y": terms[-1:]}.items():
        inputs[side] = pd.DataFrame({term.column.name: term.column.by_row() for term in own})
        # R's own quartiles fail on missing values.
        if any(term.column.variable.has_missing() or not _placed(term, "Q") for term in own):
            arguments[f"{side}knots"] = [term.knots for term in own]
        arguments |= {
            side + key: value for key, value in unlike(_OF_A_SIDE, _of_terms(own)).items()
        }
    return inputs, arguments


def _of_terms(terms: Sequence[Term]) -> dict[str, Any]:
    fields = {name: "degree" if name == "degrees" else name for name in _OF_A_SIDE}
    return {name: tuple(getattr(term, field) for term in terms) for name, field in fields.items()}


def _placed(term: Term, kind: str) -> bool:
    return np.array_equal(term.knots, placed_knots(term.column, kind))


_TOLERANCES = {
    "ntel ndim degrees ordinal xordinal yordinal": Tolerance(0),
    "datanum knots xknots yknots": Tolerance(1e-12, np.inf),
    "f": Tolerance(LOSS),
    "objectscores transform rhat evals quantifications dmeasures lambda_ weights loadings "
    "scoremat xhat yhat beta ypred yres smc": Tolerance(SCORES),
}
BRIDGE = Bridge(call_of, rerun, to_r, lambda _: _TOLERANCES, from_r)
