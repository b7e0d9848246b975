"""Where no likely edit is enough: rarer ones, two edits, or an edit and a known mistake."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from ..calling import Outcome
from ..evidence import Suspect
from ..results import close
from .edits import Fix, apply, cancels, fill, place_of
from .kinds import MISUSES, STEADY, Kind
from .quantities import WrongQuantity
from .rivals import Repair, weighed
from .search import Search, Version
from .trials import OutOfSteps

_FOR_KNOWN_MISTAKES, _FOR_LEADS, _FOR_SECOND_EDITS = 0.1, 0.05, 0.15  # shares of the steps
_FOR_ONE_SLIP = 0.2
_MOST_TWICE = 150  # pairs of like edits
_MOST_RARER = 1500  # Beyond this, the most numerous and least fruitful kinds are left out.
_LEADS = 5  # first edits after which a second is sought
# With a second edit that makes the code right, these are believed as well.
_IN_A_PAIR = STEADY | {Kind.OPERATOR, Kind.VARIABLE, Kind.FUNCTION, Kind.ARGUMENT}
_IN_A_PAIR |= {Kind.FIXED, Kind.TOTAL, Kind.RUNNING}
_IN_A_PAIR -= {Kind.SWAPPED}  # An exchange can be undone far from where it was made.
# Two edits of different kinds, neither of these, can turn the code into another right method.
_ONE_OF_A_PAIR = (STEADY | {Kind.OPERATOR}) & _IN_A_PAIR
_A_SKIPPED_CLIP = {Kind.FLOW, Kind.UNCLIPPED}  # two names for one slip


def go_on(search: Search, quantity: WrongQuantity | None) -> Repair | None:
    """If the wrong ``quantity`` is known, the rarer edits are tried only where it is made."""
    if not search.versions:
        return None
    known = None
    with suppress(OutOfSteps, RecursionError), search.trials.caller.guarded():
        known = _leaves_a_known_mistake(search)
        if known and known.fixes[0][0].kind in MISUSES:
            return known
        floor = (_FOR_LEADS + _FOR_SECOND_EDITS) * search.steps
        repair = _rarer_edit(search, quantity, floor) or known
        return repair or _second_edit(search, _leads(search, search.versions))
    return known


def one_slip_instead(search: Search) -> Repair | None:
    """A short search, for when two known mistakes fit. One slip is likelier than two."""
    with suppress(OutOfSteps, RecursionError), search.trials.caller.guarded():
        return _rarer_edit(search, None, search.trials.steps - _FOR_ONE_SLIP * search.steps)
    return None


def _rarer_edit(search: Search, quantity: WrongQuantity | None, floor: float) -> Repair | None:
    if not search.versions or search.trials.steps < floor:
        return None
    twice = search.catalogue.twice([version.fix for version in search.versions])
    more = [*twice[:_MOST_TWICE], *search.catalogue.rarer(search.tree)]
    more = [fix for fix in more if not quantity or quantity.may_be_mended_by(fix[0])]
    if len(more) > _MOST_RARER:
        more = [fix for fix in more if fix[0].kind not in (Kind.FACTOR, Kind.TERM)]
    for version in search.versions_of(search.tree, more):
        if search.is_right(version):
            return weighed(search, version.fix, more[more.index(version.fix) + 1 :])
        if search.trials.steps < floor:
            break
    return None


def _leaves_a_known_mistake(search: Search) -> Repair | None:
    """An edit after which one known mistake explains all, and which did not make it."""
    evidence, stop = search.evidence, search.trials.steps - _FOR_KNOWN_MISTAKES * search.steps
    suspects = [s for s in evidence.suspects if s.outcome(search.first).is_informative]
    # An edit that ends an error may only be steering round the faulty line.
    kinds = STEADY if evidence.outcomes[search.first].kind != "error" else MISUSES
    kinds = kinds - {Kind.INDENTATION, Kind.RESET, Kind.SCALE}  # These can make a new method.

    def remains_after(version: Version) -> Suspect | None:
        outcome = cache(partial(search.call, version.function))
        for suspect in suspects:
            if (
                version.outcome.matches(suspect.outcome(search.first))
                and evidence.agree(outcome, suspect)
                and evidence.may_hold(suspect, by_luck=version.fix[0].kind in MISUSES)
            ):
                return suspect
        return None

    for version in search.versions:
        edit = version.fix[0]
        if edit.kind not in kinds or edit.may_switch_off(search.tree) or search.trials.steps < stop:
            continue
        suspect = None if edit.is_a_transform else remains_after(version)
        if suspect and not cancels(search.tree, version.fix):
            # If another such edit here leaves another mistake, one of the two has made it.
            peers = [v for v in search.versions if v is not version and edit.is_like(v.fix[0])]
            if any(remains_after(peer) not in (None, suspect) for peer in peers):
                return None
            fix = version.fix if edit.kind in MISUSES else _unrivalled(search, version, suspect)
            return Repair((fix,), suspect.mistake) if fix else None
    return None


def _unrivalled(search: Search, version: Version, suspect: Suspect) -> Fix | None:
    """The code is still wrong after this edit, so nothing proves that it mends a slip.

    It is not named if it does the same as switching a condition off or fixing a value, which
    makes a slip, or as an edit of another kind in another line, which could as well be the slip.
    Of several places for one kind, the last is taken: an earlier value may be right as it is.
    """

    def is_alike(other: Version) -> bool:
        outcome = partial(search.call, other.function)
        return other.outcome.matches(version.outcome) and search.evidence.agree(outcome, suspect)

    edit = version.fix[0]
    alike = [other.fix for other in search.versions if other is version or is_alike(other)]
    if edit.adds_a_step:
        fixed: list[Fix] = [(replace(edit, new=fill(number, edit.focus)),) for number in "01"]
        if any(map(is_alike, search.versions_of(search.tree, fixed))):
            return None
    if search.trials.steps < 0:  # The last rival was cut off, and so was not ruled out.
        return None
    for rival, *_ in alike:
        is_kin = rival.kind is edit.kind or {rival.kind, edit.kind} == _A_SKIPPED_CLIP
        if rival.kind is Kind.NEEDLESS or not (is_kin or rival.line == edit.line):
            return None
    return max((fix for fix in alike if fix[0].kind is edit.kind), key=lambda f: f[0].line)


def _leads(search: Search, versions: list[Version]) -> list[Version]:
    """The edits that bring the most results right, or at least end an error."""
    probes = search.evidence.spread(7)

    def merit(outcome: Outcome, i: int) -> int:
        pairs = zip(outcome.result, search.evidence.key[i][1], strict=False)
        return outcome.is_informative + 2 * sum(close((a,), (b,)) for a, b in pairs)

    before = sum(merit(search.evidence.outcomes[i], i) for i in probes)
    was_running = search.evidence.outcomes[search.first].kind == "value"
    found: dict[bytes, tuple[int, Version]] = {}
    for version in versions:
        if search.trials.steps < _FOR_SECOND_EDITS * search.steps:
            break
        runs = version.outcome.kind == "value" or not was_running
        if runs and version.fix[0].kind in _IN_A_PAIR:
            outcomes = [search.call(version.function, i, brief=True) for i in probes]
            gain = sum(map(merit, outcomes, probes)) - before
            if gain > 0:
                found.setdefault(b"".join(o.fingerprint for o in outcomes), (gain, version))
    ranked = sorted(found.values(), key=lambda row: -row[0])
    # The likeliest kinds of edit get a turn too, even if others gain more by luck.
    turns = zip((v for _, v in found.values()), (v for _, v in ranked), strict=True)
    return list({id(v): v for pair in turns for v in pair[::-1]}.values())[:_LEADS]


def _second_edit(search: Search, leads: list[Version]) -> Repair | None:
    for lead in leads:
        tree = apply(search.tree, *lead.fix)
        failing = (
            i
            for i in search.order
            if not search.call(lead.function, i).gives(search.evidence.key[i][1])
        )
        if (first := next(failing, None)) is None:
            continue  # It works, but only by cancelling a step.
        search.first = first
        search.order.insert(0, search.order.pop(search.order.index(search.first)))
        # A second edit of the same piece builds something new there, and mends no slip.
        places = [place_of(edit.focus) for edit in lead.fix]
        kind = lead.fix[0].kind
        kinds = _IN_A_PAIR if kind in _ONE_OF_A_PAIR else _ONE_OF_A_PAIR | {kind}
        fixes = [
            fix
            for fix in search.catalogue.likely(tree)
            if fix[0].kind in kinds and place_of(fix[0].focus) not in places
        ]
        for version in search.versions_of(tree, fixes):
            a, b = lead.fix[0], version.fix[0]
            # An edit inside a value that the other rebuilds makes a new method, and mends no slip.
            if search.is_right(version) and not (a.transforms(b) or b.transforms(a)):
                return Repair((lead.fix, version.fix))
    return None
