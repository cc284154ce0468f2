"""What the editor draws on a page: a mark on each stale cell, and notes on what a cell ran without."""

from dataclasses import dataclass, field, replace

from ipymotley.host import Host
from ipymotley.magic import Role
from ipymotley.session.history import Move, Run
from ipymotley.session.page import PageCell
from ipymotley.session.staleness import ABOVE, Staleness, Verdict
from ipymotley.source import counted

# Only the cells that ran last get notes, since one may list the whole page, or take a trial run.
MAX_NOTES_ON_ABOVE = 30
MAX_NOTES_ON_BELOW = 3


@dataclass(frozen=True)
class Note:
    """A sentence that the editor draws under a cell. It is no output, since Run All would not give it."""

    text: str
    cell: str | None = None  # the one that it speaks of
    run: list[str] = field(default_factory=list)  # the cells that its button runs


@dataclass(frozen=True)
class Marks:
    """What the editor draws on a page."""

    stale: dict[str, str]  # the reason for each stale cell, from top to bottom
    notes: dict[str, Note]


def marks_of(staleness: Staleness) -> Marks:
    """The stale cells of a page, and its notes."""
    verdicts = list(staleness.verdicts())
    ran = [(each, each.cell.run) for each in verdicts if each.cell.run and each.reason in (None, ABOVE)]
    ran.sort(key=lambda pair: -pair[1].serial)
    notes = {}
    for age, (verdict, run) in enumerate(ran[:MAX_NOTES_ON_ABOVE]):
        if run.failed and verdict.missing and staleness.page.parsed(verdict.cell).has(Role.SAVE):
            # `%save` waits only for these, and another stale cell might fail before the button got to it.
            verdict = replace(verdict, causes=tuple(sorted(verdict.missing, key=lambda cell: cell.index)))
        note = _note_on_above(verdict, run, is_latest=age == 0)
        if not note and age < MAX_NOTES_ON_BELOW:
            note = _note_on_below(staleness, verdict.cell, run)
        if note:
            notes[verdict.cell.id] = note
    return Marks({each.cell.id: each.reason for each in verdicts if each.reason}, notes)


def out_of_date(count: int) -> str:
    """The start of a sentence about stale cells above."""
    has, is_ = ("has", "is") if count == 1 else ("have", "are")
    return f"{counted(count, 'cell')} above {has} not run or {is_} out of date"


def _note_on_above(verdict: Verdict, run: Run, is_latest: bool) -> Note | None:
    if verdict.reason is None or not verdict.causes:
        return None
    to_run, count = [cell.id for cell in (*verdict.causes, verdict.cell)], len(verdict.causes)
    if run.failed:
        return Note(f"{out_of_date(count)}, which may be why this one failed.", run=to_run)
    if (left_out := verdict.left_out) and is_latest:
        first = left_out[0]
        who = first.run.record.cell_name if first.run and len(left_out) == 1 else f"{len(left_out)} cells"
        return Note(f"This ran without the work of {who} above, done on an older state.", first.id, to_run)
    if any(_was_skipped(cell, run) for cell in verdict.unrun):
        return Note(
            f"{out_of_date(count)}, and this cell may need {'it' if count == 1 else 'them'}.", run=to_run
        )
    return None


def _was_skipped(above: PageCell, run: Run) -> bool:
    """Whether a cell's present text was there, and had not run, when a cell below it ran.

    If the cell or its file changed only later, that is no news to the reader, so a mark is enough.
    """
    return not above.has_run and above.edited_at < run.serial


def _note_on_below(staleness: Staleness, cell: PageCell, run: Run) -> Note | None:
    """Only cells that ran earlier count, so no such note is left once Run All has passed them."""
    below = []
    for other in staleness.page.cells[cell.index + 1 :]:
        if other.run and Move.RESET in other.run.moves:
            break
        if other.run and other.run.change and other.run.serial < run.serial:
            below.append((other.id, other.run))
    key = run.serial, [(cell_id, other.serial) for cell_id, other in below]
    if not cell.note or cell.note[0] != key:
        cell.note = key, _try_with(staleness, cell, run, below)
    note: Note | None = cell.note[1]
    return note


def _try_with(staleness: Staleness, cell: PageCell, run: Run, below: list[tuple[str, Run]]) -> Note | None:
    language, parsed = staleness.language, staleness.page.parsed(cell)
    if not (below and parsed.has_text) or parsed.is_open:
        return None
    if parsed.has(Role.LIBRARY):  # the trial would lack its libraries, which may have the same rules
        return None
    machine = language.copy(run.before.snapshot, Host(run.after.settings))
    works = [(other.before.snapshot, other.after.snapshot) for _, other in below]
    if not (found := language.changes.would_apply(machine, parsed.draft(), works)):
        return None
    (where, other), what = below[found[0]], found[1]
    return Note(
        f"{what[0].upper()}{what[1:]} would have applied, but it is in {other.record.cell_name}, below. "
        "A cell sees only the cells above it.",
        where,
    )
