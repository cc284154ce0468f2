"""What a Modal cell did: the rules that it defined, what it drew, and any program that it left unfinished.

Rules do not depend on the cells above them, so a cell's work can be carried over to a changed page. That is
why editing one rule cell takes effect without running the others again.
"""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, compress, count, groupby, islice
from operator import attrgetter

from ipymotley.errors import ProgramError
from ipymotley.language import Changes, Draft, Effect
from ipymotley.record import Record
from ipymotley.source import Source, counted
from modal_kernel.explain.notation import Notation
from modal_kernel.model.dialects import MODAL_2026, Dialect, chosen_dialect
from modal_kernel.model.items import DEFINE, LINE_END, UNDEFINE, Items
from modal_kernel.model.rules import CellRules, Rule, RuleSet
from modal_kernel.model.screen import carry_drawing
from modal_kernel.model.state import GrammarLine, State
from modal_kernel.runtime.devices import READING_DEVICES, VIEWPORT_ARGUMENTS
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import parse

MAX_TRIAL_STEPS = 2_000
MAX_CHARS_TO_JUDGE = 20_000  # of a longer program, nothing is said without running it
_DRAWING_WORDS = VIEWPORT_ARGUMENTS.keys() - READING_DEVICES
_TAPES = ("running", "waiting", "aside")


class TooLongToJudge(Exception):
    """A program's numbers, or a rule's shared trees, make it longer than `MAX_CHARS_TO_JUDGE`."""


class ModalChanges(Changes[State]):
    """See `Changes`."""

    def describe(self, before: State, after: State) -> str:
        rule_sets = before.rule_set, after.rule_set
        changed = before.rule_set.differences(after.rule_set)
        if changed and any(each.undefines_from(changed[0]) for each in rule_sets):
            old, new = ({rule for _, rule in each.in_force()} for each in rule_sets)
        else:  # no other cell's rules differ, so a long page need not be searched
            old, new = ({rule for _, rule in each.rules_at(changed)} for each in rule_sets)
        parts = []
        if new - old:
            parts.append(counted(len(new - old), "rule"))
        elif old - new:
            parts.append(f"the removal of {counted(len(old - new), 'rule')}")
        if names := {line.name for line in _new_grammars(before, after)}:
            parts.append(counted(len(names), "grammar"))
        if before.screen != after.screen:
            parts.append("the drawing")
        return " and ".join(parts) or "the run"

    def effect(self, state: State, program: Draft) -> Effect:
        if len(program.text) > MAX_CHARS_TO_JUDGE:
            return Effect.UNKNOWN
        dialect = chosen_dialect(program.choices)
        try:
            return self._effect(state, parse(Source(program.text), dialect, _check_size), dialect)
        except TooLongToJudge:
            return Effect.UNKNOWN
        except ProgramError:  # a rule with a typing mistake is still work that the state lacks
            return Effect.UNKNOWN if DEFINE in program.text else Effect.NONE

    def _effect(self, state: State, items: Items, dialect: Dialect) -> Effect:
        if _only_defines(items, dialect):
            return Effect.FIXED
        if state.running or state.aside:  # a new program would discard it
            return Effect.UNKNOWN
        words = _reachable_words(items, [rule for _, rule in state.rule_set.in_force(dialect)], dialect)
        if dialect is MODAL_2026:
            return Effect.UNKNOWN if DEFINE in words else Effect.NONE
        draws = "?:" in words and words & _DRAWING_WORDS
        is_safe = not (draws or words & {DEFINE, UNDEFINE} or any(map(_makes_words, words)))
        return Effect.NONE if is_safe else Effect.UNKNOWN

    def carry_over(self, before: State, after: State, onto: State, same_start: bool) -> State | None:
        if not (rule_set := _carry_rules(before.rule_set, after.rule_set, onto.rule_set)):
            return None
        tapes = {name: getattr(after, name) for name in _TAPES}
        # Whether it started a program, rather than going on with one.
        began = any(tape.program not in {old.program for old in before.tapes} for tape in after.tapes)
        for name in ("waiting",) if began else _TAPES:
            if tapes[name] is getattr(before, name):
                tapes[name] = getattr(onto, name)
            elif not began and getattr(onto, name) is not getattr(before, name):
                return None
        if not (screen := carry_drawing(before.screen, after.screen, onto.screen)):
            return None
        added = (
            line
            for line in _new_grammars(before, after)
            if not (line.library and onto.rule_set.holds(line.library))
        )
        return replace(after, rule_set=rule_set, screen=screen, grammars=(*onto.grammars, *added), **tapes)

    def without(self, state: State, old: Record, new: Record | None) -> State:
        """The new run inherits the old one's position, so that its rules get the same priority."""
        rule_set, own = state.rule_set, state.rule_set.position(old)
        if own < len(rule_set.cells):
            rule_set = rule_set.with_cell(own, rule_set.cells[own].vacated(new or Record()))
        for at in compress(count(), map(attrgetter("library"), rule_set.cells)):
            if (library := rule_set.cells[at].library) and library.used_by is old:
                rule_set = rule_set.with_cell(at, rule_set.cells[at].vacated(Record()))
        running, waiting, aside = (
            tape if tape and tape.program.record is not old else None
            for tape in (state.running, state.waiting, state.aside)
        )
        grammars = (
            line
            for line in state.grammars
            if (line.library.used_by if line.library else line.record) is not old
        )
        return State(rule_set, state.screen, running, waiting, aside, state.final, tuple(grammars))

    def would_apply(
        self, machine: ModalMachine, program: Draft, below: Sequence[tuple[State, State]]
    ) -> tuple[int, str] | None:
        """Run the program again with those cells' rules too, and see whether one of them fires."""
        state = machine.snapshot()
        added = [_new_cells(before, after) for before, after in below]
        cell_of = {rule: index for index, cells in enumerate(added) for cell in cells for rule in cell.rules}
        rule_set = state.rule_set
        for cell in chain.from_iterable(added):
            rule_set = rule_set.with_cell(len(rule_set.cells), replace(cell, undefined=()))
        machine.restore(replace(state, rule_set=rule_set))
        with contextlib.suppress(ProgramError):
            machine.load(Source(program.text), {})
            machine.run(MAX_TRIAL_STEPS)
        machine.update_record()
        fired, rules = machine.host.record.fired, machine.rule_set.in_force()
        used = (rule for rank, rule in rules if rule in cell_of and fired[rule.key(rank)])
        return next(
            ((cell_of[rule], f"the rule `{Notation(rule.dialect).rule(rule, 40)}`") for rule in used), None
        )

    def live_state(self, own: State, whole_page: State) -> State:
        return replace(own, rule_set=whole_page.rule_set)


def _check_size(size: int, place: object = None) -> None:
    if size > MAX_CHARS_TO_JUDGE:
        raise TooLongToJudge


def _only_defines(items: Items, dialect: Dialect) -> bool:
    if dialect is MODAL_2026:
        lines = (list(line) for is_end, line in groupby(items, lambda item: item is LINE_END) if not is_end)
        return all(line[0] is DEFINE and len(line) <= 3 for line in lines)
    return len(items) % 3 == 0 and all((item is DEFINE) == (at % 3 == 0) for at, item in enumerate(items))


def _reachable_words(items: Items, rules: Iterable[Rule], dialect: Dialect) -> set[str]:
    """The words of a program, and of every rule that could come to fire on it."""
    missing: dict[Rule, set[str]] = {}  # the words that each rule still waits for
    waiting_for: dict[str, list[Rule]] = {}
    for rule in rules:
        # Arithmetic can make any number, so only a rule's other words have to be there.
        missing[rule] = {word for word in rule.pattern.words if isinstance(word, str) and word[0] != "#"}
        for word in missing[rule]:
            waiting_for.setdefault(word, []).append(rule)
    words: set[str] = set()
    reached = [items, *(rule.left + rule.right for rule in missing if not missing[rule])]
    notation = Notation(dialect)
    for more in reached:
        found = list(islice(notation.tokens(more), MAX_CHARS_TO_JUDGE + 1))
        _check_size(len(found))
        for word in set(found) - words:
            words.add(word)
            for rule in waiting_for.get(word, ()):
                missing[rule].remove(word)
                if not missing[rule]:
                    reached.append(rule.left + rule.right)
    return words


def _makes_words(word: str) -> bool:
    """Whether this is a register that can put a word on the tape that is written nowhere."""
    return word in ("?^", "?*", "?~") or ("?" in word[:-1] and len(word) > 2)


def _new_cells(before: State, after: State) -> list[CellRules]:
    cells = after.rule_set.cells
    return [cells[at] for at in before.rule_set.differences(after.rule_set) if at < len(cells)]


def _new_grammars(before: State, after: State) -> list[GrammarLine]:
    if before.grammars is after.grammars:
        return []
    old = set(map(id, before.grammars))
    return [line for line in after.grammars if id(line) not in old]


def _carry_rules(before: RuleSet, after: RuleSet, onto: RuleSet) -> RuleSet | None:
    found = onto
    for at in before.differences(after):
        cell, position = after.cells[at], len(onto.cells)
        if cell.library and found.holds(cell.library):  # a cell above has loaded it since
            continue
        if at < len(before.cells):
            # A program that was continued has changed the rules of the cell that started it.
            old, position = before.cells[at], onto.position(cell.record)
            if (old.defined or old.undefined) and onto.cells[position : position + 1] != (old,):
                return None
        onto = onto.with_cell(position, cell)
    return onto
