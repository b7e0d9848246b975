"""Finds the cause of a function's failures, trying the surest methods first."""

from __future__ import annotations

import ast
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from . import assumptions, errors, probes
from .evidence import Evidence, Suspect
from .exercise import Mistake
from .reading import oddities
from .relations import simple_relation
from .repair.edits import Edit, Fix
from .repair.kinds import SURE, Kind
from .repair.pairs import go_on
from .repair.program import Program, read
from .repair.quantities import WrongQuantity, wrong_quantity
from .repair.search import STEPS, STEPS_TO_LOCATE, Repair, Search

# An exercise's two test cells would otherwise search for the same repair twice.
_last: dict[Any, Diagnosis] = {}
# A second reversal undoes a first, wherever in the code it is made.
_REVERSALS = {Kind.SWAPPED, Kind.SIGN, Kind.MINUS, Kind.COMPLEMENT}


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
    stray = probes.notebook_variables(evidence, data_only=True)
    steps = STEPS_TO_LOCATE if known else STEPS
    search = Search(evidence, program, steps) if program else None
    repair = search.single_edit() if search else None
    if known:
        # Of several edits that would do, the one found may not fit the known cause.
        places = ""
        if program and repair and not (is_reversed or _may_only_undo(repair)):
            places = _places(program, repair, SURE)
        where = f"\n{places}" if places else oddities(program)
        return Diagnosis(known, _likeness(known) + where, True, True)
    if program and repair:
        return _from_repair(program, repair)
    if stray:
        return Diagnosis(stray, f"Your function {stray.does}. {stray.why}", True, True)
    pairs = evidence.closest(list(filter(evidence.behaves_like, evidence.pairs())))
    if readings := list({pair.mistake.does: pair.mistake for pair in pairs}.values()):
        return _from_pairs(readings[:3])
    if known := _first_match(evidence, evidence.suspects, despite_errors=True):
        also = "On some other cases it stops with an error."
        return Diagnosis(known, f"{_likeness(known)}\n{also}", True, True)
    # Where a whole case is missing, an edit that happens to supply it would mislead.
    stops = (errors.meaning(outcome.detail) for _, _, outcome in evidence.failures())
    lacks_a_case = probes.only_without_rows(evidence) or all(m is errors.EMPTY for m in stops)
    quantity = wrong_quantity(evidence, program) if program else None
    repair = go_on(search, quantity) if search and not lacks_a_case else None
    if program and repair:
        return _from_repair(program, repair)
    if assumed := assumptions.needs_special_values(evidence):
        return Diagnosis(assumed, f"Your function {assumed.does}. {assumed.why}", True)
    if program and quantity:
        return _from_quantity(program, quantity)
    clue = probes.ignored_argument(evidence) or probes.only_sometimes(evidence)
    text = f"Your function {clue.does}. {clue.why}" if clue else ""
    if number := probes.notebook_variables(evidence, data_only=False):
        text += f"\nYour function {number.does}, which may be the trouble. {number.why}"
    text += oddities(program)
    return Diagnosis(clue, f"{text}\n{probes.observation(evidence)}".strip())


def _may_only_undo(repair: Repair) -> bool:
    """Whether an edit could be cancelling a slip that was made in another place."""
    (fix,) = repair.fixes
    return fix[0].kind in _REVERSALS or (len(fix) > 1 and fix[0].kind not in SURE)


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


def _from_repair(program: Program, repair: Repair) -> Diagnosis:
    if repair.mistake and repair.fixes[0][0].kind is Kind.NOTEBOOK:
        # The name that the edit put in was a guess, and the rest may be that guess's doing.
        kind, lines = Kind.NOTEBOOK, _marked_lines(program, repair.fixes[0])
        return Diagnosis(Mistake(None, kind.does, kind.why), "\n".join([*lines, kind.why]), True)
    places = _places(program, repair, set(Kind))
    kinds = list(dict.fromkeys(fix[0].kind for fix in repair.fixes))
    mistake = Mistake(None, ", and ".join(k.does for k in kinds), " ".join(k.why for k in kinds))
    if rest := repair.mistake:
        mistake = replace(mistake, does=f"{mistake.does}, and {rest.does}")
        places += f"\nWith that mended, y{_likeness(rest)[1:]}"
    return Diagnosis(mistake, places, True)


def _from_quantity(program: Program, found: WrongQuantity) -> Diagnosis:
    why = "With the right values there, every case is right."
    where = "The slip is in this piece"
    if found.sources:
        *others, last = map(str, found.sources)
        where += f", or in what it takes from line {', '.join(others)}{' or ' * bool(others)}{last}"
    lines = [
        *_marked_lines(program, (found.edit,)),
        f'This should be what the working calls "{found.name}", and it is not. {why} {where}.',
    ]
    mistake = Mistake(None, f'works out "{found.name}" wrongly', why)
    return Diagnosis(mistake, "\n".join(lines), True, needs_working=True)


def _places(program: Program, repair: Repair, explained: set[Kind]) -> str:
    """The student's own lines, each with the kind of thing that is wrong there."""
    others = [list(chain(*repair.elsewhere)) or _uses(program, fix) for fix in repair.fixes]
    opening = "A small change here makes every case right."
    if repair.mistake or len(repair.fixes) > 1:
        opening = (
            "There seem to be two slips." if repair.mistake else "Two changes here make it right."
        )
    elif repair.elsewhere:
        opening = "A small change in any one of these places makes every case right."
    elif others[0]:
        opening = "A small change where this value is made, or where it is used, makes it right."
    lines = [opening]
    for fix, more in zip(repair.fixes, others, strict=True):
        lines += _marked_lines(program, (*fix, *more))
        lines += [fix[0].kind.why] * (fix[0].kind in explained)
    return "\n".join(lines)


def _uses(program: Program, fix: Fix) -> list[Edit]:
    return fix[0].at_each_use(program.tree) if len(fix) == 1 else []


def _marked_lines(program: Program, fix: Fix) -> list[str]:
    marked: dict[tuple[int, int], set[int]] = {}
    for edit in fix:
        node = edit.focus
        row = program.lines[edit.function][node.lineno - 1].rstrip().encode()
        end = node.end_col_offset if node.end_lineno == node.lineno else len(row)
        span = range(*(len(row[:n].decode(errors="ignore")) for n in (node.col_offset, end)))
        marked.setdefault((edit.function, node.lineno), set()).update(span)
    lines = []
    for (function, number), columns in sorted(marked.items())[:3]:
        line = program.lines[function][number - 1].rstrip()
        indent = len(line) - len(line.lstrip())
        carets = "".join("^" if i in columns else " " for i in range(indent, len(line)))
        name = program.functions[function].name
        lines += [f"In {name}, line {number}:", f"    {line.lstrip()}", f"    {carets.rstrip()}"]
    return lines
