"""Examples of everything that users pickle, and what a release makes of each.

To store them as a release writes them, run this file with that release installed:

    python tests/results/stored.py in_memory tests/results/format-3.pickle.gz

Use the oldest supported pandas, NumPy and scikit-learn, whose pickles open in later versions.
"""

import gzip
import pickle
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

import pyhomals as ph

GALO = ph.datasets.load("galo").iloc[::12]
PUPILS = GALO.iloc[:, :4]
GAPPY = PUPILS.assign(IQ=PUPILS["IQ"].mask(np.arange(len(PUPILS)) % 9 == 0))
SCHOOLS = PUPILS.assign(school=np.arange(len(PUPILS)) % 2)
IRIS = ph.datasets.load("iris").iloc[::4]
PETALS, SMALL = IRIS.iloc[:, :3], ph.datasets.load("small")


def in_memory():
    """By name, each object and new rows for it."""
    from pyhomals import estimators

    gifi, exact = ph.gifi, ph.homals(GAPPY, level="ordinal", rank=1, exact=True)
    spline = ph.splines.homals(PETALS, None, 2, True, [1, 1, 2], itmax=9, seed=5, verbose=False)
    princals, width = gifi.princals(PUPILS, itmax=7, eps=1e-9), IRIS["Petal.Width"]
    controls = {"itmax": 4, "verbose": False}
    return {
        "homals": (ph.homals(PUPILS, sets=[[1, 2], 3, 4]), PUPILS),
        "homals exact": (exact, GAPPY),
        "prediction": (exact.predict(), None),
        "printout": (exact.summary(), None),
        "gifi.homals": (gifi.homals(GAPPY), GAPPY),
        "princals": (princals, PUPILS),
        "princals passive": (gifi.princals(GAPPY, missing="passive"), GAPPY),
        "overals": (gifi.overals(PUPILS, [1, 1, 2, 2]), PUPILS),
        "morals": (gifi.morals(PETALS, width, xdegrees=[1, 2, 1], itmax=8), PETALS),
        "morals exact": (gifi.morals(PETALS, width, [], [], 1, 1, exact=True), PETALS),
        "canals": (gifi.canals(IRIS.iloc[:, :2], IRIS.iloc[:, 2:4]), IRIS),
        "criminals": (gifi.criminals(PETALS, IRIS["Species"]), PETALS),
        "splines": (spline, PETALS),
        "statistics": (spline.after, None),
        "homogeneity": (ph.smacof.smacofHomogeneityHO(SMALL), None),
        "smacofHO": (ph.smacof.smacofHO(SMALL, [np.arange(1, 11)] * 3, yform=1, **controls), None),
        "smacofHC": (ph.smacof.smacofHC(SMALL, itpar=controls, seed=3), None),
        "smacofHS": (ph.smacof.smacofHS(SMALL, jitmax=9, **controls), None),
        "smacofHO exact": (ph.smacof.smacofHO(SMALL, exact=True, **controls), None),
        "voronoi": (ph.smacof.voronoi(SMALL), None),
        "cells": (ph.smacof.smacofConvertCrossTable([[5, 1], [2, 7]]), None),
        "multilevel": (ph.multilevel.homals(SCHOOLS, "school", target="pooled"), None),
        "regression": (ph.multilevel.regression(SCHOOLS, "school", n_init=1), None),
        "rotation": (ph.promax(princals), PUPILS),
        "bootstrap": (ph.bootstrap(exact, 5, seed=1), None),
        "permutation": (ph.permutation_test(ph.homals(PUPILS, exact=True), 19, seed=1), None),
        "Homals": (estimators.Homals(missing="category").fit(GAPPY), GAPPY),
        "Homals used": (_used(estimators.Homals().fit(PUPILS), PUPILS), PUPILS),
        "Princals": (estimators.Princals(level="auto").fit(PUPILS), PUPILS),
        "Overals": (estimators.Overals(sets=[[0, 1], [2, 3]]).fit(PUPILS), PUPILS),
        "Morals": (estimators.Morals().fit(PETALS, width), PETALS),
        "Criminals": (estimators.Criminals().fit(PETALS, IRIS["Species"]), PETALS),
    }


def maps():
    """The same for multidimensional scaling, which format 2 did not have."""
    from pyhomals import estimators

    smacof, load = ph.smacof, ph.datasets.load
    kin, scales = load("kinshipdelta").iloc[:9, :9], load("kinshipscales").iloc[:9].fillna(1.5)
    ranks, values = load("breakfast").iloc[:10, :6], load("PVQ40agg")[:40]
    plain = smacof.mds(kin)
    of_values = smacof.mds(smacof.sim2diss(values.corr()), type="interval")
    ordinal = smacof.mds(kin, type="ordinal", ties="secondary", weightmat=1 / (kin + 1), itmax=7)
    prepared = smacof.transPrep([3, 1, 3, 2, 5], "mspline", 1)
    by_row = {"type": "ordinal", "conditionality": "row", "itmax": 9}
    quiet = {"nrep": 4, "verbose": False, "seed": 1}
    return {
        "mds": (plain, kin),
        "mds ordinal": (ordinal, kin),
        "mds random": (smacof.mds(kin, 3, "mspline", init="random", seed=4, eps=1e-4), kin),
        "mds exact": (smacof.mds(kin, type="interval", exact=True, n_init=2), kin),
        "mds asymmetric": (smacof.mds(load("morse2").iloc[:8, :8]), None),
        "stress0": (smacof.stress0(kin, plain.conf), kin),
        "sphere": (smacof.smacofSphere(kin, penalty=50, itmax=9), kin),
        "sphere primal": (smacof.smacofSphere(kin, algorithm="primal", itmax=4), kin),
        "constrained": (
            smacof.smacofConstraint(kin, "linear", scales, constraint_type="ordinal", seed=1),
            kin,
        ),
        "unique": (smacof.smacofConstraint(kin, "unique", init=plain.conf, itmax=5), None),
        "indscal": (smacof.indscal({"a": kin, "b": kin**2}, itmax=9), None),
        "idioscal": (smacof.smacofIndDiff([kin, kin**2], constraint="idioscal", exact=True), None),
        "unfolding": (smacof.unfolding(ranks, omega=2, circle="column"), ranks),
        "unfolding by row": (smacof.unfolding(ranks, **by_row), ranks),
        "unfolding exact": (smacof.unfolding(ranks, exact=True), ranks),
        "uniscale": (smacof.uniscale(kin), None),
        "vmu": (smacof.vmu(ranks), None),
        "driftVectors": (smacof.driftVectors(load("morse2").iloc[:8, :8], itmax=9), None),
        "Procrustes": (smacof.Procrustes(plain.conf, ordinal.conf), None),
        "biplotmds": (smacof.biplotmds(plain, scales), None),
        "fitCircle": (smacof.fitCircle(plain.conf["D1"], plain.conf["D2"]), None),
        "confEllipse": (smacof.confEllipse(plain), None),
        "permtest": (smacof.permtest(of_values, values, **quiet), None),
        "permtest of ranks": (smacof.permtest(smacof.unfolding(ranks), **quiet), None),
        "bootmds": (smacof.bootmds(of_values, values, **quiet), None),
        "jackmds": (smacof.jackmds(plain), None),
        "icExplore": (smacof.icExplore(kin, returnfit=True, **quiet), None),
        "transPrep": (prepared, None),
        "transform": (smacof.transform([1, 3, 2, 2, 4], prepared), None),
        "gravity": (smacof.gravity(ranks > 7), None),
        "symdecomp": (smacof.symdecomp(load("morse2").iloc[:4, :4]), None),
        "Dist": (smacof.dist(values.T), None),
        "finding": (smacof.mds(load("ekman")).findings[0], None),
        "MDS": (estimators.MDS(type="interval").fit(PETALS), PETALS),
        "MDS used": (_used(estimators.MDS().fit(PETALS), PETALS), PETALS),
    }


def _used(estimator, data):
    estimator.transform(data)
    return estimator


def lazy():
    """Fits of Dask data. Their pickles hold Dask's own graphs, which only that Dask can open."""
    import dask.dataframe as dd

    pupils, schools = (dd.from_pandas(each, 2) for each in (PUPILS, SCHOOLS))
    return {
        "homals": (ph.homals(pupils, exact=True), PUPILS),
        "multilevel": (ph.multilevel.homals(schools, "school"), None),
        "princals": (ph.gifi.princals(pupils, exact=True), PUPILS),
    }


def numbers(value):
    """The numbers in a field, as one list."""
    value = value.compute() if hasattr(value, "compute") else value
    if isinstance(value, dict):
        return [number for each in value.values() for number in numbers(each)]
    if isinstance(value, list) and all(hasattr(each, "shape") for each in value):
        return [number for each in value for number in numbers(each)]
    if isinstance(value, pd.DataFrame):
        value = value.select_dtypes("number")
    if isinstance(value, pd.DataFrame | pd.Series | np.ndarray | float | int):
        array = np.asarray(value)
        return array.astype(float).ravel().tolist() if array.dtype.kind in "biuf" else []
    return []


def behaviour(stored, rows):
    """Printouts as text, and the numbers of every field and of what the methods return."""
    found = {"text": str(stored)}
    if hasattr(stored, "summary"):
        found["summary"] = str(stored.summary())
    if hasattr(stored, "keys"):
        names = stored.keys()
    else:
        names = [name for name in getattr(stored, "__dict__", ()) if name.endswith("_")]
    for name in names:
        # A fit of Dask data refuses the fields that have a row for each object.
        with suppress(ph.PyhomalsError):
            found[f"field {name}"] = numbers(getattr(stored, name))
    for name in ("project", "predict", "transform", "predict_proba") * (rows is not None):
        if callable(getattr(type(stored), name, None)):
            returned = getattr(stored, name)(rows)
            found[name] = numbers(returned) or str(returned)
    if hasattr(stored, "cv"):
        found["cv"] = [stored.cv(3, seed=1)]
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    examples = {"in_memory": in_memory, "maps": maps, "lazy": lazy}[sys.argv[1]]()
    records = {
        name: (pickle.dumps((stored, rows), 4), behaviour(stored, rows))
        for name, (stored, rows) in examples.items()
    }
    Path(sys.argv[2]).write_bytes(gzip.compress(pickle.dumps(records, 4), mtime=0))
