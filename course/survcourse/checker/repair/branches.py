"""Finds a branch that an edit steps round. It may work only because the slip is in there."""

from __future__ import annotations

import ast
from contextlib import suppress
from typing import Any

from .edits import Fix, apply
from .search import Search
from .trials import OutOfSteps
from .watching import watched

_STEPS = 60_000  # for each of the two versions


def idle_branch(search: Search, fix: Fix) -> int | None:
    """The first line of a branch that runs on the failing cases, but not once a fix is made."""
    edited = apply(search.tree, *fix)
    kept = set(map(id, ast.walk(edited)))
    choices = {
        id(node.test): node
        for node in ast.walk(search.tree.body[fix[0].function])
        if isinstance(node, ast.If) and id(node) in kept
    }
    if not choices:
        return None
    failing = [i for i in search.order if not search.evidence.passed[i]]
    after, failing = _taken(search, edited, choices, failing)
    before, _ = _taken(search, search.tree, choices, failing)
    for key, is_true in sorted(before - after, key=lambda way: choices[way[0]].lineno):
        if branch := choices[key].body if is_true else choices[key].orelse:
            return branch[0].lineno
    return None


def _taken(
    search: Search, tree: ast.Module, tests: dict[int, Any], cases: list[int]
) -> tuple[set[tuple[int, bool]], list[int]]:
    """Each test with each way that it went, and the cases for which there were steps enough."""
    ways: set[tuple[int, bool]] = set()

    def through(key: int, value: Any) -> Any:
        ways.add((key, bool(value)))
        return value

    search.trials.steps, done = _STEPS, []
    with suppress(OutOfSteps, RecursionError):
        function = watched(search.trials, tree, tests, through)
        for i in cases:
            search.call(function, i)
            if search.trials.steps > 0:
                done.append(i)
    return ways, done
