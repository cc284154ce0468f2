"""`%why`: the innermost stuck call, and for each rule, what stops it from matching."""

from collections.abc import Collection, Iterator, Sequence

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted, shorten
from modal_kernel.explain.causes import wrong_length
from modal_kernel.explain.misses import WIDTH, Comparison, Miss, last_tape, misses_at, nearest_misses
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.spelling import typos
from modal_kernel.explain.stuck import StuckCall, Vocabulary, stuck_calls
from modal_kernel.model.rules import Rank
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.machine import ModalMachine

MAX_ROWS = 40  # of one table
MAX_NEAR = 8  # rules that are shown unfolded, where no call is stuck
MAX_OTHER_CALLS = 3

Row = tuple[RuleRewrite, Miss]


def why(machine: ModalMachine, ranks: Collection[Rank] | None) -> Output:
    """About the last tape. With `ranks`, it is only about those rules, each at its nearest miss."""
    actions = [action for rank, action in sorted(machine.engine.rules.items()) if not ranks or rank in ranks]
    if not actions:
        return markup.remark("Nothing matched because there are no rules yet.")
    parts = list(_about_rules(machine, actions) if ranks else _about_tape(machine, actions))
    return markup.stacked(parts)


def _about_rules(machine: ModalMachine, actions: Sequence[RuleRewrite]) -> Iterator[Output]:
    rows, searched = nearest_misses(machine, actions)
    yield _table(machine, rows)
    yield from _about_search(searched)


def _about_tape(machine: ModalMachine, actions: Sequence[RuleRewrite]) -> Iterator[Output]:
    tape, vocabulary = last_tape(machine), Vocabulary(actions)
    calls = stuck_calls(tape, vocabulary, machine.dialect)
    guesses = [_notice(typo.sentence) for typo in typos(machine, tape, vocabulary)]
    if calls:
        first = misses_at(machine, calls[0])
        yield _stuck_heading(machine, calls[0], first[0][1])
        yield from guesses
        yield from map(_notice, wrong_length(machine, calls[0]))
        yield _table(machine, first, with_places=False)
    else:
        rest, searched = nearest_misses(machine, actions)
        first = [row for row in rest if row[1].found or row[1].is_flaw][:MAX_NEAR]
        if machine.unfinished:
            yield _heading("The run is paused, so it has steps left to take.")
        elif not tape:
            yield _heading("The tape is empty, so there is nothing to match.")
        elif not first:
            yield _heading("No rule comes close to matching what is on the tape.")
        yield from guesses
        if first:
            yield _table(machine, first)
    shown = {action for action, _ in first}
    if calls:
        rest, searched = nearest_misses(machine, [action for action in actions if action not in shown])
    rest = [row for row in rest if row[0] not in shown]
    if others := calls[1:]:
        listed = ", ".join(f"`{_abridged(machine, call, 40)}`" for call in others[:MAX_OTHER_CALLS])
        yield markup.remark(f"Also stuck: {listed}{', and more' if others[MAX_OTHER_CALLS:] else ''}.")
    if rest:
        count = counted(len(rest), "other rule" if first else "rule")
        advice = f"{count}. `%why WORD` or `%why NUMBER` shows some of them."
        yield Output(advice, markup.folded(markup.muted(count), _table(machine, rest).html or ""))
    yield from _about_search(None if calls else searched)


def _stuck_heading(machine: ModalMachine, call: StuckCall, nearest: Miss) -> Output:
    """The call, with the part marked at which the nearest rule differs."""
    count, word = len(call.tries), shorten(call.word)
    if count == 1:
        sentence = f"The rule for `{word}` does not match it."
    else:
        sentence = f"{'Neither' if count == 2 else 'None'} of the {count:,} rules for `{word}` matches it."
    marked = Comparison(machine.dialect).marked(nearest.found, nearest.path, markup.Tone.DIFFERS)
    html = markup.block(markup.strong("Stuck at "), marked) + markup.block(markup.prose(sentence))
    return Output(f"Stuck at `{_abridged(machine, call, WIDTH)}`. {sentence}", html)


def _notice(sentence: str) -> Output:
    return Output(sentence, markup.notice(sentence))


def _abridged(machine: ModalMachine, call: StuckCall, most: int) -> str:
    return Notation(machine.dialect).abridged(call.items, most)


def _heading(sentence: str) -> Output:
    return Output(sentence, markup.block(markup.strong(markup.prose(sentence))))


def _about_search(searched: int | None) -> Iterator[Output]:
    if searched:
        yield markup.remark(f"Only the first {searched:,} places of the tape were searched.")


def _table(machine: ModalMachine, rows: Sequence[Row], with_places: bool = True) -> Output:
    """Without `with_places`, all the rows are about one place, which is not repeated."""
    comparison = Comparison(machine.dialect)
    lines, cells = [], list[list[Markup]]()
    for action, miss in rows[:MAX_ROWS]:
        number, place = machine.rule_set.number(action.rank), machine.place_of(action)
        left, found = (comparison.abridged(items, WIDTH) for items in (action.left, miss.found))
        at, where = f" at `{found}`" if found and with_places else "", f"  [{place.address}]" if place else ""
        lines.append(f"{number} `{left}`{at}: {miss.reason}{where}")
        wants = comparison.marked(action.left, miss.path, markup.Tone.MATCHED)
        on_tape = [comparison.marked(miss.found, miss.path, markup.Tone.DIFFERS)] if with_places else []
        cells.append([markup.code(number), wants, *on_tape, markup.prose(miss.reason), markup.address(place)])
    nearest = ["Nearest on the tape"] if with_places else []
    html = markup.table(["Rule", "Wants", *nearest, "Why not", "Where"], cells)
    if len(rows) > MAX_ROWS:
        lines.append(f"The nearest {MAX_ROWS} of {counted(len(rows), 'rule')}.")
        html += markup.caption(lines[-1])
    return Output("\n".join(lines), html)
