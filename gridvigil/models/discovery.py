"""Finds what each module of a folder declares, so that a new module needs no entry in a list."""

import pkgutil
from importlib import import_module
from types import ModuleType
from typing import TypeVar

T = TypeVar("T")


def declared_in(package: ModuleType, name: str, expected: type[T]) -> list[T]:
    """The constant `name` of every module in `package`, in the order of the modules' names."""
    found = []
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        if not isinstance(value := getattr(import_module(module.name), name, None), expected):
            raise TypeError(f"{module.name} must define {name} = {expected.__name__}(...)")
        found.append(value)
    return found
