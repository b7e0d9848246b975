"""Lists the edits of a whole program, in the order in which they are tried."""

from __future__ import annotations

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

from ..exercise import Case, FunctionExercise
from . import expressions, statements
from .edits import Edit, Fix, Path, retyped, walk
from .kinds import Kind
from .program import Program
from .scope import Scope

# The slips that are often made twice, and not in the same words.
_IN_PAIRS: tuple[Kind, ...] = (
    Kind.BOUNDARY,
    Kind.OPERATOR,
    Kind.FUNCTION,
    Kind.OFF_BY_ONE,
    Kind.UNDEFINED,
)
_IN_PAIRS += (Kind.UNSORTED,)


class Catalogue:
    """``stops`` says whether the program raises an error on any case."""

    def __init__(
        self, program: Program, exercise: FunctionExercise, case: Case, stops: bool
    ) -> None:
        self.program, self.stops = program, stops
        self.scopes = [Scope(function, program, exercise, case) for function in program.functions]

    def likely(self, tree: ast.Module) -> list[Fix]:
        edits = [*self._of_expressions(tree, expressions.likely), *self._of_blocks(tree)]
        if not self.stops:  # On an array, `not` would raise an error, so it was used on a list.
            edits = [e for e in edits if (e.kind, type(e.focus)) != (Kind.ARRAY_LOGIC, ast.UnaryOp)]
        fixes = [(edit,) for edit in edits] + self._repeated(edits) + self._retyped(tree)
        return sorted(fixes, key=lambda fix: (fix[0].kind.rank, len(fix)))

    def rarer(self, tree: ast.Module) -> list[Fix]:
        edits = list(self._of_expressions(tree, expressions.rarer))
        fixes = [(edit,) for edit in edits] + self._repeated(edits)
        return sorted(fixes, key=lambda fix: (fix[0].kind.rank, len(fix)))

    @staticmethod
    def twice(fixes: list[Fix]) -> list[Fix]:
        """Two edits of one kind: first those that do the very same thing, close together."""
        return sorted(
            Catalogue._pairs(fixes),
            key=lambda f: (f[0].label != f[1].label, abs(f[0].focus.lineno - f[1].focus.lineno)),
        )

    @staticmethod
    def _pairs(fixes: list[Fix]) -> Iterator[Fix]:
        # The two limits of an interval are often written alike, and lack the same step.
        twins = defaultdict(list)
        for edit, *more in fixes:
            if not more and edit.is_a_transform and isinstance(edit.focus, ast.BinOp):
                operands = ast.dump(edit.focus.left), ast.dump(edit.focus.right)
                twins[edit.kind, edit.label, operands].append(edit)
        yield from (tuple(edits) for edits in twins.values() if len(edits) == 2)
        for kind in (*_IN_PAIRS, Kind.VARIABLE, Kind.SWAPPED):
            alike = [fix[0] for fix in fixes if len(fix) == 1 and fix[0].kind is kind]
            for a, b in combinations(alike, 2):
                names = getattr(a.focus, "id", None), getattr(b.focus, "id", None)
                exchange = names == (b.label, a.label) and abs(a.focus.lineno - b.focus.lineno) < 2
                if exchange and not a.overlaps(b):
                    yield replace(a, kind=Kind.SWAPPED, label=""), replace(b, label="")
                elif (kind in _IN_PAIRS or a.label == b.label == "swap") and not a.overlaps(b):
                    yield a, b

    def _nodes(self, tree: ast.Module) -> Iterator[tuple[Any, Path, Any]]:
        for number, function in enumerate(tree.body):
            yield from walk(function, ("body", number))

    def _of_expressions(self, tree: ast.Module, rules: Any) -> Iterator[Edit]:
        for node, path, parent in self._nodes(tree):
            is_read = isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
            if isinstance(node, ast.expr) and is_read and path[2] == "body":
                for kind, new, label in rules(node, parent, self.scopes[int(path[1])]):
                    yield Edit(kind, path, new, node, label)
            elif isinstance(node, ast.Tuple) and rules is expressions.likely:
                for kind, new, _ in rules(node, parent, self.scopes[int(path[1])]):
                    yield Edit(kind, path, new, node)

    def _of_blocks(self, tree: ast.Module) -> Iterator[Edit]:
        loops: list[Path] = []
        for node, path, _ in self._nodes(tree):
            if isinstance(node, ast.For | ast.While):
                loops.append(path)
            in_loop = any(path[: len(loop)] == loop for loop in loops)
            for name in ("body", "orelse") if isinstance(node, ast.stmt) else ():
                old, scope = getattr(node, name, []), self.scopes[int(path[1])]
                for kind, block, focus in statements.likely(old, in_loop, scope):
                    yield Edit(kind, (*path, name), block, focus)

    def _repeated(self, edits: list[Edit]) -> list[Fix]:
        """The same edit, wherever the same words stand."""
        groups = defaultdict(list)
        for edit in (edit for edit in edits if edit.label):
            everywhere = edit.kind in (Kind.ARRAY_LOGIC, Kind.NOT_CALLED, Kind.OBJECT)
            words = "" if everywhere else self.program.text(edit.function, edit.focus)
            groups[edit.kind, edit.label, edit.function, words].append(edit)
        return [
            tuple(group)
            for group in groups.values()
            if len(group) > 1 and not any(a.overlaps(b) for a, b in combinations(group, 2))
        ]

    def _retyped(self, tree: ast.Module) -> list[Fix]:
        """Slips that made Python read a line in another way, so that it must be read again."""
        found = defaultdict(list)
        for node, path, parent in self._nodes(tree):
            if not isinstance(node, ast.expr):
                continue
            text = self.program.text(int(path[1]), node)
            with suppress(SyntaxError):
                if isinstance(parent, ast.stmt) and "^" in text:
                    new = retyped(text.replace("^", "**"), node)
                    found[Kind.CARET].append(Edit(Kind.CARET, path, new, node))
                if isinstance(node, ast.Compare) and re.search("[&|]", text):
                    loose = text.replace("&", " and ").replace("|", " or ")
                    new = expressions.elementwise(retyped(loose, node))
                    found[Kind.PRECEDENCE].append(Edit(Kind.PRECEDENCE, path, new, node))
        return [tuple(edits[::-1]) for edits in found.values()]
