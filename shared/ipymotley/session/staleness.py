"""Finds the outputs that a fresh Run All might not give.

It walks down the page, keeping track of whether the state is still certain to be what Run All would have
reached. A cell is current if its text is what ran, it ran on that very state, and its files are the same.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from ipymotley import files
from ipymotley.language import Effect, Language
from ipymotley.magic import MagicCall, Role
from ipymotley.magics.parsed_cell import ParsedCell
from ipymotley.session.history import History, Run
from ipymotley.session.page import Page, PageCell

CHANGED, NOT_RUN, FILE, ABOVE = "changed", "not run", "file", "above"
MAX_PROGRAMS_JUDGED = 50  # past this many, a stale cell is assumed to change the state, which is quicker
_CHANGING = (Role.COMMAND, Role.RESET, Role.PROGRAM, Role.RESUME, Role.LIBRARY, Role.GRAMMAR)
Cells = tuple[PageCell, ...]


@dataclass(frozen=True)
class Verdict:
    """How one cell stands."""

    cell: PageCell
    reason: str | None  # why it is stale, if it is
    causes: Cells  # the stale cells above that its output may depend on
    # The cells above whose work is missing from the state, each for one of two reasons.
    unrun: Cells  # it may define something, but its present text has not run, or failed
    left_out: Cells  # it ran on an older state, and its work does not fit this one

    @property
    def missing(self) -> set[PageCell]:
        return {*self.unrun, *self.left_out}


class Staleness:
    """Judges one page."""

    def __init__(self, language: Language[Any], page: Page, start: History) -> None:
        self.language, self.page, self.start = language, page, start
        self._judged = 0
        self._fingerprint = cache(files.fingerprint)  # several cells may read one file

    def verdicts(self) -> Iterator[Verdict]:
        """One for each cell, from the top."""
        changing: Cells = ()  # stale cells that might change the state
        running: Cells = ()  # stale cells that might change anything, such as what `%why` says
        saving: Cells = ()  # stale cells that might change a file
        unrun = left_out = changing
        unrun_last: Cells = ()  # the nearest program above, if it has not run and `%save` would write it
        for cell, above, after in self.page.fold(self.start):
            parsed, run = self.page.parsed(cell), cell.run
            if _starts_afresh(parsed) and not (run and run.failed):
                changing = unrun = unrun_last = left_out = ()
            reads_stale_file = run and run.record.files and any(self._saves_file_of(c, run) for c in saving)
            causes = running if reads_stale_file or self._looks_back(parsed) else changing
            reason = self._reason(cell, causes, above, after)
            saves_last = self.language.saves_last_program and parsed.has(Role.SAVE) and not parsed.runs
            yield Verdict(cell, reason, causes, unrun + unrun_last if saves_last else unrun, left_out)
            if parsed.runs and not parsed.is_open:
                unrun_last = () if run and cell.has_run and not run.failed else (cell,)
            if reason in (NOT_RUN, CHANGED, FILE) and self._may_change_state(cell, above):
                changing, running = (*changing, cell), (*running, cell)
                if not cell.has_run:
                    unrun += (cell,)
            elif reason and not _does_nothing(parsed):
                running += (cell,)
                if changing or (reason == ABOVE and self._may_differ(cell, above)):
                    changing += (cell,)
            if reason and parsed.has(Role.SAVE):
                saving += (cell,)
            if run and after.left_out:
                left_out += (cell,)
            if run and run.failed and cell.has_run and self._may_change_state(cell, above):
                unrun += (cell,)

    def verdict_on(self, cell: PageCell) -> Verdict:
        """How one cell stands. The cells below it are not looked at."""
        return next(verdict for verdict in self.verdicts() if verdict.cell is cell)

    def missing_from(self, path: Path, saver: PageCell) -> set[PageCell]:
        """The cells above whose work a file would lack if this cell saved it.

        They include a cell that read the same file before it changed, since saving would lose that change.
        """
        verdict = self.verdict_on(saver)
        return verdict.missing | {
            cell
            for cell in verdict.causes
            for other, read in (cell.run.record.files.items() if cell.run else ())
            if os.path.realpath(other) == os.path.realpath(path) and self._has_changed(other, read, cell)
        }

    def _reason(self, cell: PageCell, causes: Cells, above: History, after: History) -> str | None:
        run, parsed = cell.run, self.page.parsed(cell)
        if not run or run.interrupted:
            return NOT_RUN
        if run.code != cell.text:
            return CHANGED
        if any(self._has_changed(path, read, cell) for path, read in run.record.files.items()):
            return FILE
        if parsed.is_open:  # it only asks for an answer, whatever is above it
            return None
        if causes or after.left_out or (self._looks_back(parsed) and run.trail != above.trail):
            return ABOVE
        for move in run.moves:
            above = above.moved(move)
        ran_on_it = (run.before.version, run.before.settings) == (above.now.version, above.now.settings)
        return None if ran_on_it else ABOVE

    def _has_changed(self, path: Path, read: object, reader: PageCell) -> bool:
        """Whether a file differs from what a cell read, other than by a `%save` in or below that cell.

        A page that loads a file and saves it back would otherwise be stale after every Run All.
        """
        if (now := self._fingerprint(path)) == read:
            return False
        runs = (cell.good_run for cell in self.page.cells[reader.index :])
        return not (now and any(run and run.record.saved.get(path) == now for run in runs))

    def _looks_back(self, parsed: ParsedCell) -> bool:
        """Whether a cell shows something of earlier programs that changed no state, as `%why` does."""
        has_inputs = parsed.has(Role.LAW) or (parsed.cases and not self.language.given_is_start)
        runs_own_text = parsed.has_program or has_inputs
        looks = parsed.has(Role.REPORT, Role.CHECK, Role.EXPLAIN) and not runs_own_text
        return looks or any(call.magic.reads_history for call in parsed.calls)

    def _saves_file_of(self, cell: PageCell, run: Run) -> bool:
        """Whether a cell writes a file that this run read."""
        read = {path.name for path in run.record.files}
        return any(
            Path(name.strip("'\"")).name in read for name in self.page.parsed(cell).file_names(Role.SAVE)
        )

    def _may_differ(self, cell: PageCell, above: History) -> bool:
        """Whether a cell that ran on another state might leave something else if it ran on this one."""
        run = cell.run
        if run and run.fits_any_state and run.before.settings == above.now.settings:
            return False
        return self._may_change_state(cell, above)

    def _may_change_state(self, cell: PageCell, above: History) -> bool:
        """Whether the cell's last run changed the state or a setting, or its present text might."""
        parsed = self.page.parsed(cell)
        if cell.run and cell.run.has_effect:
            return True
        if parsed.is_open:
            return False
        if any(map(_sets, parsed.calls)) or parsed.has(*_CHANGING):
            return True
        if not parsed.runs:
            return False
        self._judged += 1
        if self._judged > MAX_PROGRAMS_JUDGED or (parsed.cases and self.language.given_is_start):
            return True
        cases = (case.given.value for case in parsed.cases if case.given.text)
        texts = ["\n".join([parsed.program.text, given]) for given in cases] or [parsed.program.text]
        draft = replace(parsed.draft(), choices=above.now.settings.choices)
        effects = (self.language.changes.effect(above.now.snapshot, replace(draft, text=t)) for t in texts)
        return any(effect is not Effect.NONE for effect in effects)


def _starts_afresh(parsed: ParsedCell) -> bool:
    """Whether a cell resets the state before anything in it could use that state."""
    roles = (call.role for call in parsed.calls if not _sets(call))
    return next(roles, None) is Role.RESET and not parsed.is_open


def _sets(call: MagicCall[Any]) -> bool:
    return call.role is Role.SETTING and bool(call.text)


def _does_nothing(parsed: ParsedCell) -> bool:
    """Whether no later cell could tell that this one ran."""
    return parsed.is_open or not (parsed.has_text or any(call.role is not Role.VIEW for call in parsed.calls))
