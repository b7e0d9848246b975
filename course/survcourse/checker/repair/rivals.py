"""The plainer edits that another edit may only be imitating.

A square root also makes floats, a new name can equal 1, and a statement that is moved can cease
to matter. If the plain edit does as well, it is the one that names the slip.
"""

from __future__ import annotations

import ast
from typing import Any

from .edits import Edit, Fix, fill, walk
from .kinds import SURE, Kind

_RETYPINGS = [
    (Kind.LIST, "_np.array(_X)"),
    (Kind.BOOLEANS, "1 * _X"),
    (Kind.INTEGERS, "1.0 * _X"),
    (Kind.SHAPE, "_np.ravel(_X) if _np.ndim(_X) else _X"),
]
_MOVES = (Kind.INDENTATION, Kind.RESET)
# These already take something away, and say what.
_REMOVALS = ("left", "right", "unwrap", "drop")


def rivals(found: Fix, fixes: list[Fix], tree: Any, stops: bool) -> list[Fix]:
    """``fixes`` are the likely ones, and ``stops`` says whether the code raises an error."""
    edit = found[0]
    if edit.kind is Kind.EXTRA:
        return _turned(edit) if stops else []
    if edit.kind in SURE and edit.kind not in _MOVES or edit.kind is Kind.NEEDLESS:
        return []
    retyped = [
        tuple(Edit(kind, each.path, fill(template, each.focus), each.focus) for each in found)
        for kind, template in _RETYPINGS * all(each.adds_a_step for each in found)
    ]
    kinds = (Kind.EXTRA, Kind.ORDER) if edit.kind in _MOVES else (Kind.EXTRA,)
    near = [
        fix
        for fix in fixes
        if fix[0].kind in kinds and len(fix) == 1 and edit.label not in _REMOVALS
        if _is_beside(fix[0], edit, tree)
    ]
    return retyped + sorted(near, key=lambda fix: kinds.index(fix[0].kind))


def _is_beside(rival: Edit, edit: Edit, tree: Any) -> bool:
    """Whether a rival changes this piece, one that holds it, or the value that it names."""
    if rival.kind is Kind.ORDER:
        return rival.function == edit.function and 0 <= edit.line[1] - rival.line[1] <= 1
    if edit.focus in ast.walk(rival.focus):
        return True
    settings = (node for node in ast.walk(tree) if isinstance(node, ast.Assign))
    return edit.kind is Kind.VARIABLE and any(
        rival.focus in ast.walk(node)
        for node in settings
        if getattr(node.targets[0], "id", None) == getattr(edit.focus, "id", "")
    )


def _turned(edit: Edit) -> list[Fix]:
    """Taking a piece away also ends an error that came from its lying along the wrong axis."""
    if not isinstance(edit.focus, ast.BinOp):
        return []
    return [
        (Edit(Kind.AXIS, path, fill("_X[:, None]", node), node),)
        for node, path, parent in walk(edit.focus, edit.path)
        if parent is edit.focus and isinstance(node, ast.expr)
    ]
