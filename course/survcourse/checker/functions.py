"""Judges a function: finds a failure, shrinks it, and says what went wrong."""

from __future__ import annotations

import inspect
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from . import errors, wording
from .calling import SECONDS_A_CALL, Caller, Outcome, is_blank
from .diagnosis import Diagnosis, diagnose, is_untouched
from .evidence import Evidence
from .exercise import CalledExercise, Case, FunctionExercise
from .reading import oddities
from .repair.program import read
from .results import Result, close
from .shrinking import shrink, size
from .verdict import CheckFailed, NotAttempted

_TINY = 5  # values in a case, such as two subjects and t
_ONE_IN = 5  # drawn cases, which a slow function is tried on after it has failed
WATCHED_CASES = 6  # Watching for borrowed code slows a call, so only the first few are watched.


def right_result(exercise: FunctionExercise, case: Case) -> Result:
    with np.errstate(all="ignore"):
        outcome = Caller(exercise, exercise.reference)(case)
    if outcome.kind != "value":
        raise RuntimeError(f"The reference for {exercise.name} fails on {case}: {outcome.detail}")
    return outcome.result


@lru_cache(maxsize=512)
def answer_key(exercise: FunctionExercise, seed: int) -> list[tuple[Case, Result]]:
    return [(case, right_result(exercise, case)) for case in exercise.all_cases(seed)]


def caller_for(
    exercise: CalledExercise, answer: Any, cases: list[Case], kind: type[Caller] = Caller
) -> Caller:
    """Wrap an answer, unless it is blank, is no function, or hands its work to survlib."""
    name = exercise.name
    blank = NotAttempted(f"{name}: not attempted yet. Write your answer above, run it, then this.")
    if is_blank(answer):
        raise blank
    if not callable(answer):
        raise CheckFailed(
            f"{name} should be a function, but it is now {wording.number(repr(answer)[:60])}. "
            "Run the cell that defines it again, and pass it without brackets.",
            "shape",
        )
    caller = kind(exercise, answer)
    with caller.guarded():
        for case in cases:
            outcome, borrowed = caller.borrowed(case)
            if borrowed:
                raise CheckFailed(
                    f"{name}: your answer calls {borrowed}, which does the very step that this "
                    "exercise asks you to write. survlib is welcome for the earlier steps.",
                    "borrowed",
                )
            if outcome.kind == "not attempted":
                raise blank
            if outcome.kind == "too slow":
                raise CheckFailed(explain(exercise, case, outcome, ()), "too slow")
    return caller


def judge(exercise: FunctionExercise, answer: Any, seed: int) -> int:
    """Raise `CheckFailed` unless every case is right. Returns the number of cases."""
    key = answer_key(exercise, seed)
    caller = caller_for(exercise, answer, [case for case, _ in key[:WATCHED_CASES]])
    with caller.guarded():
        evidence = _evidence(exercise, caller, key)
        kinds = [outcome.kind for _, _, outcome in evidence.failures()]
        if not kinds:
            return len(key)
        untouched = is_untouched(evidence)
        found = Diagnosis() if untouched else diagnose(evidence)
        # With no full cause, an error on a few cases would draw attention from the wrong values.
        prefers_value = found.explains_values or found.needs_working or not found.is_complete
        kind = "value" if prefers_value and "value" in kinds else kinds[0]
        if not (found.is_complete or untouched) and _often_stops(evidence):
            kind = "error"
        case = _counterexample(evidence, kind)
        expected = right_result(exercise, case)
        outcome = caller(case, expected)
    if outcome.gives(expected):
        raise CheckFailed(
            f"{exercise.name}: on {wording.arguments(case)} your function gave different results "
            "on different calls. It should depend on its arguments alone."
        )
    if untouched:
        raise NotAttempted(
            f"{exercise.name}: not repaired yet: it gives the same results as the one handed out. "
            f"Try it on {wording.arguments(case)}, where the answer is "
            f"{wording.result(expected, exercise)}.{oddities(read(answer))}"
        )
    if not found.is_complete and (meaning := errors.meaning(outcome.detail)):
        text = f"Your function {meaning.does}. {meaning.why}\n{found.text}"
        found = Diagnosis(meaning, text)
    lines = [explain(exercise, case, outcome, expected)]
    if kind == "value" and (found.needs_working or not found.is_complete) and exercise.working:
        arguments = {name: case[name] for name in caller.parameters if name in case}
        with np.errstate(all="ignore"):
            lines.append(wording.working(exercise.working(**arguments)))
    elif kind == "value" and exercise.risk_table:
        lines.append(wording.risk_table(case))
    lines.append(found.text.strip())
    if kind == "value" and not found.is_complete:
        lines.append(wording.ask_for_hint(exercise))
    raise CheckFailed("\n".join(filter(None, lines)), kind, found.mistake)


def _evidence(
    exercise: FunctionExercise, caller: Caller, key: list[tuple[Case, Result]]
) -> Evidence:
    """A function that uses pandas is slow, so once it has failed, most drawn cases are skipped."""
    tried, outcomes, has_failed, is_spared = [], [], False, False
    for i, row in enumerate(key):
        if is_spared and i >= len(exercise.cases) and i % _ONE_IN:
            continue
        tried.append(row)
        outcomes.append(_in_time(caller, *row))
        if not (has_failed or outcomes[-1].gives(row[1])):
            program = read(caller.function)  # Only now, so that a mark never depends on reading.
            has_failed, is_spared = True, program is not None and "pandas" in program.packages
    return Evidence(exercise, caller, tried, outcomes)


def note_on_integers(exercise: FunctionExercise, answer: Any) -> str:
    """A warning for a right answer that the course's own whole-number data would trip."""
    caller = Caller(exercise, answer)
    floats, caller.floats = caller.floats, frozenset()
    whole = (
        (case, right)
        for case, right in answer_key(exercise, 0)[: len(exercise.cases)]
        if any(name in case and case[name].dtype.kind == "i" for name in floats)
    )
    with caller.guarded():
        for case, right in islice(whole, 3):
            if not caller(case, right).gives(right):
                names = sorted(name for name in floats if case[name].dtype.kind == "i")
                return (
                    f"Note: this keeps its marks, but it goes wrong when `{'` and `'.join(names)}` "
                    f"hold{'s' * (len(names) == 1)} integers, as in the course's own data. An "
                    "array made from integers, as by `np.zeros_like`, drops the fraction of "
                    "whatever is stored in it. Make it with `dtype=float`."
                )
    return ""


def _often_stops(evidence: Evidence) -> bool:
    """Whether an error that can be explained is common enough to be the main fault."""
    meanings = [errors.meaning(outcome.detail) for _, _, outcome in evidence.failures()]
    return 3 * sum(each not in (None, errors.EMPTY) for each in meanings) >= len(meanings)


def _in_time(caller: Caller, case: Case, expected: Result) -> Outcome:
    outcome = caller(case, expected)
    if outcome.kind == "too slow":
        raise CheckFailed(explain(caller.exercise, case, outcome, expected), "too slow")
    return outcome


def _counterexample(evidence: Evidence, kind: str) -> Case:
    """A small case that fails in this way, and shows the fault as clearly as any does."""
    exercise = evidence.exercise

    def clarity(outcome: Outcome, expected: Result) -> int:
        """0 if it passes, 1 if it looks like rounding, 2 if a limit is clipped, or else 3."""
        if outcome.kind != kind or outcome.gives(expected):
            return 0
        if kind != "value":
            return 3
        if close(outcome.result, expected, 0.01):
            return 1
        limits = [*outcome.result, *expected] if "lower" in exercise.parts else []
        return 2 if any(not limit.ndim and limit in (0, 1) for limit in limits) else 3

    graded = [(clarity(outcome, right), case) for case, right, outcome in evidence.failures()]
    best = max(grade for grade, _ in graded)

    def still_fails(case: Case) -> bool:
        expected = right_result(exercise, case)
        return clarity(_in_time(evidence.caller, case, expected), expected) >= best

    shrunk = []
    for case in sorted((case for grade, case in graded if grade == best), key=size)[:3]:
        shrunk.append(shrink(exercise, case, still_fails))
        if size(shrunk[-1]) <= _TINY:
            break
    return min(shrunk, key=size)


def explain(exercise: CalledExercise, case: Case, outcome: Outcome, expected: Result) -> str:
    """Say what went wrong on one case."""
    start = f"{exercise.name}: on {wording.arguments(case)}"
    if outcome.kind == "too slow":
        return f"{start} your function ran for over {SECONDS_A_CALL:g} s. Does every loop end?"
    if outcome.kind == "value":
        return start + wording.contrast(outcome.result, expected, exercise)
    right = f"The answer there is {wording.result(expected, exercise)}."
    if outcome.kind == "error":
        called = ", ".join(inspect.signature(exercise.reference).parameters)
        own_line = "\n" in outcome.detail
        how = "" if own_line else f"\nIt is called as {exercise.name}({called})."
        return f"{start} your function raised an error.\n{outcome.detail}{how}\n{right}"
    if outcome.kind == "shape":
        form = "an array of numbers" if expected[0].ndim else "one number"
        if exercise.parts:
            form = f"{len(exercise.parts)} things, ({', '.join(exercise.parts)})"
        return f"{start} you return {outcome.detail}, the wrong shape: return {form}.\n{right}"
    if outcome.kind == "not attempted":
        return f"{start} your function raised NotImplementedError: that branch is still to write."
    return f"{start} your function returned None. Does every path end in a return?\n{right}"
