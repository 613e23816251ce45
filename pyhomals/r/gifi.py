"""R's Gifi package, with the arguments and the result types of `pyhomals.gifi`."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals import gifi as ours
from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, RCompatibilityWarning, ignoring
from pyhomals.core.frames import as_frame
from pyhomals.core.limits import MAX_DIMENSIONS
from pyhomals.core.rvalues import RValue, as_pandas
from pyhomals.gifi import GifiHomalsResult, MoralsResult, PrincalsResult
from pyhomals.gifi.components import rows_and_missing
from pyhomals.gifi.specify import Defaults, one_column, side_terms, terms_of, two_tables
from pyhomals.gifi.utilities import placed_knots
from pyhomals.r import gifi_objects, session
from pyhomals.r.calls import RCall, known_arguments, like, unlike
from pyhomals.splines import terms as checks
from pyhomals.splines.columns import Column, as_table, code_columns
from pyhomals.splines.knots import knot_count
from pyhomals.splines.spaces import Term

__all__ = ["cv", "homals", "knotsGifi", "makeNumeric", "morals", "princals"]

GifiFit = GifiHomalsResult | PrincalsResult | MoralsResult
_DEFAULTS = {"homals": Defaults("nominal", -1, "s"), "princals": Defaults("ordinal", 1, "s")}
_SETTINGS = {"ndim": 2, "normobj_z": True, "itmax": 1000, "eps": 1e-6, "verbose": False}
_OF_A_SIDE = {
    "degrees": 2,
    "ordinal": True,
    "ties": "s",
    "missing": "m",
    "active": True,
    "copies": 1,
}


@like(ours.homals)
def homals(given: dict[str, Any], call: str) -> GifiHomalsResult:
    """Run R's ``Gifi::homals``."""
    return _components("homals", given, call)


@like(ours.princals)
def princals(given: dict[str, Any], call: str) -> PrincalsResult:
    """Run R's ``Gifi::princals``."""
    return _components("princals", given, call)


@like(ours.morals)
def morals(given: dict[str, Any], call: str) -> MoralsResult:
    """Run R's ``Gifi::morals``."""
    left, right = two_tables(given.pop("x"), given.pop("y"))
    one_column("y", right)
    frame, terms = pd.concat([right, left], axis=1), _sides(left, right, given)
    return _run("morals", frame, terms, _settings(given), call, given)


@like(ours.cv)
def cv(given: dict[str, Any], _: str) -> float:
    """Run R's ``Gifi::cv`` on a `morals` fit."""
    fit, seed = given["object"], given["seed"]
    if not isinstance(fit, MoralsResult):
        raise PyhomalsError(f"cv needs the result of morals(); got a {type(fit).__name__}.")
    folds = options.whole_number("folds", given["folds"], 2, len(fit.data))
    verbose = options.flag("verbose", given["verbose"])
    seed = (
        secrets.randbelow(2**31)
        if seed is None
        else options.whole_number("seed", seed, 1 - 2**31, 2**31 - 1)
    )
    session.use_package("Gifi")
    source = "function(fit, seed, ...) { set.seed(seed); Gifi::cv(fit, ...) }"
    return float(
        session.value_of(source, to_r(fit), seed, folds, verbose, quiet=not verbose).item()
    )


@like(ours.knotsGifi)
def knotsGifi(given: dict[str, Any], _: str) -> list[Floats]:
    """Run R's ``Gifi::knotsGifi``."""
    arguments = {
        "type": options.one_of("type", given["type"], list("QRED")),
        "n": knot_count(given["n"]),
    }
    frame = as_table(given["x"])
    call = RCall("Gifi", "knotsGifi", {"x": sent_table(code_columns(frame), frame)}, arguments)
    return [each.array() for each in call.run().values]


@like(ours.makeNumeric)
def makeNumeric(given: dict[str, Any], _: str) -> pd.DataFrame:
    """Run R's ``Gifi::makeNumeric``."""
    frame = as_table(given["x"])
    call = RCall("Gifi", "makeNumeric", {"x": sent_table(code_columns(frame), frame)})
    return pd.DataFrame(gifi_objects.matrix(call.run(), len(frame)), frame.index, frame.columns)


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


def rerun(fit: GifiFit) -> GifiFit:
    terms = [part.term for part in fit._parts]
    given = fit._options if isinstance(fit, MoralsResult) else {"copies": [] if _listed(fit) else 1}
    return _run(_name_of(fit), fit.data, terms, _settings_of(fit), fit.call, given)


def call_of(fit: GifiFit) -> RCall:
    return _call(_name_of(fit), fit.data, [part.term for part in fit._parts], _settings_of(fit))


def to_r(fit: GifiFit) -> Any:
    call = call_of(fit)
    return call.attached_to(gifi_objects.r_object(fit, call.inputs))


def from_r(obj: RValue, original: Any) -> GifiFit:
    name = obj.texts("class")[0]
    held = obj["data"]
    frame = as_pandas(held) if "row.names" in held.attributes else as_frame(held.array())
    wanted = ["itmax", "eps", "ties", "missing", "active", "copies"]
    if name == "morals":
        wanted += [side + option for side in "xy" for option in _OF_A_SIDE if option != "ordinal"]
    given = {**_SETTINGS, "exact": False, **known_arguments(original, wanted)}
    for side in "xy" if name == "morals" else [""]:
        given[f"{side}knots"] = [each.array() for each in obj[f"{side}knots"].values]
        given[f"{side}ordinal"] = [bool(each) for each in obj[f"{side}ordinal"].values]
    if name == "morals":
        terms = _sides(frame.iloc[:, 1:], frame.iloc[:, :1], given)
    else:
        scores, widths = obj["objectscores"].array(), gifi_objects.listed_copies(obj)
        given |= {"ndim": scores.shape[1], "normobj_z": bool((scores**2).sum(axis=0).mean() > 1.5)}
        given |= {
            "degrees": obj["degrees"].values.tolist(),
            "copies": widths or given.get("copies", 1),
        }
        terms = _terms(name, frame, given)
        given["copies"] = widths or 1
    return _result(name, obj, frame, terms, _settings(given), f"{name}(data), in R", given)


def _components(name: str, given: dict[str, Any], call: str) -> Any:
    frame, given = rows_and_missing(given)
    return _run(name, frame, _terms(name, frame, given), _settings(given), call, given)


def _terms(name: str, frame: pd.DataFrame, given: dict[str, Any]) -> list[Term]:
    with ignoring(RCompatibilityWarning):
        terms = terms_of(checks.checked_columns(frame), given, _DEFAULTS[name], exact=False)
    return (
        terms
        if name == "princals"
        else [replace(term, copies=_settings(given)["ndim"]) for term in terms]
    )


def _sides(left: pd.DataFrame, right: pd.DataFrame, given: dict[str, Any]) -> list[Term]:
    with ignoring(RCompatibilityWarning):
        tables = {"x": left, "y": right}.items()
        return [
            term
            for side, table in tables
            for term in side_terms(checks.checked_columns(table, 1), given, side, False)
        ]


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    controls = checks.checked_controls(given["itmax"], given["eps"], given["verbose"])
    return {
        "ndim": options.whole_number("ndim", given.get("ndim", 2), 1, MAX_DIMENSIONS),
        "normobj_z": options.flag("normobj_z", given.get("normobj_z", True)),
        **{name: getattr(controls, name) for name in ("itmax", "eps", "verbose")},
    }


def _settings_of(fit: GifiFit) -> dict[str, Any]:
    if isinstance(fit, MoralsResult):
        return _settings({**fit._options, "verbose": False})
    return _settings({**_SETTINGS, **fit._options, "ndim": fit.ndim, "normobj_z": fit.normobj_z})


def _name_of(fit: GifiFit) -> str:
    return {GifiHomalsResult: "homals", MoralsResult: "morals"}.get(type(fit), "princals")


def _listed(fit: GifiFit) -> bool:
    return isinstance(fit, PrincalsResult) and fit._by_variable


def _run(
    name: str,
    frame: pd.DataFrame,
    terms: list[Term],
    settings: dict[str, Any],
    call: str,
    given: dict[str, Any],
) -> Any:
    for option in ("ties", "missing") * (name != "morals"):
        if len({getattr(term, option) for term in terms}) > 1:
            raise PyhomalsError(f"R's {name} takes one value of {option} for all variables.")
    obj = _call(name, frame, terms, settings).run(settings["verbose"])
    return _result(name, obj, frame, terms, settings, call, given)


def _result(
    name: str,
    obj: RValue,
    frame: pd.DataFrame,
    terms: list[Term],
    settings: dict[str, Any],
    call: str,
    given: dict[str, Any],
) -> Any:
    common = {
        "call": call,
        "data": frame.copy(),
        "converged": obj["ntel"].item() < settings["itmax"],
    }
    if name == "morals":
        return gifi_objects.regression(obj, terms, {**common, "_options": given})
    common |= {
        "normobj_z": settings["normobj_z"],
        "_options": {key: settings[key] for key in ("itmax", "eps")},
    }
    return gifi_objects.components(obj, terms, common, options.is_sequence(given.get("copies")))


def _call(name: str, frame: pd.DataFrame, terms: list[Term], settings: dict[str, Any]) -> RCall:
    common = {key.replace("_", "."): value for key, value in unlike(_SETTINGS, settings).items()}
    arguments: dict[str, Any] = {}
    if name == "morals":
        inputs = {}
        for side, own in {"x": terms[:-1], "y": terms[-1:]}.items():
            inputs[side] = pd.DataFrame({term.column.name: term.column.by_row() for term in own})
            # R's own quartiles fail on missing values.
            if any(term.column.variable.has_missing() or not _placed(term, "Q") for term in own):
                arguments[f"{side}knots"] = [term.knots for term in own]
            arguments |= {
                side + key: value for key, value in unlike(_OF_A_SIDE, _of_terms(own)).items()
            }
        return RCall("Gifi", name, inputs, arguments | common)

    arguments, defaults = _of_terms(terms), _DEFAULTS[name]
    if all(_placed(term, "D") or (term.ordinal and _placed(term, "E")) for term in terms):
        kinds = (
            "metric" if not _placed(term, "D") else ["nominal", "ordinal"][term.ordinal]
            for term in terms
        )
        arguments = {
            "levels": tuple(kinds),
            **{k: v for k, v in arguments.items() if k != "ordinal"},
        }
    else:
        arguments = {"knots": [term.knots for term in terms], **arguments}
    copies = np.array(arguments.pop("copies"))
    usual = {
        "levels": defaults.level,
        "degrees": defaults.degree,
        "ties": "s",
        "missing": "s",
        "active": True,
    }
    arguments = unlike(usual, arguments)
    # Given one number of copies, Gifi 0.4-0 doubles those of nominal variables. 1.0-0 does not.
    if name == "princals" and (copies.max() > 1 or not all(term.ordinal for term in terms)):
        arguments["copies"] = copies
    return RCall(
        "Gifi",
        name,
        {"data": sent_table([term.column for term in terms], frame)},
        arguments | common,
    )


def _of_terms(terms: Sequence[Term]) -> dict[str, Any]:
    fields = {name: "degree" if name == "degrees" else name for name in _OF_A_SIDE}
    return {name: tuple(getattr(term, field) for term in terms) for name, field in fields.items()}


def _placed(term: Term, kind: str) -> bool:
    return np.array_equal(term.knots, placed_knots(term.column, kind))
