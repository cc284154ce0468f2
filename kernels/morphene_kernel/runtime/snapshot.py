"""The whole machine as a value."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from ipymotley.host import Host
from ipymotley.source import Source
from morphene_kernel.commands import BUILT_IN
from morphene_kernel.values import Rules
from morphene_kernel.state import NO_PROGRAM, Arrow, Entry, State
from morphene_kernel.store import Frozen, Saved, Store, freeze, thaw
from morphene_kernel.transcript import Transcript
from morphene_kernel.values import FIRST, ROOT, Context, Stack, Value


@dataclass(frozen=True, repr=False)
class Snapshot:
    """With no arguments, a fresh machine."""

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
    # These alone give `%undo` nothing to take back.
    contexts_made: int = field(default=0, compare=False)
    rules_made: int = field(default=0, compare=False)
    transcript: Transcript = field(default=Transcript(), compare=False)
    held: int = field(default=0, compare=False)

    def followed_by(self, state: State, transcript: Transcript, held: int) -> "Snapshot":
        """The next snapshot, which shares with this one all that it can."""
        return Snapshot(
            freeze(state.input, self.input),
            freeze(state.collect, self.collect),
            state.active,
            state.store.end_era(),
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
            transcript,
            held,
        )

    def thawed(self, host: Host) -> State:
        state = State(host, self.root_rules, Store(self.stacks))
        state.input, state.collect, state.active = thaw(self.input), thaw(self.collect), self.active
        state.running, state.chosen, state.open = thaw(self.running), thaw(self.chosen), thaw(self.open)
        state.queue, state.source, state.position = thaw(self.queue), self.source, self.position
        state.waiting, state.contexts_made, state.rules_made = (
            self.waiting,
            self.contexts_made,
            self.rules_made,
        )
        state.refresh()
        return state
