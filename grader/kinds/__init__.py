"""One module per kind of answer. Each defines KIND; nothing else lists them."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from grader.errors import AuthorError
from grader.kind import Kind

__all__ = ["kind_named", "kind_names"]


@cache
def kind_names() -> tuple[str, ...]:
    return tuple(sorted(module.name.replace("_", "-") for module in iter_modules(__path__)))


@cache
def kind_named(name: str) -> Kind[Any]:
    if name not in kind_names():
        raise AuthorError(f"{name!r} is not a kind of answer: use {', '.join(kind_names())}")
    kind: Kind[Any] = import_module(f"{__name__}.{name.replace('-', '_')}").KIND
    return kind
