"""Chains of arithmetic: a device's rule, compiled once more for each place in a chain.

After `?x 2 '* 1 '+` is written, the step for `'*` is known to multiply by 2, and to be followed by `1 '+`.
So its step carries only the unknown items, and its code tests none of the known ones.
"""

from typing import TypeAlias

from modal_kernel.actions import Rewrite, Step
from modal_kernel.cursor import linked
from modal_kernel.items import Word

# The rule's bindings, then the items that follow its match. None stands for one that the step carries.
Known: TypeAlias = tuple[Word | None, ...]


class Sequel(Rewrite):
    def __init__(self, rule: Rewrite, known: Known) -> None:
        super().__init__(rule.engine, rule.left, rule.right, rule.pattern, rule.rank)
        self.rule, self.known = rule, known

    def plain(self, step: Step) -> Step:
        carried = iter(step[4:])
        items = [next(carried) if word is None else word for word in self.known]
        bindings, following = items[: len(self.names)], items[len(self.names) :]
        return self.rule, step[1], linked(following, step[2]), step[3], *bindings

    def interpret(self, step: Step) -> Step:
        return self.rule.fire(self.plain(step))
