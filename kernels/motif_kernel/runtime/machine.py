"""What lasts from cell to cell: the lookup, the names, and the last pattern."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.record import Record
from ipymotley.source import Source
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.syntax.parser import Phrase, parse


@dataclass(frozen=True)
class Definition:
    """What one `%define` gave a name to."""

    name: str
    digest: bytes  # of its text and the definitions that it used, so that two can be compared at once
    phrase: Phrase = field(compare=False)
    record: Record = field(compare=False)  # of the run that defined it


@dataclass(frozen=True)
class LivePattern:
    """The pattern of a `%live` cell."""

    source: Source
    name: str | None  # if the cell has a `%define` too
    record: Record  # of the run that started it


@dataclass(frozen=True)
class State:
    """The machine's snapshot. It never changes: each cell makes a new one."""

    lookup: Mapping[str, str] = field(default_factory=dict)  # each value as JSON
    names: Mapping[str, Definition] = field(default_factory=dict)
    # Only for a later `%play` or `%save`: looking at a pattern is nothing for `%undo` to take back.
    last: Phrase | None = field(default=None, compare=False)
    # Every definition in order, even one that a later one hides.
    definitions: tuple[Definition, ...] = field(default=(), compare=False)
    live: Mapping[str, LivePattern] = field(default_factory=dict, compare=False)  # by cell id
    # What the cell that is about to run defined when it last ran. See `MotifChanges.without`.
    replaced: Definition | None = field(default=None, compare=False)


class MotifMachine(Machine[State]):
    """motif takes no steps, so loading a pattern is all of running it."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.state = State()
        self.loaded_live = False  # whether the last pattern was loaded under `%live`
        self._rhythm: Rhythm | None = None

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        name, record = options.get("define"), self.host.record
        place = self._withdraw_definition(name)
        phrase = self.read(source)
        self.state = replace(self.state, last=phrase)
        self._rhythm = self.lay_out(phrase)
        if name:
            self._define(name, phrase, place)
        self.loaded_live = "live" in options
        if self.loaded_live:
            self.host.settings.check("live", phrase.pattern.values)
            live = {**self.state.live, options["live"]: LivePattern(source, name, record)}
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

    def _define(self, name: str, phrase: Phrase, place: int) -> None:
        state, record = self.state, self.host.record
        used = b"".join(state.names[each].digest for each in phrase.names)
        digest = hashlib.sha256(used + phrase.source.text.encode()).digest()
        definition = Definition(name, digest, phrase, record)
        definitions = (*state.definitions[:place], definition, *state.definitions[place:])
        self.state = replace(state, names={**state.names, name: definition}, definitions=definitions)
        record.define(name, definition, phrase.source.place(0))

    def _withdraw_definition(self, new_name: str | None) -> int:
        """Take back what this cell defined when it last ran, so that it never builds on its own work.

        Returns the index among the definitions at which its new one belongs.
        """
        state = self.state
        if not (own := state.replaced):
            return len(state.definitions)
        names, others = dict(state.names), tuple(each for each in state.definitions if each is not own)
        # A cell that keeps its name also keeps its place, and sees that name as the cells before it left it.
        keeps_name = own.name == new_name
        place = [*map(id, state.definitions)].index(id(own)) if keeps_name else len(others)
        if keeps_name or names[own.name] is own:
            del names[own.name]
            names.update((other.name, other) for other in others[:place] if other.name == own.name)
            if not keeps_name:
                self.host.notice(f"This cell no longer defines `{own.name}`. `%undo` brings that back.")
        self.state = replace(state, names=names, definitions=others, replaced=None)
        return place
