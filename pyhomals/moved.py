"""Where the names that released pickles hold are now.

A pickle imports each class from the module that had it. So a class may move or be renamed only with
a line here. A finder stands in for the modules that are gone. A module that is still there looks
its old names up with `moved_class`.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# The old module, the new one, and the classes. One that was renamed is written "Old:New".
_MOVES = [
    ("core.coding", "tables.coding", "Variable"),
    ("core.results", "results.base", "Printout"),
    ("gifi.canonical", "gifi.result_two_sets", "CanalsResult CriminalsResult"),
    ("gifi.component_results", "gifi.result", "GifiHomalsResult OveralsResult PrincalsResult"),
    ("gifi.regression", "gifi.result_two_sets", "MoralsResult"),
    (
        "proximities.constrained",
        "proximities.other_models.constrained",
        "ConstrainedResult FittedVariable",
    ),
    ("proximities.conversions", "proximities.other_models.gravity", "GravityResult"),
    ("proximities.conversions", "proximities.other_models.asymmetry", "SymmetricParts"),
    ("proximities.dist", "proximities.input.dist", "Dist"),
    ("proximities.ellipses", "proximities.stability.ellipses", "ConfidenceEllipses"),
    ("proximities.individual_result", "proximities.individual.result", "IndividualResult"),
    ("proximities.inputs", "proximities.input.inputs", "Symmetry"),
    ("proximities.line", "proximities.other_models.uniscale", "LineResult"),
    ("proximities.matching", "proximities.overlays.biplot", "BiplotResult"),
    ("proximities.matching", "proximities.overlays.circle", "FittedCircle"),
    ("proximities.matching", "proximities.overlays.procrustes", "ProcrustesResult"),
    (
        "proximities.optimal_scaling",
        "proximities.other_models.optimal_scaling",
        "PreparedValues TransformedValues",
    ),
    ("proximities.projection", "proximities.results.projection", "Borrowed Carried Placer"),
    ("proximities.records", "proximities.results.base", "Given:ReleasedCall"),
    ("proximities.resampled", "proximities.stability.bootstrap", "BootmdsResult"),
    ("proximities.resampled", "proximities.stability.random_starts", "ExploredStarts"),
    ("proximities.resampled", "proximities.stability.jackknife", "JackknifeResult"),
    ("proximities.resampled", "proximities.stability.permutation", "PermtestResult"),
    ("proximities.result", "proximities.mds.result", "MdsResult"),
    ("proximities.sphere", "proximities.other_models.sphere", "SphereResult"),
    ("proximities.unfolding_result", "proximities.unfolding.result", "UnfoldingResult"),
    ("proximities.vectors", "proximities.other_models.asymmetry", "DriftResult"),
    ("proximities.vectors", "proximities.other_models.vector_model", "VectorResult"),
    ("smacof.controls", "categorical.controls", "NestedControls"),
    ("smacof.data", "categorical.data", "WeightedData"),
    ("smacof.result", "categorical.result", "SmacofResult"),
    ("smacof.sample", "categorical.data", "Sample:WeightedData"),
    ("smacof.specification", "categorical.specification", "SmacofSettings"),
    ("smacof.utilities", "categorical.utilities", "WeightedCells"),
    ("splines.columns", "scaling.columns", "Column"),
    ("splines.fitted", "scaling.fitted", "Transformed"),
    ("splines.spaces", "scaling.spaces", "Term"),
    ("findings.evidence", "findings.evidence", "Use:UsedVariable"),
]
MOVED = {
    f"{old}.{names.split(':')[0]}": f"{new}.{names.split(':')[-1]}"
    for old, new, classes in _MOVES
    for names in classes.split()
}
_OLD_MODULES = {f"pyhomals.{old}" for old, _, _ in _MOVES}


def moved_class(module: str, name: str) -> object:
    """The class that once had this name in this module."""
    now = MOVED.get(f"{module}.{name}".removeprefix("pyhomals."))
    if now is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    new_module, _, new_name = now.rpartition(".")
    return getattr(import_module(f"pyhomals.{new_module}"), new_name)


class _GoneModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        return moved_class(self.__name__, name)


class _Finder:
    """It is asked last, so only for modules that have no file."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _OLD_MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _GoneModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """There is no code to run."""


sys.meta_path.append(_Finder())
