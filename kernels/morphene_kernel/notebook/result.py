"""The panel under a cell: what the cell changed, and whatever else the machine holds."""

from collections.abc import Sequence
from itertools import islice, takewhile

from markupsafe import Markup

from ipymotley import markup
from morphene_kernel.explain import panel
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.model.values import FIRST, Value
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.summary import CONTEXT_STACKS, MAX_VALUES, PartSummary, summarise


def changes_panel(machine: MorpheneMachine) -> Markup:
    """The parts side by side, with their new values marked. A part that was and is empty is left out."""
    state, before = machine.state, machine.restored.to_state(machine.host)
    old, new, names = _parts(before), _parts(state), ContextNames(state)
    groups = []
    for summary in summarise(state):
        label, marked_from = summary.label, None
        if label == "defined":
            summary = _new_rules(state, before.rules_made)
            is_shown, marked_from = summary.total > 0, 0
        elif label == "chosen" and state.chosen == state.running:
            is_shown = False
        elif label not in new:  # the queue, or an arrow that waits
            is_shown = True
        elif new[label] != old[label]:
            is_shown, marked_from = True, _first_new(summary.start, old[label], new[label])
        else:
            is_empty = summary.total == (1 if label in CONTEXT_STACKS else 0)
            is_shown = not is_empty or (summary.active and not (state.active is before.active is FIRST))
        if is_shown:
            groups.append(panel.group(summary, panel.values(summary, names, marked_from)))
    return markup.join(groups) or markup.caption("The registers and stacks are still empty.")


def _parts(state: State) -> dict[str, Sequence[Value]]:
    """All the values of each part, by the label of its summary."""
    second = state.running[-1].second
    return {
        "$input": state.input,
        "$collect": state.collect,
        "first": state.store.values(FIRST),
        "second": state.store.values(second),
        "another second": [] if state.active in (FIRST, second) else state.store.values(state.active),
        "running": state.running,
        "chosen": state.chosen,
        "open": state.open,
    }


def _first_new(start: int, old: Sequence[Value], new: Sequence[Value]) -> int:
    """The lowest index, from `start` on, at which a part has a value that it did not have there before."""
    return next((at for at in range(start, len(new)) if at >= len(old) or old[at] != new[at]), len(new))


def _new_rules(state: State, rules_before: int) -> PartSummary:
    """The rules that the cell added to the open context."""
    rules = state.rules_of(state.open[-1])
    added = list(takewhile(lambda rule: rule.number > rules_before, rules.defined()))
    return PartSummary("newly defined", list(islice(added, MAX_VALUES))[::-1], len(added))
