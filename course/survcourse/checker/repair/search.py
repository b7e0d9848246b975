"""Tries one edit after another, until the code is right on every case."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..calling import Outcome
from ..evidence import Evidence
from .catalogue import Catalogue
from .edits import Fix, cancels
from .program import Program
from .trials import OutOfSteps, Trials

STEPS = 700_000
STEPS_TO_LOCATE = 100_000  # when the cause is known, and only its line is wanted
_A_LISTED_EDIT = 20  # steps
_LEEWAY = 8  # A version may take so many times the steps of the code as it was written.


@dataclass(frozen=True)
class Version:
    tree: ast.Module  # before the fix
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
        stops = any(outcome.kind == "error" for outcome in evidence.outcomes)
        self.catalogue = Catalogue(program, evidence.exercise, evidence.key[self.first][0], stops)
        self.likely: list[Fix] = []
        self.versions: list[Version] = []  # those of `likely` that were tried, and are wrong

    def single_edit(self) -> Fix | None:
        """The likeliest fix that makes every case right."""
        with suppress(OutOfSteps, RecursionError), self.trials.caller.guarded():
            original = self.trials.compile(self.tree)
            if original is None or not all(self._is_as_run(original, i) for i in self.order[:3]):
                return None  # The source is not that of the function which ran.
            self.likely = self.catalogue.likely(self.tree)
            for version in self.versions_of(self.tree, self.likely):
                if self.is_right(version):
                    return version.fix
                self.versions.append(version)
        return None

    def call(self, function: Callable[..., Any], i: int, *, brief: bool = False) -> Outcome:
        return self.trials.call(function, *self.evidence.key[i], brief=brief)

    def _is_as_run(self, function: Callable[..., Any], i: int) -> bool:
        before, outcome = self.trials.steps, self.call(function, i)
        if i == self.first:
            self.trials.brief = _LEEWAY * (before - self.trials.steps)
        return outcome.matches(self.evidence.outcomes[i])

    def versions_of(self, tree: ast.Module, fixes: list[Fix]) -> Iterator[Version]:
        for fix, function in self.trials.compile_each(tree, fixes):
            self.trials.steps -= _A_LISTED_EDIT
            yield Version(tree, fix, function, self.call(function, self.first, brief=True))

    def is_right(self, version: Version) -> bool:
        def is_right_on(i: int) -> bool:
            outcome = version.outcome if i == self.first else self.call(version.function, i)
            return outcome.gives(self.evidence.key[i][1])

        return self.trials.holds(is_right_on, self.order) and not cancels(version.tree, version.fix)
