"""What keys and contexts are called in messages and in HTML."""

from collections.abc import Iterable
from functools import cached_property
from itertools import islice

from ipymotley.source import shorten
from morphene_kernel.model.values import ANY, ROOT, Context, Value
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.words import Kind, Word, is_invisible, name_of, plain, quoted, words_of

MAX_RULES_SEARCHED = 3_000
MAX_KEY_CHARS = 40


def key_text(key: Value) -> str:
    """A key as it is typed, or in quotes if some of it could not be seen."""
    if not isinstance(key, str):
        return shorten(plain(words_of(key)), MAX_KEY_CHARS)
    key = shorten(key, MAX_KEY_CHARS)
    return key if key and not any(c == " " or is_invisible(c) for c in key) else quoted(key)


class ContextNames:
    """Calls a context by the key that switches to it. One that has no such key keeps its number."""

    def __init__(self, state: State) -> None:
        self._state = state

    def in_words(self, words: Iterable[Word]) -> list[Word]:
        """The same words, with `context ⟦` in place of `#5`."""
        return [
            Word(Kind.CONTEXT, f"context {key}") if (key := self._key_of(word)) else word for word in words
        ]

    def label(self, number: int) -> str:
        """For a table: "root", "context ⟦" or "#5"."""
        return plain(self.in_words([Word(Kind.CONTEXT, f"#{number}")])) if number else "root"

    def in_sentence(self, number: int) -> str:
        """Such as "the root context" or "context `⟦`"."""
        if not number:
            return "the root context"
        key = self._keys.get(f"#{number}")
        return f"context `{key}`" if key else f"context #{number}"

    def of(self, context: Context) -> str:
        """The same for any context, including that of a body."""
        if context.expands:
            return f"the body of `{key_text(context.expands.key)}`"
        return self.in_sentence(context.number or 0)

    def _key_of(self, word: Word) -> str | None:
        is_numbered = word.kind is Kind.CONTEXT and word.text.startswith("#")
        return self._keys.get(word.text) if is_numbered else None

    @cached_property
    def _keys(self) -> dict[str, str]:
        """By each context's plain name. The search starts at the root, and follows the switches it finds."""
        state, keys, taken, room = self._state, dict[str, str](), set[Value](), MAX_RULES_SEARCHED
        contexts = [ROOT, state.open[-1], state.chosen[-1]]
        for context in contexts:
            rules = state.rules_of(context)
            own = list(islice(rules.defined(), min(room, rules.count - context.inherited)))
            room -= len(own)
            for rule in reversed(own):
                target = rule.body
                if not isinstance(target, Context) or name_of(target) in keys or rules.hides(rule):
                    continue
                if rule.key not in taken and rule.key != ANY:  # two contexts never get one name
                    taken.add(rule.key)
                    keys[name_of(target)] = key_text(rule.key)
                    contexts.append(target)
        return keys
