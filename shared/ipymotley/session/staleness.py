"""Finds the outputs that a fresh Run All might not give, and what to tell the reader about them.

It walks down the page, keeping track of whether the state is still certain to be what Run All would have
reached. A cell is current if its text is what ran, and it ran on that very state.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ipymotley.host import Host
from ipymotley.language import Draft, Effect, Language
from ipymotley.magic import Magic, MagicCall, Role, split, without_markers
from ipymotley.session.history import History, Move, Run
from ipymotley.session.page import Note, Page
from ipymotley.source import clean, counted

CHANGED, NOT_RUN, ABOVE = "changed", "not run", "above"
MAX_NOTES_FROM_BELOW = 3  # for the cells that ran last, since each may take a trial run
MAX_PROGRAMS_JUDGED = 50  # past this many, a stale cell is assumed to change the state, which is quicker
_CHANGING_ROLES = (Role.COMMAND, Role.PROGRAM, Role.RESUME)
_LOOKING_ROLES = (Role.REPORT, Role.CHECK)


@dataclass(frozen=True)
class Verdict:
    """How one cell stands."""

    cell_id: str
    reason: str | None  # why it is stale, if it is
    causes: tuple[str, ...]  # the stale cells above that its output may depend on
    left_out: tuple[str, ...]  # those of them whose work no longer fits the state


@dataclass(frozen=True)
class Marks:
    """What the editor draws on a page."""

    stale: dict[str, str]  # the reason for each stale cell, from top to bottom
    notes: dict[str, Note]


class Staleness:
    """Judges one page."""

    def __init__(self, language: Language[Any], magics: Mapping[str, Magic], page: Page, start: History):
        self._language, self._magics, self._page, self._start = language, magics, page, start
        self._judged = 0

    def verdicts(self) -> Iterator[Verdict]:
        """One for each cell, from the top."""
        changing: tuple[str, ...] = ()  # stale cells that might change the state
        running: tuple[str, ...] = ()  # stale cells that might change anything, such as what `%why` says
        left_out: tuple[str, ...] = ()
        for cell_id, above, after in self._page.fold(self._start):
            text, run = self._page.texts[cell_id], self._page.runs.get(cell_id)
            calls, draft = self._read(text)
            if calls and calls[0].magic.name == "reset":
                changing = left_out = ()
            looks_back = _looks_back(calls, draft)
            causes = running if looks_back else changing
            if not run or run.interrupted:
                reason: str | None = NOT_RUN
            elif run.code != text:
                reason = CHANGED
            elif causes or after.left_out or not _ran_on(run, above, looks_back):
                reason = ABOVE
            else:
                reason = None
            yield Verdict(cell_id, reason, causes, left_out)
            if reason and (draft.text.strip() or any(call.magic.role is not Role.VIEW for call in calls)):
                running += (cell_id,)
            if reason and (changing or not self._is_harmless(reason, run, calls, draft, above)):
                changing += (cell_id,)
            if run and after.left_out:
                left_out += (cell_id,)

    def causes(self, cell_id: str) -> tuple[str, ...]:
        """The stale cells above this one that its output may depend on."""
        return next(verdict.causes for verdict in self.verdicts() if verdict.cell_id == cell_id)

    def marks(self) -> Marks:
        """The stale cells, and the notes."""
        verdicts, runs = list(self.verdicts()), self._page.runs
        stale = {verdict.cell_id: verdict.reason for verdict in verdicts if verdict.reason}
        ran = [verdict for verdict in verdicts if verdict.reason in (None, ABOVE)]
        latest = sorted(ran, key=lambda verdict: -runs[verdict.cell_id].serial)[:MAX_NOTES_FROM_BELOW]
        notes = {}
        for verdict in ran:
            note = self._note_on_above(verdict, is_latest=verdict is latest[0])
            if note := note or (self._note_on_below(verdict.cell_id) if verdict in latest else None):
                notes[verdict.cell_id] = note
        return Marks(stale, notes)

    def _read(self, text: str) -> tuple[list[MagicCall], Draft]:
        calls, program = split(clean(text), self._magics)
        return calls, Draft(
            without_markers(program).text, magics=frozenset(call.magic.name for call in calls)
        )

    def _is_harmless(
        self, reason: str, run: Run | None, calls: list[MagicCall], draft: Draft, above: History
    ) -> bool:
        """Whether the state below a stale cell is the same as it would be after running that cell."""
        if run and reason == ABOVE and run.fits_any_state and run.before.settings == above.now.settings:
            return True
        if run and (run.change or run.moves or run.after.settings != run.before.settings):
            return False
        if any(call.magic.role in _CHANGING_ROLES or call.magic.name == "steps" for call in calls):
            return False
        # The cases of an exercise are programs too.
        text = "\n".join([draft.text, *(call.text for call in calls if call.magic.name == "given")])
        program = Draft(text, magics=draft.magics, choices=above.now.settings.choices)
        if not text.strip():
            return True
        self._judged += 1
        return (
            self._judged <= MAX_PROGRAMS_JUDGED
            and self._language.changes.effect(above.now.snapshot, program) is Effect.NONE
        )

    def _note_on_above(self, verdict: Verdict, is_latest: bool) -> Note | None:
        run, to_run = self._page.runs[verdict.cell_id], [*verdict.causes, verdict.cell_id]
        if verdict.causes and run.failed:
            return Note(f"{out_of_date(len(verdict.causes))}, which may be why this one failed.", run=to_run)
        if verdict.causes and verdict.left_out and is_latest:
            first, count = verdict.left_out[0], len(verdict.left_out)
            who = self._page.runs[first].cell_name if count == 1 else f"{count} cells"
            return Note(f"This ran without the work of {who} above, done on an older state.", first, to_run)
        return None

    def _note_on_below(self, cell_id: str) -> Note | None:
        """Only cells that ran earlier count, so no such note is left once Run All has passed them."""
        run, order = self._page.runs[cell_id], list(self._page.texts)
        below = []
        for each in order[order.index(cell_id) + 1 :]:
            if (other := self._page.runs.get(each)) and Move.RESET in other.moves:
                break
            if other and other.change and other.serial < run.serial:
                below.append((each, other))
        key = run.serial, [(each, other.serial) for each, other in below]
        if (known := self._page.notes.get(cell_id)) is None or known[0] != key:
            known = self._page.notes[cell_id] = key, self._try_with(run, below)
        return known[1]

    def _try_with(self, run: Run, below: list[tuple[str, Run]]) -> Note | None:
        draft = self._read(run.code)[1]
        if not (below and draft.text.strip()):
            return None
        machine = self._language.copy(run.before.snapshot, Host(run.after.settings))
        works = [(other.before.snapshot, other.after.snapshot) for _, other in below]
        if not (found := self._language.changes.would_apply(machine, draft, works)):
            return None
        (where, other), what = below[found[0]], found[1]
        return Note(
            f"{what[0].upper()}{what[1:]} would have applied, but it is in {other.cell_name}, below. "
            "A cell sees only the cells above it.",
            where,
        )


def out_of_date(count: int) -> str:
    """The start of a sentence about stale cells above."""
    has, is_ = ("has", "is") if count == 1 else ("have", "are")
    return f"{counted(count, 'cell')} above {has} not run or {is_} out of date"


def _looks_back(calls: list[MagicCall], draft: Draft) -> bool:
    """Whether a cell shows something of earlier programs that changed no state, as `%why` does."""
    has_program = draft.text.strip() or any(call.magic.role is Role.PROGRAM for call in calls)
    return any(
        call.magic.reads_history or (call.magic.role in _LOOKING_ROLES and not has_program) for call in calls
    )


def _ran_on(run: Run, history: History, looks_back: bool) -> bool:
    if looks_back and run.trail != history.trail:
        return False
    for move in run.moves:
        history = history.moved(move)
    return (run.before.version, run.before.settings) == (history.now.version, history.now.settings)
