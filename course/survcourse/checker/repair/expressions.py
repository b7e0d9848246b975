"""The edits of one expression."""

from __future__ import annotations

import ast
import math
from collections.abc import Iterator
from functools import reduce
from typing import Any

from . import brackets, calls
from .edits import Change, changed, fill
from .kinds import Kind
from .scope import Scope
from .trials import called

_BOUNDARY: dict[type, type] = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
_COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)
OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub, ast.Mult),
    ast.Sub: (ast.Add, ast.Div, ast.Mult),
    ast.Mult: (ast.Div, ast.Add, ast.Pow, ast.Sub, ast.MatMult),
    ast.Div: (ast.Mult, ast.Sub),
    ast.FloorDiv: (ast.Div,),
    ast.Pow: (ast.Mult,),
    ast.MatMult: (ast.Mult,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
}
_OTHER_CONSTANTS: dict[float, list[float]] = {0: [math.inf], 1: [], 2: [0.5], 0.5: [2]}
_MEMBERS = [
    ("ppf", "cdf", "pdf", "isf", "sf", "pmf"),
    ("times", "at_risk", "events", "heights"),
    ("survival", "variance", "cumulative_hazard"),
    ("value", "std_error"),
    ("append", "extend"),
]
_METHODS = {"sum", "mean", "prod", "max", "min", "any", "all", "cumsum", "cumprod", "median"}
_METHODS |= {"copy", "argmax", "argsort", "tolist", "to_numpy", "unique", "count", "item"}
_TOTALS = ("sum", "count", "mean")  # as pandas names them
_NEED_ORDER = ("searchsorted", "bisect", "bisect_left", "bisect_right")
_TAKE_RANKS = ("argmin", "argmax", "argsort", "kaplan_meier", "nelson_aalen", "risk_table")
_RESCALINGS = (Kind.POWER, Kind.SCALE, Kind.FACTOR)
_WRAPPERS = [
    (Kind.POWER, "_np.sqrt(_X)"),
    (Kind.POWER, "_X ** 2"),
    (Kind.COMPLEMENT, "1 - _X"),
    (Kind.SIGN, "abs(_X)"),
    (Kind.SIGN, "-_X"),
    (Kind.SCALE, "_np.log(_X)"),
    (Kind.SCALE, "_np.exp(_X)"),
]
_RESULT_WRAPPERS = [
    (Kind.UNCLIPPED, "_np.clip(_X, 0, 1)"),
    (Kind.UNCLIPPED, "_np.minimum(_X, 1)"),
    (Kind.TOTAL, "_np.sum(_X)"),
    (Kind.RUNNING, "_np.cumsum(_X)"),
    (Kind.RUNNING, "_np.cumprod(_X)"),
    (Kind.TOTAL, "_np.prod(_X)"),
    (Kind.UNSORTED, "_np.sort(_X)"),
    (Kind.REPEATS, "_np.unique(_X)"),
    (Kind.SWAPPED, "_X[::-1]"),
    (Kind.UNDEFINED, "_np.where(_np.isnan(_X), 0, _X)"),
    (Kind.OUT_OF_STEP, "_np.append(1, _X[:-1])"),
    (Kind.OUT_OF_STEP, "_np.append(0, _X[:-1])"),
]
_RARER_WRAPPERS = [
    (Kind.AXIS, "_X[:, None]"),
    (Kind.AXIS, "_X.T"),
    (Kind.OFF_BY_ONE, "_X + 1"),
    (Kind.OFF_BY_ONE, "_X - 1"),
    (Kind.OFF_BY_ONE, "_X[:-1]"),
    (Kind.OFF_BY_ONE, "_X[1:]"),
    (Kind.FACTOR, "_X / 2"),
    (Kind.FACTOR, "_X * 2"),
]


def likely(node: Any, parent: Any, scope: Scope) -> Iterator[Change]:
    """The edits that change or remove what is there, or apply one function to it."""
    yield from _comparisons(node)
    is_choice = isinstance(parent, ast.If | ast.IfExp) and node is parent.test
    is_choice |= isinstance(parent, ast.BoolOp) or node in getattr(parent, "ifs", ())
    if is_choice and not isinstance(node, ast.Compare | ast.BoolOp):
        yield from ((Kind.NEEDLESS, fill(always, node), always) for always in ("True", "False"))
    yield from _operators(node)
    yield from brackets.moved(node)
    yield from brackets.regroupings(node, parent)
    yield from _constants(node, parent, scope)
    yield from _names(node, parent, scope)
    yield from calls.likely(node, scope)
    yield from _subscripts(node, scope)
    if isinstance(parent, ast.IfExp) and node is parent.orelse and not _is_constant(node):
        yield Kind.FALLBACK, fill("_np.inf", node), "inf"
    if isinstance(node, ast.Tuple | ast.List) and 2 <= len(node.elts) <= 3:
        for i in range(len(node.elts) - 1):
            items = [*node.elts[:i], node.elts[i + 1], node.elts[i], *node.elts[i + 2 :]]
            yield Kind.SWAPPED, changed(node, elts=items), ""
        if isinstance(parent, ast.Return):
            for kind, template in (*_WRAPPERS, *_RESULT_WRAPPERS[:2]):
                yield kind, changed(node, elts=[fill(template, x) for x in node.elts]), ""
    maker = called(getattr(node, "func", None))
    is_lazy = isinstance(node, ast.GeneratorExp) or maker in ("zip", "map", "filter")
    if is_lazy and isinstance(parent, ast.Assign | ast.Return):
        yield Kind.USED_UP, fill("list(_X)", node), ""
    if not _is_quantity(node, parent, scope) or _is_part_of_an_entry(node, parent):
        return
    yield from _types(node, parent, scope)
    if called(getattr(parent, "func", parent)) in ("any", "all", "len", "count_nonzero"):
        return  # Only its truth or its length matters, which arithmetic changes by accident.
    is_result = isinstance(parent, ast.stmt | ast.Tuple | ast.comprehension) or (
        isinstance(parent, ast.Call) and called(parent.func) == "append"
    )
    is_factor = type(getattr(parent, "op", None)) in (ast.Mult, ast.Div, ast.Add, ast.Sub)
    is_fixed = not any(scope.is_value(n.id) for n in ast.walk(node) if isinstance(n, ast.Name))
    for kind, template in _WRAPPERS + _RESULT_WRAPPERS * is_result:
        is_an_order = kind is Kind.UNSORTED and maker in ("argsort", "lexsort")
        if is_an_order or (kind in _RESCALINGS and _is_ranked(parent)):
            continue
        if not (is_factor and template == "-_X"):  # Its sign can be changed further out.
            yield Kind.CONSTANT if is_fixed else kind, fill(template, node), template
    if isinstance(parent, ast.BinOp) and isinstance(parent.op, ast.Div) and node is parent.right:
        yield Kind.UNDEFINED, fill("_np.where(_X == 0, 1, _X)", node), "0/0"
        if getattr(node, "id", "") in scope.arrays:
            yield Kind.TOTAL, fill("_np.sum(_X)", node), "sum"
    if isinstance(parent, ast.Call) and called(parent.func) in _NEED_ORDER:
        yield Kind.UNSORTED, fill("_np.sort(_X)", node), "sort"
    if isinstance(parent, ast.Call) and called(parent.func) == "log":
        yield Kind.UNDEFINED, fill("_np.where(_X == 0, 1, _X)", node), "log 0"


def _types(node: Any, parent: Any, scope: Scope) -> Iterator[Change]:
    """The edits that change what kind of thing a value is, and not its numbers."""
    function = getattr(node, "func", None)
    name, from_numpy = called(function), called(getattr(function, "value", None)) == "np"
    if name in ("where", "nonzero") and len(node.args) < 2:
        yield Kind.TUPLE, fill("_X[0]", node), "[0]"
    if name.startswith("restricted_mean"):
        yield Kind.OBJECT, fill("_X.value", node), ".value"
    if name in ("zeros", "ones", "empty") and ast.Tuple in map(type, node.args):
        yield Kind.SHAPE, fill("_np.ravel(_X)", node), "ravel"
    if name == "value_counts":
        yield Kind.BY_FREQUENCY, fill("_X.sort_index()", node), "sort"
    match node:
        case ast.Attribute(table, "size"):
            yield Kind.SIZE, fill("len(_T)", node, _T=table), "len"
        case ast.BinOp(op=ast.MatMult()):
            yield Kind.BOOLEANS, changed(node, left=fill("1 * _X", node.left)), "1 *"
        case ast.BinOp(left=ast.List(elts=[ast.BinOp() | ast.List()]), op=ast.Mult()):
            yield Kind.SHARED, fill("[list(row) for row in _X]", node), ""
        case ast.BinOp(op=ast.Add()) if type(getattr(parent, "op", None)) is not ast.Add:
            if ast.List in map(type, pieces := _summands(node)):
                row = changed(fill("[]", node), elts=pieces)
                yield Kind.JOIN, fill("_np.hstack(_A)", node, _A=row), ""
    if not isinstance(parent, ast.Assign) or not isinstance(parent.targets[0], ast.Name):
        return
    if isinstance(node, ast.Name | ast.Subscript):
        yield Kind.ALIAS, fill("_X.copy()", node), ""
    if not from_numpy:
        yield Kind.LIST, fill("_np.array(_X)", node), "array"
    if parent.targets[0].id in scope.running:
        yield Kind.INTEGERS, fill("_np.array(_X, dtype=float)", node), "float"
        if scope.set_on[parent.targets[0].id] == parent.lineno:
            for template in ("0.0 * _np.array(_X)", "0.0 * _np.array(_X) + 1", "_X + _np.inf"):
                yield Kind.START, fill(template, node), template


def _summands(node: Any) -> list[Any]:
    is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add)
    return [*_summands(node.left), node.right] if is_sum else [node]


def rarer(node: Any, parent: Any, scope: Scope) -> Iterator[Change]:
    """The edits that bring in something more. There are many, so they are tried later."""
    is_test = isinstance(node, ast.Compare) or node is getattr(parent, "test", None)
    if is_test and not isinstance(parent, ast.Compare):
        for condition in scope.conditions(node):
            if isinstance(node, ast.Compare):
                yield Kind.DIRECTION, fill(condition, node), condition
            for join in "&|":
                yield Kind.CONDITION, fill(f"_X {join} ({condition})", node), condition + join
    if not _is_quantity(node, parent, scope):
        return
    own = getattr(node, "id", None)
    for array in scope.variables(node) if own in scope.counters else ():
        if array not in (*scope.row_values, *scope.numbers):
            yield Kind.POSITION, fill(f"{array}[_X]", node), array
    if _is_part_of_an_entry(node, parent):
        return
    for name in scope.quantities(node) if not isinstance(parent, ast.stmt) else ():
        if own is None or "[" in name:
            yield Kind.VARIABLE, fill(name, node), name
    if own and not isinstance(parent, ast.Compare) and not _is_ranked(parent):
        for name in scope.numbers:
            yield Kind.POWER, fill(f"_X ** {name}", node), f"** {name}"
    is_entry = isinstance(node, ast.Subscript) or getattr(node, "id", "") in scope.row_values
    for kind, template in _RARER_WRAPPERS:
        if not (is_entry and kind is Kind.AXIS or kind in _RESCALINGS and _is_ranked(parent)):
            yield kind, fill(template, node), template
    if isinstance(parent, ast.Subscript | ast.Compare):
        return
    # A factor may join a product anywhere, and a term a sum, so once is enough.
    outer = type(getattr(parent, "op", None)) if isinstance(parent, ast.BinOp) else None
    is_whole = isinstance(parent, ast.stmt | ast.Tuple) or not isinstance(node, ast.Name)
    others = [name for name in scope.quantities(node) if name not in scope.masks]
    for other in [*others, *scope.sizes()]:
        if outer not in (ast.Mult, ast.Div) and (is_whole or outer) and not _is_ranked(parent):
            yield Kind.FACTOR, fill(f"_X * {other}", node), ""
            yield Kind.FACTOR, fill(f"_X / {other}", node), ""
        if outer not in (ast.Add, ast.Sub) and (is_whole or outer):
            yield Kind.TERM, fill(f"_X - {other}", node), ""
            yield Kind.TERM, fill(f"_X + {other}", node), ""
    if isinstance(parent, ast.Call | ast.Attribute | ast.For | ast.comprehension):
        for rows in scope.conditions(node):
            if "[" not in rows and rows.split()[0] not in scope.row_values:
                yield Kind.SELECTION, fill(f"_X[{rows}]", node), rows


def _is_quantity(node: Any, parent: Any, scope: Scope) -> bool:
    if node is getattr(parent, "func", None) or isinstance(parent, ast.Expr):
        return False
    if isinstance(node, ast.Name):
        return scope.is_value(node.id)
    if isinstance(node, ast.Attribute):
        return not isinstance(node.value, ast.Name) or scope.is_value(node.value.id)
    return isinstance(node, ast.BinOp | ast.Call | ast.Subscript | ast.ListComp | ast.UnaryOp)


def _is_ranked(parent: Any) -> bool:
    """Whether only the order of a value matters, so that rescaling it could work by accident."""
    return called(getattr(parent, "func", parent)) in _TAKE_RANKS


def _is_part_of_an_entry(node: Any, parent: Any) -> bool:
    """The `d` or the `j` of `d[j]`."""
    return isinstance(node, ast.Name) and isinstance(parent, ast.Subscript)


def _is_constant(node: Any) -> bool:
    return isinstance(node, ast.Constant)


def elementwise(node: Any) -> Any:
    """A condition with & and | in place of `and`, `or` and chains."""
    if isinstance(node, ast.BoolOp):
        sign, parts = "&" if type(node.op) is ast.And else "|", [*map(elementwise, node.values)]
    elif isinstance(node, ast.Compare) and len(node.ops) > 1:
        links = zip([node.left, *node.comparators], node.ops, node.comparators, strict=False)
        sign, parts = "&", [changed(node, left=a, ops=[op], comparators=[b]) for a, op, b in links]
    else:
        return node
    return reduce(lambda a, b: fill(f"_A {sign} _B", node, _A=a, _B=b), parts)


def _comparisons(node: Any) -> Iterator[Change]:
    if (joined := elementwise(node)) is not node:
        yield Kind.ARRAY_LOGIC, joined, "&"
    if isinstance(node, ast.Compare):
        yield Kind.DIRECTION, fill("_np.logical_not(_X)", node), "not"
        for template in ("_X | True", "_X & False"):
            yield Kind.NEEDLESS, fill(template, node), template
        if new_op := {ast.Is: ast.Eq, ast.IsNot: ast.NotEq}.get(type(node.ops[0])):
            yield Kind.IDENTITY, changed(node, ops=[new_op(), *node.ops[1:]]), "=="
        for i, old in enumerate(node.ops):
            # Other changes to a test of a 0 or 1 would only make it always true.
            is_code = type(old) in (ast.Eq, ast.NotEq) and _is_constant(node.comparators[i])
            for new in (ast.Eq, ast.NotEq) if is_code else _COMPARISONS:
                if type(old) in _COMPARISONS and new is not type(old):
                    kind = Kind.BOUNDARY if _BOUNDARY.get(type(old)) is new else Kind.DIRECTION
                    ops = [*node.ops[:i], new(), *node.ops[i + 1 :]]
                    yield kind, changed(node, ops=ops), new.__name__
        if type(node.ops[0]) is ast.Eq and getattr(node.comparators[0], "value", None) == 1:
            yield Kind.DIRECTION, fill("_A > 0", node, _A=node.left), "> 0"
        if len(node.ops) == 2:
            (first, second), (middle, last) = node.ops, node.comparators
            yield Kind.NEEDLESS, changed(node, ops=[first], comparators=[middle]), ""
            yield Kind.NEEDLESS, changed(node, left=middle, ops=[second], comparators=[last]), ""
        if len(node.ops) == 2 and all(type(op) in _BOUNDARY for op in node.ops):
            yield Kind.BOUNDARY, changed(node, ops=[_BOUNDARY[type(op)]() for op in node.ops]), ""
    elif isinstance(node, ast.BoolOp):
        yield Kind.LOGIC, changed(node, op=ast.Or() if type(node.op) is ast.And else ast.And()), ""
        for i in range(len(node.values)):
            rest = node.values[:i] + node.values[i + 1 :]
            yield Kind.EXTRA, changed(node, values=rest) if rest[1:] else rest[0], ""
    elif isinstance(node, ast.IfExp):
        yield Kind.SWAPPED, changed(node, body=node.orelse, orelse=node.body), ""
    elif isinstance(node, ast.UnaryOp):
        yield Kind.MINUS if type(node.op) is ast.USub else Kind.COMPLEMENT, node.operand, ""
        if type(node.op) in (ast.Invert, ast.Not):
            kind = Kind.MASK if type(node.op) is ast.Invert else Kind.ARRAY_LOGIC
            yield kind, fill("_X == 0", node.operand), "== 0"


def _operators(node: Any) -> Iterator[Change]:
    if not isinstance(node, ast.BinOp):
        return
    old = type(node.op)
    is_one = getattr(node.left, "value", None) == 1
    by_one = old in (ast.Add, ast.Sub) and getattr(node.right, "value", None) == 1
    for new in OPERATORS.get(old, ())[: 1 if by_one else None]:
        if is_one and new is ast.Mult:
            continue  # That would only take the 1 away.
        kind = Kind.LOGIC if old in (ast.BitAnd, ast.BitOr) else Kind.OPERATOR
        yield kind, changed(node, op=new()), new.__name__
    if old in (ast.Sub, ast.Div, ast.Pow, ast.MatMult):
        yield Kind.SWAPPED, changed(node, left=node.right, right=node.left), "swap"
    if old is ast.Pow:
        yield Kind.EXTRA if isinstance(node.right, ast.Name) else Kind.POWER, node.left, "left"
    else:
        yield Kind.OFF_BY_ONE if by_one else Kind.EXTRA, node.left, "left"
        yield Kind.COMPLEMENT if is_one and old is ast.Sub else Kind.EXTRA, node.right, "right"
    for mask, terms in ((node.left, node.right), (node.right, node.left)):
        if old is ast.Mult and isinstance(mask, ast.Compare | ast.Name):
            yield Kind.UNDEFINED, fill("_np.where(_M, _M * _X, 0)", terms, _M=mask), "mask"


def _constants(node: Any, parent: Any, scope: Scope) -> Iterator[Change]:
    if not isinstance(node, ast.Constant) or isinstance(parent, ast.Expr | ast.arguments):
        return
    value = node.value
    if isinstance(value, bool):
        yield Kind.COMPLEMENT, changed(node, value=not value), "not"
    elif value in ("left", "right"):
        yield Kind.BOUNDARY, changed(node, value="left" if value == "right" else "right"), "side"
    elif isinstance(value, str) and isinstance(parent, ast.Subscript | ast.Tuple):
        family = value in _TOTALS and isinstance(parent, ast.Tuple)
        for word in (word for word in (_TOTALS if family else scope.labels()) if word != value):
            yield Kind.FUNCTION if family else Kind.VARIABLE, changed(node, value=word), word
    elif isinstance(value, int | float):
        is_position = isinstance(parent, ast.Subscript | ast.Slice | ast.BinOp | ast.UnaryOp)
        is_position |= called(getattr(parent, "func", None)) in ("range", "arange")
        kind = Kind.OFF_BY_ONE if is_position and isinstance(value, int) else Kind.CONSTANT
        if isinstance(parent, ast.BinOp) and not isinstance(parent.op, ast.Add | ast.Sub):
            kind = Kind.POWER if isinstance(parent.op, ast.Pow) else Kind.CONSTANT
        if isinstance(parent, ast.Assign) and called(parent.targets[0]) in scope.running:
            kind = Kind.START
        if isinstance(parent, ast.Subscript):
            kind = Kind.AXIS if called(parent.value) == "shape" else Kind.WHICH
        if called(getattr(parent, "func", None)) == "fillna":
            kind = Kind.ARGUMENT
        if getattr(parent, "arg", "") == "axis" or calls.runs_along_an_axis(parent):
            kind = Kind.AXIS
        others = _OTHER_CONSTANTS.get(value, [0, 1, 2, 0.5])
        if 0 < value < 1e-3:  # An allowance for rounding, which may be too small or too large.
            others = [1e-6, 1e-9, *others]
        op = type(getattr(parent, "op", None))
        # These would take the factor or the term away, as another edit does.
        idle = [0, 1] * (op in (ast.Mult, ast.Div))
        idle += [0] * (op in (ast.Add, ast.Sub) and node is getattr(parent, "right", None))
        for new in dict.fromkeys([value + 1, value - 1, *others]):
            if new not in idle:
                near = abs(new - value) == 1 or kind is Kind.POWER
                yield kind if near else Kind.CONSTANT, changed(node, value=new), f"{new}"
        options = [*scope.numbers, *scope.sizes()]
        if value not in (0, 1, 2):
            options += [*scope.variables(node), *(f"1 - {name}" for name in scope.numbers)]
            if level := scope.level:
                options += [f"(1 + {level}) / 2", f"(1 - {level}) / 2", f"_z({level})"]
        for option in dict.fromkeys(options):
            yield Kind.CONSTANT if value in (0, 1, 2) else Kind.FIXED, fill(option, node), option


def _names(node: Any, parent: Any, scope: Scope) -> Iterator[Change]:
    if isinstance(node, ast.Name) and scope.is_value(node.id):
        is_own = node.id in scope.set_on
        options = [name for name in scope.variables(node) if name != node.id]
        if is_own and _is_part_of_an_entry(node, parent):
            # An array for an array, and a loop's index for another.
            loose = scope.row_values | scope.indices | set(scope.numbers)
            options = [name for name in options if (name in loose) == (node.id in loose)]
            options = [name for name in options if name not in scope.numbers]
        if not _is_part_of_an_entry(node, parent):
            options += scope.sizes()
        if called(getattr(parent, "func", None)) == "range" and node in parent.args[:-1][:1]:
            options.append("0")
        if not is_own:
            options += [f"_np.sqrt({name})" for name in scope.numbers]
        if scope.level:
            options += [f"_z({scope.level})"] * (not is_own)
            options += [f"(1 + {scope.level}) / 2"] * (node.id == scope.level)
        for option in options:
            kind = Kind.ARGUMENT if option.startswith("(") else Kind.VARIABLE
            yield kind if is_own else Kind.NOTEBOOK, fill(option, node), option
    is_index = isinstance(parent, ast.Subscript) and node is parent.slice
    is_counter = getattr(node, "id", "") in scope.counters
    if isinstance(node, ast.Name | ast.Subscript | ast.Call) and is_index and not is_counter:
        yield Kind.MASK, fill("_X == 1", node), "== 1"
    is_bound = isinstance(parent, ast.Slice) or called(getattr(parent, "func", None)) == "range"
    if isinstance(node, ast.Name | ast.Call) and (is_index or is_bound):
        for template in ("_X + 1", "_X - 1"):
            yield Kind.OFF_BY_ONE, fill(template, node), template
    if isinstance(node, ast.Attribute):
        if node.attr in _METHODS and node is not getattr(parent, "func", None):
            yield Kind.NOT_CALLED, fill("_X()", node), "()"
        for family in (family for family in _MEMBERS if node.attr in family):
            kind = Kind.FUNCTION if node is getattr(parent, "func", None) else Kind.VARIABLE
            for name in (name for name in family if name != node.attr):
                yield kind, changed(node, attr=name), name


def _subscripts(node: Any, scope: Scope) -> Iterator[Change]:
    if not isinstance(node, ast.Subscript) or not _is_quantity(node.value, node, scope):
        return
    yield Kind.EXTRA, node.value, "all rows"
    index = node.slice
    if isinstance(index, ast.Slice):
        for template in ("_X[1:]", "_X[:-1]"):
            yield Kind.OFF_BY_ONE, fill(template, node.value), template
    elif isinstance(index, ast.Constant | ast.UnaryOp) and called(node.value) != "shape":
        for template in ("_X[0]", "_X[-1]"):
            yield Kind.WHICH, fill(template, node.value), template
        for template in ("_X[:_I]", "_X[_I:]", "_X[-_I:]"):
            yield Kind.ENTRY, fill(template, node.value, _I=index), template
