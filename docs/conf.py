"""The settings of the manual's site. Build it with: sphinx-build -W docs build/site"""

import inspect
import re
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import pyhomals
from pyhomals.results.base import Result

project, release = "pyhomals", pyhomals.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
html_theme, html_title, html_show_copyright = "furo", "pyhomals", False
myst_heading_anchors = 3
default_role = "code"
smartquotes = add_module_names = napoleon_use_param = napoleon_use_rtype = False
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
napoleon_custom_sections = [("Attributes", "params_style")]
copybutton_exclude = ".linenos, .gp, .go"

_METHODS = "fit transform project predict summary residuals plot plot3d plot3dstatic report"
# These are for the package's own layers.
_INTERNAL = "analysis category_points evidence exhibits is_exact object_groups tables textbook"
# These names of `pyhomals` itself have their entries on another module's page.
_HOMES = {"mds": "smacof", "unfolding": "smacof", "morals": "gifi", "princals": "gifi"}


def _entry(kind: type, module: str) -> str:
    """A class with its own methods, and the usual ones that it inherits."""
    names = [
        name
        for name in vars(kind)
        if not name.startswith(("_", "set_", "get_", "r_", *_INTERNAL.split()))
    ]
    methods = [
        name
        for name in dict.fromkeys(_METHODS.split() + names)
        if inspect.isfunction(own := getattr(kind, name, None)) and own.__doc__
    ]
    # Users never make a result themselves.
    head = f".. autoclass:: {module}::{kind.__name__}{'()' * issubclass(kind, Result)}\n\n"
    return head + "".join(f"   .. automethod:: {name}\n" for name in methods)


def _add_reference(app: Any, page: str, source: list[str]) -> None:
    """A page in api/ names a module in its title, and gets its functions and then their results."""
    if not page.startswith("api/"):
        return
    module = import_module(name := source[0].split()[1])
    public = {
        own: getattr(module, own)
        for own in module.__all__
        if name != "pyhomals" or own not in _HOMES
    }
    functions = {own: each for own, each in public.items() if inspect.isfunction(each)}
    kinds = {each: name for each in public.values() if inspect.isclass(each)}
    for each in functions.values() if name != "pyhomals.r" else ():
        if inspect.isclass(kind := inspect.signature(each).return_annotation) and issubclass(
            kind, Result
        ):
            kinds.setdefault(kind, kind.__module__)
    entries = {
        "Functions": [
            f".. autofunction:: {name}::{own}\n" for own in sorted(functions, key=str.lower)
        ],
        "Classes": [_entry(*pair) for pair in kinds.items()],
    }
    for title, own in entries.items():
        if own:
            source[0] += f"\n## {title}\n\n```{{eval-rst}}\n{chr(10).join(own)}```\n"


@cache
def _entries_by_module() -> dict[str, dict[str, str]]:
    """For each page of the reference, the names that it knows, and the entry of each."""
    found: dict[str, dict[str, str]] = {}
    for page in sorted(Path(__file__).with_name("api").glob("*.md")):
        module = import_module(page.read_text("utf-8").split()[1])
        found[module.__name__] = {
            name: f"{module.__name__}.{name}"
            for name in module.__all__
            if callable(getattr(module, name))
        }
    found["pyhomals"] |= {name: f"pyhomals.{home}.{name}" for name, home in _HOMES.items()}
    return found


def _entry_of(text: str, within: str) -> str | None:
    """The entry that a name means in the docstring of `within`, whose own module comes first."""
    pages = _entries_by_module()
    module, _, name = text.rpartition(".")
    if module:
        module = module if module.startswith("pyhomals") else f"pyhomals.{module}"
        return pages.get(module, {}).get(name)
    own = ".".join(within.split(".")[:2])
    own = {
        "pyhomals.proximities": "pyhomals.smacof",
        "pyhomals.categorical": "pyhomals.smacof",
    }.get(own, own)
    for page in (own, "pyhomals", "pyhomals.smacof", "pyhomals.gifi"):
        if name in pages.get(page, {}):
            return pages[page][name]
    return None


def _link_names(app: Any, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """Make a link of each public function or class that a docstring names in backticks."""
    # A parameter or a field may share its name with a function.
    local = set(dir(obj) if inspect.isclass(obj) else inspect.signature(obj).parameters)

    def linked(match: re.Match[str]) -> str:
        entry = None if match[1] in local else _entry_of(match[1], name)
        return f":py:obj:`{match[1]} <{entry}>`" if entry and entry != name else match[0]

    lines[:] = [re.sub(r"(?<![`:])`([\w.]+)`(?!`)", linked, line) for line in lines]


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _link_names)
    app.connect("source-read", _add_reference)
