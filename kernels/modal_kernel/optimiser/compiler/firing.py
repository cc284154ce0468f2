"""Generates the function that takes a hot rule's step and finds the next one.

Given `<> (add (s ?x) ?y) (s (add ?x ?y))` and `<> (add z ?y) ?y`, the first rule becomes the function
below, in which each `k` is a word or a rule. Most steps go straight from one rule to the next, and the
tree `(add ?x ?y)` is built only if neither matches it.

    def fire(step):
        (_, left0, right0, up0, v0, v1,) = step
        rule.fired += 1
        if up0 is not None:
            if left0 is None:
                if right0 is None:
                    left1, right1, up1 = up0
                    l1_1, left1_1 = left1 or PAST
                    if l1_1 is k1:
                        r1_1, right1_1 = right1 or PAST
                        if type(r1_1) is not Lambda:
                            return (k2, left1_1, right1_1, up1, (k1, v0, v1,), r1_1,)
        if type(v0) is tuple:
            if len(v0) == 2:
                (v0t2_0, v0t2_1,) = v0
                if v0t2_0 is k0:
                    if type(v0t2_1) is not Lambda:
                        return (k2, None, None, ((k0, left0), right0, up0), v0t2_1, v1,)
        if v0 is k3:
            return (k4, None, None, ((k0, left0), right0, up0), v1,)
        if v0 is DEFINE or v0 is UNDEFINE:
            return scan((k1, None), (v0, (v1, None)), ((k0, left0), right0, up0))
        if type(v0) is tuple:
            if id(v0) not in settled:
                return scan((k1, None), (v0, (v1, None)), ((k0, left0), right0, up0))
        if v1 is DEFINE or v1 is UNDEFINE:
            return scan((v0, (k1, None)), (v1, None), ((k0, left0), right0, up0))
        if type(v1) is tuple:
            if id(v1) not in settled:
                return scan((v0, (k1, None)), (v1, None), ((k0, left0), right0, up0))
        return scan(((k1, v0, v1,), (k0, left0)), right0, up0)
"""

from collections.abc import Callable
from itertools import pairwise

from modal_kernel.model.patterns import Pattern
from modal_kernel.model.rules import BEFORE_RULES
from modal_kernel.optimiser.code import Code, listed
from modal_kernel.optimiser.compiler.context import Context
from modal_kernel.optimiser.compiler.next_step import NextStep, Profile
from modal_kernel.optimiser.compiler.right_sides import RightSide, TooLarge
from modal_kernel.optimiser.compiler.sums import is_arithmetic, sum_test
from modal_kernel.optimiser.compiler.values import KnownTree, Number, Value
from modal_kernel.optimiser.protocols import Fire, Resume, Rewrite


def build_fire(
    action: Rewrite, context: Context, profile: Profile, note_sizes: Callable[..., None]
) -> Fire | None:
    """The function that takes this rule's steps, or None if it is better left to the interpreter.

    It calls `note_sizes` when special registers write a number of items that is not in `action.sizes`.
    """
    if "~" in action.names and "~" in context.dialect.special_registers:
        return None
    code = context.new_function("fire(step)", rule=action, note_sizes=note_sizes)
    # A lambda stood in the way of any match, so its going tells nothing of what failed before.
    matched = None if action.rank == BEFORE_RULES else len(action.left)
    try:
        Firing(action, code, context, NextStep(code, context, profile, matched)).generate()
    except TooLarge:
        return None
    return code.function()


def build_resume(count: int, context: Context, profile: Profile) -> Resume:
    """A quicker `Search.resume`, for interpreted steps that write this many items."""
    code = context.new_function("resume_after(left0, written, right0, up0)")
    written = [Value(f"v{at}") for at in range(count)]
    code.add(f"{listed(value.code for value in written)} = written")
    NextStep(code, context, profile, matched=None).generate(written, depth=0, further=0)
    return code.function()


class Firing:
    """Generates the code that takes one rule's step."""

    def __init__(self, action: Rewrite, code: Code, context: Context, next_step: NextStep) -> None:
        self._action, self._code, self._context, self._next = action, code, context, next_step
        self._carried = [Value(f"v{at}", is_bindable=True) for at in range(len(action.names))]
        self._bound = dict(zip(action.names, self._carried, strict=True))

    def generate(self) -> None:
        code, action, context = self._code, self._action, self._context
        right = RightSide(action, self._bound, code, context)
        code.add(f"{listed(['_, left0, right0, up0', *(value.code for value in self._carried)])} = step")
        if context.index.comparisons and action.rank != BEFORE_RULES:
            self._mind_fixed_heads()
        self._leave_odd_bindings(right, depth=0)
        if right.joins or (right.calls and not is_arithmetic(action, context)):
            code.add("check_size()")
        if right.calls and is_arithmetic(action, context):
            self._arithmetic()
        if context.dialect.prints_on_match and ":" in self._bound:
            code.add(f"print_binding({self._bound[':'].code})")
        results = [f"d{number}" for number in range(len(right.calls))]
        code.add(*map("{} = {}".format, results, right.calls), "rule.fired += 1")
        if not results:
            code.add(*right.joins)
            self._next.generate(right.values, depth=0, further=0)
            return
        for sizes in action.sizes:
            self._with_sizes(results, sizes)
        code.add(*right.joins, f"note_sizes(rule, {', '.join(results)})")
        code.add(f"return resume(left0, {KnownTree(right.values).code}, right0, up0)")

    def _mind_fixed_heads(self) -> None:
        """The interpreter takes a step that replaces a tree's first word. See `repeated_registers.py`."""
        code, pattern = self._code, self._action.pattern
        if (first := pattern.shape[1]).kind == "word":
            test = f"{code.constant(pattern.words[0])} in fixed_heads"
        elif first.prefix:
            test = f"{code.constant(first.prefix)} + str(v0) in fixed_heads"
        elif first.kind == "register":
            test = "type(v0) is str and v0 in fixed_heads"
        else:
            return
        code.add(f"if left0 is None and {test}: return rule.interpret(step)")

    def _leave_odd_bindings(self, right: RightSide, depth: int) -> None:
        """The interpreter takes the step if a binding is empty, or if a tree would be part of a word."""
        may_be_empty = right.used & _may_be_empty(self._action.pattern)
        for name, value in self._bound.items():
            tests = [f"{value.code} is EMPTY"] * (name in may_be_empty)
            tests += [f"type({value.code}) is tuple"] * (name in right.joined)
            if tests:
                self._code.add(f"if {' or '.join(tests)}: return rule.interpret(step)", depth=depth)

    def _arithmetic(self) -> None:
        """The commonest `?:` by far, without the device: an operator and two numbers of modest length."""
        code = self._code
        right = RightSide(self._action, {**self._bound, ":": Number("n")}, code, self._context)
        if right.calls:
            return
        a, b, sign = (self._bound[name] for name in "01:")
        is_operator = f"type({sign.code}) is str and (operate := OPERATORS.get({sign.code}))"
        code.add(f"if {is_operator} and {sum_test('n', a, b, sign, code)}:")
        self._leave_odd_bindings(right, depth=1)
        code.add(*right.joins, "rule.fired += 1", depth=1)
        self._next.generate(right.values, depth=1, further=1)

    def _with_sizes(self, results: list[str], sizes: tuple[int, ...]) -> None:
        """The code for one outcome of the calls, in which each wrote a known number of items."""
        code = self._code
        code.add("if " + " and ".join(map("len({}) == {}".format, results, sizes)) + ":")
        spliced = []
        for result, size in zip(results, sizes, strict=True):
            spliced.append([Value(f"{result}_{at}") for at in range(size)])
            code.add(f"{listed(value.code for value in spliced[-1])} = {result}", depth=1)
        right = RightSide(self._action, self._bound, code, self._context, spliced)
        code.add(*right.joins, depth=1)
        # After a device has answered, the next match tends to start at the very next item.
        self._next.generate(right.values, depth=1, further=int(":" in self._bound))


def _may_be_empty(pattern: Pattern) -> set[str]:
    """The registers that can be bound to the empty text."""
    parts = [part for outer, part in pairwise(pattern.shape) if part.prefix or outer.may_be_empty]
    return {pattern.names[part.number] for part in parts}
