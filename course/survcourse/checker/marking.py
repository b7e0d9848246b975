"""Shows a student their own lines, each with the kind of thing that is wrong there."""

from __future__ import annotations

from .repair.edits import Edit, Fix
from .repair.kinds import DOUBTFUL, SURE, Kind
from .repair.neighbours import helper, makers, users
from .repair.program import Program
from .repair.quantities import WrongQuantity
from .repair.rivals import Repair

_ONE_WAY = "One way to mend it is a small change here, though the slip may be in a related step."
_EITHER = "A small change here makes every case right. The slip is here, or in a line tied to it."
_AS_MEANT = "If this line is as you meant it, check"
_GUESS = (
    "The cause is not certain. A small change here helps, but the code here may be right, and the "
    "change may only make up for a slip in a related step."
)


def places(
    program: Program, repair: Repair, *, is_a_guess: bool = False, is_cause_known: bool = False
) -> str:
    """Beside a known cause, a kind of slip is given only if it is sure."""
    fixes = [*repair.fixes, *repair.instead]
    uses = [[] if repair.instead else _uses(program, fix) for fix in fixes]
    is_one_way = is_cause_known and fixes[0][0].kind not in SURE
    is_alone = len(fixes) == 1 and not (is_cause_known or repair.mistake)
    ends = _other_ends(program, repair, are_uses_marked=bool(uses[0])) if is_alone else []
    if repair.idle and not is_cause_known:
        keeps = f"the change also keeps line {repair.idle} from running"
        ends.append(f"On the failing cases tried, {keeps}, so check that branch.")
    opening = _EITHER if ends and is_alone else _opening(repair, bool(uses[0]))
    lines = [_GUESS if is_a_guess else _ONE_WAY if is_one_way else opening]
    for number, (fix, more) in enumerate(zip(fixes, uses, strict=True)):
        kind, marked = fix[0].kind, marked_lines(program, (*fix, *more))
        lines += [f"Or i{marked[0][1:]}" if number and repair.instead else marked[0], *marked[1:]]
        comes_again = repair.instead and any(later[0].kind is kind for later in fixes[number + 1 :])
        if kind in DOUBTFUL and (repair.mistake or repair.fixes[1:]):
            lines.append("What kind of slip this is cannot be told while there is another.")
        elif not (is_one_way or comes_again):
            guess, if_here = f"As a guess, it {kind.does}.", f"If here, your code {kind.does}. "
            lines.append(guess if is_a_guess else if_here * bool(ends) + kind.why)
    return "\n".join(lines + ends)


def _other_ends(program: Program, repair: Repair, *, are_uses_marked: bool) -> list[str]:
    said = []
    if made := makers(program, repair.fixes[0]):
        said.append(f"{_AS_MEANT} {_named(made.names)} in {_lines(made.lines)}.")
    if name := helper(program, repair.fixes[0]):
        said.append(f"{_AS_MEANT} the values that `{name}` is given, and its defaults.")
    if not are_uses_marked and (used := users(program, repair.fixes[0])):
        meant = "hold what you meant them to, check how they are"
        meant = meant if used.names[1:] else "holds what you meant it to, check how it is"
        said.append(f"If {_named(used.names)} {meant} used in {_lines(used.lines)}.")
    return said


def _named(names: list[str]) -> str:
    return " and ".join(f"`{name}`" for name in names)


def _lines(numbers: list[int]) -> str:
    *others, last = map(str, numbers)
    return f"line {', '.join(others)}{' or ' * bool(others)}{last}"


def _opening(repair: Repair, is_also_used: bool) -> str:
    if repair.mistake:
        return "There seem to be two slips."
    if len(repair.fixes) > 1:
        return "Two changes here make it right."
    if repair.instead:
        return "A small change in any one of these places makes every case right."
    if is_also_used or repair.fixes[0][0].kind is Kind.VALUE:
        return "A small change where this value is made, or where it is used, makes it right."
    return "A small change here makes every case right."


def quantity(program: Program, found: WrongQuantity) -> str:
    where = "The slip is in this piece"
    if found.sources:
        where += f", or in what it takes from {_lines(found.sources)}"
    says = f'This should be what the working calls "{found.name}", and it is not.'
    proof = "With the right values there, every case is right."
    return "\n".join([*marked_lines(program, (found.edit,)), f"{says} {proof} {where}."])


def _uses(program: Program, fix: Fix) -> list[Edit]:
    return fix[0].at_each_use(program.tree) if len(fix) == 1 else []


def marked_lines(program: Program, fix: Fix) -> list[str]:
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
