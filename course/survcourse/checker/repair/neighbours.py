"""Finds the other line in which a slip may be.

An edit that works shows only that two places disagree: where a value is made, and where it is
used. `time - landmark` is wrong beside `<= landmark` and right beside `<= 0`, and only its author
knows which was meant.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .edits import Edit, Fix
from .kinds import TWO_SIDED, Kind
from .program import Program
from .trials import called

_CONVERSIONS = ("array", "asarray", "list", "float", "astype", "copy")


@dataclass(frozen=True)
class Neighbour:
    """Values of the student's, and the lines at their other end from the edit."""

    names: list[str]
    lines: list[int]


def users(program: Program, fix: Fix) -> Neighbour | None:
    """If the edit changes what a name holds, the later lines that read that name."""
    edit = fix[0]
    if edit.kind not in TWO_SIDED:
        return None
    nodes: list[Any] = list(ast.walk(program.tree.body[edit.function]))
    results = [node.value for node in nodes if isinstance(node, ast.Return)]
    returned = [each for result in results for each in getattr(result, "elts", [result])]
    for statement in nodes:
        if isinstance(statement, ast.For) and edit.focus in ast.walk(statement.iter):
            names = _names(statement.target, ast.Store)
            reads = (n for n in nodes if _name(n, ast.Load) in names and n in ast.walk(statement))
            return Neighbour(names, lines) if (lines := _lines(reads, fix)) else None
        if isinstance(statement, ast.Assign) and edit.focus in ast.walk(statement):
            end = statement.end_lineno or 0
            for name in _set_to(edit, statement):
                if _is_made_from_itself(name, statement) and _is_in_a_loop(statement, nodes):
                    continue  # A running value has no one meaning that a later line could mistake.
                reads = (n for n in nodes if _name(n, ast.Load) == name and n not in returned)
                if lines := _lines((node for node in reads if node.lineno > end), fix):
                    return Neighbour([name], lines)
    return None


def makers(program: Program, fix: Fix) -> Neighbour | None:
    """The earlier lines that make the values which the edit drops or alters, and those that
    overwrite any other value of its statement.
    """
    edit = fix[0]
    if edit.kind not in TWO_SIDED or not isinstance(edit.new, ast.expr):
        return None
    nodes: list[Any] = list(ast.walk(program.tree.body[edit.function]))
    # A loop's own variable is made by the loop, which is not a calculation to look at.
    settings = [node for node in nodes if isinstance(node, ast.Assign | ast.AugAssign)]
    own = [node for node in nodes if isinstance(node, ast.stmt) and edit.focus in ast.walk(node)]
    beside = _names(own[-1], ast.Load) if not hasattr(own[-1], "body") else []
    passed_over, names, found = _passed_over(edit), [], []
    for statement in (each for each in settings if each.lineno < own[-1].lineno):
        for name in (name for target in _targets(statement) for name in _names(target, ast.Store)):
            is_anew = name in beside and _is_made_from_itself(name, statement)
            if name in passed_over or (is_anew and not _is_in_a_loop(statement, nodes)):
                names.append(name)
                found.append(statement)
    lines = _lines(found, fix)
    return Neighbour(list(dict.fromkeys(names)), lines) if lines else None


def _targets(statement: Any) -> list[Any]:
    return getattr(statement, "targets", None) or [statement.target]


def _is_made_from_itself(name: str, statement: Any) -> bool:
    is_converted = called(getattr(statement.value, "func", None)) in _CONVERSIONS
    is_read = isinstance(statement, ast.AugAssign) or name in _names(statement.value, ast.Load)
    return is_read and not is_converted


def helper(program: Program, fix: Fix) -> str | None:
    """The student's helper, if the edited piece reads one of the values that it is given."""
    edit = fix[0]
    for node in ast.walk(program.tree) if edit.kind in TWO_SIDED else ():
        if isinstance(node, ast.FunctionDef) and node is not program.functions[0]:
            given = {each.arg for each in node.args.args}
            if edit.focus in ast.walk(node) and given & {*_names(edit.focus, ast.Load)}:
                return node.name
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
    if edit.kind is Kind.SWAPPED:
        return names
    if edit.adds_a_step:
        return names if isinstance(edit.focus, ast.Name | ast.Subscript) else []
    return [name for name in names if name not in _names(edit.new, ast.Load)]


def _is_in_a_loop(statement: Any, nodes: list[Any]) -> bool:
    loops = (node for node in nodes if isinstance(node, ast.For | ast.While))
    return any(statement in ast.walk(loop) for loop in loops)


def _lines(nodes: Iterable[Any], fix: Fix) -> list[int]:
    return sorted({node.lineno for node in nodes} - {edit.focus.lineno for edit in fix})
