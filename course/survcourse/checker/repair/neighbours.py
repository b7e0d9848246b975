"""Finds the other line in which a slip may be.

An edit that works shows only that two places disagree: where a value is made, and where it is
used. `time - landmark` is wrong beside `<= landmark` and right beside `<= 0`, and only its author
knows which was meant.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .edits import Edit, Fix
from .kinds import TWO_SIDED
from .program import Program


@dataclass(frozen=True)
class Neighbour:
    """A value of the student's, and the lines at its other end from the edit."""

    name: str
    lines: list[int]


def users(program: Program, fix: Fix) -> Neighbour | None:
    """If the edit changes what a name holds, the later lines that read that name."""
    edit = fix[0]
    if edit.kind not in TWO_SIDED:
        return None
    nodes: list[Any] = list(ast.walk(program.tree.body[edit.function]))
    for statement in nodes:
        if isinstance(statement, ast.Assign) and edit.focus in ast.walk(statement.value):
            end = statement.end_lineno or 0
            for name in _set_to(edit, statement):
                if name in _names(statement.value, ast.Load) and _is_in_a_loop(statement, nodes):
                    continue  # A running value has no one meaning that a later line could mistake.
                reads = (node for node in nodes if _name(node, ast.Load) == name)
                if lines := _lines((node for node in reads if node.lineno > end), fix):
                    return Neighbour(name, lines)
    return None


def makers(program: Program, fix: Fix) -> Neighbour | None:
    """If the edit drops or alters a named value, the earlier lines that give it that value."""
    edit = fix[0]
    if edit.kind not in TWO_SIDED or not isinstance(edit.new, ast.expr):
        return None
    function = program.tree.body[edit.function]
    # A loop's own variable is made by the loop, which is not a calculation to look at.
    statements = [n for n in ast.walk(function) if isinstance(n, ast.Assign | ast.AugAssign)]
    stores: list[Any] = [n for each in statements for n in ast.walk(each) if n not in _rounds(each)]
    for name in _passed_over(edit):
        made = (node for node in stores if _name(node, ast.Store) == name)
        if lines := _lines((node for node in made if node.lineno < edit.focus.lineno), fix):
            return Neighbour(name, lines)
    return None


def _name(node: Any, context: type) -> str:
    """A variable, or a table's column, that is read or set here."""
    match node:
        case ast.Name(name, ctx) if isinstance(ctx, context):
            return name
        case ast.Subscript(ast.Name(table), ast.Constant(str(column)), ctx):
            return f'{table}["{column}"]' if isinstance(ctx, context) else ""
        case ast.Subscript(ast.Name(array), _, ast.Store()) if context is ast.Store:
            return array
    return ""


def _names(node: Any, context: type) -> list[str]:
    return [name for each in ast.walk(node) if (name := _name(each, context))]


def _set_to(edit: Edit, statement: ast.Assign) -> list[str]:
    """The names that receive the edited piece. In `a, b = x, y`, only one does."""
    target: Any = statement.targets[0]
    if isinstance(target, ast.Tuple) and isinstance(statement.value, ast.Tuple):
        pairs = zip(target.elts, statement.value.elts, strict=False)
        target = next((each for each, value in pairs if edit.focus in ast.walk(value)), target)
    return _names(target, ast.Store)


def _passed_over(edit: Edit) -> list[str]:
    """The names that the edit puts something else in the place of, or does something more to."""
    names = _names(edit.focus, ast.Load)
    if edit.adds_a_step:
        return names if isinstance(edit.focus, ast.Name | ast.Subscript) else []
    return [name for name in names if name not in _names(edit.new, ast.Load)]


def _is_in_a_loop(statement: Any, nodes: list[Any]) -> bool:
    loops = (node for node in nodes if isinstance(node, ast.For | ast.While))
    return any(statement in ast.walk(loop) for loop in loops)


def _rounds(statement: Any) -> list[Any]:
    loops = (node for node in ast.walk(statement) if isinstance(node, ast.comprehension))
    return [node for loop in loops for node in ast.walk(loop.target)]


def _lines(nodes: Iterator[Any], fix: Fix) -> list[int]:
    return sorted({node.lineno for node in nodes} - {edit.focus.lineno for edit in fix})
