"""What an edit is, and how one is made. Trees are never changed, only copied."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeAlias

from .kinds import SURE, Kind

# The kind of slip, the new expression, and a label that says what was done.
Change: TypeAlias = tuple[Kind, Any, str]
# The way down from the module: field names, and positions in lists.
Path: TypeAlias = tuple[str | int, ...]


@dataclass(frozen=True)
class Edit:
    """Puts ``new`` at ``path``. The student is shown ``focus``, a node of their own."""

    kind: Kind
    path: Path
    new: Any
    focus: Any
    label: str = ""  # Edits with one label do the same thing, in different places.

    @property
    def function(self) -> int:
        return int(self.path[1])

    @property
    def line(self) -> tuple[int, int]:
        return self.function, self.focus.lineno

    @property
    def adds_a_step(self) -> bool:
        """Whether the old value is kept, and something more is done to it."""
        return isinstance(self.new, ast.expr) and self.focus in ast.walk(self.new)

    @property
    def takes_a_piece_away(self) -> bool:
        """Whether this leaves one of its own parts in the piece's place, or drops an option."""
        return self.label == "drop" or self.new in ast.walk(self.focus)

    @property
    def sets_an_entry(self) -> bool:
        return ast.Subscript in map(type, getattr(self.focus, "targets", ()))

    @property
    def is_a_reversal(self) -> bool:
        """A second reversal undoes a first, wherever in the code it is made."""
        if self.kind is Kind.DIRECTION and self.adds_a_step:
            return not isinstance(self.focus.comparators[0], ast.Constant)
        return self.kind in (Kind.SWAPPED, Kind.SIGN, Kind.MINUS, Kind.COMPLEMENT)

    @property
    def is_a_transform(self) -> bool:
        """Whether this shifts or rescales a value, which can turn one method into another."""
        is_guard = self.kind in (Kind.UNCLIPPED, Kind.UNDEFINED, Kind.UNSORTED, *SURE)
        return self.adds_a_step and not is_guard

    def transforms(self, other: Edit) -> bool:
        """Whether this transforms or regroups a value inside which the other edit is made."""
        inside = map(place_of, (n for n in ast.walk(self.focus) if isinstance(n, ast.expr)))
        is_rebuilt = self.is_a_transform or self.kind is Kind.BRACKETS
        return is_rebuilt and place_of(other.focus) in inside

    def may_switch_off(self, tree: Any) -> bool:
        """Whether this can wipe a distinction out: arithmetic inside a comparison can make it
        always true, and without its axis a sum takes in the whole table.
        """
        if (self.kind, self.label) == (Kind.AXIS, "drop"):
            return True
        is_compared = any(isinstance(node, ast.Compare) for node in self._around(tree))
        return is_compared and self.kind in (Kind.SCALE, Kind.POWER, Kind.SWAPPED, Kind.UNCLIPPED)

    def among_conditions(self, tree: Any) -> Fix | None:
        """A new name in one comparison can make up for a fault in others, so blame them all."""
        around = [node for node in self._around(tree) if isinstance(node, ast.expr)]
        if self.kind is Kind.DIRECTION and around and _is_either(around[-1]):
            return (replace(self, kind=Kind.CASES, focus=around[-1]),)  # One may swallow the other.
        if self.kind is not Kind.VARIABLE or ast.Compare not in map(type, around):
            return None
        count = sum(isinstance(node, ast.Compare) for node in ast.walk(around[0]))
        wider = replace(self, kind=Kind.CASES, focus=around[0])
        if count > 2:
            return (wider,)
        # A test for a special case can also make up for what is done in that case.
        is_special = isinstance(getattr(around[-1], "ops", [None])[0], ast.Eq)
        return (wider, *wider.uses(tree)) if is_special else None

    def at_each_use(self, tree: Any) -> list[Edit]:
        """If this adds a step to a value as it is named, the places where the name is read.

        The step would do as well there, and the results cannot show where it was left out.
        """
        return self.uses(tree) if self.kind not in SURE and self.adds_a_step else []

    def uses(self, tree: Any) -> list[Edit]:
        """If this piece is the whole value of a name, the places where the name is read."""
        nodes = list(ast.walk(tree.body[self.function]))  # A second edit has another path.
        statement = next((n for n in nodes if getattr(n, "value", None) is self.focus), None)
        if not isinstance(statement, ast.Assign):
            return []
        targets = [node for target in statement.targets for node in ast.walk(target)]
        names = {
            node.id
            for node in targets
            if isinstance(node, ast.Name) and type(node.ctx) is ast.Store
        }
        return [
            replace(self, focus=node)
            for node in nodes
            if isinstance(node, ast.Name) and node.id in names and node.lineno > statement.lineno
            if type(node.ctx) is ast.Load
        ]

    def _around(self, node: Any) -> Iterator[Any]:
        """The nodes that hold this one, from the outermost."""
        for step in self.path[:-1]:
            yield (node := node[step] if isinstance(step, int) else getattr(node, step))

    def is_like(self, other: Edit) -> bool:
        return (self.kind, self.line) == (other.kind, other.line)

    def overlaps(self, other: Edit) -> bool:
        return all(a == b for a, b in zip(self.path, other.path, strict=False))


def _is_either(node: Any) -> bool:
    return isinstance(getattr(node, "op", None), ast.Or | ast.BitOr)


# One slip, mended in each of the places where it was made.
Fix: TypeAlias = tuple[Edit, ...]


def apply(tree: Any, *edits: Edit) -> Any:
    def replaced(node: Any, path: Path, new: Any) -> Any:
        if not path:
            return new
        step = path[0]
        if isinstance(step, int):
            return [*node[:step], replaced(node[step], path[1:], new), *node[step + 1 :]]
        return changed(node, **{step: replaced(getattr(node, step), path[1:], new)})

    for edit in edits:
        tree = replaced(tree, edit.path, edit.new)
    return tree


def cancels(tree: Any, fix: Fix) -> bool:
    """Nobody means to write (a + a) / 2, a * b / b or a <= a. Such a fix only cancels a step."""

    def twins(code: Any) -> int:
        count = 0
        for node in ast.walk(code):
            match node:
                case ast.BinOp(ast.BinOp(a, ast.Mult(), c), ast.Div(), b):
                    count += ast.dump(b) in (ast.dump(a), ast.dump(c))
                case ast.BinOp(a, ast.Add() | ast.Sub() | ast.Div(), b) | ast.Compare(a, _, [b]):
                    count += ast.dump(a) == ast.dump(b)
        return count

    return twins(apply(tree, *fix)) > twins(tree)


def walk(node: Any, path: Path, parent: Any = None) -> Iterator[tuple[Any, Path, Any]]:
    """Each node, with its path and its parent."""
    yield node, path, parent
    for name, value in ast.iter_fields(node):
        if isinstance(value, ast.AST):
            yield from walk(value, (*path, name), node)
        elif isinstance(value, list):
            for position, item in enumerate(value):
                if isinstance(item, ast.AST):
                    yield from walk(item, (*path, name, position), node)


def changed(node: Any, **fields: Any) -> Any:
    new = ast.AST.__new__(type(node))
    vars(new).update(vars(node), **fields)
    return new


def place_of(node: Any) -> dict[str, Any]:
    return {name: getattr(node, name) for name in node._attributes}


@lru_cache(maxsize=4096)
def _parsed(template: str) -> Any:
    return ast.parse(template, mode="eval").body


def fill(template: str, at: Any, **pieces: Any) -> Any:
    """An expression such as "1 - _X", with _X standing for the node ``at``, and in its place."""
    pieces, place = {"_X": at} | pieces, place_of(at)

    def build(node: Any) -> Any:
        if isinstance(node, list):
            return [build(item) for item in node]
        if isinstance(node, ast.Name) and node.id in pieces:
            return pieces[node.id]
        if not isinstance(node, ast.AST) or not node._fields:
            return node
        return changed(node, **{name: build(getattr(node, name)) for name in node._fields}, **place)

    return build(_parsed(template))


def retyped(text: str, at: Any) -> Any:
    """An expression from source text, in the place of the node ``at``."""
    new = ast.parse(f"({text})", mode="eval").body
    for node in ast.walk(new):
        ast.copy_location(node, at)
    return new
