"""For a failed `%expect`: what may have caused the difference."""

from collections.abc import Iterator
from itertools import islice

from ipymotley.source import counted, shorten
from modal_kernel.explain.hints import missing_parentheses
from modal_kernel.explain.misses import misses_at, nearest_misses
from modal_kernel.explain.names import WIDTH, about_rule
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.scopes import unbound_registers
from modal_kernel.explain.spelling import typos
from modal_kernel.explain.stuck import StuckCall, Vocabulary, stuck_calls
from modal_kernel.explain.warnings import flaw
from modal_kernel.model.items import Items
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.machine import ModalMachine

MAX_TOKENS = 3_000
MAX_NAMED = 3  # rules that never fired


def diagnose(machine: ModalMachine, expected: str, lists_unfired: bool = True) -> Iterator[str]:
    """Likely causes, the surest first. What `warnings` has already said is not said again.

    A law stops at its first failure, so there it means little that a rule has not fired.
    """
    if machine.unfinished:
        yield "The run was paused before its end, so the check was made on the tape so far."
        return
    own = [action for action, _ in machine.rules_of_cell()]
    counts = machine.host.record.fired
    fired = [action for action in machine.engine.rules.values() if counts[action.rule.key(action.rank)]]
    last_source = machine.program and machine.program.source
    for source in dict.fromkeys(action.rule.source for action in own):
        yield from islice(missing_parentheses(source, machine.dialect, source is last_source), 2)
    yield from islice(_unbound_registers(machine, fired), 2)

    # A word that the right answer has too is meant to be on the tape.
    wanted = set(expected.replace("(", " ").replace(")", " ").split())
    tape, vocabulary = machine.tape(), Vocabulary(machine.engine.rules.values())
    yield from (typo.sentence for typo in typos(machine, tape, vocabulary) if typo.typed not in wanted)
    calls = [call for call in stuck_calls(tape, vocabulary, machine.dialect) if call.word not in wanted]
    idle = [
        action for action in own if not counts[action.rule.key(action.rank)] and not flaw(machine, action)
    ]
    idle = idle if lists_unfired else []
    abridged = Notation(machine.dialect).abridged
    if calls:
        yield from wrong_length(machine, calls[0])
        action, miss = misses_at(machine, calls[0])[0]
        if not miss.is_flaw and (action not in idle or len(idle) > MAX_NAMED):
            rest = f"comes nearest to `{abridged(miss.found, WIDTH)}`, which is stuck: {miss.reason}."
            yield about_rule(machine, action, rest, with_left=True)
            return
    if len(idle) > 2 * MAX_NAMED:  # a library has many rules that one input does not need
        return
    for action, miss in nearest_misses(machine, idle)[0][:MAX_NAMED]:
        reason = f"It comes nearest at `{abridged(miss.found, WIDTH)}`: {miss.reason}"
        reason = reason if miss.found else f"{miss.reason[0].upper()}{miss.reason[1:]}"
        yield about_rule(machine, action, f"never fired. {reason}.", with_left=True)
    if len(idle) > MAX_NAMED:
        yield f"{counted(len(idle) - MAX_NAMED, 'more rule')} of this cell never fired. `%profile` lists all."


def wrong_length(machine: ModalMachine, call: StuckCall) -> Iterator[str]:
    """For a tree of a length that none of its rules takes: the rules that write such a tree."""
    tree = call.items[0]
    if type(tree) is not tuple or not tree or tree[0] is not call.word:
        return
    firsts = [action.left[0] for action, _ in call.tries]
    lengths = sorted({len(first) for first in firsts if type(first) is tuple})
    if len(tree) in lengths or not lengths:
        return
    writers = (action for action in machine.engine.rules.values() if _has_tree_like(action.right, tree))
    for action in islice(writers, 2):
        takes = " or ".join(str(length - 1) for length in lengths)
        written = f"writes `{shorten(call.word)}` with {counted(len(tree) - 1, 'item')} after it"
        yield about_rule(machine, action, f"{written}, but its rules take {takes}.")


def _has_tree_like(items: Items, model: Items) -> bool:
    trees = [item for item in items if type(item) is tuple]
    for tree in islice(trees, MAX_TOKENS):
        if len(tree) == len(model) and tree[0] is model[0]:
            return True
        trees += [item for item in tree if type(item) is tuple]
    return False


def _unbound_registers(machine: ModalMachine, actions: list[RuleRewrite]) -> Iterator[str]:
    """About registers that are left on the tape, because a right side has them but its left side does not."""
    on_tape = set(islice(Notation(machine.dialect).tokens(machine.tape()), MAX_TOKENS)) - {"?("}
    for action in actions if any(token.startswith("?") for token in on_tape) else ():
        for word in unbound_registers(action.right, machine.dialect, set(action.names)):
            if word in on_tape:
                rest = f"writes `{shorten(word)}` as it stands, since its left side does not bind it."
                yield about_rule(machine, action, rest)
