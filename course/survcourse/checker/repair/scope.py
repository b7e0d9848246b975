"""What a function has at hand for an edit to use: its variables, sizes and likely conditions."""

from __future__ import annotations

import ast
import builtins
from typing import Any

import numpy as np

from ..exercise import Case, FunctionExercise
from .program import Program
from .trials import called

_CODES = ("status", "cause")


class Scope:
    """Each piece is given as source text. ``case`` holds a value for each of the arguments."""

    def __init__(
        self, function: ast.FunctionDef, program: Program, exercise: FunctionExercise, case: Case
    ) -> None:
        self.nodes: list[Any] = list(ast.walk(function))
        self.program = program
        self.arguments = [argument.arg for argument in function.args.args]
        self.set_on: dict[str, int] = dict.fromkeys(self.arguments, 0)
        definitions = (*program.functions, *self.nodes)
        self.helpers = {each.name for each in definitions if isinstance(each, ast.FunctionDef)}
        self.others = self.helpers | set(dir(builtins)) | program.enclosed
        for node in self.nodes:
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id != "_":
                self.set_on[node.id] = min(node.lineno, self.set_on.get(node.id, node.lineno))
            elif isinstance(node, ast.arg):
                self.set_on.setdefault(node.arg, node.lineno)
            elif isinstance(node, ast.alias):
                self.others.add(node.asname or node.name.partition(".")[0])
        loops = [n.target for n in self.nodes if isinstance(n, ast.For | ast.comprehension)]
        self.row_values = {called(name) for target in loops for name in ast.walk(target)}
        self.counters = {
            called(getattr(n.target, "elts", [n.target])[0])
            for n in self.nodes
            if isinstance(n, ast.For | ast.comprehension)
            and called(getattr(n.iter, "func", None)) in ("range", "arange", "enumerate")
        }
        stepped = (n for n in self.nodes if isinstance(n, ast.AugAssign))
        self.indices = {called(n.target) for n in stepped if getattr(n.value, "value", None) == 1}
        self.indices &= {called(n.slice) for n in self.nodes if isinstance(n, ast.Subscript)}
        self.indices -= {""}
        self.masks = [
            called(node.targets[0])
            for node in self.nodes
            if isinstance(node, ast.Assign)
            and isinstance(node.targets[0], ast.Name)
            and _is_mask(node.value)
        ]
        self.running = running(function)
        is_answer = function.name == program.functions[0].name
        official = exercise.reference.__code__.co_varnames if is_answer else self.arguments
        self.meaning = dict(zip(self.arguments, official, strict=False))
        self.arrays = [a for a, name in self.meaning.items() if np.ndim(case.get(name, 0))]
        self.numbers = [a for a in self.arguments if a not in self.arrays]
        self.flags = [a for a in self.arrays if self.meaning[a] in exercise.flags]
        # The arrays of small whole numbers, such as 0 for censored, and a helper's arguments.
        self.codes = [a for a in self.arrays if self.meaning[a] in (*exercise.flags, *_CODES)]
        self.codes += [
            n.arg for n in self.nodes if type(n) is ast.arg and n.arg not in self.meaning
        ]
        self.level = next((a for a, name in self.meaning.items() if name == "level"), None)

    def is_value(self, name: str) -> bool:
        """Whether a name is a variable, as opposed to a module or a function."""
        if name in self.set_on:
            return True
        value = self.program.names.get(name)
        return name not in self.others and not callable(value) and not hasattr(value, "__spec__")

    def variables(self, at: Any) -> list[str]:
        return [name for name, line in self.set_on.items() if line <= at.end_lineno]

    def labels(self) -> list[str]:
        """The words that may name a column or a key."""
        words = [n.value for n in self.nodes if isinstance(n, ast.Constant)]
        words += [n.arg for n in self.nodes if isinstance(n, ast.keyword)]
        return [w for w in dict.fromkeys(words) if isinstance(w, str) and w.isidentifier()]

    def is_unread(self, name: str) -> bool:
        return not any(isinstance(node, ast.Name) and node.id == name for node in self.nodes)

    def calls(self, name: str) -> bool:
        return any(called(getattr(node, "func", None)) == name for node in self.nodes)

    def lists_groups(self, call: Any) -> bool:
        """Whether this is the `np.unique(g)` of `for k in np.unique(g)`, with `g == k` inside.

        A loop over every row would weight each group by its size, and so hide a missing weight.
        """
        if called(call.func) not in ("unique", "set") or not call.args:
            return False
        grouped = {called(node) for node in ast.walk(call.args[0])} & {*self.arrays} - {*self.flags}
        return any(
            type(node.ops[0]) is ast.Eq and sides & grouped and sides & self.row_values
            for node in self.nodes
            if isinstance(node, ast.Compare)
            for sides in [{called(node.left), called(node.comparators[0])}]
        )

    def partners(self, name: str) -> list[str]:
        """The arrays that came with this one, as arguments or from one call."""
        unpacked = [
            [called(item) for item in node.elts]
            for node in self.nodes
            if isinstance(node, ast.Tuple) and isinstance(node.ctx, ast.Store)
        ]
        group = next((names for names in (*unpacked, self.arrays) if name in names), [])
        return [other for other in group if other not in (name, "", "_")]

    def sizes(self) -> list[str]:
        return [f"len({name})" for name in self.arrays[:1]] + [
            f"_np.sum({name})" for name in self.flags
        ]

    def quantities(self, at: Any) -> list[str]:
        """The variables and, inside a loop, each array's entry for the current row."""
        subscripts = [
            node
            for node in self.nodes
            if isinstance(node, ast.Subscript) and isinstance(node.value, ast.Name)
        ]
        indices = [s.slice.id for s in subscripts if isinstance(s.slice, ast.Name)]
        indices.sort(key=lambda index: index not in self.counters)
        arrays = [*self.arrays, *(called(s.value) for s in subscripts)]
        known = self.variables(at)
        entries = [
            f"{array}[{index}]"
            for index in dict.fromkeys(indices)
            for array in dict.fromkeys(arrays)
            if index in known and array in known and array != index
        ]
        return [*known, *entries[:12]]

    def conditions(self, at: Any) -> list[str]:
        """Tests of a 0 or 1, and comparisons with the arguments that are single numbers."""
        quantities = [q for q in self.quantities(at) if q not in self.numbers]
        limits = [name for name in self.numbers if name != self.level]
        return [
            *(mask for mask in self.masks if mask in quantities),
            *(
                f"{quantity} == {code}"
                for quantity in quantities
                if quantity.partition("[")[0] in (*self.codes, *self.row_values)
                for code in (1, 0)
            ),
            *(
                f"{quantity} {sign} {limit}"
                for quantity in quantities
                if quantity.partition("[")[0] not in (*self.flags, *self.masks)
                for limit in limits
                for sign in ("<=", ">", ">=", "<")
            ),
        ]


def running(code: Any) -> set[str]:
    """The variables that are built up in place."""
    targets = (target for node in ast.walk(code) for target in _changed_in_place(node))
    return {called(getattr(target, "value", target)) for target in targets}


def _changed_in_place(node: Any) -> list[Any]:
    if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
        return [node]
    if isinstance(node, ast.Assign) and isinstance(node.value, ast.BinOp):
        return [target for target in node.targets if called(target) == called(node.value.left)]
    return [node.target] if isinstance(node, ast.AugAssign) else []


def _is_mask(node: Any) -> bool:
    joins = type(getattr(node, "op", None)) in (ast.BitAnd, ast.BitOr, ast.Invert)
    return joins or isinstance(node, ast.Compare)
