"""The edits of one block of statements."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any, TypeAlias

from .edits import changed, fill
from .expressions import OPERATORS
from .kinds import Kind
from .scope import Scope
from .trials import called

# The kind of slip, the new block, and the statement to show.
Change: TypeAlias = tuple[Kind, list[Any], Any]
_LOOPS = ast.For | ast.While


def likely(block: list[Any], in_loop: bool, scope: Scope) -> Iterator[Change]:
    for i, statement in enumerate(block):
        before, after = block[:i], block[i + 1 :]
        for kind, replacement, focus in (*_rewritten(statement, in_loop), *_moved_out(statement)):
            yield kind, [*before, *replacement, *after], focus
        for other in _stored_elsewhere(statement, scope):
            yield Kind.VARIABLE, [*before, other, *after], statement.targets[0]
        for others in _in_step(statement, scope):
            yield Kind.UNPAIRED, [*before, *others, statement, *after], statement
        if not isinstance(statement, ast.Return | ast.FunctionDef) and len(block) > 1:
            yield Kind.EXTRA, [*before, *after], statement
        if after and (in_loop or not isinstance(statement, ast.Expr)):
            yield Kind.ORDER, [*before, after[0], statement, *after[1:]], statement
        for both in _exchanged(statement, after):
            yield Kind.EXCHANGE, [*before, both, *after[1:]], statement
        if before and isinstance(statement, ast.If) and isinstance(before[-1], ast.If):
            joined = changed(before[-1], orelse=before[-1].orelse or [statement])
            yield Kind.BRANCH, [*before[:-1], joined, *after], statement
        if isinstance(statement, ast.For):
            for longer, setting in _updated(statement, before):
                yield Kind.STALE, [*before, longer, *after], setting
        if before and isinstance(before[-1], _LOOPS | ast.If):
            longer = changed(before[-1], body=[*before[-1].body, statement])
            yield Kind.INDENTATION, [*before[:-1], longer, *after], statement
        for j, later in enumerate(after):
            if isinstance(statement, ast.Assign) and isinstance(later, _LOOPS):
                longer = changed(later, body=[statement, *later.body])
                yield Kind.RESET, [*before, *after[:j], longer, *after[j + 1 :]], statement
                for one in _one_of_several(statement):
                    longer = changed(later, body=[one, *later.body])
                    moved = [*before, statement, *after[:j], longer, *after[j + 1 :]]
                    yield Kind.RESET, moved, one.targets[0]


def _exchanged(statement: Any, after: list[Any]) -> Iterator[Any]:
    """For `a = b` and then `b = a`, the two at once."""
    match [statement, *after[:1]]:
        case [ast.Assign([a], b), ast.Assign([c], d)]:
            if (ast.unparse(a), ast.unparse(b)) == (ast.unparse(d), ast.unparse(c)):
                pair = fill("(_A, _B)", statement, _A=b, _B=d)
                targets = [changed(pair, elts=[a, c], ctx=ast.Store())]
                yield changed(statement, targets=targets, value=pair)


def _one_of_several(statement: ast.Assign) -> Iterator[Any]:
    """For `a, b = 0, 1`, first `a = 0` and then `b = 1`."""
    sides = (getattr(side, "elts", []) for side in (statement.targets[0], statement.value))
    for target, value in zip(*sides, strict=False):
        if isinstance(target, ast.Name) and isinstance(value, ast.Constant):
            yield changed(statement, targets=[target], value=value)


def _rewritten(statement: Any, in_loop: bool) -> Iterator[Change]:
    def made(node: Any) -> list[Any]:
        return [ast.copy_location(node, statement)]

    if isinstance(statement, ast.If) and in_loop and not statement.orelse:
        yield Kind.ONCE, made(ast.While(statement.test, statement.body, [])), statement.test
    if isinstance(statement, ast.If) and in_loop:
        stopping = changed(statement, body=[*statement.body, *made(ast.Break())])
        yield Kind.UNSTOPPED, [stopping], statement
    match statement:
        case ast.Assign(targets=[_, _, *_] as targets):
            yield Kind.SHARED, [changed(statement, targets=[one]) for one in targets], statement
        case ast.Assign(targets=[ast.Name() | ast.Subscript() as target], value=value) if in_loop:
            # An entry may be set only once, and -= on a 0 would then just change its sign.
            for combine in (ast.Add(), ast.Mult(), ast.Sub())[: 2 + isinstance(target, ast.Name)]:
                yield Kind.OVERWRITES, made(ast.AugAssign(target, combine, value)), statement
        case ast.AugAssign(target=target, op=old, value=value):
            for op in OPERATORS.get(type(old), ()):
                yield Kind.OPERATOR, [changed(statement, op=op())], statement
            yield Kind.OPERATOR, made(ast.Assign([target], value)), statement
        case ast.Expr(value=ast.Constant()):
            pass
        case ast.Expr(ast.Compare(ast.Name() | ast.Subscript() as left, [ast.Eq()], [right])):
            assignment = ast.Assign([changed(left, ctx=ast.Store())], right)
            yield Kind.COMPARES, made(assignment), statement
        case ast.Expr(value=value):
            printed = (
                value.args if isinstance(value, ast.Call) and called(value.func) == "print" else []
            )
            shown = printed[-1] if printed else value
            yield Kind.DISCARDED, made(ast.Return(shown)), statement
            for source in [*getattr(value, "args", [])[:1], getattr(value, "left", None)]:
                yield from _kept(source, value, statement)
            yield from _kept(getattr(getattr(value, "func", None), "value", None), value, statement)
        case ast.For(body=[*_, ast.If(body=[ast.Assign(targets=[ast.Name()])]) as last]):
            backwards = changed(statement, iter=fill("list(_X)[::-1]", statement.iter))
            yield Kind.UNSTOPPED, [backwards], last
        case ast.Break() | ast.Continue():
            other = ast.Continue() if isinstance(statement, ast.Break) else ast.Break()
            yield Kind.FLOW, made(other), statement
        case ast.If(orelse=[ast.If() as second]):
            yield Kind.FLOW, [changed(statement, orelse=[]), second], second
        case ast.If(body=body, orelse=[]):
            yield Kind.EXTRA, body, statement.test


def _kept(source: Any, value: Any, statement: Any) -> Iterator[Change]:
    if isinstance(source, ast.Name):
        assignment = ast.Assign([changed(source, ctx=ast.Store())], value)
        yield Kind.DISCARDED, [ast.copy_location(assignment, statement)], statement


def _stored_elsewhere(statement: Any, scope: Scope) -> Iterator[Any]:
    """For a statement that sets a variable again, the same for each other variable."""
    match statement:
        case ast.Assign([ast.Name(name) as target]) if scope.set_on.get(name, 0) < target.lineno:
            for other in scope.variables(target):
                if other != name:
                    yield changed(statement, targets=[changed(target, id=other)])


def _in_step(statement: Any, scope: Scope) -> Iterator[list[Any]]:
    """For `a = a[rows]`, the same statement for one of a's partners, or for all of them."""
    match statement:
        case ast.Assign([ast.Name() as new], ast.Subscript(ast.Name() as old) as value):
            others = [
                changed(
                    statement,
                    targets=[changed(new, id=name)],
                    value=changed(value, value=changed(old, id=name)),
                )
                for name in scope.partners(old.id)
            ]
            yield from ([one] for one in others)
            if len(others) > 1:
                yield others


def _names(node: Any, context: type) -> dict[str, Any]:
    found = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return {each.id: each for each in found if isinstance(each.ctx, context)}


def _updated(loop: ast.For, before: list[Any]) -> Iterator[tuple[Any, Any]]:
    """The loop, ending with an update of a number that it reads and never sets."""
    read, stored = _names(loop, ast.Load), _names(loop, ast.Store)
    for setting in (each for each in before if isinstance(each, ast.Assign)):
        values = getattr(setting.value, "elts", [setting.value])
        targets = getattr(setting.targets[0], "elts", setting.targets[:1])
        for target, value in zip(targets, values, strict=False):
            if isinstance(value, ast.Constant) and called(target) in read.keys() - stored.keys():
                sources = [changed(name, ctx=ast.Load()) for name in stored.values()]
                sources.append(fill("_X + 1", changed(target, ctx=ast.Load())))
                entries = [n for n in ast.walk(loop) if isinstance(n, ast.Subscript)]
                for source in [*sources, *(n for n in entries if isinstance(n.ctx, ast.Load))]:
                    update = changed(setting, targets=[target], value=source)
                    yield changed(loop, body=[*loop.body, update]), target
                    if isinstance(last := loop.body[-1], ast.If):
                        longer = changed(last, body=[*last.body, update])
                        yield changed(loop, body=[*loop.body[:-1], longer]), target


def _moved_out(owner: Any) -> Iterator[Change]:
    """A statement leaves a loop or an `if`, to just before it or just after it."""
    if not isinstance(owner, _LOOPS | ast.If):
        return
    body, is_loop = owner.body, isinstance(owner, _LOOPS)
    for i, statement in enumerate(body):
        rest = changed(owner, body=body[:i] + body[i + 1 :])
        if rest.body:
            early = is_loop and isinstance(statement, ast.Return)
            yield Kind.EARLY_RETURN if early else Kind.INDENTATION, [rest, statement], statement
            resets = is_loop and isinstance(statement, ast.Assign)
            yield Kind.RESET if resets else Kind.INDENTATION, [statement, rest], statement
    # The fewest first, so that the statement which is shown is one that has to move.
    for i in range(len(body) - 2, 0, -1):
        yield Kind.INDENTATION, [changed(owner, body=body[:i]), *body[i:]], body[i]
    match body[-1]:
        case ast.If(orelse=[ast.Return() as giving_up]) as last if is_loop:
            rest = changed(owner, body=[*body[:-1], changed(last, orelse=[])])
            yield Kind.EARLY_RETURN, [rest, giving_up], giving_up
