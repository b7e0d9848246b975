"""Shows a student their own lines, each with the kind of thing that is wrong there."""

from __future__ import annotations

from collections.abc import Collection

from .repair.edits import Edit, Fix
from .repair.kinds import Kind
from .repair.program import Program
from .repair.quantities import WrongQuantity
from .repair.rivals import Repair


def places(program: Program, repair: Repair, explained: Collection[Kind] = tuple(Kind)) -> str:
    """Of a kind that is not to be ``explained``, only the place is shown."""
    fixes = [*repair.fixes, *repair.instead]
    uses = [[] if repair.instead else _uses(program, fix) for fix in fixes]
    opening = "A small change here makes every case right."
    if repair.mistake:
        opening = "There seem to be two slips."
    elif len(repair.fixes) > 1:
        opening = "Two changes here make it right."
    elif repair.instead:
        opening = "A small change in any one of these places makes every case right."
    elif uses[0] or fixes[0][0].kind is Kind.VALUE:
        opening = "A small change where this value is made, or where it is used, makes it right."
    lines = [opening]
    for number, (fix, more) in enumerate(zip(fixes, uses, strict=True)):
        kind, is_other = fix[0].kind, bool(number and repair.instead)
        marked = marked_lines(program, (*fix, *more))
        lines += [f"Or i{marked[0][1:]}" if is_other else marked[0], *marked[1:]]
        is_last_of_its_kind = all(later[0].kind is not kind for later in fixes[number + 1 :])
        lines += [kind.why] * (kind in explained and (is_last_of_its_kind or not repair.instead))
    return "\n".join(lines)


def quantity(program: Program, found: WrongQuantity) -> str:
    where = "The slip is in this piece"
    if found.sources:
        *others, last = map(str, found.sources)
        where += f", or in what it takes from line {', '.join(others)}{' or ' * bool(others)}{last}"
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
