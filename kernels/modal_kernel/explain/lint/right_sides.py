"""Finds what a right side writes by mistake: an unbound register, or a call that no rule can take.

Modal has no difference between a call and data, so each check first rules out the ways of using it as data.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ipymotley.explain.spelling import similar
from ipymotley.source import counted, shorten
from modal_kernel.explain.hints import LONG_REGISTER
from modal_kernel.explain.lint.arguments import call_of
from modal_kernel.explain.names import WIDTH
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.scopes import MAX_ROWS, Row, rows_of, unbound_registers
from modal_kernel.explain.stuck import Vocabulary
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import DEFINE, Item, Items, Lambda
from modal_kernel.runtime.actions import RuleRewrite

# Many good words are one letter apart, as `pause` and `parse` are. Few are as long as this.
MIN_LONG_WORD = 7
MIN_OWN_WORD = 5  # likewise, for a near miss of the very word that the rule is for
# Where an item stands: the first word of its tree, if it has one, and its index there.
Slot = tuple[str | None, int]


class RightSides:
    """Checks right sides against all the rules of one dialect."""

    def __init__(self, actions: Sequence[RuleRewrite], dialect: Dialect, data_words: Iterable[str]) -> None:
        """`data_words` are known to be no calls, as the words of a grammar are."""
        self._dialect, self._vocabulary = dialect, Vocabulary(actions)
        self._rows = {each: list(rows_of(each.right, dialect, set(each.names))) for each in actions}
        self._writers = Counter(word for each in actions for word in each.rule.words())
        self._known = set(data_words)  # and all the words that some pattern has
        self._lengths = defaultdict[str, set[int]](set)  # of the patterns' trees that start with a word
        self._any_word: set[tuple[Slot, int]] = set()  # the slot and length of those that start otherwise
        self._takes_anything: set[Slot] = set()  # the slots in which a pattern has a register
        for each in actions:
            self._learn(each.left)
            for row in self._rows[each]:
                if row.is_pattern:
                    self._learn(row.items)
        splicing = filter(self._splices, actions)
        self._splicing = {
            self._head(item) or item
            for each in splicing
            for item in each.left
            if self._head(item) or type(item) is str
        }
        self._prefixes = tuple({part.prefix for each in actions for part in each.pattern.shape} - {""})
        self._curried = {length for each in actions for length in self._partial_calls(each)}
        self._building = self._words_that_build_rules(actions)
        self._unwraps = any(name in ".*^" for each in actions for name in each.names)

    def _learn(self, left: Items) -> None:
        trees: list[tuple[Items, Slot | None]] = [(left, None)]
        for tree, slot in islice(trees, MAX_ROWS):
            head = self._head(tree)
            if slot and head:
                self._lengths[head].add(len(tree))
            elif slot:
                self._any_word.add((slot, len(tree)))
            for at, item in enumerate(tree):
                if type(item) is tuple:
                    trees.append((item, (head, at)))
                elif self._dialect.register(item):
                    self._takes_anything.add((head, at))
                elif type(item) is str:
                    self._known.add(item)

    def _head(self, tree: Item) -> str | None:
        """The word that a tree starts with."""
        first = tree[0] if type(tree) is tuple and tree else None
        return first if type(first) is str and not self._dialect.register(first) else None

    def _partial_calls(self, action: RuleRewrite) -> Iterator[int]:
        """The lengths of the trees that a rule opens to call their head, as in `(apply (?f ?a) ?b)`."""
        heads = {row.items[0] for row in self._rows[action] if row.items and type(row.items[0]) is str}
        for tree in (item for item in call_of(action) if type(item) is tuple and item):
            if self._dialect.register(tree[0]) and tree[0] in heads:
                yield len(tree)

    def _splices(self, action: RuleRewrite) -> bool:
        """Whether a rule may change the length of the tree that it fires in."""
        return len(action.left) != len(action.right) or any(map(self._has_no_fixed_length, action.right))

    def _has_no_fixed_length(self, item: Item) -> bool:
        register = self._dialect.register(item)
        return type(item) is Lambda or bool(register and register.name in self._dialect.special_registers)

    def _words_that_build_rules(self, actions: Sequence[RuleRewrite]) -> set[str]:
        """The words whose arguments may end up in a definition or a lambda, where registers are at home."""
        words = {each: each.rule.words() for each in actions if each.names}
        found = {
            each
            for each in words
            if DEFINE in words[each]
            or any(row.is_pattern and self._is_filled_in(row) for row in self._rows[each])
        }
        names: set[str] = set()
        while new := {word for each in found if (word := self._vocabulary.word_of(each))} - names:
            names |= new
            found = {each for each in words if not new.isdisjoint(words[each])}
        return names

    def _is_filled_in(self, pattern: Row) -> bool:
        registers = map(self._dialect.register, pattern.items)
        return any(register and register.name in pattern.bound for register in registers)

    def problems(self, action: RuleRewrite) -> Iterator[str]:
        """Each one is the end of a sentence that starts with the rule's name."""
        if not self._building.isdisjoint(Notation().tokens(action.right)):
            return
        for word in unbound_registers(action.right, self._dialect, set(action.names)):
            is_cut = LONG_REGISTER.fullmatch(word) and not self._dialect.has_numerals
            name = f"`{word[:2]}`: a register is `?` and one character" if is_cut else "it"
            yield f"writes `{shorten(word)}`, but its left side does not bind {name}."
        for row in self._rows[action]:
            for at, item in enumerate(() if row.is_pattern else row.items):
                slot = (self._head(row.items), at)
                if problem := self._misspelt(action, row, at, slot) or self._wrong_length(item, slot):
                    yield problem

    def _lengths_taken(self, word: str, is_tree: bool) -> set[int]:
        """The lengths of the calls that start with a word: as a whole tree, or as loose items."""
        rules = self._vocabulary.rules_for.get((word, 0 if is_tree else None), ())
        return {len(action.left[0] if is_tree else action.left) for action, column in rules if not column}

    def _wrong_length(self, tree: Item, slot: Slot) -> str | None:
        word = self._head(tree)
        if not word or len(tree) in self._lengths[word] or not self._looks_like_a_call(tree):
            return None
        as_tree, loose = self._lengths_taken(word, True), self._lengths_taken(word, False)
        # A rule for loose items may leave some over, and a tree that is too short may get unwrapped.
        if not (as_tree or loose) or (loose and (len(tree) >= min(loose) or self._unwraps)):
            return None
        if any(column for _, column in self._vocabulary.rules_for.get((word, None), ())):
            return None
        is_data = word in self._vocabulary.data
        if any(n == len(tree) and (is_data or at == slot or not at[0]) for at, n in self._any_word):
            return None
        if len(tree) in self._curried or not any(map(str.isalpha, word)):  # `-` may also be a sign
            return None
        if any(self._may_change_length(item) or self._is_prose(item) for item in tree[1:]):
            return None
        takes = " or ".join(str(length - 1) for length in sorted(as_tree | loose))
        call, found = Notation(self._dialect).abridged((tree,), WIDTH), counted(len(tree) - 1, "item")
        return f"writes `{call}`, with {found} after `{shorten(word)}`. Its rules take {takes}."

    def _is_prose(self, item: Item) -> bool:
        """A word that no pattern has is likely part of a message, as in `(not a number: ?x)`."""
        return type(item) is str and item not in self._known and not self._dialect.register(item)

    def _may_change_length(self, item: Item) -> bool:
        """Whether the tree around an item may get another length, as that around `1 2 '+` does."""
        if type(item) is str and (item.startswith(self._prefixes) or item in self._splicing):
            return True
        return self._has_no_fixed_length(item) or self._word_of(item) in self._splicing

    def _word_of(self, item: Item) -> Item:
        """A word itself, or the first one of a tree, if there are rules for it."""
        word = self._head(item) if type(item) is tuple else item
        rules = self._vocabulary.rules_for
        return word if (word, 0) in rules or (word, None) in rules else None

    def _looks_like_a_call(self, items: Items) -> bool:
        """A row of plain words may be a sentence to print."""
        return any(type(item) is tuple or self._dialect.register(item) for item in items[1:])

    def _misspelt(self, action: RuleRewrite, row: Row, at: int, slot: Slot) -> str | None:
        item = row.items[at]
        call, is_tree = (item, True) if type(item) is tuple else (row.items[at:], False)
        word = self._head(call)
        # A word that several rules write is spelt that way on purpose.
        if not word or word in self._known or self._writers[word] > 1:
            return None
        # If a rule waits for a value in this slot, then an unknown word there is certain to be stuck.
        is_awaited = is_tree and bool(self._word_of(slot[0])) and slot not in self._takes_anything
        for meant in similar(word, (name for name, _ in self._vocabulary.rules_for)):
            lengths = self._lengths_taken(meant, is_tree)
            fits = (
                len(call) in lengths
                if is_tree
                else any(length <= len(call) and self._looks_like_a_call(call[:length]) for length in lengths)
            )
            is_recursion = meant == self._vocabulary.word_of(action) and len(meant) >= MIN_OWN_WORD
            if fits and (is_awaited or _is_unlikely_word(word, meant, is_recursion)):
                return f"writes `{shorten(word)}`, which has no rule. Did you mean `{shorten(meant)}`?"
        return None


def _is_unlikely_word(typed: str, meant: str, is_recursion: bool) -> bool:
    """Whether a near miss is hardly a word of its own, as `Score`, `lines` and `fail` may well be."""
    if typed.lower() == meant.lower() or not typed[-1].isalpha() or not meant[-1].isalpha():
        return False
    shorter, longer = sorted((typed, meant), key=len)
    if longer[:-1] == shorter and longer[-1] != longer[-2]:
        return False
    lost_a_letter = len(meant) > len(typed) >= MIN_OWN_WORD
    return set(typed) == set(meant) or is_recursion or lost_a_letter or len(longer) >= MIN_LONG_WORD
