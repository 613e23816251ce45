"""Cases for the other models of R's smacof package."""

from functools import partial
from typing import Any

import numpy as np

from pyhomals import smacof
from r_reference.case import Case
from r_reference.proximities_data import (
    K_GAPS,
    TRADING,
    TYPES,
    VALUES,
    WISH,
    B,
    E,
    K,
    P,
    Z,
    blanked,
    data,
    drawn,
    made,
    pair_weights,
    pairs,
)
from r_reference.proximities_original import case

_FEW = partial(lambda: B().iloc[:14, :8])
_RATINGS = partial(lambda: np.ceil(_FEW() / 3))
_NO_TERTIARY = {name: own for name, own in TYPES.items() if name != "tertiary"}
_ROW: dict[str, Any] = {"conditionality": "row", "itmax": 130}
UNFOLDINGS = [
    case("breakfast", "unfolding", B, (50, 0.3086254284)),
    case("breakfast-ordinal", "unfolding", B, (34, 0.3268706437), type="ordinal"),
    case(
        "breakfast-rows", "unfolding", B, (1760, 0.2981164082), type="ordinal", conditionality="row"
    ),
    *(case(name, "unfolding", _RATINGS, **own) for name, own in _NO_TERTIARY.items()),
    *(
        case(f"rows-{name}", "unfolding", _RATINGS, **_ROW, **own)
        for name, own in _NO_TERTIARY.items()
    ),
    case("weights", "smacofRect", _FEW, weightmat=drawn(14, 8), type="interval", ndim=3),
    case("weighted-rows", "unfolding", _RATINGS, weightmat=drawn(14, 8), type="ordinal", **_ROW),
    case("penalty", "prefscal", _FEW, type="ordinal", lambda_=0.6, omega=2, relax=False),
    *(
        case(f"gap-{name}", "unfolding", partial(lambda: blanked(_FEW(), 0, 0)), type=name)
        for name in ("ratio", "interval", "ordinal")
    ),
    *(
        case(
            f"gaps-mspline-{name}",
            "unfolding",
            partial(lambda own: own().mask(drawn(14, 8, seed=1)() < 1.1), table),
            type="mspline",
            **way,
        )
        for name, table, way in [
            ("rows", partial(lambda: _FEW() + drawn(14, 8)()), _ROW),
            ("ranks", _FEW, _ROW),
            ("ratings", partial(lambda: np.ceil(_FEW() / 4)), {"itmax": 130}),
        ]
    ),
    case("zero", "unfolding", partial(lambda: _FEW() - 1), type="ordinal"),
    *(
        case(f"circle-{side}", "unfolding", _FEW, circle=side, itmax=150)
        for side in ("row", "column")
    ),
    case(
        "fixed-row",
        "unfolding",
        _FEW,
        fixed="row",
        fixed_coord=partial(lambda: drawn(14, 2)() - 1.5),
    ),
    case(
        "fixed-column",
        "unfolding",
        _FEW,
        fixed="column",
        fixed_coord=partial(lambda: drawn(8, 3)() - 1.5),
        type="interval",
    ),
    case(
        "given-start",
        "unfolding",
        _FEW,
        init=partial(lambda: [(own := smacof.unfolding(_FEW())).conf_row, own.conf_col]),
        type="mspline",
    ),
    *(
        case(
            f"unfolding-{way}",
            "permtest",
            made("unfolding", _FEW),
            method_dat=way,
            nrep=3,
            seed=1,
            verbose=False,
        )
        for way in ("rows", "full")
    ),
    case("values", "vmu", VALUES),
    case("scaled", "vmu", _FEW, ndim=3, center=False, scale=True),
    case("fixed", "vmu", _FEW, col_coord=drawn(8, 2)),
]

_HELM = partial(lambda: dict(list(data("helm")().items())[::4]))
_GAPPY = partial(
    lambda: [blanked(pairs(own), [at, 9 + at]) for at, own in enumerate(_HELM().values())]
)
_WEIGHTS = partial(lambda: [pair_weights(10, seed)() for seed in range(4)])
SOURCES = [
    # With tertiary ties one source is fitted without error, and its shares are rounding.
    case(
        "flawless-source",
        "smacofIndDiff",
        partial(lambda: [pairs(np.ceil(own / 2)) for own in _HELM().values()]),
        **TYPES["tertiary"],
        itmax=40,
    ),
    case("perception", "smacofIndDiff", P, (114, 0.1663043528)),
    case("idioscal", "smacofIndDiff", P, (32, 0.1663042853), constraint="idioscal"),
    case("identity", "smacofIndDiff", P, (33, 0.2060542900), constraint="identity"),
    *(case(name, "indscal", _HELM, **own, itmax=40) for name, own in TYPES.items()),
    case("space", "idioscal", _HELM, ndim=3, type="interval", itmax=40),
    case("line", "idioscal", P, ndim=1),
    case("random", "indscal", _HELM, init="random", seed=1, itmax=40),
    *(
        case(
            f"weights-{name}", "smacofIndDiff", _HELM, constraint=name, weightmat=_WEIGHTS, itmax=40
        )
        for name in ("indscal", "idioscal", "identity")
    ),
    case("gaps", "indscal", _GAPPY, type="interval", itmax=40),
    case("sources", "biplotmds", made("indscal", _HELM), extvar=drawn(10, 2)),
    *(
        case(name, "confEllipse", made("smacofIndDiff", _HELM, constraint=name))
        for name in ("indscal", "idioscal", "identity")
    ),
]

_TWO, _MAP = partial(lambda: Z().iloc[:, :2]), partial(lambda: smacof.mds(K()).conf)
_LINEAR: dict[str, Any] = {"constraint": "linear", "external": Z}
CONSTRAINTS = [
    case("linear", "smacofConstraint", K, (107, 0.2998826199), **_LINEAR, seed=1),
    case(
        "diagonal",
        "smacofConstraint",
        K,
        (10, 0.3854313926),
        constraint="diagonal",
        external=_TWO,
        seed=1,
    ),
    case(
        "unique",
        "smacofConstraint",
        K,
        (103, 0.1671509255),
        constraint="unique",
        external=Z,
        seed=1,
    ),
    *(
        case(name, "smacofConstraint", K, **_LINEAR, init=_MAP, **TYPES[name])
        for name in ("interval", "primary", "mspline")
    ),
    *(
        case(
            f"external-{name}",
            "smacofConstraint",
            K,
            external=_TWO,
            init=_MAP,
            constraint_type=name,
        )
        for name in ("interval", "ordinal")
    ),
    case(
        "external-secondary",
        "smacofConstraint",
        K,
        constraint="diagonal",
        external=_TWO,
        init=_MAP,
        constraint_type="ordinal",
        constraint_ties="secondary",
    ),
    case(
        "external-spline",
        "smacofConstraint",
        K,
        external=drawn(15, 2),
        init=_MAP,
        constraint_type="mspline",
    ),
    case(
        "external-gap",
        "smacofConstraint",
        K,
        external=partial(lambda: data("kinshipscales")().iloc[:, :2]),
        init=_MAP,
    ),
    case("weights", "smacofConstraint", K, **_LINEAR, weightmat=pair_weights(15), seed=2),
    case("gaps", "smacofConstraint", K_GAPS, **_LINEAR, seed=2),
    case("circumplex", "smacofConstraint", E, external=["circumplex", 5, 1, 4], seed=1),
    case(
        "constrained",
        "permtest",
        partial(lambda: smacof.smacofConstraint(K(), external=Z(), seed=1)),
        nrep=3,
        seed=1,
        verbose=False,
    ),
]

SPHERES = [
    case("dual", "smacofSphere", E, (127, 0.1420944620)),
    case("primal", "smacofSphere", E, (11, 0.1323398939), algorithm="primal"),
    *(
        case(f"dual-{name}", "smacofSphere", WISH, **TYPES[name], itmax=60)
        for name in ("interval", "primary", "secondary", "mspline")
    ),
    *(
        case(f"primal-{name}", "smacofSphere", WISH, algorithm="primal", **TYPES[name], itmax=8)
        for name in ("interval", "primary")
    ),
    case(
        "dual-tertiary",
        "smacofSphere",
        partial(lambda: np.ceil(WISH())),
        **TYPES["tertiary"],
        itmax=40,
    ),
    case(
        "dual-space",
        "smacofSphere",
        TRADING,
        ndim=3,
        penalty=20,
        weightmat=pair_weights(20),
        itmax=60,
    ),
    case("primal-space", "smacofSphere", K_GAPS, ndim=3, algorithm="primal", itmax=8),
    case("sphere", "permtest", made("smacofSphere", WISH, itmax=30), nrep=3, seed=1, verbose=False),
]

_SEVEN = partial(
    lambda: data("trading")().iloc[:7, :7] + drawn(7, 7)() * drawn(7, 7)().T * (1 - np.eye(7)) / 9
)
OTHERS = [
    case("plain", "uniscale", _SEVEN, verbose=False),
    case("weights", "uniscale", _SEVEN, weightmat=pair_weights(7), verbose=False),
    *(
        case(name, "driftVectors", partial(lambda: data("morse2")().iloc[:12, :12]), type=name)
        for name in ("ratio", "ordinal")
    ),
]
CASES = [*UNFOLDINGS, *SOURCES, *CONSTRAINTS, *SPHERES, *OTHERS]


def _random(seed: int) -> Case:
    """Noisy distances of some points, for each model in turn."""
    rng, model = np.random.default_rng(seed), list(_NO_TERTIARY.values())[seed % 5]
    points, name = rng.normal(size=(int(rng.integers(7, 14)), 3)), f"random-{seed}"
    noisy = [
        smacof.dist(points * rng.uniform(1, 2, 3))
        + rng.random(len(points) * (len(points) - 1) // 2)
        for _ in range(3)
    ]
    match seed % 4:
        case 0:
            table = np.linalg.norm(rng.normal(size=(20, 1, 3)) - points, axis=2).round(1) + 0.5
            return case(
                name,
                "unfolding",
                lambda: table,
                conditionality=["matrix", "row"][seed % 8 // 4],
                itmax=120,
                **model,
            )
        case 1:
            return case(
                name, ["indscal", "idioscal"][seed % 8 // 4], lambda: noisy, itmax=50, **model
            )
        case 2:
            return case(
                name, "smacofConstraint", lambda: noisy[0], external=points, seed=seed, **model
            )
    return case(
        name,
        "smacofSphere",
        lambda: noisy[0],
        algorithm=["dual", "primal"][seed % 8 // 4],
        itmax=15,
        **model,
    )


RANDOM = [_random(seed) for seed in range(40)]
