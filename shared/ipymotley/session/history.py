"""A state, with the changes that led to it. Nothing here is ever modified, so old states stay valid.

Running a cell produces a `Run`, and `History.followed_by(run)` adds it to the state. That one method
serves a cell that has just run, and a page whose cells' work is put together again in a new order.
"""

import hashlib
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from ipymotley.input import Input
from ipymotley.language import Changes
from ipymotley.record import Fired, Record
from ipymotley.settings import Settings
from ipymotley.stepping.recording import Rerun

UNDO_DEPTH = 50


def digest(*parts: object) -> bytes:
    """A short value that differs whenever any of the parts does."""
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).digest()


@dataclass(frozen=True, eq=False)
class Moment:
    """All that a cell starts from."""

    snapshot: object
    settings: Settings
    # A hash of the runs that made the snapshot, much like a commit's id in Git. The languages are
    # deterministic, so equal versions mean equal states, apart from a live program's work.
    version: bytes = b""
    fired: Fired = field(default_factory=dict)  # the totals of all the runs so far
    input: Input | None = None  # a paused program reads on from here
    position: int = 0


class Move(Enum):
    """A magic that goes to another state, rather than working on the present one."""

    RESET = auto()
    UNDO = auto()
    REDO = auto()


@dataclass(frozen=True)
class Attempt:
    """The last program that ran, for `%why`, and for a check in a cell of its own."""

    record: Record
    moment: Moment | None  # as it ended, or None if an error stopped it
    printed: bytes = b""
    rerun: Rerun[Any] | None = None  # if it got as far as running
    failed: bool = False
    is_program_lost: bool = False  # the last cell with a program of its own failed, so the state lacks it


@dataclass(frozen=True, eq=False)
class Run:
    """One execution of a cell: its moves, and then the way from `before` to `after`."""

    record: Record
    code: str
    digest: bytes  # of all that decided its outcome, but for the state
    before: Moment
    after: Moment
    moves: tuple[Move, ...] = ()
    change: str = ""  # such as "3 rules", or empty if the state stayed the same
    fits_any_state: bool = False  # it would make the same change on any state
    had_program: bool = False  # of its own, in its cases, or from a library
    resumed: bool = False  # it went on with an earlier cell's program
    attempt: Attempt | None = None
    failed: bool = False
    interrupted: bool = False
    trail: bytes = b""  # of the history that it ran on
    serial: int = 0  # a later run has a higher one

    @property
    def has_effect(self) -> bool:
        """Whether cells below it start from another state or other settings because of it."""
        return not self.failed and bool(self.change or self.moves or self.record.settings)


# The runs of cells on no page whose work is in a state, oldest first, with their cell ids. See `OffPage`.
OffPageRuns = tuple[tuple[str | None, Run], ...]


@dataclass(frozen=True)
class Entry:
    """One step for `%undo` or `%redo`: where it leads, and what it takes back."""

    moment: Moment
    off_page: OffPageRuns
    description: str
    has_settings: bool  # only a reset takes settings away, so only undoing one brings them back


@dataclass(frozen=True, eq=False)
class History:
    """The present state, and the states that `%undo` and `%redo` lead to."""

    changes: Changes[Any]
    fresh: Moment
    now: Moment
    past: tuple[Entry, ...] = ()
    future: tuple[Entry, ...] = ()
    attempt: Attempt | None = None
    trail: bytes = b""  # like `Moment.version`, but it also covers programs that changed nothing
    left_out: bool = False  # the last run's work did not fit the state, and is not in it
    off_page: OffPageRuns = ()

    def moved(self, move: Move) -> "History":
        """After `%reset`, `%undo` or `%redo`. With nothing to undo or redo, it stays as it is."""
        if move is Move.RESET:
            return replace(self, now=self.fresh, off_page=(), attempt=None)
        source, target = (self.past, self.future) if move is Move.UNDO else (self.future, self.past)
        if not source:
            return self
        entry = source[-1]
        now = entry.moment if entry.has_settings else replace(entry.moment, settings=self.now.settings)
        source, target = source[:-1], (*target, replace(entry, moment=self.now, off_page=self.off_page))
        past, future = (source, target) if move is Move.UNDO else (target, source)
        return replace(self, now=now, off_page=entry.off_page, past=past, future=future, attempt=None)

    def followed_by(self, run: Run, undo_to: "History | None" = None) -> "History":
        """With a run's work added, even if it ran on another state.

        `undo_to` is where `%undo` then leads, if that is not this history.
        """
        history, undo_to = self, undo_to or self
        for move in run.moves:
            history = history.moved(move)
            if move is not Move.RESET:
                undo_to = history
        now, fits = history._carry(run)
        was_reset = run.moves[-1:] == (Move.RESET,)
        lost_settings = was_reset and undo_to.now.settings != self.fresh.settings
        if undo_to is history:
            is_change = fits and bool(run.change)
        else:
            is_change = lost_settings or now.snapshot != undo_to.now.snapshot
        if is_change:
            what = "the `%reset`" if was_reset else run.change
            what = what or self.changes.describe(undo_to.now.snapshot, now.snapshot)
            entry = Entry(undo_to.now, undo_to.off_page, f"{what} of {run.record.cell_name}", lost_settings)
            history = replace(history, past=(*history.past, entry)[-UNDO_DEPTH:], future=())
        leaves_trail = run.attempt or run.moves or run.change
        return replace(
            history,
            now=now,
            attempt=run.attempt or history.attempt,
            trail=digest(self.trail, run.digest, run.before.version) if leaves_trail else self.trail,
            left_out=not fits and bool(run.change),
        )

    def _carry(self, run: Run) -> tuple[Moment, bool]:
        """The present moment with the run's work on it, and whether that work fits."""
        now, before, after = self.now, run.before, run.after
        if run.failed:
            return now, True
        if before is now:
            return after, True
        settings, fired = now.settings.with_changes(run.record.settings), run.record.added_to(now.fired)
        if after.snapshot is before.snapshot:
            return replace(now, settings=settings, fired=fired), True
        same_start = before.version == now.version
        snapshot = after.snapshot
        if before.snapshot is not now.snapshot:
            snapshot = self.changes.carry_over(before.snapshot, after.snapshot, now.snapshot, same_start)
        if snapshot is None:
            return replace(now, settings=settings), False
        if not run.change:
            version = now.version
        elif same_start or (run.fits_any_state and before.settings == now.settings):
            version = digest(now.version, run.digest)  # just what running it again would give
        else:
            version = digest(now.version, after.version, "carried over")
        return replace(after, snapshot=snapshot, settings=settings, version=version, fired=fired), True
