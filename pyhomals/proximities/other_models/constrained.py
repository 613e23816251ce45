"""`smacofConstraint`: a map whose axes are made of external variables."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from pyhomals.core import options
from pyhomals.core.arrays import Floats
from pyhomals.core.errors import PyhomalsError, listing, warn, warn_of_defect
from pyhomals.core.wording import USE_EXACT
from pyhomals.proximities.input import dist, inputs
from pyhomals.proximities.input.dist import Dist
from pyhomals.proximities.mds import defects, fitting
from pyhomals.proximities.mds.result import MdsResult
from pyhomals.proximities.mds.specification import (
    TableSpecification,
    checked_iteration,
    checked_limits,
    checked_start,
    checked_table,
)
from pyhomals.proximities.other_models.constrained_search import searched_fields
from pyhomals.proximities.other_models.optimal_scaling import PreparedValues, transPrep
from pyhomals.proximities.other_models.restrictions import (
    ExternalVariable,
    MapRestriction,
    as_r_starts,
    moving,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver import geometry
from pyhomals.proximities.solver.stress import majorised
from pyhomals.proximities.solver.transformations import Allowed, checked_allowed, r_name
from pyhomals.rcompat.stream import RStream
from pyhomals.results.base import dimension_labels, frozen
from pyhomals.results.calls import fitted_by

_KINDS = ["linear", "unique", "diagonal", "unrestricted"]
_MOST_UNIQUE = 500


@dataclass(frozen=True, eq=False, repr=False)
class FittedVariable(PreparedValues):
    """A prepared external variable, its `final` values, and `c`, its row of C."""

    final: Floats
    c: Floats

    r_fields = f"{PreparedValues.r_fields} final c"
    r_forms = forms(
        arrays="x x_unique spline.knotSeq xInit base final c",
        counts="n n_nonmis spline.allKnots spline.degree nties_nonmis",
        positions="iord ties iord_nonmis iord_mis",
    )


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
    r_forms = forms(
        pairs="delta dhat confdist weightmat",
        tables="conf C external resmat init",
        series="spp",
        counts="ndim niter nobj",
        positions="iord",
    )
    r_maker = ""
    signed = "conf C"
    mended = "C extvars"

    def _scaled_points(self) -> Floats:
        return self._points if self.exact else geometry.normed(self._points, self._weightmat)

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


@dataclass(frozen=True, eq=False)
class ConstrainedSpecification(TableSpecification):
    """`kind` is "linear", "diagonal", "unique" or the user's function.

    Attributes
    ----------
    external : the variables, which for some kinds may be none
    design : the user's simplex or circumplex, if `external` was made of one
    external_allowed : the transformations of the variables
    """

    kind: str | Callable[..., Any]
    external: pd.DataFrame
    design: tuple[Any, ...] | None
    external_allowed: Allowed

    function: ClassVar[str] = "smacofConstraint"

    @property
    def is_explained(self) -> bool:
        """Whether the points are the variables times C."""
        return self.kind in ("linear", "diagonal")

    def first_points(self) -> Floats:
        """(p, n), and with unique dimensions one more for each object."""
        if self.is_random:
            start = self.redrawn(RStream(self.seed or 0))
        else:
            is_classical = isinstance(self.start, str)
            start = self.starts(np.asarray(self.delta)[None])[0] if is_classical else self.start
        if self.kind == "unique" and len(start) == self.ndim:
            return np.vstack([start, np.eye(self.count)])
        return start

    def redrawn(self, stream: RStream) -> Any:
        """Here R draws normal numbers, and not uniform ones."""
        return stream.matrix(self.count, self.ndim).T if self.is_random else self.start

    def arguments(self) -> dict[str, Any]:
        given = self.external if self.external.shape[1] else None
        return {
            **super().arguments(),
            "constraint": self.kind,
            "external": self.design or given,
            # R takes no name of a start, and without points it draws them.
            "init": None if self.is_random else self.first_points().T,
            **self.external_allowed.arguments("constraint_"),
        }


def fit_constrained(specification: ConstrainedSpecification, call: str) -> ConstrainedResult:
    stress, start, table = (
        specification.stress(),
        specification.first_points(),
        specification.external,
    )
    allowed = specification.external_allowed
    defects.check_ignored(specification.control, specification.iteration.modulus)
    defects.check_input(specification, stress)
    variables = []
    if specification.is_explained and specification.design is None:
        variables = [_variable(column, allowed) for _, column in table.items()]
    if variables and not specification.exact:
        _check_variables(specification)

    restriction = MapRestriction(specification.kind, stress.laplacian, table.to_numpy().T)
    if specification.exact:
        free = variables if _is_free(table, allowed) else []
        found, restriction = searched_fields(specification, stress, start, restriction, free)
    else:
        if variables:
            is_diagonal = specification.kind == "diagonal"
            restriction.external = as_r_starts(
                start, variables, is_diagonal, specification.control.eps
            )
        first = stress.at_start(moving(restriction.nearest(start))[None])
        ends = majorised(stress, first, specification.control, restriction)
        found = fitting.common_fields(specification, stress, stress.at(ends.x), start)
        found |= fitting.ending_of(ends, specification.control.itmax)

    if table.shape[1]:
        found["external"] = pd.DataFrame(restriction.external.T, table.index, table.columns)
    if specification.is_explained:
        weights = restriction.coefficients(found["conf"].to_numpy().T)
        found["C"] = pd.DataFrame(weights, table.columns, dimension_labels(weights.shape[1]))
        if variables:
            found["extvars"] = list(map(_fitted_variable, variables, restriction.external, weights))
    found |= {"model": "SMACOF constraint", "ndim": specification.ndim}
    return ConstrainedResult(**found, call=call)


@fitted_by(fit_constrained)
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
) -> ConstrainedSpecification:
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
    allowed = checked_allowed(type, ties, spline_degree, spline_intKnots, exact, intercept=False)
    external_allowed = checked_allowed(
        constraint_type,
        constraint_ties,
        constraint_spline_degree,
        constraint_spline_intKnots,
        exact,
        intercept=False,
        prefix="constraint_",
    )
    if allowed.exact and init is None and seed is None:
        # An exact fit is the same in every call, unless a random start is asked for.
        seed = 0
    control = checked_limits(itmax, eps, verbose)
    iteration = checked_iteration(control, False, modulus, n_init, seed, allowed.exact)
    kind = constraint if callable(constraint) else inputs.choice("constraint", constraint, _KINDS)
    kind = "linear" if kind == "unrestricted" else kind

    # Given points are checked last, since the constraint can change their dimensions.
    has_points = init is not None and not isinstance(init, str)
    named_start = "torgerson" if has_points else init or "random"
    table = checked_table(delta, weightmat, ndim, named_start, allowed, iteration)
    labels = dist.labels_of(table["delta"])
    variables, design = _external(external, kind, labels, table["ndim"])
    if kind == "diagonal" and variables.shape[1] != table["ndim"]:
        table["ndim"] = variables.shape[1]
        warn(f"With this diagonal constraint, the map has {variables.shape[1]} dimensions.")
    if kind == "unique":
        inputs.check_objects(len(labels), _MOST_UNIQUE, " with unique dimensions")
    if has_points:
        table["start"] = _given_start(init, kind, table["delta"], table["ndim"])
    return ConstrainedSpecification(
        **table, kind=kind, external=variables, design=design, external_allowed=external_allowed
    )


def _external(
    given: Any, kind: Any, labels: pd.Index, ndim: int
) -> tuple[pd.DataFrame, tuple[Any, ...] | None]:
    """The table of variables, and the design that it was made of, if any."""
    if isinstance(given, list | tuple) and given and isinstance(given[0], str):
        columns = _design(given, len(labels), kind)
        return pd.DataFrame(columns, labels, dimension_labels(columns.shape[1])), tuple(given)
    explained = kind in ("linear", "diagonal")
    if given is None and not explained:
        return pd.DataFrame(index=labels, dtype=float), None
    if given is None:
        raise PyhomalsError(
            f"The constraint {kind!r} needs external, a table with a row for each object."
        )
    table = inputs.rows_like("external", given, labels, "delta", gaps=True).frame()
    if kind == "unique":
        return (table - table.mean()).fillna(0), None
    if explained:
        _require_enough_variables(table, kind, ndim)
    return table, None


def _require_enough_variables(table: pd.DataFrame, kind: str, ndim: int) -> None:
    count = table.shape[1]
    if count < ndim or (kind == "diagonal" and count > ndim):
        needed = f"{ndim} or more" if kind == "linear" else ndim
        raise PyhomalsError(
            f"external has {count} variables, and the constraint {kind!r} in {ndim} "
            f"dimensions needs {needed}."
        )
    constant = table.columns[table.nunique() < 2]
    if len(constant):
        raise PyhomalsError(f"external is constant in {listing(constant)}. Drop such a column.")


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


def _given_start(init: Any, kind: Any, delta: Dist, ndim: int) -> Floats:
    """With unique dimensions, the points may have those too."""
    with_unique = ndim + dist.objects_in(len(delta))
    has_unique = kind == "unique" and np.shape(init)[1:] == (with_unique,)
    return checked_start(init, delta, with_unique if has_unique else ndim)


def _variable(column: "pd.Series[float]", allowed: Allowed) -> ExternalVariable:
    prepared = transPrep(
        column - column.mean(), r_name(allowed), allowed.knots, allowed.degree, "multiple"
    )
    return ExternalVariable(prepared, allowed.exact)


def _is_free(table: pd.DataFrame, allowed: Allowed) -> bool:
    return allowed.type not in ("ratio", "interval") or bool(table.isna().any(axis=None))


def _check_variables(specification: ConstrainedSpecification) -> None:
    """The defects of R's way with external variables."""
    table, allowed = specification.external, specification.external_allowed
    if _is_free(table, allowed):
        warn_of_defect(
            "R transforms the external variables once, to fit the start, and never again. "
            "The stress is then too high, and depends on the start. " + USE_EXACT
        )
    # R fits the variables to axes that rounding chooses, and keeps the sizes that they get.
    is_rescaled = allowed.type != "ratio" or table.isna().any(axis=None)
    if is_rescaled and specification.kind == "linear" and table.shape[1] > 2:
        warn_of_defect(
            "R rescales three or more external variables by factors that depend on the start "
            "and on its LAPACK. So the size and the sign of a row of C say nothing about its "
            "variable, and can differ widely from R's. " + USE_EXACT
        )


def _fitted_variable(variable: ExternalVariable, final: Floats, weights: Floats) -> FittedVariable:
    own = {each.name: getattr(variable.prepared, each.name) for each in fields(PreparedValues)}
    return FittedVariable(**own, final=frozen(final), c=frozen(weights))
