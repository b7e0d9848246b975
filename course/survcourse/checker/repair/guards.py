"""Checks that a trial's code calls before anything that could take much memory."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

LONGEST, _LARGEST = 2500, 250_000  # the length of a new range or array, and the size of any value
_AN_OBJECT = 50  # An entry of a list, or a bit of an int, counts as this many of an array.
# For each function that builds something large from small arguments, the argument that says how.
BUILDERS = {
    **dict.fromkeys(("zeros", "ones", "empty", "full", "eye", "identity", "tri", "bincount"), 0),
    **dict.fromkeys(("factorial", "comb", "perm"), 0),
    **dict.fromkeys(("repeat", "tile", "pad", "resize", "round"), -1),
    **dict.fromkeys(("range", "arange", "linspace"), 2),
}
_NESTS = {list, tuple}
_SHAPED = ("zeros", "ones", "empty", "full", "tile", "resize")  # Any sequence is a shape to these.


class TooMuch(BaseException):
    """Stops a trial that runs too long, or is about to use too much memory."""


def _size(value: Any) -> int:
    if isinstance(value, int):
        return value.bit_length() * _AN_OBJECT
    if hasattr(value, "denominator") and not isinstance(value, np.generic):
        return _size(value.numerator) + _size(value.denominator)
    if isinstance(value, list | tuple | str):
        return len(value) * _AN_OBJECT
    return getattr(value, "size", 0)


def small(value: Any, most: int = _LARGEST) -> Any:
    size = _size(value)
    if isinstance(size, int) and size > most:
        raise TooMuch
    _refuse_nesting(value, 3)
    return value


def item(value: Any, container: Any) -> Any:
    """A list inside itself would take NumPy for ever to read."""
    if value is container:
        raise TooMuch
    _refuse_nesting(value, 1)
    return small(value)


def _refuse_nesting(value: Any, depth: int) -> None:
    level = [value] if type(value) in _NESTS else []
    for _ in range(depth):
        if _NESTS.isdisjoint(map(type, chain.from_iterable(level))):
            return
        level = [each for each in chain.from_iterable(level) if type(each) in _NESTS]
    raise TooMuch


def times(a: Any, b: Any, only_check: bool = False) -> Any:
    for sequence, count in ((a, b), (b, a)):
        repeats = type(sequence) in (list, tuple, str) and isinstance(count, int | np.integer)
        if repeats and _size(sequence) * int(count) > _LARGEST:
            raise TooMuch
    return b if only_check else a * b


def power(a: Any, b: Any, only_check: bool = False) -> Any:
    is_exact = isinstance(b, int) and not isinstance(a, np.ndarray | np.generic)
    if is_exact and _size(a) * abs(b) > _LARGEST:
        raise TooMuch
    return b if only_check else a**b


def build(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    def bounded(*args: Any, **options: Any) -> Any:
        asked = [options[key] for key in ("shape", "num", "minlength") if key in options]
        if name in ("range", "arange") and args:
            start, stop = args[:2] if len(args) > 1 else (0, args[0])
            asked.append((stop - start) / (args[2] if len(args) > 2 else options.get("step", 1)))
        elif -len(args) <= BUILDERS[name] < len(args) and (name != "round" or len(args) > 1):
            asked.append(args[BUILDERS[name]])
        for sizes in asked:
            is_shape = name in _SHAPED or isinstance(sizes, tuple)
            if is_shape and math.prod(map(float, np.ravel(sizes))) > _LARGEST:
                raise TooMuch
            if (sizes if isinstance(sizes, int | float) else np.max(sizes, initial=0)) > LONGEST:
                raise TooMuch
        return function(*args, **options)

    return bounded
