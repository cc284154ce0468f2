"""What a notebook shows: a result, the table of rules, and the whole state."""

from collections.abc import Iterator, Sequence

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted
from modal_kernel.explain import pictures
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.trees import TreeView, is_number
from modal_kernel.model.dialects import DIALECTS
from modal_kernel.model.rules import Rank, Rule
from modal_kernel.runtime.machine import ModalMachine

MAX_RULES = 300
SIDE_WIDTH = 300
RESULT_WIDTH = 90  # characters; a longer result is indented
MAX_RESULT_TOKENS = 4_000  # of the rich form


def result(machine: ModalMachine, text: str) -> Output | None:
    """The final tape. A long one is an indented tree, and the 2026 dialect's nested zeros are numbers."""
    dialect = machine.dialect
    if "(" not in text or not (dialect.has_numerals or len(text) > RESULT_WIDTH):
        return Output(text) if text else None
    tokens: list[str] = []
    room = len(text)  # the text may have been cut, and the tree should be no longer
    for token in Notation(dialect).tokens(machine.tape()):
        if len(tokens) == MAX_RESULT_TOKENS or (room := room - len(token)) < 0:
            html = TreeView([*tokens, "…"], dialect, RESULT_WIDTH).indented()
            summary = markup.muted(f"The first {len(tokens):,} words and brackets. Unfold this for the text.")
            return Output(text, html + markup.folded(summary, markup.code(text)))
        tokens.append(token)
    if len(text) <= RESULT_WIDTH and not any(map(is_number, tokens)):
        return Output(text)
    return Output(text, markup.block(TreeView(tokens, dialect, RESULT_WIDTH).indented()))


def rules_table(machine: ModalMachine, rules: Sequence[tuple[Rank, Rule]], most: int = MAX_RULES) -> Output:
    """Some rules of one dialect, with how often each has fired."""
    if not rules:
        return markup.remark("There are no rules yet.")
    notation, lines, rows = Notation(rules[0][1].dialect), [], []
    for rank, rule in rules[:most]:
        number, count = machine.rule_set.number(rank), machine.host.times_fired(rule.key(rank))
        lines.append(f"{number} {notation.rule(rule, SIDE_WIDTH)}  [fired {count:,}]")
        left, right = (markup.code(notation.clipped(side, SIDE_WIDTH)) for side in (rule.left, rule.right))
        times = f"{count:,}" if count else markup.muted("never")
        rows.append([markup.code(number), left, right if rule.right else markup.muted("nothing"), times])
    html = markup.table(["Rule", "Matches", "Writes", "Fired"], rows)
    if len(rules) > most:
        lines.append(
            f"The first {most} of {counted(len(rules), 'rule')}. `%rules WORD` picks some out, and "
            "`%save rules.modal` writes them all."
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
    """The rules, any unfinished programs, the last events, and the viewport."""
    from modal_kernel.explain.events import recent_events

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
    if events := recent_events(machine):
        yield events
    if not held.screen.is_untouched:
        yield pictures.viewport(held.screen)
