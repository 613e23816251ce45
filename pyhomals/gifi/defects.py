"""The known defects of R's Gifi: when each is worth a warning, and what `exact` does instead."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress

from pyhomals.core.errors import listing, warn, warn_of_defect
from pyhomals.core.wording import EXACT, keyword, missing_as
from pyhomals.scaling.spaces import Term


def check_overruled(names: Sequence[Hashable]) -> None:
    if names:
        warn_of_defect(
            "Without knots, R ignores ordinal and follows levels, which differ for "
            f"{listing(names)}. Set levels, or use "
            + EXACT
            + ". For a script written for Gifi 0.3-10 or earlier, pass "
            + keyword("r_version", "0.3-10")
            + "."
        )


def settle_metric(terms: list[Term], metric: Sequence[bool], exact: bool) -> list[Term]:
    """At degree -1, the default of homals, R fits a metric variable as an ordinal one."""
    lost = [
        term
        for term in compress(terms, metric)
        if term.degree < 0 and term.column.variable.size > 2
    ]
    if exact:
        return [replace(term, degree=1) if term in lost else term for term in terms]
    if lost:
        warn_of_defect(
            f"At degree -1, R fits {_names(lost)} as ordinal although the level is metric. "
            "Give such a variable degree 1, or use " + EXACT + "."
        )
    return terms


def settle_ties(terms: list[Term], exact: bool) -> list[Term]:
    """R breaks ties only at degree -1, even where degree 1 stands for the same categories."""
    tied = [term for term in terms if term.ties != "s" and term.ordinal and not term.breaks_ties]
    idle = [term for term in tied if term.column.variable.counts().max() > 1]
    curable = [term for term in idle if term.is_categorical and term.missing != "a"]
    if others := [term for term in idle if term not in curable]:
        warn(
            f"ties has no effect on {_names(others)}: a spline, and a variable with "
            + missing_as("a")
            + ", gives tied rows the same value."
        )
    if exact:
        return [replace(term, degree=-1) if term in curable else term for term in terms]
    if curable:
        warn_of_defect(
            f"R ignores ties for {_names(curable)}, because it breaks ties only at degree -1. "
            "Set degrees=-1, or use " + EXACT + "."
        )
    return terms


def with_average_defect(terms: Sequence[Term]) -> list[Term]:
    """With missing="a", R makes an ordinal variable of degree -1 linear, or fails on its gaps."""
    ordinal = [term for term in terms if term.active and term.ordinal]
    struck = [term for term in ordinal if term.degree < 0 and term.missing == "a"]
    if any(term.column.variable.has_missing() for term in struck):
        return list(terms)
    if changed := [term for term in struck if term.column.variable.size > 2]:
        warn_of_defect(
            "With "
            + missing_as("a")
            + f" and degree -1, R fits {_names(changed)} as linear although the level is "
            "ordinal. Use " + missing_as("s") + " on complete data, or " + EXACT + "."
        )
    return [replace(term, frozen=term in changed) for term in terms]


def check_unfitted(terms: Sequence[Term]) -> None:
    if terms:
        warn_of_defect(
            f"R leaves inactive variables ({_names(terms)}) at their starting values, so "
            "their transformations, weights and quantifications mean nothing, and they still "
            "count in rhat and evals. Use " + EXACT + " to fit them to the object scores."
        )


def check_rise(history: Sequence[float], eps: float) -> bool:
    """Whether the last step kept the loss from rising, which R's rule takes for convergence."""
    if len(history) < 2 or history[-1] - history[-2] <= max(eps, 1e-6):
        return True
    warn_of_defect(
        f"The loss rose in iteration {len(history)}, and R's stopping rule ended the fit "
        "there, before it had converged. Use " + EXACT + ", with which the loss never rises."
    )
    return False


def _names(terms: Sequence[Term]) -> str:
    return listing(term.column.name for term in terms)
