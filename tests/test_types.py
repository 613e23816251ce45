"""A type checker sees the names that Python loads on first use. `typed_script.py` tries them."""

import ast
import inspect
from importlib import import_module

import pytest

import pyhomals as ph


def imports_for_type_checkers(module):
    """Each name that is imported under ``if TYPE_CHECKING``, with what that import gives."""
    found = {}
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING":
            for line in statement.body:
                for alias in line.names:
                    found[alias.name] = getattr(import_module(line.module), alias.name)
    return found


@pytest.mark.parametrize("module", [ph, ph.smacof, ph.r], ids=lambda module: module.__name__)
def test_a_type_checker_sees_every_public_name_as_python_does(module):
    declared = imports_for_type_checkers(module)
    always_there = {
        alias.name
        for line in ast.parse(inspect.getsource(module)).body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }
    assert set(module.__all__) - always_there <= set(declared)
    for name, expected in declared.items():
        assert getattr(module, name) is expected
