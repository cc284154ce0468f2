"""What a morphene cell did. Any character can be redefined, so its work fits only the state it ran on."""

import contextlib
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import reduce
from itertools import takewhile

from ipymotley.errors import ProgramError
from ipymotley.language import Changes, Draft
from ipymotley.source import Source, counted
from morphene_kernel.explain.descriptions import definition
from morphene_kernel.model.transcript import Transcript
from morphene_kernel.model.values import Rule, Value
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.snapshot import Snapshot
from morphene_kernel.runtime.words import plain
from morphene_kernel.syntax.parser import program_text
from morphene_kernel.syntax.prelude import PRELUDE, is_from_prelude
from morphene_kernel.syntax.std import is_from_std

MAX_TRIAL_STEPS = 2000


class MorpheneChanges(Changes[Snapshot]):
    """See `Changes`."""

    def describe(self, before: Snapshot, after: Snapshot) -> str:
        rules = after.rules_made - before.rules_made
        changed = [
            name
            for name, differs in {
                "the registers": (after.input, after.collect) != (before.input, before.collect),
                "the stacks": after.stacks is not before.stacks or after.active is not before.active,
            }.items()
            if differs
        ]
        parts = [counted(rules, "rule")] if rules > 0 else []
        if changed:
            parts.append(f"the work on {' and '.join(changed)}")
        return " and ".join(parts) or "the work"

    def carry_over(
        self, before: Snapshot, after: Snapshot, onto: Snapshot, same_start: bool
    ) -> Snapshot | None:
        """Equal states can have different transcripts: `a⇇` and `b⇇` both leave the machine as it was."""
        if not same_start:
            return None
        transcript = reduce(
            Transcript.then, after.transcript.entries(since=before.transcript), onto.transcript
        )
        return replace(after, transcript=transcript)

    def would_apply(
        self, machine: MorpheneMachine, program: Draft, below: Sequence[tuple[Snapshot, Snapshot]]
    ) -> tuple[int, str] | None:
        """Run the start of the program again, and look for a text that only a cell below has a rule for."""
        later: dict[Value, tuple[int, Rule]] = {}
        for index, (before, after) in enumerate(below):
            for rule in _new_root_rules(before, after):
                later.setdefault(rule.key, (index, rule))
        key = None
        with contextlib.suppress(ProgramError):
            key = _first_without_rule(machine, program, later) if later else None
        if key is None:
            return None
        index, rule = later[key]
        if is_from_std(rule):
            return index, "`%use std`"
        return index, "`%prelude`" if is_from_prelude(rule) else f"the rule `{plain(definition(rule))}`"


def _new_root_rules(before: Snapshot, after: Snapshot) -> list[Rule]:
    return list(takewhile(lambda rule: rule.number > before.rules_made, after.root_rules.defined()))


def _first_without_rule(machine: MorpheneMachine, program: Draft, keys: Container[Value]) -> str | None:
    """The first of these keys that the program runs, and that no rule of its own or from above takes."""
    state, text = machine.state, program_text(program.text)
    if text in keys and not state.rules.named(text):
        return text
    if "prelude" in program.options and not is_from_prelude(state.rules.find('"')):
        machine.load(PRELUDE, {})
        machine.run(MAX_TRIAL_STEPS)
    machine.load(Source(program.text), {})
    for _ in range(MAX_TRIAL_STEPS):
        if not machine.unfinished:
            break
        value, rule = machine.front, machine.next_rule
        if rule and not rule.place and isinstance(value, str) and value in keys:
            return value
        machine.run(1)
    return None
