"""How a sentence names a rule: by its number and its address."""

from ipymotley.markup import Linked
from modal_kernel.explain.notation import Notation
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.machine import ModalMachine

WIDTH = 60


def about_rule(machine: ModalMachine, action: RuleRewrite, rest: str, with_left: bool = False) -> Linked:
    """Such as "Rule 03, `f ?x`, on line 2 of cell [4], " and then the rest of the sentence."""
    place, parts = machine.place_of(action), [f"Rule {machine.rule_set.number(action.rank)}"]
    if with_left:
        parts.append(f"`{Notation(machine.dialect).abridged(action.left, WIDTH)}`")
    if place:
        parts.append(f"on {place.address}")
    name = ", ".join(parts) + "," if with_left else " ".join(parts)
    return Linked(f"{name} {rest}", place, rest)
