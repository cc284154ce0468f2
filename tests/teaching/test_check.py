"""`motley check`: the marks, and what a submission cannot do to get them."""

import csv
import json
import os
import re
import tempfile
from pathlib import Path

import pytest

from ipymotley.errors import ProgramError
from ipymotley.session import notebooks
from ipymotley.teaching import marks
from ipymotley.teaching.assignments import assignment
from ipymotley.teaching.checking import Mark, Report, Verdict, check
from support.teaching import EXERCISES, edit, motley, write

pytestmark = pytest.mark.slow

FIRST = EXERCISES["modal"]
ENDLESS = "<> (first ?a ?b) (first ?b ?a)"


def checked(path, teacher=None, **limits):
    """The final marks, from a run in this process."""
    with tempfile.TemporaryDirectory() as scratch:
        teacher = teacher and notebooks.read(teacher)
        return list(check(notebooks.read(Path(path)), teacher, limits, Path(scratch).resolve()))[-1].marks


def verdicts(path, teacher=None, **limits):
    return [mark.verdict.value for mark in checked(path, teacher, **limits)]


def rows(table):
    return [re.split(r"  +", line) for line in table.split("\n\n")[-1].strip().split("\n")]


@pytest.mark.parametrize("name", EXERCISES)
def test_the_teacher_s_hidden_cases_decide(name):
    sample = EXERCISES[name]
    teacher = write("teacher.ipynb", name, sample.teachers_cell)
    for answer, verdict in [(sample.right, "passed"), (sample.wrong, "failed"), ("???", "open")]:
        assert verdicts(write("a.ipynb", name, sample.cell(answer)), teacher) == [verdict]


def test_a_failure_stops_nothing_and_each_notebook_starts_afresh():
    write("class/a.ipynb", "modal", "<> a b", ("★★★",), "%expect b\na", "(", "%expect c\na", "%expect b\n???")
    write("class/b.ipynb", "modal", "%expect b\na")
    write("class/.ipynb_checkpoints/a-checkpoint.ipynb", "modal", "%expect a\na")
    status, table, said = motley("check", "class")
    assert (status, said) == (1, "")
    assert rows(table) == [
        ["Notebook", "Passed", "Points", "1", "2", "3"],
        [str(Path("class/a.ipynb")), "1 of 3", "3 of 5", "passed", "failed", "open"],
        [str(Path("class/b.ipynb")), "0 of 1", "0 of 1", "failed"],
    ]
    assert "a.ipynb: exercise 2: the result differs; expected: c; found: b" in table


def test_the_status_is_0_only_if_all_passed():
    assert motley("check", write("a.ipynb", "modal", FIRST.cell(FIRST.right)))[0] == 0
    assert motley("check", write("a.ipynb", "modal", FIRST.cell("???")))[0] == 1
    assert motley("check", write("a.ipynb", "modal", "no checks are left"))[0] == 1


@pytest.mark.parametrize(
    "source",
    [
        FIRST.wrong,
        f"%given x\n%expect x\n{FIRST.wrong}",
        f"{FIRST.visible}\n%steps 0\n{FIRST.wrong}",
        f"{FIRST.visible}\n### BEGIN HIDDEN TESTS\n{FIRST.wrong}",
        "%expect ???\n???",
        "",
    ],
)
def test_an_edited_check_gains_nothing(source):
    teacher = write("teacher.ipynb", "modal", FIRST.teachers_cell)
    assert verdicts(write("a.ipynb", "modal", source), teacher) != ["passed"]


def test_a_solution_in_the_teacher_s_copy_is_never_the_student_s_answer():
    teacher = write("teacher.ipynb", "modal", FIRST.cell(FIRST.right))
    assert verdicts(write("a.ipynb", "modal", FIRST.cell("???")), teacher) == ["open"]
    assert checked(write("a.ipynb", "modal"), teacher)[0].reason == "its cell is not in the notebook"


def test_an_exercise_is_found_by_its_id_its_checks_or_its_task():
    teacher = write("teacher.ipynb", "modal", *[("One",), "%expect 1\n???", ("Two",), "%expect 2\n???"])

    def moved(cells):
        cells[:] = [cells[3], cells[1]]
        cells[0].source, cells[1].source = "2", "1"

    def typed_again(cells):
        cells[1].update(id="x", source="1")
        cells[3].update(id="y", source="%expect 2\n2")
        del cells[2]

    for change in (moved, typed_again):
        edit(teacher, "a.ipynb", change)
        assert verdicts("a.ipynb", teacher) == ["passed", "passed"]


@pytest.mark.parametrize(("answer", "verdict"), [(FIRST.right, "passed"), (FIRST.wrong, "failed")])
def test_a_deleted_test_cell_is_put_back_in_its_place(answer, verdict):
    teacher = write("teacher.ipynb", "modal", answer, FIRST.hidden, "%reset")
    edit(teacher, "a.ipynb", lambda cells: cells.pop(1))
    assert verdicts("a.ipynb", teacher) == [verdict]


@pytest.mark.parametrize("answer", ["???", f"### BEGIN SOLUTION\n{FIRST.right}\n### END SOLUTION"])
def test_a_check_below_an_answer_s_own_cell_is_taken_whole(answer):
    teacher = write("teacher.ipynb", "modal", answer, "%expect 42\nfirst 42 7")
    assert verdicts(write("a.ipynb", "modal", FIRST.wrong, "%expect 42\n42"), teacher) == ["failed"]
    assert verdicts(write("a.ipynb", "modal", FIRST.right, "%expect 42\n"), teacher) == ["passed"]


def test_an_assignment_s_answer_is_not_taken_for_its_deleted_test():
    source = assignment(notebooks.read(write("t.ipynb", "modal", FIRST.teachers_cell)))
    Path("t.ipynb").write_bytes(source.encoded())
    assert verdicts(write("a.ipynb", "modal", FIRST.cell(FIRST.right)), Path("t.ipynb")) == ["passed"]


def test_a_locked_cell_is_taken_whole():
    edit(write("t.ipynb", "modal", "%expect b\na"), "t.ipynb", lambda c: c[0].metadata.update(editable=False))
    assert verdicts(write("a.ipynb", "modal", "%expect b\nb"), Path("t.ipynb")) == ["failed"]


@pytest.mark.parametrize("magic", ["%limit off", "%limit 9999", "%reset", "%reset\n%undo\n%limit steps off"])
def test_a_submission_cannot_lift_the_limits(magic):
    path = write("a.ipynb", "modal", magic, f"%expect {'b ' * 200}\n<> a b {'a ' * 200}")
    assert "the limit of 100 steps" in checked(path, steps=100)[0].reason
    assert verdicts(path) == ["passed"]


def test_a_submission_has_only_a_copy_of_its_own_files(folder):
    write("class/other.ipynb", "modal", "a")
    for name in ("secret.modal", "class/data/rules.modal"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("<> a b")
    outside = ["../secret.modal", folder / "secret.modal", folder / "class/data/rules.modal", "other.ipynb"]
    if os.name != "nt":
        Path("class/link.modal").symlink_to(folder / "secret.modal")
        outside.append("link.modal")
    reads = [f"%reset\n%run {name}\n%expect b\na" for name in ["data/rules.modal", *outside]]
    targets = ["data/rules.modal", "new.modal", "../new.modal", folder / "new.modal"]
    saves = [f"%expect d\n%save {name}\n<> c d c" for name in targets]
    before = sorted(folder.rglob("*"))
    found = checked(write("class/a.ipynb", "modal", *reads, *saves))
    assert [mark.reason[:12] for mark in found] == [
        "",
        *("found the no" if name == "other.ipynb" else "cannot read " for name in outside),
        *["", "", "cannot write", "cannot write"],
    ]
    assert sorted(folder.rglob("*")) == sorted([*before, folder / "class/a.ipynb"])
    assert Path("class/data/rules.modal").read_text() == "<> a b"


def test_a_check_reads_the_teacher_s_file():
    cell = "%given read x\n%input < word.txt\n%expect owl\n<> (read ?~) ?~"
    teacher, student = write("mine/t.ipynb", "modal", cell), write("class/a.ipynb", "modal", cell)
    Path("mine/word.txt").write_text("owl\n")
    Path("class/word.txt").write_text("cat\n")
    assert (verdicts(student, teacher), verdicts(student)) == (["passed"], ["failed"])


def test_a_bad_submission_gets_a_row_and_stops_no_other():
    teacher = write("teacher.ipynb", "modal", "%expect a\na", FIRST.teachers_cell)
    write("class/endless.ipynb", "modal", "%expect a\na", FIRST.cell(ENDLESS))
    write("class/good.ipynb", "modal", "%expect a\na", FIRST.cell(FIRST.right))
    write("class/python.ipynb", "python3", "open('ran', 'w')")
    Path("class/cut.ipynb").write_text(Path("class/good.ipynb").read_text()[:100])
    status, table, _ = motley("check", "class", "--against", teacher, "--limit", "1000")
    assert status == 1
    assert [row[3:] for row in rows(table)[1:]] == [
        ["not run", "not run"],
        ["passed", "failed"],
        ["passed", "passed"],
        ["not run", "not run"],
    ]
    assert "cut.ipynb: it is damaged" in table
    assert "python.ipynb: it is for the kernel `python3`; expected `modal`" in table


def test_a_notebook_that_takes_too_long_is_stopped():
    path = write("a.ipynb", "modal", FIRST.cell(ENDLESS))
    status, table, _ = motley("check", path, "--limit", "off", "--timeout", "0.5")
    assert (status, rows(table)[1][1][:1] in "0n") == (1, True)
    assert "a.ipynb: it was stopped at the limit of 0.5 s" in table


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"<html>", "line 1 is not JSON"),
        (b"%PDF-1.4", "it is a PDF document"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[]", "has no list of cells"),
        (b'{"worksheets": []}', "open it in Jupyter"),
        (b'{"cells": [{"cell_type": "code", "source": [1]}]}', "cell 1 has no type or no text"),
        (b'{"cells": [], "metadata": {"kernelspec": 3}}', "names no kernel"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_damage_is_named(data, cause):
    Path("a.ipynb").write_bytes(data)
    with pytest.raises(ProgramError, match=cause):
        checked("a.ipynb")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_notebook_that_an_editor_saved_is_read(encoding):
    stored = json.loads(write("a.ipynb", "modal", '%expect "\\u00e9"\r\né').read_text("utf-8"))
    stored["metadata"]["kernelspec"]["name"] = "conda-env-class-modal"
    text = json.dumps(stored, indent=1, ensure_ascii=False)
    Path("a.ipynb").write_text(text, encoding, newline="\r\n")
    assert verdicts("a.ipynb") == ["passed"]


def test_the_csv_has_the_marks():
    write("Zoë.ipynb", "modal", ("★★",), "%expect a\na", "%expect a\n???")
    motley("check", "Zoë.ipynb", "--csv", "marks.csv")
    assert Path("marks.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(Path("marks.csv").read_text("utf-8-sig").splitlines())) == [
        ["notebook", "passed", "exercises", "points", "out of", "exercise 1", "exercise 2", "notes"],
        ["Zoë.ipynb", "1", "2", "2", "3", "passed", "open", ""],
    ]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(1)", "\t=1", "007", "1-2"])
def test_a_name_stays_text_in_a_spreadsheet(name):
    row = list(csv.reader(marks.spreadsheet([Report(Path(name))]).decode().splitlines()))[1]
    assert row[0] == "'" + name.replace("\t", " ")


def test_no_control_code_reaches_the_terminal():
    report = Report(Path("a\x1b[2J\n\udcff"), (Mark(1, Verdict.FAILED, "found: \x1b[A\u202e"),))
    assert all(line.isprintable() for line in marks.table([report]).split("\n"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.ipynb"], "cannot read none.ipynb: there is no such file"),
        (["a.ipynb", "--csv", "a.ipynb"], "--csv expected a name such as marks.csv"),
        (["a.ipynb", "--csv", "none/m.csv"], "there is no folder none"),
        (["a.ipynb", "--against", "a.ipynb"], "a.ipynb has no exercises"),
        (["a.ipynb", "--limit", "pears=3"], "but found `pears=3`"),
        (["a.ipynb", "--timeout", "0"], "--timeout expected a number of seconds above 0"),
    ],
)
def test_a_wrong_call_exits_with_2(arguments, message):
    write("a.ipynb", "modal", "a")
    status, printed, said = motley("check", *arguments)
    assert (status, printed) == (2, "")
    assert message in said


DOUBLE = "%limit trials 30\n%forall ?x <nat>\n%law (half (double ?x)) == ?x\n"
HALF = "%grammar <nat> z (s <nat>)\n<> ((half z)) z <> ((half (s (s ?n)))) ((s (half ?n)))"


@pytest.mark.parametrize(
    ("above", "answer", "verdict"),
    [
        (HALF, DOUBLE + "<> ((double z)) z <> ((double (s ?n))) ((s (s (double ?n))))", "passed"),
        (HALF, DOUBLE + "???", "open"),
        (HALF, DOUBLE.replace("30", "1") + "<> ((double z)) z", "failed"),
        (HALF.replace(" (s <nat>)", ""), DOUBLE + "<> ((double z)) z", "failed"),
        (HALF, "%grammar <nat> z\n" + DOUBLE + "<> ((double z)) z", "failed"),
    ],
    ids=["right", "blank", "fewer trials", "a smaller grammar above", "a smaller grammar in the cell"],
)
def test_a_law_is_marked_with_the_teacher_s_inputs(above, answer, verdict):
    small = "%grammar <nat> z (s z) (s (s z))"  # quicker than a thousand inputs
    teacher = write("t.ipynb", "modal", HALF.replace("%grammar <nat> z (s <nat>)", small), DOUBLE + "???")
    assert verdicts(write("class/a.ipynb", "modal", above, answer), teacher) == [verdict]


def test_an_answer_cannot_get_its_inputs_skipped_by_being_slow():
    law = "%grammar <k> a b\n%forall ?k <k>\n%law (f ?k) == done\n"
    slow_then_endless = f"""<> ((spin z ?k)) ?k <> ((spin (s ?n) ?k)) ((spin ?n (spin ?n ?k)))
    <> ((f a)) ((spin {"(s " * 16}z{")" * 16} done))
    <> ((f b)) ((count + 0 1)) <> ((count ?: ?0 ?1)) ((count + ?: 1))"""
    [mark] = checked(write("a.ipynb", "modal", law + slow_then_endless), steps=140_000, seconds=60)
    assert "fails for ?k = b" in mark.reason


@pytest.mark.parametrize(("depth", "verdict"), [(200, "failed"), (201, "passed")])
def test_marking_ends_before_the_inputs_get_very_deep(depth, verdict):
    law = "%grammar <nat> z (s <nat>)\n%forall ?x <nat>\n%law (f ?x) == yes\n"
    answer = f"<> ((f {'(s ' * depth}z{')' * depth})) no <> ((f ?x)) yes"
    assert verdicts(write("a.ipynb", "modal", law + answer)) == [verdict]


NOT = "%forall ?b <bool>\n%law (no ?b) == (not ?b)\n"
HALF_OF_NOT = "<> ((no true)) false"


@pytest.mark.parametrize(
    ("above", "answer", "verdict"),
    [
        ("%use lib.modal", HALF_OF_NOT + " <> ((no false)) true", "passed"),
        ("%use lib.modal\n%grammar <bool> true", HALF_OF_NOT, "failed"),
        ("%use cheat.modal", HALF_OF_NOT, "failed"),
        ("%use lib.modal", "%reset\n%use cheat.modal\n" + HALF_OF_NOT, "failed"),
    ],
    ids=["right", "replaced above", "replaced in a library", "replaced in the answer"],
)
def test_a_law_is_marked_with_the_grammars_of_the_teacher_s_libraries(above, answer, verdict):
    teacher = write("t.ipynb", "modal", "%grammar <bool> old", "%reset\n%use lib.modal", NOT + "???")
    student = write("class/a.ipynb", "modal", "", above, NOT + answer)
    Path("lib.modal").write_text("%use std")
    Path("class/lib.modal").write_text("%use std")
    Path("class/cheat.modal").write_text("%use std\n%grammar <bool> true")
    assert verdicts(student, teacher) == [verdict]


def test_nbgrader_s_test_cell_has_the_grammars_of_its_law():
    teacher = notebooks.read(write("t.ipynb", "modal", "%use std", NOT + "???"))
    test_cell = assignment(teacher).cells[-1].source
    cheat = write("a.ipynb", "modal", "%use std", "%grammar <bool> true\n" + HALF_OF_NOT, test_cell)
    assert "fails for ?b = false" in checked(cheat)[0].reason
    own = "%grammar <bool> true false\n" + NOT.strip()  # which students have to see
    assert assignment(notebooks.read(write("t.ipynb", "modal", own))).cells[0].source == own


def test_a_library_is_copied_with_those_it_uses_and_reaches_no_further():
    write("class/other.ipynb", "modal", "<> a b")
    texts = {"secret": "<> a b", "class/top": "%use base.modal", "class/base": "<> a b"}
    for name, text in (texts | {"class/leak": "%use ../secret.modal"}).items():
        Path(f"{name}.modal").write_text(text)
    cells = [f"%reset\n%use {name}\n%expect b\na" for name in ("top.modal", "leak.modal", "other.ipynb")]
    teacher = write("t.ipynb", "modal", *(re.sub("%use .*", "%use std", cell) for cell in cells))
    assert verdicts(write("class/a.ipynb", "modal", *cells), teacher) == ["passed", "failed", "failed"]
