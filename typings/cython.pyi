"""The little of Cython's pure Python mode that Gatebook uses. Interpreted, each does nothing."""

from typing import TypeVar

_T = TypeVar("_T")

def cclass(kind: type[_T]) -> type[_T]: ...
def no_gc(kind: type[_T]) -> type[_T]: ...
