"""The known defects of R's homals: how each is reproduced, and when it is worth a warning."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, islice

import numpy as np
import pandas as pd

from pyhomals.classic.data import Responses
from pyhomals.classic.specification import HomalsModel
from pyhomals.core.errors import listing, warn_of_defect
from pyhomals.core.wording import EXACT, keyword
from pyhomals.tables.coding import Variable, text_order
from pyhomals.tables.orders import dictionary_keys
from pyhomals.tables.screening import order_text

EIGENVALUE_NOTE = (
    "Eigenvalues are as R scales them, and not sorted; " + EXACT + " gives the true ones."
)

# A fit has stopped early if the share of variance that it explains would still change by more
# than this part of itself.
_MATERIAL_CHANGE = 1e-3
_LOOK_AHEAD = 25


def one_set_means_none(model: HomalsModel) -> HomalsModel:
    """R reads a list of one set as no sets at all."""
    if len(model.sets) > 1:
        return model
    warn_of_defect(
        "sets holds a single set, which R ignores: each variable is fitted as its own set. "
        "Leave sets out, or give at least two sets (" + EXACT + " refuses a single one)."
    )
    return replace(model, sets=[[place] for place in range(len(model.levels))])


def in_text_order(responses: Responses, model: HomalsModel) -> Responses:
    """Sort categories as text, as R does, unless the user declared their order."""
    variables, disordered, local = [], [], []
    for variable, level in zip(responses.variables, model.levels, strict=True):
        if variable.ordered:
            variables.append(variable)
            continue
        order = text_order(variable)
        variables.append(variable.with_categories(order))
        if level == "nominal":
            continue
        if (np.diff(order) < 0).any():
            disordered.append(variables[-1])
        elif _depends_on_locale(variable):
            local.append(variable)
    if disordered:
        warn_of_defect(
            f"R sorts categories as text, which puts those of {_names(disordered)} out of "
            f"their natural order ({order_text(disordered[0])}), and the level is imposed on "
            "that order. Use " + EXACT + ", or declare the order with " + keyword("order") + "."
        )
    if local:
        warn_of_defect(
            f"R's order for the categories of {_names(local)} depends on its locale, and so "
            f"does this fit. It is R's in the C locale ({order_text(local[0])}). Declare the "
            "order with " + keyword("order") + ", which holds with and without " + EXACT + "."
        )
    return replace(responses, variables=variables)


def check_missing(responses: Responses, model: HomalsModel) -> None:
    """R's inverse weights in the normalisation matter when rows differ in their answers."""
    if responses.answered.min() == responses.answered.max():
        return
    incomplete = [
        each for each in compress(responses.variables, model.active) if each.has_missing()
    ]
    warn_of_defect(
        f"With missing values (in {_names(incomplete)}) R normalises the object scores with "
        "the inverse of the right weights, so the scores and eigenvalues are not those that "
        "minimise the loss. Use " + EXACT + " for the optimum."
    )


def check_stop(iterations: int, misfit: float, attainable: float, later: Iterator[float]) -> bool:
    """Whether the fit had settled where R's rule stopped it.

    It had not if a clearly lower misfit is `attainable`, or if the `later` steps move away.
    """
    allowed = _MATERIAL_CHANGE * (1 - misfit)
    if misfit - attainable <= allowed and _stays(misfit, later, allowed):
        return True
    warn_of_defect(
        f"R's stopping rule ended this fit after {iterations} iterations, before it had "
        "converged: more iterations still change the loss, and the result depends on the "
        "order of the rows. Use " + EXACT + " for the optimum."
    )
    return False


def _stays(misfit: float, later: Iterator[float], allowed: float) -> bool:
    previous = misfit
    for current in islice(later, _LOOK_AHEAD):
        if abs(current - misfit) > allowed:
            return False
        if abs(current - previous) * _LOOK_AHEAD < allowed:
            break
        previous = current
    return True


def unevenly_spaced(variables: list[Variable], levels: list[str]) -> list[str]:
    """A note for the printout, if R's even spacing misplaces a variable's values."""
    uneven = []
    for variable, level in zip(variables, levels, strict=True):
        values = variable.values() if level in ("numerical", "polynomial") else None
        if values is None:
            continue
        steps = np.diff(np.sort(values))
        if np.ptp(steps) > 1e-9 * steps.max():
            uneven.append(variable)
    note = f"As in R, the values of {_names(uneven)} are spaced evenly; " + EXACT + " uses them."
    return [note] if uneven else []


def warn_of_lost_start() -> None:
    warn_of_defect(
        "R's start, made of polynomials in the row number, is uncorrelated with these data "
        "in some dimension, so rounding errors decide R's result. This fit has another start "
        "and will differ from R's. Use "
        + EXACT
        + ", which does not depend on the order of the rows."
    )


def check_rates(reported: "pd.Series[float]", true: "pd.Series[float]") -> None:
    """R's rate is the diagonal of a table that lacks the categories never predicted."""
    wrong = reported.index[reported != true]
    if len(wrong):
        first = wrong[0]
        warn_of_defect(
            f"R's classification rate is wrong for {listing(wrong)}: some categories are "
            "never predicted, and R sums the diagonal of a table whose rows and columns then "
            f"differ ({first!r}: {reported[first]:.4f}, where the true rate is "
            f"{true[first]:.4f}). Fit with " + EXACT + " for true rates."
        )


def _depends_on_locale(variable: Variable) -> bool:
    """Whether a dictionary, which looks past case, accents and signs, has another order."""
    keys = dictionary_keys(variable.texts()) if variable.values() is None else []
    return keys != sorted(keys)


def _names(variables: list[Variable]) -> str:
    return listing(variable.name for variable in variables)
