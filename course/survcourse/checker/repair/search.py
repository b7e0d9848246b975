"""Tries one edit after another, until the code is right on every case."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..calling import Outcome
from ..evidence import Evidence
from ..exercise import Mistake
from .catalogue import Catalogue
from .edits import Fix
from .kinds import SURE
from .program import Program
from .rivals import rivals
from .trials import OutOfSteps, Trials

STEPS = 800_000
STEPS_TO_LOCATE = 100_000  # when the cause is known, and only its line is wanted
_A_LISTED_EDIT, _FOR_RIVALS = 20, 150_000  # steps


@dataclass(frozen=True)
class Repair:
    """The slips in the code. If a ``mistake`` is given, it is what remains once they are mended.

    ``elsewhere`` has the other places where the same kind of edit mends a single slip.
    """

    fixes: tuple[Fix, ...]
    mistake: Mistake | None = None
    elsewhere: tuple[Fix, ...] = ()


@dataclass(frozen=True)
class Version:
    fix: Fix
    function: Callable[..., Any]
    outcome: Outcome  # on the first of the failing cases


class Search:
    """`single_edit` is quick, and `pairs.go_on` spends the steps that it leaves."""

    def __init__(self, evidence: Evidence, program: Program, steps: float) -> None:
        self.evidence, self.tree = evidence, program.tree
        self.trials = Trials(evidence.exercise, evidence.caller.function, program, steps)
        self.steps = steps
        self.order = list(evidence.order)  # Each case that rejects an edit moves up.
        self.first = self.order[0]
        self.catalogue = Catalogue(program, evidence.exercise, evidence.key[self.first][0])
        self.versions: list[Version] = []

    def single_edit(self) -> Repair | None:
        with suppress(OutOfSteps, RecursionError), self.trials.caller.guarded():
            original = self.trials.compile(self.tree)
            if original is None or not all(self._is_as_run(original, i) for i in self.order[:3]):
                return None  # The source is not that of the function which ran.
            fixes = self.catalogue.likely(self.tree)
            for version in self.versions_of(self.tree, fixes):
                if self.is_right(version):
                    fix = self.plainest(version.fix, fixes)
                    if (wider := fix[0].among_conditions(self.tree)) is not None:
                        return Repair(((wider,),))
                    return Repair((fix,), None, self._elsewhere(fix, fixes))
                self.versions.append(version)
        return None

    def plainest(self, found: Fix, fixes: list[Fix]) -> Fix:
        """The fix that was found, unless a rival shows that it works by accident."""
        stops = self.evidence.outcomes[self.first].kind == "error"
        self.trials.steps = max(self.trials.steps, _FOR_RIVALS)
        with suppress(OutOfSteps):
            for version in self.versions_of(self.tree, rivals(found, fixes, self.tree, stops)):
                if self.is_right(version):
                    return version.fix
        return found

    def _elsewhere(self, found: Fix, fixes: list[Fix]) -> tuple[Fix, ...]:
        """A value can be mended where it is made or where it is used, and either may be right."""
        edit, others = found[0], {}
        later: list[Fix] = [
            fix
            for fix in fixes
            if fix[0].kind is edit.kind and fix[0].line > edit.line and len(fix) == len(found) == 1
        ]
        with suppress(OutOfSteps):
            for version in self.versions_of(self.tree, later if edit.kind not in SURE else []):
                if version.fix[0].line not in others and self.is_right(version):
                    others[version.fix[0].line] = version.fix
        return tuple(others.values())[-2:]

    def call(self, function: Callable[..., Any], i: int) -> Outcome:
        return self.trials.call(function, *self.evidence.key[i])

    def _is_as_run(self, function: Callable[..., Any], i: int) -> bool:
        return self.call(function, i).matches(self.evidence.outcomes[i])

    def versions_of(self, tree: ast.Module, fixes: list[Fix]) -> Iterator[Version]:
        for fix, function in self.trials.compile_each(tree, fixes):
            self.trials.steps -= _A_LISTED_EDIT
            yield Version(fix, function, self.call(function, self.first))

    def is_right(self, version: Version) -> bool:
        def is_right_on(i: int) -> bool:
            outcome = version.outcome if i == self.first else self.call(version.function, i)
            return outcome.gives(self.evidence.key[i][1])

        return self.trials.holds(is_right_on, self.order)
