"""The settings of the manual's site. Build it with: sphinx-build -W docs build/site"""

import inspect
from importlib import import_module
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
_LISTED_ELSEWHERE = {"pyhomals": ["mds", "morals", "princals", "unfolding"]}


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
        if own not in _LISTED_ELSEWHERE.get(name, ())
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
        source[0] += f"\n## {title}\n\n```{{eval-rst}}\n{chr(10).join(own)}```\n" * bool(own)


def setup(app: Any) -> None:
    app.connect("source-read", _add_reference)
