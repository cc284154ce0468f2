"""What a notebook shows: a result, the table of rules, and the whole state."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted, shorten
from modal_kernel.explain import pictures
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.stuck import Vocabulary, stuck_calls
from modal_kernel.explain.trees import TreeView, is_number
from modal_kernel.model.dialects import DIALECTS
from modal_kernel.model.rules import Rank, Rule
from modal_kernel.model.state import grammars_in_force
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.places import place_of

MAX_RULES = 300
SIDE_WIDTH = 300
RESULT_WIDTH = 90  # characters; a longer result is indented
MAX_RESULT_TOKENS = 4_000  # of the rich form
MAX_RULES_FOR_MARKS = 5_000
_ABOUT_STUCK = Markup('<div title="No rule matches the underlined call. Run %why to see why.">{}</div>')


def result(machine: ModalMachine, text: str) -> Output | None:
    """The final tape. A long one is an indented tree, the 2026 dialect's nested zeros are numbers, and a
    stuck call is underlined."""
    dialect = machine.dialect
    if not text:
        return None
    tokens: list[str] = []
    room, is_cut = len(text), False  # the text may have been cut, and the tree should be no longer
    for token in Notation(dialect).tokens(machine.tape()):
        if is_cut := len(tokens) == MAX_RESULT_TOKENS or (room := room - len(token)) < 0:
            break
        tokens.append(token)
    stuck = set() if is_cut else _stuck_tokens(machine, tokens)
    has_numbers = dialect.has_numerals and any(map(is_number, tokens))
    if not (stuck or ("(" in text and (has_numbers or len(text) > RESULT_WIDTH))):
        return Output(text)
    if is_cut:
        html = TreeView([*tokens, "…"], dialect, RESULT_WIDTH).indented()
        summary = markup.muted(f"The first {len(tokens):,} words and brackets. Unfold this for the text.")
        return Output(text, html + markup.folded(summary, markup.code(text)))
    html = TreeView(tokens, dialect, RESULT_WIDTH, stuck, markup.Tone.STUCK).indented()
    return Output(text, markup.block(_ABOUT_STUCK.format(html) if stuck else html))


def _stuck_tokens(machine: ModalMachine, tokens: Sequence[str]) -> set[int]:
    """Most results have no word that a rule starts with, which the engine's index tells at once."""
    index, actions = machine.engine.search.index, machine.engine.rules.values()
    starts_a_rule = any(token in index.at_word or token in index.at_tree for token in tokens)
    if machine.unfinished or not starts_a_rule or len(actions) > MAX_RULES_FOR_MARKS:
        return set()
    calls = stuck_calls(machine.tape(), Vocabulary(actions), machine.dialect)
    return {at for call in calls if not call.may_be_data for at in call.tokens}


def rules_table(machine: ModalMachine, rules: Sequence[tuple[Rank, Rule]], most: int = MAX_RULES) -> Output:
    """Some rules of one dialect, with how often each has fired."""
    if not rules:
        return markup.remark("There are no rules yet.")
    notation, lines, rows = Notation(rules[0][1].dialect), [], []
    for rank, rule in rules[:most]:
        number, count = machine.rule_set.number(rank), machine.host.times_fired(rule.key(rank))
        place = place_of(machine.rule_set, rank, rule)
        where = f"  [{place.address}]" if place else ""
        lines.append(f"{number} {notation.rule(rule, SIDE_WIDTH)}  [fired {count:,}]{where}")
        left, right = (markup.code(notation.clipped(side, SIDE_WIDTH)) for side in (rule.left, rule.right))
        times = f"{count:,}" if count else markup.muted("never")
        right = right if rule.right else markup.muted("nothing")
        rows.append([markup.code(number), left, right, times, markup.address(place)])
    html = markup.table(["Rule", "Matches", "Writes", "Fired", "Where"], rows)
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
    from modal_kernel.explain.steps.events import recent_events

    yield rules_table(machine, list(machine.rule_set.in_force(machine.chosen_dialect)))
    if sentence := unused_rules(machine):
        yield markup.remark(sentence)
    held = machine.snapshot()
    if lines := [line for same_name in grammars_in_force(held.grammars).values() for line in same_name]:
        rows = [
            [markup.code(line.name), markup.code(shorten(line.items, SIDE_WIDTH)), markup.address(line.place)]
            for line in lines
        ]
        text = "\n".join(f"%grammar {line.name} {shorten(line.items, SIDE_WIDTH)}" for line in lines)
        yield Output(text, markup.table(["Grammar", "Items", "Where"], rows))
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
