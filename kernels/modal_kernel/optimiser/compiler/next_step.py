"""Writes out the candidates of the look-ahead, as the nested tests that end each generated function.

Arithmetic on what a rule has just written is inlined. If a rule writes `(?x ?x `*) 1 `+`, its function does
both sums itself, counts them as two more steps, and looks ahead from their answer.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from itertools import islice
from typing import NamedTuple

from modal_kernel.model.arithmetic import OPERATORS
from modal_kernel.model.items import Word
from modal_kernel.model.rules import BEFORE_RULES
from modal_kernel.optimiser.code import Code
from modal_kernel.optimiser.compiler.candidates import Candidate
from modal_kernel.optimiser.compiler.context import Context
from modal_kernel.optimiser.compiler.lookahead import Lookahead
from modal_kernel.optimiser.compiler.right_sides import RightSide
from modal_kernel.optimiser.compiler.sums import is_arithmetic, is_number, sum_test
from modal_kernel.optimiser.compiler.unused import UnusedRules
from modal_kernel.optimiser.compiler.values import KnownTree, KnownWord, Number, Value, built

MAX_CANDIDATES = 600
MAX_INLINED = 24  # steps of arithmetic in a row


class Profile(NamedTuple):
    """What the JIT knows of the run, and how a function tells it more."""

    used: Set[Word] | None  # see `UnusedRules`
    note_rough: Callable[[], None]  # called whenever a rough test passes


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
        if not (match and match.is_in_written and is_arithmetic(match.action, context)):
            return None
        action, answer = match.action, Number(code.variable("n"))
        bound = dict(zip(action.names, match.bindings, strict=True))
        a, b, sign = (bound[name] for name in "01:")
        if action.rank == BEFORE_RULES or not (isinstance(sign, KnownWord) and sign.word in OPERATORS):
            return None
        if any(isinstance(each, KnownTree | KnownWord) and not is_number(each) for each in (a, b)):
            return None
        right = RightSide(action, {**bound, ":": answer}, code, context)
        if right.calls or right.used != {":"}:
            return None
        if context.index.comparisons and not (isinstance(match.items[0], KnownTree) or match.items[0] is a):
            return None  # see `Firing._mind_fixed_heads`
        has_answer = sum_test(answer.code, a, b, sign, code)
        code.add(
            f"if not (allowance.steps and {has_answer}):",
            *(f"    {line}" for line in (*candidate.setup, f"return {candidate.outcome}")),
            "allowance.steps -= 1",
            f"{code.constant(action)}.fired += 1",
            *right.joins,
            depth=depth,
        )
        return match.row.replaced(match.at, len(match.items), right.values)


def _until_certain(candidates: Iterable[Candidate]) -> Iterator[Candidate]:
    """Up to the first that has no tests. If there is none, the search has to back up."""
    for candidate in candidates:
        yield candidate
        if not any(line.startswith("if ") for line in candidate.lines):
            return
    yield Candidate((), None)
