"""Collects the findings of `%lint`, and lists them in the order of their rules."""

from collections.abc import Iterator
from typing import NamedTuple

from ipymotley import markup
from ipymotley.markup import Linked
from ipymotley.output import Output
from ipymotley.source import Source, counted
from modal_kernel.explain.lint.catch_alls import STEPS_FOR_AN_ANSWER, CatchAlls, Witness
from modal_kernel.explain.lint.right_sides import RightSides
from modal_kernel.explain.names import about_rule
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.trials import Trials
from modal_kernel.explain.warnings import flaw
from modal_kernel.model.items import Items
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.machine import ModalMachine

MAX_FINDINGS = 30
WIDTH = 120  # of a witness's tape and answers


class Finding(NamedTuple):
    """What is wrong with a rule."""

    rule: RuleRewrite
    problem: str  # the end of a sentence that starts with the rule's name
    details: list[tuple[str, str]]  # each with its label


def lint(original: ModalMachine) -> Output:
    """The problems of the rules in force, in the dialect that the next program will have."""
    trials = Trials(original, Source(""))
    trials.load(())
    machine = trials.machine
    actions = sorted(machine.engine.rules.values(), key=lambda action: action.rank)
    findings, catch_alls = list(_in_the_text(machine, actions)), CatchAlls(trials)
    hidden = {finding.rule.rank for finding in findings if finding.problem.startswith("can never")}
    findings += [_too_early(each, machine) for each in catch_alls.witnesses() if each.rule.rank not in hidden]
    trials.load(())  # a trial may have changed the rules, and with them their numbers
    findings.sort(key=lambda finding: finding.rule.rank)

    count = counted(len(findings), "problem") if findings else "No problems"
    heading = f"{count} found in {counted(len(actions), 'rule')}."
    notes = [f"These are the first {MAX_FINDINGS}."] if len(findings) > MAX_FINDINGS else []
    if catch_alls.is_cut_short:
        notes.append("The search for rules that fire too early stopped before it had tried them all.")
    lines, blocks = [heading], [markup.block(markup.strong(heading))]
    for finding in findings[:MAX_FINDINGS]:
        sentence = about_rule(machine, finding.rule, finding.problem, with_left=True)
        lines += [sentence, *(f"  {label}: {value}" for label, value in finding.details)]
        rows = [[markup.muted(markup.prose(label)), markup.prose(value)] for label, value in finding.details]
        blocks.append(markup.block(markup.notice(sentence), markup.table([], rows) if rows else ""))
    return Output("\n".join([*lines, *notes]), markup.join([*blocks, *map(markup.caption, notes)]))


def _in_the_text(machine: ModalMachine, actions: list[RuleRewrite]) -> Iterator[Finding]:
    """A rule that a program made while it ran is written nowhere, so there is nothing to fix in it."""
    words = (
        word for line in machine.grammars for word in line.items.replace("(", " ").replace(")", " ").split()
    )
    right_sides = RightSides(actions, machine.dialect, words)
    for action in actions:
        why = flaw(machine, action)
        problems = (
            [Linked(f"can never fire: {why}.", why)] if why else dict.fromkeys(right_sides.problems(action))
        )
        if problems and machine.place_of(action):
            yield from (Finding(action, problem, []) for problem in problems)


def _too_early(witness: Witness, machine: ModalMachine) -> Finding:
    def quoted(items: Items) -> str:
        return f"`{Notation(machine.dialect).clipped(items, WIDTH)}`" if items else "nothing"

    no_end = f"none after {counted(STEPS_FOR_AN_ANSWER, 'step')}"
    details = [
        ("The tape", quoted(witness.tape)),
        ("Modal's answer", no_end if witness.answer is None else quoted(witness.answer)),
        (f"With {quoted((witness.call,))} evaluated first", quoted(witness.other)),
    ]
    problem = (
        "can fire before its argument is evaluated, which changes the answer. "
        "To make it wait, match the argument's values in place of a register."
    )
    return Finding(witness.rule, problem, details)
