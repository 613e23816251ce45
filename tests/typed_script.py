"""A user's script. It is never run: `.ci/run` checks it with mypy, to see that types reach users.

A line that ends in "type: ignore" is a mistake that mypy must find. If it does not, mypy reports
the comment as unused.
"""

import pandas as pd
from typing_extensions import assert_type

import pyhomals as ph

galo = ph.datasets.load("galo")
assert_type(galo, pd.DataFrame)
assert_type(ph.datasets.load("helm"), dict[str, pd.DataFrame])
assert_type(ph.datasets.load("perception"), list[pd.DataFrame])
assert_type(ph.read_table("survey.csv"), pd.DataFrame)
assert_type(ph.read_matrix("cities.csv"), pd.DataFrame)

fit = ph.homals(galo, ndim=2, exact=True)
assert_type(fit, ph.HomalsResult)
assert_type(fit.objscores, pd.DataFrame)
assert_type(ph.princals(galo), ph.gifi.PrincalsResult)
assert_type(ph.smacof.smacofHO(galo), ph.smacof.SmacofResult)

ekman = ph.smacof.sim2diss(ph.datasets.load("ekman"))
colours = ph.mds(ekman, type="ordinal")
assert_type(colours, ph.smacof.MdsResult)
assert_type(colours.stress, float)
assert_type(ph.unfolding(galo), ph.smacof.UnfoldingResult)
assert_type(ph.smacof.indscal([ekman, ekman]), ph.smacof.IndividualResult)
assert_type(ph.smacof.bootmds(colours, galo).conf, pd.DataFrame)

ph.homalz(galo)  # type: ignore[attr-defined]
ph.smacof.mdz(ekman)  # type: ignore[attr-defined]
ph.r.homalz(galo)  # type: ignore[attr-defined]
ph.homals(galo, ndims=2)  # type: ignore[call-arg]
ph.mds(ekman, ndim="two")  # type: ignore[arg-type]
ph.read_table("survey.csv", sheets=1)  # type: ignore[call-overload]
print(colours.stres)  # type: ignore[attr-defined]
