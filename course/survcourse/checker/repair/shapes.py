"""Rules out the edits that put an array where a loop has a number, or index a number."""

from __future__ import annotations

import ast
from collections import defaultdict
from typing import Any

import numpy as np

from ..exercise import Case
from ..results import Result
from .edits import Edit
from .trials import Trials, called
from .watching import pieces, watched

_LOOPS = (ast.For, ast.While, ast.ListComp, ast.GeneratorExp)
_OF_ARRAYS = {"sum", "prod", "cumsum", "cumprod", "sort", "unique"}


class _Impossible(Exception):
    """The expression would stop with an error, or do nothing."""


class Shapes:
    """The number of axes of each piece and each variable, as one run shows them."""

    def __init__(self, trials: Trials, case: Case, like: Result) -> None:
        self.of_piece: dict[int, list[int | None]] = defaultdict(list)
        if function := watched(trials, self._note):
            trials.call(function, case, like)
        loops = (node for node in ast.walk(trials.program.tree) if isinstance(node, _LOOPS))
        self.in_loops = {id(node) for loop in loops for node in ast.walk(loop)}
        self.of_name: dict[str, list[int | None]] = defaultdict(list)
        for key, (edit, _) in pieces(trials.program.tree).items():
            if isinstance(edit.focus, ast.Name):
                self.of_name[edit.focus.id] += set(self.of_piece.get(key, [None]))

    def _note(self, piece: int, value: Any) -> Any:
        is_numeric = isinstance(value, int | float | np.generic | np.ndarray)
        is_row = type(value) is list and bool(value) and np.isscalar(value[0])
        self.of_piece[piece].append(getattr(value, "ndim", 0) if is_numeric else is_row or None)
        return value

    def allow(self, edit: Edit) -> bool:
        try:
            old, new = self._axes(edit.focus), self._axes(edit.new)
        except _Impossible:
            return False
        return not (old == 0 and new and id(edit.focus) in self.in_loops)

    def _axes(self, node: Any) -> int | None:
        """None if it is not known."""
        seen = self.of_piece.get(id(node)) or self.of_name.get(getattr(node, "id", ""))
        if seen:
            return seen[0] if seen.count(seen[0]) == len(seen) else None
        match node:
            case ast.Constant(int() | float()):
                return 0
            case ast.BinOp(op=ast.MatMult()):
                return None
            case ast.BinOp(left, _, right) | ast.Compare(left, _, [right]):
                a, b = self._axes(left), self._axes(right)
                return (a or b or None) if a is None or b is None else max(a, b)
            case ast.Subscript(owner, index):
                if (axes := self._axes(owner)) == 0:
                    raise _Impossible
                return axes - 1 if axes and self._axes(index) == 0 else None
            case ast.Call(ast.Attribute(ast.Name("_np")), [only]):
                if called(node.func) in _OF_ARRAYS and self._axes(only) == 0:
                    raise _Impossible
        return None
