"""`%grammar`, `%forall` and `%law`. `explain/laws` does the work, and is imported only when needed."""

import re
from typing import Any, NamedTuple

from ipymotley.errors import ProgramError
from ipymotley.magic import Argument, MagicCall, Role, magic
from ipymotley.magics.context import SessionCell
from ipymotley.source import Place
from modal_kernel.model.state import GRAMMAR_NAME, NUMBER


class Definition(NamedTuple):
    """The argument of `%grammar`."""

    name: str
    items: Place


def _definition(call: MagicCall[Any]) -> Definition:
    found = re.match(rf"({GRAMMAR_NAME.pattern})\s+", call.text)
    if not found:
        raise call.wrong("a name such as `<nat>`, and then its items")
    if found[1] == NUMBER:
        raise ProgramError(f"`{NUMBER}` is built in, so choose another name", call.place)
    start = call.place.offset + found.end()
    return Definition(found[1], call.place.source.place(start, len(call.text) - found.end()))


def _registers(call: MagicCall[Any]) -> dict[str, Place]:
    """For each register, the place of its grammar's name."""
    grammars: dict[str, Place] = {}
    waiting: list[str] = []
    for word in re.finditer(r"\S+", call.text):
        if re.fullmatch(r"\?[^(),]+", word[0]):
            waiting.append(word[0])
        elif waiting and GRAMMAR_NAME.fullmatch(word[0]):
            grammars |= dict.fromkeys(
                waiting, call.place.source.place(call.place.offset + word.start(), len(word[0]))
            )
            waiting = []
        else:
            raise call.wrong("registers and then their grammar, such as `?x ?y <nat>`")
    if waiting:
        raise call.wrong(f"a grammar such as `<nat>` after `{waiting[-1]}`")
    return grammars


@magic("%grammar <NAME> ITEM...", Role.GRAMMAR, Argument(_definition, is_program_text=True))
def grammar(cell: SessionCell, call: MagicCall[Definition]) -> None:
    """Name a set of inputs for laws by listing its items, as in `%grammar <nat> z (s <nat>)`.
    Inside an item, a name stands for any item of that grammar. `<number>` is built in."""
    from modal_kernel.explain.laws.grammars import check_grammars

    cell.machine.add_grammar(*call.value)
    calls = [each for each in cell.parsed.calls if each.role is Role.GRAMMAR]
    if call is calls[-1]:  # they may refer to each other
        check_grammars(cell.machine, [each.value.name for each in calls])


@magic("%forall ?X... <NAME>", Role.FORALL, Argument(_registers, is_program_text=True))
def forall(cell: SessionCell, call: MagicCall[dict[str, Place]]) -> None:
    """Give registers their grammars, for the laws below it in this cell: `%forall ?x ?y <nat> ?l <list>`."""
    if not any(each.role is Role.LAW for each in cell.parsed.calls[cell.parsed.calls.index(call) :]):
        cell.host.notice(
            f"`%forall` on {call.place} is for the laws below it in its own cell, and there is none."
        )


@magic("%law LEFT == RIGHT", Role.LAW, Argument(lambda call: call.text, is_program_text=True))
def law(cell: SessionCell, call: MagicCall[str]) -> None:
    """Try many inputs, and fail with the smallest for which the two tapes give different results.
    If RIGHT is a grammar's name, the result of LEFT has to belong to it."""
    from modal_kernel.explain.laws.report import check_law

    check_law(cell, call)


ALL = (grammar, forall, law)
