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

Arithmetic on what a rule has just written is inlined. If a rule writes `(?x ?x `*) 1 `+`, its function does
both sums itself, counts them as two more steps, and looks ahead from their answer.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from modal_kernel.model.arithmetic import DIVIDING, OPERATORS, digits_written, number
from modal_kernel.model.items import SMALL, Word
from modal_kernel.model.patterns import Pattern
from modal_kernel.model.rules import BEFORE_RULES
from modal_kernel.optimiser.code import Code, listed
from modal_kernel.optimiser.compiler.candidates import Candidate
from modal_kernel.optimiser.compiler.context import Context
from modal_kernel.optimiser.compiler.lookahead import Lookahead
from modal_kernel.optimiser.compiler.right_sides import RightSide, TooLarge
from modal_kernel.optimiser.compiler.unused import UnusedRules
from modal_kernel.optimiser.compiler.values import KnownTree, KnownWord, Number, Value, built, constant
from modal_kernel.optimiser.protocols import Fire, Resume, Rewrite

MAX_CANDIDATES = 600
MAX_INLINED = 24  # steps of arithmetic in a row
MAX_CONSTANT_DIGITS = 15


class Profile(NamedTuple):
    """What the JIT knows of the run, and how a function tells it more."""

    used: frozenset[Word] | None  # see `UnusedRules`
    note_rough: Callable[[], None]  # called whenever a rough test passes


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

    def __init__(self, action: Rewrite, code: Code, context: Context, next_step: "NextStep") -> None:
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
        if right.joins or not all(call.startswith("send") for call in right.calls):
            code.add("check_size()")
        if right.calls and _is_arithmetic(action, context):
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
        code.add(f"if {is_operator} and {_has_answer('n', a, b, sign, code)}:")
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


class NextStep:
    """Generates the code that returns the next step, once some values are written in place of `matched`."""

    def __init__(self, code: Code, context: Context, profile: Profile, matched: int | None) -> None:
        self._code, self._context, self._profile, self._matched = code, context, profile, matched
        self._unused = UnusedRules(code, context.index.families_in_force(), profile.used)

    def generate(self, written: Sequence[Value], depth: int, further: int) -> None:
        """`depth` is the code's indentation, and `further` is how many places to look past the values."""
        failed: set[tuple[str, ...]] = set()  # the tests of the candidates so far, which need no repeating
        for inlined in range(MAX_INLINED + 1):
            if self._context.index.comparisons:
                written = self._mind_goals(written, depth)
            lookahead = Lookahead(self._code, self._context.index, self._unused, self._matched)
            candidates = lookahead.candidates(written, further)
            *doubtful, certain = _until_certain(islice(candidates, MAX_CANDIDATES))
            back_up = f"resume(left0, {KnownTree(written).code}, right0, up0)"
            self._branch([each for each in doubtful if tuple(each.lines) not in failed], back_up, depth)
            failed.update(tuple(each.lines) for each in doubtful)
            after = self._inline(certain, depth) if inlined < MAX_INLINED else None
            if after is None:
                self._branch([certain], back_up, depth)
                return
            written = after

    def _mind_goals(self, written: Sequence[Value], depth: int) -> Sequence[Value]:
        """See `repeated_registers.py`. A tree is watched by its id, so it has to be built first."""
        written = [built(value, self._code, depth) for value in written]
        arguments = f"left0, {KnownTree(written).code}, right0, up0"
        test = f"type(up0) is Watched and up0.goals and goal_reached({arguments})"
        self._code.add(f"if {test}: return resume({arguments})", depth=depth)
        return written

    def _branch(self, candidates: Iterable[Candidate], back_up: str, depth: int) -> None:
        """Write the candidates as nested tests. Neighbours share the lines that they have in common."""
        blocks: list[list[str]] = [[]]  # the open ones, each as its test and then its loads
        for candidate in candidates:
            shared = next(
                (at for at in range(1, len(blocks)) if blocks[at][0] not in candidate.lines), len(blocks)
            )
            del blocks[shared:]
            done = {line for block in blocks for line in block}
            for line in (*candidate.setup, *candidate.lines):
                if line not in done:
                    is_test = line.startswith("if ")
                    self._code.add(line + ":" * is_test, depth=depth + len(blocks) - 1)
                    blocks.append([line]) if is_test else blocks[-1].append(line)
            note = [f"{self._code.constant(self._profile.note_rough)}()"] if candidate.is_rough else []
            self._code.add(*note, f"return {candidate.outcome or back_up}", depth=depth + len(blocks) - 1)

    def _inline(self, candidate: Candidate, depth: int) -> Sequence[Value] | None:
        """If the next step is plain arithmetic on written values, take it. Returns the values after it."""
        code, context, match = self._code, self._context, candidate.match
        if not (match and match.is_in_written and _is_arithmetic(match.action, context)):
            return None
        action, answer = match.action, Number(code.variable("n"))
        bound = dict(zip(action.names, match.bindings, strict=True))
        a, b, sign = (bound[name] for name in "01:")
        if action.rank == BEFORE_RULES or not (isinstance(sign, KnownWord) and sign.word in OPERATORS):
            return None
        if any(isinstance(each, KnownTree | KnownWord) and not _is_number(each) for each in (a, b)):
            return None
        right = RightSide(action, {**bound, ":": answer}, code, context)
        if right.calls or right.used != {":"}:
            return None
        if context.index.comparisons and not (isinstance(match.items[0], KnownTree) or match.items[0] is a):
            return None  # see `Firing._mind_fixed_heads`
        has_answer = _has_answer(answer.code, a, b, sign, code)
        code.add(
            f"if not (allowance.steps and {has_answer}):",
            *(f"    {line}" for line in (*candidate.setup, f"return {candidate.outcome}")),
            "allowance.steps -= 1",
            f"{code.constant(action)}.fired += 1",
            *right.joins,
            depth=depth,
        )
        return match.row.replaced(match.at, len(match.items), right.values)


def _has_answer(answer: str, a: Value, b: Value, sign: Value, code: Code) -> str:
    """A test that passes if a sum is an easy one, and then leaves its answer in the variable of this name.

    If the sign is not known, its function has to be in the variable `operate`.
    """
    otherwise = f"({answer} := quick_answer({sign.code}, {a.code}, {b.code})) is not None"
    if isinstance(b, KnownWord) and digits_written(b.word) <= MAX_CONSTANT_DIGITS:
        b = constant(number(b.word), code)
    if any(isinstance(value, KnownWord) and type(value.word) is not int for value in (a, b)):
        return otherwise
    tests = [f"type({value.code}) is int" for value in (a, b) if not isinstance(value, KnownWord)]
    if isinstance(sign, KnownWord):
        operate, divisor_tests = code.constant(OPERATORS[str(sign.word)]), [b.code] * (sign.word in DIVIDING)
    else:
        operate, divisor_tests = "operate", [f"({b.code} or {sign.code} not in {code.constant(DIVIDING)})"]
    is_small = f"{-SMALL} < ({answer} := {operate}({a.code}, {b.code})) < {SMALL}"
    return f"({' and '.join([*tests, *divisor_tests, is_small])} or {otherwise})"


def _is_number(value: Value) -> bool:
    return isinstance(value, KnownWord) and digits_written(value.word) > 0


def _is_arithmetic(action: Rewrite, context: Context) -> bool:
    """Whether a rule can send two numbers to a device, with no need to count a modest answer's digits."""
    sends = ":" in action.names and ":" in context.dialect.special_registers
    return sends and len(action.arguments) == 2 and context.devices.allows_quick_answers


def _may_be_empty(pattern: Pattern) -> set[str]:
    """The registers that can be bound to the empty text."""
    parts = [part for outer, part in pairwise(pattern.shape) if part.prefix or outer.may_be_empty]
    return {pattern.names[part.number] for part in parts}


def _until_certain(candidates: Iterable[Candidate]) -> Iterator[Candidate]:
    """Up to the first that has no tests. If there is none, the search has to back up."""
    for candidate in candidates:
        yield candidate
        if not any(line.startswith("if ") for line in candidate.lines):
            return
    yield Candidate((), None)
