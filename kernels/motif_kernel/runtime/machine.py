"""What lasts from cell to cell: the lookup, the names, and the last pattern."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.source import Source
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.syntax.parser import Phrase, parse


@dataclass(frozen=True)
class Definition:
    """What one `%define` gave a name to."""

    name: str
    digest: bytes  # of its text and the definitions that it used, so that two can be compared at once
    phrase: Phrase = field(compare=False)


@dataclass(frozen=True)
class LivePattern:
    """The pattern of a `%live` cell."""

    source: Source
    name: str | None  # if the cell has a `%define` too


@dataclass(frozen=True)
class State:
    """The machine's snapshot. It never changes: each cell makes a new one."""

    lookup: Mapping[str, str] = field(default_factory=dict)  # each value as JSON
    names: Mapping[str, Definition] = field(default_factory=dict)
    by_cell: Mapping[str, Definition] = field(default_factory=dict)  # in the order of their first runs
    # Only for a later `%play` or `%save`: looking at a pattern is nothing for `%undo` to take back.
    last: Phrase | None = field(default=None, compare=False)
    # Only for `%live`: every definition in order, even one that a later one hides, and each cell's pattern.
    definitions: tuple[Definition, ...] = field(default=(), compare=False)
    live: Mapping[str, LivePattern] = field(default_factory=dict, compare=False)


class MotifMachine(Machine[State]):
    """motif takes no steps, so loading a pattern is all of running it."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.state = State()
        self.loaded_live = False  # whether the last pattern was loaded under `%live`
        self._cell_id: str | None = None
        self._is_first_load = True
        self._rhythm: Rhythm | None = None

    def begin(self, cell_id: str | None) -> None:
        self._cell_id, self._is_first_load = cell_id, True

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        name = options.get("define")
        if name or self._is_first_load:  # the text of a `%given` comes second, and has to see the cell's name
            self._withdraw_definition(name)
        self._is_first_load = False
        phrase = self.read(source)
        self.state = replace(self.state, last=phrase)
        self._rhythm = self.lay_out(phrase)
        if name:
            self._define(name, phrase)
        self.loaded_live = "live" in options
        if self.loaded_live or self._cell_id in self.state.live:
            live = {cell: held for cell, held in self.state.live.items() if cell != self._cell_id}
            if self.loaded_live:
                self.host.settings.check("live", phrase.pattern.values)
                live[options["live"]] = LivePattern(source, name)
            self.state = replace(self.state, live=live)

    def read(self, source: Source) -> Phrase:
        """Parse a pattern with the present names."""
        self.host.settings.check("source", len(source.text))
        return parse(source, {name: held.phrase.pattern for name, held in self.state.names.items()})

    def lay_out(self, phrase: Phrase) -> Rhythm:
        """Place a pattern's values in time, through the present lookup."""
        return Rhythm(phrase, self.state.lookup, self.host.settings)

    def add_to_lookup(self, entries: Mapping[str, str]) -> None:
        """Add keys, each with its value as JSON."""
        lookup = {**self.state.lookup, **entries}
        self.host.settings.check("lookup", len(lookup))
        self.restore(replace(self.state, lookup=lookup))

    def rhythm(self) -> Rhythm:
        """The last pattern, under the present lookup."""
        if not self.state.last:
            raise ProgramError("found no pattern; expected one in this cell or an earlier one")
        self._rhythm = self._rhythm or self.lay_out(self.state.last)
        return self._rhythm

    def text(self, most: int) -> str:
        return self.rhythm().json(most) if self.state.last else ""

    def snapshot(self) -> State:
        return self.state

    def restore(self, snapshot: State) -> None:
        self.state, self._rhythm, self.loaded_live = snapshot, None, False

    def _define(self, name: str, phrase: Phrase) -> None:
        used = b"".join(self.state.names[each].digest for each in phrase.names)
        definition = Definition(name, hashlib.sha256(used + phrase.source.text.encode()).digest(), phrase)
        names, by_cell = {**self.state.names, name: definition}, dict(self.state.by_cell)
        own = by_cell.get(self._cell_id or "")
        definitions = [definition if each is own else each for each in self.state.definitions]
        if not own:
            definitions.append(definition)
        if not self._cell_id:
            by_cell.pop(f"%define {name}", None)  # with no ids, one place serves all that define this name
        by_cell[self._cell_id or f"%define {name}"] = definition
        self.state = replace(self.state, names=names, by_cell=by_cell, definitions=tuple(definitions))

    def _withdraw_definition(self, new_name: str | None) -> None:
        """Take back what this cell defined when it last ran, so that it never builds on its own work."""
        if not self._cell_id or not (own := self.state.by_cell.get(self._cell_id)):
            return
        names, by_cell = dict(self.state.names), dict(self.state.by_cell)
        if own.name == new_name:
            # It keeps its place, and sees that name as the cells before it left it.
            others = [by_cell[cell] for cell in takewhile(self._cell_id.__ne__, by_cell)]
        else:
            del by_cell[self._cell_id]
            others = list(by_cell.values())
            kept = tuple(each for each in self.state.definitions if each is not own)
            self.state = replace(self.state, definitions=kept)
        if own.name == new_name or names[own.name] is own:
            del names[own.name]
            names.update((other.name, other) for other in others if other.name == own.name)
            if own.name != new_name:
                self.host.notice(f"This cell no longer defines `{own.name}`. `%undo` brings that back.")
        self.state = replace(self.state, names=names, by_cell=by_cell)
