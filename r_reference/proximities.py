"""Cases for R's smacof package: `mds` and what goes with it."""

from functools import partial
from typing import Any

import numpy as np

from pyhomals import smacof
from pyhomals.proximities.input.conversions import METHODS
from r_reference import proximities_models as models
from r_reference.case import Case
from r_reference.proximities_data import (
    K_GAPS,
    TRADING,
    TYPES,
    VALUES,
    WISH,
    E,
    K,
    Z,
    blanked,
    data,
    drawn,
    made,
    pair_weights,
)
from r_reference.proximities_original import case

_ON_EKMAN = {
    "ratio": (11, 0.1312011346),
    "interval": (9, 0.0900395467),
    "mspline": (11, 0.0420284617),
    "primary": (22, 0.0232845325),
    "secondary": (14, 0.0316361208),
    "tertiary": (31, 0.0063531407),
}
FITS = [
    *(case(f"ekman-{name}", "mds", E, _ON_EKMAN[name], **own) for name, own in TYPES.items()),
    *(
        case(f"weights-{name}", "mds", K, weightmat=pair_weights(15), **own)
        for name, own in TYPES.items()
    ),
    *(
        case(f"gaps-{name}", "mds", K_GAPS, **TYPES[name])
        for name in ("ratio", "interval", "mspline", "secondary")
    ),
    case("gaps-primary", "mds", K_GAPS, (35, 0.2221136922), type="ordinal"),
    case("inverse-weights", "mds", K, (329, 0.2895730558), weightmat=partial(lambda: 1 / K())),
    case("random", "mds", K, (147, 0.3200788701), init="random", seed=1),
    case("table", "smacofSym", data("kinshipdelta"), ndim=3, principal=True),
    case("line", "mds", WISH, ndim=1, type="ordinal"),
    case("given-start", "mds", WISH, init=drawn(12, 2), type="interval"),
    case("stopped", "mds", TRADING, itmax=4, type="ordinal", ties="secondary", ndim=3),
    case("cubic", "mds", TRADING, type="mspline", spline_degree=3, spline_intKnots=4),
    case("relaxed", "mds", K, relax=True, eps=1e-12),
    case("asymmetric", "mds", data("morse2"), itmax=20),
    case("weighted-gaps", "mds", K_GAPS, weightmat=partial(lambda: smacof.Dist(np.ones(105)))),
    case("light", "mds", K, type="ordinal", ties="secondary", weightmat=partial(lambda: K() ** -6)),
    *(case(name, "stress0", K, init=drawn(15, 2), **own) for name, own in TYPES.items()),
    case("ekman", "torgerson", E, p=3),
    case("asymmetric", "torgerson", data("morse2")),
]

_GAPPY = partial(lambda: blanked(drawn(12)().round(1), [3, 7]))
PREPARATIONS = [
    *(case(method, "sim2diss", data("ekman"), method=method) for method in METHODS),
    case("constant", "sim2diss", data("wish"), method=7, to_dist=True),
    case("gap", "sim2diss", partial(lambda: blanked(data("crimes")(), 1, 2)), method="ranks"),
    case("unif", "dissWeights", K),
    case("knn", "dissWeights", K, type="knn", k=5),
    case("power", "dissWeights", K, type="power", power=-2),
    case("unifpower", "dissWeights", WISH, type="unifpower", power=2),
    case("counts", "gravity", partial(lambda: np.floor(drawn(9, 6)() ** 2 - 1)), lambda_=2),
    case("morse", "symdecomp", partial(lambda: data("morse2")().iloc[:8, :8])),
    *(
        case(trans, "transPrep", _GAPPY, trans=trans, spline_intKnots=1, missing="multiple")
        for trans in ("interval", "ordinals", "mspline")
    ),
    *(
        case(
            trans,
            "transform",
            drawn(12, seed=1),
            x=made("transPrep", _GAPPY, trans, 1, 2, missing),
            w=drawn(12, seed=2),
            normq=5,
        )
        for trans, missing in {
            "interval": "single",
            "ordinalp": "multiple",
            "ordinals": "none",
            "ordinalt": "single",
            "spline": "none",
            "mspline": "multiple",
        }.items()
    ),
]

_OF_K, _CORRELATIONS = made("mds", K), partial(lambda: smacof.sim2diss(VALUES().corr()))
_OF_VALUES = made("mds", _CORRELATIONS)
_QUIET: dict[str, Any] = {"seed": 1, "verbose": False, "nrep": 5}
AROUND_A_FIT = [
    case("kinship", "Procrustes", partial(lambda: _OF_K().conf), Y=made("torgerson", K)),
    case("space", "Procrustes", drawn(8, 3), Y=drawn(8, 3, seed=1)),
    case("kinship", "biplotmds", _OF_K, extvar=Z),
    case("unscaled", "biplotmds", made("mds", K, 3), extvar=Z, scale=False),
    case("arc", "fitCircle", drawn(9), y=drawn(9, seed=1)),
    case("ordinal", "randomstress", partial(int, 8), ndim=2, nrep=6, type="ordinal", seed=1),
    case("wish", "icExplore", WISH, type="ordinal", **_QUIET | {"nrep": 12}),
    case("kinship", "permtest", _OF_K, **_QUIET | {"nrep": 20}),
    case(
        "random-starts",
        "permtest",
        made("mds", WISH, init="random", type="ordinal", seed=2),
        **_QUIET,
    ),
    *(
        case(method, "permtest", _OF_VALUES, data=VALUES, method_dat=method, **_QUIET)
        for method in ("pearson", "kendall", "manhattan")
    ),
    *(
        case(method, "bootmds", _OF_VALUES, data=VALUES, method_dat=method, **_QUIET)
        for method in ("pearson", "spearman", "euclidean", "canberra")
    ),
    case("ekman", "confEllipse", made("mds", E)),
    case("weights", "confEllipse", made("mds", WISH, 3, weightmat=pair_weights(12)())),
]
CASES = [*FITS, *PREPARATIONS, *AROUND_A_FIT, *models.CASES]


def _random(seed: int) -> Case:
    """Noisy distances, some with ties, gaps or weights. The last are past the compiler's size."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(6, 30)) if seed < 36 else 210
    values = smacof.dist(rng.normal(size=(count, 4))) + rng.random(count * (count - 1) // 2)
    values = values.round(rng.choice([0, 1, 8]))
    arguments = {"ndim": int(rng.integers(1, 4)), **list(TYPES.values())[seed % 6]}
    if (kind := rng.integers(3)) == 1:
        values = blanked(values, rng.choice(len(values), 2))
    elif kind == 2:
        arguments["weightmat"] = pair_weights(count, seed)
    return case(f"random-{seed}", "mds", lambda: values, **arguments)


RANDOM = [_random(seed) for seed in range(42)] + models.RANDOM
