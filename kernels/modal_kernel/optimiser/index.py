"""Finds the rules that could match at a place, without trying them all.

Rules of one shape form a family: `add z ?y` and `mul z ?y` are both `_ _ ?`. A family is matched once for
all its members, by a function that checks the shape and then looks the words up in a table. Families are
filed under the words that they can start with.

A family is closed if its members were all there before anything was compiled. Compiled code may then name
them. Rules that are defined later join an open family, which compiled code only ever asks through its table,
so that they can come and go without the code being dropped.
"""

from bisect import insort
from collections.abc import Collection, Mapping
from typing import Any

from modal_kernel.model.items import Items, Word
from modal_kernel.model.patterns import Pattern, Shape
from modal_kernel.model.rules import Rank
from modal_kernel.optimiser.matcher import build_matcher, table_key
from modal_kernel.optimiser.protocols import Matcher, Rewrite, Same

MAX_FILED = 1000


class Family:
    """The rules of one shape."""

    def __init__(self, shape: Shape, word_count: int, is_open: bool, same: Same) -> None:
        self.shape = shape
        self.is_open = is_open
        self.start = _start_of(shape)  # "word", "tree" or ""
        self.members: dict[Rewrite, None] = {}
        self.table: dict[Any, list[Rewrite]] = {}  # by their words, oldest first
        # For each word of the shape, the members that have each spelling there.
        self.slots: list[dict[Word, dict[Rewrite, None]]] = [{} for _ in range(word_count)]
        self.matcher = build_matcher(shape, self.table, same)
        self._runs: dict[int, Rank | None] = {}  # a cache for `start_of_run`, by the id of its argument

    def start_of_run(self, members: Collection[Rewrite]) -> Rank | None:
        """The first rank among `self.members`, or those of one slot, if no other rule stands between them."""
        if id(members) not in self._runs:
            ranks = [member.rank for member in members]
            (cell, index), last = min(ranks), max(ranks)
            self._runs[id(members)] = (cell, index) if last == (cell, index + len(ranks) - 1) else None
        return self._runs[id(members)]

    def add(self, member: Rewrite) -> None:
        self._runs.clear()
        self.members[member] = None
        _insert(self.table, table_key(member.pattern.words), member)
        for slot, word in zip(self.slots, member.pattern.words, strict=True):
            slot.setdefault(word, {})[member] = None

    def remove(self, member: Rewrite) -> None:
        self._runs.clear()
        del self.members[member]
        _discard(self.table, table_key(member.pattern.words), member)
        for slot, word in zip(self.slots, member.pattern.words, strict=True):
            del slot[word][member]
            if not slot[word]:
                del slot[word]


class Index:
    """All the families, and the matchers to try at each kind of place."""

    def __init__(self, same: Same, keywords: Mapping[Word, Matcher]) -> None:
        self._same = same
        self.keywords = keywords
        self.families: dict[tuple[Shape, bool], Family] = {}
        # The matchers to try at a place. Each list includes the more general ones above it.
        self.anywhere: list[Matcher] = []
        self.at_any_tree: list[Matcher] = []
        self.at_tree: dict[Word, list[Matcher]] = {}  # by the tree's first word
        self.at_word: dict[Word, list[Matcher]] = {word: [matcher] for word, matcher in keywords.items()}
        # For each first word, the words that can follow it in a left side, or None if any item can.
        self.second_words: dict[Word, set[Word] | None] = dict.fromkeys(keywords)
        # Likewise for each first word of a tree. A tree in second place counts as its own first word.
        self.second_in_tree: dict[Word, set[Word] | None] = {}
        self.by_left: dict[str, list[Rewrite]] = {}  # for `><`, oldest first
        self._family_of: dict[Rewrite, Family] = {}
        self._filed: dict[Pattern, Family] = {}  # a cache, for rules that are defined again and again
        # How far a left side can reach, and so how far from a rewrite a new match can start.
        self.width = self.depth = self.widest_tree = 0
        self.can_match_past_tree = False  # some left side of several items can start at a tree
        self._head_depths: dict[Word | None, int] = {None: 0}  # see `Pattern.head_depths`
        # For each depth: the matchers that compare whole trees there, each with the column in which it does.
        self.comparisons: list[list[tuple[int, Matcher]]] = []
        self.parts = 0  # in all shapes

    def add(self, member: Rewrite, left_text: str, is_open: bool = False) -> bool:
        """Add a rule. Returns whether it is the first of a new family."""
        _insert(self.by_left, left_text, member)
        pattern = member.pattern
        if pattern.unmatchable is not None:
            return False
        is_new = False
        if not (is_open and (family := self._filed.get(pattern))):
            is_new = (pattern.shape, is_open) not in self.families
            family = self._new_family(pattern, is_open) if is_new else self.families[pattern.shape, is_open]
            self._file(pattern, family, is_new)
        family.add(member)
        self._family_of[member] = family
        return is_new

    def _new_family(self, pattern: Pattern, is_open: bool) -> Family:
        family = Family(pattern.shape, len(pattern.words), is_open, self._same)
        self.families[pattern.shape, is_open] = family
        for depth, column in pattern.comparisons:
            self.comparisons += [[] for _ in range(depth + 1 - len(self.comparisons))]
            self.comparisons[depth].append((column, family.matcher))
        width = pattern.shape[0].number
        self.parts += len(pattern.shape)
        self.width = max(self.width, width)
        self.can_match_past_tree |= width > 1 and family.start != "word"
        self.depth = max(self.depth, pattern.depth)
        self.widest_tree = max(self.widest_tree, pattern.widest_tree)
        return family

    def _file(self, pattern: Pattern, family: Family, is_new: bool) -> None:
        """See to it that the family is tried wherever this left side could match. That is never undone."""
        self._note_second_word(pattern, family.start)
        for head, depth in pattern.head_depths.items():
            if depth > self._head_depths.get(head, 0):
                self._head_depths[head] = depth
        for matchers in self._lists_for(pattern, family.start, is_new):
            if family.matcher not in matchers:
                matchers.append(family.matcher)
        if len(self._filed) > MAX_FILED:
            self._filed.clear()
        if family.is_open:
            self._filed[pattern] = family

    def remove(self, member: Rewrite, left_text: str) -> bool:
        """Take a rule away. Returns whether compiled code may have named it."""
        _discard(self.by_left, left_text, member)
        if family := self._family_of.pop(member, None):
            family.remove(member)
        return family is not None and not family.is_open

    def families_in_force(self) -> list[Family]:
        """Those that have a member, or that may get one without compiled code being dropped."""
        return [family for family in self.families.values() if family.table or family.is_open]

    def depth_of(self, tree: Items) -> int:
        """How deep in a left side a tree that starts like this one can be. At 0, it is in none."""
        depths = self._head_depths
        return (
            max(depths.get(tree[0], 0), depths[None]) if tree and type(tree[0]) is not tuple else depths[None]
        )

    def _note_second_word(self, pattern: Pattern, start: str) -> None:
        shape, words = pattern.shape, pattern.words
        if start == "word":
            table, has_second = self.second_words, len(shape) > 2 and shape[2].kind == "word"
        elif start == "tree":
            table, has_second = self.second_in_tree, shape[1].number > 1 and _start_of(shape[2:]) != ""
        else:
            return
        if not has_second:
            table[words[0]] = None
        elif (seconds := table.setdefault(words[0], set())) is not None:
            seconds.add(words[1])

    def _lists_for(self, pattern: Pattern, start: str, is_new: bool) -> list[list[Matcher]]:
        if start == "word":
            return [self.at_word.setdefault(pattern.words[0], list(self.anywhere))]
        if start == "tree":
            return [self.at_tree.setdefault(pattern.words[0], list(self.at_any_tree))]
        if not is_new:
            return []
        first, trees = pattern.shape[1], [self.at_any_tree, *self.at_tree.values()]
        is_tree = first.kind in ("tree", "constant") or first.needs_tree
        return trees if is_tree else [*trees, self.anywhere, *self.at_word.values()]


def _start_of(shape: Shape) -> str:
    """Whether a side starts with a "word", with a "tree" that starts with a word, or with neither."""
    first, *rest = shape[1:3]
    if first.kind == "tree" and first.number and rest[0].kind == "word":
        return "tree"
    return "word" if first.kind == "word" else ""


def _insert(lists: dict[Any, list[Rewrite]], key: object, member: Rewrite) -> None:
    if key in lists:
        insort(lists[key], member, key=lambda other: other.rank)
    else:
        lists[key] = [member]


def _discard(lists: dict[Any, list[Rewrite]], key: object, member: Rewrite) -> None:
    members = lists[key]
    members.remove(member)
    if not members:
        del lists[key]
