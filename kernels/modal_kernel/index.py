"""Finds the rules that could match at a place, without trying them all.

Rules of one shape form a family, which is matched once for all its members: one function checks the
shape, then looks its words up in a table. Families are filed under the words that they can start with.
"""

from bisect import insort
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from modal_kernel.compiler.matcher import Matcher, build_matcher
from modal_kernel.items import Item, Word
from modal_kernel.patterns import Pattern, Shape

if TYPE_CHECKING:
    from modal_kernel.actions import Rewrite

Same: TypeAlias = Callable[[Item, Item], bool]


class Family:
    def __init__(self, shape: Shape, word_count: int, is_open: bool, same: Same) -> None:
        self.shape = shape
        self.is_open = is_open  # members come and go during the run, so compiled code must not name them
        self.table: dict[Any, list[Rewrite]] = {}  # by their words, oldest first
        # For each word of the shape, the members that have or had each spelling there.
        self.slots: list[dict[Word, dict[Rewrite, None]]] = [{} for _ in range(word_count)]
        self.matcher = build_matcher(shape, self.table, same)

    def add(self, member: "Rewrite") -> None:
        insort(self.table.setdefault(_key(member), []), member, key=lambda other: other.rank)
        for slot, word in zip(self.slots, member.pattern.words, strict=True):
            slot.setdefault(word, {})[member] = None

    def has_fired(self) -> bool:
        return any(oldest.fired for oldest, *_ in self.table.values())

    def remove(self, member: "Rewrite") -> None:
        _discard(self.table, _key(member), member)
        for slot, word in zip(self.slots, member.pattern.words, strict=True):
            del slot[word][member]
            if not slot[word]:
                del slot[word]


class Index:
    def __init__(self, same: Same, keywords: Mapping[Word, Matcher]) -> None:
        self._same = same
        self.families: dict[tuple[Shape, bool], Family] = {}
        # The matchers to try at a place. Each list includes the more general ones above it.
        self.anywhere: list[Matcher] = []
        self.at_any_tree: list[Matcher] = []
        self.at_tree: dict[Word, list[Matcher]] = {}  # by the tree's first word
        self.at_word: dict[Word, list[Matcher]] = {word: [matcher] for word, matcher in keywords.items()}
        # For a word whose left sides all go on with a word: those words. Any other has None.
        self.second_words: dict[Word, set[Word] | None] = dict.fromkeys(keywords)
        self.by_left: dict[str, list[Rewrite]] = {}  # for `><`, oldest first
        self._homes: dict[Rewrite, Family] = {}
        # How far a left side can reach, and so how far from a rewrite a new match can start.
        self.width = self.depth = self.widest_tree = 0
        # For each depth of a repeated register: the matchers that have one there, each with its column.
        self.repeats: list[list[tuple[int, Matcher]]] = []
        self.parts = 0  # in all shapes

    def add(self, member: "Rewrite", left_text: str, is_open: bool = False) -> bool:
        """Returns whether it has founded a family."""
        insort(self.by_left.setdefault(left_text, []), member, key=lambda other: other.rank)
        pattern = member.pattern
        if pattern.unmatchable:
            return False
        family = self.families.get((pattern.shape, is_open))
        founded = family is None
        if family is None:
            family = Family(pattern.shape, len(pattern.words), is_open, self._same)
            self.families[pattern.shape, is_open] = family
            for depth, column in pattern.repeats:
                self.repeats += [[] for _ in range(depth + 1 - len(self.repeats))]
                self.repeats[depth].append((column, family.matcher))
            self.parts += len(pattern.shape)
            self.width = max(self.width, len(member.left))
            self.depth = max(self.depth, pattern.depth)
            self.widest_tree = max(self.widest_tree, pattern.widest_tree)
        family.add(member)
        self._homes[member] = family
        self._note_second_word(pattern)
        for matchers in self._lists_for(member, founded):
            if family.matcher not in matchers:
                matchers.append(family.matcher)
        return founded

    def remove(self, member: "Rewrite", left_text: str) -> bool:
        """Returns whether compiled code may have named it."""
        _discard(self.by_left, left_text, member)
        if family := self._homes.pop(member, None):
            family.remove(member)
        return family is not None and not family.is_open

    def _note_second_word(self, pattern: Pattern) -> None:
        first, *second = (part.kind for part in pattern.shape[1:3])
        if first == "word" and second != ["word"]:
            self.second_words[pattern.words[0]] = None
        elif (
            first == "word" and (seconds := self.second_words.setdefault(pattern.words[0], set())) is not None
        ):
            seconds.add(pattern.words[1])

    def _lists_for(self, member: "Rewrite", founded: bool) -> list[list[Matcher]]:
        first, *rest = member.pattern.shape[1:3]
        if first.kind == "word":
            return [self.at_word.setdefault(member.pattern.words[0], list(self.anywhere))]
        if first.kind == "tree" and first.number and rest[0].kind == "word":
            return [self.at_tree.setdefault(member.pattern.words[0], list(self.at_any_tree))]
        if not founded:
            return []
        trees = [self.at_any_tree, *self.at_tree.values()]
        return trees if first.kind == "tree" else [*trees, self.anywhere, *self.at_word.values()]


def _key(member: "Rewrite") -> object:
    words = member.pattern.words
    return words[0] if len(words) == 1 else words


def _discard(lists: dict[Any, list["Rewrite"]], key: object, member: "Rewrite") -> None:
    lists[key].remove(member)
    if not lists[key]:
        del lists[key]
