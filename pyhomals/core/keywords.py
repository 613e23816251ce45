"""The error for a keyword that a function does not have, which names the one that was meant."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import ParamSpec, TypeVar

from pyhomals.core.errors import UnknownArgumentError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def own_keywords(signature: inspect.Signature) -> list[str]:
    every = signature.parameters.values()
    listed = (
        each.name for each in every if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    )
    return [name for name in listed if name not in ("self", "fit", "h")]


def check_keywords(function: str, signature: inspect.Signature, named: Iterable[str]) -> None:
    if all(each.kind != each.VAR_KEYWORD for each in signature.parameters.values()):
        for name in named:
            if name not in signature.parameters:
                raise UnknownArgumentError(function, name, own_keywords(signature))


def naming_keywords(
    function: Callable[Arguments, Returned], name: str = ""
) -> Callable[Arguments, Returned]:
    """If it passes further keywords on, the error lists its own and those that they may be."""
    signature = inspect.signature(function)
    name = name or function.__name__

    @wraps(function)
    def checked(*positional: Arguments.args, **named: Arguments.kwargs) -> Returned:
        check_keywords(name, signature, named)
        try:
            return function(*positional, **named)
        except UnknownArgumentError as error:
            if error.argument not in named:
                raise
            choices = list(dict.fromkeys([*own_keywords(signature), *error.choices]))
            raise UnknownArgumentError(name, error.argument, choices) from None

    return checked
