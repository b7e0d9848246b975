"""Passes each piece of a program through a function, which may record it or replace it."""

from __future__ import annotations

import ast
from collections.abc import Callable, Container
from typing import Any

from .edits import Edit, changed, fill, walk
from .kinds import Kind
from .trials import Trials

_PIECES = (ast.BinOp, ast.Call, ast.Subscript, ast.ListComp, ast.UnaryOp, ast.IfExp, ast.Name)


def pieces(tree: ast.Module) -> dict[int, tuple[Edit, Any]]:
    """The expressions that are read, by their id: an edit that marks each, and its parent."""
    return {
        id(node): (Edit(Kind.VARIABLE, path, None, node), parent)
        for node, path, parent in walk(tree, ())
        if isinstance(node, _PIECES) and path[2] == "body"
        if isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
        if node is not getattr(parent, "func", None) and not isinstance(parent, ast.Expr)
        if not isinstance(parent, ast.Attribute) or not isinstance(node, ast.Name)
    }


def watched(
    trials: Trials, tree: ast.Module, ids: Container[int], through: Callable[[int, Any], Any]
) -> Any:
    """A tree's answer, with ``through(id, value)`` in the place of each of those pieces."""

    def rebuilt(node: Any) -> Any:
        if isinstance(node, list):
            return [rebuilt(each) for each in node]
        if not isinstance(node, ast.AST) or not node._fields:
            return node
        new = changed(node, **{name: rebuilt(value) for name, value in ast.iter_fields(node)})
        number = ast.copy_location(ast.Constant(id(node)), node)
        return fill("_through(_N, _X)", new, _N=number) if id(node) in ids else new

    trials.names["_through"] = through
    return trials.compile(rebuilt(tree))
