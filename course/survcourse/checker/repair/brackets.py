"""The edits that regroup a calculation."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from itertools import product
from typing import Any

from .edits import Change, changed
from .kinds import Kind
from .trials import called

_ARITHMETIC = {"sum", "mean", "prod", "cumsum", "cumprod", "median", "max", "min"}
_ARITHMETIC |= {"log", "log10", "log2", "exp", "sqrt", "abs", "absolute", "square"}


def moved(node: Any) -> Iterator[Change]:
    """Move a bracket past one operand, be it of a group or of a function."""

    def only_argument(call: Any) -> Any:
        fits = isinstance(call, ast.Call) and called(call.func) in _ARITHMETIC
        return call.args[0] if fits and len(call.args) == 1 else None

    if isinstance(node, ast.BinOp):
        left, right = node.left, node.right
        if isinstance(left, ast.BinOp) and not (_is_sum(node) and _is_sum(left)):
            yield Kind.BRACKETS, changed(left, right=changed(node, left=left.right)), "("
        if isinstance(left, ast.BinOp) and isinstance(node.op, ast.Pow):  # (a * b) ** k
            yield Kind.BRACKETS, changed(left, left=changed(node, left=left.left)), "**"
        if isinstance(left, ast.BinOp) and isinstance(last := left.right, ast.BinOp):
            deeper = changed(last, right=changed(node, left=last.right))  # as in z * v ** 1 / 2
            yield Kind.BRACKETS, changed(left, right=deeper), "(("
        if isinstance(right, ast.BinOp) and not (_is_sum(node) and _is_sum(right)):
            yield Kind.BRACKETS, changed(right, left=changed(node, right=right.left)), ")"
        if isinstance(right, ast.BinOp) and _is_sum(right) and isinstance(node.op, ast.Mult):
            yield Kind.BRACKETS, changed(right, right=changed(node, right=right.right)), "*("
        if inner := only_argument(left):
            yield Kind.BRACKETS, changed(left, args=[changed(node, left=inner)]), "f)"
        if inner := only_argument(right):
            yield Kind.BRACKETS, changed(right, args=[changed(node, right=inner)]), "f("
    if isinstance(node, ast.Compare) and isinstance(first := node.left, ast.Compare):
        ops, others = first.ops + node.ops, first.comparators + node.comparators
        yield Kind.BRACKETS, changed(node, left=first.left, ops=ops, comparators=others), ""
    if isinstance(node, ast.UnaryOp) and (inner := only_argument(node.operand)):
        yield Kind.NESTING, changed(node.operand, args=[changed(node, operand=inner)]), ""
    inner = only_argument(node)
    # Moving `abs` on to a positive operand only removes it, which is reported as that.
    if isinstance(inner, ast.BinOp) and called(node.func) not in ("abs", "absolute"):
        yield Kind.BRACKETS, changed(inner, left=changed(node, args=[inner.left])), "f)"
        yield Kind.BRACKETS, changed(inner, right=changed(node, args=[inner.right])), "f("
        if isinstance(first := inner.left, ast.BinOp) and not _is_sum(inner):  # f(a * b * c)
            rest = changed(node, args=[changed(inner, left=first.right)])
            yield Kind.BRACKETS, changed(first, right=rest), "f(("
        if isinstance(inner.op, ast.Div) and called(node.func) in ("sum", "mean"):
            top, bottom = (changed(node, args=[side]) for side in (inner.left, inner.right))
            yield Kind.NESTING, changed(inner, left=top, right=bottom), ""
    elif innermost := only_argument(inner):
        yield Kind.NESTING, changed(inner, args=[changed(node, args=[innermost])]), ""


def regroupings(node: Any, parent: Any) -> Iterator[Change]:
    """Every way to bracket a calculation that is short enough, as for p * 1 - p / n."""

    def flat(each: Any) -> list[Any]:
        return [*flat(each.left), each, *flat(each.right)] if type(each) is ast.BinOp else [each]

    def groupings(row: list[Any]) -> Iterator[Any]:
        if len(row) == 1:
            yield row[0]
        for i in range(1, len(row), 2):
            for left, right in product(groupings(row[:i]), groupings(row[i + 1 :])):
                yield changed(row[i], left=left, right=right)

    if not isinstance(parent, ast.BinOp) and 7 <= len(row := flat(node)) <= 9:
        for new in groupings(row):
            yield Kind.GROUPING, new, ""


def _is_sum(node: Any) -> bool:
    """Regrouping a sum only changes a sign, which is better reported as that."""
    return type(getattr(node, "op", None)) in (ast.Add, ast.Sub)
