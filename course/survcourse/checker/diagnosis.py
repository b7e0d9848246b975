"""Finds the cause of a function's failures, trying the surest methods first."""

from __future__ import annotations

import ast
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from . import assumptions, errors, marking, probes
from .evidence import Evidence, Suspect
from .exercise import Mistake
from .reading import oddities
from .relations import simple_relation
from .repair.kinds import SURE, Kind
from .repair.pairs import go_on, one_slip_instead
from .repair.program import Program, read
from .repair.quantities import WrongQuantity, wrong_quantity
from .repair.rivals import Repair, weighed
from .repair.search import STEPS, STEPS_TO_LOCATE, Search

# An exercise's two test cells would otherwise search for the same repair twice.
_last: dict[Any, Diagnosis] = {}


@dataclass(frozen=True)
class Diagnosis:
    """The cause, if one is named, and what to tell the student.

    It ``is_complete`` if it accounts for every result, and does not merely narrow the fault down.
    """

    mistake: Mistake | None = None
    text: str = ""
    is_complete: bool = False
    explains_values: bool = False
    needs_working: bool = False


def is_untouched(evidence: Evidence) -> bool:
    """Whether a bug hunt's function behaves as it did when it was handed out."""
    starter = evidence.exercise.starter
    return starter is not None and evidence.behaves_like(evidence.suspects[-1])


def diagnose(evidence: Evidence) -> Diagnosis:
    program = read(evidence.caller.function)
    if program is None:
        return _diagnose(evidence, None)
    results = b"".join(outcome.fingerprint for outcome in evidence.outcomes)
    key = (evidence.exercise, ast.dump(program.tree), repr(program.lines), results)
    if key not in _last:
        _last.clear()
        with _rare_collections():
            _last[key] = _diagnose(evidence, program)
    return _last[key]


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A search builds many trees and keeps them, so the garbage collector would work in vain."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _diagnose(evidence: Evidence, program: Program | None) -> Diagnosis:
    known = _first_match(evidence, evidence.suspects)
    is_reversed = probes.swapped(evidence)
    known = known or is_reversed or probes.integers_as_mask(evidence)
    known = known or simple_relation(evidence) or assumptions.needs_sorted_rows(evidence)
    search = Search(evidence, program, STEPS_TO_LOCATE if known else STEPS) if program else None
    repair = None
    if search and not is_reversed and (fix := search.single_edit()):
        repair = weighed(search, fix, search.likely[search.likely.index(fix) + 1 :])
    if known:
        places = _places_of_a_known_cause(program, repair) if program and repair else ""
        where = f"\n{places}" if places else oddities(program)
        return Diagnosis(known, _likeness(known) + where, True, True)
    if not repair and (found := _from_results(evidence, search)):
        return found
    quantity = None
    if program and (not repair or repair.is_doubtful):
        quantity = wrong_quantity(evidence, program)
    if search and not repair and not _lacks_a_case(evidence):
        repair = go_on(search, quantity)
    if program and repair and (not repair.is_doubtful or repair.is_borne_out_by(quantity)):
        return _from_repair(program, repair)
    if assumed := assumptions.needs_special_values(evidence):
        return Diagnosis(assumed, f"Your function {assumed.does}. {assumed.why}", True)
    if program and quantity:
        return _from_quantity(program, quantity, repair)
    has_working = evidence.exercise.working is not None
    if program and repair and not (has_working and repair.is_a_short_cut(program.tree)):
        return _from_repair(program, repair, is_a_guess=True)
    return _clues(evidence, program)


def _from_results(evidence: Evidence, search: Search | None) -> Diagnosis | None:
    """What else the results show, where no one mistake or likely edit accounts for them."""
    if stray := probes.notebook_variables(evidence, data_only=True):
        return Diagnosis(stray, f"Your function {stray.does}. {stray.why}", True, True)
    pairs = evidence.closest(list(filter(evidence.behaves_like, evidence.pairs())))
    in_any_order = {frozenset(pair.mistake.does.split(", and ")): pair.mistake for pair in pairs}
    if readings := list(in_any_order.values()):
        if search and (repair := one_slip_instead(search)):
            return _from_repair(search.trials.program, repair, is_a_guess=repair.is_doubtful)
        return _from_pairs(readings[:3])
    if known := _first_match(evidence, evidence.suspects, despite_errors=True):
        also = "On some other cases it stops with an error."
        return Diagnosis(known, f"{_likeness(known)}\n{also}", True, True)
    return None


def _lacks_a_case(evidence: Evidence) -> bool:
    """Where a whole case is missing, an edit that happens to supply it would mislead."""
    stops = (errors.meaning(outcome.detail) for _, _, outcome in evidence.failures())
    return bool(probes.only_without_rows(evidence)) or all(m is errors.EMPTY for m in stops)


def _clues(evidence: Evidence, program: Program | None) -> Diagnosis:
    clue = probes.ignored_argument(evidence) or probes.only_sometimes(evidence)
    text = f"Your function {clue.does}. {clue.why}" if clue else ""
    if number := probes.notebook_variables(evidence, data_only=False):
        text += f"\nYour function {number.does}, which may be the trouble. {number.why}"
    text += oddities(program)
    return Diagnosis(clue, f"{text}\n{probes.observation(evidence)}".strip())


def _places_of_a_known_cause(program: Program, repair: Repair) -> str:
    """Nothing, if the edit could be cancelling a slip that was made in another place."""
    (fix,) = repair.fixes
    kind, line = fix[0].kind, fix[0].line
    elsewhere = tuple(other for other in repair.instead if other[0].line != line)
    is_unsure = fix[0].is_a_reversal or (len(fix) > 1 and kind not in SURE)
    # Looping over an argument in place of its distinct values weights them, by accident.
    is_unsure |= "iter" in fix[0].path and repair.is_a_short_cut(program.tree)
    if is_unsure or any(other[0].kind is not kind for other in elsewhere):
        return ""
    return marking.places(program, replace(repair, instead=elsewhere), is_cause_known=True)


def _first_match(evidence: Evidence, suspects: Any, **leniency: bool) -> Mistake | None:
    suspect: Suspect
    for suspect in suspects:
        if evidence.behaves_like(suspect, **leniency):
            return suspect.mistake
    return None


def _likeness(mistake: Mistake) -> str:
    return f"Your results match those of a function that {mistake.does}. {mistake.why}"


def _from_pairs(readings: list[Mistake]) -> Diagnosis:
    """Results alone cannot choose between pairs of slips that give the same results."""
    if len(readings) == 1:
        return Diagnosis(readings[0], _likeness(readings[0]), True, True)
    lines = ["There seem to be two slips. Your results fit each of these, so see which is yours."]
    lines += [f"- A function that {mistake.does}." for mistake in readings]
    either = "; or ".join(mistake.does for mistake in readings)
    return Diagnosis(Mistake(None, either, readings[0].why), "\n".join(lines), True, True)


def _from_quantity(program: Program, found: WrongQuantity, repair: Repair | None) -> Diagnosis:
    text = marking.quantity(program, found)
    if repair and not found.sources and all(found.may_be_mended_by(fix[0]) for fix in repair.fixes):
        text += f"\nAs a guess, your function {_does(repair)}."
    why = "Compare it with the right working."
    mistake = Mistake(None, f'works out "{found.name}" wrongly', why)
    return Diagnosis(mistake, text, True, needs_working=True)


def _does(repair: Repair) -> str:
    kinds = dict.fromkeys(fix[0].kind.does for fix in (*repair.fixes, *repair.instead))
    does = (", or " if repair.instead else ", and ").join(kinds)
    return f"{does}, and {repair.mistake.does}" if repair.mistake else does


def _from_repair(program: Program, repair: Repair, *, is_a_guess: bool = False) -> Diagnosis:
    kind = repair.fixes[0][0].kind
    if repair.mistake and kind is Kind.NOTEBOOK:
        # The name that the edit put in was a guess, and the rest may be that guess's doing.
        lines = marking.marked_lines(program, repair.fixes[0])
        return Diagnosis(Mistake(None, kind.does, kind.why), "\n".join([*lines, kind.why]), True)
    text = marking.places(program, repair, is_a_guess=is_a_guess)
    if repair.mistake:
        text += f"\nWith that mended, y{_likeness(repair.mistake)[1:]}"
    mistake = Mistake(None, "perhaps " * is_a_guess + _does(repair), kind.why)
    return Diagnosis(mistake, text, True, needs_working=is_a_guess)
