"""Decides how much an edit that works can be said to show.

A square root also makes floats, a new name can equal 1, a statement that is moved can cease to
matter, and algebra often lets one formula be mended in two ways. So other edits are tried too.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ..exercise import Mistake
from .branches import idle_branch
from .edits import Edit, Fix, apply, fill, walk
from .kinds import DOUBTFUL, OF_PYTHON, SURE, Kind
from .quantities import WrongQuantity
from .search import Search
from .trials import OutOfSteps

_STEPS = 200_000  # for each of the two doubts
_RETYPINGS = [
    (Kind.LIST, "_np.array(_X)"),
    (Kind.BOOLEANS, "1 * _X"),
    (Kind.INTEGERS, "1.0 * _X"),
    (Kind.SHAPE, "_np.ravel(_X) if _np.ndim(_X) else _X"),
]
_MOVES = (Kind.INDENTATION, Kind.RESET)
_REMOVING = (Kind.EXTRA, Kind.NEEDLESS)


@dataclass(frozen=True)
class Repair:
    """The slips in the code. If a ``mistake`` is given, it is what remains once they are mended.

    ``instead`` has the other fixes that would each mend a single slip as well. ``idle`` is the
    line of a branch that the first fix would stop from ever running.
    """

    fixes: tuple[Fix, ...]
    mistake: Mistake | None = None
    instead: tuple[Fix, ...] = ()
    idle: int | None = None

    @property
    def is_doubtful(self) -> bool:
        """Whether edits like these often work by making up for a slip of another sort."""
        return any(_is_doubtful(fix, bool(self.mistake or self.fixes[1:])) for fix in self.fixes)

    def is_a_short_cut(self, tree: ast.Module) -> bool:
        """Whether this only puts an argument in the place of some other value.

        That can step round a fault in any later line, so it is not worth even a guess.
        """
        answer: Any = tree.body[0]
        given = {argument.arg for argument in answer.args.args}
        edits = [fix[0] for fix in (*self.fixes, *self.instead)]
        return all(edit.kind is Kind.VARIABLE and edit.label in given for edit in edits)

    def is_borne_out_by(self, quantity: WrongQuantity | None) -> bool:
        """Whether this changes something that is there, just where a wrong quantity is made."""
        edit = self.fixes[0][0]
        is_plain = not (self.mistake or self.fixes[1:] or edit.adds_a_step or _moves_a_call(edit))
        return quantity is not None and is_plain and quantity.may_be_mended_by(edit)


def _moves_a_call(edit: Edit) -> bool:
    return edit.kind is Kind.BRACKETS and edit.label.startswith("f")


def _is_doubtful(fix: Fix, is_one_of_two: bool) -> bool:
    edit = fix[0]
    if edit.kind is Kind.OFF_BY_ONE and (edit.adds_a_step or len(fix) > 1):
        return True
    return edit.kind in DOUBTFUL or _moves_a_call(edit) or (is_one_of_two and edit.kind not in SURE)


def weighed(search: Search, found: Fix, untried: list[Fix]) -> Repair:
    """What to report of a fix that makes every case right."""
    edit, steps = found[0], min(search.steps, _STEPS)
    if edit.kind in OF_PYTHON:
        return Repair((found,))
    with search.trials.caller.guarded():
        # Adding to an entry in place of setting it, like moving a statement, can leave it idle.
        may_imitate = edit.kind not in SURE or edit.sets_an_entry or edit.kind in _MOVES
        if may_imitate and (plain := next(_right(search, _plainer(search, found), _STEPS), None)):
            return Repair((plain,), idle=idle_branch(search, plain))
        if wider := _closed_branch(edit, search.tree) or edit.among_conditions(search.tree):
            return Repair((wider,))
        if edit.kind is Kind.VARIABLE and (unused := _left_unused(found, search.tree)):
            return Repair((tuple(replace(each, kind=Kind.VALUE) for each in (*found, *unused)),))
        instead = _other_readings(search, found, untried, steps)
        return Repair((found,), None, instead, idle_branch(search, found))


def _right(search: Search, fixes: list[Fix], steps: float) -> Iterator[Fix]:
    search.trials.steps = steps
    with suppress(OutOfSteps, RecursionError):
        versions = search.versions_of(search.tree, fixes)
        yield from (version.fix for version in versions if search.is_right(version))


def _plainer(search: Search, found: Fix) -> list[Fix]:
    """The edits that this one may only be imitating."""
    edit = found[0]
    if edit.kind is Kind.WHICH:
        return []
    if edit.kind in _REMOVING:
        stops = search.evidence.outcomes[search.first].kind == "error"
        return _turned(edit) if stops else []
    retyped = [
        tuple(Edit(kind, each.path, fill(template, each.focus), each.focus) for each in found)
        for kind, template in _RETYPINGS * all(each.adds_a_step for each in found)
    ]
    if isinstance(edit.focus, ast.Constant) and type(edit.focus.value) is int:
        retyped.append((replace(edit, kind=Kind.WHOLE, new=fill("1.0 * _X", edit.focus)),))
    kinds = [Kind.EXTRA, *[Kind.ORDER] * (edit.kind in _MOVES)]
    near = [
        fix
        for fix in search.likely
        if fix[0].kind in kinds and len(fix) == 1 and not edit.takes_a_piece_away
        if _is_beside(fix[0], edit)
    ]
    return retyped + sorted(near, key=lambda fix: kinds.index(fix[0].kind))


def _is_beside(rival: Edit, edit: Edit) -> bool:
    """Whether a rival changes this piece, or one around it or in it."""
    if rival.kind is Kind.ORDER:
        return rival.function == edit.function and 0 <= edit.line[1] - rival.line[1] <= 1
    return edit.focus in ast.walk(rival.focus) or rival.focus in ast.walk(edit.focus)


def _turned(edit: Edit) -> list[Fix]:
    """Taking a piece away also ends an error that came from its lying along the wrong axis."""
    return [
        (Edit(Kind.AXIS, path, fill("_X[:, None]", node), node),)
        for node, path, parent in walk(edit.focus, edit.path)
        if isinstance(parent, ast.BinOp) and parent is edit.focus and isinstance(node, ast.expr)
    ]


def _closed_branch(edit: Edit, tree: Any) -> Fix | None:
    """If an edit fixes the outcome of a choice, its condition and the branch that never runs."""
    for node in ast.walk(tree) if edit.kind is Kind.NEEDLESS and edit.label else ():
        if isinstance(node, ast.If | ast.IfExp) and node.test is edit.focus:
            closed: Any = node.orelse if edit.label.endswith("True") else node.body
            if marked := closed[:1] if isinstance(closed, list) else [closed]:
                places = (edit.focus, *marked)
                return tuple(replace(edit, kind=Kind.SPECIAL_CASE, focus=at) for at in places)
    return None


def _left_unused(fix: Fix, tree: Any) -> list[Edit]:
    """Where the values are made that a new name would bypass. The slip may well be there."""
    edit = fix[0]
    nodes = list(ast.walk(apply(tree, *fix).body[edit.function]))

    def is_read(name: str) -> bool:
        """A line that only makes the name anew, as `x = abs(x)` does, is no use of it."""
        anew = [node for node in nodes if _sets_one_name(node) == name]
        own = {id(node) for statement in anew for node in ast.walk(statement)}
        rest = (node for node in nodes if isinstance(node, ast.Name) and id(node) not in own)
        return any(node.id == name and isinstance(node.ctx, ast.Load) for node in rest)

    names = (node for node in ast.walk(edit.focus) if isinstance(node, ast.Name))
    unused = {node.id for node in names if type(node.ctx) is ast.Load and not is_read(node.id)}
    return [
        replace(edit, focus=node.value)
        for node in ast.walk(tree.body[edit.function])
        if isinstance(node, ast.Assign) and _sets_one_name(node) in unused
    ]


def _sets_one_name(node: Any) -> str | None:
    return getattr(node.targets[0], "id", None) if isinstance(node, ast.Assign) else None


def _other_readings(
    search: Search, found: Fix, untried: list[Fix], steps: float
) -> tuple[Fix, ...]:
    """The results cannot choose among these, so the student is shown them all.

    A plain change in any other line counts. In the same line, only a few kinds are worth telling
    apart: a wrong name is the commonest slip of all, though it is tried late.
    """
    edit = found[0]
    kinds = {Kind.VARIABLE, Kind.REPEATS, *[Kind.COMPLEMENT] * (edit.kind is Kind.SWAPPED)}
    kinds = set() if edit.kind in SURE or edit.kind is Kind.NEEDLESS else kinds

    def is_a_rival(other: Edit) -> bool:
        if other.line == edit.line or _is_beside(other, edit):
            return other.kind in kinds
        if other.kind is edit.kind is Kind.INDENTATION and other.path == edit.path:
            return False  # It is the same move, with more statements taken along.
        is_plain = not (other.adds_a_step or isinstance(other.focus, ast.Tuple))
        return is_plain or other.kind in (edit.kind, *kinds)

    rivals: list[Fix] = [fix for fix in untried if len(fix) == 1 and is_a_rival(fix[0])]
    readings = {(edit.line, edit.kind): found}
    for fix in _right(search, rivals, steps):
        shown = (other[0] for other in readings.values() if other is not found)
        if not any(fix[0].line == other.line or _is_beside(fix[0], other) for other in shown):
            readings.setdefault((fix[0].line, fix[0].kind), fix)
    return tuple(readings.values())[1:3]
