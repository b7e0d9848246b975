"""A student's function as a syntax tree, with the helpers and the names that it uses."""

from __future__ import annotations

import ast
import builtins
import copy
import dis
import inspect
import linecache
from dataclasses import dataclass, field
from typing import Any

# Code that uses anything else could reach a file or the network, and is not experimented on.
_PACKAGES = {
    *("numpy", "scipy", "pandas", "survlib", "math", "statistics", "fractions", "decimal"),
    *("collections", "bisect", "_bisect", "functools", "_functools", "operator", "_operator"),
    *("warnings", "itertools"),
}
# These can run without end inside one call, where no step is counted.
_ENDLESS = {"count", "cycle", "repeat", "product", "permutations", "combinations"}
_ENDLESS |= {"combinations_with_replacement", "tee"}
_BUILTINS = {"open", "input", "exec", "eval", "compile", "exit", "quit", "breakpoint", "help"}
_BUILTINS |= {"getattr", "setattr", "globals", "vars", "get_ipython", "__import__"}
_OUTSIDE = ("save", "load", "read", "plot", "dump", "tofile", "fromfile", "memmap", "random", "_")
_CONVERSIONS = {"to_numpy", "to_list", "to_dict", "to_frame", "to_numeric"}
_MOST_NODES = 1500


class Unsuitable(Exception):
    """The code cannot be read, or cannot safely be changed and run."""


@dataclass
class Program:
    """``tree`` defines the answer first, then each helper. ``lines`` has the cell of each."""

    tree: ast.Module = field(default_factory=lambda: ast.Module([], []))
    lines: list[list[str]] = field(default_factory=list)
    names: dict[str, Any] = field(default_factory=dict)
    packages: set[str] = field(default_factory=set)
    enclosed: set[str] = field(default_factory=set)  # names from a function around the answer

    @property
    def functions(self) -> list[ast.FunctionDef]:
        return [node for node in self.tree.body if isinstance(node, ast.FunctionDef)]

    def text(self, function: int, node: Any) -> str:
        """A node as the student typed it."""
        rows = [row.encode() for row in self.lines[function][node.lineno - 1 : node.end_lineno]]
        rows[-1] = rows[-1][: node.end_col_offset]
        return b"".join(rows)[node.col_offset :].decode(errors="replace")


def read(function: Any) -> Program | None:
    """None if there is no source, or if the function is not the student's own plain code."""
    if not inspect.isfunction(function) or str(function.__module__).startswith("survcourse"):
        return None
    program = Program()
    try:
        _add(program, function, function.__name__.strip("<>"))
    except (Unsuitable, SyntaxError, ValueError, RecursionError):
        return None
    nodes = list(ast.walk(program.tree))
    words = {getattr(each, "attr", getattr(each, "name", None)) for each in nodes}
    words |= {getattr(value, "__name__", None) for value in program.names.values()}
    may_not_end = "itertools" in program.packages and words & {*_ENDLESS, "*"}
    return None if may_not_end or len(nodes) > _MOST_NODES else program


def outside_values(function: Any) -> dict[str, Any]:
    """The notebook's variables, modules and functions that a function refers to, by name."""
    found, pending = {}, [function.__code__]
    while pending:
        code = pending.pop()
        pending += filter(inspect.iscode, code.co_consts)
        for step in dis.get_instructions(code):
            if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__:
                found[step.argval] = function.__globals__[step.argval]
    return found


def _add(program: Program, function: Any, name: str) -> None:
    lines = linecache.getlines(function.__code__.co_filename, function.__globals__)
    node = _definition(function.__code__, ast.parse("".join(lines)))
    node.name = name
    program.tree.body.append(node)
    program.lines.append(lines)
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    outside = outside_values(function) | {key: cell.cell_contents for key, cell in cells}
    program.enclosed.update(function.__code__.co_freevars)
    for each in ast.walk(node):
        _vet(program, each, outside)
    for key, value in outside.items():
        if key in program.names or any(key == known.name for known in program.functions):
            continue
        if inspect.isfunction(value) and _package(value) not in _PACKAGES:
            _add(program, value, key)
        else:
            program.names[key] = _private_copy(program, value)


def _definition(code: Any, cell: ast.Module) -> ast.FunctionDef:
    found = [
        node
        for node in ast.walk(cell)
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and (node.lineno, getattr(node, "name", "<lambda>")) == (code.co_firstlineno, code.co_name)
    ]
    if len(found) != 1:
        raise Unsuitable
    node = found[0]
    if isinstance(node, ast.Lambda):
        shell: Any = ast.parse("def f(): pass").body[0]
        shell.args, shell.body = node.args, [ast.copy_location(ast.Return(node.body), node.body)]
        node = ast.copy_location(shell, node)
    assert isinstance(node, ast.FunctionDef)
    node.returns = None
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return node


def _vet(program: Program, node: ast.AST, outside: dict[str, Any]) -> None:
    match node:
        case ast.Import(names=names):
            modules = [alias.name for alias in names]
        case ast.ImportFrom(module=module):
            modules = [module or ""]
        case ast.Name(id=name, ctx=ast.Load()) if name in _BUILTINS and name not in outside:
            raise Unsuitable
        case ast.Attribute(attr=name) | ast.alias(name=name) if _reaches_outside(name):
            raise Unsuitable
        case ast.Subscript(value=ast.Attribute(attr="r_" | "c_" | "mgrid" | "ogrid"), slice=index):
            if any(isinstance(item, ast.Slice) for item in getattr(index, "elts", [index])):
                raise Unsuitable  # It builds a range, out of the guards' sight.
            return
        case ast.ClassDef() | ast.AsyncFunctionDef():
            raise Unsuitable
        case _:
            return
    for package in (module.partition(".")[0] for module in modules):
        if package not in _PACKAGES:
            raise Unsuitable
        program.packages.add(package)


def _reaches_outside(name: str) -> bool:
    return name.startswith(_OUTSIDE) or (name.startswith("to_") and name not in _CONVERSIONS)


def _package(value: Any) -> str:
    if inspect.ismodule(value):
        return value.__name__.partition(".")[0]
    module = getattr(value, "__module__", None) or type(value).__module__
    return str(module).partition(".")[0]


def _private_copy(program: Program, value: Any) -> Any:
    """A value that trials may change without touching the notebook's."""
    package = _package(value)
    program.packages.add(package)
    if inspect.ismodule(value) or callable(value):
        if package not in _PACKAGES or _reaches_outside(getattr(value, "__name__", "")):
            raise Unsuitable
        return value
    if package not in {*_PACKAGES, builtins.__name__}:
        raise Unsuitable
    if package == "survlib":  # Its results are frozen.
        return value
    try:
        if hasattr(value, "__len__") and max(len(value), getattr(value, "size", 0)) > 100_000:
            raise Unsuitable
        return copy.deepcopy(value)
    except Exception:  # Not everything can be copied: a widget, for one.
        raise Unsuitable from None
