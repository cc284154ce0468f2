"""Reads a `%law` line."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from ipymotley.errors import ProgramError
from ipymotley.magic import MagicCall
from ipymotley.source import Place, Source, shorten
from modal_kernel.explain.laws.grammars import Grammars
from modal_kernel.explain.laws.templates import Template, items_at, place_of_word
from modal_kernel.explain.laws.terms import Term, row_of
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.scopes import unbound_registers
from modal_kernel.model.items import Item, Items, same, text, tokens
from modal_kernel.model.state import GRAMMAR_NAME
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import parse

EQUALS = "=="
VALUE_WIDTH = 400


class Law:
    """Two tapes that should give one result, or a tape and the grammar that its result should belong to."""

    def __init__(self, machine: ModalMachine, call: MagicCall[str], declared: Mapping[str, Place]) -> None:
        """`declared` has the place of the grammar's name for each register of a `%forall`."""
        self.text, self.place, self._dialect = call.text, call.place, machine.chosen_dialect
        items = items_at(call.place, self._dialect, partial(machine.host.settings.check, "tape"))
        marks = [at for at, item in enumerate(items) if type(item) is str and item == EQUALS]
        if len(marks) != 1 or marks == [0]:
            raise call.wrong(f"two tapes with one `{EQUALS}` between them, outside any parentheses")
        left, right = items[: marks[0]], items[marks[0] + 1 :]
        is_name = len(right) == 1 and type(right[0]) is str and GRAMMAR_NAME.fullmatch(right[0])
        self.grammar: str | None = right[0] if is_name else None
        self._check_registers(items, declared)

        words = dict.fromkeys(tokens(items))
        # As on a rule's right side, a register may be part of a longer word, such as `#?x`.
        self._joined = [word for word in words if word not in declared and self._inside(word, declared)]
        used = {*words, *(name for word in self._joined for name in self._inside(word, declared))}
        self.registers = [name for name in declared if name in used]
        numbers = {word: number for number, word in enumerate([*self.registers, *self._joined])}
        self._sides = [Template(side, numbers.get) for side in ([left] if self.grammar else [left, right])]

        wanted = {declared[name].text: declared[name] for name in self.registers}
        self.grammars = Grammars(machine, wanted)
        self.row = row_of([declared[name].text for name in self.registers])
        self._results = Grammars(
            machine, {self.grammar: place_of_word(self.grammar, self.place)} if self.grammar else {}
        )

    def _check_registers(self, items: Items, declared: Mapping[str, Place]) -> None:
        for word in unbound_registers(items, self._dialect, set()):
            if word not in declared and not self._inside(word, declared, whole=True):
                hint = (
                    f"Put a line such as `%forall {shorten(word)} <number>` above the law, in the same cell."
                )
                raise ProgramError(f"`{shorten(word)}` has no grammar", place_of_word(word, self.place), hint)

    def _inside(self, word: str, declared: Mapping[str, Place], whole: bool = False) -> list[str]:
        """The declared registers in a word. With `whole`, none unless it is made of nothing else."""
        pieces = self._dialect.pieces(word, tuple(name[1:] for name in declared))
        if whole and any(before for before, _ in pieces):
            return []
        return [f"?{name}" for _, name in pieces if name]

    def tapes(self, term: Term) -> list[Items]:
        """What to run for an input: the left side, and the right one unless that is a grammar."""
        values: list[Item] = [*term.item, *self._joined_words(term)]
        return [side.filled(values) for side in self._sides]

    def _joined_words(self, term: Term) -> Iterator[Item]:
        values = {name[1:]: value for name, value in zip(self.registers, term.item, strict=True)}
        for word in self._joined:
            pieces = self._dialect.pieces(word, tuple(values))
            items = parse(
                Source("".join(before + (text([values[name]]) if name else "") for before, name in pieces))
            )
            if len(items) != 1:
                message = (
                    f"`{shorten(word)}` needs registers that stand for words, but found {self.about(term)}"
                )
                raise ProgramError(message, place_of_word(word, self.place))
            yield items[0]

    def holds_for(self, results: Sequence[Items]) -> bool:
        """Whether the results of `tapes` are as the law says."""
        if self.grammar:
            return len(results[0]) == 1 and self._results.has(self.grammar, results[0][0])
        return same(results[0], results[1])

    def about(self, term: Term) -> str:
        """Such as "?x = z, ?y = (s z)"."""
        clipped = Notation(self._dialect).clipped
        pairs = zip(self.registers, term.item, strict=True)
        return ", ".join(f"{name} = {clipped([value], VALUE_WIDTH)}" for name, value in pairs)
