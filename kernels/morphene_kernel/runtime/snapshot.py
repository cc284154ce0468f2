"""The whole machine as a value."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from ipymotley.host import Host
from ipymotley.record import Library
from ipymotley.source import Source
from morphene_kernel.model.store import Frozen, Saved, Store, freeze, thaw
from morphene_kernel.model.transcript import Transcript
from morphene_kernel.model.values import FIRST, ROOT, Context, Rules, Stack, Value
from morphene_kernel.runtime.commands import BUILT_IN
from morphene_kernel.runtime.state import NO_PROGRAM, Arrow, Entry, State


@dataclass(frozen=True, repr=False)
class Snapshot:
    """The state and what is left to run. With no arguments, it is that of a fresh machine."""

    input: Frozen[Value] = ()
    collect: Frozen[Value] = ()
    active: Stack = FIRST
    stacks: Saved = field(default_factory=WeakKeyDictionary)
    root_rules: Rules = BUILT_IN
    running: Frozen[Context] = ((ROOT,),)
    chosen: Frozen[Context] = ((ROOT,),)
    open: Frozen[Context] = ((ROOT,),)
    queue: Frozen[Entry] = ()
    source: Source = NO_PROGRAM
    position: int = 0
    waiting: Arrow | None = None
    contexts_made: int = 0  # later contexts show this in their names
    rules_made: int = 0
    libraries: tuple[Library, ...] = ()
    # A cell that changes only these gives `%undo` nothing to take back.
    transcript: Transcript = field(default=Transcript(), compare=False)
    held: int = field(default=0, compare=False)  # see `MemoryMeter`
    # What the copy that loads libraries has to tell the cell's machine. No cell's snapshot keeps these.
    loading: Library | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def followed_by(self, state: State, transcript: Transcript, held: int) -> "Snapshot":
        """The next snapshot, which shares with this one all that it can."""
        return Snapshot(
            freeze(state.input, self.input),
            freeze(state.collect, self.collect),
            state.active,
            state.store.end_generation(),
            state.root_rules,
            freeze(state.running, self.running),
            freeze(state.chosen, self.chosen),
            freeze(state.open, self.open),
            freeze(state.queue, self.queue),
            state.source if state.unfinished else NO_PROGRAM,
            state.position if state.unfinished else 0,
            state.waiting,
            state.contexts_made,
            state.rules_made,
            state.libraries,
            transcript,
            held,
            state.loading,
            state.warnings,
        )

    def to_state(self, host: Host) -> State:
        """A state that can run on from here."""
        state = State(host, self.root_rules, Store(self.stacks))
        state.input, state.collect, state.active = thaw(self.input), thaw(self.collect), self.active
        state.running, state.chosen, state.open = thaw(self.running), thaw(self.chosen), thaw(self.open)
        state.queue, state.source, state.position = thaw(self.queue), self.source, self.position
        state.waiting, state.contexts_made, state.rules_made = (
            self.waiting,
            self.contexts_made,
            self.rules_made,
        )
        state.libraries, state.loading, state.warnings = self.libraries, self.loading, self.warnings
        state.refresh()
        return state
