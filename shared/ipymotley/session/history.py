"""A state, with the changes that led to it. Nothing here is ever modified, so old states stay valid.

Running a cell produces a `Run`, and `History.followed_by(run)` adds it to the state. That one method
serves a cell that has just run, and a page whose cells' work is put together again in a new order.
"""

import hashlib
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

from ipymotley.input import Input
from ipymotley.language import Changes
from ipymotley.settings import Settings

UNDO_DEPTH = 50
MAX_RUNS = 500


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
    input: Input | None = None  # a paused program reads on from here
    position: int = 0


class Move(Enum):
    """A magic that goes to another state, rather than working on the present one."""

    RESET = auto()
    UNDO = auto()
    REDO = auto()


@dataclass(frozen=True)
class Attempt:
    """The last program that ran, for `%why`, and for an `%expect` in a cell of its own."""

    cell_name: str
    moment: Moment | None  # as it ended, or None if an error broke it off
    failed: bool = False
    printed: bytes = b""  # the start of it


@dataclass(frozen=True, eq=False)
class Run:
    """What one execution of a cell did: its moves, and then the way from `before` to `after`."""

    cell_name: str  # such as "cell [4]"
    code: str
    digest: bytes  # of all that decided its outcome, but for the state
    before: Moment
    after: Moment
    moves: tuple[Move, ...] = ()
    change: str = ""  # such as "3 rules", or empty if the state stayed the same
    fits_any_state: bool = False  # it would make the same change on any state
    resumed: bool = False  # it went on with an earlier cell's program
    attempt: Attempt | None = None
    failed: bool = False
    interrupted: bool = False
    trail: bytes = b""  # of the history that it ran on
    serial: int = 0  # a later run has a higher one


@dataclass(frozen=True)
class Entry:
    """One step for `%undo` or `%redo`: where it leads, and what it takes back."""

    moment: Moment
    rewind_points: tuple[tuple[str, Run], ...]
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
    # Where the page is not known: the cells whose work is in the state, in the order in which they ran.
    rewind_points: tuple[tuple[str, Run], ...] = ()

    def moved(self, move: Move) -> "History":
        """After `%reset`, `%undo` or `%redo`. With nothing to undo or redo, it stays as it is."""
        if move is Move.RESET:
            return replace(self, now=self.fresh, rewind_points=(), attempt=None)
        source, target = (self.past, self.future) if move is Move.UNDO else (self.future, self.past)
        if not source:
            return self
        entry = source[-1]
        now = entry.moment if entry.has_settings else replace(entry.moment, settings=self.now.settings)
        source, target = (
            source[:-1],
            (*target, replace(entry, moment=self.now, rewind_points=self.rewind_points)),
        )
        past, future = (source, target) if move is Move.UNDO else (target, source)
        return replace(
            self, now=now, rewind_points=entry.rewind_points, past=past, future=future, attempt=None
        )

    def rewound(self, cell_id: str) -> tuple["History", bool]:
        """As before this cell's last run, and whether that sets later work aside. Settings stay."""
        for index, (started_by, run) in enumerate(self.rewind_points):
            if started_by == cell_id:
                now = replace(run.before, settings=self.now.settings)
                earlier = replace(self, now=now, rewind_points=self.rewind_points[:index])
                return earlier, run.after.snapshot != self.now.snapshot
        return self, False

    def with_rewind_point(self, cell_id: str, run: Run) -> "History":
        """Remember where a cell started, for `rewound`."""
        return replace(self, rewind_points=(*self.rewind_points, (cell_id, run))[-MAX_RUNS:])

    def followed_by(self, run: Run, rewound_from: "History | None" = None) -> "History":
        """With a run's work added, even if it ran on another state."""
        history, undo_to = self, rewound_from or self
        for move in run.moves:
            history = history.moved(move)
            if move is not Move.RESET:
                undo_to = history
        now, fits = history._carry(run)
        was_reset = run.moves[-1:] == (Move.RESET,)
        lost_settings = was_reset and undo_to.now.settings != self.fresh.settings
        if was_reset or rewound_from:  # then the run did not start from the state that `%undo` returns to
            is_change = lost_settings or now.snapshot != undo_to.now.snapshot
        else:
            is_change = fits and bool(run.change)
        if is_change:
            what = "the `%reset`" if was_reset else run.change or "the work"
            entry = Entry(undo_to.now, undo_to.rewind_points, f"{what} of {run.cell_name}", lost_settings)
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
        if before is now:
            return after, True
        settings = now.settings.with_changes(before.settings, after.settings)
        if after.snapshot is before.snapshot:
            return replace(now, settings=settings), True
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
        return replace(after, snapshot=snapshot, settings=settings, version=version), True
