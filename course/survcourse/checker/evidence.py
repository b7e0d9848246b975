"""A student's results on every case, and the known mistakes to compare them with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations
from typing import Any

import numpy as np

from . import slips
from .calling import Caller, Outcome
from .combining import combined
from .exercise import Case, FunctionExercise, Mistake
from .last_steps import last_steps
from .results import Result
from .shrinking import size

_HANDY_SIZE = 20  # values in a case: enough to show most faults, and quick to run


class Suspect:
    """One form of a known mistake. It is run on a case only when that is needed."""

    def __init__(self, evidence: Evidence, mistake: Mistake, function: Callable[..., Any]) -> None:
        self.key, self.mistake = evidence.key, mistake
        self.caller = Caller(evidence.exercise, function)
        self.outcomes: dict[int, Outcome] = {}
        exercise = evidence.exercise
        self.is_listed = any(mistake is listed for listed in exercise.mistakes)
        self.is_listed |= function is exercise.starter

    def outcome(self, i: int) -> Outcome:
        if i not in self.outcomes:
            self.outcomes[i] = self.caller(*self.key[i])
        return self.outcomes[i]


class Evidence:
    """A student's ``outcomes`` on the cases and right results of ``key``."""

    def __init__(
        self,
        exercise: FunctionExercise,
        caller: Caller,
        key: list[tuple[Case, Result]],
        outcomes: list[Outcome],
    ) -> None:
        self.exercise, self.caller, self.key, self.outcomes = exercise, caller, key, outcomes
        self.passed = [o.gives(right) for o, (_, right) in zip(outcomes, key, strict=True)]

    def failures(self) -> Iterator[tuple[Case, Result, Outcome]]:
        for (case, expected), outcome, ok in zip(self.key, self.outcomes, self.passed, strict=True):
            if not ok:
                yield case, expected, outcome

    @cached_property
    def order(self) -> list[int]:
        """The cases, from the likeliest to reject a wrong idea quickly to the least."""

        def place(i: int) -> tuple[bool, bool, bool, int]:
            case, right = self.key[i]
            is_round = all(set(part.ravel().tolist()) <= {0, 1} for part in right)
            is_vague = not self.outcomes[i].is_informative
            return self.passed[i], is_vague, is_round, abs(size(case) - _HANDY_SIZE)

        return sorted(range(len(self.key)), key=place)

    def spread(self, count: int) -> list[int]:
        """A few small failing cases, as unlike each other as a simple rule can make them."""
        failing = [i for i in self.order if not self.passed[i]]
        small = [i for i in failing if size(self.key[i][0]) <= 3 * _HANDY_SIZE] or failing
        return small[:: -(-len(small) // count)]

    @cached_property
    def suspects(self) -> list[Suspect]:
        """The exercise's own mistakes, then the slips that many exercises share."""
        exercise = self.exercise
        shared = [slip.made_in(exercise, exercise.reference) for slip in slips.fitting(exercise)]
        mistakes = [*exercise.mistakes, *shared]
        if exercise.starter:
            why = "The bug that you were asked to find is still there."
            mistakes.append(Mistake(exercise.starter, "behaves as the one handed out did", why))
        return [Suspect(self, mistake, form) for mistake in mistakes for form in mistake.forms]

    def pairs(self) -> Iterator[Suspect]:
        """The functions with two known mistakes that fit the most telling case."""
        i = self.order[0]
        found = chain(self._both_listed(), self._with_a_slip(), self._with_a_last_step())
        is_varied = self._are_varied(outcome for _, _, outcome in self.failures())
        for first, second in found if self.outcomes[i].is_informative and is_varied else ():
            does, why = f"{first.does}, and {second.does}", f"{first.why} {second.why}"
            for form in second.forms if first.does != second.does else ():
                pair = Suspect(self, Mistake(form, does, why), form)
                if pair.outcome(i).matches(self.outcomes[i]):
                    yield pair

    # Each of these gives a first mistake, and a second whose forms have the first in them too.

    def _both_listed(self) -> Iterator[tuple[Mistake, Mistake]]:
        for a, b in combinations((each for each in self.suspects if each.is_listed), 2):
            if form := combined(self.exercise.reference, a.caller.function, b.caller.function):
                yield a.mistake, replace(b.mistake, answer=form)

    def _with_a_slip(self) -> Iterator[tuple[Mistake, Mistake]]:
        fitting = slips.fitting(self.exercise)
        places = {slip.does: place for place, slip in enumerate(fitting)}
        for suspect in self.suspects:
            for slip in fitting[0 if suspect.is_listed else places[suspect.mistake.does] + 1 :]:
                yield suspect.mistake, slip.made_in(self.exercise, suspect.caller.function)

    def _with_a_last_step(self) -> Iterator[tuple[Mistake, Mistake]]:
        for suspect in self.suspects:
            if suspect.outcome(self.order[0]).is_informative:
                for step in last_steps(self.exercise, suspect.caller):
                    yield suspect.mistake, step

    def closest(self, suspects: list[Suspect]) -> list[Suspect]:
        """Those that match on the most cases, counting even the errors and the nans."""
        counts = [
            sum(each.outcome(i).matches(yours) for i, yours in enumerate(self.outcomes))
            for each in suspects
        ]
        return [each for each, count in zip(suspects, counts, strict=True) if count == max(counts)]

    def may_hold(self, suspect: Suspect, *, by_luck: bool) -> bool:
        """Whether a function could have this mistake and another slip besides.

        It must fail wherever the mistake does, unless the other slip can cancel it ``by_luck``.
        And if the mistake mostly does no harm, the other slip must show by itself.
        """
        harmless = [suspect.outcome(i).gives(right) for i, (_, right) in enumerate(self.key)]
        tally, few = Counter(zip(self.passed, harmless, strict=True)), len(self.key) // 10
        shows = tally[False, True] > 0 or 2 * sum(harmless) <= len(self.key)
        return shows and tally[True, False] <= few * by_luck

    def behaves_like(self, suspect: Suspect, *, despite_errors: bool = False) -> bool:
        """``despite_errors`` lets the function stop with an error on a minority of the cases."""
        listed = suspect.is_listed and not despite_errors
        return self.agree(self.outcomes.__getitem__, suspect, listed, despite_errors)

    def agree(
        self,
        outcome: Callable[[int], Outcome],
        suspect: Suspect,
        is_expected: bool = False,
        despite_errors: bool = False,
    ) -> bool:
        """Whether a function's results are the suspect's, wherever that has a result, and at
        least four wrong values in five are accounted for.

        Many slips end in a constant, a nan or an error. So unless the likeness ``is_expected``,
        it must hold on several wrong values that differ.
        """
        explained: list[Outcome] = []
        errors = unexplained = 0
        for i in self.order:
            yours, theirs = outcome(i), suspect.outcome(i)
            if yours.matches(theirs):
                explained += [] if yours.gives(self.key[i][1]) else [yours]
            elif despite_errors and yours.kind == "error":
                errors += 1
            elif theirs.is_informative:
                return False
            else:
                unexplained += yours.is_informative and not yours.gives(self.key[i][1])
        if len(explained) < max(4 * unexplained, 1) or 2 * errors > len(self.key):
            return False
        return is_expected or self._are_varied(explained)

    def _are_varied(self, outcomes: Iterable[Outcome]) -> bool:
        """Arrays of zeros count as alike, whatever their lengths."""
        numbers = (outcome.result for outcome in outcomes if outcome.is_informative)
        distinct = {b"".join(np.unique(part).tobytes() for part in result) for result in numbers}
        return len(distinct) >= (1 if self.exercise.true_or_false else 3)
