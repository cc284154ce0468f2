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

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from modal_kernel.model.arithmetic import OPERATORS
from modal_kernel.model.cursor import linked
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import SMALL, Item, Items, Lambda, tokens
from modal_kernel.model.patterns import Pattern
from modal_kernel.optimiser.code import Code, listed
from modal_kernel.optimiser.index import Index
from modal_kernel.optimiser.lookahead import MAX_PARTS, Candidate, Lookahead
from modal_kernel.optimiser.protocols import Devices, Fire, LiftedLambda, Rewrite, Search, Writer
from modal_kernel.optimiser.repeated_registers import Watched
from modal_kernel.optimiser.values import KnownLambda, KnownTree, Number, Value, constant

MAX_CANDIDATES = 80
MAX_DEPTH = 30
MAX_WRITTEN = 500


@dataclass(frozen=True)
class Context:
    """The parts of an engine that its compiled code depends on."""

    dialect: Dialect
    index: Index
    search: Search
    writer: Writer
    devices: Devices
    lift: Callable[[Lambda, tuple[str, ...]], LiftedLambda]  # takes the names of the captured registers


class TooLarge(Exception):
    """A right side that the interpreter writes about as fast as compiled code would."""


def build_fire(action: Rewrite, context: Context, note_sizes: Callable[..., None]) -> Fire | None:
    """The function that takes this rule's steps, or None if it is better left to the interpreter.

    It calls `note_sizes` when special registers write a number of items that is not in `action.sizes`.
    """
    if "~" in action.names and "~" in context.dialect.special_registers:
        return None
    try:
        return Firing(action, context, note_sizes).generate().function()
    except TooLarge:
        return None


class Firing:
    """Generates the code for one rule."""

    def __init__(self, action: Rewrite, context: Context, note_sizes: Callable[..., None]) -> None:
        search, writer, devices = context.search, context.writer, context.devices
        self._action, self._context = action, context
        self._code = Code(
            "fire(step)",
            rule=action,
            scan=search.scan,
            resume=search.resume,
            settled=search.settled,
            same=search.same,
            triggers=search.triggers,
            earlier_step=search.earlier_step,
            completes_a_match=search.completes_a_match,
            write=writer.write,
            reshape=writer.reshape,
            is_plain=writer.is_plain,
            check_size=writer.check_size,
            send=devices.send,
            number=devices.number,
            print_binding=devices.print_binding,
            note_sizes=note_sizes,
            linked=linked,
            Watched=Watched,
            OPERATORS=OPERATORS,
        )
        self._carried = [Value(f"v{at}", is_bindable=True) for at in range(len(action.names))]
        self._bound = dict(zip(action.names, self._carried, strict=True))
        self._used: set[str] = set()
        self._calls: list[str] = []  # for the items that only running can tell, in the order of writing
        self._spliced: Sequence[Sequence[Value]] = []  # what stands for each call's items
        self._lambdas: dict[int, KnownLambda | None] = {}
        self._written = 0

    def generate(self) -> Code:
        code, action = self._code, self._action
        written = listed([value.code for value in self._right([])])
        code.add(f"{listed(['_, left0, right0, up0', *(value.code for value in self._carried)])} = step")
        if self._context.index.comparisons:
            code.add(
                "if triggers and rule.rank in triggers and (earlier := earlier_step(step)):",
                "    return earlier[0].fire(earlier)",
            )
        for name in sorted(self._used & _may_be_empty(action.pattern), key=action.names.index):
            code.add(f"if {self._bound[name].code} is EMPTY: return rule.interpret(step)")
        if not all(call.startswith("send") for call in self._calls):
            code.add("check_size()")
        elif (
            len(self._calls) == 1
            and len(action.arguments) == 2
            and self._context.devices.allows_small_numbers
        ):
            self._arithmetic()
        if self._context.dialect.prints_on_match and ":" in self._bound:
            code.add(f"print_binding({self._bound[':'].code})")
        results = [f"d{number}" for number in range(len(self._calls))]
        code.add(*map("{} = {}".format, results, self._calls), "rule.fired += 1")
        if not results:
            self._emit(self._right([]), 0)
            return code
        for sizes in action.sizes:
            code.add("if " + " and ".join(map("len({}) == {}".format, results, sizes)) + ":")
            spliced = [
                [Value(f"{result}_{at}") for at in range(size)]
                for result, size in zip(results, sizes, strict=True)
            ]
            for result, values in zip(results, spliced, strict=True):
                code.add(f"{listed(value.code for value in values)} = {result}", depth=1)
            self._emit(self._right(spliced), 1)
        code.add(f"note_sizes(rule, {', '.join(results)})", f"return resume(left0, {written}, right0, up0)")
        return code

    def _arithmetic(self) -> None:
        """The commonest `?:` by far, without the device: an operator with a small decimal answer."""
        a, b, sign = (self._bound[name].code for name in "01:")
        self._code.add(
            f"if type({a}) is int and type({sign}) is str and (operate := OPERATORS.get({sign})):",
            f"    n = {b} if type({b}) is int else number({b})",
            f"    n = operate({a}, n) if n or {sign} not in '/%' else {SMALL}",
            f"    if {-SMALL} < n < {SMALL}:",
            "        rule.fired += 1",
        )
        self._emit(self._right([[Number("n", is_bindable=True)]]), 2)

    def _emit(self, written: Sequence[Value], depth: int) -> None:
        """Write the candidates as nested tests. Neighbours share the lines that they have in common."""
        back_up = f"resume(left0, {listed([value.code for value in written])}, right0, up0)"
        # After a device has answered, the next match tends to start at the very next item.
        further = int(bool(self._spliced) and ":" in self._action.names)
        lookahead = Lookahead(self._action, self._code, self._context.index)
        candidates = islice(lookahead.candidates(written, further), MAX_CANDIDATES)
        blocks: list[list[str]] = [[]]  # the open ones, each as its test and then its loads
        for candidate in _until_certain(candidates):
            shared = next(
                (at for at in range(1, len(blocks)) if blocks[at][0] not in candidate.lines), len(blocks)
            )
            del blocks[shared:]
            done = {line for block in blocks for line in block}
            for line in candidate.lines:
                if line not in done:
                    is_test = line.startswith("if ")
                    self._code.add(line + ":" * is_test, depth=depth + len(blocks) - 1)
                    blocks.append([line]) if is_test else blocks[-1].append(line)
            self._code.add(f"return {candidate.outcome or back_up}", depth=depth + len(blocks) - 1)

    def _right(self, spliced: Sequence[Sequence[Value]]) -> list[Value]:
        self._calls, self._spliced, self._written = [], spliced, 0
        return self._items(self._action.right, 0)

    def _items(self, items: Items, depth: int, lifts: bool = True) -> list[Value]:
        self._written += len(items)
        if depth > MAX_DEPTH or self._written > MAX_WRITTEN:
            raise TooLarge
        return [value for item in items for value in self._item(item, depth, lifts)]

    def _item(self, item: Item, depth: int, lifts: bool) -> Sequence[Value]:
        code = self._code
        if type(item) is Lambda and lifts:
            known = self._lambda(item, depth)
            return [known] if known else self._call(self._writing(item))
        if type(item) is Lambda:
            return [KnownLambda(f"Lambda({KnownTree(self._items(item.body, depth + 1, False)).code})")]
        if type(item) is tuple and not self._context.writer.is_plain(item):
            return [KnownTree(self._items(item, depth + 1, lifts))]
        if type(item) is not str or not (names := self._names_in([item])):
            return [constant(item, code)]
        name, value = names[0], self._bound[names[0]]
        if item != f"?{name}":
            return self._call(self._writing(item))
        if name not in self._context.dialect.special_registers:
            self._used.add(name)
            return [value]
        if name == ":":
            return self._call(
                f"send({value.code}, {listed(self._bound[n].code for n in self._action.arguments)})"
            )
        return self._call(f"reshape({code.constant(name)}, {value.code})")

    def _lambda(self, item: Lambda, depth: int) -> KnownLambda | None:
        """A lambda can be lifted if the rule's registers only put whole items into it."""
        if id(item) not in self._lambdas:
            self._lambdas[id(item)] = None
            words = list(islice(tokens(item.body), MAX_WRITTEN + 1))
            if len(words) > MAX_WRITTEN:
                raise TooLarge
            names = tuple(dict.fromkeys(self._names_in(words)))
            is_whole = all(len(text) == 2 for text in words if self._names_in([text]))
            if is_whole and not set(names) & self._context.dialect.special_registers:
                self._lambdas[id(item)] = self._lift(item, names, depth)
        return self._lambdas[id(item)]

    def _lift(self, item: Lambda, names: tuple[str, ...], depth: int) -> KnownLambda | None:
        code, lifted = self._code, self._context.lift(item, names)
        if lifted.pattern.unmatchable is not None or len(lifted.pattern.shape) > MAX_PARTS:
            return None
        if not names:
            return KnownLambda(code.constant(Lambda(item.body, lifted)), lifted)
        body, captured = (
            KnownTree(self._items(item.body, depth + 1, False)),
            [self._bound[name] for name in names],
        )
        made = f"Lambda({body.code}, {code.constant(lifted)}, {KnownTree(captured).code})"
        return KnownLambda(made, lifted, captured)

    def _names_in(self, words: Iterable[str]) -> list[str]:
        pieces, bound = self._context.dialect.pieces, self._action.names
        return [name for text in words if "?" in text for _, name in pieces(text, bound) if name is not None]

    def _writing(self, item: Item) -> str:
        """A call of the interpreter's writer, for one item."""
        constant = self._code.constant
        bindings = ", ".join(f"{constant(name)}: {value.code}" for name, value in self._bound.items())
        return f"write({constant((item,))}, {{{bindings}}}, rule.arguments)"

    def _call(self, call: str) -> Sequence[Value]:
        number = len(self._calls)
        self._calls.append(call)
        return self._spliced[number] if self._spliced else [Value(f"*d{number}")]


def _may_be_empty(pattern: Pattern) -> set[str]:
    """The registers that can be bound to the empty text."""
    parts = [part for outer, part in pairwise(pattern.shape) if part.prefix or outer.may_be_empty]
    return {pattern.names[part.number] for part in parts}


def _until_certain(candidates: Iterable[Candidate]) -> Iterable[Candidate]:
    for candidate in candidates:
        yield candidate
        if not any(line.startswith("if ") for line in candidate.lines):
            return
    yield Candidate((), None)
