"""Finds out why a live program has stopped responding, by trying its events again on a silent machine.

A typo in a handler seldom ends a game. It leaves a word on the tape, the handler no longer matches, and the
loop drops every later event. A program may keep any word on its tape, though, so a word is blamed only if a
trial shows that it does harm.
"""

import contextlib
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice

from ipymotley.errors import ProgramError
from ipymotley.explain.spelling import similar
from ipymotley.host import Host
from ipymotley.markup import Linked
from modal_kernel.explain.misses import misses_at
from modal_kernel.explain.names import about_rule
from modal_kernel.explain.spelling import respelled, typos, writer_of
from modal_kernel.explain.stuck import Vocabulary, stuck_calls
from modal_kernel.model.items import DEFINE, Items, text, tokens, word
from modal_kernel.model.screen import Screen
from modal_kernel.model.state import Tape
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import parse

MAX_TOKENS = 2_000  # of a tape that are looked at after each event
MAX_STEPS = 50_000  # of one trial
MAX_SUSPECTS = 8  # that are tried for one version of the rules
MAX_RULES = 2_000
EVENT_WORDS = frozenset(["Any", "Move", "Touch", "Key", "Dpad", "Tic"])
TICK: Items = ((word("Tic"), 0),)


@dataclass(frozen=True)
class Checkpoint:
    """A live program just before some events, from where it can go on once a rule has been fixed."""

    tape: Tape
    screen: Screen
    events: Items

    def resume(self, machine: ModalMachine) -> None:
        """Put the program back, ready to run on the machine's present rules."""
        machine.restore(replace(machine.snapshot(), waiting=self.tape, screen=self.screen))
        machine.deliver(self.events)


@dataclass(frozen=True)
class Stall:
    """What is wrong with a live program."""

    message: str
    checkpoint: Checkpoint | None = None  # if the tape is spoilt, so that fixing the rule is not enough
    word: str | None = None  # that spoils it; None if the program has ended

    def is_fixed(self, machine: ModalMachine) -> bool:
        """Whether, on the present rules, the program would get past the checkpoint unharmed."""
        trial = self.checkpoint and _try(machine, self.checkpoint)
        return bool(trial and trial.is_waiting and not (self.word and trial.words[self.word]))


@dataclass(frozen=True)
class Trial:
    """What some events did, on a silent machine."""

    fired: set[str]  # the left sides of the rules that fired
    words: Counter[str]  # on the tape afterwards
    is_waiting: bool


def start_of(machine: ModalMachine, tape: Tape) -> Checkpoint:
    """The start of a waiting program, without its definitions, since those are in force already."""
    items, kept, at = parse(tape.program.source), [], 0
    while at < len(items):
        if items[at] is DEFINE:
            sides = items[at + 1 : at + 3]
            at += 1 + next((n for n, side in enumerate(sides) if side is DEFINE), len(sides))
        else:
            kept.append(items[at])
            at += 1
    return Checkpoint(
        Tape(tape.program, tuple(kept), has_waited=True), machine.devices.viewport.snapshot(), ()
    )


def ended(machine: ModalMachine, checkpoint: Checkpoint) -> Stall:
    """For a program that has just ended, with something left on its tape."""
    vocabulary = Vocabulary(machine.engine.rules.values())
    guesses = [typo.sentence for typo in typos(machine, machine.tape(), vocabulary)]
    left = machine.text(200)
    message = f"The program has ended, and left `{left[:200]}{'…' if left[200:] else ''}`."
    return Stall(Linked("\n".join([message, *guesses]), *guesses), checkpoint)


class Detector:
    """Watches a waiting program, under one version of the rules. It tries each suspect word only once."""

    def __init__(self, machine: ModalMachine) -> None:
        actions = list(machine.engine.rules.values()) if len(machine.engine.rules) <= MAX_RULES else []
        self._vocabulary = vocabulary = Vocabulary(actions)
        self._written = {token for action in actions for token in _words(action.right) if _is_name(token)}
        self._unknown = self._written - vocabulary.words - EVENT_WORDS
        self._suspects = self._unknown | (vocabulary.words - vocabulary.data)
        self._trials_left = MAX_SUSPECTS

    def stuck_word(self, machine: ModalMachine, before: Checkpoint) -> Stall | None:
        """About a word that has been left on the waiting tape since the checkpoint, if it does harm."""
        if not (tape := machine.waiting) or not self._trials_left:
            return None
        on_tape = self._suspects.intersection(_words(tape.items))
        self._suspects -= on_tape
        after = Checkpoint(tape, machine.devices.viewport.snapshot(), before.events or TICK)
        for suspect in sorted(on_tape)[: self._trials_left]:
            explain = self._about_unknown_word if suspect in self._unknown else self._about_stuck_call
            if message := explain(machine, suspect, before, after):
                return Stall(message, before, suspect)
        return None

    def misspelt_handler(self, machine: ModalMachine) -> Stall | None:
        """About a rule that waits for a word that nothing writes, but would take a tick with another."""
        if not (tape := machine.waiting):
            return None
        known = self._written | EVENT_WORDS | set(_words(tape.items))
        guesses = (
            (action, typed, meant)
            for action in islice(machine.engine.rules.values(), MAX_RULES)
            for typed in action.pattern.words
            if type(typed) is str and typed not in known
            for meant in similar(typed, known)
        )
        screen = machine.devices.viewport.snapshot()
        for action, typed, meant in islice(guesses, MAX_SUSPECTS):
            left = respelled(action.left, typed, meant, machine.dialect)
            fixed = replace(tape, items=(DEFINE, left, action.right, *tape.items))
            as_it_is, trial = (_try(machine, Checkpoint(each, screen, TICK)) for each in (tape, fixed))
            if text(left) in trial.fired - as_it_is.fired:
                rest = f"waits for `{typed}`, which no rule has on its right side. Did you mean `{meant}`?"
                return Stall(about_rule(machine, action, rest))
        return None

    def _about_unknown_word(
        self, machine: ModalMachine, suspect: str, before: Checkpoint, after: Checkpoint
    ) -> str | None:
        """It does harm if it keeps a rule from firing again, or if it is a typo that piles up."""
        self._trials_left -= 1
        items, first, again = after.tape.items, _try(machine, before), _try(machine, after)
        guess = next(
            (typo.meant for typo in typos(machine, items, self._vocabulary) if typo.typed == suspect), None
        )
        does_harm = guess is not None and again.words[suspect] > first.words[suspect]
        for fix in [*islice(similar(suspect, self._vocabulary.words), 2), ""]:
            fixed = replace(after.tape, items=respelled(items, suspect, fix, machine.dialect))
            if (
                not does_harm
                and (first.fired - again.fired) & _try(machine, replace(after, tape=fixed)).fired
            ):
                does_harm, guess = True, fix or guess
        if not does_harm:
            return None
        sentences = [f"`{suspect}` is stuck on the tape, since no rule has it on its left side."]
        if writer := writer_of(machine, suspect):
            sentences.append(about_rule(machine, writer, "writes it."))
        users = [action for action in machine.engine.rules.values() if guess in action.rule.words()]
        if len(users) == 1:  # the typo is as likely to be in that rule
            sentences.append(about_rule(machine, users[0], f"has `{guess}`. Is one of the two misspelt?"))
        elif guess:
            sentences.append(f"Did you mean `{guess}`?")
        return Linked(" ".join(sentences), *sentences)

    def _about_stuck_call(
        self, machine: ModalMachine, suspect: str, before: Checkpoint, after: Checkpoint
    ) -> str | None:
        """It does harm if the same events no longer fire the rule that wrote it."""
        calls = stuck_calls(after.tape.items, self._vocabulary, machine.dialect)
        if not (before.events and (call := next((each for each in calls if each.word == suspect), None))):
            return None
        self._trials_left -= 1
        first, again = _try(machine, before), _try(machine, after)
        lost = (
            action
            for action in machine.engine.rules.values()
            if action.rule.left_text in first.fired - again.fired
        )
        if not (again.words[suspect] and any(suspect in _words(action.right) for action in lost)):
            return None
        action, miss = misses_at(machine, call)[0]
        nearest = about_rule(machine, action, f"does not match it: {miss.reason}.", with_left=True)
        return Linked(f"`{suspect}` is stuck on the tape. {nearest}", nearest)


def _try(original: ModalMachine, checkpoint: Checkpoint) -> Trial:
    machine = ModalMachine(Host(original.host.settings))
    machine.restore(original.snapshot())
    checkpoint.resume(machine)
    with contextlib.suppress(ProgramError):
        while machine.unfinished and machine.steps < MAX_STEPS:
            machine.run(MAX_STEPS - machine.steps)
    machine.update_record()
    counts, in_force = machine.host.record.fired, machine.rule_set.in_force(machine.dialect)
    fired = {rule.left_text for rank, rule in in_force if counts[rule.key(rank)]}
    tape = machine.waiting
    return Trial(fired, Counter(_words(tape.items) if tape else ()), tape is not None)


def _words(items: Items) -> list[str]:
    return list(islice(tokens(items), MAX_TOKENS))


def _is_name(token: str) -> bool:
    """Whether a token is a word, other than a number, a colour or a register."""
    return "?" not in token[:-1] and token[0] != "#" and any(map(str.isalpha, token))
