"""The edits of a call: its function, its arguments and its options."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any

from .edits import Change, changed, fill
from .kinds import Kind
from .scope import Scope
from .trials import called

_FAMILIES = [
    ("sum", "mean", "prod", "cumsum", "cumprod", "median"),
    ("max", "min", "maximum", "minimum"),
    ("log", "log10", "log2", "exp", "sqrt", "isqrt"),
    ("any", "all"),
    ("sort", "argsort", "unique"),
    ("argmax", "argmin"),
    ("zeros", "ones"),
    ("quantile", "percentile"),
    ("std", "var"),
    ("logical_and", "logical_or"),
]
_OPPOSITES = {"min": "max", "max": "min", "minimum": "maximum", "maximum": "minimum"}
_ALONG_AN_AXIS = {"sum", "mean", "prod", "max", "min", "any", "all", "cumsum", "quantile", "amax"}
# What a function of one argument does, for when it is missing or should not be there.
_EFFECTS = {"sqrt": Kind.POWER, "square": Kind.POWER, "log": Kind.SCALE, "exp": Kind.SCALE}
_EFFECTS |= dict.fromkeys(("round", "ceil", "floor"), Kind.ROUNDS)
_OF_PYTHON = ("any", "all", "min", "max")  # NumPy's do not read a generator, or two numbers.
# The options that are often left out, with their likely values.
_OPTIONS: dict[str, Any] = {
    **dict.fromkeys(("shift", "reindex"), {"fill_value": ("0", "1")}),
    **dict.fromkeys(("var", "std"), {"ddof": ("0", "1")}),
    **dict.fromkeys(("min", "max"), {"default": ("0", "1", "_np.inf")}),
    "bincount": {"minlength": ("2", "3")},
    "between": {"inclusive": ("'left'", "'right'", "'neither'")},
    "sort_values": {"kind": ("'stable'",), "ascending": ("False",)},
}
# For a function, the keyword that its last argument may have been meant for.
_MEANT_FOR = {"average": "weights", "clip": "max", "mean": "weights"}


def runs_along_an_axis(node: Any) -> bool:
    """Whether a number among this call's arguments is an axis, as in `table.sum(0)`."""
    function = getattr(node, "func", None)
    is_method = isinstance(function, ast.Attribute) and called(function.value) != "np"
    return is_method and called(function) in _ALONG_AN_AXIS - {"quantile"}


def likely(node: Any, scope: Scope) -> Iterator[Change]:
    if not isinstance(node, ast.Call):
        return
    if scope.lists_groups(node):
        yield Kind.UNSORTED, fill("sorted(_X)", node), ""
        return
    name, owner = called(node.func), getattr(node.func, "value", None)
    is_method = owner is not None and (not isinstance(owner, ast.Name) or scope.is_value(owner.id))
    values = [owner] * is_method + node.args
    name = {"sorted": "sort", "amax": "max", "amin": "min"}.get(name, name)

    def as_numpy(other: str) -> Any:
        return changed(node, func=fill(f"_np.{other}", node.func), args=values)

    for family in (family for family in _FAMILIES if name in family):
        for other in family:
            if owner is None and {name, other} <= set(_OF_PYTHON) and other != name:
                yield Kind.FUNCTION, changed(node, func=fill(other, node.func)), other
            elif other != name or getattr(owner, "id", "np") != "np" or owner is None:
                yield Kind.REPEATS if other == "unique" else Kind.FUNCTION, as_numpy(other), other
    match node:
        case ast.Call(ast.Name("range"), [ast.Call(ast.Name("len"), [counted])]):
            yield Kind.POSITIONS, counted, "values"
        case ast.Call(ast.Attribute(ast.Call(ast.Name("dict"), [rows]), "items")):
            yield Kind.KEYED, fill("list(_R)", node, _R=rows), ""
    if name in _MEANT_FOR and len(values) == 2 and node.args:
        keyword = ast.copy_location(ast.keyword(_MEANT_FOR[name], node.args[-1]), node)
        new = as_numpy("average") if name == "mean" else node
        yield Kind.ARGUMENT, changed(new, args=new.args[:-1], keywords=[keyword]), ""
    for start in "01" if name == "reduce" else ():
        yield Kind.ARGUMENT, changed(node, args=[*node.args[:2], fill(start, node)]), ""
    for i, inner in enumerate(list[Any](node.args) if name in _OPPOSITES else ()):
        if called(getattr(inner, "func", None)) == _OPPOSITES[name]:
            args = [*node.args[:i], changed(inner, func=node.func), *node.args[i + 1 :]]
            yield Kind.NESTING, changed(node, func=inner.func, args=args), ""
    if name == "roll" and values:
        for first in "01":
            yield Kind.WRAPS, fill(f"_np.append({first}, _X[:-1])", node, _X=values[0]), ""
    if name == "any" and values:
        yield Kind.FUNCTION, fill("len(_X) > 0", values[0]), "len"
    if name == "count_nonzero" and len(values) == 1:
        yield Kind.FUNCTION, fill("len(_X)", values[0]), "len"
    if name == "nunique":
        yield Kind.FUNCTION, as_numpy("size"), "size"
    if name == "len":
        yield Kind.LENGTH, as_numpy("count_nonzero"), "count"
        yield Kind.FUNCTION, as_numpy("sum"), "sum"
    if name == "sum":
        yield Kind.UNDEFINED, as_numpy("nansum"), "nansum"
        yield Kind.FUNCTION, changed(node, func=fill("len", node.func), args=values), "len"
    if name in ("unique", "set") and values:
        yield Kind.UNSORTED, fill("sorted(_X)", node), ""
    # Going round the student's own helper would hide a slip that is in it.
    is_helper = name in scope.helpers
    if values and not isinstance(values[0], ast.Starred) and not is_helper:
        yield _EFFECTS.get(name, Kind.EXTRA), values[0], "unwrap"
    for i in range(len(node.args) - 1):
        args = [*node.args[:i], node.args[i + 1], node.args[i], *node.args[i + 2 :]]
        yield Kind.SWAPPED, changed(node, args=args), "swap"
    for keyword in node.keywords:
        kind = Kind.AXIS if keyword.arg == "axis" else Kind.ARGUMENT
        if keyword.arg in ("return_index", "return_inverse"):
            yield kind, changed(node, keywords=[changed(keyword, arg="return_counts")]), ""
        yield kind, changed(node, keywords=[k for k in node.keywords if k is not keyword]), "drop"
    options = [(Kind.AXIS, "axis", text) for text in ("0", "1") if name in _ALONG_AN_AXIS]
    options += [(Kind.AXIS, "keepdims", "True")] * (name in _ALONG_AN_AXIS and bool(node.keywords))
    options += [(Kind.BOUNDARY, "side", "'right'")] * (name == "searchsorted")
    if getattr(owner, "id", None) == "survlib" or name in ("risk_table", "z_value"):
        # Passing on an argument that is used elsewhere would make another method.
        unread = filter(scope.is_unread, scope.meaning)
        options += [(Kind.ARGUMENT, scope.meaning[own], own) for own in unread]
    for key, texts in _OPTIONS.get(name, {}).items():
        if key != "fill_value" or not scope.calls("fillna"):  # The gap is filled there.
            options += [(Kind.ARGUMENT, key, text) for text in texts]
    for kind, key, text in options:
        if all(keyword.arg != key for keyword in node.keywords):
            keyword = ast.copy_location(ast.keyword(key, fill(text, node)), node)
            yield kind, changed(node, keywords=[*node.keywords, keyword]), key + text
