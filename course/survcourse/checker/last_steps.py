"""What can become of a result at the last step of any exercise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .calling import Caller
from .exercise import Case, FunctionExercise, Mistake

_UNROUNDED = "The exercise asks for the value as it is."
# The step, what a function that takes it does, and the advice.
STEPS: list[tuple[Callable[[Any], Any], str, str]] = [
    (np.negative, "has the wrong sign", "Follow each minus sign through your working."),
    (
        lambda x: 1 - x,
        "gives 1 minus the result",
        "Check which of two opposite events the question is about.",
    ),
    (
        lambda x: 1 / x,
        "gives the reciprocal of the result",
        "Check which way up the question's ratio is.",
    ),
    (
        np.square,
        "gives the square of the result",
        "Is a square root missing, as between a variance and a standard error?",
    ),
    (
        np.sqrt,
        "gives the square root of the result",
        "Is there a square root too many, as between a standard error and a variance?",
    ),
    (np.log, "gives the logarithm of the result", "Transform back to the scale asked for."),
    (np.exp, "gives the exponential of the result", "Stay on the scale asked for."),
    (np.abs, "drops the sign of the result", "Here the result can be negative."),
    (lambda x: 100 * x, "gives a percentage", "Return a fraction, between 0 and 1."),
    (np.ceil, "rounds the result up", _UNROUNDED),
    (np.round, "rounds the result to a whole number", _UNROUNDED),
]
_BY_SIZE = "Check whether the exercise asks for a count or for a fraction."


def other_order(exercise: FunctionExercise) -> Mistake:
    why = f"The order is ({', '.join(exercise.parts)})."
    return Mistake(None, "returns its two results in the other order", why)


def last_steps(exercise: FunctionExercise, caller: Caller) -> Iterator[Mistake]:
    """A function with each last step, taken on all of its results or on the last of them."""

    def wrong(change: Callable[[Any, Case], Any], *args: Any) -> Any:
        case = dict(zip(caller.parameters, args, strict=False))
        result = change(caller(case).result, case)
        return result if exercise.parts else result[0]

    def mistake(change: Callable[[Any, Case], Any], does: str, why: str) -> Mistake:
        return Mistake(partial(wrong, change), does, why)

    def on_parts(step: Any, start: int) -> Callable[[Any, Case], Any]:
        return lambda parts, _: [*parts[:start], *map(step, parts[start:])]

    if exercise.true_or_false:
        return
    for step, does, why in STEPS:
        yield mistake(on_parts(step, 0), does, why)
        if exercise.parts and step in (np.ceil, np.round):
            yield mistake(on_parts(step, -1), f"{does} for {exercise.parts[-1]}", why)
    if len(exercise.parts) == 2:
        yield replace(other_order(exercise), answer=partial(wrong, lambda x, _: x[::-1]))
    if "time" in caller.parameters:
        does = "by the number of subjects"
        yield mistake(lambda x, c: [a * len(c["time"]) for a in x], f"multiplies {does}", _BY_SIZE)
        yield mistake(lambda x, c: [a / len(c["time"]) for a in x], f"divides {does}", _BY_SIZE)
