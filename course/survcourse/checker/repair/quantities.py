"""Finds the quantity that is wrong, by putting the right working's values in its place.

This needs no edit that would mend the code. It shows that all that follows the piece is right.
"""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any

import numpy as np

from ..calling import Outcome
from ..evidence import Evidence
from ..exercise import Case
from ..results import close
from .edits import Edit
from .guards import LONGEST
from .program import Program
from .scope import running
from .sources import sources
from .trials import OutOfSteps, Trials, called
from .watching import pieces, watched

STEPS = 200_000
_FEW_LINES, _CASES_TO_COMPARE = 3, 40
_KEYS = ("event time", "event at", "time")  # the columns that say which time a row is for
_AS_SHOWN = "as shown"
_SAME = np.nan  # An entry that the working does not have is left as the student's.


@dataclass(frozen=True)
class WrongQuantity:
    """The piece that ``edit`` marks should be the working's ``name``, and is not.

    ``sources`` are the lines from which it is made, apart from those that are seen to be right.
    """

    edit: Edit
    name: str
    sources: list[int]

    def may_be_mended_by(self, edit: Edit) -> bool:
        lines = range(self.edit.focus.lineno, self.edit.focus.end_lineno + 1)
        return edit.function == self.edit.function and edit.line[1] in (*lines, *self.sources)


def wrong_quantity(evidence: Evidence, program: Program) -> WrongQuantity | None:
    if evidence.exercise.working is None:
        return None
    with suppress(OutOfSteps, RecursionError):
        return _Substitution(evidence, program).search()
    return None


class _Substitution:
    """The program is compiled once, with each piece passed through `_through`."""

    def __init__(self, evidence: Evidence, program: Program) -> None:
        self.evidence, self.program = evidence, program
        self.trials = Trials(evidence.exercise, evidence.caller.function, program, STEPS)
        self.pieces = pieces(program.tree)
        # Only these may change their length. Elsewhere that would stand in for a missing filter.
        self.whole_arrays = {key for key, (_, at) in self.pieces.items() if type(at) is ast.Assign}
        self.running = running(program.tree)
        self.function = watched(self.trials, program.tree, self.pieces, self._through)
        self.seen: dict[int, list[Any]] | None = None
        self.target, self.supply, self.turns = 0, np.zeros(0), count()
        self.working = cache(self._working)

    def search(self) -> WrongQuantity | None:
        evidence = self.evidence
        order = sorted(evidence.order[:6], key=self._poverty) + evidence.order[6:]
        if self.function is None or evidence.outcomes[first := order[0]].kind != "value":
            return None
        with self.trials.caller.guarded():
            if not self._call(first).matches(evidence.outcomes[first]):
                return None  # The source is not that of the function which ran.
            seen = self._values(first)
            for piece in sorted(filter(self._is_a_quantity, seen), key=self._place):
                rejected = set()  # On one case, two layouts are often the same.
                for label in self._candidates(piece, seen[piece], first):
                    test, numbers = self._test(piece, label), self.working(first)[label].tobytes()
                    if numbers in rejected or not test(first):
                        rejected.add(numbers)
                    elif self.trials.holds(test, order):
                        is_other = self._seems_meant_as_another(piece, label[0])
                        return None if is_other else self._traced(self.pieces[piece][0], label[0])
        return None

    def _call(self, i: int) -> Outcome:
        return self.trials.call(self.function, *self.evidence.key[i])

    def _poverty(self, i: int) -> tuple[bool, int]:
        """A case is the more telling, the more different numbers its working has."""
        numbers = {x for values in self.working(i).values() for x in values.ravel().tolist()}
        return self.evidence.passed[i], -len({x for x in numbers if x == x})

    def _is_a_quantity(self, piece: int) -> bool:
        """An argument is right as it is, and the `d` and the `j` of `d[j]` are only parts."""
        edit, parent = self.pieces[piece]
        given = [argument.arg for argument in self.program.functions[0].args.args]
        is_name = isinstance(edit.focus, ast.Name)
        if isinstance(parent, ast.Assign) and self.running & {*map(called, parent.targets)}:
            return False  # This is only where a value starts from.
        if isinstance(parent, ast.Assign) and _is_reworked(parent, self.program.tree):
            return False  # The right values could make the later step idle, and its slip too.
        return not (is_name and (isinstance(parent, ast.Subscript) or edit.focus.id in given))

    def _place(self, piece: int) -> tuple[int, int]:
        """A piece comes before those that hold it, and those that follow it."""
        node = self.pieces[piece][0].focus
        return node.end_lineno, sum(1 for _ in ast.walk(node))

    def _through(self, piece: int, value: Any) -> Any:
        if self.seen is not None:
            self.seen[piece].append(_numbers(value))
        if piece != self.target or (own := _numbers(value)) is None:
            return value
        right = self.supply
        if right.ndim > own.ndim:  # One row at a time, in a loop.
            turn = next(self.turns)
            right = right[turn] if turn < len(right) else own
        if right.shape == own.shape:
            right = np.where(np.isnan(right), own, right)
        elif not (right.ndim == own.ndim == 1 and piece in self.whole_arrays):
            return value
        if hasattr(value, "iloc") and own.shape == (len(right),):
            return type(value)(right, index=value.index)
        return list(right) if isinstance(value, list) else right.copy()[()]

    def _values(self, i: int) -> dict[int, Any]:
        """What each piece comes to on a case: one array, with a row for each pass of a loop."""
        self.seen, self.target = defaultdict(list), 0
        self._call(i)
        seen, self.seen = self.seen, None
        return {
            piece: np.array(values)
            for piece, values in seen.items()
            if len({getattr(value, "shape", None) for value in values}) == 1
            if values[0] is not None
        }

    def _working(self, i: int) -> dict[tuple[str, str], Any]:
        case, exercise = self.evidence.key[i][0], self.evidence.exercise
        assert exercise.working
        arguments = {name: case[name] for name in self.evidence.caller.parameters if name in case}
        with suppress(Exception):  # An instructor's working may not cover every case.
            return dict(_layouts(exercise.working(**arguments), case))
        return {}

    def _candidates(self, piece: int, values: Any, i: int) -> list[tuple[str, str]]:
        """The quantities of this shape, apart from the answer, which would always do."""
        answer, outcome = self.evidence.key[i][1], self.evidence.outcomes[i]
        working = self.working(i)
        if values.size > 2 and any(_agree(values, right) for right in working.values()):
            return []  # It is some other quantity, and right.
        wrong = [b for a, b in zip(outcome.result, answer, strict=True) if not close((a,), (b,))]
        may_grow = piece in self.whole_arrays and values.shape[:-1] == (1,)
        return [
            label
            for label, right in working.items()
            if _fits(values, right) or (may_grow and (right.ndim, label[1]) == (1, _AS_SHOWN))
            if len(wrong) > 1 or not _agree(wrong[0][None], right)
        ]

    def _test(self, piece: int, label: tuple[str, str]) -> Any:
        def is_right_on(i: int) -> bool:
            self.target = piece if label in self.working(i) else 0
            self.supply, self.turns = self.working(i).get(label, self.supply), count()
            return self._call(i).gives(self.evidence.key[i][1])

        return is_right_on

    def _seems_meant_as_another(self, piece: int, name: str) -> bool:
        """Whether a piece equals some other quantity on some case, and not the one named.

        The right values would then be making up for a step that is missing after it.
        """
        self.trials.steps = STEPS / 2
        for i in range(min(len(self.evidence.key), _CASES_TO_COMPARE)):
            if self.trials.steps < STEPS / 4:
                break
            values, working = self._values(i).get(piece), self.working(i)
            named = [right for label, right in working.items() if label[0] == name]
            if _is_reversed(values, named):
                return True  # The student's order may be as good, and be misread later.
            equal = {label[0] for label, right in working.items() if _agree(values, right)}
            if (
                equal
                and name not in equal
                and (np.round(720 * np.asarray(values), 6) % 1 > 0).any()
            ):
                return True  # Simple fractions do not count, since they are often equal by chance.
        return False

    def _traced(self, edit: Edit, name: str) -> WrongQuantity | None:
        cases = [(self._values(i), self.working(i)) for i in self.evidence.spread(3)]

        def is_right(node: Any) -> bool:
            return any(
                all(_agree(seen.get(id(node)), working.get(label)) for seen, working in cases)
                for label in cases[0][1]
            )

        lines = sources(self.program, edit, is_right)
        # To say that the slip is somewhere in most of the function would be no help.
        length = sum(isinstance(node, ast.stmt) for node in ast.walk(self.program.tree))
        if lines is None or len(lines) > max(_FEW_LINES, length // 2):
            return None
        return WrongQuantity(edit, name, lines)


def _is_reworked(statement: ast.Assign, tree: ast.Module) -> bool:
    """Whether a later statement sets entries of the same array from its own."""
    target = statement.targets[0]
    name = called(target.value) if isinstance(target, ast.Subscript) else ""
    is_column = isinstance(getattr(getattr(target, "slice", None), "value", None), str)
    return bool(name and not is_column) and any(
        called(getattr(each.targets[0], "value", None)) == name
        and name in map(called, ast.walk(each.value))
        for each in ast.walk(tree)
        if isinstance(each, ast.Assign) and each.lineno > statement.lineno
    )


def _is_reversed(values: Any, layouts: list[Any]) -> bool:
    whole = [right for right in layouts if right.ndim == 1 and not np.isnan(right).any()]
    backwards = any(_agree(values, right[::-1]) for right in whole)
    return backwards and not any(_agree(values, right) for right in layouts)


def _numbers(value: Any) -> Any:
    """A copy as floats, or None if the value is not a number or a short array of them."""
    if isinstance(value, int | float | list | np.number | np.ndarray) or hasattr(value, "iloc"):
        with suppress(ValueError, TypeError):
            if (array := np.array(value)).dtype.kind in "iuf" and array.size <= LONGEST:
                return array.astype(float)
    return None


def _layouts(working: Any, case: Case) -> Iterator[tuple[tuple[str, str], Any]]:
    """Each quantity as it is shown, and each column again in the other orders that code uses."""
    columns = {name: x for name, value in working.items() if (x := _numbers(value)) is not None}
    yield from (((name, _AS_SHOWN), column) for name, column in columns.items())
    key = next((columns[name] for name in _KEYS if name in columns), None)
    if key is None or key.ndim != 1 or "time" not in case:
        return
    time, row_of = case["time"], {each: row for row, each in enumerate(key.tolist())}
    events = time[case.get("event", case.get("cause", time * 0 + 1)) > 0]
    orders = {"subjects": time, "events": events, "times": np.unique(time)}
    for order, times in (orders | {"event times": np.unique(events)}).items():
        rows = np.array([row_of.get(each, -1) for each in times.tolist()], dtype=int)
        if np.array_equal(np.sort(times), np.sort(key)):  # Tied times have a row each.
            rows[np.argsort(times, kind="stable")] = np.argsort(key, kind="stable")
        for name, column in columns.items():
            if column.shape == key.shape:
                yield (name, order), np.append(column, _SAME)[rows]


def _fits(values: Any, right: Any) -> bool:
    """``values`` has a row for each use of the piece. A loop may skip its last row."""
    in_turn = values.ndim == right.ndim and abs(len(values) - len(right)) <= 1
    return in_turn or values.shape == (1, *right.shape)


def _agree(values: Any, right: Any) -> bool:
    if values is None or right is None or values.shape not in (right.shape, (1, *right.shape)):
        return False
    known = ~np.isnan(right)
    return close((values.reshape(right.shape)[known],), (right[known],))
