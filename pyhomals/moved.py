"""Where the names that released pickles hold are now.

A pickle imports each class from the module that had it. This finder stands in for the modules that
are gone, so a class may move only with a line here, and only if its old module goes.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "core.coding.Variable": "tables.coding.Variable",
    "core.results.Printout": "results.base.Printout",
    "gifi.canonical.CanalsResult": "gifi.result_two_sets.CanalsResult",
    "gifi.canonical.CriminalsResult": "gifi.result_two_sets.CriminalsResult",
    "gifi.component_results.GifiHomalsResult": "gifi.result.GifiHomalsResult",
    "gifi.component_results.OveralsResult": "gifi.result.OveralsResult",
    "gifi.component_results.PrincalsResult": "gifi.result.PrincalsResult",
    "gifi.regression.MoralsResult": "gifi.result_two_sets.MoralsResult",
    "smacof.sample.Sample": "smacof.data.WeightedData",
    "splines.columns.Column": "scaling.columns.Column",
    "splines.fitted.Transformed": "scaling.fitted.Transformed",
    "splines.spaces.Term": "scaling.spaces.Term",
}
_GONE = {f"pyhomals.{name.rpartition('.')[0]}" for name in MOVED}


class _GoneModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if not (now := MOVED.get(f"{self.__name__}.{name}".removeprefix("pyhomals."))):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, _, name = now.rpartition(".")
        return getattr(import_module(f"pyhomals.{module}"), name)


class _Finder:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _GONE else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _GoneModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """There is no code to run."""


sys.meta_path.append(_Finder())
