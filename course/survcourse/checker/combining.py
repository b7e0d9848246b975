"""Makes one wrong function out of two, where both were built from the right one's recipe.

An exercise's mistakes mostly come from one factory, each with another step replaced. The steps
are in the closure of the function that the factory returns, or in a `partial`'s keywords.
"""

from __future__ import annotations

from functools import partial
from types import CellType, FunctionType
from typing import Any

_DEEPEST = 4  # factories within factories


class _Clash(Exception):
    """The two change the same step, or do not share a recipe."""


def combined(right: Any, first: Any, second: Any) -> Any:
    """The function that departs from ``right`` in both ways, or None if there is none."""
    try:
        return _merged([right, first, second], _DEEPEST)
    except _Clash:
        return None


def _merged(three: list[Any], depth: int) -> Any:
    right, first, second = three
    if first is right or first is second:
        return second
    if second is right:
        return first
    if depth and any(isinstance(each, partial) for each in three):
        function = getattr(right, "func", right)
        if all(getattr(f, "func", f) is function and not getattr(f, "args", ()) for f in three):
            keywords = [getattr(each, "keywords", {}) for each in three]
            unset = object()
            merged = {
                name: _merged([each.get(name, unset) for each in keywords], depth - 1)
                for name in keywords[1] | keywords[2]
            }
            return partial(function, **{k: v for k, v in merged.items() if v is not unset})
    elif depth and all(type(f) is FunctionType and f.__code__ is right.__code__ for f in three):
        cells = tuple(
            CellType(_merged([cell.cell_contents for cell in step], depth - 1))
            for step in zip(*(each.__closure__ or () for each in three), strict=True)
        )
        return FunctionType(right.__code__, right.__globals__, None, right.__defaults__, cells)
    raise _Clash
