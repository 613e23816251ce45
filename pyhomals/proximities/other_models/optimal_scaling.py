"""`transPrep` and `transform`: one optimal transformation, outside any fit."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pyhomals.core import options
from pyhomals.core.arrays import Floats, Ints
from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.input.inputs import vector
from pyhomals.proximities.mds import defects
from pyhomals.proximities.results.base import (
    ProximityResult,
    ProximitySpecification,
)
from pyhomals.proximities.results.r_forms import forms
from pyhomals.proximities.solver.transformations import (
    Allowed,
    InBasis,
    Transformation,
    i_splines,
    spline_knots,
    transformation,
)
from pyhomals.results.calls import fitted_by

KINDS = {
    "none": Allowed("ratio"),
    **dict.fromkeys(["linear", "interval"], Allowed("interval")),
    # A line that rises from 0 or more is a monotone spline of degree 1 without knots.
    **dict.fromkeys(["mlinear", "minterval"], Allowed("mspline", degree=1, knots=0)),
    "ordinalp": Allowed("ordinal"),
    **dict.fromkeys(["ordinals", "ordinal"], Allowed("ordinal", "secondary")),
    "ordinalt": Allowed("ordinal", "tertiary"),
    **dict.fromkeys(["nominal", "nominals"], Allowed("nominal", "secondary")),
    **{name: Allowed(name, intercept=False) for name in ("spline", "mspline")},
}


@dataclass(frozen=True, eq=False, repr=False)
class PreparedValues(ProximityResult):
    """The values `x`, their order and ties, and a spline's `base`. Places are counted from 1."""

    x: Floats
    x_unique: Floats
    n: int
    n_nonmis: int
    trans: str
    spline_allKnots: int
    spline_degree: int
    spline_knotSeq: Floats | None
    xInit: Floats
    iord: Ints
    ties: Ints
    nties_nonmis: int
    base: Floats | None
    missing: str
    iord_nonmis: Ints
    iord_mis: Ints | None

    r_fields = (
        "x x_unique n n_nonmis trans spline.allKnots spline.degree spline.knotSeq xInit iord ties "
        "nties_nonmis base missing iord_nonmis iord_mis"
    )
    r_forms = forms(
        arrays="x x_unique spline.knotSeq xInit base",
        counts="n n_nonmis spline.allKnots spline.degree nties_nonmis",
        positions="iord ties iord_nonmis iord_mis",
    )

    def _allowed(self, exact: bool) -> Allowed:
        allowed = KINDS[self.trans]._replace(exact=exact)
        if self.trans not in ("spline", "mspline"):
            return allowed
        return allowed._replace(
            degree=self.spline_degree, knots=self.spline_allKnots - 2, intercept=exact
        )


@dataclass(frozen=True, eq=False)
class PreparationSpecification(ProximitySpecification):
    x: Floats
    trans: str
    spline_intKnots: int
    spline_degree: int
    missing: str

    function: ClassVar[str] = "transPrep"


def _prepared(specification: PreparationSpecification, call: str) -> PreparedValues:
    values, trans, missing = specification.x, specification.trans, specification.missing
    spline = Allowed(degree=specification.spline_degree, knots=specification.spline_intKnots)
    seen = ~np.isnan(values)
    count = int(seen.sum())
    order = np.argsort(values, kind="stable") + 1
    distinct, blocks, ties = np.unique(values[seen], return_inverse=True, return_counts=True)
    # The sizes of the tie blocks that the missing values form.
    gaps = []
    if not seen.all():
        gaps = [1] * (len(values) - count) if missing == "multiple" else [len(values) - count]

    start, base, knots = np.zeros(len(values)), None, None
    start[seen] = blocks + 1
    if trans in ("spline", "mspline"):
        base = i_splines(distinct, spline)[1:].T
        knots = spline_knots(distinct, spline)
        start = base.sum(axis=1)
    elif KINDS[trans].type not in ("ordinal", "nominal"):
        base = np.column_stack([np.ones(len(distinct)), distinct - distinct[0]])
        start = np.nan_to_num(values)
    return PreparedValues(
        x=values,
        x_unique=distinct,
        n=len(values),
        n_nonmis=count,
        trans=trans,
        spline_allKnots=spline.knots + 2,
        spline_degree=spline.degree,
        spline_knotSeq=knots,
        xInit=start,
        iord=order,
        ties=np.append(ties, gaps).astype(int),
        nties_nonmis=len(distinct),
        base=base,
        missing=missing,
        iord_nonmis=order[:count],
        iord_mis=None if seen.all() else order[count:],
        call=call,
        _specification=specification,
    )


@fitted_by(_prepared)
def transPrep(
    x: Any,
    trans: str = "ordinals",
    spline_intKnots: int = 4,
    spline_degree: int = 2,
    missing: str = "none",
) -> PreparationSpecification:
    """Prepare the values `x` for `transform`.

    Parameters
    ----------
    x : vector
    trans : str
        "none", "interval" or "linear", "minterval" or "mlinear", "ordinalp", "ordinals" or
        "ordinal", "ordinalt", "nominal" or "nominals", "spline" or "mspline".
    spline_intKnots, spline_degree : int
    missing : {"none", "single", "multiple"}
        A missing value gets 0, the mean target of all missing values, or its own target.

    Returns
    -------
    PreparedValues

    References
    ----------
    The help page of ``transform`` in R's smacof package.

    Examples
    --------
    >>> transPrep([3, 1, 3]).ties.tolist()
    [1, 2]
    """
    values = vector("x", x, gaps=True)
    if np.isnan(values).all():
        raise PyhomalsError("x has no values.")
    return PreparationSpecification(
        x=values,
        trans=options.one_of("trans", trans, list(KINDS)),
        spline_intKnots=options.whole_number("spline_intKnots", spline_intKnots, 0, 100),
        spline_degree=options.whole_number("spline_degree", spline_degree, 1, 20),
        missing=options.one_of("missing", missing, ["none", "single", "multiple"]),
    )


@dataclass(frozen=True, eq=False, repr=False)
class TransformedValues(ProximityResult):
    """The values `res`, a line's or spline's coefficients `b`, and their order, from 1."""

    res: Floats
    b: Floats | None
    iord_prim: Ints

    r_fields = "res b iord.prim"
    r_forms = forms(arrays="res b", positions="iord.prim")


@dataclass(frozen=True, eq=False)
class TransformSpecification(ProximitySpecification):
    Target: Floats
    x: PreparedValues
    w: Floats
    normq: float
    exact: bool

    function: ClassVar[str] = "transform"


def _transformed(specification: TransformSpecification, call: str) -> TransformedValues:
    target, x, weights = specification.Target, specification.x, specification.w
    projection = transformation(x.x[None], weights[None], x._allowed(specification.exact))
    if projection.light is not None:
        defects.warn_of_light(int(projection.light.sum()), "w")
    found = projected(projection, target, weights, x)

    coefficients = None
    if isinstance(projection, InBasis):
        coefficients = projection.coefficients(target[None])[0]
        if x.trans in ("mlinear", "minterval"):
            # Our line rises from 0 to 1, and R's by the range of the values.
            coefficients[1] /= np.ptp(x.x_unique) or 1
    squares = weights @ found**2
    if specification.normq and squares:
        found *= np.sqrt(specification.normq / squares)
    order = np.lexsort((target, x.x)) + 1 if x.trans == "ordinalp" else x.iord
    return TransformedValues(found, coefficients, order, call=call, _specification=specification)


@fitted_by(_transformed)
def transform(
    Target: Any, x: PreparedValues, w: Any = None, normq: float = 0, *, exact: bool = False
) -> TransformSpecification:
    """The transformation of the prepared values `x` that is nearest to `Target`.

    Parameters
    ----------
    Target : vector
    x : PreparedValues
    w : vector of weights, optional
    normq : float
        If it is above 0, the result has this weighted sum of squares.
    exact : bool
        Give a spline an intercept.

    Returns
    -------
    TransformedValues

    References
    ----------
    The help page of ``transform`` in R's smacof package.

    Examples
    --------
    >>> transform([1, 3, 2], transPrep([1, 2, 3])).res.tolist()
    [1.0, 2.5, 2.5]
    """
    if not isinstance(x, PreparedValues):
        raise PyhomalsError(f"x must be the result of transPrep; got a {type(x).__name__}.")
    target = vector("Target", Target, x.n)
    weights = np.ones(x.n) if w is None else vector("w", w, x.n)
    if weights.min() < 0 or not weights.any():
        raise PyhomalsError("w must not be negative, nor all 0.")
    size = options.tolerance("normq", normq)
    return TransformSpecification(target, x, weights, size, options.flag("exact", exact))


def projected(
    projection: Transformation, target: Floats, weights: Floats, x: PreparedValues
) -> Floats:
    found = np.array(projection.fitted(target[None])[0])
    gaps = np.isnan(x.x)
    if x.missing == "multiple":
        found[gaps] = (target * np.sign(weights))[gaps]
    elif x.missing == "single" and weights[gaps].any():
        found[gaps] = np.average(target[gaps], weights=weights[gaps])
    return found
