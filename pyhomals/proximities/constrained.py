"""`smacofConstraint`: a map whose axes are made of external variables."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, warn, warn_of_defect
from pyhomals.proximities import defects, dist, fitting, geometry, inputs, starts
from pyhomals.proximities.constrained_search import searched_fields
from pyhomals.proximities.optimal_scaling import PreparedValues, r_name, transPrep
from pyhomals.proximities.records import mirrored
from pyhomals.proximities.restrictions import ExternalVariable, MapRestriction, as_r_starts, moving
from pyhomals.proximities.result import MdsResult
from pyhomals.proximities.specification import MdsSpecification, checked_start, specified
from pyhomals.proximities.stress import majorised
from pyhomals.proximities.transformations import Allowed, checked_allowed
from pyhomals.rcompat.stream import RStream
from pyhomals.results.base import dimension_labels, frozen

_KINDS = ["linear", "unique", "diagonal", "unrestricted"]
_MOST_UNIQUE = 500


@dataclass(frozen=True, eq=False, repr=False)
class FittedVariable(PreparedValues):
    """A prepared external variable, its `final` values, and `c`, its row of C."""

    final: Floats
    c: Floats

    r_fields = f"{PreparedValues.r_fields} final c"


@dataclass(frozen=True, eq=False, repr=False)
class ConstrainedResult(MdsResult):
    """An `MdsResult` whose `conf` is `external` times `C`, where the constraint has those.

    `extvars` has each variable's values and transformation. As in R, `confdist` is rescaled to the
    sum of squares of `dhat`, unless the fit is exact.
    """

    C: pd.DataFrame | None = None
    external: pd.DataFrame | None = None
    extvars: list[FittedVariable] | None = None

    r_fields = (
        "delta dhat confdist conf C stress spp ndim iord extvars external weightmat resmat rss "
        "init model niter nobj type"
    )
    signed, mended = "conf C", "C extvars"

    def _scaled_points(self) -> Floats:
        return self._points if self.exact else geometry.normed(self._points, self._weightmat)

    def _redrawn(self, stream: RStream) -> dict[str, Any]:
        drawn = self._given.arguments["init"] is None
        return {"init": stream.matrix(self.nobj, self.ndim)} if drawn else {}

    def project(self, new_data: Any) -> pd.DataFrame:
        """As for `mds`. New objects have no external values, so their places are free."""
        if self._points.shape[1] != self.ndim:
            raise PyhomalsError("A fit with unique dimensions cannot place new objects.")
        return super().project(new_data)

    def tables(self) -> dict[str, pd.DataFrame]:
        found = super().tables()
        return (
            found if self.C is None else {**found, "coefficients": self.C.rename_axis("variable")}
        )


@mirrored
def smacofConstraint(
    delta: Any,
    constraint: Any = "unrestricted",
    external: Any = None,
    ndim: int = 2,
    type: str = "ratio",
    weightmat: Any = None,
    init: Any = None,
    ties: str = "primary",
    verbose: bool = False,
    modulus: int = 1,
    itmax: int = 1000,
    eps: float = 1e-6,
    spline_intKnots: int = 4,
    spline_degree: int = 2,
    constraint_type: str = "ratio",
    constraint_ties: str = "primary",
    constraint_spline_intKnots: int = 2,
    constraint_spline_degree: int = 2,
    *,
    seed: int | None = None,
    exact: bool = False,
    n_init: int = 1,
) -> ConstrainedResult:
    """Multidimensional scaling in which the points must follow from external variables.

    Parameters
    ----------
    delta, ndim, type, weightmat, ties, verbose, modulus, itmax, eps, spline_intKnots, spline_degree
        As for `mds`.
    constraint : {"unrestricted", "linear", "diagonal", "unique"} or a function
        With the first two, each axis is a weighted sum of the variables, and with "diagonal" a
        multiple of one. "unique" adds an axis for each object. A function takes points (n, p), the
        matrix V of the weights and `external`, and returns the nearest points that it allows.
    external : table (n, k), ("simplex", k) or ("circumplex", k, first, last)
        A circumplex has a 1 where a row and a column lie from `first` to `last` apart.
    init : points (n, ndim), optional
        Without it, the start is random.
    constraint_type : {"ratio", "interval", "ordinal", "spline", "mspline"}
        How the variables may be transformed.
    constraint_ties, constraint_spline_intKnots, constraint_spline_degree
        The options of that type.
    seed : int, optional
        The random start is the one that R draws after ``set.seed(seed)``.
    exact, n_init
        As for `mds`. R transforms the variables only once, and an exact fit in every step.

    Returns
    -------
    ConstrainedResult

    References
    ----------
    The help page of ``smacofConstraint`` in R's smacof package, which follows de Leeuw and Heiser
    (1980), Multivariate Analysis V.

    Examples
    --------
    >>> import pyhomals as ph
    >>> kin, scales = map(ph.datasets.load, ["kinshipdelta", "kinshipscales"])
    >>> fit = ph.smacof.smacofConstraint(kin, "linear", scales.fillna(1.5), seed=1)
    >>> fit.niter, round(fit.stress, 7)
    (107, 0.2998826)
    """
    arguments = locals()
    is_drawn = init is None or (isinstance(init, str) and init != "torgerson")
    start_as: dict[str, Any] = {"init": "random" if is_drawn else "torgerson"}
    if exact is True and init is None and seed is None:
        # An exact fit is the same in every call, unless a random start is asked for.
        start_as["seed"] = 0
    specification = specified({**arguments, **start_as}, intercept=False)
    spline = constraint_spline_degree, constraint_spline_intKnots
    allowed = checked_allowed(
        constraint_type, constraint_ties, *spline, exact, False, "constraint_"
    )
    kind = constraint if callable(constraint) else inputs.choice("constraint", constraint, _KINDS)
    kind = "linear" if kind == "unrestricted" else kind
    table, designed = _external(external, kind, specification)
    if kind == "diagonal" and table.shape[1] != specification.ndim:
        specification = replace(specification, ndim=table.shape[1])
        warn(f"With this diagonal constraint, the map has {table.shape[1]} dimensions.")
    stress = specification.stress()
    start = _start(init, kind, specification)
    defects.check_ignored(arguments)
    defects.check_input(specification, stress)
    explained = kind in ("linear", "diagonal")
    variables = [_variable(own, allowed) for _, own in table.items() if explained and not designed]
    if variables and not allowed.exact and _is_free(table, allowed):
        warn_of_defect(
            "R transforms the external variables once, to fit the start, and never again. The "
            "stress is then too high, and depends on the start. Use exact=True."
        )
    if len(variables) > 2 and kind == "linear" and not allowed.exact:
        _check_arbitrary_axes(table, allowed)
    values = table.to_numpy().T
    restriction = MapRestriction(kind, stress.laplacian, values)
    if specification.exact:
        free = variables if _is_free(table, allowed) else []
        found, restriction = searched_fields(specification, stress, start, restriction, free)
    else:
        if variables:
            restriction.external = as_r_starts(start, variables, kind == "diagonal", eps)
        first = stress.at_start(moving(restriction.nearest(start))[None])
        ends = majorised(stress, first, specification.control, restriction)
        found = fitting.common_fields(specification, stress, stress.at(ends.x), start)
        found |= fitting.ending_of(ends, itmax)
    found["external"] = (
        None
        if external is None
        else pd.DataFrame(restriction.external.T, table.index, table.columns)
    )
    if explained:
        weights = restriction.coefficients(found["conf"].to_numpy().T)
        found["C"] = pd.DataFrame(weights, table.columns, dimension_labels(weights.shape[1]))
        found["extvars"] = (
            list(map(_fitted_variable, variables, restriction.external, weights)) or None
        )
    given = {
        "init": None if init is None else start.T,
        "external": external if designed or external is None else table,
    }
    found |= {
        "model": "SMACOF constraint",
        "ndim": specification.ndim,
        "_given": specification.given(**given),
    }
    return ConstrainedResult(**found)


def _external(given: Any, kind: Any, specification: MdsSpecification) -> tuple[pd.DataFrame, bool]:
    """The table, and whether it is a design."""
    labels = dist.labels_of(specification.delta)
    ndim = specification.ndim
    if isinstance(given, list | tuple) and given and isinstance(given[0], str):
        return pd.DataFrame(
            design := _design(given, len(labels), kind), labels, dimension_labels(design.shape[1])
        ), True
    explained = kind in ("linear", "diagonal")
    if given is None and not explained:
        return pd.DataFrame(index=labels, dtype=float), False
    if given is None:
        raise PyhomalsError(
            f"The constraint {kind!r} needs external, a table with a row for each object."
        )
    table = inputs.rows_like("external", given, labels, "delta", gaps=True).frame()
    if explained and (table.shape[1] < ndim or (kind == "diagonal" and table.shape[1] > ndim)):
        raise PyhomalsError(
            f"external has {table.shape[1]} variables, and the constraint {kind!r} in {ndim} "
            f"dimensions needs {ndim}{' or more' * (kind == 'linear')}."
        )
    if explained and len(flat := table.columns[table.nunique() < 2]):
        raise PyhomalsError(f"external is constant in {listing(flat)}. Drop such a column.")
    return (table - table.mean()).fillna(0) if kind == "unique" else table, False


def _design(given: Any, count: int, kind: Any) -> Floats:
    name = options.one_of("The design in external", given[0], ["simplex", "circumplex"])
    if len(given) != (2 if name == "simplex" else 4):
        raise PyhomalsError("A design is ('simplex', k) or ('circumplex', k, first, last).")
    size = options.whole_number(f"The size of the {name}", given[1], 2, count - 1)
    apart = np.arange(count)[:, None] - np.arange(size)
    if name == "simplex":
        # Its first column is constant, and would be an axis of no length.
        return (apart >= 0)[:, int(kind == "diagonal") :] * 1.0
    first = options.whole_number("The circumplex's first", given[2], 0, count - 2)
    last = options.whole_number("The circumplex's last", given[3], first + 1)
    return ((np.abs(apart) >= first) & (np.abs(apart) <= last)) * 1.0


def _start(init: Any, kind: Any, specification: MdsSpecification) -> Floats:
    count, ndim, unique = specification.count, specification.ndim, kind == "unique"
    inputs.check_objects(count * unique, _MOST_UNIQUE, " with unique dimensions")
    if init is None or isinstance(init, str):
        drawn = init is None or checked_start(init, specification.delta, ndim) == "random"
        values = np.asarray(specification.delta)[None]
        start = (
            RStream(specification.seed).matrix(count, ndim).T
            if drawn
            else starts.classical(values, ndim)[0]
        )
    else:
        whole = unique and np.shape(init)[1:] == (ndim + count,)
        start = checked_start(init, specification.delta, ndim + count * whole)
    return np.vstack([start, np.eye(count)]) if unique and len(start) == ndim else start


def _variable(column: "pd.Series[float]", allowed: Allowed) -> ExternalVariable:
    prepared = transPrep(
        column - column.mean(), r_name(allowed), allowed.knots, allowed.degree, "multiple"
    )
    return ExternalVariable(prepared, allowed.exact)


def _is_free(table: pd.DataFrame, allowed: Allowed) -> bool:
    return allowed.type not in ("ratio", "interval") or bool(table.isna().any(axis=None))


def _check_arbitrary_axes(table: pd.DataFrame, allowed: Allowed) -> None:
    """R fits the variables to axes that rounding chooses, and keeps the sizes that they get."""
    if allowed.type != "ratio" or table.isna().any(axis=None):
        warn_of_defect(
            "R rescales three or more external variables by factors that depend on the start and "
            "on its LAPACK. So the size and the sign of a row of C say nothing about its variable, "
            "and can differ widely from R's. Use exact=True."
        )


def _fitted_variable(variable: ExternalVariable, final: Floats, weights: Floats) -> FittedVariable:
    own = {each.name: getattr(variable.prepared, each.name) for each in fields(PreparedValues)}
    return FittedVariable(**own, final=frozen(final), c=frozen(weights))
