"""What a notebook shows: a result, the table of rules, and the whole state."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted
from modal_kernel.explain import pictures
from modal_kernel.explain.notation import Notation
from modal_kernel.model.dialects import DIALECTS
from modal_kernel.model.rules import Rank, Rule
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import NUMERAL

MAX_RULES = 300
SIDE_WIDTH = 300
MAX_RESULT_CHARS = 20_000  # of the rich form
_NUMBER = Markup('<span style="text-decoration:underline dotted" title="0 inside {}">{}</span>')


def result(machine: ModalMachine, text: str) -> Output | None:
    """The final tape. In the 2026 dialect, its rich form shows nested zeros as numbers."""
    if not (machine.dialect.has_numerals and text):
        return Output(text) if text else None
    short = Notation(machine.dialect).clipped(machine.tape(), MAX_RESULT_CHARS)
    numbers = [found for found in NUMERAL.finditer(short) if found[0] != "0"]
    if not numbers:
        return Output(text)
    parts, start = [], 0
    for found in numbers:
        pairs = f"{counted(int(found[0]), 'pair')} of parentheses"
        parts += [short[start : found.start()], _NUMBER.format(pairs, found[0])]
        start = found.end()
    html = markup.block(markup.code(*parts, short[start:]))
    if len(short) > MAX_RESULT_CHARS:
        html += markup.caption(f"The first {MAX_RESULT_CHARS:,} characters.")
    return Output(text, html)


def rules_table(machine: ModalMachine, rules: Sequence[tuple[Rank, Rule]], most: int = MAX_RULES) -> Output:
    """Some rules of one dialect, with how often each has fired."""
    if not rules:
        return markup.remark("There are no rules yet.")
    fired, notation, lines, rows = machine.fired(), Notation(rules[0][1].dialect), [], []
    for rank, rule in rules[:most]:
        number, count = machine.rule_set.number(rank), fired.get(rule, 0)
        lines.append(f"{number} {notation.rule(rule, SIDE_WIDTH)}  [fired {count:,}]")
        left, right = (markup.code(notation.clipped(side, SIDE_WIDTH)) for side in (rule.left, rule.right))
        times = f"{count:,}" if count else markup.muted("never")
        rows.append([markup.code(number), left, right if rule.right else markup.muted("nothing"), times])
    html = markup.table(["Rule", "Matches", "Writes", "Fired"], rows)
    if len(rules) > most:
        lines.append(
            f"The first {most} of {counted(len(rules), 'rule')}. `%save rules.modal` writes them all."
        )
        html += markup.caption(lines[-1])
    return Output("\n".join(lines), html)


def unused_rules(machine: ModalMachine) -> str | None:
    """A sentence about the rules of the dialect that is not in force, if it has any."""
    for dialect in DIALECTS.values():
        if dialect is not machine.chosen_dialect and (rules := list(machine.rule_set.in_force(dialect))):
            return (
                f"{counted(len(rules), 'rule')} of the {dialect.name} dialect will be kept, but not used "
                f"until `%dialect {dialect.name}`."
            )
    return None


def state(machine: ModalMachine) -> Iterator[Output]:
    """The rules, any unfinished programs, and the viewport."""
    yield rules_table(machine, list(machine.rule_set.in_force(machine.chosen_dialect)))
    if sentence := unused_rules(machine):
        yield markup.remark(sentence)
    held = machine.snapshot()
    for title, tape in (
        ("Paused", held.running),
        ("Paused", held.aside),
        ("Waiting for an event", held.waiting),
    ):
        if tape:
            spelling = Notation(tape.program.dialect).clipped(tape.items, 2000)
            yield Output(
                f"{title}: {spelling}", markup.block(markup.strong(title, ": "), markup.code(spelling))
            )
    if not held.screen.is_untouched:
        yield pictures.viewport(held.screen)
