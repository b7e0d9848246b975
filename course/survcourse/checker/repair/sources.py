"""Traces a piece of code back to the lines from which its value is made."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from typing import Any

from .edits import Edit
from .program import Program
from .trials import called


def sources(program: Program, edit: Edit, is_right: Callable[[Any], bool]) -> list[int] | None:
    """The other lines that can affect a piece, going back as far as values that are right.

    None if the way back leads into a helper function, or out of one.
    """
    function = program.functions[edit.function]
    statements = [node for node in ast.walk(function) if isinstance(node, ast.stmt)][1:]
    # A later line matters only if a loop comes round to the piece again.
    loops = [each for each in statements if isinstance(each, ast.For | ast.While)]
    around = [loop for loop in loops if edit.focus in ast.walk(loop)]
    end = max(each.end_lineno or 0 for each in (edit.focus, *around))
    statements = [each for each in statements if each.lineno <= end]
    lines, done, pending = set(), set(), [edit.focus]
    while pending:
        if (node := pending.pop()) is not edit.focus and is_right(node):
            continue
        pending += ast.iter_child_nodes(node)
        if isinstance(node, ast.Name) and node.id not in done:
            done.add(node.id)
            rounds = (each for each in ast.walk(function) if isinstance(each, ast.comprehension))
            pending += [each.iter for each in rounds if node.id in _set_by(each.target)]
            for statement in statements:
                for value in _given_to(node.id, statement):
                    # Right terms can still be added too often, or too seldom.
                    builds = isinstance(statement, ast.AugAssign | ast.Expr)
                    if builds or not (is_right(value) or _is_plain(value)):
                        lines.add(statement.lineno)
                        pending.append(value)
                        for owner, test in _deciding(statement, statements):
                            lines.add(owner.lineno)
                            pending.append(test)
    given = program.functions[0].args.args
    doors = {node.name for node in ast.walk(program.tree) if isinstance(node, ast.FunctionDef)}
    doors |= {n.arg for n in ast.walk(function) if isinstance(n, ast.arg) and n not in given}
    return None if doors & done else sorted(lines - {edit.focus.lineno})


def _deciding(statement: Any, statements: list[Any]) -> Iterator[tuple[Any, Any]]:
    """The blocks that decide how often a statement runs, each with its condition or its rows."""
    for owner in statements:
        if isinstance(owner, ast.If | ast.While | ast.For) and statement in ast.walk(owner):
            if not _is_plain(rule := getattr(owner, "test", None) or getattr(owner, "iter", None)):
                yield owner, rule
            for each in () if isinstance(owner, ast.If) else ast.walk(owner):
                if isinstance(each, ast.If) and isinstance(each.body[-1], ast.Break | ast.Continue):
                    yield each, each.test


def _given_to(name: str, statement: Any) -> list[Any]:
    """The expressions that a statement puts into a variable."""
    match statement:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
            pairs = list(zip(targets, values, strict=True))
        case ast.Assign(targets, value):
            pairs = [(target, value) for target in targets]
        case ast.AugAssign(target, _, value) | ast.For(target, value):
            pairs = [(target, value)]
        case ast.Expr(ast.Call(ast.Attribute(owner)) as call):
            pairs = [(owner, call)]
        case _:
            return []
    return [value for target, value in pairs if name in _set_by(target)]


def _set_by(target: Any) -> set[str]:
    if isinstance(target, ast.Tuple | ast.List):
        return {name for each in target.elts for name in _set_by(each)}
    return _set_by(target.value) if hasattr(target, "value") else {called(target)}


def _is_plain(value: Any) -> bool:
    """Whether an expression only hands on a table of survlib's, or counts through one."""
    match value:
        case ast.Call(ast.Attribute(ast.Name("survlib")), args, []):
            return [called(each) for each in args] == ["time", "event"]
        case ast.Call(ast.Name("zip"), [ast.Starred(table)]):
            return _is_plain(table)
    return False
