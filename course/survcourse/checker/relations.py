"""Finds how wrong results are related to the right ones, with no list of mistakes."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np

from .calling import Caller
from .evidence import Evidence
from .exercise import Mistake
from .last_steps import STEPS
from .results import Result, close


def simple_relation(evidence: Evidence) -> Mistake | None:
    """The relation, if any, that holds on every case for every part that is wrong."""
    exercise, key, outcomes = evidence.exercise, evidence.key, evidence.outcomes
    for outcome, (_, result) in zip(outcomes, key, strict=True):
        if [part.shape for part in outcome.result] != [part.shape for part in result]:
            return None
    rows = list(zip(outcomes, key, strict=True))
    parts = range(len(key[0][1]))
    wrong_parts = np.array(
        [not all(close(o.result[p : p + 1], r[p : p + 1]) for o, (_, r) in rows) for p in parts]
    )

    def joined(results: Iterable[Result]) -> Any:
        return np.concatenate([r[p].ravel() for r in results for p in np.flatnonzero(wrong_parts)])

    yours, right = joined(o.result for o in outcomes), joined(result for _, result in key)
    # Many slips end in a few values, such as 0 and 1, which rounding would also give.
    if len(np.unique(yours)) <= 3 or np.isfinite(yours).mean() < 0.5:
        return None

    def found(does: str, why: str) -> Mistake:
        if not wrong_parts.all():
            does += f" for {' and '.join(np.array(exercise.parts)[wrong_parts])}"
        return Mistake(None, does, why)

    def equal(values: Any) -> bool:
        return bool(np.allclose(yours, values, rtol=1e-6, atol=1e-9, equal_nan=True))

    for step, does, why in STEPS:
        if equal(step(right)):
            return found(does, why)
    factor, shift = np.nanmedian(yours / right), np.nanmedian(yours - right)
    if 0 < abs(factor) < np.inf and equal(factor * right) and abs(factor - 1) > 0.005:
        why = "Look for a constant that is lost or extra, or for something counted twice."
        if np.isclose(abs(np.log(abs(factor))), np.log(np.log([10, 2])) * [1, -1]).any():
            why = "Logarithms to base 10 or 2 differ from natural ones by this factor."
            why += " The sign is wrong too." * bool(factor < 0)
        return found(f"gives {factor:.4g} times the answer", why)
    if np.isfinite(shift) and equal(right + shift):
        why = "Look for a lost constant term, such as the value of an integral at its lower limit."
        return found(f"gives the answer {'plus' if shift > 0 else 'minus'} {abs(shift):.4g}", why)
    numbers = [name for name in key[0][0] if all(np.isscalar(c.get(name)) for c, _ in key)]
    measures = {f"`{name}`": [case[name] for case, _ in key] for name in numbers}
    if "time" in key[0][0]:
        measures["the number of subjects"] = [len(case["time"]) for case, _ in key]
    for name, values in measures.items():
        column = joined(
            tuple(np.full(part.shape, float(value)) for part in result)
            for value, (_, result) in zip(values, key, strict=True)
        )
        for power, verb in ((1, "multiplied"), (-1, "divided")):
            if equal(right * column**power):
                why = f"Follow {name} through your working, and check the units of the result."
                return found(f"gives the answer {verb} by {name}", why)
    reference = Caller(exercise, exercise.reference)
    for a, b in combinations(numbers, 2):
        swapped = (reference(case | {a: case[b], b: case[a]}) for case, _ in key)
        if all(o.gives(s.result) for o, s in zip(outcomes, swapped, strict=True)):
            why = "Check what each symbol stands for, and the order of the arguments."
            return Mistake(None, f"exchanges `{a}` and `{b}`", why)
    return None
