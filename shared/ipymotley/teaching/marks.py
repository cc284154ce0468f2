"""The marks of a class, as a table for the terminal and as a file for a spreadsheet."""

import csv
import io
import re
from collections.abc import Sequence

from ipymotley import markup
from ipymotley.teaching.checking import Report


def table(reports: Sequence[Report]) -> str:
    """A row for each notebook and a column for each exercise, below what went wrong, which can be long."""
    count = _exercise_count(reports)
    rows = [["Notebook", "Passed", "Points", *(str(number + 1) for number in range(count))]]
    notes = []
    for report in reports:
        name, (earned, worth) = _printable(str(report.path)), _points(report)
        totals = [f"{len(report.passed)} of {len(report.marks)}", f"{earned:g} of {worth:g}"]
        rows.append([name, *(totals if report.marks else ["not run", ""]), *_verdicts(report, count)])
        notes += [f"{name}: {note}" for note in _notes(report)]
    return "\n\n".join(filter(None, ["\n".join(notes), markup.text_table(rows)]))


def spreadsheet(reports: Sequence[Report]) -> bytes:
    """The same as CSV. Excel reads it as UTF-8 only because of the byte-order mark."""
    count, text = _exercise_count(reports), io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    exercises = (f"exercise {number + 1}" for number in range(count))
    writer.writerow(["notebook", "passed", "exercises", "points", "out of", *exercises, "notes"])
    for report in reports:
        totals = [len(report.passed), len(report.marks), *_points(report)]
        notes = _as_text(" | ".join(_notes(report)))
        writer.writerow([_as_text(str(report.path)), *totals, *_verdicts(report, count), notes])
    return text.getvalue().encode("utf-8-sig")


def _exercise_count(reports: Sequence[Report]) -> int:
    return max((len(report.marks) for report in reports), default=0)


def _points(report: Report) -> tuple[float, float]:
    return sum(mark.worth for mark in report.passed), sum(mark.worth for mark in report.marks)


def _verdicts(report: Report, count: int) -> list[str]:
    return [mark.verdict.value for mark in report.marks] + [""] * (count - len(report.marks))


def _notes(report: Report) -> list[str]:
    notes = [f"exercise {at + 1}: {mark.reason}" for at, mark in enumerate(report.marks) if mark.reason]
    return [_printable(note) for note in [*notes, report.problem] if note]


def _printable(text: str) -> str:
    """Students choose these characters, and a control code could redraw the teacher's screen."""
    return "".join(each if each.isprintable() else " " if each.isspace() else "\ufffd" for each in text)


def _as_text(text: str) -> str:
    """A spreadsheet would run `=…` as a formula, and make a number or a date of `007` or `1-2`."""
    text = _printable(text)
    is_safe = not text or text[0].isalpha() or text[0] in "/." or (text[0].isdigit() and "ipynb" in text)
    # Where lists are divided by semicolons, a spreadsheet starts a new cell after each, in spite of quotes.
    text = re.sub(r";(?=[ \"]*[-=+@])", ";'", text)
    return text if is_safe else f"'{text}"
