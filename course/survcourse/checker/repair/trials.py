"""Runs changed copies of a student's code, harmlessly and within a fixed number of steps.

Work is counted from the code itself and never from a clock, so a verdict is the same on any
machine. A step is meant to be about a microsecond.
"""

from __future__ import annotations

import ast
import builtins
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

import survlib

from ..calling import Caller, Outcome
from ..exercise import Case, FunctionExercise
from ..results import Result
from ..shrinking import size
from .edits import Edit, Fix, Path, apply, changed, place_of
from .guards import BUILDERS, LONGEST, TooMuch, build, item, power, small, times
from .program import Program

_A_CALL, _A_COMPILED_NODE, _AN_ALTERNATIVE = 50, 2.5, 50
# Many edits make a loop endless, so a first trial is cut off soon, by the size of its case.
_A_PAIR_OF_VALUES, _LEAST_IN_A_CALL, _MOST_IN_A_CALL = 25, 8000, 100_000
# Once a version is right on so many cases, the rest are paid for from steps that are kept apart.
_CHARGED_CASES, _FOR_PROOFS = 16, 1_300_000
_SLOW_CALLS = {
    **dict.fromkeys(("kaplan_meier", "nelson_aalen", "empirical_survival", "risk_table"), 80),
    **dict.fromkeys(("ppf", "isf", "pmf", "logpmf", "cdf", "sf", "pdf", "interval"), 90),
    **dict.fromkeys(("logpdf", "logcdf", "logsf"), 90),
    **dict.fromkeys(("sem", "describe", "zscore", "binomtest", "proportion_ci", "bootstrap"), 400),
    **dict.fromkeys(
        ("fit_exponential", "binomial_interval", "quantile", "percentile", "median"), 60
    ),
    **dict.fromkeys(("survival", "variance", "cumulative_hazard", "number_at_risk"), 30),
    **dict.fromkeys(("restricted_mean", "isclose", "allclose", "isin", "average"), 40),
    **dict.fromkeys(("incidence", "logsumexp", "softmax"), 80),
    **dict.fromkeys(("cumulative_incidence", "log_rank", "partial_likelihood"), 250),
    **dict.fromkeys(("var", "std", "cov"), 20),
    **dict.fromkeys(("unique", "clip", "diff", "mean", "append", "z_value"), 10),
    **dict.fromkeys(("sum", "prod", "cumsum", "cumprod"), 6),
    **dict.fromkeys(("query", "groupby", "apply", "iterrows", "merge", "agg", "sort_values"), 80),
    **dict.fromkeys(("DataFrame", "Series", "value_counts"), 15),
    **dict.fromkeys(("table", "ecdf", "quad", "brentq"), 500),
    **dict.fromkeys(("norm", "binom", "beta", "chi2", "expon", "weibull_min", "poisson"), 700),
    **dict.fromkeys(("restricted_mean_difference", "life_table", "survival_interval"), 80),
    **dict.fromkeys(("critical_value", "band", "turnbull", "self_consistent", "minimize"), 3000),
    **dict.fromkeys(("fit_cox", "fit_weibull", "fit_weibull_regression"), 1500),
}
_LEAVES = (ast.Name, ast.Constant)
_WITH_PANDAS = 48  # times as slow


class OutOfSteps(Exception):
    """The search has used all its steps."""


class _Quiet(Caller):
    def _describe(self, error: BaseException) -> str:
        return ""

    def _show(self, returned: Any) -> str:
        return ""


class Trials:
    """Compiles and calls versions of one program, until ``steps`` runs out."""

    def __init__(
        self, exercise: FunctionExercise, answer: Any, program: Program, steps: float
    ) -> None:
        self.steps, self.floor, self.program = steps, 0.0, program
        self.for_proofs, self.brief, self.most = float(_FOR_PROOFS), 0.0, _MOST_IN_A_CALL
        self.caller = _Quiet(exercise, answer)
        self.weight = _WITH_PANDAS if "pandas" in program.packages else 1
        self.size = sum(1 for _ in ast.walk(program.tree))
        self.guarded: dict[tuple[int, bool], tuple[Any, Any, float]] = {}
        silent = dict.fromkeys(("print", "display"), lambda *args, **kwargs: None)
        guards: dict[str, Any] = {
            "_tick": self._tick,
            "_small": small,
            "_build": build,
            "_item": item,
        }
        guards |= {"_times": times, "_power": power, "_np": np, "_z": survlib.z_value}
        self.names = {"__builtins__": builtins, **program.names, **silent, **guards}

    def compile(self, tree: ast.Module) -> Any:
        """The answer that a tree defines, or None if it is not Python."""
        self._spend(self.size * _A_COMPILED_NODE)
        try:
            exec(compile(self._guard(tree, False)[0], "<trial>", "exec"), names := dict(self.names))
        except Exception:  # As when a `break` is moved out of its loop.
            return None
        return names[self.program.functions[0].name]

    def compile_each(self, tree: ast.Module, fixes: list[Fix]) -> Iterator[tuple[Fix, Any]]:
        """Each fix with its function. Compiling is the main cost, so all the edits of one
        expression go into one function, with a switch that picks among them.
        """
        rivals: dict[Path, list[Edit]] = defaultdict(list)
        positions = []
        for fix in fixes:
            is_plain = isinstance(fix[0].new, ast.expr) and not isinstance(fix[0].new, ast.Tuple)
            group = rivals[fix[0].path] if is_plain and len(fix) == 1 else None
            positions.append(None if group is None else len(group))
            if group is not None:
                group.append(fix[0])

        @cache
        def switched(path: Path) -> Any:
            self._spend(len(rivals[path]) * _AN_ALTERNATIVE)
            switch = _switch([edit.new for edit in rivals[path]], 0, rivals[path][0].focus)
            return self.compile(apply(tree, replace(rivals[path][0], new=switch)))

        for fix, position in zip(fixes, positions, strict=True):
            if position is not None and (function := switched(fix[0].path)):
                yield fix, partial(_with_switch, function, position)
            elif function := self.compile(apply(tree, *fix)):
                yield fix, function

    def call(self, function: Any, case: Case, like: Result, *, brief: bool = False) -> Outcome:
        self._spend(_A_CALL)
        enough = max(_LEAST_IN_A_CALL + _A_PAIR_OF_VALUES * size(case) ** 2, self.brief)
        most = min(enough, self.most) if brief else self.most
        self.caller.function, self.floor = function, self.steps - most * self.weight
        return self.caller(case, like)

    def holds(self, test: Callable[[int], bool], cases: list[int]) -> bool:
        """Whether a test passes on each case. One that fails it moves up to second place."""
        kept = None
        try:
            for place, i in enumerate(cases):
                if place == _CHARGED_CASES:
                    kept, self.steps, self.most = self.steps, self.for_proofs, _FOR_PROOFS
                if not test(i):
                    cases.insert(min(place, 1), cases.pop(place))
                    return False
            return True
        finally:
            if kept is not None:
                self.for_proofs, self.steps, self.most = self.steps, kept, _MOST_IN_A_CALL

    def _spend(self, steps: float) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfSteps

    def _tick(self, steps: float) -> bool:
        self.steps -= steps
        if self.steps < self.floor or self.steps < 0:
            raise TooMuch
        return True

    def _guard(self, node: Any, in_loop: bool) -> tuple[Any, float]:
        """A copy with its guards, and the steps that it takes apart from its loops' bodies.

        Versions share most of their nodes, so each node is done only once.
        """
        if known := self.guarded.get((id(node), in_loop)):
            return known[1:]
        if type(node) is list:
            items, steps = [], 0.0
            for each in node:
                new, more = self._guard(each, in_loop)
                items += new if type(new) is list else [new]
                steps += more
            return items, steps
        if not isinstance(node, ast.AST) or type(node) in _LEAVES or not node._fields:
            return node, 0
        self.guarded[id(node), in_loop] = known = (node, *self._guard_anew(node, in_loop))
        return known[1:]

    def _guard_anew(self, node: Any, in_loop: bool) -> tuple[Any, float]:
        new, steps = changed(node), _own_steps(node) * self.weight
        is_loop = isinstance(node, ast.For | ast.While)
        if type(node) is ast.IfExp:
            (new.test, test), (new.body, body), (new.orelse, other) = (
                self._guard(part, in_loop) for part in (node.test, node.body, node.orelse)
            )
            return new, test + (body + other) / 2
        for name in node._fields:
            vars(new)[name], more = self._guard(getattr(node, name, None), in_loop or is_loop)
            steps += more

        def call(name: str, *args: Any) -> Any:
            place = place_of(node)
            values: Any = [a if isinstance(a, ast.AST) else ast.Constant(a, **place) for a in args]
            return ast.Call(ast.Name(name, ast.Load(), **place), values, [], **place)

        def at(made: Any) -> Any:
            return ast.copy_location(made, node)

        match new:
            case ast.For() | ast.While() | ast.FunctionDef():
                if is_loop:
                    steps = self._guard(node.body, True)[1] + 3
                new.body = [at(ast.Expr(call("_tick", steps))), *new.body]
                steps = self._guard(getattr(node, "iter", None), True)[1]
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                new.generators = [changed(each) for each in new.generators]
                for each in new.generators:
                    each.ifs = [call("_tick", steps), *each.ifs]
            case ast.Lambda():
                new.body = at(ast.BoolOp(ast.And(), [call("_tick", steps + 1), new.body]))
            case ast.BinOp(op=ast.Mult() | ast.Pow() as op):
                new = call("_times" if isinstance(op, ast.Mult) else "_power", new.left, new.right)
            case ast.AugAssign(target=ast.Name(id=name), op=op):
                current = at(ast.Name(name, ast.Load()))
                if isinstance(op, ast.Mult | ast.Pow):
                    guard = "_times" if isinstance(op, ast.Mult) else "_power"
                    new.value = call(guard, current, new.value, True)
                new = [new, at(ast.Expr(call("_small", current)))] if in_loop else new
            case ast.Assign(targets=[ast.Subscript(value=ast.Name() as owner)]):
                new.value = call("_item", new.value, owner)
            case ast.Assign() | ast.AugAssign() if in_loop:
                new.value = call("_small", new.value)
            case ast.Subscript(slice=ast.Tuple(elts=axes), ctx=ast.Load()) if any(
                getattr(axis, "value", 0) is None or called(axis) == "newaxis" for axis in axes
            ):
                new.value = call("_small", new.value, LONGEST)
            case ast.Call() if called(new.func) in BUILDERS:
                new.func = call("_build", called(new.func), new.func)
            case ast.Call(func=ast.Attribute(ast.Name() as owner, "append" | "extend" | "insert")):
                if owner.id not in ("np", "numpy", "_np"):
                    new.args = [call("_item", value, owner) for value in new.args]
        return new, steps


def _switch(choices: list[Any], first: int, at: Any) -> Any:
    if len(choices) == 1:
        return choices[0]
    half = len(choices) // 2
    early, late = _switch(choices[:half], first, at), _switch(choices[half:], first + half, at)
    return ast.IfExp(_is_before(first + half), early, late, **place_of(at))


@cache
def _is_before(position: int) -> Any:
    return ast.parse(f"_choice < {position}", mode="eval").body


def _with_switch(function: Any, position: int, /, *args: Any, **options: Any) -> Any:
    function.__globals__["_choice"] = position
    return function(*args, **options)


def called(function: Any) -> str:
    """The last word of `np.sum`, `x.sum` or `sum`."""
    return getattr(function, "attr", getattr(function, "id", ""))


def _own_steps(node: ast.AST) -> float:
    if isinstance(node, ast.Call):
        is_scipys = called(getattr(node.func, "value", None)) == "stats"
        return _SLOW_CALLS.get(called(node.func), 400 if is_scipys else 4)
    return 1 if isinstance(node, ast.BinOp | ast.Compare | ast.Subscript | ast.AugAssign) else 0
