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
from itertools import islice
from typing import Any

from modal_kernel.actions import LiftedLambda, Rewrite, Step
from modal_kernel.arithmetic import OPERATORS, number
from modal_kernel.compiler.code import Code, listed
from modal_kernel.compiler.lookahead import MAX_PARTS, Candidate, Lookahead
from modal_kernel.compiler.matcher import has_lone_register
from modal_kernel.compiler.sequels import Sequel
from modal_kernel.compiler.values import KnownLambda, KnownTree, KnownWord, Number, Value, constant
from modal_kernel.cursor import linked
from modal_kernel.items import SMALL, Item, Items, Lambda, tokens
from modal_kernel.patterns import Pattern
from modal_kernel.suspects import Watched
from modal_kernel.writing import SPECIAL, pieces

MAX_CANDIDATES = 80
MAX_DEPTH = 30
MAX_WRITTEN = 500
MAX_SIZES = 4  # of one rule's special registers, that get code of their own
MAX_SPLICED = 8


class TooLarge(Exception):
    """A right side that the interpreter writes about as fast as compiled code would."""


def build_fire(action: Rewrite) -> Callable[[Step], Step] | None:
    try:
        return None if "~" in action.names else Firing(action).generate().function()
    except TooLarge:
        return None


class Firing:
    def __init__(self, action: Rewrite) -> None:
        engine = action.engine
        self._action = action
        self._code = Code(
            "fire(step)",
            action=action,
            rule=action.rule if isinstance(action, Sequel) else action,
            scan=engine.search.scan,
            resume=engine.search.resume,
            settled=engine.search.settled,
            send=engine.devices.send,
            write=engine.writer.write,
            reshape=engine.writer.reshape,
            is_plain=engine.writer.is_plain,
            mind_the_size=engine.mind_the_size,
            linked=linked,
            same=engine.search.suspects.equality.same,
            awaited=engine.search.awaited,
            completes_a_match=engine.search.completes_a_match,
            overtaking=engine.search.overtaking,
            Watched=Watched,
            OPERATORS=OPERATORS,
            number=number,
            unforeseen=_unforeseen,
        )
        known = action.known if isinstance(action, Sequel) else [None] * len(action.names)
        values = [
            Value(f"v{at}", is_bindable=True) if word is None else constant(word, self._code)
            for at, word in enumerate(known)
        ]
        self._carried = [value.code for value in values if type(value) is Value]
        self._bound = dict(zip(action.names, values, strict=False))
        self._following = values[len(action.names) :]
        self._used: set[str] = set()
        self._calls: list[str] = []  # for the items that only running can tell, in the order of writing
        self._spliced: Sequence[Sequence[Value]] = []  # what stands for each call's items
        self._lambdas: dict[int, KnownLambda | None] = {}
        self._written = 0

    def generate(self) -> Code:
        code, action = self._code, self._action
        written = listed([value.code for value in self._right([])])
        code.add(f"{listed(['_, left0, right0, up0', *self._carried])} = step")
        if action.engine.search.index.repeats:
            code.add(
                "if awaited and rule.rank in awaited and (earlier := overtaking(step)):",
                "    return earlier[0].fire(earlier)",
            )
        for name in sorted(self._used & _may_be_empty(action.pattern), key=action.names.index):
            code.add(f"if {self._bound[name].code} is EMPTY: return rule.interpret(action.plain(step))")
        if not all(call.startswith("send") for call in self._calls):
            code.add("mind_the_size()")
        elif len(self._calls) == 1 and len(action.arguments) == 2:
            self._arithmetic()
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
        code.add(f"unforeseen(action, {listed(results)})", f"return resume(left0, {written}, right0, up0)")
        return code

    def _arithmetic(self) -> None:
        """The commonest `?:` by far, without the device: an operator with a small decimal answer."""
        a, b, sign = (self._bound[name].code for name in "01:")
        is_operator = f"type({sign}) is str and (operate := OPERATORS.get({sign}))"
        if isinstance(known := self._bound[":"], KnownWord):
            if known.word not in OPERATORS:
                return
            is_operator = f"(operate := {self._code.constant(OPERATORS[str(known.word)])})"
        self._code.add(
            f"if type({a}) is int and {is_operator}:",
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
        further = int(":" in self._action.names)
        lookahead = Lookahead(self._action, self._code, len(self._following))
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
        return self._items(self._action.right, 0) + self._following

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
        if type(item) is tuple and not self._action.engine.writer.is_plain(item):
            return [KnownTree(self._items(item, depth + 1, lifts))]
        if type(item) is not str or not (names := self._names_in([item])):
            return [constant(item, code)]
        name, value = names[0], self._bound[names[0]]
        if len(item) > 2:
            return self._call(self._writing(item))
        if name == ":":
            return self._call(
                f"send({value.code}, {listed(self._bound[n].code for n in self._action.arguments)})"
            )
        if name in SPECIAL:
            return self._call(f"reshape({code.constant(name)}, {value.code})")
        self._used.add(name)
        return [value]

    def _lambda(self, item: Lambda, depth: int) -> KnownLambda | None:
        """A lambda can be lifted if the rule's registers only put whole items into it."""
        if id(item) not in self._lambdas:
            self._lambdas[id(item)] = None
            words = list(islice(tokens(item.body), MAX_WRITTEN + 1))
            if len(words) > MAX_WRITTEN:
                raise TooLarge
            names = tuple(dict.fromkeys(self._names_in(words)))
            is_whole = all(len(text) == 2 for text in words if self._names_in([text]))
            if is_whole and not set(names) & set(SPECIAL):
                self._lambdas[id(item)] = self._lift(item, names, depth)
        return self._lambdas[id(item)]

    def _lift(self, item: Lambda, names: tuple[str, ...], depth: int) -> KnownLambda | None:
        code, lifted = self._code, LiftedLambda(self._action.engine, item, names)
        if lifted.pattern.unmatchable or len(lifted.pattern.shape) > MAX_PARTS:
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
        return [name for text in words if "?" in text for _, name in pieces(text, self._action.names) if name]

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
    shape = pattern.shape
    parts = [part for part in shape if part.prefix]
    parts += [
        shape[at + 1]
        for at in range(1, len(shape))
        if shape[at].kind == "tree" and has_lone_register(shape, at)
    ]
    return {pattern.names[part.number] for part in parts}


def _until_certain(candidates: Iterable[Candidate]) -> Iterable[Candidate]:
    for candidate in candidates:
        yield candidate
        if not any(line.startswith("if ") for line in candidate.lines):
            return
    yield Candidate((), None)


def _unforeseen(action: Rewrite, results: tuple[Any, ...]) -> None:
    """The special registers wrote a number of items that has no code yet. If that goes on, it gets some."""
    action.heat += 1
    sizes = tuple(map(len, results))
    if action.engine.is_hot(action) and len(action.sizes) < MAX_SIZES and sum(sizes) <= MAX_SPLICED:
        action.sizes.append(sizes)
        action.engine.compile(action)
