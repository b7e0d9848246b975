"""Reduces a failing case to a small one that fails in the same way."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from .exercise import Case, FunctionExercise, as_arrays

MOST_TRIES = 150


def size(case: Case) -> int:
    """The number of values. An empty array explains little, so it counts as several."""
    return sum(getattr(value, "size", 1) or 4 for value in case.values())


def shrink(exercise: FunctionExercise, case: Case, still_fails: Callable[[Case], bool]) -> Case:
    """Keep taking the first simpler case that is valid and still fails."""
    tries = 0
    while True:
        for simpler in _simpler(exercise, case):
            tries += 1
            if tries > MOST_TRIES:
                return case
            simpler = as_arrays(exercise.mend(simpler))
            changed = any(not np.array_equal(simpler[name], case[name]) for name in case)
            if changed and exercise.valid(simpler) and still_fails(simpler):
                case = simpler
                break
        else:
            return case


def _simpler(exercise: FunctionExercise, case: Case) -> Iterator[Case]:
    """Fewer rows first, then sorted rows, then small whole numbers for times."""
    groups = [names for group in exercise.rows if (names := [n for n in group if n in case])]
    for names in groups:
        rows = np.arange(len(case[names[0]]))
        chunk = len(rows) // 2
        while chunk:
            for start in range(0, len(rows), chunk):
                kept = np.delete(rows, slice(start, start + chunk))
                yield case | {name: case[name][kept] for name in names}
            chunk //= 2
    for names in groups:
        if names[0] in exercise.times:
            order = np.argsort(case[names[0]], kind="stable")
            yield case | {name: case[name][order] for name in names}
    if names := [name for name in exercise.times if name in case]:
        values = np.unique(np.concatenate([[0], *(np.ravel(case[name]) for name in names)]))
        if np.isfinite(values).all():
            yield case | {name: np.searchsorted(values, case[name]) for name in names}
