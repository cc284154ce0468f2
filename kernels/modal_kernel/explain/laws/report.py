"""Checks one `%law`, and says that it holds, or for which input it fails and why."""

from dataclasses import replace
from itertools import islice

from ipymotley import markup
from ipymotley.errors import Pause, Unexpected
from ipymotley.magic import MagicCall, Role
from ipymotley.magics.cases import run_again
from ipymotley.magics.context import SessionCell
from ipymotley.magics.expect import MAX_CAUSES
from ipymotley.output import Output
from ipymotley.record import STD
from ipymotley.source import Place, counted, shorten
from ipymotley.stepping.garbage import gc_paused
from modal_kernel.explain.causes import diagnose
from modal_kernel.explain.difference import marked_trees
from modal_kernel.explain.laws.law import Law
from modal_kernel.explain.laws.search import Search, Trial
from modal_kernel.explain.laws.templates import source_of
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.stuck import Vocabulary, stuck_calls
from modal_kernel.explain.trials import Outcome, Trials
from modal_kernel.model.items import Items
from modal_kernel.runtime.machine import ModalMachine

WIDTH = 200  # of a law, a tape or a result in a sentence
MAX_UNREACHED, MAX_UNFOLDED = 60, 6
SIDES = ("left", "right")


def check_law(cell: SessionCell, call: MagicCall[str]) -> None:
    """Run a law's trials on the cell's state. Raises if it fails."""
    calls, declared = cell.parsed.calls, dict[str, Place]()
    for above in calls[: calls.index(call)]:
        declared |= above.value if above.role is Role.FORALL else {}
    law = Law(cell.machine, call, declared)
    search = Search(cell, law)
    with gc_paused():
        failed = search.run()
    if failed:
        raise _failure(cell, law, failed, search.budget)
    if not search.fired:
        hint = "Check the spelling of its words, and that the cell with their rules has run."
        raise Unexpected(
            f"the law `{shorten(law.text, WIDTH)}` tests nothing, since no rule fired in any trial", hint=hint
        )
    cell.show(_success(law, search))
    if call is [each for each in calls if each.role is Role.LAW][-1]:
        if law.registers and (unreached := _unreached(cell, law)):
            cell.show(unreached)
        if not cell.ran and search.example:  # so that `%profile` and `%calls` have a run to describe
            start = cell.machine.snapshot()
            _run_again(cell, law, search.example.outcomes[0].tape, search.budget)
            cell.machine.restore(replace(start, final=cell.machine.final))


def _success(law: Law, search: Search) -> Output:
    verdict = f"holds for {counted(search.passed, 'input')}"
    if search.inputs.is_exhausted and law.registers and not (law.grammars.has_numbers or search.skipped):
        verdict += ", which is all that there are"
    notes = []
    if search.skipped:
        example = law.about(min(search.skipped, key=lambda term: term.size))
        notes.append(
            f"It skipped {counted(len(search.skipped), 'input')} that had not ended after "
            f"{counted(search.budget, 'step')}, such as `{shorten(example, WIDTH)}`."
        )
    if search.is_cut_short:
        notes.append(f"It stopped early, after {counted(search.steps, 'step')} in all.")
    sign, spelling = markup.mark("\u00a0✓\u00a0", markup.Tone.WRITTEN), shorten(law.text, WIDTH)
    html = markup.block(sign, " ", markup.code(spelling), "\u2002", markup.strong(verdict))
    return Output(
        "\n".join([f"✓ {spelling} {verdict}.", *notes]), html + markup.join(map(markup.caption, notes))
    )


def _unreached(cell: SessionCell, law: Law) -> Output | None:
    """The rules that fired nowhere in the cell, although another rule for the same word did.

    Those of `std` are left out, since they are not the reader's to test.
    """
    trials, fired = Trials(cell.machine, law.place.source), cell.host.record.fired
    trials.load(())
    machine, actions = trials.machine, []
    for rules in Vocabulary(machine.engine.rules.values()).rules_for.values():
        missed = [action for action, _ in rules if not fired[action.rule.key(action.rank)]]
        actions += missed if len(missed) < len(rules) else []
    libraries = [each.library for each in machine.rule_set.cells]
    actions = [
        action for action in actions if not ((library := libraries[action.rank[0]]) and library.key == STD)
    ]
    if not actions:
        return None
    lines, rows, notation = [], [], Notation(machine.dialect)
    for action in sorted(actions, key=lambda action: action.rank)[:MAX_UNREACHED]:
        number, place = machine.rule_set.number(action.rank), machine.place_of(action)
        left = notation.abridged(action.left, 70)
        lines.append(f"{number} {left}" + (f"  [{place.address}]" if place else ""))
        rows.append([markup.code(markup.muted(number), " ", left), markup.address(place)])
    these = "this rule" if len(actions) == 1 else f"these {len(actions):,} rules"
    heading = f"No input reached {these}. The grammar may need another item."
    rest = [f"The first {MAX_UNREACHED}."] if len(actions) > MAX_UNREACHED else []
    table = markup.table([], rows) + markup.join(map(markup.caption, rest))
    html = markup.folded(markup.muted(heading), table, opened=len(rows) <= MAX_UNFOLDED)
    return Output("\n".join([heading, *lines, *rest]), html)


def _failure(cell: SessionCell, law: Law, trial: Trial, budget: int) -> Unexpected:
    machine: ModalMachine = cell.machine
    about = f" for {law.about(trial.term)}" if law.registers else ""
    message = f"the law `{shorten(law.text, WIDTH)}` fails{about}"
    side = _side_to_explain(machine, trial)
    outcome, clipped = trial.outcomes[side], Notation(machine.chosen_dialect).clipped
    # An error leaves no tape for `%why` to look at.
    has_tape = not outcome.error or isinstance(outcome.error, Pause)
    tools = "`%why` and `%calls` explain" if has_tape else "`%calls` explains"
    next_step = f"In the next cell, {tools} the {SIDES[side]} side."
    results = [each.result for each in trial.outcomes if each.result is not None]
    if not outcome.error:
        cell.show(_results(machine, trial.outcomes, results))
    _run_again(cell, law, outcome.tape, budget)
    if outcome.error:
        cause = str(outcome.error)
        cause = cause if outcome.error.place else cause[0].upper() + cause[1:]
        return Unexpected(
            message, hint=f"`{clipped(outcome.tape, WIDTH)}` did not run to its end.\n{cause}\n{next_step}"
        )
    wanted = "" if law.grammar else clipped(results[1 - side], 10_000)
    for cause in islice(diagnose(machine, wanted, lists_unfired=False), MAX_CAUSES):
        cell.host.notice(cause)
    found = [f"`{clipped(result, WIDTH)}`" if result else "nothing" for result in results]
    verdict = f"which is not in `{law.grammar}`" if law.grammar else f"but the right side gives {found[-1]}"
    return Unexpected(message, hint=f"The left side gives {found[0]}, {verdict}.\n{next_step}")


def _side_to_explain(machine: ModalMachine, trial: Trial) -> int:
    """The side that has an error, or else the first whose result is stuck, or else the left one."""
    if trial.outcomes[-1].error:
        return len(trial.outcomes) - 1
    vocabulary = Vocabulary(machine.engine.rules.values())
    stuck = (stuck_calls(each.result or (), vocabulary, machine.dialect) for each in trial.outcomes)
    return next((side for side, calls in enumerate(stuck) if any(not call.may_be_data for call in calls)), 0)


def _results(machine: ModalMachine, outcomes: list[Outcome], results: list[Items]) -> Output:
    """Each side's tape and its result, with the difference between the results marked."""
    dialect = machine.chosen_dialect
    clipped, titles = Notation(dialect).clipped, ["Left side", "Right side"][: len(outcomes)]
    tapes = [clipped(each.tape, 2 * WIDTH) for each in outcomes]
    trees = marked_trees(results[-1], results[0], dialect)[::-1][
        : len(outcomes)
    ]  # the right is what is wanted
    lines = [
        f"{title}: {tape} => {clipped(result, 2 * WIDTH)}".rstrip()
        for title, tape, result in zip(titles, tapes, results, strict=True)
    ]
    rows = [[markup.muted("Tape"), *map(markup.code, tapes)], [markup.muted("Result"), *trees]]
    return Output("\n".join(lines), markup.table(["", *titles], rows))


def _run_again(cell: SessionCell, law: Law, tape: Items, budget: int) -> None:
    run_again(cell, source_of(Notation(cell.machine.chosen_dialect).clipped(tape), law.place), budget)
