"""Experiments that narrow a fault down from the outside, with no need for the source."""

from __future__ import annotations

import dis
import inspect
import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from .calling import Caller
from .evidence import Evidence
from .exercise import Case, Mistake
from .last_steps import other_order
from .repair.program import outside_values
from .results import Result, close

_ENOUGH = 12  # cases that pass, before a pattern in those that fail is believed


def swapped(evidence: Evidence) -> Mistake | None:
    parts, pairs = evidence.exercise.parts, [*zip(evidence.outcomes, evidence.key, strict=True)]
    if all(outcome.gives(tuple(part.T for part in right)) for outcome, (_, right) in pairs):
        why = "Check what the exercise gives a row to, and what a column."
        return Mistake(None, "exchanges the rows and the columns of its result", why)
    if len(parts) == 2 and all(outcome.gives(right[::-1]) for outcome, (_, right) in pairs):
        return other_order(evidence.exercise)
    if all(_is_shuffled(outcome.result, right) for outcome, (_, right) in pairs):
        why = "Check which order the exercise asks for. A sort may be missing, or need undoing."
        return Mistake(None, "returns the right values in the wrong order", why)
    return None


def _is_shuffled(yours: Result, right: Result) -> bool:
    """Whether two tables, with a column for each part, hold the same rows."""
    if {part.shape for part in (*yours, *right)} != {(right[0].size,)} or len(yours) != len(right):
        return False
    a, b = (np.array(table)[:, np.lexsort(np.round(table, 9))] for table in (yours, right))
    return close((a,), (b,))


def integers_as_mask(evidence: Evidence) -> Mistake | None:
    """Whether the function would be right if arrays of 0s and 1s held True and False."""
    key = evidence.key
    flags = [name for name in evidence.exercise.flags if all(name in case for case, _ in key)]
    for names in [*([name] for name in flags), flags]:
        if names and all(
            evidence.caller(case | {name: case[name] == 1 for name in names}, right).gives(right)
            for case, right in map(key.__getitem__, evidence.order)
        ):
            return Mistake(
                None,
                f"takes `{'` and `'.join(names)}` to hold True and False",
                "The method is right, but the values are the integers 0 and 1. As an index, "
                "those pick rows 0 and 1, and ~ turns them into -1 and -2. "
                f"Write `{names[0]} == 1` or `{names[0]} == 0`.",
            )
    return None


def notebook_variables(evidence: Evidence, *, data_only: bool) -> Mistake | None:
    """A number from the notebook may be a harmless constant. A sample or a fit seldom is."""
    function = evidence.caller.function
    if not inspect.isfunction(function) or str(function.__module__).startswith("survcourse"):
        return None
    names = [
        f"`{name}`"
        for name, value in outside_values(function).items()
        if not (callable(value) or inspect.ismodule(value) or name.isupper())
        and not (isinstance(value, float) and repr(value) == repr(getattr(math, name, None)))
        and not (data_only and isinstance(value, int | float | str | np.generic))
    ]
    why = (
        f"It takes {' and '.join(names)} from an earlier cell, so the value is the same whatever "
        "data the function is given. Work from the arguments."
    )
    return Mistake(None, "reads a variable of the notebook", why) if names else None


def _events(case: Case) -> Any:
    return case["time"][case["event"] == 1] if "event" in case else case["time"]


def _horizon(case: Case) -> Any:
    return case["t"] if "t" in case else case["tau"]


def _is_tied(values: Any) -> bool:
    return len(np.unique(values)) < len(values)


# A feature of a case, when the function fails, and what to think about.
_SITUATIONS: list[tuple[Callable[[Case], Any], str, str]] = [
    (
        lambda case: not len(_events(case)),
        "when there are no events",
        "The risk table is then empty. Decide what the answer is, and give it.",
    ),
    (
        lambda case: not (_events(case) <= _horizon(case)).any(),
        "before the first event",
        "No row of the risk table counts yet. Look for an empty selection, or an index of -1.",
    ),
    (
        lambda case: _horizon(case) == case["time"].max(),
        "at the last observed time",
        "Follow the last row through your code.",
    ),
    (
        lambda case: (_events(case) == case["time"].max()).any(),
        "when the last observed time is an event",
        "In the last row everyone at risk may have the event. Follow it through your code.",
    ),
    (
        lambda case: (_events(case) <= _horizon(case)).all(),
        "at or after the last event time",
        "Follow the last row of the risk table through your code, and the stretch after it.",
    ),
    (
        lambda case: (case["time"] == 0).any(),
        "when a time is 0",
        "An event at 0 counts like any other, with everyone at risk of it.",
    ),
    (
        lambda case: (case["time"] == _horizon(case)).any(),
        "when an observed time equals the time asked about",
        "Check each < and <=, for an event and for a censored time.",
    ),
    (
        lambda case: _is_tied(_events(case)),
        "when events are tied",
        "Events at one time make one row of the risk table: see section 2.4.",
    ),
    (
        lambda case: np.isin(case["time"][case["event"] == 0], _events(case)).any(),
        "when a censored time is tied with an event",
        "That subject is at risk of the event, and does not have it: see section 2.4.",
    ),
    (
        lambda case: _is_tied(case["time"]),
        "when times are tied",
        "Follow a tie through your code: see section 2.4.",
    ),
    (
        lambda case: (case["event"] == 0).any(),
        "when a time is censored",
        "Follow a censored subject through your code.",
    ),
    (
        lambda case: (case["time"] % 1 != 0).any(),
        "when a time is not a whole number",
        "Times may be any numbers, so compare them as they are.",
    ),
]


def only_without_rows(evidence: Evidence) -> Mistake | None:
    """Whether every failure has an empty risk table, which needs a case of its own."""
    return only_sometimes(evidence, 2)


def only_sometimes(evidence: Evidence, most: int | None = None) -> Mistake | None:
    """The narrowest situation that holds every failure, if it accounts for them well."""
    failed, found = ~np.array(evidence.passed), []
    for test, when, advice in _SITUATIONS[:most]:
        try:
            holds = np.array([bool(test(case)) for case, _ in evidence.key])
        except (KeyError, ValueError):
            continue
        if holds[failed].all() and (~holds).sum() >= _ENOUGH and failed[holds].mean() > 0.4:
            why = f"It is right on all the other cases. {advice}"
            found.append((holds.sum(), Mistake(None, f"goes wrong only {when}", why)))
    return min(found, key=lambda row: row[0])[1] if found else None


def ignored_argument(evidence: Evidence) -> Mistake | None:
    """An argument that the code never reads, though a change in it alone changes the answer."""
    exercise, key = evidence.exercise, evidence.key
    reference = Caller(exercise, exercise.reference)

    def matters(name: str) -> bool:
        for (case, right), (other, _) in pairwise(key):
            value = other.get(name)
            if np.ndim(case.get(name, 0)):
                value = 1 - case[name] if name in exercise.flags else case[name][::-1]
            new = case | {name: value}
            # An argument that `mend` puts back follows from the others, so it is not needed.
            if value is not None and np.array_equal(exercise.mend(new)[name], value):
                outcome = reference(new) if exercise.valid(new) else None
                if outcome and outcome.is_informative and not outcome.gives(right):
                    return True
        return False

    unread = [name for name in reference.parameters if not _is_read(evidence.caller, name)]
    runs = any(outcome.is_informative for outcome in evidence.outcomes)
    for name in filter(matters, unread if runs and len(unread) < len(reference.parameters) else ()):
        return Mistake(None, f"ignores `{name}`", "The answer depends on it, but you never use it.")
    return None


def _is_read(caller: Caller, name: str) -> bool:
    """Whether the function's code mentions the argument in this one's position."""
    code = getattr(caller.function, "__code__", None)
    position = list(caller.parameters).index(name)
    if code is None or position >= code.co_argcount:
        return True
    own = code.co_varnames[position]
    steps = (step.argval for step in dis.get_instructions(code) if "LOAD" in step.opname)
    return own in code.co_cellvars or any(
        x == own or (type(x) is tuple and own in x) for x in steps
    )


def observation(evidence: Evidence) -> str:
    """Something true of the wrong values that falls short of a cause."""
    wrong = [(outcome.result, right) for _, right, outcome in evidence.failures() if outcome.result]
    if not wrong:
        return ""
    if all(outcome.matches(evidence.outcomes[0]) for outcome in evidence.outcomes):
        used = any(_is_read(evidence.caller, name) for name in evidence.caller.parameters)
        return "You return the same thing on every case. " + (
            "Print each step, to see where the data stop making a difference."
            if used
            else "Work it out from the arguments."
        )
    if all(close(yours, right, 0, 0.00501) for yours, right in wrong):
        return "Every result is close but not exact. If you round a result or a constant, do not."
    rights = np.concatenate([part.ravel() for _, right in evidence.key for part in right])
    yours = np.concatenate([part.ravel() for result, _ in wrong for part in result])
    if np.isfinite(rights).all() and not any(_is_finite(result) for result, _ in wrong):
        return (
            "Every wrong result has a nan or an inf in it. That can come from a division by 0, a "
            "log of 0, or a value taken from no rows. Multiplying such a term by 0 or False gives "
            "nan, so leave it out first."
        )
    for impossible, worst, rule in (
        ((rights <= 1).all() and (yours > 1 + 1e-9).any(), np.nanmax, "none is above 1"),
        ((rights >= 0).all() and (yours < -1e-9).any(), np.nanmin, "none is negative"),
    ):
        if impossible:
            return f"On one case you return {worst(yours):.4g}. Of the right answers, {rule}."
    return ""


def _is_finite(result: Any) -> bool:
    return all(np.isfinite(part).all() for part in result)
