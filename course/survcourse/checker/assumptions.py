"""Finds what a function takes for granted, by giving it data of which that is true."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .calling import Caller
from .evidence import Evidence
from .exercise import Case, FunctionExercise, Mistake, as_arrays

_ENOUGH = 12  # cases
_GAPS = (1, 2, 1, 3, 1, 1, 5)  # Uneven, so that leaving a width out does not pass.
_BY_ORDER = Mistake(
    None,
    "relies on the order of the rows",
    "It is right once the rows are sorted by time, but they arrive in no order.",
)
_BY_TIES = Mistake(
    None,
    "relies on the order of the rows, tied ones too",
    "It is right once the rows are sorted by time with the events first at a tie, but they arrive "
    "in no order.",
)
_BY_PLACE = Mistake(
    None,
    "treats subjects with the same time differently, by which of their rows comes first",
    "It is right when no times are tied. Look for a running total or a position in the sorted "
    "rows, which splits a tie's risk set (see section 2.4), or for an entry that is stored by "
    "time and then overwritten.",
)
_BY_UNITS = Mistake(
    None,
    "relies on the times being whole numbers",
    "It is right once they are, but they may be any numbers, however close together. Look for a "
    "grid of whole times, a rounded time, or a fixed amount added to a time or taken from it.",
)


def _beside_time(exercise: FunctionExercise) -> Sequence[str]:
    """`time`, and the arguments that share its rows."""
    return next((names for names in exercise.rows if "time" in names), ())


def needs_sorted_rows(evidence: Evidence) -> Mistake | None:
    rows = _beside_time(evidence.exercise)

    def in_order(way: int, case: Case) -> Case:
        order = np.lexsort((way * case.get("event", 0 * case["time"]), case["time"]))
        return case | {name: case[name][order] for name in rows if name in case}

    if rows and "time" in evidence.key[0][0] and _is_right_on(evidence, partial(in_order, -1)):
        return _BY_ORDER if _is_right_on(evidence, partial(in_order, 1)) else _BY_TIES
    return None


def needs_special_values(evidence: Evidence) -> Mistake | None:
    """Whether it is right on whole times, on numbered strata, on 0s and 1s, or with no ties."""
    trials = _special_values(evidence)
    found = (mistake for change, mistake in trials if _is_right_on(evidence, change))
    return next(found, None) or _splits_ties(evidence)


def _splits_ties(evidence: Evidence) -> Mistake | None:
    """Whether every failure has tied times, and a result changes when the rows are reversed."""
    rows = _beside_time(evidence.exercise)
    failures = list(evidence.failures())
    times = [case.get("time", ()) for case, _, _ in failures]
    if not rows or any(len(np.unique(time)) == len(time) for time in times):
        return None
    reference = Caller(evidence.exercise, evidence.exercise.reference)
    for case, right, outcome in failures[:_ENOUGH]:
        turned = case | {name: case[name][::-1] for name in rows if name in case}
        again = evidence.caller(turned, right)
        differs = outcome.is_informative and again.is_informative and not again.matches(outcome)
        if differs and reference(turned).gives(right):
            return _BY_PLACE
    return None


def _special_values(evidence: Evidence) -> Iterator[tuple[Callable[[Case], Case], Mistake]]:
    def recoded(name: str, code: Callable[[Any], Any]) -> Callable[[Case], Case]:
        return lambda case: case | {name: code(np.unique(case[name], return_inverse=True)[1])}

    given = set.intersection(*(set(case) for case, _ in evidence.key))
    arrays = {name for name in given if np.ndim(evidence.key[0][0][name])}
    names = [name for name in evidence.exercise.times if name in given]
    # Where other arguments follow from the times, renumbering would change those too.
    if arrays & set(names) and evidence.exercise.mend is FunctionExercise.mend:
        yield lambda case: _in_whole_numbers(case, names), _BY_UNITS
    for first in (0, 1) if "stratum" in arrays else ():
        does = f"takes the strata to be numbered {first}, {first + 1}, {first + 2} and so on"
        why = "It is right once they are, but the labels may be any numbers. Find them in the data."
        yield recoded("stratum", np.int64(first).__add__), Mistake(None, does, why)
    for name in sorted(arrays & {"x", "group"} - set(evidence.exercise.flags)):
        why = (
            "It is right when there are no others. Look for a step that holds only then, such as "
            "m(1 - m) for a variance, a value in place of its square, or a count in place of a sum."
        )
        does = f"takes `{name}` to hold only 0s and 1s"
        yield recoded(name, lambda rank: rank % 2), Mistake(None, does, why)


def _in_whole_numbers(case: Case, names: list[str]) -> Case:
    values = np.unique(np.concatenate([[0], *(np.ravel(case[name]) for name in names)]))
    whole = np.append(0, np.resize(_GAPS, len(values) - 1).cumsum())
    whole = whole - whole[values == 0]
    whole = whole if np.isfinite(values).all() else np.where(np.isfinite(values), whole, values)
    return case | {name: whole[np.searchsorted(values, case[name])] for name in names}


def _is_right_on(evidence: Evidence, change: Callable[[Case], Case]) -> bool:
    """Whether the function is right on every case that is still valid after a change."""
    exercise, tried = evidence.exercise, 0
    reference = Caller(exercise, exercise.reference)
    for i in evidence.order:
        case = as_arrays(change(evidence.key[i][0]))
        if exercise.valid(case) and (right := reference(case)).kind == "value":
            if not evidence.caller(case, right.result).gives(right.result):
                return False
            tried += not evidence.passed[i]
    return 2 * tried >= evidence.passed.count(False)
